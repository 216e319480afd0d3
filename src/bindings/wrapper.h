// What the writers of wrappers share.
#pragma once

#include "bindings/bindings.h"
#include "bindings/interface.h"

void write_python(Wrapper *wrapper);
void write_rust(Wrapper *wrapper);
void write_go(Wrapper *wrapper);
void write_typescript(Wrapper *wrapper);

extern const char SUPPORT_PYTHON[], SUPPORT_RUST[], SUPPORT_GO[], SUPPORT_TYPESCRIPT[],
    SUPPORT_ADDON[];

// Says something of one type, without regard to its parts, or else gives NULL.
typedef const char *Judge(const Interface *interface, const Type *type);

// The first verdict on the type, on what it holds, or on a function's parameters and result. Raw
// pointers are not followed.
const char *verdict_on_type(const Interface *interface, const Type *type, Judge *judge);
// Why the language cannot have the export, or NULL. `judge` knows what it lacks.
const char *obstacle_in_export(const Interface *interface, const Export *export, Judge *judge);
// Whether the wrapper has the definition.
bool is_bound(const Interface *interface, const Definition *definition, Judge *judge);
// Warns, and gives the words for a comment in its place.
const char *leave_out(const Wrapper *wrapper, const Export *export, const char *obstacle);

// The comment at the top of a wrapper.
const char *wrapper_notice(const Wrapper *wrapper);
// Such as "u32", in which `usize` is "u64".
const char *sized_name(Arena *arena, const Type *number);
static inline bool is_size(const Type *integer) {
    return integer->word == WORD_ISIZE || integer->word == WORD_USIZE;
}
static inline bool is_byte(const Type *type) {
    return type->kind == TYPE_INTEGER && type->word == WORD_U8;
}

// Adds an item to a list, after a comma if it is not the first.
void list_add(TextBuilder *list, const char *format, ...) PRINTF_LIKE(2);
// Writes `before`, the list and `after` on one line, or with a line for each item if that is long.
// Each line starts with `indent`.
void list_write(TextBuilder *out, const char *indent, const char *before, const TextBuilder *list,
                const char *after);
// The list on one line.
const char *list_line(const TextBuilder *list);
