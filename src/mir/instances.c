// Finds the instances that a program needs, by a worklist. It goes depth first, so that endless
// instantiation is met before its branches multiply.
#include "mir/instantiation.h"

#include "base/fault.h"

bool instance_depends_on_user(const Instance *instance) {
    return instance_is_standard(instance) || (instance->code && !instance->is_abstract);
}

void instance_explain(const Instances *instances, const Instance *instance, Diagnostic *error) {
    if (!instance_depends_on_user(instance)) return;
    const Instance *outermost = instance;
    while (outermost->user && instance_depends_on_user(outermost->user))
        outermost = outermost->user;
    if (!outermost->used_at.start) return;
    diag_also(error, error->span, "%s", error->label ? error->label : "it happens here");
    error->span = outermost->used_at;
    error->label = NULL;
    if (instance_is_standard(instance)) error->help = NULL;
    diag_note(error, "this use of `%s` leads there",
              decl_name(instances->program, outermost->decl));
}

static const Body *generic_body(const Instances *instances, const Decl *decl) {
    if (!decl->body) return NULL;
    const Body *body =
        instances->find_body(instances->context, instances->program->bodies.items[decl->body - 1]);
    bool is_closure = decl->kind == DECL_PROCEDURE && decl->procedure.closure;
    return body && is_closure ? body->closures[decl->procedure.closure - 1] : body;
}

static Instance *add(Instances *instances, Instance instance) {
    instance.index = instances->all.count;
    instance.is_waiting = instances->is_partial && instance_stands_alone(&instance);
    VEC_PUSH(instances->arena, instances->all,
             arena_copy(instances->arena, &instance, sizeof instance));
    if (!instance.is_waiting)
        VEC_PUSH(instances->arena, instances->unexplored, VEC_LAST(instances->all));
    return VEC_LAST(instances->all);
}

static const Type *signature_of(Program *program, const Decl *decl, const Type *code) {
    if (decl->kind != DECL_PROCEDURE) return NULL;
    if (is_erased_call(program, decl, code)) return signature_of_erased_call(program, decl, code);
    return type_reveal(program, type_substitute(program, decl->type, code ? code->arguments : NULL),
                       REVEAL_ALL);
}

static void refuse_endless(Instances *instances, const Instance *instance) {
    Program *program = instances->program;
    while (instance_is_standard(instance) && instance->user && instance->user->code)
        instance = instance->user;
    diag_help(diag_report(program->diagnostics, E_TYP_9017, instance->used_at,
                          "`%s` is needed with ever larger type arguments",
                          decl_name(program, instance->decl)),
              "recur with the same types, or pass a `$Class` value or a boxed closure");
    instances->has_failed = true;
}

Instance *need_instance(Instances *instances, const Decl *decl, const Type *code, Instance *user,
                        Span span) {
    uint64_t key = code ? table_key(code) : table_key(decl);
    Instance *instance = table_get(&instances->by_code, key);
    if (instance) return instance;
    instance = add(instances, (Instance){decl, code, signature_of(instances->program, decl, code),
                                         .is_abstract = code && (code->flags & HAS_PARAMETER),
                                         .user = user, .used_at = span});
    table_put(&instances->by_code, instances->arena, key, instance);
    if (code && code->depth > LIMIT_TYPE_DEPTH && !instances->has_failed)
        refuse_endless(instances, instance);
    return instance;
}

// NULL if `Self` is still abstract.
static Instance *need_method(Instances *instances, const Type *bound, const Decl *method,
                             Instance *user, Span span) {
    Program *program = instances->program;
    const Type *own = bound_as(program, bound, method->parent);
    const Type *code = select_method(
        program, type_applied(program, TYPE_CODE, method, own->arguments, own->argument_count));
    return code ? need_instance(instances, code->decl, code->argument_count ? code : NULL, user,
                                span)
                : NULL;
}

typedef struct {
    Instances *instances;
    Instance *instance;
    Span span;
    Table dropped;
    Arena *scratch;
} Explorer;

static void need_destructors(Explorer *explorer, const Type *type) {
    Instances *instances = explorer->instances;
    Program *program = instances->program;
    if (!(type->flags & NEEDS_DROP) && !type_is_owning(type)) return;
    if (table_get(&explorer->dropped, table_key(type))) return;
    table_put(&explorer->dropped, explorer->scratch, table_key(type), explorer);
    Instance *destructor = table_get(&instances->destructors, table_key(type));
    if (!destructor && !type_is_abstract(type) &&
        type_implements(program, type, program->core.drop)) {
        destructor =
            need_method(instances, predicate_of(program, type, program->core.drop).bound,
                        program->core.drop->methods.items[0], explorer->instance, explorer->span);
        table_put(&instances->destructors, instances->arena, table_key(type), destructor);
    }
    if (destructor) VEC_PUSH(instances->arena, explorer->instance->calls, destructor);
    if (type->element) need_destructors(explorer, type->element);
    for (uint32_t i = 0; i < type->count; i++) need_destructors(explorer, type->parts[i]);
}

// A type of `std` gets only the methods that are called, so that a capability that is never used
// costs nothing.
static void fill_table(Instances *instances, MethodTable *table) {
    const DeclList *methods = &table->object->decl->classes.effective_methods;
    const Type *bound = type_bound_of_object(instances->program, table->object, table->self);
    bool is_eager = !program_is_whole(instances->program) || !table->self->decl ||
                    !table->self->decl->file->package->is_standard;
    for (uint32_t i = 0; i < methods->count; i++) {
        const Decl *method = methods->items[i];
        if (table->methods[i] || !class_dispatches(method) ||
            !(is_eager || table_get(&instances->dispatched, table_key(method))))
            continue;
        Instance *user = table->users.items[0];
        Instance *chosen = table->methods[i] =
            need_method(instances, bound, method, user, (Span){0});
        if (!chosen) continue;
        chosen->is_in_table = true;
        VEC_EACH(each, table->users) VEC_PUSH(instances->arena, (*each)->mentions, chosen);
    }
}

void need_dispatch(Instances *instances, const Type *object, const Decl *method, Instance *user) {
    method = find_named(&object->decl->classes.effective_methods, method->name);
    if (table_get(&instances->dispatched, table_key(method))) return;
    instances->has_failed |= instances->has_fixed_tables;
    table_put(&instances->dispatched, instances->arena, table_key(method), instances);
    VEC_PUSH(instances->arena, instances->dispatchers, user);
    for (uint32_t i = 0; i < instances->tables.count; i++)
        fill_table(instances, instances->tables.items[i]);
}

static const MethodTable *need_table(const Explorer *explorer, const Type *object,
                                     const Type *self) {
    Instances *instances = explorer->instances;
    Arena *arena = instances->arena;
    uint64_t key = table_key(type_bound_of_object(instances->program, object, self));
    MethodTable *table = table_get(&instances->tables_by_bound, key);
    uint32_t count = object->decl->classes.effective_methods.count;
    if (!table) {
        instances->has_failed |= instances->has_fixed_tables;
        table = NEW(arena, MethodTable);
        *table = (MethodTable){
            object, self, NEW_ARRAY(arena, Instance *, count), instances->tables.count, {0}};
        table_put(&instances->tables_by_bound, arena, key, table);
        VEC_PUSH(arena, instances->tables, table);
    }
    if (table->users.count && VEC_LAST(table->users) == explorer->instance) return table;
    VEC_PUSH(arena, table->users, explorer->instance);
    for (uint32_t i = 0; i < count; i++)
        if (table->methods[i]) VEC_PUSH(arena, explorer->instance->mentions, table->methods[i]);
    fill_table(instances, table);
    return table;
}

static void explore_statement(Explorer *explorer, Statement *statement) {
    const Body *body = explorer->instance->body;
    explorer->span = statement->span;
    if (statement->kind == STATEMENT_DYNAMIC && !explorer->instance->is_abstract)
        statement->table = need_table(explorer, mir_type(body, statement->target),
                                      mir_type(body, statement->a.id));
    for (uint32_t i = 0; statement->kind == STATEMENT_DROP && i < statement->drop->count; i++)
        need_destructors(explorer, mir_type(body, statement->drop->parts[i].place));
}

static void explore_value(Explorer *explorer, Value *value) {
    Instances *instances = explorer->instances;
    if (value->kind == VALUE_DESTRUCTOR) need_destructors(explorer, value->destroyed);
    if (value->kind != VALUE_PROCEDURE) return;
    Instance *instance = need_instance(instances, value->procedure, value->code, explorer->instance,
                                       explorer->instance->body->locals.items[0].span);
    instance->is_value |= !explorer->instance->is_abstract;
    value->instance = instance;
    VEC_PUSH(instances->arena, explorer->instance->mentions, instance);
}

// A body that hides a type cannot be lowered again, since other types are made of its closures.
static bool must_spare(const Instances *instances, const Instance *instance) {
    if (!instance->decl) return false;
    return instances->spares_bodies ||
           (instances->is_revisable &&
            instances->program->bodies.items[instance->decl->body - 1]->members.count);
}

// A body that is not generic has just this instance, which may therefore change it.
static Body *body_for(Instances *instances, const Instance *instance) {
    if (is_erased_call(instances->program, instance->decl, instance->code))
        return make_erased_call(instances, instance);
    const Body *body = instance->decl ? generic_body(instances, instance->decl) : instance->body;
    if (body && (instance->code || body->is_abstract)) return specialise(instances, instance, body);
    return body && must_spare(instances, instance) ? mir_duplicate(body, instances->arena)
                                                   : (Body *)body;
}

static void explore(Instances *instances, Instance *instance, Arena *scratch) {
    Body *body = body_for(instances, instance);
    instance->body = body;
    instances->has_failed |= !body && (!instance->decl || instance->decl->body);
    if (!body) return;
    link_calls(instances, instance, body);
    if ((instance->code || body->is_abstract) && !instance->is_abstract)
        mir_verify(instances->program, body);
    Explorer explorer = {instances, instance, .scratch = scratch};
    VEC_EACH(place, body->places) {
        if (place->kind == PLACE_STATIC) VEC_PUSH(instances->arena, instance->statics, place->decl);
    }
    // A payload's destructor is judged even if nothing runs it.
    if (instance->decl == instances->program->core.label)
        need_destructors(&explorer, instance->signature->parts[0]);
    VEC_EACH(value, body->values) explore_value(&explorer, value);
    VEC_EACH(block, body->blocks) {
        VEC_EACH(statement, *block) explore_statement(&explorer, statement);
    }
}

static void explore_new(Instances *instances) {
    Arena scratch = {0};
    while (instances->unexplored.count && !instances->has_failed &&
           !instances->program->types.endless)
        explore(instances, instances->unexplored.items[--instances->unexplored.count], &scratch);
    arena_free(&scratch);
}

void wake_instance(Instances *instances, Instance *instance) {
    if (instance->is_waiting) VEC_PUSH(instances->arena, instances->unexplored, instance);
    instance->is_waiting = false;
    explore_new(instances);
}

static const Type *own_code(Program *program, const Decl *decl) {
    const Generics *generics = decl->generics;
    return generics ? type_applied(program, TYPE_CODE, decl, generics->identity,
                                   generics->parameters.count)
                    : NULL;
}

const Instance *instances_find(const Instances *instances, const Decl *decl) {
    const Type *code = own_code(instances->program, decl);
    return table_get(&instances->by_code, code ? table_key(code) : table_key(decl));
}

Instance *instances_require(Instances *instances, const Decl *decl) {
    Instance *instance =
        need_instance(instances, decl, own_code(instances->program, decl), NULL, decl->span);
    wake_instance(instances, instance);
    return instance;
}

bool instances_renew(Instances *instances, Instance *instance) {
    instance->calls.count = instance->statics.count = 0;
    instance->calls_unknown = false;
    instances->has_fixed_tables = true;
    VEC_PUSH(instances->arena, instances->unexplored, instance);
    explore_new(instances);
    return !instances->has_failed && !instances->program->types.endless;
}

void instances_add_entry(Instances *instances, const Body *body) {
    instances->entry = add(instances, (Instance){.body = body});
    explore_new(instances);
}

const Instance *instances_destructor(const Instances *instances, const Type *type) {
    return table_get(&instances->destructors, table_key(type));
}

const char *instance_name(const Program *program, Arena *arena, const Instance *instance) {
    const Decl *decl = instance->decl;
    if (!decl) return "{entry}";
    if (decl->kind == DECL_INITIALISER)
        return arena_format(arena, "%s::{initialiser %u}", decl_path(program, arena, decl->parent),
                            decl->index);
    TextBuilder name = {.arena = arena};
    text_add(&name, decl_path(program, arena, decl));
    if (decl->kind == DECL_FIELD) text_add(&name, "::{default}");
    for (uint32_t i = 0; instance->code && i < instance->code->argument_count; i++)
        text_add_format(&name, "%s%s", i ? ", " : "<",
                        type_name(program, arena, instance->code->arguments[i]));
    if (instance->code) text_add(&name, ">");
    return text_finish(&name);
}
