// Which values convert to which types (Cursive 0 §5.2.2). A conversion makes a new value, so it
// never applies under a pointer or a slice.
#include "sema/generics.h"
#include "sema/levels.h"

static bool pointer_converts(const Type *from, const Type *to) {
    bool forgets_state = to->state == POINTER_ANY && from->state != POINTER_EXPIRED;
    bool loses_rights = to->permission == CONST || (from->permission == UNIQUE);
    return from->element == to->element && (from->state == to->state || forgets_state) &&
           (from->permission == to->permission || loses_rights);
}

static bool same_representation(const Program *program, const Type *from, const Type *to);

static bool function_converts(const Program *program, const Type *from, const Type *to) {
    if (from->count != to->count) return false;
    for (uint32_t i = 0; i < from->count; i++) {
        if (from->modes[i] != to->modes[i]) return false;
        if (from->modes[i] == MODE_WRITE && from->parts[i] != to->parts[i]) return false;
        if (!same_representation(program, to->parts[i], from->parts[i])) return false;
        if (passes_by_address(program, NULL, from, i) != passes_by_address(program, NULL, to, i))
            return false;
    }
    return same_representation(program, from->element, to->element);
}

static bool same_representation(const Program *program, const Type *from, const Type *to) {
    if (from == to) return true;
    if (from->kind != to->kind) return false;
    if (from->kind == TYPE_POINTER) return pointer_converts(from, to);
    return from->kind == TYPE_FUNCTION && function_converts(program, from, to);
}

// §5.7: a state needs no `widen` when the general type adds nothing to it, or is built-in text.
static bool widens_by_itself(const Program *program, const Type *state, const Type *modal) {
    if (state->kind != TYPE_RECORD || type_find_part(modal, state) == modal->count) return false;
    return type_is_text(program, modal) ||
           (!modal->layout.tag_size && modal->layout.pointer_part == state->decl->index);
}

uint32_t type_variant_for(const Program *program, const Type *from, const Type *sum) {
    uint32_t found = type_find_part(sum, from);
    if (found < sum->count || sum->kind != TYPE_UNION) return found;
    for (uint32_t i = 0; i < sum->count; i++) {
        if (!type_converts(program, from, sum->parts[i])) continue;
        if (found < sum->count) return sum->count;
        found = i;
    }
    return found;
}

static bool converts_to_union(const Program *program, const Type *from, const Type *to) {
    if (from->kind != TYPE_UNION) return type_variant_for(program, from, to) < to->count;
    for (uint32_t i = 0; i < from->count; i++)
        if (type_variant_for(program, from->parts[i], to) == to->count) return false;
    return true;
}

static bool can_hide(const Program *program, const Type *type) {
    // Looking up a parameter's bounds may make types, which changes nothing that can be seen.
    return type->kind == TYPE_BOOL || number_kind((Program *)program, NULL, type) == TYPE_INTEGER;
}

bool type_converts(const Program *program, const Type *from, const Type *to) {
    if (from == to || from->kind == TYPE_NEVER || ((from->flags | to->flags) & HAS_ERROR))
        return true;
    if (to->kind == TYPE_UNION) return converts_to_union(program, from, to);
    if (to->kind == TYPE_SECRET) return from == to->element && can_hide(program, from);
    if (to->kind == TYPE_MODAL) return widens_by_itself(program, from, to);
    if (from->kind != to->kind) return false;
    if (label_rises(program, NULL, from, to)) return true;
    if (to->kind == TYPE_ARRAY)
        return from->length == to->length && from->argument_count == to->argument_count &&
               (!to->argument_count || from->arguments[0] == to->arguments[0]) &&
               type_converts(program, from->element, to->element);
    if (to->kind != TYPE_TUPLE) return same_representation(program, from, to);
    if (from->count != to->count) return false;
    for (uint32_t i = 0; i < from->count; i++)
        if (!type_converts(program, from->parts[i], to->parts[i])) return false;
    return true;
}
