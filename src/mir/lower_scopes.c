// Scopes and their cleanups: ends of storage, drops and `defer` blocks, on every way out.
// A `defer` block is lowered afresh wherever it runs, so that flow checks see it there.
#include "mir/builder.h"

static Cleanup *new_cleanup(Builder *builder, Cleanup cleanup) {
    return arena_copy(builder->arena, &cleanup, sizeof cleanup);
}

Scope *open_scope(Builder *builder) {
    Scope *scope = new_cleanup(
        builder, (Cleanup){CLEANUP_SCOPE, .below = builder->top, .outer = builder->scope});
    return builder->scope = builder->top = scope;
}

// A task may use any local of its `parallel` block until the join.
static void schedule_after_join(Builder *builder, const Scope *scope, Cleanup cleanup) {
    if (cleanup.kind == CLEANUP_DROP) cleanup.ending = ENDING_LATE;
    schedule(builder, scope->after_join, cleanup);
}

void schedule(Builder *builder, Scope *scope, Cleanup cleanup) {
    if (scope->after_join && (cleanup.kind == CLEANUP_STORAGE || cleanup.kind == CLEANUP_DROP) &&
        cleanup.ending != ENDING_EARLY) {
        schedule_after_join(builder, scope, cleanup);
        if (cleanup.kind == CLEANUP_STORAGE || cleanup.ending == ENDING_LATE) return;
        cleanup.ending = ENDING_EARLY;
    }
    Cleanup **link = &builder->top;
    if (scope != builder->scope) {
        Scope *inner = builder->scope;
        while (inner->outer != scope) inner = inner->outer;
        // Chains that were built from above lack the new cleanup. If they leave the body, they can
        // do without an end of storage.
        bool is_needed = cleanup.kind != CLEANUP_STORAGE || builder->catch_depth;
        for (Cleanup *above = builder->top; above != inner->below && is_needed;
             above = above->below)
            above->on_panic = above->on_return = 0;
        link = &inner->below;
    }
    cleanup.may_be_caught = builder->catch_depth;
    cleanup.below = *link;
    cleanup.outer = scope;
    if (!cleanup.span.start) cleanup.span = builder->span;
    *link = new_cleanup(builder, cleanup);
}

void begin_storage(Builder *builder, Scope *scope, PlaceId local) {
    emit(builder, (Statement){STATEMENT_LIVE, .target = local});
    schedule(builder, scope, (Cleanup){CLEANUP_STORAGE, .place = local});
}

void schedule_drop(Builder *builder, Scope *scope, PlaceId local) {
    if (type_at(builder, local)->flags & NEEDS_DROP)
        schedule(builder, scope, (Cleanup){CLEANUP_DROP, .place = local});
}

static bool is_only_for_unwinding(const Cleanup *cleanup) {
    return cleanup->kind == CLEANUP_RESULT || cleanup->kind == CLEANUP_CATCH;
}

static void land_if_caught(Builder *builder, const Cleanup *cleanup) {
    BlockId onward = new_block(builder);
    Lifetimes lifetimes = builder->lifetimes;
    Scope *scope = open_scope(builder);
    builder->lifetimes = (Lifetimes){.statement = scope};
    Operand is_caught = lower_operand(builder, cleanup->deferred);
    close_scope(builder, scope, cleanup->span);
    builder->lifetimes = lifetimes;
    emit(builder,
         (Statement){STATEMENT_BRANCH, .a = is_caught, .next = {cleanup->landing, onward}});
    builder->block = onward;
}

// Runs one cleanup, with only those below it still scheduled.
static void run_cleanup(Builder *builder, const Cleanup *cleanup) {
    if (cleanup->kind == CLEANUP_SCOPE ||
        (is_only_for_unwinding(cleanup) && !builder->is_panicking))
        return;
    Builder outer = *builder;
    // If dropping one element panics, the same cleanup goes on with the others.
    builder->top = cleanup->kind == CLEANUP_REST ? (Cleanup *)cleanup : cleanup->below;
    builder->scope = cleanup->outer;
    Statement statement = {STATEMENT_DEAD, .ending = cleanup->ending, .target = cleanup->place};
    if (cleanup->kind == CLEANUP_DEFER) {
        builder->defer_copy = 1 + builder->defer_copies++ % MOST_DEFER_COPIES;
        builder->is_implicit = false;
        lower_statement(builder, cleanup->deferred);
        builder->defer_copy = outer.defer_copy;
        builder->is_implicit = outer.is_implicit;
    } else if (cleanup->kind == CLEANUP_CATCH) {
        land_if_caught(builder, cleanup);
    } else if (cleanup->kind == CLEANUP_JOIN) {
        if (!builder->is_panicking) lower_into(builder, cleanup->deferred->parallel.join, 0);
    } else if (cleanup->kind == CLEANUP_REST) {
        lower_drop_of_rest(builder, cleanup->place);
    } else if (cleanup->kind == CLEANUP_STORAGE) {
        emit(builder, statement);
    } else {
        statement.kind = STATEMENT_DROP;
        emit_checked(builder, statement);
    }
    builder->top = outer.top;
    builder->scope = outer.scope;
}

void leave_scopes(Builder *builder, const Scope *scope) {
    for (const Cleanup *cleanup = builder->top; cleanup != scope; cleanup = cleanup->below)
        run_cleanup(builder, cleanup);
}

void close_scope(Builder *builder, Scope *scope, Span end) {
    Span span = builder->span;
    builder->span = end.end ? (Span){end.end - 1, end.end} : end;
    leave_scopes(builder, scope);
    builder->span = span;
    builder->top = scope->below;
    builder->scope = scope->outer;
}

static BlockId *chain_link(Cleanup *cleanup, bool panicking) {
    return panicking ? &cleanup->on_panic : &cleanup->on_return;
}

// Storage is not ended on the way out of the body after a panic: nothing could notice.
static bool has_work(const Cleanup *cleanup, bool panicking) {
    if (cleanup->kind == CLEANUP_STORAGE) return !panicking || cleanup->may_be_caught;
    return cleanup->kind != CLEANUP_SCOPE && (!is_only_for_unwinding(cleanup) || panicking);
}

// The first block of the chain from `cleanup` down. Sets `*pending` to the cleanup that it must be
// filled in for, if it is new; the bottom of the stack stands for the final return.
static BlockId chain_start(Builder *builder, Cleanup *cleanup, bool panicking, Cleanup **pending) {
    Cleanup *first = cleanup;
    while (first->below && !*chain_link(first, panicking) && !has_work(first, panicking))
        first = first->below;
    *pending = *chain_link(first, panicking) ? NULL : first;
    if (*pending) *chain_link(first, panicking) = new_block(builder);
    for (; cleanup != first; cleanup = cleanup->below)
        *chain_link(cleanup, panicking) = *chain_link(first, panicking);
    return *chain_link(first, panicking);
}

static BlockId build_chain(Builder *builder, bool panicking) {
    BlockId resume_at = builder->block;
    Span span = builder->span;
    Cleanup *pending;
    BlockId start = chain_start(builder, builder->top, panicking, &pending);
    builder->is_panicking = panicking;
    while (pending) {
        Cleanup *cleanup = pending;
        builder->block = *chain_link(cleanup, panicking);
        if (!cleanup->below) {
            emit(builder, (Statement){.kind = panicking ? STATEMENT_RESUME : STATEMENT_RETURN});
            break;
        }
        // Many exits share this block, so it is placed at the end of the scope that it leaves.
        if (cleanup->outer->span.start)
            builder->span = (Span){cleanup->outer->span.end - 1, cleanup->outer->span.end};
        run_cleanup(builder, cleanup);
        BlockId next = chain_start(builder, cleanup->below, panicking, &pending);
        if (panicking && (cleanup->kind == CLEANUP_JOIN || cleanup->kind == CLEANUP_CATCH))
            next = after_abandoning_tasks(builder, cleanup->below, next);
        emit(builder, (Statement){STATEMENT_GOTO, .next = {next}});
    }
    builder->is_panicking = false;
    builder->span = span;
    builder->block = resume_at;
    return start;
}

BlockId panic_target(Builder *builder) {
    if (builder->is_panicking || builder->reveal_depth) return 0;
    BlockId chain = builder->top->on_panic ? builder->top->on_panic : build_chain(builder, true);
    return builder->has_tasks ? after_abandoning_tasks(builder, builder->top, chain) : chain;
}

void leave_body(Builder *builder) {
    jump_to(builder, build_chain(builder, false));
}
