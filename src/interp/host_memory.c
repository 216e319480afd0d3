// Heaps, buffers and regions. The runtime allocates for the first two, so quotas and growth are
// its own. Regions are made here, so that each value in one has its own bounds.
#include "interp/machine.h"

#include <inttypes.h>
#include <runtime/internal.h>
#include <string.h>

Heap *host_heap(Machine *machine, Address address) {
    return (Heap *)memory_object(machine, address, ALLOCATION_HEAP, ACCESS_READ)->host;
}

static uint64_t heap_root(Machine *machine, const uint64_t *words) {
    (void)words;
    return symbol_address(machine, ALLOCATION_HEAP, cursive_rt_heap_root(), NULL);
}

static uint64_t heap_in_force(Machine *machine, const uint64_t *words) {
    Heap *heap = cursive_rt_heap_in_force(host_heap(machine, words[0]));
    return symbol_address(machine, ALLOCATION_HEAP, heap, NULL);
}

static uint64_t heap_with_quota(Machine *machine, const uint64_t *words) {
    Heap *heap = cursive_rt_heap_with_quota(host_heap(machine, words[0]), words[1]);
    return symbol_address(machine, ALLOCATION_HEAP, heap, NULL);
}

static uint64_t heap_allocate(Machine *machine, const uint64_t *words) {
    Heap *heap = host_heap(machine, words[0]);
    void *bytes = words[1] <= LARGEST_ALLOCATION ? cursive_rt_heap_allocate(heap, words[1]) : NULL;
    if (!bytes) return 0;
    Allocation *block = allocation_new(machine, ALLOCATION_BLOCK, words[1], bytes);
    block->host = heap;
    return block->address;
}

// The words are a heap, a block of it, and the block's size.
static Allocation *block_to_free(Machine *machine, const uint64_t *words) {
    Heap *heap = host_heap(machine, words[0]);
    Allocation *block = memory_object(machine, words[1], ALLOCATION_BLOCK, ACCESS_RELEASE);
    if (block->host != heap)
        undefined(machine, block, "a heap block is freed by a heap that did not make it");
    if (block->size != words[2])
        undefined(machine, block, "a heap block of size %" PRIu64 " is freed with size %" PRIu64,
                  block->size, words[2]);
    return block;
}

static uint64_t block_release(Machine *machine, const uint64_t *words) {
    Allocation *block = block_to_free(machine, words);
    cursive_rt_heap_release((Heap *)block->host, block->from_runtime, block->size);
    allocation_end(machine, block);
    return 0;
}

static uint64_t heap_release(Machine *machine, const uint64_t *words) {
    host_heap(machine, words[0]);
    return words[1] ? block_release(machine, words) : 0;
}

static void require_size(Machine *machine, uint64_t size) {
    if (!size) undefined(machine, NULL, "a collection asks for a heap block of size 0");
}

static uint64_t block_allocate(Machine *machine, const uint64_t *words) {
    require_size(machine, words[1]);
    return heap_allocate(machine, words);
}

static uint64_t block_resize(Machine *machine, const uint64_t *words) {
    Allocation *old = block_to_free(machine, words);
    uint64_t size = words[3];
    require_size(machine, size);
    if (size > LARGEST_ALLOCATION) return 0;
    void *bytes = cursive_heap_resize((Heap *)old->host, old->from_runtime, old->size, size);
    return bytes ? allocation_resize(machine, old, size, bytes)->address : 0;
}

static uint64_t block_refusal(Machine *machine, const uint64_t *words) {
    return cursive_rt_block_refusal(host_heap(machine, words[0]), words[1]);
}

static void store_buffer(Machine *machine, Address address, const Allocation *storage,
                         uint64_t length) {
    host_store(machine, address + offsetof(Buffer, pointer), WORD_BYTES, storage->address);
    host_store(machine, address + offsetof(Buffer, length), WORD_BYTES, length);
    host_store(machine, address + offsetof(Buffer, capacity), WORD_BYTES, storage->size);
}

// The runtime has filled the buffer from `start` on.
static void take_filled(Machine *machine, Allocation *storage, Buffer buffer, uint64_t start) {
    Memory filled = memory_from(storage->memory, start);
    if (machine->meets_c) memcpy(filled.bytes, buffer.pointer + start, buffer.length - start);
    bytes_mark(filled, buffer.length - start, BYTE_SET);
}

void host_store_buffer(Machine *machine, Address address, Buffer buffer) {
    if (!buffer.pointer) return;
    Allocation *storage =
        allocation_new(machine, ALLOCATION_BUFFER, buffer.capacity, buffer.pointer);
    take_filled(machine, storage, buffer, 0);
    store_buffer(machine, address, storage, buffer.length);
}

static uint64_t buffer_allocate(Machine *machine, const uint64_t *words) {
    Heap *heap = host_heap(machine, words[0]);
    char *bytes =
        words[1] <= LARGEST_ALLOCATION ? cursive_rt_buffer_allocate(heap, words[1]) : NULL;
    return bytes ? allocation_new(machine, ALLOCATION_BUFFER, words[1], bytes)->address : 0;
}

static Allocation *load_buffer(Machine *machine, Address address, Buffer *buffer) {
    Allocation *storage =
        memory_object(machine, host_load_word(machine, address), ALLOCATION_BUFFER, ACCESS_WRITE);
    uint64_t length = host_load_word(machine, address + offsetof(Buffer, length));
    if (length > storage->size)
        undefined(machine, storage, "invalid value: a buffer is longer than its storage");
    *buffer = (Buffer){storage->from_runtime, length, storage->size};
    return storage;
}

static Allocation *follow_growth(Machine *machine, Allocation *storage, Buffer buffer) {
    if (buffer.capacity == storage->size) return storage;
    return allocation_resize(machine, storage, buffer.capacity, buffer.pointer);
}

static uint64_t buffer_append(Machine *machine, const uint64_t *words) {
    Buffer buffer;
    Allocation *storage = load_buffer(machine, words[0], &buffer);
    uint64_t length = buffer.length;
    HeapStatus status =
        cursive_rt_buffer_append(&buffer, memory_text(machine, words[1], words[2]), words[2]);
    storage = follow_growth(machine, storage, buffer);
    take_filled(machine, storage, buffer, length);
    store_buffer(machine, words[0], storage, buffer.length);
    return status;
}

static uint64_t buffer_reserve(Machine *machine, const uint64_t *words) {
    Buffer buffer;
    Allocation *storage = load_buffer(machine, words[0], &buffer);
    if (words[1] > LARGEST_ALLOCATION - buffer.length)
        return cursive_rt_block_refusal(cursive_rt_buffer_heap(&buffer), words[1]);
    HeapStatus status = cursive_rt_buffer_reserve(&buffer, words[1]);
    store_buffer(machine, words[0], follow_growth(machine, storage, buffer), buffer.length);
    return status;
}

static uint64_t buffer_heap(Machine *machine, const uint64_t *words) {
    Buffer buffer;
    load_buffer(machine, words[0], &buffer);
    return symbol_address(machine, ALLOCATION_HEAP, cursive_rt_buffer_heap(&buffer), NULL);
}

static uint64_t buffer_free(Machine *machine, const uint64_t *words) {
    if (!words[0]) return 0;
    Allocation *storage = memory_object(machine, words[0], ALLOCATION_BUFFER, ACCESS_RELEASE);
    cursive_rt_buffer_free(storage->from_runtime, storage->size);
    allocation_end(machine, storage);
    return 0;
}

// With no room between `next` and `end`, `std/` asks `arena_grow` for every value that has a size.
static uint64_t arena_open(Machine *machine, const uint64_t *words) {
    if (words[0] > LIMIT_TYPE_BYTES) cursive_abort("out of memory");
    Address region = allocation_new(machine, ALLOCATION_REGION, sizeof(Region), NULL)->address;
    host_store(machine, region + offsetof(Region, next), WORD_BYTES, region);
    host_store(machine, region + offsetof(Region, end), WORD_BYTES, region);
    host_store(machine, region + offsetof(Region, handles), WORD_BYTES, 1);
    host_store(machine, region + offsetof(Region, adopted), WORD_BYTES, 0);
    return region;
}

static uint64_t arena_add_value(Machine *machine, const uint64_t *words) {
    Allocation *region = memory_object(machine, words[0], ALLOCATION_REGION, ACCESS_WRITE);
    Allocation *value = allocation_new(machine, ALLOCATION_REGION_VALUE, words[1], NULL);
    allocation_adopt(region, value);
    return value->address;
}

static uint64_t arena_empty(Machine *machine, const uint64_t *words) {
    allocation_end_children(machine,
                            memory_object(machine, words[0], ALLOCATION_REGION, ACCESS_WRITE));
    return 0;
}

static uint64_t arena_close(Machine *machine, const uint64_t *words) {
    allocation_end(machine, memory_object(machine, words[0], ALLOCATION_REGION, ACCESS_RELEASE));
    return 0;
}

const HostProcedure HOST_MEMORY[] = {
    {"heap_root", heap_root},
    {"heap_with_quota", heap_with_quota},
    {"heap_allocate", heap_allocate},
    {"heap_release", heap_release},
    {"block_allocate", block_allocate},
    {"block_resize", block_resize},
    {"block_release", block_release},
    {"block_refusal", block_refusal},
    {"buffer_reserve", buffer_reserve},
    {"buffer_heap", buffer_heap},
    {"buffer_allocate", buffer_allocate},
    {"buffer_append", buffer_append},
    {"buffer_free", buffer_free},
    {"arena_open", arena_open},
    {"arena_grow", arena_add_value},
    {"arena_reset", arena_empty},
    {"arena_close", arena_close},
    {"heap_in_force", heap_in_force},
    {0},
};
