// A TOML document as a plain tree in an arena, with the place of every key and value.
// This header is the border between C and the one C++ file.
#pragma once

#include "base/arena.h"

typedef enum {
    TOML_TABLE,
    TOML_ARRAY,
    TOML_STRING,
    TOML_NUMBER,
    TOML_BOOLEAN,
    TOML_DATE,
} TomlKind;

// Both start at 1, and the column counts Unicode scalars.
typedef struct {
    uint32_t line, column;
} TomlPosition;

typedef struct {
    TomlPosition start, end;
} TomlRange;

typedef struct TomlValue {
    TomlKind kind;
    TomlRange range;
    Text key; // For a member of a table. A zero follows it, but it may hold zeros too.
    TomlRange key_range;
    Text string;               // For TOML_STRING, and likewise.
    int64_t integer;           // For a TOML_NUMBER that is one. Otherwise 0.
    struct TomlValue *members; // Of a table or array, in the order that they were written.
    uint32_t member_count;
} TomlValue;

typedef struct {
    const char *message;
    TomlPosition position;
} TomlError;

// `text` is valid UTF-8. Returns the top table, or NULL after filling in `error`.
const TomlValue *toml_parse(Arena *arena, Text text, TomlError *error);
