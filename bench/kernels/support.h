// What every C kernel shares: seeded random numbers and the printing of a checksum.
// Each kernel includes this file first.
#pragma once

#include <inttypes.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>

// Neither Cursive nor Rust fuses a multiply with an add, and the checksums must agree.
#pragma STDC FP_CONTRACT OFF

typedef struct {
    uint64_t state;
} Random;

// The top 31 bits of a linear congruential generator.
static inline uint64_t random_next(Random *random) {
    random->state = random->state * 6364136223846793005u + 1442695040888963407u;
    return random->state >> 33;
}

static inline void print_checksum(uint64_t checksum) {
    printf("%" PRIu64 "\n", checksum);
}
