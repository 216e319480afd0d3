// The state of the move analysis at one point. A long body has many blocks and many paths, and
// neighbouring blocks differ in few, so states share the chunks that they have in common.
#include "flow/move_paths.h"

#include <string.h>

enum { CHUNK_WORDS = 4, CHUNK_PATHS = 64 * CHUNK_WORDS };

// Never changed once made. NULL stands for one with no bit set.
struct MoveChunk {
    BitWord full[CHUNK_WORDS], empty[CHUNK_WORDS];
};

static uint32_t chunk_count(const MoveFlow *flow) {
    return flow->paths.count / CHUNK_PATHS + 1;
}

MoveState move_state_new(const MoveFlow *flow) {
    return (MoveState){NEW_ARRAY(flow->arena, const MoveChunk *, chunk_count(flow))};
}

void move_state_copy(const MoveFlow *flow, MoveState into, MoveState from) {
    for (uint32_t i = 0; i < chunk_count(flow); i++) into.chunks[i] = from.chunks[i];
}

bool may_be_full(MoveState state, PathId path) {
    const MoveChunk *chunk = state.chunks[path / CHUNK_PATHS];
    return chunk && bitset_has(chunk->full, path % CHUNK_PATHS);
}

bool may_be_empty(MoveState state, PathId path) {
    const MoveChunk *chunk = state.chunks[path / CHUNK_PATHS];
    return chunk && bitset_has(chunk->empty, path % CHUNK_PATHS);
}

void move_state_set(const MoveFlow *flow, MoveState state, PathId first, PathId end, bool is_full) {
    while (first < end) {
        const MoveChunk **slot = &state.chunks[first / CHUNK_PATHS];
        MoveChunk chunk = *slot ? **slot : (MoveChunk){0};
        PathId stop = (first / CHUNK_PATHS + 1) * CHUNK_PATHS;
        for (; first < end && first < stop; first++) {
            bitset_add(is_full ? chunk.full : chunk.empty, first % CHUNK_PATHS);
            bitset_remove(is_full ? chunk.empty : chunk.full, first % CHUNK_PATHS);
        }
        if (!*slot || memcmp(*slot, &chunk, sizeof chunk) != 0)
            *slot = arena_copy(flow->arena, &chunk, sizeof chunk);
    }
}

bool move_state_merge(const MoveFlow *flow, MoveState into, MoveState from) {
    bool grew = false;
    for (uint32_t i = 0; i < chunk_count(flow); i++) {
        const MoveChunk *other = from.chunks[i];
        if (!other || into.chunks[i] == other) continue;
        MoveChunk chunk = into.chunks[i] ? *into.chunks[i] : (MoveChunk){0};
        bool added = bitset_merge(chunk.full, other->full, CHUNK_WORDS);
        added |= bitset_merge(chunk.empty, other->empty, CHUNK_WORDS);
        if (memcmp(other, &chunk, sizeof chunk) == 0)
            into.chunks[i] = other;
        else if (added)
            into.chunks[i] = arena_copy(flow->arena, &chunk, sizeof chunk);
        grew |= added;
    }
    return grew;
}
