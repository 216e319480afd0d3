// Heaps with nested quotas, and the growable buffers behind managed strings and bytes.
// A quota counts the bytes that the program asked for, never headers or spare capacity.
#include "internal.h"

#include <stdlib.h>
#include <string.h>

struct Heap {
    Heap *parent; // Null for the root, which has no quota and keeps no count.
    Heap *older;  // Keeps them all reachable, as they are never freed.
    size_t quota, live;
};

// Sits just before a buffer's bytes.
typedef struct {
    Heap *heap;
    size_t charged;
} BufferHeader;

static const size_t LARGEST_BUFFER = PTRDIFF_MAX - sizeof(BufferHeader);

static Heap root_heap;
static Heap *newest_heap;

bool cursive_heap_fits_quota(const Heap *heap, size_t size) {
    for (; heap->parent; heap = heap->parent)
        if (size > heap->quota - heap->live) return false;
    return true;
}

static void charge(Heap *heap, size_t size) {
    for (; heap->parent; heap = heap->parent) heap->live += size;
}

static void refund(Heap *heap, size_t size) {
    for (; heap->parent; heap = heap->parent) heap->live -= size;
}

Heap *cursive_rt_heap_root(void) {
    return &root_heap;
}

Heap *cursive_rt_heap_with_quota(Heap *parent, size_t quota) {
    Heap *heap = cursive_allocate(sizeof(Heap));
    *heap = (Heap){.parent = parent, .older = newest_heap, .quota = quota};
    newest_heap = heap;
    return heap;
}

void *cursive_rt_heap_allocate(Heap *heap, size_t size) {
    if (!cursive_heap_fits_quota(heap, size) || size > PTRDIFF_MAX) return NULL;
    void *memory = malloc(size ? size : 1);
    if (memory) charge(heap, size);
    return memory;
}

void cursive_rt_heap_release(Heap *heap, void *memory, size_t size) {
    if (!memory) return;
    refund(heap, size);
    free(memory);
}

static BufferHeader *header_of(const Buffer *buffer) {
    return (BufferHeader *)buffer->pointer - 1;
}

HeapStatus cursive_rt_buffer_create(Heap *heap, const void *table, size_t capacity,
                                    Buffer *buffer) {
    (void)table;
    if (!cursive_heap_fits_quota(heap, capacity)) return HEAP_QUOTA_EXCEEDED;
    if (capacity > LARGEST_BUFFER) return HEAP_OUT_OF_MEMORY;
    BufferHeader *header = malloc(sizeof(BufferHeader) + capacity);
    if (!header) return HEAP_OUT_OF_MEMORY;
    *header = (BufferHeader){.heap = heap, .charged = capacity};
    charge(heap, capacity);
    *buffer = (Buffer){.pointer = (char *)(header + 1), .capacity = capacity};
    return HEAP_OK;
}

static bool resize(Buffer *buffer, size_t capacity) {
    if (capacity > LARGEST_BUFFER) return false;
    BufferHeader *header = realloc(header_of(buffer), sizeof(BufferHeader) + capacity);
    if (!header) return false;
    buffer->pointer = (char *)(header + 1);
    buffer->capacity = capacity;
    return true;
}

// Doubling keeps appends linear in total. When memory is too short for it, the exact size may do.
static bool grow(Buffer *buffer, size_t needed) {
    size_t doubled = buffer->capacity * 2;
    return (doubled > needed && resize(buffer, doubled)) || resize(buffer, needed);
}

HeapStatus cursive_buffer_reserve(Buffer *buffer, size_t extra) {
    if (extra > LARGEST_BUFFER - buffer->length) return HEAP_OUT_OF_MEMORY;
    size_t needed = buffer->length + extra;
    BufferHeader header = *header_of(buffer);
    if (needed <= header.charged) return HEAP_OK;
    if (!cursive_heap_fits_quota(header.heap, needed - header.charged)) return HEAP_QUOTA_EXCEEDED;
    if (needed > buffer->capacity && !grow(buffer, needed)) return HEAP_OUT_OF_MEMORY;
    charge(header.heap, needed - header.charged);
    header_of(buffer)->charged = needed;
    return HEAP_OK;
}

HeapStatus cursive_rt_buffer_append(Buffer *buffer, const char *data, size_t length) {
    // The data may be a view of this very buffer, which growing moves.
    size_t offset = (uintptr_t)data - (uintptr_t)buffer->pointer;
    HeapStatus status = cursive_buffer_reserve(buffer, length);
    if (status != HEAP_OK || length == 0) return status;
    const char *source = offset < buffer->length ? buffer->pointer + offset : data;
    memcpy(buffer->pointer + buffer->length, source, length);
    buffer->length += length;
    return HEAP_OK;
}

void cursive_rt_buffer_release(Buffer *buffer) {
    if (!buffer->pointer) return;
    BufferHeader *header = header_of(buffer);
    cursive_rt_heap_release(header->heap, header, header->charged);
}

bool cursive_rt_memory_equal(const void *a, const void *b, size_t length) {
    return length == 0 || memcmp(a, b, length) == 0;
}
