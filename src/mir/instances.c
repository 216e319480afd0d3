// Finds the instances that a program needs, by a worklist, and makes those of generic bodies by
// putting the type in place of `Self`.
#include "mir/instances.h"

#include "base/fault.h"

typedef struct {
    Instances *instances;
    const Body *generic;
    Body *body;
    const Type *self;
    bool failed;
} Substitution;

static const Type *substitute(Substitution *substitution, const Type *type) {
    const Type *result = type_with_self(substitution->instances->program, type, substitution->self);
    if (type->kind == TYPE_UNION && (result->kind != TYPE_UNION || result->count != type->count))
        substitution->failed = true;
    return result;
}

// A union's members are sorted, so `Self` may land in another position.
static uint32_t substitute_variant(Substitution *substitution, const Type *sum, uint32_t variant) {
    if (sum->kind != TYPE_UNION) return variant;
    return type_find_part(substitute(substitution, sum),
                          substitute(substitution, sum->parts[variant]));
}

static void substitute_place(Substitution *substitution, Place *place) {
    if (place->kind == PLACE_VARIANT)
        place->index = substitute_variant(
            substitution, mir_type(substitution->generic, place->base), (uint32_t)place->index);
    if (place->kind == PLACE_CLASS_FIELD) {
        const Decl *field = table_get(&substitution->self->decl->parts_by_name, place->decl->name);
        place->kind = PLACE_FIELD;
        place->index = field->index;
    }
    place->type = substitute(substitution, place->type);
}

static void substitute_call(Substitution *substitution, Statement *statement) {
    Arena *arena = substitution->instances->arena;
    Call *call =
        arena_copy(arena, statement->call, sizeof(Call) + statement->call->count * sizeof(Operand));
    statement->call = call;
    call->signature = substitute(substitution, call->signature);
    if (!call->self) return;
    call->self = substitute(substitution, call->self);
    if (call->self->kind == TYPE_DYNAMIC || class_implementation(call->self, call->procedure))
        return;
    // The `clone` of a `Bitcopy` type is a copy.
    PlaceId original =
        mir_add_place(substitution->body, arena,
                      (Place){PLACE_DEREFERENCE, call->arguments[0].id, call->self, .index = 0});
    *statement = (Statement){STATEMENT_USE, .span = statement->span, .target = statement->target,
                             .a = mir_copy(original)};
}

static void substitute_statement(Substitution *substitution, Statement *statement) {
    const Body *generic = substitution->generic;
    if (statement->kind == STATEMENT_CALL)
        substitute_call(substitution, statement);
    else if (statement->kind == STATEMENT_MEASURE)
        statement->measured = substitute(substitution, statement->measured);
    else if (statement->kind == STATEMENT_FINISH || statement->kind == STATEMENT_IS_VARIANT) {
        PlaceId sum = statement->kind == STATEMENT_FINISH ? statement->target : statement->a.id;
        statement->variant =
            substitute_variant(substitution, mir_type(generic, sum), statement->variant);
    }
}

#define DUPLICATE(arena, vec) \
    ((vec).items = arena_copy(arena, (vec).items, sizeof *(vec).items * (vec).count))

static const Body *instantiate(Instances *instances, const Body *generic, const Type *self) {
    Arena *arena = instances->arena;
    Body *body = arena_copy(arena, generic, sizeof(Body));
    Substitution substitution = {instances, generic, body, self, false};
    DUPLICATE(arena, body->locals);
    DUPLICATE(arena, body->places);
    DUPLICATE(arena, body->values);
    DUPLICATE(arena, body->blocks);
    VEC_EACH(place, body->places) substitute_place(&substitution, place);
    VEC_EACH(value, body->values) {
        value->type = substitute(&substitution, value->type);
        if (value->kind == VALUE_DESTRUCTOR)
            value->destroyed = substitute(&substitution, value->destroyed);
    }
    VEC_EACH(block, body->blocks) {
        DUPLICATE(arena, *block);
        VEC_EACH(statement, *block) substitute_statement(&substitution, statement);
    }
    Program *program = instances->program;
    if (substitution.failed)
        diag_also(diag_report(program->diagnostics, E_TYP_2201, self->decl->span,
                              "with `%s` for `Self`, a union in `%s` has the same member twice",
                              type_name(program, arena, self), decl_name(program, generic->decl)),
                  generic->decl->span, "this method has the union");
    else
        mir_verify(program, body);
    return substitution.failed ? NULL : body;
}

static Instance *find(const Instances *instances, const Decl *decl, const Type *self) {
    Instance *instance =
        table_get(&instances->by_decl, hash_mix(table_key(decl), table_key(self)) | 1);
    while (instance && (instance->decl != decl || instance->self != self))
        instance = instance->next_for_decl;
    return instance;
}

// Turns a class's method into what runs for `*self`, which is kept only for a default method.
static const Decl *select_method(const Decl *procedure, const Type **self) {
    if (*self) procedure = class_implementation(*self, procedure);
    if (procedure->parent->kind != DECL_CLASS) *self = NULL;
    return procedure;
}

static Instance *add(Instances *instances, Instance instance) {
    instance.index = instances->all.count;
    VEC_PUSH(instances->arena, instances->all,
             arena_copy(instances->arena, &instance, sizeof instance));
    return VEC_LAST(instances->all);
}

static Instance *need(Instances *instances, const Decl *decl, const Type *self) {
    decl = select_method(decl, &self);
    Instance *instance = find(instances, decl, self);
    if (instance) return instance;
    const Body *body = decl->body ? instances->bodies[decl->body - 1] : NULL;
    if (self) body = instantiate(instances, body, self);
    uint64_t key = hash_mix(table_key(decl), table_key(self)) | 1;
    instance = add(instances, (Instance){decl, self, body,
                                         .next_for_decl = table_get(&instances->by_decl, key)});
    table_put(&instances->by_decl, instances->arena, key, instance);
    return instance;
}

static const Decl *destructor_of(const Type *type) {
    bool may_have_one =
        type->decl && type->decl->kind >= DECL_RECORD && type->decl->kind <= DECL_MODAL;
    return may_have_one && type->kind != TYPE_DYNAMIC ? type->decl->classes.destructor : NULL;
}

static const Type *self_for(const Decl *destructor, const Type *type) {
    return destructor->parent->kind == DECL_CLASS ? type : NULL;
}

static void need_destructors(Instances *instances, InstanceList *list, const Type *type,
                             Table *seen, Arena *scratch) {
    if (!(type->flags & NEEDS_DROP) || table_get(seen, table_key(type))) return;
    table_put(seen, scratch, table_key(type), seen);
    const Decl *destructor = destructor_of(type);
    if (destructor)
        VEC_PUSH(instances->arena, *list, need(instances, destructor, self_for(destructor, type)));
    if (type->element) need_destructors(instances, list, type->element, seen, scratch);
    for (uint32_t i = 0; i < type->count; i++)
        need_destructors(instances, list, type->parts[i], seen, scratch);
}

static void explore_statement(Instances *instances, Instance *instance, const Statement *statement,
                              Table *dropped, Arena *scratch) {
    const Body *body = instance->body;
    Arena *arena = instances->arena;
    if (statement->kind == STATEMENT_CALL) {
        const Call *call = statement->call;
        if (!call->procedure || (call->self && call->self->kind == TYPE_DYNAMIC))
            instance->calls_unknown = true;
        else
            VEC_PUSH(arena, instance->calls, need(instances, call->procedure, call->self));
    } else if (statement->kind == STATEMENT_DYNAMIC) {
        VEC_EACH(method, mir_type(body, statement->target)->decl->classes.effective_methods)
            VEC_PUSH(arena, instance->mentions,
                     need(instances, *method, mir_type(body, statement->a.id)));
    } else if (statement->kind == STATEMENT_DROP) {
        for (uint32_t i = 0; i < statement->drop->count; i++)
            need_destructors(instances, &instance->calls,
                             mir_type(body, statement->drop->parts[i].place), dropped, scratch);
    }
}

static void explore(Instances *instances, Instance *instance, Arena *scratch) {
    const Body *body = instance->body;
    Table dropped = {0};
    VEC_EACH(place, body->places) {
        if (place->kind == PLACE_STATIC) VEC_PUSH(instances->arena, instance->statics, place->decl);
    }
    VEC_EACH(value, body->values) {
        if (value->kind == VALUE_PROCEDURE)
            VEC_PUSH(instances->arena, instance->mentions, need(instances, value->procedure, NULL));
        if (value->kind == VALUE_DESTRUCTOR)
            need_destructors(instances, &instance->calls, value->destroyed, &dropped, scratch);
    }
    VEC_EACH(block, body->blocks) {
        VEC_EACH(statement, *block)
            explore_statement(instances, instance, statement, &dropped, scratch);
    }
}

static void explore_new(Instances *instances) {
    Arena scratch = {0};
    while (instances->explored < instances->all.count) {
        Instance *instance = instances->all.items[instances->explored++];
        if (instance->body) explore(instances, instance, &scratch);
    }
    arena_free(&scratch);
}

Instance *instances_require(Instances *instances, const Decl *decl, const Type *self) {
    Instance *instance = need(instances, decl, self);
    explore_new(instances);
    return instance;
}

void instances_add_entry(Instances *instances, const Body *body) {
    instances->entry = add(instances, (Instance){.body = body});
    explore_new(instances);
}

const Instance *instances_callee(const Instances *instances, const Decl *procedure,
                                 const Type *self) {
    procedure = select_method(procedure, &self);
    const Instance *instance = find(instances, procedure, self);
    REQUIRE(instance);
    return instance;
}

const Instance *instances_destructor(const Instances *instances, const Type *type) {
    const Decl *destructor = destructor_of(type);
    return destructor ? instances_callee(instances, destructor, self_for(destructor, type)) : NULL;
}

const char *instance_name(const Program *program, Arena *arena, const Instance *instance) {
    const Decl *decl = instance->decl;
    if (!decl) return "{entry}";
    if (decl->kind == DECL_INITIALISER)
        return arena_format(arena, "%s::{initialiser %u}", decl_path(program, arena, decl->parent),
                            decl->index);
    const char *path = decl_path(program, arena, decl);
    if (decl->kind == DECL_FIELD) return arena_format(arena, "%s::{default}", path);
    return instance->self ? arena_format(arena, "%s<%s>", path,
                                         decl_path(program, arena, instance->self->decl))
                          : path;
}
