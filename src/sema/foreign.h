// The boundary with C: which declarations are on it, and which types can cross it, and how.
#pragma once

#include "sema/program.h"

// A procedure, a variable or an opaque type of an `extern` block.
static inline bool decl_is_foreign(const Decl *decl) {
    return (decl->kind == DECL_PROCEDURE || decl->kind == DECL_RECORD) &&
           (decl->node->flags & FLAG_EXTERN);
}

// C's variable is a procedure that gives its address.
static inline bool decl_is_global(const Decl *decl) {
    return decl_is_foreign(decl) && (decl->node->flags & FLAG_GLOBAL);
}

static inline bool decl_is_variadic(const Decl *decl) {
    return decl_is_foreign(decl) && (decl->node->flags & FLAG_VARIADIC);
}

static inline bool decl_is_export(const Decl *decl) {
    return decl->attributes && decl->attributes->is_export;
}

// One that is not public, or is generic, is only a callback.
static inline bool decl_has_symbol(const Decl *decl) {
    return decl_is_export(decl) && decl->visibility == PUBLIC && !decl->generics;
}

// C's `union`.
// A type that only C knows the size of, or an array of one.
static inline bool type_is_incomplete(const Type *type) {
    while (type->kind == TYPE_ARRAY) type = type->element;
    return type->kind == TYPE_RECORD && decl_is_foreign(type->decl);
}

static inline bool decl_is_overlaid(const Decl *decl) {
    return decl && decl->kind == DECL_RECORD && (decl->node->flags & FLAG_OVERLAID);
}

static inline bool decl_has_c_layout(const Decl *decl) {
    return decl_is_overlaid(decl) || (decl->attributes && decl->attributes->has_c_layout);
}

static inline const char *decl_symbol(const Program *program, const Decl *decl) {
    bool is_renamed = decl->attributes && decl->attributes->symbol;
    return is_renamed ? decl->attributes->symbol : decl_name(program, decl);
}

// c_types.c
// Whether C can pass it and return it.
bool type_is_c_value(const Program *program, const Type *type);
// Whether C can hold it in memory: that, or an array of it.
bool type_is_c_data(const Program *program, const Type *type);
bool type_is_c_function(const Program *program, const Type *type);
// The function type in an `Option` of one, which is C's pointer that may be null. Otherwise NULL.
const Type *type_nullable_function(const Program *program, const Type *type);

// In a program that meets C, each function value that C could call is one that it can.
static inline bool is_called_as_c(const Program *program, const Type *function) {
    return program->meets_c && type_is_c_function(program, function);
}

// What a parameter of an export is in C.
typedef enum {
    CROSSING_NONE,
    CROSSING_VALUE,
    CROSSING_POINTER, // To one `element`.
    CROSSING_ITEMS,   // A pointer to `element`s, and then their number.
    CROSSING_CONTEXT, // The runtime supplies these two.
    CROSSING_HEAP,
} CrossingKind;

typedef struct {
    CrossingKind kind;
    const Type *element;
    bool is_writable;
    bool is_text; // It must be UTF-8.
} Crossing;

Crossing export_crossing(const Program *program, const Type *signature, uint32_t index);

// c_names.c
bool is_c_name(const char *name);
bool returns_twice(const char *c_name);
// Whether C or C++ keeps the word for itself.
bool is_reserved_in_c(const char *name);
// Whether an export of this name would take the place of what the runtime or generated code calls.
bool is_needed_by_runtime(const char *name);
// What the runtime for Windows needs or defines, besides.
bool is_needed_on_windows(const char *name);

// foreign.c
// Checks every declaration on the boundary, and lists the exports.
void check_boundary(Program *program);
void advise_on_c_type(const Program *program, Diagnostic *error, const Type *type);

// The library's one function that is no export. It is there if any export catches panics.
bool has_last_error(const Program *program);
const char *last_error_symbol(const Program *program, Arena *arena);
