// Reading and extending a body: operands, edges, order, and the final compact copy.
#include "mir/mir.h"

typedef struct {
    BlockId block;
    uint32_t statement, edge;
} Visit;

// The next successor of a block that has not been seen, or 0. Taking the false side of a branch
// first leaves the true side earlier in the final order.
static BlockId next_unseen(const Body *body, Visit *visit, const bool *seen) {
    const Block *block = &body->blocks.items[visit->block];
    for (; visit->statement < block->count; visit->statement++, visit->edge = 0) {
        BlockId successors[2];
        uint32_t count = mir_successors(&block->items[visit->statement], successors);
        while (visit->edge < count) {
            BlockId next = successors[count - ++visit->edge];
            if (!seen[next]) return next;
        }
    }
    return 0;
}

BlockId *mir_order(const Body *body, Arena *arena, uint32_t *count) {
    uint32_t total = body->blocks.count, depth = 1;
    BlockId *end = NEW_ARRAY(arena, BlockId, total) + total, *first = end;
    Visit *stack = NEW_ARRAY(arena, Visit, total);
    bool *seen = NEW_ARRAY(arena, bool, total);
    while (depth) {
        BlockId next = next_unseen(body, &stack[depth - 1], seen);
        seen[next] = true;
        if (next)
            stack[depth++] = (Visit){.block = next};
        else
            *--first = stack[--depth].block;
    }
    *count = (uint32_t)(end - first);
    return first;
}

PlaceId mir_add_place(Body *body, Arena *arena, Place place) {
    VEC_PUSH(arena, body->places, place);
    return body->places.count - 1;
}

PlaceId mir_add_local(Body *body, Arena *arena, const Type *type, Local local) {
    local.place =
        mir_add_place(body, arena, (Place){PLACE_LOCAL, 0, type, .index = body->locals.count});
    VEC_PUSH(arena, body->locals, local);
    return local.place;
}

Operand mir_add_value(Body *body, Arena *arena, Value value) {
    VEC_PUSH(arena, body->values, value);
    return (Operand){OPERAND_VALUE, body->values.count - 1};
}

// The start and end of a scalar's storage matter only if something can point to it.
static bool *find_addressed(const Body *body, Arena *scratch) {
    bool *addressed = NEW_ARRAY(scratch, bool, body->places.count);
    VEC_EACH(block, body->blocks) {
        VEC_EACH(statement, *block) {
            if (statement->kind == STATEMENT_ADDRESS || statement->kind == STATEMENT_DYNAMIC)
                addressed[statement->a.id] = true;
        }
    }
    return addressed;
}

static void remove_idle_statements(Body *body, Arena *scratch) {
    const bool *addressed = find_addressed(body, scratch);
    VEC_EACH(block, body->blocks) {
        uint32_t kept = 0;
        for (uint32_t i = 0; i < block->count; i++) {
            const Statement *statement = &block->items[i];
            bool marks_storage =
                statement->kind == STATEMENT_LIVE || statement->kind == STATEMENT_DEAD;
            bool idle = statement->kind == STATEMENT_NOTHING ||
                        (marks_storage && type_is_scalar(mir_type(body, statement->target)) &&
                         !addressed[statement->target]);
            if (!idle) block->items[kept++] = *statement;
        }
        block->count = kept;
    }
}

// Follows blocks that only jump, unless a debugger could stop there. The bound keeps an empty
// endless loop from hanging this.
static BlockId final_target(const Body *body, BlockId target) {
    enum { LONGEST_HOP = 16 };
    for (int hops = 0; hops < LONGEST_HOP && target; hops++) {
        const Block *block = &body->blocks.items[target];
        if (block->count != 1 || block->items[0].kind != STATEMENT_GOTO ||
            !block->items[0].is_implicit)
            break;
        target = block->items[0].next[0];
    }
    return target;
}

static void thread_jumps(Body *body) {
    for (uint32_t i = body->blocks.count; i-- > 0;) {
        VEC_EACH(statement, body->blocks.items[i]) {
            statement->unwind = final_target(body, statement->unwind);
            if (statement->kind != STATEMENT_GOTO && statement->kind != STATEMENT_BRANCH) continue;
            statement->next[0] = final_target(body, statement->next[0]);
            statement->next[1] = final_target(body, statement->next[1]);
        }
    }
}

static void copy_details(Statement *statement, Arena *arena) {
    if (statement->kind == STATEMENT_CALL) {
        const Call *call = statement->call;
        statement->call = arena_copy(arena, call, sizeof *call + call->count * sizeof(Operand));
    } else if (statement->kind == STATEMENT_DROP) {
        const Drop *drop = statement->drop;
        statement->drop =
            arena_copy(arena, drop, sizeof *drop + drop->count * sizeof drop->parts[0]);
    }
}

static void keep_statement(Body *body, Statement *statement, const BlockId *renamed, Arena *arena) {
    statement->unwind = renamed[statement->unwind];
    body->has_claims |= statement->kind == STATEMENT_CLAIM;
    body->has_unsure_endings |= statement->ending != ENDING_SURE;
    if (statement->kind == STATEMENT_GOTO || statement->kind == STATEMENT_BRANCH) {
        statement->next[0] = renamed[statement->next[0]];
        statement->next[1] = renamed[statement->next[1]];
    } else if (statement->kind == STATEMENT_CALL) {
        const Call *call = statement->call;
        body->is_abstract |=
            (call->signature->flags | (call->code ? call->code->flags : 0)) & IS_ABSTRACT;
    }
    copy_details(statement, arena);
}

#define KEEP(arena, vec) \
    ((vec).items = arena_copy(arena, (vec).items, sizeof *(vec).items * (vec).count), \
     (vec).capacity = (vec).count)

Body *mir_compact(const Body *original, Arena *arena, Arena *scratch) {
    Body *body = arena_copy(arena, original, sizeof(Body));
    remove_idle_statements(body, scratch);
    thread_jumps(body);
    uint32_t count;
    const BlockId *order = mir_order(body, scratch, &count);
    BlockId *renamed = NEW_ARRAY(scratch, BlockId, body->blocks.count);
    for (uint32_t i = 0; i < count; i++) renamed[order[i]] = i;
    Block *blocks = NEW_ARRAY(arena, Block, count);
    for (uint32_t i = 0; i < count; i++) {
        blocks[i] = body->blocks.items[order[i]];
        KEEP(arena, blocks[i]);
        VEC_EACH(statement, blocks[i]) keep_statement(body, statement, renamed, arena);
    }
    body->blocks.items = blocks;
    body->blocks.count = body->blocks.capacity = count;
    KEEP(arena, body->locals);
    KEEP(arena, body->places);
    KEEP(arena, body->values);
    VEC_EACH(place, body->places) body->is_abstract |= place->type->flags & IS_ABSTRACT;
    VEC_EACH(value, body->values) {
        body->is_abstract |=
            value->kind == VALUE_MEASURE || (value->type->flags & IS_ABSTRACT) ||
            (value->kind == VALUE_PROCEDURE && value->code && (value->code->flags & IS_ABSTRACT));
        // Text that the compiler made up, such as an assertion's message, is in the old arena.
        if (value->kind != VALUE_DATA || type_is_scalar(value->type) ||
            type_is_abstract(value->type))
            continue;
        Text *text = &value->data.text;
        text->bytes = arena_copy(arena, text->bytes, text->length);
    }
    return body;
}

Body *mir_duplicate(const Body *original, Arena *arena) {
    Body *body = arena_copy(arena, original, sizeof(Body));
    KEEP(arena, body->blocks);
    VEC_EACH(block, body->blocks) {
        KEEP(arena, *block);
        VEC_EACH(statement, *block) copy_details(statement, arena);
    }
    KEEP(arena, body->locals);
    KEEP(arena, body->places);
    KEEP(arena, body->values);
    return body;
}
