// Memory whose size is known when it is freed. Small blocks come from pages that each hold one
// size. A page whose blocks are all free starts afresh, for any size, so that blocks which are made
// together lie together however the earlier ones were freed. Pages never go back to the system.
#pragma once

#include "internal.h"
#include "race_detector.h"

#include <stdint.h>
#include <stdlib.h>

enum {
    POOL_STEP = 8,
    POOL_LARGEST = IS_LIBRARY || DETECTS_RACES ? 0 : 1024,
    POOL_PAGE_BYTES = 16 << 10,
    // The size of a huge page. A chunk is aligned to it, and its first page describes the others.
    POOL_CHUNK_BYTES = 2 << 20,
};

typedef struct FreeBlock {
    struct FreeBlock *next;
} FreeBlock;

// Where other threads leave the blocks of one thread's pages. It outlasts that thread.
typedef struct Mailbox Mailbox;

// Only the thread that owns a page changes this.
typedef struct Page {
    FreeBlock *freed;
    char *uncut; // No block from here on has been given out.
    Mailbox *owner;
    struct Page *next, *previous; // Among those of its class that have room.
    uint16_t used, capacity, class;
} Page;

typedef struct {
    Mailbox *mailbox;
    Page *empty;
    Page *with_room[POOL_LARGEST / POOL_STEP + 1];
} Pool;

// This model of thread-local storage is reached without a call, but `dlopen` has little room for
// it.
#if IS_LIBRARY
#define POOL_LOCAL _Thread_local
#else
#define POOL_LOCAL _Thread_local __attribute__((tls_model("initial-exec")))
#endif

extern POOL_LOCAL Pool cursive_pool;

// What `pool_take` does when the block is large, or no page has room.
void *cursive_pool_take_slowly(size_t size);
// What `pool_give_back` does when the block is large, the heap is wiped, or the page is another
// thread's or has to change lists.
void cursive_pool_give_back_slowly(void *memory, size_t size);
// Null if there is no memory, and then the old block stays.
void *cursive_pool_resize(void *memory, size_t old_size, size_t new_size);

static inline size_t pool_class(size_t size) {
    return (size + POOL_STEP - 1) / POOL_STEP;
}

static inline Page *pool_page_of(const void *memory) {
    uintptr_t offset = (uintptr_t)memory % POOL_CHUNK_BYTES;
    return (Page *)((uintptr_t)memory - offset) + offset / POOL_PAGE_BYTES;
}

// The page is the first of its class that has room.
static inline void *pool_take_from(Page *page, size_t class) {
    void *block = page->freed;
    if (block) {
        page->freed = page->freed->next;
    } else {
        block = page->uncut;
        page->uncut += class * POOL_STEP;
    }
    if (__builtin_expect(++page->used == page->capacity, false)) {
        cursive_pool.with_room[class] = page->next;
        if (page->next) page->next->previous = NULL;
    }
    return block;
}

// Null for a large block too.
static inline Page *pool_page_with_room(size_t size) {
    return size <= POOL_LARGEST ? cursive_pool.with_room[pool_class(size)] : NULL;
}

// `size` is not 0. The block is aligned to 16 if its size is a multiple of 16, and otherwise to 8.
static inline void *pool_take(size_t size) {
    Page *page = pool_page_with_room(size);
    return page ? pool_take_from(page, pool_class(size)) : cursive_pool_take_slowly(size);
}

static inline void pool_put_in(Page *page, FreeBlock *block) {
    block->next = page->freed;
    page->freed = block;
    page->used--;
}

// Whether one more free block would move the page. A class keeps its last page even when that is
// empty, for a loop that makes and frees one block.
static inline bool pool_changes_lists(const Page *page) {
    return page->used == page->capacity || (page->used == 1 && (page->next || page->previous));
}

static inline void pool_give_back(void *memory, size_t size) {
    Page *page = pool_page_of(memory);
    if (size <= POOL_LARGEST && !cursive_rt_wipes_heap && page->owner == cursive_pool.mailbox &&
        !pool_changes_lists(page))
        pool_put_in(page, memory);
    else
        cursive_pool_give_back_slowly(memory, size);
}
