// Compiled code assumes that a `unique` argument shares no memory with another argument. This
// checks what the arguments point to directly, and not what that leads to.
#include "interp/machine.h"

typedef struct {
    Address start;
    uint64_t size;
} Extent;

// What a parameter points to; nothing if it is no pointer and no slice.
static Extent extent_of(const Machine *machine, const Frame *frame, uint32_t local) {
    const Type *type = mir_type(frame->body, frame->body->locals.items[local].place);
    if (type->kind != TYPE_POINTER && type->kind != TYPE_SLICE) return (Extent){0};
    Memory memory = memory_from(frame->memory, frame->routine->offsets[local]);
    Address start = memory_unguarded(machine, (Address)bits_load(memory, WORD_BYTES));
    uint64_t count = type->kind == TYPE_SLICE
                         ? (uint64_t)bits_load(memory_from(memory, WORD_BYTES), WORD_BYTES)
                         : start != 0;
    return (Extent){start, count * type->element->layout.size};
}

void check_exclusive_arguments(Machine *machine, const Frame *frame) {
    const Body *body = frame->body;
    for (uint32_t i = 1; i <= body->parameter_count; i++) {
        const Local *parameter = &body->locals.items[i];
        if (!parameter->is_alias || !parameter->is_writable) continue;
        Extent own = extent_of(machine, frame, i);
        for (uint32_t j = 1; own.size && j <= body->parameter_count; j++) {
            Extent other = extent_of(machine, frame, j);
            if (j != i && other.size && own.start < other.start + other.size &&
                other.start < own.start + own.size)
                undefined(machine, allocation_find(machine, own.start),
                          "the `unique` argument for `%s` overlaps the one for `%s`",
                          symbol_text(machine->program->symbols, parameter->name),
                          symbol_text(machine->program->symbols, body->locals.items[j].name));
        }
    }
}
