// The slower half of the pool: getting pages and retiring them, blocks that another thread frees,
// large blocks, and moving a block to another size.
#include "pool.h"

#include "platform.h"

#include <stdatomic.h>
#include <stdbool.h>
#include <string.h>

// Memory comes in huge pages from this size on, where one that is half used wastes little.
enum { HUGE_BYTES = 2 * POOL_CHUNK_BYTES };

_Static_assert(POOL_CHUNK_BYTES / POOL_PAGE_BYTES * sizeof(Page) <= POOL_PAGE_BYTES,
               "a chunk's first page must have room to describe them all");

struct Mailbox {
    FreeBlock *_Atomic blocks;
    Mailbox *older;
};

POOL_LOCAL Pool cursive_pool;
// The first page that no thread has taken. At the start of a chunk, there is none.
static _Atomic uintptr_t frontier;
static _Atomic size_t mapped_bytes;
// One outlives its thread, since that thread's pages name it. A leak checker does not search those.
static Mailbox *_Atomic mailboxes;

static char *memory_of(const Page *page) {
    uintptr_t offset = (uintptr_t)page % POOL_CHUNK_BYTES;
    return (char *)((uintptr_t)page - offset + offset / sizeof(Page) * POOL_PAGE_BYTES);
}

static Page *claim_page(void) {
    for (uintptr_t at = frontier; at % POOL_CHUNK_BYTES != 0;)
        if (atomic_compare_exchange_weak(&frontier, &at, at + POOL_PAGE_BYTES))
            return pool_page_of((void *)at);
    char *chunk = cursive_os_map_aligned(POOL_CHUNK_BYTES);
    if (!chunk) return NULL;
    if (atomic_fetch_add(&mapped_bytes, POOL_CHUNK_BYTES) >= HUGE_BYTES)
        cursive_os_prefer_huge_pages(chunk, POOL_CHUNK_BYTES);
    // If two threads come here at once, the rest of one's chunk is never used.
    char *first = chunk + POOL_PAGE_BYTES;
    frontier = (uintptr_t)(first + POOL_PAGE_BYTES);
    return pool_page_of(first);
}

static void enlist(Page *page) {
    Page **first = &cursive_pool.with_room[page->class];
    page->previous = NULL;
    page->next = *first;
    if (*first) (*first)->previous = page;
    *first = page;
}

static void retire(Page *page) {
    *(page->previous ? &page->previous->next : &cursive_pool.with_room[page->class]) = page->next;
    if (page->next) page->next->previous = page->previous;
    page->next = cursive_pool.empty;
    cursive_pool.empty = page;
}

static void take_back(FreeBlock *block) {
    Page *page = pool_page_of(block);
    bool moves = pool_changes_lists(page);
    pool_put_in(page, block);
    if (moves && page->used > 0) enlist(page);
    if (moves && page->used == 0) retire(page);
}

static void collect_mail(Mailbox *mailbox) {
    if (!mailbox->blocks) return;
    for (FreeBlock *block = atomic_exchange(&mailbox->blocks, NULL), *next; block; block = next) {
        next = block->next;
        take_back(block);
    }
}

static void post(Mailbox *mailbox, FreeBlock *block) {
    block->next = mailbox->blocks;
    while (!atomic_compare_exchange_weak(&mailbox->blocks, &block->next, block)) continue;
}

static Mailbox *new_mailbox(void) {
    Mailbox *mailbox = calloc(1, sizeof(Mailbox));
    if (mailbox) mailbox->older = atomic_exchange(&mailboxes, mailbox);
    return mailbox;
}

static Page *find_room(size_t class) {
    Pool *pool = &cursive_pool;
    if (!pool->mailbox) pool->mailbox = new_mailbox();
    if (!pool->mailbox) return NULL;
    collect_mail(pool->mailbox);
    if (pool->with_room[class]) return pool->with_room[class];
    Page *page = pool->empty ? pool->empty : claim_page();
    if (!page) return NULL;
    if (pool->empty) pool->empty = page->next;
    *page = (Page){
        .uncut = memory_of(page),
        .owner = pool->mailbox,
        .capacity = (uint16_t)(POOL_PAGE_BYTES / POOL_STEP / class),
        .class = (uint16_t)class,
    };
    enlist(page);
    return page;
}

// In these two, a library leaves its host's heap as it is.
static void *advised(void *memory, size_t size) {
    if (!IS_LIBRARY && memory && size >= HUGE_BYTES) cursive_os_prefer_huge_pages(memory, size);
    return memory;
}

static void free_large(void *memory, size_t size) {
    bool is_plain_program = !IS_LIBRARY;
    if (is_plain_program && !DETECTS_RACES) cursive_os_expect_reuse(size);
    free(memory);
}

void *cursive_pool_take_slowly(size_t size) {
    if (size > POOL_LARGEST) return size <= PTRDIFF_MAX ? advised(malloc(size), size) : NULL;
    Page *page = find_room(pool_class(size));
    return page ? pool_take_from(page, pool_class(size)) : NULL;
}

void cursive_pool_give_back_slowly(void *memory, size_t size) {
    cursive_wipe(memory, size);
    if (size > POOL_LARGEST)
        free_large(memory, size);
    else if (pool_page_of(memory)->owner == cursive_pool.mailbox)
        take_back(memory);
    else
        post(pool_page_of(memory)->owner, memory);
}

void *cursive_pool_resize(void *memory, size_t old_size, size_t new_size) {
    if (new_size > PTRDIFF_MAX) return NULL;
    bool is_large = old_size > POOL_LARGEST && new_size > POOL_LARGEST;
    // Only a move that is made here can wipe what it leaves behind.
    if (is_large && !cursive_rt_wipes_heap) return advised(realloc(memory, new_size), new_size);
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
