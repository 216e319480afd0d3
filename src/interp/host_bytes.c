// Moving, filling, comparing and searching plain memory. Only a move may meet uninitialised bytes.
#include "interp/machine.h"

#include <string.h>

// An address keeps its provenance through its bytes, so pointers need no care.
static uint64_t memory_move(Machine *machine, const uint64_t *words) {
    Memory from = memory_at(machine, words[1], words[2], 1, ACCESS_READ);
    bytes_copy(memory_at(machine, words[0], words[2], 1, ACCESS_WRITE), from, words[2]);
    return 0;
}

static uint64_t memory_fill(Machine *machine, const uint64_t *words) {
    Memory to = memory_at(machine, words[0], words[2], 1, ACCESS_WRITE);
    memset(to.bytes, (int)words[1], words[2]);
    bytes_mark(to, words[2], BYTE_SET);
    return 0;
}

static uint64_t memory_compare(Machine *machine, const uint64_t *words) {
    const char *a = memory_text(machine, words[0], words[2]);
    return (uint32_t)memcmp(a, memory_text(machine, words[1], words[2]), words[2]);
}

static uint64_t memory_equal(Machine *machine, const uint64_t *words) {
    return memory_compare(machine, words) == 0;
}

static uint64_t memory_find_byte(Machine *machine, const uint64_t *words) {
    return cursive_rt_memory_find_byte(memory_text(machine, words[0], words[1]), words[1],
                                       (uint8_t)words[2]);
}

static uint64_t memory_find(Machine *machine, const uint64_t *words) {
    const char *data = memory_text(machine, words[0], words[1]);
    return cursive_rt_memory_find(data, words[1], memory_text(machine, words[2], words[3]),
                                  words[3]);
}

static uint64_t memory_load_word(Machine *machine, const uint64_t *words) {
    uint64_t word;
    memcpy(&word, memory_text(machine, words[0], sizeof word), sizeof word);
    return word;
}

const HostProcedure HOST_BYTES[] = {
    {"memory_move", memory_move},           {"memory_fill", memory_fill},
    {"memory_compare", memory_compare},     {"memory_equal", memory_equal},
    {"memory_find_byte", memory_find_byte}, {"memory_find", memory_find},
    {"memory_load_word", memory_load_word}, {0},
};
