// What C can reach. An allocation is shared from when C is given its address, or that address is in
// memory that is shared or is C's own. C's writes are not seen, so all of it counts as initialised.
// Each allocation is searched for addresses once, and after that only what the program writes.
#include "interp/c.h"

#include <errno.h>
#include <string.h>

static Address word_at(const uint8_t *bytes) {
    Address word;
    memcpy(&word, bytes, sizeof word);
    return word;
}

// Any word may be an address, since C's types say little of what it will follow.
static void share_from(Machine *machine, const uint8_t *bytes, uint64_t size) {
    for (uint64_t at = 0; at + WORD_BYTES <= size; at += WORD_BYTES) {
        Address word = word_at(bytes + at);
        if (!space_holds(&machine->space, word)) continue;
        Allocation *allocation = allocation_find(machine, word);
        if (!allocation || !allocation->is_live || allocation->is_shared) continue;
        allocation->is_shared = true;
        VEC_PUSH(&machine->arena, machine->c.unsearched, allocation);
    }
}

static void share_all_from(Machine *machine, const uint8_t *bytes, uint64_t size) {
    share_from(machine, bytes, size);
    while (machine->c.unsearched.count) {
        const Allocation *next = machine->c.unsearched.items[--machine->c.unsearched.count];
        share_from(machine, next->memory.bytes, next->size);
    }
}

void c_search_last_write(Machine *machine) {
    share_all_from(machine, machine->c.last_write, machine->c.last_write_size);
    machine->c.last_write_size = 0;
}

// A statement writes to one place, so by the next write the last has been done.
Memory c_shared_memory(Machine *machine, Memory memory, uint64_t size, Access access) {
    if (access == ACCESS_WRITE) {
        c_search_last_write(machine);
        machine->c.last_write = memory.bytes;
        machine->c.last_write_size = size;
    } else if (access != ACCESS_BORROW) {
        bytes_mark(memory, size, BYTE_SET);
    }
    return memory;
}

// All of C's memory shares one run of states. A shorter run is kept, since it may still be in use.
Memory c_own_memory(Machine *machine, Address address, uint64_t size, Access access) {
    CBoundary *c = &machine->c;
    if (access != ACCESS_BORROW && size > c->states_size) {
        if (size > LARGEST_ALLOCATION)
            undefined(machine, NULL, "%s pointer to more of C's memory than can be checked",
                      access_name(access));
        c->states_size = 2 * size;
        c->states = arena_allocate(&machine->arena, c->states_size);
    }
    uint8_t *bytes = (uint8_t *)address;
    if (bytes == (uint8_t *)&errno && size <= sizeof errno) bytes = (uint8_t *)c_error_number();
    return c_shared_memory(machine, (Memory){bytes, c->states}, size, access);
}

void c_check_overrun(Machine *machine, const Allocation *allocation) {
    if (space_is_overrun(allocation))
        undefined(machine, allocation, "C wrote past the end of %s",
                  allocation_name(machine, allocation));
}

typedef void PointerVisitor(Machine *machine, Address pointer, const void *context);

// Nothing says whether a union holds a pointer.
static void visit_pointers(Machine *machine, const Type *type, const uint8_t *bytes,
                           PointerVisitor *visit, const void *context) {
    if (type->kind == TYPE_RAW_POINTER) visit(machine, word_at(bytes), context);
    for (uint64_t i = 0; type->kind == TYPE_ARRAY && i < type->length; i++)
        visit_pointers(machine, type->element, bytes + i * type->element->layout.size, visit,
                       context);
    if (type->kind != TYPE_RECORD || decl_is_overlaid(type->decl)) return;
    for (uint32_t i = 0; i < type->count; i++)
        visit_pointers(machine, type->parts[i], bytes + type->layout.offsets[i], visit, context);
}

static void refuse_dangling(Machine *machine, Address pointer, const void *context) {
    const char *const *words = context;
    if (!space_holds(&machine->space, pointer)) return;
    const Allocation *allocation = allocation_recall(machine, pointer);
    // An empty slice may point to anything.
    if (allocation && (allocation->is_live || !allocation->size)) return;
    undefined(machine, allocation, "%s `%s` is a dangling pointer, to %s that no longer exists",
              words[0], words[1], allocation ? allocation_name(machine, allocation) : "memory");
}

void c_hand_over(Machine *machine, const Type *type, Memory memory, const char *what,
                 const char *name) {
    value_expose(machine, type, memory);
    visit_pointers(machine, type, memory.bytes, refuse_dangling, (const char *[]){what, name});
    share_all_from(machine, memory.bytes, type->layout.size);
}

static void check_target(Machine *machine, Address pointer, const void *context) {
    (void)context;
    const Allocation *allocation =
        space_holds(&machine->space, pointer) ? allocation_find(machine, pointer) : NULL;
    if (allocation && allocation->is_live) c_check_overrun(machine, allocation);
}

void c_check_overruns(Machine *machine, const Type *type, const uint8_t *bytes) {
    visit_pointers(machine, type, bytes, check_target, NULL);
}
