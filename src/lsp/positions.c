// Counting goes by the first byte of each character, so it also serves for text that is not UTF-8.
#include "lsp/positions.h"

#include "base/paths.h"
#include "base/text.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

static bool read_count(const json_t *json, uint32_t *count) {
    json_int_t value = json_integer_value(json);
    *count = value > INT32_MAX ? INT32_MAX : (uint32_t)value;
    return json_is_integer(json) && value >= 0;
}

bool position_read(const json_t *json, Position *position) {
    return read_count(json_object_get(json, "line"), &position->line) &&
           read_count(json_object_get(json, "character"), &position->character);
}

json_t *position_json(Position position) {
    return json_pack("{si si}", "line", position.line, "character", position.character);
}

static bool is_continuation(char byte) {
    return ((uint8_t)byte & 0xC0) == 0x80;
}

static uint32_t units_for(char byte, Units units) {
    if (units == UNITS_UTF8) return 1;
    return is_continuation(byte) ? 0 : 1 + (units == UNITS_UTF16 && (uint8_t)byte >= 0xF0);
}

uint32_t units_in(Text text, Units units) {
    uint32_t count = 0;
    for (size_t i = 0; i < text.length; i++) count += units_for(text.bytes[i], units);
    return count;
}

static size_t line_end(Text text, size_t offset) {
    const char *start = text.bytes + offset, *feed = memchr(start, '\n', text.length - offset);
    size_t length = feed ? (size_t)(feed - start) : text.length - offset;
    const char *carriage_return = memchr(start, '\r', length);
    return offset + (carriage_return ? (size_t)(carriage_return - start) : length);
}

size_t position_offset(Text text, Position position, Units units) {
    size_t offset = 0, end = line_end(text, 0);
    for (uint32_t line = 0; line < position.line; line++) {
        if (end == text.length) return end;
        offset = end + 1 + (text.bytes[end] == '\r' && text.bytes[end + 1] == '\n');
        end = line_end(text, offset);
    }
    for (uint32_t count = 0; offset < end; offset++) {
        count += units_for(text.bytes[offset], units);
        if (count > position.character) break;
    }
    while (offset && is_continuation(text.bytes[offset])) offset--;
    return offset;
}

Position position_at(const Source *source, uint32_t offset, Units units) {
    if (offset > source->text.length) offset = (uint32_t)source->text.length;
    Location at = source_locate(source, offset);
    Text before = {source->text.bytes + offset - (at.column - 1), at.column - 1};
    return (Position){at.line - 1, units_in(before, units)};
}

const char *path_canonical(Arena *arena, const char *path) {
    path = path_simplify(arena, path);
    const char *folder = path_resolve(arena, path_parent(arena, path));
    return folder ? path_join(arena, folder, path_name(path)) : path;
}

const char *uri_path(Arena *arena, const char *uri) {
    static const char *const STARTS[] = {"file:///", "file://localhost/", "file:/"};
    const char *next = NULL;
    for (size_t i = 0; i < COUNT_OF(STARTS) && !next; i++)
        if (strncasecmp(uri, STARTS[i], strlen(STARTS[i])) == 0) next = uri + strlen(STARTS[i]) - 1;
    if (!next || next[1] == '/') return NULL;
    char *path = arena_allocate(arena, strlen(next) + 1);
    for (char *out = path; *next; out++) {
        bool is_escape = *next == '%' && isxdigit((uint8_t)next[1]) && isxdigit((uint8_t)next[2]);
        *out = *next;
        if (is_escape) *out = (char)strtol((char[]){next[1], next[2], 0}, NULL, 16);
        if (!*out) return NULL;
        next += is_escape ? 3 : 1;
    }
    return path_canonical(arena, path);
}

const char *uri_of_path(Arena *arena, const char *path) {
    TextBuilder uri = {.arena = arena};
    text_add(&uri, "file://");
    for (; *path; path++) {
        if (isalnum((uint8_t)*path) || strchr("/-._~", *path))
            text_add_bytes(&uri, path, 1);
        else
            text_add_format(&uri, "%%%02X", (uint8_t)*path);
    }
    return text_finish(&uri);
}
