// UTF-8, and the Unicode 15.0 properties that names depend on. ASCII never reaches ICU.
#pragma once

#include "base/arena.h"

// Decodes the scalar at the start of `text`, and returns its length: 0 if it is not valid UTF-8.
size_t utf8_decode(Text text, uint32_t *scalar);
size_t utf8_encode(uint32_t scalar, char bytes[static 4]);
// The length of the longest prefix that is ASCII, or valid UTF-8.
size_t ascii_prefix(Text text);
size_t utf8_valid_prefix(Text text);
// A copy with a final zero, and with U+FFFD for each byte that is not valid UTF-8.
Text utf8_mend(Arena *arena, Text text);

bool unicode_is_scalar(uint64_t value);
bool unicode_starts_identifier(uint32_t scalar);
bool unicode_continues_identifier(uint32_t scalar);
// Whether all of `text` is one identifier. Keywords count.
bool unicode_is_identifier(Text text);
// How many terminal columns the scalar takes: 0, 1 or 2.
uint32_t unicode_width(uint32_t scalar);

// Both take valid UTF-8 and return a copy with a final zero.
Text unicode_nfc(Arena *arena, Text text);
// NFC, then full case folding.
Text unicode_fold(Arena *arena, Text text);
