// LLVM carries the reference implementation, and is linked in already.
#include "base/digest.h"

#include <llvm-c/blake3.h>

_Static_assert(DIGEST_BYTES == LLVM_BLAKE3_OUT_LEN, "a digest is the usual output");
_Static_assert(sizeof(llvm_blake3_hasher) <= DIGESTER_STATE_WORDS * sizeof(uint64_t),
               "a digester has room for the state");

static Digest finish(llvm_blake3_hasher *hasher, const char *bytes, size_t length) {
    Digest digest;
    llvm_blake3_hasher_update(hasher, bytes, length);
    llvm_blake3_hasher_finalize(hasher, digest.bytes, DIGEST_BYTES);
    return digest;
}

Digest digest_text(Text text) {
    llvm_blake3_hasher hasher;
    llvm_blake3_hasher_init(&hasher);
    return finish(&hasher, text.bytes, text.length);
}

const char *digest_digits(Arena *arena, Digest digest) {
    static const char DIGITS[] = "0123456789abcdef";
    char *digits = arena_allocate(arena, DIGEST_DIGITS + 1);
    for (size_t i = 0; i < DIGEST_BYTES; i++) {
        digits[2 * i] = DIGITS[digest.bytes[i] >> 4];
        digits[2 * i + 1] = DIGITS[digest.bytes[i] & 0xF];
    }
    return digits;
}

const char *digest_of(Arena *arena, Text text) {
    return digest_digits(arena, digest_text(text));
}

static llvm_blake3_hasher *hasher_of(Digester *digester) {
    return (llvm_blake3_hasher *)digester->state;
}

void digester_begin(Digester *digester) {
    llvm_blake3_hasher_init(hasher_of(digester));
    digester->waiting = 0;
}

void digester_add_slowly(Digester *digester, const char *bytes, size_t length) {
    size_t room = DIGESTER_BATCH - digester->waiting;
    memcpy(digester->batch + digester->waiting, bytes, room);
    llvm_blake3_hasher_update(hasher_of(digester), digester->batch, DIGESTER_BATCH);
    digester->waiting = (length - room) % DIGESTER_BATCH;
    llvm_blake3_hasher_update(hasher_of(digester), bytes + room, length - room - digester->waiting);
    memcpy(digester->batch, bytes + length - digester->waiting, digester->waiting);
}

Digest digester_end(Digester *digester) {
    return finish(hasher_of(digester), digester->batch, digester->waiting);
}

void digester_add_text(Digester *digester, Text text) {
    digester_add_number(digester, text.length);
    digester_add(digester, text.bytes, text.length);
}

void digester_add_string(Digester *digester, const char *string) {
    if (string)
        digester_add_text(digester, (Text){string, strlen(string)});
    else
        digester_add_number(digester, UINT64_MAX);
}
