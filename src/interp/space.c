// The memory of a program that meets C. Each allocation has a real address here, so C and the
// program see the same bytes and the same pointers. No address is given out twice, so one that
// dangles stays so, and a margin around each allocation catches a pointer that strays nearby.
#include "interp/machine.h"

#include <runtime/internal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

// Linux puts nothing here unasked, and nor does AddressSanitizer.
#define SPACE_START ((Address)0x30 << 40)
#define SPACE_BYTES ((uint64_t)0x10 << 40)

enum {
    CHUNK_BYTES = 64 << 10,
    GRANULE_BYTES = 64,
    GRANULES = CHUNK_BYTES / GRANULE_BYTES,
    // Before an allocation there is the least margin. After it there is its size more, to a limit.
    LEAST_MARGIN = 32,
    MOST_MARGIN = 4096,
    // More than this has a mapping to itself, which may be many chunks long.
    LARGEST_PACKED = CHUNK_BYTES / 4,
};

// What follows each allocation, until C writes past its end. It ends in zero for the sake of C that
// takes the allocation for a string.
static const uint8_t FENCE[16] = {[0 ... 14] = 0xFD};

// It is given back once nothing in it is live, and nothing more will go into it.
struct Mapping {
    Address start;
    uint64_t size, used;
    uint32_t live_count;
    bool is_packed;
    uint32_t numbers[]; // Of the allocation in each granule if it is packed, or else of the one.
};

static uint64_t round_up(uint64_t size, uint64_t unit) {
    return (size + unit - 1) & -unit;
}

static uint64_t footprint(uint64_t size) {
    return round_up(2 * LEAST_MARGIN + size + (size < MOST_MARGIN ? size : MOST_MARGIN),
                    GRANULE_BYTES);
}

static Mapping *mapping_new(Machine *machine, uint64_t size, bool is_packed) {
    Space *space = &machine->space;
    uint64_t offset = (uint64_t)space->chunks.count * CHUNK_BYTES;
    void *start = (void *)(SPACE_START + offset);
    if (size > SPACE_BYTES - offset ||
        mmap(start, size, PROT_READ | PROT_WRITE,
             MAP_PRIVATE | MAP_ANONYMOUS | (is_packed ? MAP_POPULATE : 0), -1, 0) != start)
        cursive_abort("out of memory");
    Mapping *mapping =
        interp_allocate(sizeof *mapping + (is_packed ? GRANULES : 1) * sizeof *mapping->numbers);
    *mapping = (Mapping){(Address)start, size, .is_packed = is_packed};
    for (uint64_t at = 0; at < size; at += CHUNK_BYTES)
        VEC_PUSH(&machine->arena, space->chunks, mapping);
    return mapping;
}

static void release_if_spent(Space *space, Mapping *mapping) {
    if (mapping->live_count || mapping == space->for_locals || mapping == space->for_others) return;
    for (uint64_t at = 0; at < mapping->size; at += CHUNK_BYTES)
        space->chunks.items[(mapping->start - SPACE_START + at) / CHUNK_BYTES] = NULL;
    munmap((void *)mapping->start, mapping->size);
    free(mapping);
}

// Locals come and go quickly, so they are kept from sharing a mapping with what may last.
static Mapping *mapping_with_room(Machine *machine, AllocationKind kind, uint64_t room) {
    if (room > LARGEST_PACKED) return mapping_new(machine, round_up(room, CHUNK_BYTES), false);
    Space *space = &machine->space;
    Mapping **current = kind <= ALLOCATION_ARGUMENT ? &space->for_locals : &space->for_others;
    Mapping *last = *current;
    if (last && room <= last->size - last->used) return last;
    *current = mapping_new(machine, CHUNK_BYTES, true);
    if (last) release_if_spent(space, last);
    return *current;
}

static Mapping *mapping_at(const Space *space, Address address) {
    uint64_t chunk = (address - SPACE_START) / CHUNK_BYTES;
    return chunk < space->chunks.count ? space->chunks.items[chunk] : NULL;
}

void space_place(Machine *machine, Allocation *allocation) {
    uint64_t room = footprint(allocation->size);
    Mapping *mapping = mapping_with_room(machine, allocation->kind, room);
    uint32_t *numbers = mapping->numbers + mapping->used / GRANULE_BYTES;
    for (uint64_t i = 0; i < (mapping->is_packed ? room / GRANULE_BYTES : 1); i++)
        numbers[i] = allocation->number;
    allocation->address = mapping->start + mapping->used + LEAST_MARGIN;
    allocation->memory.bytes = (uint8_t *)allocation->address;
    memcpy(allocation->memory.bytes + allocation->size, FENCE, sizeof FENCE);
    mapping->used += room;
    mapping->live_count++;
}

void space_release(Space *space, const Allocation *allocation) {
    Mapping *mapping = mapping_at(space, allocation->address);
    mapping->live_count--;
    release_if_spent(space, mapping);
}

uint32_t space_number(const Space *space, Address address) {
    const Mapping *mapping = mapping_at(space, address);
    if (!mapping) return 0;
    return mapping->numbers[mapping->is_packed ? (address - mapping->start) / GRANULE_BYTES : 0];
}

bool space_holds(const Space *space, Address address) {
    return (address - SPACE_START) / CHUNK_BYTES < space->chunks.count;
}

bool space_is_overrun(const Allocation *allocation) {
    return memcmp(allocation->memory.bytes + allocation->size, FENCE, sizeof FENCE) != 0;
}
