// Building and comparing text.
#pragma once

#include "base/arena.h"

// Text under construction in an arena: `TextBuilder out = {arena};`.
typedef struct {
    Arena *arena;
    char *bytes;
    uint32_t length, capacity;
} TextBuilder;

void text_add_bytes(TextBuilder *builder, const char *bytes, size_t length);
void text_add(TextBuilder *builder, const char *string);
void text_add_format(TextBuilder *builder, const char *format, ...) PRINTF_LIKE(2);
void text_add_integer(TextBuilder *builder, Uint128 magnitude, bool negative);
// Adds `text` between double quotes, with control characters escaped as in Cursive source.
void text_add_quoted(TextBuilder *builder, Text text);
// What was built, with a final zero.
const char *text_finish(const TextBuilder *builder);

Text text_of(const char *string);
bool text_equal(Text a, Text b);
// The part of `old` that is left when the start and the end that it shares with `new` are taken
// off.
Text text_difference(Text old, Text new);

// Finds the candidate nearest to a misspelt word: `Speller speller = {word};`, then offer each.
typedef struct {
    const char *word;
    const char *best; // NULL until a candidate is near enough to suggest.
    size_t distance;
} Speller;

void speller_offer(Speller *speller, const char *candidate);
