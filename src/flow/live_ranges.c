// Live ranges, as in linear-scan allocation: from a local's first mention to its last, and on to
// the end of any loop that mentions it but starts after it. That is coarse, and takes linear time.
#include "flow/loan_checker.h"

typedef struct {
    BlockId last;  // If the block is the head of a loop: the loop's last block.
    BlockId outer; // The head of the loop around that one.
    BlockId loop;  // The head of the innermost loop that holds the block.
} Nesting;

// A loop's blocks need not be adjacent, so loops that overlap are widened until they nest.
static const Nesting *find_loops(const Body *body, Arena *arena) {
    uint32_t count = body->blocks.count, depth = 0;
    Nesting *blocks = NEW_ARRAY(arena, Nesting, count);
    for (BlockId id = 0; id < count; id++) {
        VEC_EACH(statement, body->blocks.items[id]) {
            BlockId successors[2];
            for (uint32_t i = mir_successors(statement, successors); i-- > 0;)
                if (successors[i] <= id) blocks[successors[i]].last = id;
        }
    }
    BlockId *later = NEW_ARRAY(arena, BlockId, count);
    for (BlockId head = count; head-- > 1;) {
        if (!blocks[head].last) continue;
        for (; depth && later[depth - 1] <= blocks[head].last; depth--) {
            Nesting *inner = &blocks[later[depth - 1]];
            inner->outer = head;
            if (inner->last > blocks[head].last) blocks[head].last = inner->last;
        }
        later[depth++] = head;
    }
    for (BlockId id = 1, loop = 0; id < count; id++) {
        while (loop && blocks[loop].last < id) loop = blocks[loop].outer;
        blocks[id].loop = loop = blocks[id].last ? id : loop;
    }
    return blocks;
}

typedef struct {
    const Body *body;
    const uint32_t *starts;
    const Nesting *blocks;
    LiveRange *ranges;
} Ranger;

static void mention(const Ranger *ranger, PlaceId place, BlockId block, uint32_t position) {
    const Place *root = mir_place(ranger->body, mir_root(ranger->body, place));
    if (!place || root->kind != PLACE_LOCAL) return;
    LiveRange *range = &ranger->ranges[root->index];
    if (position < range->first) range->first = position;
    for (BlockId loop = ranger->blocks[block].loop; loop && ranger->starts[loop] > range->first;
         loop = ranger->blocks[loop].outer)
        position = ranger->starts[ranger->blocks[loop].last + 1];
    if (position > range->last) range->last = position;
}

const LiveRange *live_ranges(const Body *body, const uint32_t *starts, const bool *inert,
                             Arena *arena) {
    Ranger ranger = {body, starts, find_loops(body, arena),
                     NEW_ARRAY(arena, LiveRange, body->locals.count)};
    for (uint32_t i = body->parameter_count + 1; i < body->locals.count; i++)
        ranger.ranges[i].first = UINT32_MAX;
    for (BlockId id = 0; id < body->blocks.count; id++) {
        uint32_t position = starts[id];
        VEC_EACH(statement, body->blocks.items[id]) {
            if (inert[position]) {
                position++;
                continue;
            }
            if (statement->kind != STATEMENT_LIVE && statement->kind != STATEMENT_DEAD)
                mention(&ranger, statement->target, id, position);
            for (uint32_t i = 0; i < mir_operand_count(statement); i++)
                if (mir_is_place(mir_operand(statement, i)))
                    mention(&ranger, mir_operand(statement, i).id, id, position);
            position++;
        }
    }
    return ranger.ranges;
}
