// Fixed-size sets of small integers, as arrays of words. The caller keeps the size.
#pragma once

#include "base/base.h"

typedef uint64_t BitWord;

static inline uint32_t bitset_words(uint32_t bits) {
    return (bits + 63) / 64;
}

static inline bool bitset_has(const BitWord *set, uint32_t bit) {
    return (set[bit / 64] >> (bit % 64)) & 1;
}

static inline void bitset_add(BitWord *set, uint32_t bit) {
    set[bit / 64] |= (BitWord)1 << (bit % 64);
}

static inline void bitset_remove(BitWord *set, uint32_t bit) {
    set[bit / 64] &= ~((BitWord)1 << (bit % 64));
}

// Adds `from` to `into`, and says whether that changed it.
static inline bool bitset_merge(BitWord *into, const BitWord *from, uint32_t words) {
    BitWord added = 0;
    for (uint32_t i = 0; i < words; i++) {
        added |= from[i] & ~into[i];
        into[i] |= from[i];
    }
    return added != 0;
}
