// From a generic body to the body of one instance: its types are put in, its opaque types are
// revealed, and what depended on them is settled.
#include "mir/instantiation.h"

#include "base/fault.h"

#include <string.h>

typedef struct {
    Instances *instances;
    Program *program;
    Arena *arena;
    const Instance *instance;
    const Body *generic;
    Body *body;
    Arena scratch;
    Table done;
    bool has_failed;
} Specialiser;

static Diagnostic *refuse(Specialiser *specialiser, Code code, const char *problem,
                          const Type *type) {
    Program *program = specialiser->program;
    const Instance *instance = specialiser->instance;
    if (specialiser->has_failed) return NULL;
    specialiser->has_failed = true;
    const Instance *outermost = instance;
    while (outermost->user && instance_is_standard(outermost->user)) outermost = outermost->user;
    Span span =
        outermost->used_at.start ? outermost->used_at : specialiser->generic->locals.items[0].span;
    Diagnostic *error = diag_report(program->diagnostics, code, span, "in `%s`, `%s` %s",
                                    instance_name(program, specialiser->arena, instance),
                                    type_name(program, specialiser->arena, type), problem);
    if (instance->decl && !instance_is_standard(instance))
        diag_also(error, instance->decl->span, "declared here");
    return error;
}

static const Type *substitute(Specialiser *specialiser, const Type *type);

static void check_unions(Specialiser *specialiser, const Type *type, const Type *result) {
    if (type->kind == TYPE_UNION && (result->kind != TYPE_UNION || result->count != type->count))
        diag_help(refuse(specialiser, E_TYP_2201,
                         "no longer has one member for each that is written", type),
                  "members must differ, and a parameter among them cannot be a union: wrap one in "
                  "a record");
    for (uint32_t i = 0; i < type->count; i++)
        if (type->kind != TYPE_FUNCTION) substitute(specialiser, type->parts[i]);
}

static const Type *substitute(Specialiser *specialiser, const Type *type) {
    if (!(type->flags & IS_ABSTRACT)) return type;
    const Type *result = table_get(&specialiser->done, table_key(type));
    if (result) return result;
    const Type *code = specialiser->instance->code;
    result = type_substitute(specialiser->program, type, code ? code->arguments : NULL);
    result = type_reveal(specialiser->program, result, REVEAL_ALL);
    table_put(&specialiser->done, &specialiser->scratch, table_key(type), (void *)result);
    if (result->flags & HAS_ERROR)
        refuse(specialiser, E_TYP_9005, "is defined in terms of itself", type);
    if (result->flags & IS_TOO_LARGE)
        refuse(specialiser, result->depth > 32 ? E_TYP_9017 : E_CNF_0301,
               "is past the limit on the size of a type", type);
    check_unions(specialiser, type, result);
    return result;
}

// A union's members are sorted, so one may land in another position.
static uint32_t substitute_variant(Specialiser *specialiser, const Type *sum, uint32_t variant) {
    if (sum->kind != TYPE_UNION) return variant;
    return type_find_part(substitute(specialiser, sum),
                          substitute(specialiser, sum->parts[variant]));
}

static void substitute_place(Specialiser *specialiser, Place *place) {
    const Type *base = mir_type(specialiser->body, place->base);
    if (place->kind == PLACE_VARIANT)
        place->index = substitute_variant(specialiser, mir_type(specialiser->generic, place->base),
                                          (uint32_t)place->index);
    if (place->kind == PLACE_CLASS_FIELD && base->kind == TYPE_RECORD) {
        const Decl *field = table_get(&base->decl->parts_by_name, place->decl->name);
        place->kind = PLACE_FIELD;
        place->index = field->index;
    }
    place->type = substitute(specialiser, place->type);
}

static void substitute_value(Specialiser *specialiser, Value *value) {
    bool is_literal = value->kind == VALUE_DATA && type_is_abstract(value->type);
    value->type = substitute(specialiser, value->type);
    if (is_literal && value->type->word == WORD_F32) value->data.real = (float)value->data.real;
    if (value->kind == VALUE_DESTRUCTOR)
        value->destroyed = substitute(specialiser, value->destroyed);
    if (value->kind == VALUE_PROCEDURE && value->code)
        value->code = substitute(specialiser, value->code);
    if (value->kind == VALUE_MEASURE)
        *value = (Value){
            VALUE_DATA, value->type,
            .data.bits = type_measure(substitute(specialiser, value->measured), value->measure)};
}

static void substitute_call(Specialiser *specialiser, Statement *statement) {
    Call *call = arena_copy(specialiser->arena, statement->call,
                            sizeof(Call) + statement->call->count * sizeof(Operand));
    statement->call = call;
    call->signature = substitute(specialiser, call->signature);
    if (call->code) call->code = substitute(specialiser, call->code);
}

static void substitute_drop(const Specialiser *specialiser, Statement *statement) {
    const Drop *old = statement->drop;
    Drop *drop =
        arena_allocate(specialiser->arena, sizeof(Drop) + old->count * sizeof old->parts[0]);
    for (uint32_t i = 0; i < old->count; i++)
        if (mir_type(specialiser->body, old->parts[i].place)->flags & NEEDS_DROP)
            drop->parts[drop->count++] = old->parts[i];
    statement->drop = drop;
    if (!drop->count) *statement = (Statement){STATEMENT_NOTHING, .span = statement->span};
}

static void substitute_statement(Specialiser *specialiser, Statement *statement) {
    const Body *body = specialiser->body;
    StatementKind kind = statement->kind;
    if (kind == STATEMENT_CALL) substitute_call(specialiser, statement);
    if (kind == STATEMENT_DROP) substitute_drop(specialiser, statement);
    if (kind == STATEMENT_FINISH || kind == STATEMENT_IS_VARIANT) {
        PlaceId sum = kind == STATEMENT_FINISH ? statement->target : statement->a.id;
        statement->variant = substitute_variant(specialiser, mir_type(specialiser->generic, sum),
                                                statement->variant);
    }
    if (kind != STATEMENT_REINTERPRET && kind != STATEMENT_CAST && kind != STATEMENT_DYNAMIC)
        return;
    const Type *from = mir_operand_type(body, statement->a);
    if (from == mir_type(body, statement->target))
        *statement = (Statement){STATEMENT_USE, .span = statement->span,
                                 .target = statement->target, .a = statement->a};
    else if (kind == STATEMENT_DYNAMIC && from->kind == TYPE_DYNAMIC)
        refuse(specialiser, E_TYP_9012, "cannot become an object of another class", from);
}

static void prepend(Body *body, Arena *arena, Statement statement) {
    Block *entry = &body->blocks.items[0];
    VEC_PUSH(arena, *entry, statement);
    memmove(entry->items + 1, entry->items, (entry->count - 1) * sizeof(Statement));
    entry->items[0] = statement;
}

// An instance takes its arguments as any procedure of its signature does, so that it can be a
// function value or be put in a table. The local that the generic body had is set from the new one.
static void pass_as_usual(const Specialiser *specialiser, uint32_t index) {
    const Instance *instance = specialiser->instance;
    Body *body = specialiser->body;
    Arena *arena = specialiser->arena;
    Local old = body->locals.items[index + 1], fresh = old;
    fresh.is_alias =
        passes_by_address(specialiser->program, instance->decl, instance->signature, index);
    if (fresh.is_alias == old.is_alias) return;
    const Type *type = instance->signature->parts[index];
    if (fresh.is_alias) type = type_pointer(specialiser->program, type, POINTER_VALID, PLAIN);
    old.name = 0;
    fresh.place = mir_add_local(body, arena, type, fresh);
    VEC_LAST(body->locals) = old;
    body->locals.items[index + 1] = fresh;
    body->places.items[old.place].index = body->locals.count - 1;
    body->places.items[fresh.place].index = index + 1;
    PlaceId source = fresh.place;
    if (fresh.is_alias)
        source = mir_add_place(body, arena,
                               (Place){PLACE_DEREFERENCE, source, type->element, .index = 0});
    prepend(body, arena,
            (Statement){fresh.is_alias ? STATEMENT_USE : STATEMENT_ADDRESS, .span = old.span,
                        .target = old.place, .a = mir_copy(source)});
}

#define DUPLICATE(arena, vec) \
    ((vec).items = arena_copy(arena, (vec).items, sizeof *(vec).items * (vec).count))

Body *specialise(Instances *instances, const Instance *instance, const Body *generic) {
    Arena *arena = instances->arena;
    Body *body = arena_copy(arena, generic, sizeof(Body));
    Specialiser specialiser = {instances, instances->program, arena, instance,
                               generic,   .body = body};
    DUPLICATE(arena, body->locals);
    DUPLICATE(arena, body->places);
    DUPLICATE(arena, body->values);
    DUPLICATE(arena, body->blocks);
    VEC_EACH(place, body->places) substitute_place(&specialiser, place);
    VEC_EACH(value, body->values) substitute_value(&specialiser, value);
    VEC_EACH(block, body->blocks) {
        DUPLICATE(arena, *block);
        VEC_EACH(statement, *block) substitute_statement(&specialiser, statement);
    }
    for (uint32_t i = 0; i < body->parameter_count && !specialiser.has_failed; i++)
        pass_as_usual(&specialiser, i);
    arena_free(&specialiser.scratch);
    return specialiser.has_failed ? NULL : body;
}
