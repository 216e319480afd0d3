// Drives the runtime's pool of small blocks. The argument names the check; a failure aborts.
#include "pool.h"

#include <assert.h>
#include <pthread.h>

enum { BLOCKS = 20000 };

static unsigned char *blocks[BLOCKS];
static size_t sizes[BLOCKS];

static size_t random_below(size_t limit) {
    static uint64_t state;
    state = state * 6364136223846793005u + 1442695040888963407u;
    return (state >> 33) % limit;
}

static void fill(size_t at, void *block, size_t size) {
    assert(block && (uintptr_t)block % (size % 16 == 0 ? 16 : 8) == 0);
    blocks[at] = memset(block, (int)at, size);
    sizes[at] = size;
}

static void expect_intact(size_t at, const unsigned char *block, size_t size) {
    for (size_t byte = 0; byte < size; byte++) assert(block[byte] == (unsigned char)at);
}

static void take_all(size_t size) {
    for (size_t at = 0; at < BLOCKS; at++) fill(at, pool_take(size), size);
}

// The step has no factor in common with the count, so this visits each block, in a scattered order.
static void *free_all(void *unused) {
    for (size_t turn = 0, at = 0; turn < BLOCKS; turn++, at = (at + 7919) % BLOCKS) {
        expect_intact(at, blocks[at], sizes[at]);
        pool_give_back(blocks[at], sizes[at]);
    }
    return unused;
}

static void blocks_never_overlap(void) {
    take_all(1);
    for (int turn = 0; turn < 10 * BLOCKS; turn++) {
        size_t at = random_below(BLOCKS),
               size = 1 + random_below(turn % 8 ? 40 : POOL_LARGEST + 99);
        void *moved = cursive_pool_resize(blocks[at], sizes[at], size);
        expect_intact(at, moved, size < sizes[at] ? size : sizes[at]);
        fill(at, moved, size);
    }
    free_all(NULL);
}

// All of this fits in one chunk only if what is freed is used again.
static void expect_reuse(void free_them(void)) {
    take_all(8);
    uintptr_t chunk = (uintptr_t)blocks[0] / POOL_CHUNK_BYTES;
    for (size_t size = 16; size <= 80; size += 8) {
        free_them();
        take_all(size);
        size_t adjacent = 0;
        for (size_t at = 1; at < BLOCKS; at++) adjacent += blocks[at] == blocks[at - 1] + size;
        assert(adjacent > BLOCKS * 9 / 10);
        assert((uintptr_t)blocks[BLOCKS - 1] / POOL_CHUNK_BYTES == chunk);
    }
}

static void free_here(void) {
    free_all(NULL);
}

static void free_on_a_thread(void) {
    pthread_t thread;
    assert(pthread_create(&thread, NULL, free_all, NULL) == 0 && pthread_join(thread, NULL) == 0);
}

int main(int count, char **arguments) {
    assert(count == 2);
    if (strcmp(arguments[1], "overlap") == 0)
        blocks_never_overlap();
    else
        expect_reuse(strcmp(arguments[1], "threads") == 0 ? free_on_a_thread : free_here);
}
