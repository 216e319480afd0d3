// The checks on an access through an address: that its allocation is live, holds all the bytes,
// and may be written, and that each sum on the way to it still holds the same variant.
#include "interp/machine.h"

#include <inttypes.h>

static _Noreturn void report_not_live(Machine *machine, Address address, Access access) {
    const Allocation *allocation = allocation_recall(machine, address);
    const char *what = access_name(access);
    if (allocation && access == ACCESS_RELEASE)
        undefined(machine, allocation, "double free of %s", allocation_name(machine, allocation));
    if (allocation)
        undefined(machine, allocation, "%s dangling pointer, to %s that no longer exists", what,
                  allocation_name(machine, allocation));
    if (address < OFFSET_MARGIN) undefined(machine, NULL, "%s null pointer", what);
    uint64_t number = (address + OFFSET_MARGIN) >> OFFSET_BITS;
    if (space_holds(&machine->space, address) ||
        (number >= FIRST_NUMBER && number <= machine->allocations.last_number))
        undefined(machine, NULL, "%s dangling pointer, to memory that no longer exists", what);
    undefined(machine, NULL, "%s pointer to no allocation: 0x%" PRIx64, what, address);
}

static Allocation *live_allocation(Machine *machine, Address address, Access access) {
    Allocation *allocation = allocation_find(machine, address);
    if (!allocation || !allocation->is_live) report_not_live(machine, address, access);
    return allocation;
}

bool memory_may_be_c(const Machine *machine, Address address) {
    return machine->meets_c && address >= OFFSET_MARGIN &&
           address < numbered_address(FIRST_NUMBER) - OFFSET_MARGIN &&
           !space_holds(&machine->space, address);
}

static void check_alignment(Machine *machine, const Allocation *allocation, Address address,
                            uint32_t align, Access access) {
    if (address & (align - 1))
        undefined(machine, allocation, "%s pointer that is not aligned to %u bytes",
                  access_name(access), align);
}

// Outermost first, since an inner tag means nothing once an outer one has changed.
static void check_guards(Machine *machine, const Allocation *allocation, Access access) {
    if (allocation->kind != ALLOCATION_PAYLOAD) return;
    check_guards(machine, allocation->parent, access);
    Memory sum = memory_from(allocation->memory, allocation->sum_offset);
    if (variant_load(machine, allocation->type, sum, access) != allocation->variant)
        undefined(machine, allocation,
                  "%s pointer to the payload of a `%s` that now holds another variant",
                  access_name(access),
                  type_name(machine->program, &machine->arena, allocation->type));
}

static Allocation *without_guards(Allocation *allocation) {
    while (allocation->kind == ALLOCATION_PAYLOAD) allocation = allocation->parent;
    return allocation;
}

static bool is_read_only(const Allocation *allocation) {
    return allocation->is_fixed || allocation->kind == ALLOCATION_CONSTANT ||
           allocation->kind == ALLOCATION_LITERAL || allocation->kind >= ALLOCATION_FILE;
}

Memory memory_at(Machine *machine, Address address, uint64_t size, uint32_t align, Access access) {
    // An access of no bytes touches nothing, so any valid pointer will do for it.
    if (!size) return (Memory){(uint8_t *)machine, (uint8_t *)machine};
    if (memory_may_be_c(machine, address)) {
        check_alignment(machine, NULL, address, align, access);
        return c_own_memory(machine, address, size, access);
    }
    Allocation *allocation = live_allocation(machine, address, access);
    uint64_t offset = address - allocation->address;
    check_guards(machine, allocation, access);
    allocation = without_guards(allocation);
    if (offset > allocation->size || size > allocation->size - offset)
        undefined(machine, allocation,
                  "%s pointer that is out of bounds: size %" PRIu64 " at offset %" PRId64
                  " of %s of size %" PRIu64,
                  access_name(access), size, (int64_t)offset, allocation_name(machine, allocation),
                  allocation->size);
    check_alignment(machine, allocation, address, align, access);
    if ((access == ACCESS_WRITE || access == ACCESS_DROP) && is_read_only(allocation))
        undefined(machine, allocation, "write to %s, which is read-only",
                  allocation_name(machine, allocation));
    return allocation_memory(machine, allocation, offset, size, access);
}

Allocation *memory_object(Machine *machine, Address address, AllocationKind kind, Access access) {
    Allocation *allocation = live_allocation(machine, address, access);
    bool is_start = address == allocation->address;
    if (allocation->kind != kind || !is_start)
        undefined(machine, allocation, "%s was needed, but this points %s %s",
                  allocation_kind_name(kind), is_start ? "to" : "inside",
                  allocation_name(machine, allocation));
    return allocation;
}

// A guard is an allocation of its own over the same memory, with the same offsets.
Address memory_guard_payload(Machine *machine, Address address, const Type *sum, uint32_t variant) {
    if (memory_may_be_c(machine, address)) return address;
    Allocation *parent = live_allocation(machine, address, ACCESS_BORROW);
    uint64_t offset = address - parent->address;
    uint64_t key = hash_mix(hash_mix(0, offset << OFFSET_BITS | variant), table_key(sum)) | 1;
    Allocation *guard = table_get(&parent->payloads, key);
    if (!guard) {
        guard = allocation_sharing(machine, ALLOCATION_PAYLOAD, parent->size, parent->memory);
        guard->type = sum;
        guard->sum_offset = (uint32_t)offset;
        guard->variant = variant;
        allocation_adopt(parent, guard);
        table_put(&parent->payloads, &parent->arena, key, guard);
    }
    return guard->address + offset;
}

Address memory_unguarded(const Machine *machine, Address address) {
    Allocation *allocation = allocation_find(machine, address);
    if (!allocation || !allocation->is_live) return address;
    return address - allocation->address + without_guards(allocation)->address;
}

const char *memory_text(Machine *machine, Address address, uint64_t length) {
    Memory memory = memory_at(machine, address, length, 1, ACCESS_READ);
    require_initialised(machine, memory, length, ACCESS_READ);
    return (const char *)memory.bytes;
}
