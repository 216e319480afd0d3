// LLVM carries the reference implementation, and is linked in already.
#include "base/digest.h"

#include "base/text.h"

#include <llvm-c/blake3.h>

_Static_assert(DIGEST_DIGITS == 2 * LLVM_BLAKE3_OUT_LEN, "a byte takes two digits");

const char *digest_of(Arena *arena, Text text) {
    llvm_blake3_hasher hasher;
    llvm_blake3_hasher_init(&hasher);
    llvm_blake3_hasher_update(&hasher, text.bytes, text.length);
    uint8_t bytes[LLVM_BLAKE3_OUT_LEN];
    llvm_blake3_hasher_finalize(&hasher, bytes, sizeof bytes);
    TextBuilder digits = {.arena = arena};
    for (size_t i = 0; i < sizeof bytes; i++) text_add_format(&digits, "%02x", bytes[i]);
    return text_finish(&digits);
}
