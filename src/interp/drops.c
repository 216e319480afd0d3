// Dropping values, by the structure of their types. What has been dropped is uninitialised, which
// is how a second drop, or a later read, is found.
#include "interp/machine.h"

#include <runtime/internal.h>

static Memory dropped_memory(Machine *machine, const Type *type, Address address) {
    return memory_at(machine, address, type->layout.size, type->layout.align, ACCESS_DROP);
}

// Last first. A panic in one does not keep the rest from being dropped.
static bool drop_parts(Machine *machine, const Type *type, Address address) {
    if (type_is_sum(type)) {
        uint32_t variant =
            variant_load(machine, type, dropped_memory(machine, type, address), ACCESS_DROP);
        return drop_value(machine, type->parts[variant], address + type->layout.payload_offset);
    }
    bool panicked = false;
    for (uint64_t i = type->kind == TYPE_ARRAY ? type->length : 0; i-- > 0;)
        panicked |= drop_value(machine, type->element, address + i * type->element->layout.size);
    for (uint32_t i = type->count; i-- > 0;)
        panicked |= drop_value(machine, type->parts[i], address + type->layout.offsets[i]);
    return panicked;
}

bool drop_value(Machine *machine, const Type *type, Address address) {
    if (!(type->flags & NEEDS_DROP)) return false;
    const Instance *destructor = instances_destructor(machine->instances, type);
    bool panicked = false;
    if (destructor) {
        value_check(machine, type, dropped_memory(machine, type, address), ACCESS_DROP);
        panicked = call_instance(machine, destructor, address, NULL);
    }
    bool is_labeled = type->decl == machine->program->core.labeled;
    if (is_labeled) cursive_rt_reveal_enter();
    panicked |= drop_parts(machine, type, address);
    if (is_labeled) cursive_rt_reveal_leave();
    bytes_mark(dropped_memory(machine, type, address), type->layout.size, BYTE_DROPPED);
    return panicked;
}

bool run_drop(Machine *machine, const Drop *drop) {
    bool panicked = false;
    for (uint32_t i = 0; i < drop->count; i++) {
        PlaceId place = drop->parts[i].place, flag = drop->parts[i].flag;
        if (flag && !operand_bits(machine, mir_copy(flag))) continue;
        Address address = spot_address(machine, place_locate(machine, place, ACCESS_DROP));
        panicked |= drop_value(machine, place_type(machine, place), address);
    }
    return panicked;
}
