// Edits apply to the editor's own bytes, since its positions count a byte-order mark, and an edit
// may join or part a CR and an LF.
#include "lsp/documents.h"

#include "base/text.h"
#include "syntax/source_text.h"

#include <string.h>

Document *document_new(const char *uri, json_int_t version, Text raw) {
    Arena own = {0};
    Document *document = NEW(&own, Document);
    document->arena = own;
    Arena *arena = &document->arena;
    document->holders = 1;
    document->uri = arena_string(arena, uri, strlen(uri));
    document->path = uri_path(arena, uri);
    if (!document->path) document->path = document->uri;
    document->version = version;
    document->raw = (Text){arena_string(arena, raw.bytes, raw.length), raw.length};
    document->source = sources_add(&(Sources){.arena = arena}, document->path,
                                   source_normalise(arena, document->raw));
    return document;
}

static bool apply_change(Arena *arena, Text *text, const json_t *change, Units units) {
    const json_t *range = json_object_get(change, "range"),
                 *added = json_object_get(change, "text");
    Position from = {0}, to = {UINT32_MAX, 0};
    if (!json_is_string(added)) return false;
    if (json_is_object(range) && !(position_read(json_object_get(range, "start"), &from) &&
                                   position_read(json_object_get(range, "end"), &to)))
        return false;
    size_t start = position_offset(*text, from, units), end = position_offset(*text, to, units);
    if (end < start) return false;
    size_t length = json_string_length(added), whole = text->length - (end - start) + length;
    char *bytes = arena_allocate(arena, whole + 1);
    memcpy(bytes, text->bytes, start);
    memcpy(bytes + start, json_string_value(added), length);
    memcpy(bytes + start + length, text->bytes + end, text->length - end);
    *text = (Text){bytes, whole};
    return true;
}

Document *document_change(const Document *document, json_int_t version, const json_t *changes,
                          Units units) {
    // Each text is made from the one before, so two arenas take turns.
    Arena arenas[2] = {{0}};
    Text text = document->raw;
    bool is_sound = json_is_array(changes);
    for (size_t i = 0; is_sound && i < json_array_size(changes); i++) {
        arena_free(&arenas[i % 2]);
        is_sound = apply_change(&arenas[i % 2], &text, json_array_get(changes, i), units);
    }
    Document *changed = is_sound ? document_new(document->uri, version, text) : NULL;
    arena_free(&arenas[0]);
    arena_free(&arenas[1]);
    return changed;
}

Document *document_hold(Document *document) {
    document->holders++;
    return document;
}

void document_release(Document *document) {
    if (!document || --document->holders) return;
    Arena own = document->arena;
    arena_free(&own);
}

static uint32_t mark_units(const Document *document, Position position, Units units) {
    if (position.line || !source_has_mark(document->raw)) return 0;
    return units_in(text_of("\uFEFF"), units);
}

uint32_t document_offset(const Document *document, Position position, Units units) {
    const Source *source = document->source;
    if (position.line >= source->line_starts.count) return (uint32_t)source->text.length;
    uint32_t mark = mark_units(document, position, units);
    Position in_line = {0, position.character > mark ? position.character - mark : 0};
    return source->line_starts.items[position.line] +
           (uint32_t)position_offset(source_line(source, position.line + 1), in_line, units);
}

Position document_position(const Document *document, uint32_t offset, Units units) {
    Position position = position_at(document->source, offset, units);
    position.character += mark_units(document, position, units);
    return position;
}

Document *documents_find(const Documents *documents, const char *path) {
    VEC_EACH(document, documents->list)
        if (strcmp((*document)->path, path) == 0) return *document;
    return NULL;
}

Document *documents_find_uri(const Documents *documents, const char *uri) {
    VEC_EACH(document, documents->list)
        if (strcmp((*document)->uri, uri) == 0) return *document;
    return NULL;
}

void documents_remove(Documents *documents, const Document *document) {
    uint32_t kept = 0;
    VEC_EACH(item, documents->list) {
        if (*item == document)
            document_release(*item);
        else
            documents->list.items[kept++] = *item;
    }
    documents->list.count = kept;
}

void documents_put(Documents *documents, Document *document) {
    documents_remove(documents, documents_find_uri(documents, document->uri));
    VEC_PUSH(&documents->arena, documents->list, document);
    for (uint32_t i = documents->list.count; --i > 0;)
        documents->list.items[i] = documents->list.items[i - 1];
    documents->list.items[0] = document;
}

Documents documents_copy(const Documents *documents) {
    Documents copy = {0};
    VEC_EACH(document, documents->list) VEC_PUSH(&copy.arena, copy.list, document_hold(*document));
    return copy;
}

void documents_free(Documents *documents) {
    VEC_EACH(document, documents->list) document_release(*document);
    arena_free(&documents->arena);
    *documents = (Documents){0};
}
