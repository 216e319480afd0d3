// Heaps with nested quotas, the blocks of collections, and the buffers of strings and bytes.
// A quota counts the bytes that the program asked for, never headers or spare capacity.
#include "internal.h"
#include "pool.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

struct Heap {
    Heap *parent; // Null for the root, which has no quota and keeps no count.
    Heap *older;  // Keeps them all reachable, as they are never freed.
    size_t quota, live;
};

// Sits just before a buffer's bytes. The buffer's capacity is what it has been charged for.
typedef struct {
    Heap *heap;
    size_t charged, size; // `size` counts this header too.
} BufferHeader;

static const size_t LARGEST_BUFFER = PTRDIFF_MAX - sizeof(BufferHeader);

static Heap root_heap;
static Heap *_Atomic newest_heap;

// A count would tell other code what a `reveal` block did, or what a labelled value held.
static bool is_metered(const Heap *heap) {
    return heap->parent && !cursive_is_revealing();
}

static bool fits_quota(const Heap *heap, size_t size) {
    for (; is_metered(heap); heap = heap->parent)
        if (size > heap->quota - heap->live) return false;
    return true;
}

// This file calls the one above, since an exported function is not inlined into a shared library.
bool cursive_heap_fits_quota(const Heap *heap, size_t size) {
    return fits_quota(heap, size);
}

static void charge(Heap *heap, size_t size) {
    for (; is_metered(heap); heap = heap->parent) heap->live += size;
}

// A block that grew while it was not metered is larger than what it was charged.
static void refund(Heap *heap, size_t size) {
    for (; is_metered(heap); heap = heap->parent)
        heap->live -= size < heap->live ? size : heap->live;
}

static void recharge(Heap *heap, size_t old_size, size_t new_size) {
    if (new_size > old_size)
        charge(heap, new_size - old_size);
    else
        refund(heap, old_size - new_size);
}

Heap *cursive_rt_heap_root(void) {
    return &root_heap;
}

Heap *cursive_rt_heap_in_force(Heap *heap) {
    return is_metered(heap) ? heap : &root_heap;
}

Heap *cursive_rt_heap_with_quota(Heap *parent, size_t quota) {
    Heap *heap = cursive_allocate(sizeof(Heap));
    *heap = (Heap){.parent = parent, .quota = quota};
    heap->older = atomic_exchange(&newest_heap, heap);
    return heap;
}

void *cursive_rt_heap_allocate(Heap *heap, size_t size) {
    if (!fits_quota(heap, size) || size > PTRDIFF_MAX) return NULL;
    void *memory = malloc(size ? size : 1);
    if (memory) charge(heap, size);
    return memory;
}

void *cursive_heap_resize(Heap *heap, void *memory, size_t old_size, size_t new_size) {
    if (new_size > old_size && !fits_quota(heap, new_size - old_size)) return NULL;
    void *moved = realloc(memory, new_size);
    if (moved) recharge(heap, old_size, new_size);
    return moved;
}

void cursive_rt_heap_release(Heap *heap, void *memory, size_t size) {
    if (!memory) return;
    refund(heap, size);
    cursive_wipe(memory, size);
    free(memory);
}

// Kept apart so that the path for the root heap saves no registers.
__attribute__((noinline)) static void *allocate_within_quota(Heap *heap, size_t size) {
    void *memory = fits_quota(heap, size) ? pool_take(size) : NULL;
    if (memory) charge(heap, size);
    return memory;
}

void *cursive_rt_block_allocate(Heap *heap, size_t size) {
    return heap->parent ? allocate_within_quota(heap, size) : pool_take(size);
}

void *cursive_rt_block_resize(Heap *heap, void *memory, size_t old_size, size_t new_size) {
    if (new_size > old_size && !fits_quota(heap, new_size - old_size)) return NULL;
    void *moved = cursive_pool_resize(memory, old_size, new_size);
    if (moved) recharge(heap, old_size, new_size);
    return moved;
}

void cursive_rt_block_release(Heap *heap, void *memory, size_t size) {
    refund(heap, size);
    pool_give_back(memory, size);
}

HeapStatus cursive_rt_block_refusal(const Heap *heap, size_t size) {
    return fits_quota(heap, size) ? HEAP_OUT_OF_MEMORY : HEAP_QUOTA_EXCEEDED;
}

static BufferHeader *header_of(const Buffer *buffer) {
    return (BufferHeader *)buffer->pointer - 1;
}

HeapStatus cursive_rt_buffer_create(Heap *heap, const void *table, size_t capacity,
                                    Buffer *buffer) {
    (void)table;
    if (!fits_quota(heap, capacity)) return HEAP_QUOTA_EXCEEDED;
    if (capacity > LARGEST_BUFFER) return HEAP_OUT_OF_MEMORY;
    size_t size = sizeof(BufferHeader) + capacity;
    BufferHeader *header = pool_take(size);
    if (!header) return HEAP_OUT_OF_MEMORY;
    *header = (BufferHeader){.heap = heap, .charged = capacity, .size = size};
    charge(heap, capacity);
    *buffer = (Buffer){.pointer = (char *)(header + 1), .capacity = capacity};
    return HEAP_OK;
}

static size_t room_in(const Buffer *buffer) {
    return header_of(buffer)->size - sizeof(BufferHeader);
}

static bool resize(Buffer *buffer, size_t room) {
    if (room > LARGEST_BUFFER) return false;
    size_t size = sizeof(BufferHeader) + room;
    BufferHeader *header = cursive_pool_resize(header_of(buffer), header_of(buffer)->size, size);
    if (!header) return false;
    header->size = size;
    buffer->pointer = (char *)(header + 1);
    return true;
}

// Doubling keeps appends linear in total. When memory is too short for it, the exact size may do.
static bool grow(Buffer *buffer, size_t needed) {
    enum { LEAST_ROOM = 24 };
    size_t doubled = room_in(buffer) < LEAST_ROOM / 2 ? LEAST_ROOM : room_in(buffer) * 2;
    return (doubled > needed && resize(buffer, doubled)) || resize(buffer, needed);
}

static void set_capacity(Buffer *buffer, size_t capacity) {
    BufferHeader *header = header_of(buffer);
    recharge(header->heap, header->charged, capacity);
    buffer->capacity = header->charged = capacity;
}

// A quota counts only the bytes that were asked for.
HeapStatus cursive_rt_buffer_reserve(Buffer *buffer, size_t extra) {
    if (extra > LARGEST_BUFFER - buffer->length) return HEAP_OUT_OF_MEMORY;
    size_t needed = buffer->length + extra;
    if (needed <= buffer->capacity) return HEAP_OK;
    const Heap *heap = header_of(buffer)->heap;
    if (!fits_quota(heap, needed - buffer->capacity)) return HEAP_QUOTA_EXCEEDED;
    if (needed > room_in(buffer) && !grow(buffer, needed)) return HEAP_OUT_OF_MEMORY;
    set_capacity(buffer, heap->parent ? needed : room_in(buffer));
    return HEAP_OK;
}

void cursive_buffer_trim(Buffer *buffer) {
    if (resize(buffer, buffer->length)) set_capacity(buffer, buffer->length);
}

HeapStatus cursive_rt_buffer_append(Buffer *buffer, const char *data, size_t length) {
    // The data may be a view of this very buffer, which growing moves.
    size_t offset = (uintptr_t)data - (uintptr_t)buffer->pointer;
    HeapStatus status = cursive_rt_buffer_reserve(buffer, length);
    if (status != HEAP_OK || length == 0) return status;
    const char *source = offset < buffer->length ? buffer->pointer + offset : data;
    memcpy(buffer->pointer + buffer->length, source, length);
    buffer->length += length;
    return HEAP_OK;
}

void cursive_rt_buffer_release(Buffer *buffer) {
    if (!buffer->pointer) return;
    BufferHeader *header = header_of(buffer);
    refund(header->heap, header->charged);
    pool_give_back(header, header->size);
}

Heap *cursive_rt_buffer_heap(const Buffer *buffer) {
    return header_of(buffer)->heap;
}
