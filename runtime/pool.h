// Memory whose size is known when it is freed. Small blocks are cut from large chunks, and a freed
// one waits on its thread's list for the next request of that size. Chunks are never given back.
#pragma once

#include "internal.h"

#include <stdint.h>
#include <stdlib.h>

enum { POOL_STEP = 8, POOL_LARGEST = IS_LIBRARY ? 0 : 256 };

typedef struct FreeBlock {
    struct FreeBlock *next;
} FreeBlock;

// This model of thread-local storage is reached without a call, but `dlopen` has little room for
// it.
#if IS_LIBRARY
#define POOL_LOCAL _Thread_local
#else
#define POOL_LOCAL _Thread_local __attribute__((tls_model("initial-exec")))
#endif

extern POOL_LOCAL FreeBlock *cursive_pool_lists[POOL_LARGEST / POOL_STEP + 1];

// What `pool_take` does when no freed block will serve.
void *cursive_pool_take_fresh(size_t size);
// Null if there is no memory, and then the old block stays.
void *cursive_pool_resize(void *memory, size_t old_size, size_t new_size);

static inline size_t pool_class(size_t size) {
    return (size + POOL_STEP - 1) / POOL_STEP;
}

// `size` is not 0. The block is aligned to 16 if its size is a multiple of 16, and otherwise to 8.
static inline void *pool_take(size_t size) {
    FreeBlock *block = size <= POOL_LARGEST ? cursive_pool_lists[pool_class(size)] : NULL;
    if (!block) return cursive_pool_take_fresh(size);
    cursive_pool_lists[pool_class(size)] = block->next;
    return block;
}

static inline void pool_give_back(void *memory, size_t size) {
    cursive_wipe(memory, size);
    if (size > POOL_LARGEST) {
        free(memory);
        return;
    }
    FreeBlock *block = memory;
    block->next = cursive_pool_lists[pool_class(size)];
    cursive_pool_lists[pool_class(size)] = block;
}
