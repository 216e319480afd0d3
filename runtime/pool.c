// The slower half of the pool: cutting new blocks from chunks, and moving a block to another size.
#include "pool.h"

#include <stdatomic.h>
#include <stdbool.h>
#include <string.h>

// A chunk is below the size for which malloc makes a mapping of its own.
enum { CHUNK_BYTES = 64 << 10, WIDE_ALIGNMENT = 16 };

typedef struct Chunk {
    struct Chunk *older; // Keeps them all reachable, as they are never freed.
    _Alignas(WIDE_ALIGNMENT) char bytes[CHUNK_BYTES];
} Chunk;

POOL_LOCAL FreeBlock *cursive_pool_lists[POOL_LARGEST / POOL_STEP + 1];
static POOL_LOCAL uintptr_t uncut, uncut_end;
static Chunk *_Atomic newest_chunk;

static bool add_chunk(void) {
    Chunk *chunk = malloc(sizeof(Chunk));
    if (!chunk) return false;
    chunk->older = atomic_exchange(&newest_chunk, chunk);
    uncut = (uintptr_t)chunk->bytes;
    uncut_end = uncut + CHUNK_BYTES;
    return true;
}

void *cursive_pool_take_fresh(size_t size) {
    if (size > POOL_LARGEST) return size <= PTRDIFF_MAX ? malloc(size) : NULL;
    size = pool_class(size) * POOL_STEP;
    if (size % WIDE_ALIGNMENT == 0) uncut += uncut % WIDE_ALIGNMENT;
    if (size > uncut_end - uncut && !add_chunk()) return NULL;
    uncut += size;
    return (void *)(uncut - size);
}

void *cursive_pool_resize(void *memory, size_t old_size, size_t new_size) {
    if (new_size > PTRDIFF_MAX) return NULL;
    bool is_large = old_size > POOL_LARGEST && new_size > POOL_LARGEST;
    // Only a move that is made here can wipe what it leaves behind.
    if (is_large && !cursive_rt_wipes_heap) return realloc(memory, new_size);
    if (!is_large && pool_class(old_size) == pool_class(new_size)) {
        if (new_size < old_size) cursive_wipe((char *)memory + new_size, old_size - new_size);
        return memory;
    }
    void *moved = pool_take(new_size);
    if (!moved) return NULL;
    memcpy(moved, memory, old_size < new_size ? old_size : new_size);
    pool_give_back(memory, old_size);
    return moved;
}
