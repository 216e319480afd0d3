// The table of allocations. It is at most half full of live ones, and a new allocation skips any
// number whose slot is taken, so finding one never probes.
#include "interp/machine.h"

#include <runtime/internal.h>
#include <stdlib.h>
#include <string.h>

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
    do {
        if (++table->last_number < FIRST_NUMBER) table->last_number = FIRST_NUMBER;
        slot = slot_of(table, table->last_number);
    } while (*slot && (*slot)->is_live);
    if (!*slot) *slot = interp_allocate(sizeof **slot);
    **slot = (Allocation){.number = table->last_number,
                          .kind = kind,
                          .is_live = true,
                          .made = current_offset(machine),
                          .address = numbered_address(table->last_number),
                          .size = size,
                          .memory = memory};
    return *slot;
}

Allocation *allocation_new(Machine *machine, AllocationKind kind, uint64_t size, void *bytes) {
    Allocation *allocation =
        allocation_sharing(machine, kind, size, (Memory){bytes, interp_allocate(size)});
    allocation->from_runtime = bytes;
    if (machine->meets_c)
        space_place(machine, allocation);
    else if (!bytes)
        allocation->memory.bytes = interp_allocate(size);
    return allocation;
}

Memory allocation_memory(Machine *machine, const Allocation *allocation, uint64_t offset,
                         uint64_t size, Access access) {
    Memory memory = memory_from(allocation->memory, offset);
    return allocation->is_shared ? c_shared_memory(machine, memory, size, access) : memory;
}

// The old one always ends, even where compiled code would keep its address.
Allocation *allocation_resize(Machine *machine, Allocation *old, uint64_t size, void *bytes) {
    Allocation *resized = allocation_new(machine, old->kind, size, bytes);
    uint64_t kept = size < old->size ? size : old->size;
    Memory from = allocation_memory(machine, old, 0, kept, ACCESS_READ);
    resized->host = old->host;
    memcpy(resized->memory.states, from.states, kept);
    if (machine->meets_c) memcpy(resized->memory.bytes, from.bytes, kept);
    allocation_end(machine, old);
    return resized;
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

static void release_memory(Machine *machine, Allocation *allocation) {
    AllocationKind kind = allocation->kind;
    if (allocation->payloads.capacity) arena_free(&allocation->arena);
    if (kind == ALLOCATION_PAYLOAD) return;
    if (kind != ALLOCATION_LOCAL) free(allocation->memory.states);
    if (machine->meets_c)
        space_release(&machine->space, allocation);
    else if (kind != ALLOCATION_LOCAL && !allocation->from_runtime)
        free(allocation->memory.bytes);
}

void allocation_end_children(Machine *machine, Allocation *allocation) {
    for (Allocation *child = allocation->first_child; child; child = child->next_sibling)
        allocation_end(machine, child);
    allocation->first_child = NULL;
}

void allocation_end(Machine *machine, Allocation *allocation) {
    allocation_end_children(machine, allocation);
    if (allocation->is_shared) {
        c_search_last_write(machine);
        c_check_overrun(machine, allocation);
    }
    release_memory(machine, allocation);
    allocation->is_live = false;
    allocation->ended = current_offset(machine);
    machine->allocations.live_count--;
}

Allocation *allocation_find(const Machine *machine, Address address) {
    if (!machine->allocations.capacity) return NULL;
    uint32_t number = (uint32_t)((address + OFFSET_MARGIN) >> OFFSET_BITS);
    if (number < FIRST_NUMBER) number = space_number(&machine->space, address);
    Allocation *allocation = *slot_of(&machine->allocations, number);
    return allocation && allocation->number == number ? allocation : NULL;
}

const Allocation *allocation_recall(const Machine *machine, Address address) {
    const Allocation *found = allocation_find(machine, address);
    for (uint32_t i = 0; !found && i < machine->allocations.capacity; i++) {
        const Allocation *allocation = machine->allocations.slots[i];
        if (allocation && address - allocation->address <= allocation->size) found = allocation;
    }
    return found;
}

// Gives the runtime back what the program did not.
static void release_leftover(Machine *machine, Allocation *allocation) {
    void *host = (void *)allocation->host;
    if (allocation->kind == ALLOCATION_BLOCK)
        cursive_rt_heap_release(host, allocation->from_runtime, allocation->size);
    if (allocation->kind == ALLOCATION_BUFFER)
        cursive_rt_buffer_free(allocation->from_runtime, allocation->size);
    if (allocation->kind == ALLOCATION_LISTING) cursive_rt_listing_close(host);
    release_memory(machine, allocation);
}

void allocations_free(Machine *machine) {
    Allocations *table = &machine->allocations;
    for (uint32_t i = 0; i < table->capacity; i++) {
        if (table->slots[i] && table->slots[i]->is_live) release_leftover(machine, table->slots[i]);
        free(table->slots[i]);
    }
    free(table->slots);
}
