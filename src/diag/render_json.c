// The `json` format: one object a line, in ASCII. Tools depend on its field names, which
// docs/diagnostics.md lists. Every field is always present, with null or [] for nothing.
#include "base/fault.h"
#include "base/unicode.h"
#include "diag/formats.h"

#include <jansson.h>

// JSON cannot hold bytes that are not UTF-8, so each becomes U+FFFD.
static json_t *string_or_null(Arena *arena, const char *string) {
    return string ? json_string(utf8_mend(arena, text_of(string)).bytes) : json_null();
}

// Jansson fails only for lack of memory here, and passes that on through a null value.
static void set(json_t *object, const char *key, json_t *value) {
    if (json_object_set_new(object, key, value) != 0) fault_out_of_memory();
}

static void append(json_t *array, json_t *value) {
    if (json_array_append_new(array, value) != 0) fault_out_of_memory();
}

static json_t *byte_offset(Location place) {
    return json_integer(place.source->line_starts.items[place.line - 1] + place.column - 1);
}

static json_t *place_object(Arena *arena, const Sources *sources, Span span) {
    Extent extent = render_extent(sources, span);
    json_t *object = json_object();
    set(object, "file", string_or_null(arena, extent.start.source->path));
    set(object, "line", json_integer(extent.start.line));
    set(object, "column", json_integer(extent.start.column));
    set(object, "end_line", json_integer(extent.end.line));
    set(object, "end_column", json_integer(extent.end.column));
    set(object, "byte_start", byte_offset(extent.start));
    set(object, "byte_end", byte_offset(extent.end));
    return object;
}

static json_t *span_object(Arena *arena, const Sources *sources, Label label, bool primary) {
    json_t *object = place_object(arena, sources, label.span);
    set(object, "label", string_or_null(arena, label.text));
    set(object, "primary", json_boolean(primary));
    return object;
}

static json_t *span_array(Arena *arena, const Sources *sources, const Diagnostic *diagnostic) {
    json_t *array = json_array();
    Label primary = {diagnostic->span, diagnostic->label};
    if (primary.span.start) append(array, span_object(arena, sources, primary, true));
    for (uint32_t i = 0; i < diagnostic->labels.count; i++)
        append(array, span_object(arena, sources, diagnostic->labels.items[i], false));
    return array;
}

static json_t *note_array(Arena *arena, const Diagnostic *diagnostic) {
    json_t *array = json_array();
    for (uint32_t i = 0; i < diagnostic->notes.count; i++)
        append(array, string_or_null(arena, diagnostic->notes.items[i]));
    return array;
}

static json_t *edit_array(Arena *arena, const Sources *sources, const Diagnostic *diagnostic) {
    json_t *array = json_array();
    for (uint32_t i = 0; i < diagnostic->edits.count; i++) {
        const Edit *edit = &diagnostic->edits.items[i];
        if (!edit->span.start) continue;
        json_t *object = place_object(arena, sources, edit->span);
        set(object, "replacement", string_or_null(arena, edit->replacement));
        append(array, object);
    }
    return array;
}

static int add_to_builder(const char *bytes, size_t length, void *builder) {
    text_add_bytes(builder, bytes, length);
    return 0;
}

void render_json(TextBuilder *out, const Diagnostic *diagnostic, const Sources *sources) {
    Arena *arena = out->arena;
    json_t *object = json_object();
    set(object, "code", json_string(code_info(diagnostic->code)->name));
    set(object, "severity", json_string(render_severity(diagnostic->code)));
    set(object, "message", string_or_null(arena, diagnostic->message));
    set(object, "spans", span_array(arena, sources, diagnostic));
    set(object, "notes", note_array(arena, diagnostic));
    set(object, "help", string_or_null(arena, diagnostic->help));
    set(object, "edits", edit_array(arena, sources, diagnostic));
    if (json_dump_callback(object, add_to_builder, out, JSON_COMPACT | JSON_ENSURE_ASCII) != 0)
        fault_out_of_memory();
    text_add(out, "\n");
    json_decref(object);
}
