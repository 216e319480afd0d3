// Blocks, branches, loops and jumps, and the two kinds of whole body.
#include "mir/builder.h"

void lower_tail(Builder *builder, const Expr *expr, PlaceId target) {
    Lifetimes lifetimes = builder->lifetimes;
    if (!lifetimes.extension && (expr->type->flags & HOLDS_REFERENCE) && target != RESULT_PLACE)
        builder->lifetimes = (Lifetimes){lifetimes.statement, .extension = lifetimes.statement};
    Scope *scope = open_scope(builder);
    lower_into(builder, expr, target);
    close_scope(builder, scope, expr->span);
    builder->lifetimes = lifetimes;
}

void lower_statement(Builder *builder, const Expr *expr) {
    Scope *block = builder->scope;
    if (expr->kind == EXPR_DEFER) {
        schedule(builder, block, (Cleanup){CLEANUP_DEFER, .deferred = expr->operand});
        return;
    }
    Lifetimes outer = builder->lifetimes;
    Span span = builder->span;
    builder->span = expr->span;
    Scope *scope = open_scope(builder);
    builder->lifetimes = (Lifetimes){.statement = scope};
    if (expr->kind == EXPR_LET)
        lower_let(builder, expr, block);
    else
        lower_into(builder, expr, 0);
    close_scope(builder, scope, expr->span);
    builder->lifetimes = outer;
    builder->span = span;
}

void lower_block(Builder *builder, const Expr *expr, PlaceId target) {
    Scope *scope = open_scope(builder);
    scope->span = expr->span;
    for (uint32_t i = 0; i < expr->block.count; i++)
        lower_statement(builder, expr->block.statements[i]);
    if (expr->block.tail) lower_tail(builder, expr->block.tail, target);
    close_scope(builder, scope, expr->span);
}

// The value is the catch's own until nothing more can unwind to it.
void lower_catch(Builder *builder, const Expr *expr, PlaceId target) {
    BlockId landing = new_block(builder), end = new_block(builder);
    bool is_held = target && (expr->type->flags & NEEDS_DROP);
    PlaceId value = is_held ? new_temporary(builder, expr->type) : target;
    Scope *scope = open_scope(builder);
    schedule(builder, scope,
             (Cleanup){CLEANUP_CATCH, .landing = landing, .deferred = expr->branch.condition});
    builder->catch_depth++;
    if (is_held) schedule_drop(builder, scope, value);
    lower_tail(builder, expr->branch.then, value);
    if (is_held) store(builder, target, consume(builder, value));
    builder->catch_depth--;
    close_scope(builder, scope, expr->span);
    continue_in(builder, end);
    builder->block = landing;
    lower_tail(builder, expr->branch.otherwise, target);
    continue_in(builder, end);
}

// Nothing that the block makes outlasts it, and a panic in it ends the process. So all that it does
// lies between its two calls.
void lower_reveal(Builder *builder, const Expr *expr, PlaceId target) {
    Body *body = builder->body;
    Lifetimes outer = builder->lifetimes;
    uint32_t first = body->locals.count;
    uint16_t depth = ++builder->reveal_depth;
    lower_into(builder, expr->binary.left, 0);
    Scope *scope = open_scope(builder);
    builder->lifetimes = (Lifetimes){.statement = scope};
    lower_into(builder, expr->binary.right, target);
    close_scope(builder, scope, expr->span);
    call_procedure(builder, 0, builder->program->core.reveal_leave, NULL);
    builder->lifetimes = outer;
    builder->reveal_depth--;
    for (uint32_t i = first; i < body->locals.count; i++)
        if (!body->locals.items[i].reveal_depth) body->locals.items[i].reveal_depth = depth;
}

void lower_if(Builder *builder, const Expr *expr, PlaceId target) {
    BlockId otherwise = new_block(builder),
            end = expr->branch.otherwise ? new_block(builder) : otherwise;
    lower_condition(builder, expr->branch.condition, otherwise);
    lower_tail(builder, expr->branch.then, target);
    continue_in(builder, end);
    if (!expr->branch.otherwise) return;
    builder->block = otherwise;
    lower_tail(builder, expr->branch.otherwise, target);
    continue_in(builder, end);
}

// The count of a loop over a range or over elements.
typedef struct {
    PlaceId index;
    Operand end;
    bool inclusive;
    PlaceId taken; // The next element, if the loop takes them.
} Counter;

static void increment(Builder *builder, PlaceId index) {
    emit(builder,
         (Statement){STATEMENT_BINARY, OPERATOR_ADD_EXACT, .target = index, .a = mir_copy(index),
                     .b = integer(builder, type_at(builder, index), 1)});
}

// Steps past an element, which whoever gets it now owns.
static PlaceId take_element(Builder *builder, PlaceId element) {
    PlaceId value = new_temporary(builder, type_at(builder, element));
    store(builder, value, mir_copy(element));
    increment(builder, (PlaceId)mir_place(builder->body, element)->index);
    return value;
}

void lower_drop_of_rest(Builder *builder, PlaceId element) {
    Place place = *mir_place(builder->body, element);
    BlockId head = new_block(builder), end = new_block(builder);
    continue_in(builder, head);
    branch_unless(builder,
                  compare(builder, OPERATOR_LESS, mir_copy((PlaceId)place.index),
                          lower_length(builder, place.base)),
                  end);
    emit_checked(builder, (Statement){STATEMENT_DROP, .target = take_element(builder, element)});
    emit(builder, (Statement){STATEMENT_GOTO, .next = {head}});
    builder->block = end;
}

static Counter start_taking(Builder *builder, const Expr *array) {
    PlaceId items = new_temporary(builder, array->type);
    store(builder, items, lower_operand(builder, array));
    PlaceId index = in_place(builder, integer(builder, builder->types->usize, 0));
    PlaceId next = element_of(builder, items, index);
    if (array->type->flags & NEEDS_DROP)
        schedule(builder, builder->scope, (Cleanup){CLEANUP_REST, .place = next});
    return (Counter){index, lower_length(builder, items), .taken = next};
}

static Counter start_counter(Builder *builder, const Expr *expr) {
    const Binding *item = expr->loop.item;
    if (expr->loop.kind == LOOP_TAKING) return start_taking(builder, expr->loop.head);
    if (expr->loop.kind == LOOP_RANGE) {
        PlaceId index = builder->bindings[item->index] = new_temporary(builder, item->type);
        lower_into(builder, expr->loop.head, index);
        return (Counter){index, lower_operand(builder, expr->loop.end),
                         .inclusive = expr->token == TOKEN_DOT_DOT_EQUAL};
    }
    const Type *usize = builder->types->usize;
    PlaceId source = lower_place(builder, expr->loop.head);
    Counter counter = {in_place(builder, integer(builder, usize, 0)), lower_length(builder, source),
                       .inclusive = false};
    Operand items =
        compute(builder, type_slice(builder->program, item->type),
                (Statement){STATEMENT_SLICE, .span = expr->loop.head->span, .a = mir_copy(source),
                            .b = integer(builder, usize, 0), .c = counter.end});
    builder->bindings[item->index] = element_of(builder, items.id, counter.index);
    return counter;
}

// An inclusive range stops before the step, so it can end at the greatest value of its type.
static void step_counter(Builder *builder, Counter counter, BlockId exit) {
    Operand index = mir_copy(counter.index);
    if (counter.inclusive)
        branch_unless(builder, compare(builder, OPERATOR_LESS, index, counter.end), exit);
    if (!counter.taken) increment(builder, counter.index);
}

// The condition's temporaries end each time round, on both of its ways out.
static void lower_loop_condition(Builder *builder, const Expr *condition, BlockId exit) {
    BlockId failed = new_block(builder);
    Scope *scope = builder->lifetimes.statement = open_scope(builder);
    lower_condition(builder, condition, failed);
    BlockId passed = builder->block;
    builder->block = failed;
    leave_scopes(builder, scope);
    emit(builder, (Statement){STATEMENT_GOTO, .next = {exit}});
    builder->block = passed;
    close_scope(builder, scope, condition->span);
}

void lower_loop(Builder *builder, const Expr *expr, PlaceId target) {
    Lifetimes lifetimes = builder->lifetimes;
    bool counts = expr->loop.kind != LOOP_PLAIN;
    Counter counter = counts ? start_counter(builder, expr) : (Counter){0};
    BlockId head = new_block(builder);
    LoopTarget loop = {builder->loop, expr, new_block(builder), new_block(builder), target, NULL};
    if (counter.inclusive)
        branch_unless(builder,
                      compare(builder, OPERATOR_LESS_EQUAL, mir_copy(counter.index), counter.end),
                      loop.exit);
    continue_in(builder, head);
    builder->lifetimes.extension = NULL;
    if (counts && !counter.inclusive)
        branch_unless(builder,
                      compare(builder, OPERATOR_LESS, mir_copy(counter.index), counter.end),
                      loop.exit);
    else if (!counts && expr->loop.head)
        lower_loop_condition(builder, expr->loop.head, loop.exit);
    if (counter.taken)
        builder->bindings[expr->loop.item->index] = take_element(builder, counter.taken);
    Scope *iteration = open_scope(builder);
    loop.iteration = iteration;
    builder->loop = &loop;
    lower_statement(builder, expr->loop.body);
    builder->loop = loop.outer;
    close_scope(builder, iteration, expr->span);
    continue_in(builder, loop.next);
    if (counts) step_counter(builder, counter, loop.exit);
    emit(builder, (Statement){STATEMENT_GOTO, .next = {head}});
    builder->block = loop.exit;
    builder->lifetimes = lifetimes;
}

// A jump that the program spells out is a step, though it may be all that its line does.
static void mark_written(Builder *builder, BlockId left) {
    Block *block = &builder->body->blocks.items[left];
    block->items[block->count - 1].is_implicit = false;
}

void lower_jump(Builder *builder, const Expr *expr) {
    if (expr->token == TOKEN_RETURN) {
        lower_into(builder, expr->jump.value, RESULT_PLACE);
        BlockId left = builder->block;
        leave_body(builder);
        mark_written(builder, left);
        return;
    }
    const LoopTarget *loop = builder->loop;
    while (loop->loop != expr->jump.loop) loop = loop->outer;
    if (expr->jump.value) lower_into(builder, expr->jump.value, loop->result);
    leave_scopes(builder, loop->iteration);
    BlockId left = builder->block;
    jump_to(builder, expr->token == TOKEN_BREAK ? loop->exit : loop->next);
    mark_written(builder, left);
}

Body *mir_lower(Program *program, const TypedBody *typed, Arena *arena) {
    Builder builder;
    builder_init(&builder, program, arena, typed->decl, typed->result);
    builder.bindings = NEW_ARRAY(arena, PlaceId, typed->binding_count);
    builder.body->parameter_count = typed->parameter_count;
    Span whole = builder.scope->span = typed->decl->node->span;
    for (uint32_t i = 0; i < typed->parameter_count; i++) {
        const Binding *parameter = typed->parameters[i];
        PlaceId local = declare_local(&builder, parameter, whole.end);
        if (!parameter->is_alias)
            schedule(&builder, builder.scope, (Cleanup){CLEANUP_STORAGE, .place = local});
        if (!parameter->is_borrowed) schedule_drop(&builder, builder.scope, local);
    }
    lower_tail(&builder, typed->value, RESULT_PLACE);
    builder.span = (Span){whole.end - 1, whole.end};
    leave_body(&builder);
    return builder.body;
}
