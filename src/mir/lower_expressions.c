// Lowering expressions to places, to operands, and into a destination. A value is built where it
// will live whenever that cannot be observed, so large aggregates are seldom copied.
#include "mir/builder.h"

#include "base/fault.h"
#include "sema/generics.h"

bool is_simple(const Expr *expr) {
    while (expr->kind == EXPR_FIELD || expr->kind == EXPR_DEREFERENCE)
        expr = expr->kind == EXPR_FIELD ? expr->field.base : expr->operand;
    return expr->kind == EXPR_LOCAL || expr->kind == EXPR_STATIC ||
           (expr->kind >= EXPR_INTEGER && expr->kind <= EXPR_MEASURE);
}

// These store their value before their own scopes end, and a panic then must drop it.
static bool stores_before_cleanup(const Expr *expr) {
    return (expr->kind >= EXPR_IF && expr->kind <= EXPR_BLOCK) || expr->kind == EXPR_ALLOCATE;
}

static void lower_with_cleanup(Builder *builder, const Expr *expr, PlaceId local, Scope *scope,
                               bool may_extend) {
    Scope *extension = may_extend ? builder->lifetimes.extension : NULL;
    bool needs_drop = type_at(builder, local)->flags & NEEDS_DROP,
         first = stores_before_cleanup(expr);
    if (!first) lower_into(builder, expr, local);
    Cleanup drop = {CLEANUP_DROP, extension ? ENDING_EARLY : ENDING_SURE, local,
                    .span = expr->span};
    if (needs_drop) schedule(builder, scope, drop);
    drop.ending = ENDING_LATE;
    if (needs_drop && extension) schedule(builder, extension, drop);
    if (first) lower_into(builder, expr, local);
}

void lower_owned(Builder *builder, const Expr *expr, PlaceId local, Scope *scope) {
    lower_with_cleanup(builder, expr, local, scope, false);
}

static PlaceId lower_to_temporary(Builder *builder, const Expr *expr, bool is_borrowed) {
    PlaceId temporary = new_temporary(builder, expr->type);
    Local *local = &builder->body->locals.items[mir_place(builder->body, temporary)->index];
    Lifetimes lifetimes = builder->lifetimes;
    local->span = expr->span;
    local->is_lasting = is_borrowed && lifetimes.extension && lifetimes.is_lasting &&
                        !(expr->type->flags & NEEDS_DROP);
    if (!local->is_lasting && (is_borrowed || !type_is_small(builder->program, expr->type)))
        begin_storage(
            builder, is_borrowed && lifetimes.extension ? lifetimes.extension : lifetimes.statement,
            temporary);
    lower_with_cleanup(builder, expr, temporary, builder->scope, is_borrowed);
    return temporary;
}

static bool lower_constant(Builder *builder, const Expr *expr, Operand *operand) {
    Value value = {VALUE_DATA, expr->type, .data = {0}};
    if (expr->kind == EXPR_MEASURE) {
        *operand = measure(builder, expr->type, expr->measure.type, expr->measure.what);
        return true;
    }
    if (expr->kind == EXPR_PROCEDURE)
        value = (Value){VALUE_PROCEDURE, expr->type, .procedure = expr->decl,
                        .code = expr->procedure.code};
    else if (expr->kind < EXPR_INTEGER || expr->kind > EXPR_TEXT)
        return false;
    else
        constant_evaluate(expr, &value.data);
    *operand = mir_add_value(builder->body, builder->arena, value);
    return true;
}

// A parameter or a `let` that is held in a local of its own never changes.
static bool is_fixed(const Builder *builder, const Expr *expr) {
    if (expr->kind != EXPR_LOCAL || expr->binding->is_alias || expr->binding->static_decl)
        return false;
    const Place *place = mir_place(builder->body, builder->bindings[expr->binding->index]);
    return place->kind == PLACE_LOCAL && !builder->body->locals.items[place->index].is_writable &&
           type_is_scalar(expr->type);
}

Operand lower_operand(Builder *builder, const Expr *expr) {
    Operand operand;
    if (lower_constant(builder, expr, &operand)) return operand;
    return consume(builder, lower_to_temporary(builder, expr, false));
}

Operand lower_operand_now(Builder *builder, const Expr *expr) {
    return expr_is_place(expr) ? mir_copy(lower_place(builder, expr))
                               : lower_operand(builder, expr);
}

// A place must go on meaning the same memory, so it is reached from a copy of any reference that
// could change. What an owning pointer leads to is a part of its holder, and a copy would hide
// that.
static PlaceId lower_reference(Builder *builder, const Expr *expr) {
    return is_fixed(builder, expr) || type_is_owning(expr->type)
               ? lower_place(builder, expr)
               : in_place(builder, lower_operand(builder, expr));
}

static PlaceId lower_items(Builder *builder, const Expr *expr) {
    return expr->type->kind == TYPE_SLICE ? lower_reference(builder, expr)
                                          : lower_place(builder, expr);
}

Operand lower_length(Builder *builder, PlaceId items) {
    const Type *type = type_at(builder, items);
    if (type->kind == TYPE_ARRAY)
        return measure(builder, builder->types->usize, type_array_length(builder->program, type),
                       MEASURE_LENGTH);
    return compute(builder, builder->types->usize,
                   (Statement){STATEMENT_LENGTH, .a = mir_copy(items)});
}

static PlaceId lower_element(Builder *builder, const Expr *expr) {
    PlaceId base = lower_items(builder, expr->binary.left);
    const Type *type = type_at(builder, base);
    const Expr *index = expr->binary.right;
    Constant known;
    if (type->kind == TYPE_ARRAY && (index->kind == EXPR_INTEGER || index->kind == EXPR_STATIC) &&
        constant_evaluate(index, &known) && known.bits < type->length)
        return project(builder,
                       (Place){PLACE_ELEMENT, base, type->element, .index = (uint64_t)known.bits});
    PlaceId position = lower_reference(builder, index);
    if (!type_is_owning(type))
        emit_checked(builder,
                     (Statement){STATEMENT_CHECK_INDEX, .span = expr->span, .a = mir_copy(position),
                                 .b = lower_length(builder, base)});
    return element_of(builder, base, position);
}

static PlaceId lower_field(Builder *builder, const Expr *expr) {
    PlaceId base = lower_place(builder, expr->field.base);
    if (!type_is_abstract(type_at(builder, base)))
        return field_of(builder, base, expr->field.index);
    return project(builder, (Place){PLACE_CLASS_FIELD, base, expr->type, .decl = expr->field.decl});
}

static void adopt(Builder *builder, PlaceId region, Operand memory, const Type *type) {
    const Decl *procedure = builder->program->core.region_adopt;
    Value destructor = {VALUE_DESTRUCTOR, procedure->type->parts[2], .destroyed = type};
    Operand arguments[] = {address_of(builder, region, CONST), memory,
                           mir_add_value(builder->body, builder->arena, destructor)};
    call_procedure(builder, 0, procedure, arguments);
}

// A value with a destructor is made first, so that the region never holds one that is half made.
PlaceId lower_allocation(Builder *builder, const Expr *expr) {
    const Decl *allocate = builder->program->core.region_allocate;
    const Type *type = expr->type;
    PlaceId region = lower_place(builder, expr->binary.left);
    bool needs_drop = type->flags & NEEDS_DROP;
    Operand value = needs_drop ? lower_operand(builder, expr->binary.right) : (Operand){0};
    Operand arguments[] = {address_of(builder, region, CONST),
                           measure(builder, builder->types->usize, type, MEASURE_SIZE),
                           measure(builder, builder->types->usize, type, MEASURE_ALIGN)};
    PlaceId memory = new_temporary(builder, allocate->type->element);
    call_procedure(builder, memory, allocate, arguments);
    Operand pointer =
        compute(builder, type_pointer(builder->program, type, POINTER_VALID, PLAIN),
                (Statement){STATEMENT_CLAIM, .a = mir_copy(region), .b = mir_copy(memory)});
    PlaceId place = pointee_of(builder, pointer.id);
    if (needs_drop)
        store(builder, place, value);
    else
        lower_into(builder, expr->binary.right, place);
    if (needs_drop) adopt(builder, region, mir_copy(memory), type);
    return place;
}

static PlaceId lower_view_of_place(Builder *builder, const Expr *expr) {
    PlaceId source = lower_place(builder, expr->operand), view = new_temporary(builder, expr->type);
    begin_storage(builder,
                  builder->lifetimes.extension ? builder->lifetimes.extension
                                               : builder->lifetimes.statement,
                  view);
    convert_in_place(builder, view, source);
    return view;
}

PlaceId lower_place(Builder *builder, const Expr *expr) {
    if (expr->kind == EXPR_LOCAL) return builder->bindings[expr->binding->index];
    if (expr->kind == EXPR_STATIC) return static_place(builder, expr->decl);
    if (expr->kind == EXPR_FIELD) return lower_field(builder, expr);
    if (expr->kind == EXPR_ELEMENT) return lower_element(builder, expr);
    if (expr->kind == EXPR_DEREFERENCE)
        return pointee_of(builder, lower_reference(builder, expr->operand));
    if (expr->kind == EXPR_ALLOCATE) return lower_allocation(builder, expr);
    if (expr->kind == EXPR_CONVERT_IN_PLACE) return lower_view_of_place(builder, expr);
    return lower_to_temporary(builder, expr, true);
}

static void check_range(Builder *builder, Operator operator, Operand a, Operand b) {
    emit_checked(builder,
                 (Statement){STATEMENT_CHECK_RANGE, .a = compare(builder, operator, a, b)});
}

static void lower_subslice(Builder *builder, const Expr *expr, PlaceId target) {
    const Type *usize = builder->types->usize;
    PlaceId base = lower_items(builder, expr->subslice.base);
    Operand low = expr->subslice.low ? lower_operand(builder, expr->subslice.low)
                                     : integer(builder, usize, 0);
    // A `Vec` starts with the pointer to its elements, and their number.
    bool is_vec = type_at(builder, base)->kind == TYPE_RECORD;
    if (is_vec || type_is_owning(type_at(builder, base))) {
        Operand end = is_vec ? mir_copy(field_of(builder, base, 1))
                             : lower_operand(builder, expr->subslice.high);
        emit(builder, (Statement){STATEMENT_SLICE, .target = target, .b = low, .c = end,
                                  .a = mir_copy(is_vec ? field_of(builder, base, 0) : base)});
        return;
    }
    Operand length = lower_length(builder, base);
    Operand high = expr->subslice.high ? lower_operand(builder, expr->subslice.high) : length;
    bool inclusive = expr->token == TOKEN_DOT_DOT_EQUAL;
    if (expr->subslice.high)
        check_range(builder, inclusive ? OPERATOR_LESS : OPERATOR_LESS_EQUAL, high, length);
    if (inclusive)
        high = compute(builder, usize,
                       (Statement){STATEMENT_BINARY, OPERATOR_ADD_EXACT, .a = high,
                                   .b = integer(builder, usize, 1)});
    if (expr->subslice.low) check_range(builder, OPERATOR_LESS_EQUAL, low, high);
    emit(builder,
         (Statement){STATEMENT_SLICE, .target = target, .a = mir_copy(base), .b = low, .c = high});
}

// A part with something to drop waits in a temporary until all are made, in case one panics.
static void lower_aggregate(Builder *builder, const Expr *expr, PlaceId target) {
    uint32_t count = expr->aggregate.count;
    bool is_sum = type_is_sum(expr->type);
    PlaceId whole = is_sum && count ? payload_of(builder, target, expr->aggregate.variant) : target;
    Operand *waiting = NEW_ARRAY(builder->arena, Operand, count);
    // A capture has the span of its use, in a body that is not running yet.
    bool was_implicit = builder->is_implicit;
    builder->is_implicit |= expr->type->decl && expr->type->decl == builder->program->core.closure;
    for (uint32_t i = 0; i < count; i++) {
        const Initialiser *part = &expr->aggregate.values[i];
        if (part->value->type->flags & NEEDS_DROP)
            waiting[i] = lower_operand(builder, part->value);
        else
            lower_into(builder, part->value, field_of(builder, whole, part->part));
    }
    for (uint32_t i = 0; i < count; i++)
        if (waiting[i].kind)
            store(builder, field_of(builder, whole, expr->aggregate.values[i].part), waiting[i]);
    if (target) finish(builder, target, is_sum ? expr->aggregate.variant : 0);
    builder->is_implicit = was_implicit;
}

static void lower_replace(Builder *builder, const Expr *expr, PlaceId target) {
    PlaceId place = lower_place(builder, expr->binary.left);
    Operand value = lower_operand(builder, expr->binary.right);
    if (target && expr->type == expr->binary.left->type) store(builder, target, mir_copy(place));
    emit(builder, (Statement){STATEMENT_USE, .is_update = true, .target = place, .a = value});
}

static void lower_discard(Builder *builder, const Expr *expr) {
    PlaceId value = lower_to_temporary(builder, expr->operand, false);
    if (expr->token == TOKEN_MOVE) forget(builder, value);
}

static void lower_simple(Builder *builder, StatementKind kind, PlaceId target, Operand a) {
    emit(builder, (Statement){kind, .target = target, .a = a});
}

static void lower_kind(Builder *builder, const Expr *expr, PlaceId target) {
    switch (expr->kind) {
    case EXPR_LOCAL:
    case EXPR_STATIC:
    case EXPR_FIELD:
    case EXPR_ELEMENT:
    case EXPR_DEREFERENCE:
    case EXPR_INTEGER:
    case EXPR_FLOAT:
    case EXPR_TEXT:
    case EXPR_MEASURE:
    case EXPR_PROCEDURE: store(builder, target, lower_operand_now(builder, expr)); break;
    case EXPR_MOVE:
        store(builder, target, (Operand){OPERAND_MOVE, lower_place(builder, expr->operand)});
        break;
    case EXPR_ADDRESS:
        lower_simple(builder, STATEMENT_ADDRESS, target,
                     mir_copy(lower_place(builder, expr->operand)));
        break;
    case EXPR_DYNAMIC:
        lower_simple(builder, STATEMENT_DYNAMIC, target,
                     mir_copy(lower_place(builder, expr->operand)));
        break;
    case EXPR_LENGTH:
        lower_simple(builder, STATEMENT_LENGTH, target,
                     mir_copy(lower_place(builder, expr->operand)));
        break;
    case EXPR_REPEAT:
        lower_simple(builder, STATEMENT_REPEAT, target, lower_operand(builder, expr->operand));
        break;
    case EXPR_TRANSMUTE:
        lower_simple(builder, STATEMENT_TRANSMUTE, target, lower_operand(builder, expr->operand));
        break;
    case EXPR_PANIC:
        emit_checked(builder, (Statement){STATEMENT_PANIC,
                                          .a = expr->operand ? lower_operand(builder, expr->operand)
                                                             : (Operand){0}});
        break;
    case EXPR_ALLOCATE: lower_into(builder, expr->binary.right, target); break;
    case EXPR_SUBSLICE: lower_subslice(builder, expr, target); break;
    case EXPR_AGGREGATE: lower_aggregate(builder, expr, target); break;
    case EXPR_UNARY: lower_unary(builder, expr, target); break;
    case EXPR_BINARY: lower_binary(builder, expr, target); break;
    case EXPR_CAST: lower_cast(builder, expr, target); break;
    case EXPR_CONVERT: lower_conversion(builder, expr, target); break;
    case EXPR_CALL: lower_call(builder, expr, target); break;
    case EXPR_REPLACE: lower_replace(builder, expr, target); break;
    case EXPR_TRY: lower_try(builder, expr, target); break;
    case EXPR_DISCARD: lower_discard(builder, expr); break;
    case EXPR_IF: lower_if(builder, expr, target); break;
    case EXPR_MATCH: lower_match(builder, expr, target); break;
    case EXPR_LOOP: lower_loop(builder, expr, target); break;
    case EXPR_REVEAL: lower_reveal(builder, expr, target); break;
    case EXPR_CATCH: lower_catch(builder, expr, target); break;
    case EXPR_PARALLEL: lower_parallel(builder, expr, target); break;
    case EXPR_BLOCK: lower_block(builder, expr, target); break;
    case EXPR_ASSIGN: lower_assignment(builder, expr); break;
    case EXPR_JUMP: lower_jump(builder, expr); break;
    // A block lowers these two itself, and `lower_place` the third.
    case EXPR_LET:
    case EXPR_DEFER:
    case EXPR_CONVERT_IN_PLACE:
    case EXPR_LENT_PARTS:
    case EXPR_ERROR: UNREACHABLE();
    }
}

// Whether the expression is evaluated for what it does, and can go without a destination.
static bool is_action(const Expr *expr) {
    return expr->kind >= EXPR_CALL || expr->kind == EXPR_AGGREGATE;
}

void lower_into(Builder *builder, const Expr *expr, PlaceId target) {
    Span span = builder->span;
    builder->span = expr->span;
    bool diverges = expr->type->kind == TYPE_NEVER;
    if (!diverges && !type_is_unit(expr->type)) {
        lower_kind(builder, expr, target);
    } else {
        lower_kind(builder, expr, is_action(expr) ? 0 : new_temporary(builder, expr->type));
        if (diverges)
            terminate(builder, (Statement){.kind = STATEMENT_UNREACHABLE});
        else if (target)
            finish(builder, target, 0);
    }
    builder->span = span;
}
