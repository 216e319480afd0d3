// What the library kernels share in C: random numbers, checksums and made-up text.
#pragma once

#include "../kernels/support.h"

#include <stdlib.h>
#include <string.h>

// With the zero byte that ends it.
enum { LONGEST_WORD = 21 };

static inline uint64_t mix(uint64_t checksum, uint64_t value) {
    return checksum * 31 + value;
}

static inline void *granted(void *block) {
    if (!block) abort();
    return block;
}

// Writes one to five syllables, and gives where they end.
static inline char *write_random_word(Random *random, char *into) {
    static const char *const SYLLABLES[] = {"a", "re",   "in",  "the", "con", "ing", "er", "st",
                                            "o", "ment", "pro", "al",  "de",  "ly",  "un", "é"};
    for (uint64_t left = 1 + random_next(random) % 5; left > 0; left--)
        into = stpcpy(into, SYLLABLES[random_next(random) % 16]);
    return into;
}

// Lines of one to twelve words, with `separator` between the words.
static inline char *random_text(Random *random, size_t lines, char separator) {
    char *text = granted(malloc(lines * 12 * LONGEST_WORD + 1)), *end = text;
    for (size_t line = 0; line < lines; line++) {
        for (uint64_t left = 1 + random_next(random) % 12; left > 0; left--) {
            end = write_random_word(random, end);
            *end++ = left > 1 ? separator : '\n';
        }
    }
    *end = 0;
    return text;
}
