// How arguments reach a procedure. It depends on the signature alone, so a procedure and a
// function value of its type always agree.
#include "sema/program.h"

bool type_is_small(const Program *program, const Type *type) {
    return type_is_scalar(type) || type_is_pair(program, type) || type_is_plain_enum(type);
}

typedef struct {
    const Type *target;
    Table seen;
    Arena arena;
} Search;

static bool reaches_pointer(Search *search, const Type *type) {
    if (!(type->flags & HOLDS_REFERENCE) || table_get(&search->seen, table_key(type))) return false;
    if (type->kind == TYPE_POINTER && type->element == search->target) return true;
    table_put(&search->seen, &search->arena, table_key(type), search);
    for (uint32_t i = 0; i < type->count; i++)
        if (reaches_pointer(search, type->parts[i])) return true;
    return type->element && reaches_pointer(search, type->element);
}

// Whether the signature has anywhere for a pointer to a `target` to come out.
static bool can_leak_address(const Type *function, const Type *target) {
    Search search = {.target = target};
    bool leaks = reaches_pointer(&search, function->element);
    for (uint32_t i = 0; i < function->count && !leaks; i++)
        leaks = function->modes[i] != MODE_READ && reaches_pointer(&search, function->parts[i]);
    arena_free(&search.arena);
    return leaks;
}

bool passes_by_address(const Program *program, const Decl *callee, const Type *function,
                       uint32_t index) {
    const Type *type = function->parts[index];
    if (function->modes[index] != MODE_READ) return function->modes[index] == MODE_WRITE;
    if (!type_is_scalar(type) && !type_is_pair(program, type)) return true;
    // A `$Class` holds the address of its object, whatever that is.
    if (callee && callee->procedure.is_virtual && callee->procedure.has_receiver && !index)
        return true;
    // Callers that cannot see the body may assume that it keeps no such address.
    if (callee && (callee->procedure.is_virtual || decl_is_runtime(callee))) return false;
    return can_leak_address(function, type);
}
