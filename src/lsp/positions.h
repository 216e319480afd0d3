// The protocol's names for places: URIs for files, and lines and characters for offsets.
#pragma once

#include "diag/sources.h"
#include "tools/json.h"

// What a position's `character` counts.
typedef enum { UNITS_UTF16, UNITS_UTF8, UNITS_UTF32 } Units;

typedef struct {
    uint32_t line, character;
} Position;

// False unless it has two numbers, neither of them negative.
bool position_read(const json_t *json, Position *position);
json_t *position_json(Position position);
uint32_t units_in(Text text, Units units);
// In text with line ends of any kind. A position past the end of its line or of the text is that
// end, and one within a character is its start.
size_t position_offset(Text text, Position position, Units units);
// `offset` counts from the start of the source's text.
Position position_at(const Source *source, uint32_t offset, Units units);

// With the links among its folders resolved. NULL if the URI is not of a local file.
const char *uri_path(Arena *arena, const char *uri);
const char *uri_of_path(Arena *arena, const char *path);
// The form in which paths are compared, for a file that need not exist.
const char *path_canonical(Arena *arena, const char *path);
