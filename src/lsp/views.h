// One file as a compilation has it, and as the editor now does. The two differ by the bodies that
// have been revised since, each of which is a source of its own.
//
// An "offset" is the compilation's, as in a Span. An "index" counts bytes in the current text.
#pragma once

#include "lsp/documents.h"
#include "sema/program.h"

typedef struct {
    const Decl *procedure;
    Span replaced; // In the original.
    const Source *text;
} Patch;

typedef struct {
    const char *path; // Canonical.
    const File *file; // NULL for a manifest, or if errors kept it out of the program.
    const Source *original;
    Document *document; // Held. NULL if it is not open.
    bool is_own;        // It is in the selected assembly.
    VEC(Patch) patches; // In the order of the text.
} View;

// The part of the current text from one index to another.
typedef struct {
    uint32_t start, end;
} Extent;

static inline const Source *view_source(const View *view) {
    return view->document ? view->document->source : view->original;
}

uint32_t view_index(const View *view, uint32_t offset);
uint32_t view_offset(const View *view, uint32_t index);
Extent view_extent(const View *view, Span span);
// The tree that has the tokens at an offset.
const Tree *view_tree(const View *view, uint32_t offset);
// The innermost declaration whose text has the index, or ends there. NULL if there is none.
const Decl *view_declaration(const View *view, uint32_t index);
// Notes that the procedure's body, which was at `old`, has been revised.
void view_add_patch(View *view, Arena *arena, const Decl *procedure, Span old);

const char *view_uri(const View *view, Arena *arena);
json_t *view_range(const View *view, Extent extent, Units units);
json_t *view_location(const View *view, Arena *arena, Extent extent, Units units);
