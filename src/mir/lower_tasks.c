// `parallel` blocks. No task may outlive what it borrows, so unwinding ends the tasks before it
// runs any cleanup. On an ordinary way out, each of the block's own locals has two drops, one
// before the join and one after, and the race check keeps the second only if a task may still use
// the local.
#include "mir/builder.h"

void lower_parallel(Builder *builder, const Expr *expr, PlaceId target) {
    const Expr *body = expr->parallel.body;
    builder->has_tasks = true;
    Scope *outer = open_scope(builder), *joining = open_scope(builder);
    schedule(builder, joining, (Cleanup){CLEANUP_JOIN, .deferred = expr});
    Scope *locals = open_scope(builder);
    locals->after_join = outer;
    outer->span = joining->span = locals->span = body->span;
    for (uint32_t i = 0; i < body->block.count; i++)
        lower_statement(builder, body->block.statements[i]);
    if (body->block.tail) lower_tail(builder, body->block.tail, target);
    close_scope(builder, outer, body->span);
}

BlockId after_abandoning_tasks(Builder *builder, const Cleanup *from, BlockId chain) {
    while (from && from->kind != CLEANUP_JOIN && from->kind != CLEANUP_CATCH) from = from->below;
    if (!from || from->kind == CLEANUP_CATCH) return chain;
    BlockId resume_at = builder->block, start = builder->block = new_block(builder);
    bool was_panicking = builder->is_panicking;
    builder->is_panicking = true;
    lower_into(builder, from->deferred->parallel.abandon, 0);
    emit(builder, (Statement){STATEMENT_GOTO, .next = {chain}});
    builder->is_panicking = was_panicking;
    builder->block = resume_at;
    return start;
}
