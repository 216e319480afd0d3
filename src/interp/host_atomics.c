// The atomic operations of `std::sync`. Only one task is interpreted at a time, so each is a plain
// access, and every ordering is the strongest.
#include "interp/machine.h"

// What the first argument of the running call points to.
static const Type *value_type(const Machine *machine) {
    return operand_type(machine, machine->frame->statement->call->arguments[0])->element;
}

static uint64_t load(Machine *machine, const uint64_t *words) {
    const Type *type = value_type(machine);
    Memory memory =
        memory_at(machine, words[0], type->layout.size, type->layout.align, ACCESS_READ);
    return (uint64_t)scalar_load(machine, type, memory);
}

static uint64_t store(Machine *machine, const uint64_t *words) {
    host_store(machine, words[0], value_type(machine)->layout.size, words[1]);
    return 0;
}

static uint64_t compare_exchange(Machine *machine, const uint64_t *words) {
    uint64_t old = load(machine, words);
    if (old == words[1]) host_store(machine, words[0], value_type(machine)->layout.size, words[2]);
    return old;
}

static uint64_t do_nothing(Machine *machine, const uint64_t *words) {
    (void)machine, (void)words;
    return 0;
}

// Signed numbers are in the order of unsigned ones once their sign bits are flipped.
static bool is_less(const Type *type, uint64_t left, uint64_t right) {
    uint64_t sign = (uint64_t)type_is_signed(type) << (8 * type->layout.size - 1);
    return (left ^ sign) < (right ^ sign);
}

// clang-format off
#define CHANGES(X) \
    X(swap, given) X(add, old + given) X(sub, old - given) \
    X(and, old & given) X(or, old | given) X(xor, old ^ given) \
    X(min, is_less(type, given, old) ? given : old) \
    X(max, is_less(type, old, given) ? given : old)

#define X(name, formula) \
    static uint64_t fetch_##name(Machine *machine, const uint64_t *words) { \
        const Type *type = value_type(machine); \
        uint64_t old = load(machine, words), given = words[1]; \
        host_store(machine, words[0], type->layout.size, formula); \
        return old; \
    }
CHANGES(X)
#undef X

const HostProcedure HOST_ATOMICS[] = {
    {"atomic_load", load},
    {"atomic_store", store},
    {"atomic_compare_exchange", compare_exchange},
    {"atomic_fence", do_nothing},
    {"atomic_pause", do_nothing},
#define X(name, formula) {"atomic_" #name, fetch_##name},
    CHANGES(X)
#undef X
    {0},
};
// clang-format on
