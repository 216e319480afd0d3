// A builder's bytes always end in a zero, so finishing costs nothing.
#include "base/text.h"

#include <ctype.h>
#include <string.h>

void text_add_bytes(TextBuilder *builder, const char *bytes, size_t length) {
    while (builder->length + length >= builder->capacity)
        builder->bytes = arena_grow(builder->arena, builder->bytes, &builder->capacity, 1);
    if (length) memcpy(builder->bytes + builder->length, bytes, length);
    builder->length += (uint32_t)length;
    builder->bytes[builder->length] = '\0';
}

void text_add(TextBuilder *builder, const char *string) {
    text_add_bytes(builder, string, strlen(string));
}

void text_add_format(TextBuilder *builder, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    text_add(builder, arena_vformat(builder->arena, format, arguments));
    va_end(arguments);
}

void text_add_integer(TextBuilder *builder, Uint128 magnitude, bool negative) {
    char digits[41] = {0};
    char *first = digits + sizeof digits - 1;
    do *--first = (char)('0' + (int)(magnitude % 10));
    while (magnitude /= 10);
    if (negative) *--first = '-';
    text_add(builder, first);
}

void text_add_quoted(TextBuilder *builder, Text text) {
    text_add(builder, "\"");
    for (size_t i = 0; i < text.length; i++) {
        unsigned char byte = (unsigned char)text.bytes[i];
        if (byte == '\n')
            text_add(builder, "\\n");
        else if (byte == '"' || byte == '\\')
            text_add_format(builder, "\\%c", byte);
        else if (byte < ' ' || byte == 0x7F)
            text_add_format(builder, "\\x%02X", byte);
        else
            text_add_bytes(builder, text.bytes + i, 1);
    }
    text_add(builder, "\"");
}

const char *text_finish(const TextBuilder *builder) {
    return builder->bytes ? builder->bytes : "";
}

Text text_of(const char *string) {
    return (Text){string, strlen(string)};
}

Text text_difference(Text old, Text new) {
    enum { STRIDE = 256 };
    size_t shortest = old.length < new.length ? old.length : new.length, start = 0, end = 0;
    while (start + STRIDE <= shortest && !memcmp(old.bytes + start, new.bytes + start, STRIDE))
        start += STRIDE;
    while (start < shortest && old.bytes[start] == new.bytes[start]) start++;
    const char *old_end = old.bytes + old.length, *new_end = new.bytes + new.length;
    while (start + end + STRIDE <= shortest &&
           !memcmp(old_end - end - STRIDE, new_end - end - STRIDE, STRIDE))
        end += STRIDE;
    while (start + end < shortest && *(old_end - end - 1) == *(new_end - end - 1)) end++;
    return (Text){old.bytes + start, old.length - start - end};
}

bool text_equal(Text a, Text b) {
    return a.length == b.length && (a.length == 0 || memcmp(a.bytes, b.bytes, a.length) == 0);
}

// Longer words get no suggestion, which keeps the table below on the stack.
enum { LONGEST_WORD = 48 };

static size_t least(size_t a, size_t b) {
    return a < b ? a : b;
}

// Counts insertions, deletions, replacements and swaps of neighbours. Case is ignored.
static size_t edit_distance(Text a, Text b) {
    uint8_t cost[LONGEST_WORD + 1][LONGEST_WORD + 1] = {{0}};
    for (size_t i = 0; i <= a.length; i++) cost[i][0] = (uint8_t)i;
    for (size_t j = 0; j <= b.length; j++) cost[0][j] = (uint8_t)j;
    for (size_t i = 1; i <= a.length; i++) {
        for (size_t j = 1; j <= b.length; j++) {
            bool differ = tolower((uint8_t)a.bytes[i - 1]) != tolower((uint8_t)b.bytes[j - 1]);
            size_t best = least(least(cost[i - 1][j], cost[i][j - 1]) + 1,
                                (size_t)cost[i - 1][j - 1] + differ);
            if (i > 1 && j > 1 && a.bytes[i - 1] == b.bytes[j - 2] &&
                a.bytes[i - 2] == b.bytes[j - 1])
                best = least(best, (size_t)cost[i - 2][j - 2] + 1);
            cost[i][j] = (uint8_t)best;
        }
    }
    return cost[a.length][b.length];
}

void speller_offer(Speller *speller, const char *candidate) {
    Text word = text_of(speller->word), other = text_of(candidate);
    if (word.length > LONGEST_WORD || other.length > LONGEST_WORD || text_equal(word, other))
        return;
    size_t allowed = word.length / 3;
    if (word.length > other.length + allowed || other.length > word.length + allowed) return;
    size_t distance = edit_distance(word, other);
    if (distance > allowed || (speller->best && distance >= speller->distance)) return;
    speller->best = candidate;
    speller->distance = distance;
}
