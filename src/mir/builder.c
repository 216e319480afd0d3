// Emitting statements, and making the places, temporaries and constants that they speak of.
#include "mir/builder.h"

#include "sema/generics.h"

void builder_init(Builder *builder, Program *program, Arena *arena, const Decl *decl,
                  const Type *result) {
    *builder = (Builder){program, &program->types, arena, .body = NEW(arena, Body)};
    builder->body->decl = decl;
    builder->language = decl ? decl->file->language : CURSIVE_1;
    const Decl *origin = decl ? decl : program_start(program);
    builder->span = (origin ? origin : program->exports.items[0])->span;
    new_block(builder);
    mir_add_place(builder->body, arena, (Place){.type = program->types.unit});
    mir_add_local(builder->body, arena, result,
                  (Local){.span = builder->span, .is_writable = true});
    builder->lifetimes.statement = open_scope(builder);
    if (result->flags & NEEDS_DROP)
        schedule(builder, builder->scope, (Cleanup){CLEANUP_RESULT, .place = RESULT_PLACE});
}

BlockId new_block(Builder *builder) {
    VEC_PUSH(builder->arena, builder->body->blocks, (Block){0});
    return builder->body->blocks.count - 1;
}

void emit(Builder *builder, Statement statement) {
    if (!statement.span.start) statement.span = builder->span;
    statement.is_implicit = builder->is_implicit || statement.kind == STATEMENT_GOTO;
    statement.defer_copy = builder->defer_copy;
    VEC_PUSH(builder->arena, builder->body->blocks.items[builder->block], statement);
}

void emit_checked(Builder *builder, Statement statement) {
    statement.unwind = panic_target(builder);
    emit(builder, statement);
}

void terminate(Builder *builder, Statement terminator) {
    emit(builder, terminator);
    builder->block = new_block(builder);
}

void jump_to(Builder *builder, BlockId target) {
    terminate(builder, (Statement){STATEMENT_GOTO, .next = {target}});
}

void continue_in(Builder *builder, BlockId target) {
    emit(builder, (Statement){STATEMENT_GOTO, .next = {target}});
    builder->block = target;
}

void branch_unless(Builder *builder, Operand condition, BlockId otherwise) {
    BlockId then = new_block(builder);
    emit(builder, (Statement){STATEMENT_BRANCH, .a = condition, .next = {then, otherwise}});
    builder->block = then;
}

void store(Builder *builder, PlaceId target, Operand value) {
    emit(builder, (Statement){STATEMENT_USE, .target = target, .a = value});
}

void finish(Builder *builder, PlaceId target, uint32_t variant) {
    emit(builder, (Statement){STATEMENT_FINISH, .target = target, .variant = variant});
}

Operand compute(Builder *builder, const Type *type, Statement statement) {
    statement.target = new_temporary(builder, type);
    emit(builder, statement);
    return mir_copy(statement.target);
}

Operand compare(Builder *builder, Operator operator, Operand a, Operand b) {
    return compute(builder, builder->types->boolean,
                   (Statement){STATEMENT_BINARY, operator, .a = a, .b = b});
}

Operand is_variant(Builder *builder, PlaceId sum, uint32_t variant) {
    return compute(builder, builder->types->boolean,
                   (Statement){STATEMENT_IS_VARIANT, .a = mir_copy(sum), .variant = variant});
}

Operand address_of(Builder *builder, PlaceId place, Permission permission) {
    return compute(
        builder, type_pointer(builder->program, type_at(builder, place), POINTER_VALID, permission),
        (Statement){STATEMENT_ADDRESS, .a = mir_copy(place)});
}

Call *new_call(Builder *builder, const Decl *procedure, const Type *signature) {
    Call *call = arena_allocate(builder->arena, sizeof(Call) + signature->count * sizeof(Operand));
    call->procedure = procedure;
    call->signature = signature;
    call->count = signature->count;
    return call;
}

void call_procedure(Builder *builder, PlaceId target, const Decl *procedure,
                    const Operand *arguments) {
    const Type *signature =
        procedure->kind == DECL_PROCEDURE
            ? procedure->type
            : type_function(builder->program, NULL, NULL, 0, builder->types->unit);
    Call *call = new_call(builder, procedure, signature);
    for (uint32_t i = 0; arguments && i < call->count; i++) call->arguments[i] = arguments[i];
    emit_checked(builder, (Statement){STATEMENT_CALL, .target = target, .call = call});
}

Operand integer(Builder *builder, const Type *type, Uint128 bits) {
    return mir_add_value(builder->body, builder->arena,
                         (Value){VALUE_DATA, type, .data.bits = bits});
}

Operand measure(Builder *builder, const Type *result, const Type *type, Measure what) {
    if (!(type->flags & IS_ABSTRACT)) return integer(builder, result, type_measure(type, what));
    return mir_add_value(builder->body, builder->arena,
                         (Value){VALUE_MEASURE, result, .measured = type, .measure = what});
}

Operand text_value(Builder *builder, const Type *type, Text text) {
    return mir_add_value(builder->body, builder->arena,
                         (Value){VALUE_DATA, type, .data.text = text});
}

Operand consume(const Builder *builder, PlaceId temporary) {
    bool owns = type_at(builder, temporary)->flags & NEEDS_DROP;
    return (Operand){owns ? OPERAND_MOVE : OPERAND_COPY, temporary};
}

PlaceId new_temporary(Builder *builder, const Type *type) {
    return mir_add_local(builder->body, builder->arena, type,
                         (Local){.span = builder->span, .is_writable = true});
}

PlaceId project(Builder *builder, Place place) {
    uint64_t key = hash_mix(hash_mix(place.kind, (uint64_t)place.base << 8), place.index) | 1;
    // Colliding keys probe onward.
    for (;; key += 2) {
        const PlaceId *known = table_get(&builder->projections, key);
        if (!known) break;
        const Place *other = mir_place(builder->body, *known);
        if (other->kind == place.kind && other->base == place.base && other->index == place.index)
            return *known;
    }
    PlaceId id = mir_add_place(builder->body, builder->arena, place);
    table_put(&builder->projections, builder->arena, key,
              arena_copy(builder->arena, &id, sizeof id));
    return id;
}

// As the checker saw it, which knew what the body's `where` says of associated types.
static const Type *part_of(const Builder *builder, const Type *whole, uint32_t index) {
    const Type *part = whole->parts[index];
    if (!(part->flags & HAS_ASSOCIATED)) return part;
    return type_normalise(builder->program, builder->body->decl->generics, NULL, part);
}

PlaceId field_of(Builder *builder, PlaceId base, uint32_t index) {
    const Type *type = type_at(builder, base);
    if (type->kind == TYPE_ARRAY)
        return project(builder, (Place){PLACE_ELEMENT, base, type->element, .index = index});
    return project(builder,
                   (Place){PLACE_FIELD, base, part_of(builder, type, index), .index = index});
}

PlaceId payload_of(Builder *builder, PlaceId sum, uint32_t variant) {
    return project(builder,
                   (Place){PLACE_VARIANT, sum, part_of(builder, type_at(builder, sum), variant),
                           .index = variant});
}

PlaceId element_of(Builder *builder, PlaceId base, PlaceId index) {
    return project(builder,
                   (Place){PLACE_INDEX, base, type_at(builder, base)->element, .index = index});
}

PlaceId pointee_of(Builder *builder, PlaceId pointer) {
    return project(builder, (Place){PLACE_DEREFERENCE, pointer, type_at(builder, pointer)->element,
                                    .index = 0});
}

PlaceId static_place(Builder *builder, const Decl *decl) {
    return project(builder, (Place){PLACE_STATIC, 0, decl->type, .decl = decl});
}

PlaceId in_place(Builder *builder, Operand operand) {
    if (mir_is_place(operand)) return operand.id;
    return compute(builder, mir_operand_type(builder->body, operand),
                   (Statement){STATEMENT_USE, .a = operand})
        .id;
}
