// What a library shows to other languages: its exports, and the named types that they reach. It is
// described once for each language, and the descriptions differ only in their names.
#pragma once

#include "bindings/comments.h"
#include "bindings/names.h"
#include "sema/foreign.h"

// What a type is at the boundary. No other language has secrets, so each type that a description
// holds, or that a function here gives, is what its `Secret` wraps.
typedef enum {
    FORM_VOID, // `()` or `!`, as a result or behind a raw pointer.
    FORM_INTEGER,
    FORM_FLOAT,
    FORM_BOOL,
    FORM_CHAR,
    FORM_POINTER,
    FORM_FUNCTION, // Or an `Option` of one.
    FORM_ARRAY,
    // These have a Definition.
    FORM_ENUM,
    FORM_RECORD,
    FORM_UNION,
    FORM_OPAQUE, // Any other type, which is only pointed to.
} Form;

// A field, or a variant.
typedef struct {
    const char *name, *comment;
    const Type *type; // Of a field.
    uint64_t value;   // A field's offset, or a variant's tag.
} Member;

typedef struct {
    const Type *type;
    Form form;
    const char *name, *comment;
    VEC(Member) members;
} Definition;

// A parameter that the caller gives, and not the runtime.
typedef struct {
    const char *name;
    const char *length_name; // Of CROSSING_ITEMS.
    CrossingKind kind;
    const Type *type; // Of the value, of what is pointed to, or of one item.
    bool is_writable, is_text;
} Argument;

typedef struct {
    const char *name, *symbol, *comment;
    const char *fingerprinted; // The symbol that wrappers call.
    const Type *signature;
    Span span;
    VEC(Argument) arguments;
    const Type *result;      // NULL if there is none.
    const char *result_name; // Of the pointer that takes it, if the export catches.
    bool catches, never_returns;
} Export;

typedef struct {
    Arena *arena;
    const Program *program;
    const char *name;
    const char *last_error;        // The symbol, or NULL if no export catches.
    VEC(Definition *) definitions; // Each comes after those that it holds by value.
    VEC(Export) exports;
    Table definitions_by_type;
} Interface;

const Interface *interface_describe(Arena *arena, const Program *program, const Naming *naming);
Form form_of(const Interface *interface, const Type *type);
// The function type of a FORM_FUNCTION.
const Type *function_of(const Interface *interface, const Type *type);
// What a raw pointer points to. For an array that is its first element, as in C.
const Type *target_of(const Type *pointer);

// An array's item, or a function's result.
static inline const Type *element_of(const Type *type) {
    return type_plain(type->element);
}

// A field's type, or a parameter's.
static inline const Type *part_of(const Type *type, uint32_t index) {
    return type_plain(type->parts[index]);
}

static inline const Definition *definition_of(const Interface *interface, const Type *type) {
    return table_get(&interface->definitions_by_type, table_key(type));
}

static inline bool has_fields(const Definition *definition) {
    return definition->form == FORM_RECORD || definition->form == FORM_UNION;
}

enum { COLUMNS = 100 }; // Of what is written, where a line can be broken.

// The statuses of an export that catches, in the order of their numbers.
typedef struct {
    const char *name, *meaning;
} StatusName;

enum { STATUS_NAME_COUNT = 7 };
extern const StatusName STATUS_NAMES[STATUS_NAME_COUNT];
