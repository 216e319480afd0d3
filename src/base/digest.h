// BLAKE3, for hashes that must hold against someone who chooses the input.
#pragma once

#include "base/arena.h"

#include <string.h>

enum { DIGEST_BYTES = 32, DIGEST_DIGITS = 2 * DIGEST_BYTES };

typedef struct {
    uint8_t bytes[DIGEST_BYTES];
} Digest;

// The hash of `text`, in lower-case hexadecimal.
const char *digest_of(Arena *arena, Text text);
Digest digest_text(Text text);
const char *digest_digits(Arena *arena, Digest digest);

static inline bool digest_equal(Digest a, Digest b) {
    return memcmp(a.bytes, b.bytes, DIGEST_BYTES) == 0;
}

// The hash of many small pieces, in order. They wait until there are enough for the widest vectors.
enum { DIGESTER_BATCH = 16 << 10, DIGESTER_STATE_WORDS = 256 };

typedef struct {
    uint64_t state[DIGESTER_STATE_WORDS];
    size_t waiting;
    char batch[DIGESTER_BATCH];
} Digester;

void digester_begin(Digester *digester);
void digester_add_slowly(Digester *digester, const char *bytes, size_t length);
Digest digester_end(Digester *digester);

static inline void digester_add(Digester *digester, const void *bytes, size_t length) {
    if (length > DIGESTER_BATCH - digester->waiting) {
        digester_add_slowly(digester, bytes, length);
    } else if (length) {
        memcpy(digester->batch + digester->waiting, bytes, length);
        digester->waiting += length;
    }
}

static inline void digester_add_number(Digester *digester, uint64_t number) {
    digester_add(digester, &number, sizeof number);
}

static inline void digester_add_digest(Digester *digester, Digest digest) {
    digester_add(digester, digest.bytes, DIGEST_BYTES);
}

// With its length, so that no other series of texts gives the same bytes.
void digester_add_text(Digester *digester, Text text);
// Likewise. NULL differs from every string.
void digester_add_string(Digester *digester, const char *string);
