// A type is `Send` or `Sync` unless something that it holds or points to is not. So a type that
// leads back to itself is assumed to be while its parts are searched.
#include "sema/sharing.h"

typedef struct {
    Program *program;
    const Generics *scope;
    Arena arena;
    Table seen[2];
    Predicate obstacle;
} Search;

bool class_demands(const Decl *class, const Decl *sharing) {
    VEC_EACH(super, class->classes.all)
        if (*super == sharing || decl_is_capability(*super)) return true;
    return false;
}

static bool has(Search *search, const Type *type, const Decl *class);

static bool is_stated(Search *search, const Type *type, const Decl *class) {
    PredicateList facts = facts_about(search->program, search->scope, type, &search->arena);
    VEC_EACH(fact, facts) {
        if (fact->kind == PREDICATE_CLASS && class_demands(fact->bound->decl, class)) return true;
    }
    return number_kind(search->program, search->scope, type) != type->kind;
}

static bool meets_bounds(Search *search, const Decl *owner, const Type *const *arguments) {
    Program *program = search->program;
    if (owner->kind != DECL_EXTENSION || !owner->generics) return true;
    resolve_generics(program, owner->generics);
    VEC_EACH(stated, owner->generics->predicates) {
        Predicate needed = predicate_substitute(program, *stated, arguments);
        bool is_sharing =
            needed.kind == PREDICATE_CLASS && class_is_sharing(program, needed.bound->decl);
        if (is_sharing ? !has(search, needed.subject, needed.bound->decl)
                       : !predicate_holds(program, search->scope, needed, NULL))
            return false;
    }
    return true;
}

static bool fields_have(Search *search, const Type *type, const Decl *decl, const Decl *class) {
    bool is_standard = decl->file->package->is_standard;
    VEC_EACH(part, decl->parts) {
        if ((*part)->kind != DECL_FIELD) {
            if (!fields_have(search, type, *part, class)) return false;
            continue;
        }
        const Type *field = type_of_part(search->program, type, *part);
        bool is_trusted = is_standard && field->kind == TYPE_RAW_POINTER && !type_is_owning(field);
        if (!is_trusted && !has(search, field, class)) return false;
    }
    return true;
}

static bool named_type_has(Search *search, const Type *type, const Decl *class) {
    Program *program = search->program;
    const Decl *decl = type->decl;
    const Decl *whole =
        decl->kind == DECL_STATE || decl->kind == DECL_VARIANT ? decl->parent : decl;
    resolve_decl(program, whole);
    if (!whole->file->package->is_standard) return fields_have(search, type, decl, class);
    if (whole->attributes && whole->attributes->is_thread_bound) return false;
    Arguments arguments;
    const Implementation *vouched =
        find_implementation(program, predicate_of(program, type, class).bound, arguments);
    if (vouched && vouched->owner->file->package->is_standard)
        return meets_bounds(search, vouched->owner, arguments);
    if (fields_have(search, type, decl, class)) return true;
    // What `std` keeps private explains nothing.
    const Decl *culprit = search->obstacle.subject->decl;
    if (culprit && culprit->file->package->is_standard && culprit->visibility == PRIVATE &&
        culprit != program->core.erased)
        search->obstacle.subject = NULL;
    return false;
}

static bool structure_has(Search *search, const Type *type, const Decl *class) {
    const Core *core = &search->program->core;
    if (type->kind == TYPE_RAW_POINTER)
        return type_is_owning(type) && has(search, type->element, class);
    if (type->kind == TYPE_ARRAY) return has(search, type->element, class);
    // Whoever sends a reference may keep a copy of it.
    if (type->kind == TYPE_POINTER || type->kind == TYPE_SLICE)
        return has(search, type->element, core->sync) &&
               (type->permission == CONST || has(search, type->element, class));
    if (type->kind == TYPE_DYNAMIC)
        return class_demands(type->decl, core->sync) && class_demands(type->decl, class);
    if (type->kind >= TYPE_RECORD && type->kind <= TYPE_MODAL)
        return named_type_has(search, type, class);
    if (type_is_abstract(type)) return is_stated(search, type, class);
    for (uint32_t i = 0; type->kind != TYPE_FUNCTION && i < type->count; i++)
        if (!has(search, type->parts[i], class)) return false;
    return true;
}

static bool has(Search *search, const Type *type, const Decl *class) {
    Program *program = search->program;
    type = type_normalise(program, search->scope, NULL, type);
    if (type->kind == TYPE_OPAQUE && type->decl->parent->kind == DECL_MODULE)
        type = type_reveal(program, type, REVEAL_ALIASES);
    Table *seen = &search->seen[class == program->core.sync];
    if (table_get(seen, table_key(type))) return true;
    table_put(seen, &search->arena, table_key(type), search);
    bool holds = type->depth < LIMIT_TYPE_DEPTH && structure_has(search, type, class);
    if (!holds && !search->obstacle.subject) search->obstacle = predicate_of(program, type, class);
    return holds;
}

Predicate sharing_obstacle(Program *program, const Generics *scope, const Type *type,
                           const Decl *sharing) {
    Search search = {.program = program, .scope = scope};
    has(&search, type, sharing);
    arena_free(&search.arena);
    return search.obstacle;
}
