// Hashing: counts random keys in an open-addressed table with linear probing.
// The table ends about three fifths full, and a key of 0 marks an empty slot.
#include "../support.h"

enum { SLOTS = 65536, KEYS = 40000, DRAWS = 40000000 };

typedef struct {
    uint64_t key, count;
} Slot;

static uint64_t hash(uint64_t key) {
    uint64_t mixed = (key ^ key >> 30) * 0xBF58476D1CE4E5B9;
    uint64_t spread = (mixed ^ mixed >> 27) * 0x94D049BB133111EB;
    return spread ^ spread >> 31;
}

// Gives how many times the key has now been seen.
static uint64_t tally(Slot slots[SLOTS], uint64_t key) {
    size_t at = hash(key) % SLOTS;
    while (slots[at].key != key && slots[at].key != 0) at = (at + 1) % SLOTS;
    slots[at].key = key;
    return ++slots[at].count;
}

int main(void) {
    Random random = {4};
    Slot slots[SLOTS] = {0};
    uint64_t total = 0;
    for (uint32_t draw = 0; draw < DRAWS; draw++)
        total += tally(slots, random_next(&random) % KEYS + 1);
    print_checksum(total);
}
