// Heaps with nested quotas, the blocks of collections, and the buffers of strings and bytes.
// A quota counts the bytes that the program asked for, never headers or spare capacity.
#include "internal.h"
#include "pool.h"
#include "waits.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

struct Heap {
    Heap *parent; // Null for the root, which has no quota and keeps no count.
    Heap *older;  // Keeps them all reachable, as they are never freed.
    size_t quota, live;
};

// Sits just before a buffer's bytes. The buffer's capacity is what it has been charged for. On the
// root heap that is all of its room, so there the header is only its last field.
typedef struct {
    size_t room;
    Heap *heap;
} BufferHeader;

static const size_t LARGEST_BUFFER = PTRDIFF_MAX - sizeof(BufferHeader);

static Heap root_heap;
static Heap *_Atomic newest_heap;

// A count would tell other code what a `reveal` block did, or what a labelled value held.
static bool is_metered(const Heap *heap) {
    return heap->parent && !cursive_is_revealing();
}

static inline const Waits *lock_accounts(const Heap *heap) {
    const Waits *waits = heap->parent ? cursive_waits : NULL;
    if (waits) waits->lock_accounts();
    return waits;
}

static inline void unlock_accounts(const Waits *const *waits) {
    if (*waits) (*waits)->unlock_accounts();
}

// Where there are tasks, keeps them from all quotas until the end of the block.
#define LOCK_ACCOUNTS(heap) \
    __attribute__((cleanup(unlock_accounts), unused)) const Waits *locked = lock_accounts(heap)

// The last answer on this thread, since another task may have made room by the time it is asked
// why.
static _Thread_local bool exceeded_quota;

static bool fits_quota(const Heap *heap, size_t size) {
    for (; is_metered(heap); heap = heap->parent)
        if ((exceeded_quota = size > heap->quota - heap->live)) return false;
    return true;
}

// This file calls the one above, since an exported function is not inlined into a shared library.
bool cursive_heap_fits_quota(const Heap *heap, size_t size) {
    LOCK_ACCOUNTS(heap);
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
    LOCK_ACCOUNTS(heap);
    if (!fits_quota(heap, size) || size > PTRDIFF_MAX) return NULL;
    void *memory = malloc(size ? size : 1);
    if (memory) charge(heap, size);
    return memory;
}

void *cursive_heap_resize(Heap *heap, void *memory, size_t old_size, size_t new_size) {
    LOCK_ACCOUNTS(heap);
    if (new_size > old_size && !fits_quota(heap, new_size - old_size)) return NULL;
    void *moved = realloc(memory, new_size);
    if (moved) recharge(heap, old_size, new_size);
    return moved;
}

void cursive_rt_heap_release(Heap *heap, void *memory, size_t size) {
    if (!memory) return;
    LOCK_ACCOUNTS(heap);
    refund(heap, size);
    cursive_wipe(memory, size);
    free(memory);
}

// These two are kept apart so that the paths for the root heap save no registers.
__attribute__((noinline)) static void *allocate_within_quota(Heap *heap, size_t size) {
    LOCK_ACCOUNTS(heap);
    void *memory = fits_quota(heap, size) ? pool_take(size) : NULL;
    if (memory) charge(heap, size);
    return memory;
}

__attribute__((noinline)) static void free_within_quota(Heap *heap, void *memory, size_t size,
                                                        size_t charged) {
    LOCK_ACCOUNTS(heap);
    refund(heap, charged);
    pool_give_back(memory, size);
}

void *cursive_rt_block_allocate(Heap *heap, size_t size) {
    return heap->parent ? allocate_within_quota(heap, size) : pool_take(size);
}

void *cursive_rt_block_resize(Heap *heap, void *memory, size_t old_size, size_t new_size) {
    LOCK_ACCOUNTS(heap);
    if (new_size > old_size && !fits_quota(heap, new_size - old_size)) return NULL;
    void *moved = cursive_pool_resize(memory, old_size, new_size);
    if (moved) recharge(heap, old_size, new_size);
    return moved;
}

void cursive_rt_block_release(Heap *heap, void *memory, size_t size) {
    if (heap->parent)
        free_within_quota(heap, memory, size, size);
    else
        pool_give_back(memory, size);
}

HeapStatus cursive_rt_block_refusal(const Heap *heap, size_t size) {
    if (cursive_waits && is_metered(heap) && exceeded_quota) return HEAP_QUOTA_EXCEEDED;
    LOCK_ACCOUNTS(heap);
    return fits_quota(heap, size) ? HEAP_OUT_OF_MEMORY : HEAP_QUOTA_EXCEEDED;
}

static size_t header_size(const Heap *heap) {
    return heap->parent ? sizeof(BufferHeader) : sizeof(Heap *);
}

static Heap *heap_of(const char *bytes) {
    return ((Heap *const *)bytes)[-1];
}

static BufferHeader *whole_header_of(char *bytes) {
    return (BufferHeader *)bytes - 1;
}

static char *put_header(char *block, Heap *heap, size_t room) {
    char *bytes = block + header_size(heap);
    ((Heap **)bytes)[-1] = heap;
    if (heap->parent) whole_header_of(bytes)->room = room;
    return bytes;
}

__attribute__((noinline)) static char *allocate_buffer_slowly(Heap *heap, size_t capacity) {
    LOCK_ACCOUNTS(heap);
    if (!fits_quota(heap, capacity) || capacity > LARGEST_BUFFER) return NULL;
    char *block = pool_take(header_size(heap) + capacity);
    if (!block) return NULL;
    charge(heap, capacity);
    return put_header(block, heap, capacity);
}

char *cursive_rt_buffer_allocate(Heap *heap, size_t capacity) {
    size_t size = sizeof(Heap *) + capacity;
    Page *page = heap->parent || capacity > POOL_LARGEST ? NULL : pool_page_with_room(size);
    if (!page) return allocate_buffer_slowly(heap, capacity);
    Heap **header = pool_take_from(page, pool_class(size));
    *header = heap;
    return (char *)(header + 1);
}

HeapStatus cursive_rt_buffer_create(Heap *heap, const void *table, size_t capacity,
                                    Buffer *buffer) {
    (void)table;
    char *bytes = cursive_rt_buffer_allocate(heap, capacity);
    if (!bytes) return cursive_rt_block_refusal(heap, capacity);
    *buffer = (Buffer){.pointer = bytes, .capacity = capacity};
    return HEAP_OK;
}

static size_t room_in(const Buffer *buffer) {
    if (!heap_of(buffer->pointer)->parent) return buffer->capacity;
    return whole_header_of(buffer->pointer)->room;
}

static bool resize(Buffer *buffer, size_t room) {
    if (room > LARGEST_BUFFER) return false;
    Heap *heap = heap_of(buffer->pointer);
    size_t header = header_size(heap);
    char *block =
        cursive_pool_resize(buffer->pointer - header, header + room_in(buffer), header + room);
    if (!block) return false;
    buffer->pointer = put_header(block, heap, room);
    if (!heap->parent) buffer->capacity = room;
    return true;
}

// Doubling keeps appends linear in total. When memory is too short for it, the exact size may do.
static bool grow(Buffer *buffer, size_t needed) {
    enum { LEAST_ROOM = 24 };
    size_t doubled = room_in(buffer) < LEAST_ROOM / 2 ? LEAST_ROOM : room_in(buffer) * 2;
    return (doubled > needed && resize(buffer, doubled)) || resize(buffer, needed);
}

static void set_capacity(Buffer *buffer, size_t capacity) {
    recharge(heap_of(buffer->pointer), buffer->capacity, capacity);
    buffer->capacity = capacity;
}

// A quota counts only the bytes that were asked for.
HeapStatus cursive_rt_buffer_reserve(Buffer *buffer, size_t extra) {
    if (extra > LARGEST_BUFFER - buffer->length) return HEAP_OUT_OF_MEMORY;
    size_t needed = buffer->length + extra;
    if (needed <= buffer->capacity) return HEAP_OK;
    const Heap *heap = heap_of(buffer->pointer);
    LOCK_ACCOUNTS(heap);
    if (!fits_quota(heap, needed - buffer->capacity)) return HEAP_QUOTA_EXCEEDED;
    if (needed > room_in(buffer) && !grow(buffer, needed)) return HEAP_OUT_OF_MEMORY;
    if (heap->parent) set_capacity(buffer, needed);
    return HEAP_OK;
}

void cursive_buffer_trim(Buffer *buffer) {
    LOCK_ACCOUNTS(heap_of(buffer->pointer));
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

void cursive_rt_buffer_free(char *bytes, size_t capacity) {
    if (!bytes) return;
    Heap *heap = heap_of(bytes);
    if (heap->parent) {
        BufferHeader *header = whole_header_of(bytes);
        free_within_quota(heap, header, sizeof(BufferHeader) + header->room, capacity);
    } else {
        pool_give_back(bytes - sizeof(Heap *), sizeof(Heap *) + capacity);
    }
}

void cursive_rt_buffer_release(Buffer *buffer) {
    cursive_rt_buffer_free(buffer->pointer, buffer->capacity);
}

Heap *cursive_rt_buffer_heap(const Buffer *buffer) {
    return heap_of(buffer->pointer);
}
