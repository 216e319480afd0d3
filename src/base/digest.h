// BLAKE3, for hashes that must hold against someone who chooses the input.
#pragma once

#include "base/arena.h"

enum { DIGEST_DIGITS = 64 };

// The hash of `text`, in lower-case hexadecimal.
const char *digest_of(Arena *arena, Text text);
