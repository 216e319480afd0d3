// The memory of regions: bump arenas built from chunks of one size, which a pool recycles so that a
// region in a hot loop never reaches malloc. An arena's state lives in its own first chunk.
#include "internal.h"
#include "race_detector.h"

#include <stdlib.h>

enum {
    ALIGNMENT = 16,
    // Small, because each level of a recursion may hold a region of its own.
    CHUNK_BYTES = 16 << 10,
    // Anything larger gets a chunk to itself, so at most a quarter of a chunk goes to waste.
    LARGEST_SHARED = CHUNK_BYTES / 4,
    // The pool keeps at most 16 MB from the rest of the program.
    POOL_LIMIT = 1024,
};

typedef struct Chunk {
    struct Chunk *older;
    size_t size;
    _Alignas(ALIGNMENT) char bytes[];
} Chunk;

typedef struct {
    Region arena;
    Chunk *chunks; // Newest first. The last holds this record.
    _Alignas(ALIGNMENT) char bytes[];
} ArenaState;

static _Thread_local Chunk *pool;
static _Thread_local size_t pool_count;

static Chunk *chunk_take(size_t size) {
    if (size == CHUNK_BYTES && pool) {
        Chunk *chunk = pool;
        pool = chunk->older;
        pool_count--;
        return chunk;
    }
    if (size > PTRDIFF_MAX - sizeof(Chunk) - ALIGNMENT) cursive_abort("out of memory");
    size_t rounded = (size + ALIGNMENT - 1) & ~(size_t)(ALIGNMENT - 1);
    Chunk *chunk = cursive_allocate(sizeof(Chunk) + rounded);
    chunk->size = rounded;
    return chunk;
}

static void chunk_give_back(Chunk *chunk) {
    if (IS_LIBRARY || DETECTS_RACES || chunk->size != CHUNK_BYTES || pool_count == POOL_LIMIT) {
        free(chunk);
        return;
    }
    chunk->older = pool;
    pool = chunk;
    pool_count++;
}

static Chunk *add_chunk(ArenaState *state, size_t size) {
    Chunk *chunk = chunk_take(size);
    chunk->older = state->chunks;
    state->chunks = chunk;
    return chunk;
}

static void bump_from(Region *arena, const Chunk *chunk, const char *start) {
    arena->next = (uintptr_t)start;
    arena->end = (uintptr_t)(chunk->bytes + chunk->size);
}

Region *cursive_rt_arena_open(size_t reserved) {
    Chunk *first = chunk_take(CHUNK_BYTES);
    first->older = NULL;
    ArenaState *state = (ArenaState *)first->bytes;
    state->arena = (Region){.handles = 1};
    state->chunks = first;
    bump_from(&state->arena, first, state->bytes);
    if (reserved > CHUNK_BYTES - sizeof(ArenaState)) {
        Chunk *chunk = add_chunk(state, reserved);
        bump_from(&state->arena, chunk, chunk->bytes);
    }
    return &state->arena;
}

void *cursive_rt_arena_grow(Region *arena, size_t size) {
    ArenaState *state = (ArenaState *)arena;
    if (size > LARGEST_SHARED) return add_chunk(state, size)->bytes;
    Chunk *chunk = add_chunk(state, CHUNK_BYTES);
    bump_from(arena, chunk, chunk->bytes + size);
    return chunk->bytes;
}

static void wipe_used(const Region *arena, const Chunk *chunk, char *start) {
    uintptr_t end = (uintptr_t)(chunk->bytes + chunk->size);
    cursive_wipe(start, (arena->end == end ? arena->next : end) - (uintptr_t)start);
}

void cursive_rt_arena_reset(Region *arena) {
    ArenaState *state = (ArenaState *)arena;
    while (state->chunks->older) {
        Chunk *newest = state->chunks;
        state->chunks = newest->older;
        wipe_used(arena, newest, newest->bytes);
        chunk_give_back(newest);
    }
    wipe_used(arena, state->chunks, state->bytes);
    bump_from(arena, state->chunks, state->bytes);
}

void cursive_rt_arena_close(Region *arena) {
    cursive_rt_arena_reset(arena);
    chunk_give_back(((ArenaState *)arena)->chunks);
}
