// The files that are open in the editor. A document never changes: an edit makes another, so any
// thread that holds one may read it.
#pragma once

#include "lsp/positions.h"

#include <stdatomic.h>

typedef struct {
    atomic_uint holders;
    Arena arena;
    const char *uri;
    const char *path; // Canonical. Its URI, if that is not of a file.
    json_int_t version;
    Text raw;             // As the editor has it.
    const Source *source; // As the compiler would read it.
} Document;

// The caller holds the result.
Document *document_new(const char *uri, json_int_t version, Text raw);
// Applies the `contentChanges` of a notification in order. NULL if one of them is malformed.
Document *document_change(const Document *document, json_int_t version, const json_t *changes,
                          Units units);
Document *document_hold(Document *document);
// Accepts NULL.
void document_release(Document *document);

// These two convert to and from offsets in `source`.
uint32_t document_offset(const Document *document, Position position, Units units);
Position document_position(const Document *document, uint32_t offset, Units units);

// The one that was changed last comes first. A zeroed Documents is empty.
typedef struct {
    Arena arena;
    VEC(Document *) list;
} Documents;

// NULL if it is not open.
Document *documents_find(const Documents *documents, const char *path);
Document *documents_find_uri(const Documents *documents, const char *uri);
// Takes over the caller's hold, and replaces any document of the same URI.
void documents_put(Documents *documents, Document *document);
void documents_remove(Documents *documents, const Document *document);
Documents documents_copy(const Documents *documents);
void documents_free(Documents *documents);
