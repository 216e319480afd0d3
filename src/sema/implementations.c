// The table of implementations, and choosing from it. Each class lists its own by the head of the
// type that they are for.
#include "sema/generics.h"

#include <string.h>

uint64_t type_head(const Type *type) {
    if (type->kind == TYPE_PARAMETER) return ANY_HEAD;
    if (type->decl) return table_key(type->decl);
    return (uint64_t)(type->kind + 1) << 1 | (uint64_t)type->word << 48 |
           (uint64_t)type->count << 56;
}

void add_implementation(Program *program, Implementation implementation) {
    // A class is read-only to everything but the resolution of declarations.
    Table *table = &((Decl *)implementation.bound->decl)->classes.implementations;
    uint64_t head = type_head(implementation.bound->arguments[0]);
    Implementation *added = arena_copy(program->arena, &implementation, sizeof implementation);
    Implementation *last = table_get(table, head);
    if (!last) table_put(table, program->arena, head, added);
    while (last && last->next) last = last->next;
    if (last) last->next = added;
}

const Implementation *implementations_at(const Decl *class, uint64_t head) {
    return table_get(&class->classes.implementations, head);
}

// One that is listed comes before one that is only implied.
static const Implementation *find_among(Program *program, const Implementation *first,
                                        const Type *bound, const Type **arguments, bool implied) {
    for (const Implementation *each = first; each; each = each->next) {
        if ((each->bound != each->listed) != implied) continue;
        memset((void *)arguments, 0, generics_count(each->owner->generics) * sizeof(Type *));
        if (type_match(program, each->bound, bound, arguments)) return each;
    }
    return NULL;
}

const Implementation *find_implementation(Program *program, const Type *bound,
                                          const Type **arguments) {
    const Type *self = bound->arguments[0];
    if (self->kind >= TYPE_RECORD && self->kind <= TYPE_MODAL) resolve_decl(program, self->decl);
    const Implementation *own = implementations_at(bound->decl, type_head(self)),
                         *blanket = implementations_at(bound->decl, ANY_HEAD), *found = NULL;
    for (int implied = 0; implied < 2 && !found; implied++) {
        found = find_among(program, own, bound, arguments, implied);
        if (!found) found = find_among(program, blanket, bound, arguments, implied);
    }
    return found;
}

const Type *associated_value(Program *program, const Type *associated) {
    const Type *bound = type_applied(program, TYPE_BOUND, associated->decl->parent,
                                     associated->arguments, associated->argument_count);
    Arguments arguments;
    const Implementation *implementation = find_implementation(program, bound, arguments);
    if (!implementation) return NULL;
    const Decl *alias = find_named(&implementation->owner->members, associated->decl->name);
    Types *types = &program->types;
    // Two implementations may each define their type by the other's.
    pthread_mutex_lock(&types->lock);
    const Type *value = types->error;
    if (alias && ++types->projections <= LIMIT_TYPE_DEPTH) {
        resolve_decl(program, alias);
        value = type_substitute(program, alias->type, arguments);
    } else if (alias && !types->endless) {
        types->endless = alias;
    }
    types->projections -= alias != NULL;
    pthread_mutex_unlock(&types->lock);
    return value;
}

const Type *bound_as(Program *program, const Type *bound, const Decl *class) {
    if (bound->decl == class) return bound;
    VEC_EACH(super, bound->decl->classes.supers) {
        if (super->kind == PREDICATE_CLASS && super->bound->decl == class)
            return type_substitute(program, super->bound, bound->arguments);
    }
    return NULL;
}

// `procedure` with the arguments of what holds it, and then those that are `method`'s own.
static const Type *apply(Program *program, const Decl *procedure, const Type *const *outer,
                         const Type *method) {
    Arguments arguments;
    uint32_t count = generics_count(procedure->generics), own = own_parameter_count(procedure);
    for (uint32_t i = 0; i < count; i++)
        arguments[i] =
            i < count - own ? outer[i] : method->arguments[method->argument_count - (count - i)];
    return type_applied(program, TYPE_CODE, procedure, arguments, count);
}

// The last of the class's superclasses to declare the method, which is the first to have.
static const Decl *root_class(const Decl *class, Symbol name) {
    const Decl *root = class;
    VEC_EACH(super, class->classes.all)
        if (table_get(&(*super)->methods_by_name, name)) root = *super;
    return root;
}

static const Type *select_default(Program *program, const Type *listed, const Type *method) {
    const Decl *chosen = find_named(&listed->decl->classes.effective_methods, method->decl->name);
    if (!chosen->body) return NULL;
    return apply(program, chosen, bound_as(program, listed, chosen->parent)->arguments, method);
}

// `Bitcopy` supplies `clone`, and an enum with no payloads `eq`.
static const Type *select_supplied(Program *program, const Type *method) {
    const Core *core = &program->core;
    const Decl *class = method->decl->parent;
    if (class != core->clone && class != core->eq) return NULL;
    return type_applied(program, TYPE_CODE, class == core->eq ? core->same_variant : core->copy_of,
                        method->arguments, 1);
}

const Type *select_method(Program *program, const Type *method) {
    const Decl *class = method->decl->parent;
    Symbol name = method->decl->name;
    const Type *self = method->arguments[0];
    const Type *bound = type_applied(program, TYPE_BOUND, class, method->arguments,
                                     generics_count(class->generics));
    Arguments arguments, root_arguments;
    const Implementation *found = find_implementation(program, bound, arguments);
    if (!found) {
        const Type *supplied = type_is_abstract(self) ? NULL : select_supplied(program, method);
        // An abstract type could have its own, but the adapters of a class say more than nothing.
        bool is_adapter =
            own_parameter_count(method->decl) ||
            (method->decl->procedure.has_receiver && method->decl->type->modes[0] == MODE_MOVE);
        return supplied || !is_adapter ? supplied : select_default(program, bound, method);
    }
    const Decl *own = table_get(&found->owner->methods_by_name, name);
    if (own) return apply(program, own, arguments, method);
    const Type *root = bound_as(program, bound, root_class(class, name));
    const Implementation *of_root = find_implementation(program, root, root_arguments);
    own = of_root ? table_get(&of_root->owner->methods_by_name, name) : NULL;
    if (own) return apply(program, own, root_arguments, method);
    const Type *fallback =
        select_default(program, type_substitute(program, found->listed, arguments), method);
    return fallback ? fallback : select_supplied(program, method);
}
