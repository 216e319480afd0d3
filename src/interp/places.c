// Finding places, and reading operands. Only the bytes that are finally accessed must exist, so a
// pointer to a long array may stand for a shorter block.
#include "interp/machine.h"

#include "base/fault.h"

#include <inttypes.h>
#include <string.h>

static const Local *local_at(const Machine *machine, uint32_t local) {
    return &machine->frame->body->locals.items[local];
}

static uint64_t local_size(const Machine *machine, uint32_t local) {
    return place_type(machine, local_at(machine, local)->place)->layout.size;
}

static Memory frame_memory(const Frame *frame, uint32_t local) {
    return memory_from(frame->memory, frame->routine->offsets[local]);
}

static Allocation *local_allocation(const Machine *machine, uint32_t local) {
    return allocation_find(machine, numbered_address(machine->frame->locals[local].number));
}

static Memory local_memory(Machine *machine, uint32_t local, uint64_t offset, uint64_t size,
                           Access access) {
    LocalHome home = machine->frame->locals[local].home;
    if (home == LOCAL_IN_SPACE)
        return allocation_memory(machine, local_allocation(machine, local), offset, size, access);
    if (home == LOCAL_ENDED && local_size(machine, local))
        undefined(machine, NULL, "use of a local whose storage has ended");
    return memory_from(frame_memory(machine->frame, local), offset);
}

void local_end(Machine *machine, uint32_t local) {
    LocalState *state = &machine->frame->locals[local];
    // The caller looks for the result in the frame.
    if (state->home == LOCAL_IN_SPACE && local_at(machine, local)->place == RESULT_PLACE) {
        uint64_t size = local_size(machine, local);
        bytes_copy(machine->frame->memory, local_memory(machine, local, 0, size, ACCESS_READ),
                   size);
    }
    if (state->number) allocation_end(machine, local_allocation(machine, local));
    *state = (LocalState){.home = LOCAL_ENDED};
}

void local_begin(Machine *machine, uint32_t local) {
    local_end(machine, local);
    machine->frame->locals[local].home = LOCAL_IN_FRAME;
    bytes_mark(frame_memory(machine->frame, local), local_size(machine, local), BYTE_UNSET);
}

// Whether a `let` of this type still has a part that changes: by a destructor, or as `unique`.
static bool changes_in_let(const Type *type) {
    if (type->flags & (NEEDS_DROP | HOLDS_CELL)) return true;
    if (type->kind == TYPE_ARRAY) return changes_in_let(type->element);
    for (uint32_t i = 0; type->kind != TYPE_FUNCTION && i < type->count; i++) {
        if (changes_in_let(type->parts[i]) ||
            (type->kind == TYPE_RECORD && type->decl->parts.items[i]->permission == UNIQUE))
            return true;
    }
    return false;
}

static Allocation *allocate_local(Machine *machine, uint32_t index) {
    const Local *local = local_at(machine, index);
    uint64_t size = local_size(machine, index);
    Memory memory = local_memory(machine, index, 0, size, ACCESS_BORROW);
    Allocation *allocation = allocation_sharing(machine, ALLOCATION_LOCAL, size, memory);
    allocation->name = local->name;
    allocation->made = local->span.start;
    allocation->is_fixed =
        !local->is_writable && !changes_in_let(place_type(machine, local->place));
    LocalState *state = &machine->frame->locals[index];
    state->number = allocation->number;
    if (machine->meets_c) {
        space_place(machine, allocation);
        memcpy(allocation->memory.bytes, memory.bytes, size);
        state->home = LOCAL_IN_SPACE;
    }
    return allocation;
}

Address spot_address(Machine *machine, Spot spot) {
    if (!spot.local) return spot.address;
    uint32_t local = spot.local - 1;
    const Allocation *allocation = machine->frame->locals[local].number
                                       ? local_allocation(machine, local)
                                       : allocate_local(machine, local);
    return allocation->address + spot.address;
}

static Memory spot_memory(Machine *machine, Spot spot, const Type *type, Access access) {
    if (spot.local)
        return local_memory(machine, spot.local - 1, spot.address, type->layout.size, access);
    return memory_at(machine, spot.address, type->layout.size, type->layout.align, access);
}

static Spot moved_by(Spot spot, uint64_t offset) {
    return (Spot){spot.local, spot.address + offset};
}

static Spot locate_payload(Machine *machine, const Place *place, Access access) {
    const Type *sum = place_type(machine, place->base);
    Spot spot = place_locate(machine, place->base, access);
    if (access == ACCESS_WRITE) return moved_by(spot, sum->layout.payload_offset);
    if (variant_load(machine, sum, spot_memory(machine, spot, sum, ACCESS_READ), ACCESS_READ) !=
        place->index)
        undefined(machine, NULL, "use of the payload of a variant that this `%s` does not hold",
                  type_name(machine->program, &machine->arena, sum));
    if (access == ACCESS_BORROW)
        spot = (Spot){.address = memory_guard_payload(machine, spot_address(machine, spot), sum,
                                                      (uint32_t)place->index)};
    return moved_by(spot, sum->layout.payload_offset);
}

static Spot locate_indexed(Machine *machine, const Place *place, Access access) {
    const Type *items = place_type(machine, place->base);
    uint64_t index = (uint64_t)operand_bits(machine, mir_copy((PlaceId)place->index));
    uint64_t length = items->length;
    Spot first;
    if (items->kind == TYPE_ARRAY) {
        first = place_locate(machine, place->base, access);
    } else {
        Pair slice = operand_words(machine, mir_copy(place->base));
        first = (Spot){.address = slice.pointer};
        length = slice.extra;
    }
    if (index >= length)
        undefined(machine, NULL, "index %" PRIu64 " is out of bounds for length %" PRIu64, index,
                  length);
    return moved_by(first, index * place->type->layout.size);
}

Spot place_locate(Machine *machine, PlaceId id, Access access) {
    const Place *place = mir_place(machine->frame->body, id);
    const Type *base = place_type(machine, place->base);
    switch (place->kind) {
    case PLACE_LOCAL: {
        Address lasting = machine->frame->routine->lasting[place->index];
        return (Spot){lasting ? 0 : (uint32_t)place->index + 1, lasting};
    }
    case PLACE_STATIC: return (Spot){.address = static_address(machine, place->decl)};
    case PLACE_FIELD:
        return moved_by(place_locate(machine, place->base, access),
                        base->layout.offsets[place->index]);
    case PLACE_ELEMENT:
        return moved_by(place_locate(machine, place->base, access),
                        base->element->layout.size * place->index);
    case PLACE_VARIANT: return locate_payload(machine, place, access);
    case PLACE_INDEX:
        if (!type_is_owning(base)) return locate_indexed(machine, place, access);
        return (Spot){.address = (Address)(operand_bits(machine, mir_copy(place->base)) +
                                           operand_bits(machine, mir_copy((PlaceId)place->index)) *
                                               place->type->layout.size)};
    case PLACE_DEREFERENCE:
        return (Spot){.address = (Address)operand_bits(machine, mir_copy(place->base))};
    case PLACE_CLASS_FIELD: break;
    }
    UNREACHABLE();
}

Memory place_memory(Machine *machine, PlaceId id, Access access) {
    const Place *place = mir_place(machine->frame->body, id);
    const Frame *frame = machine->frame;
    // By far the commonest case.
    if (place->kind == PLACE_LOCAL && frame->locals[place->index].home == LOCAL_IN_FRAME &&
        !frame->routine->lasting[place->index])
        return frame_memory(frame, (uint32_t)place->index);
    return spot_memory(machine, place_locate(machine, id, access), place->type, access);
}

Address place_borrow(Machine *machine, PlaceId id) {
    Spot spot = place_locate(machine, id, ACCESS_BORROW);
    spot_memory(machine, spot, place_type(machine, id), ACCESS_BORROW);
    return spot_address(machine, spot);
}

Memory target_memory(Machine *machine) {
    return place_memory(machine, machine->frame->statement->target, ACCESS_WRITE);
}

void target_store(Machine *machine, Uint128 bits) {
    bits_store(target_memory(machine),
               place_type(machine, machine->frame->statement->target)->layout.size, bits);
}

Uint128 operand_bits(Machine *machine, Operand operand) {
    if (operand.kind == OPERAND_VALUE) return constant_bits(machine, operand.id);
    const Type *type = place_type(machine, operand.id);
    Memory memory = place_memory(machine, operand.id, ACCESS_READ);
    // An enum with no payloads counts as its tag.
    Uint128 bits = type->kind == TYPE_ENUM
                       ? type_tag(type, variant_load(machine, type, memory, ACCESS_READ))
                       : scalar_load(machine, type, memory);
    if (operand.kind == OPERAND_MOVE) bytes_mark(memory, type->layout.size, BYTE_MOVED);
    return bits;
}

Pair operand_words(Machine *machine, Operand operand) {
    Pair pair = {0};
    uint8_t states[sizeof pair];
    operand_store(machine, operand, (Memory){(uint8_t *)&pair, states});
    return pair;
}

void operand_store(Machine *machine, Operand operand, Memory to) {
    const Type *type = operand_type(machine, operand);
    if (operand.kind != OPERAND_VALUE) {
        Memory from = place_memory(machine, operand.id, ACCESS_READ);
        value_check(machine, type, from, ACCESS_READ);
        bytes_copy(to, from, type->layout.size);
        if (operand.kind == OPERAND_MOVE && from.bytes != to.bytes)
            bytes_mark(from, type->layout.size, BYTE_MOVED);
    } else if (type_is_scalar(type)) {
        bits_store(to, type->layout.size, constant_bits(machine, operand.id));
    } else {
        pair_store(to, constant_pair(machine, operand.id));
    }
}
