// The table of allocations. It is at most half full of live ones, and a new allocation skips any
// number whose slot is taken, so finding one never probes.
#include "interp/machine.h"

#include <runtime/internal.h>
#include <stdlib.h>

// Also about how many ended allocations a report can still describe.
enum { FIRST_CAPACITY = 1 << 12 };

void *interp_allocate(uint64_t size) {
    void *memory = size <= LARGEST_ALLOCATION ? calloc(size ? size : 1, 1) : NULL;
    if (!memory) cursive_abort("out of memory");
    return memory;
}

static Allocation **slot_of(const Allocations *table, uint32_t number) {
    return &table->slots[number & (table->capacity - 1)];
}

static void grow(Allocations *table) {
    Allocations old = *table;
    table->capacity = old.capacity ? 2 * old.capacity : FIRST_CAPACITY;
    table->slots = interp_allocate(table->capacity * sizeof *table->slots);
    for (uint32_t i = 0; i < old.capacity; i++)
        if (old.slots[i]) *slot_of(table, old.slots[i]->number) = old.slots[i];
    free(old.slots);
}

Allocation *allocation_sharing(Machine *machine, AllocationKind kind, uint64_t size,
                               Memory memory) {
    Allocations *table = &machine->allocations;
    if (table->live_count++ >= table->capacity / 2) grow(table);
    Allocation **slot;
    do slot = slot_of(table, ++table->last_number);
    while (!table->last_number || (*slot && (*slot)->is_live));
    if (!*slot) *slot = interp_allocate(sizeof **slot);
    **slot = (Allocation){.number = table->last_number,
                          .kind = kind,
                          .is_live = true,
                          .made = current_offset(machine),
                          .size = size,
                          .memory = memory};
    return *slot;
}

Allocation *allocation_new(Machine *machine, AllocationKind kind, uint64_t size, void *bytes) {
    Memory memory = {bytes ? bytes : interp_allocate(size), interp_allocate(size)};
    return allocation_sharing(machine, kind, size, memory);
}

// It has one byte, as do the records that stand for a heap and a file system in `std/`.
Allocation *allocation_for_host(Machine *machine, AllocationKind kind, const void *host) {
    Allocation *allocation = allocation_new(machine, kind, 1, NULL);
    allocation->host = host;
    return allocation;
}

void allocation_adopt(Allocation *parent, Allocation *child) {
    child->parent = parent;
    child->next_sibling = parent->first_child;
    parent->first_child = child;
}

static void release_memory(Allocation *allocation) {
    AllocationKind kind = allocation->kind;
    if (allocation->payloads.capacity) arena_free(&allocation->arena);
    if (kind == ALLOCATION_LOCAL || kind == ALLOCATION_PAYLOAD) return;
    free(allocation->memory.states);
    if (kind != ALLOCATION_BLOCK && kind != ALLOCATION_BUFFER) free(allocation->memory.bytes);
}

void allocation_end_children(Machine *machine, Allocation *allocation) {
    for (Allocation *child = allocation->first_child; child; child = child->next_sibling)
        allocation_end(machine, child);
    allocation->first_child = NULL;
}

void allocation_end(Machine *machine, Allocation *allocation) {
    allocation_end_children(machine, allocation);
    release_memory(allocation);
    allocation->is_live = false;
    allocation->ended = current_offset(machine);
    machine->allocations.live_count--;
}

Allocation *allocation_find(const Machine *machine, Address address) {
    if (!machine->allocations.capacity) return NULL;
    uint32_t number = (uint32_t)((address + OFFSET_MARGIN) >> OFFSET_BITS);
    Allocation *allocation = *slot_of(&machine->allocations, number);
    return allocation && allocation->number == number ? allocation : NULL;
}

// Gives the runtime back what the program did not.
static void release_leftover(Allocation *allocation) {
    void *host = (void *)allocation->host;
    if (allocation->kind == ALLOCATION_BLOCK)
        cursive_rt_heap_release(host, allocation->memory.bytes, allocation->size);
    if (allocation->kind == ALLOCATION_BUFFER)
        cursive_rt_buffer_release(&(Buffer){.pointer = (char *)allocation->memory.bytes});
    if (allocation->kind == ALLOCATION_LISTING) cursive_rt_listing_close(host);
    release_memory(allocation);
}

void allocations_free(Machine *machine) {
    Allocations *table = &machine->allocations;
    for (uint32_t i = 0; i < table->capacity; i++) {
        if (table->slots[i] && table->slots[i]->is_live) release_leftover(table->slots[i]);
        free(table->slots[i]);
    }
    free(table->slots);
}
