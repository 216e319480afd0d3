// UTF-8 validation, and the key that orders a folder listing: the name composed, then case-folded.
// Folding is complete. Composing joins neighbours only, so it neither reorders nor splits marks.
#include "internal.h"

#include <stdlib.h>
#include <string.h>

#include "unicode_tables.h"

#define COUNT(table) (sizeof(table) / sizeof((table)[0]))

// Hangul syllables compose by arithmetic (The Unicode Standard, §3.12).
enum {
    SYLLABLE_FIRST = 0xAC00,
    LEADING_FIRST = 0x1100,
    VOWEL_FIRST = 0x1161,
    TRAILING_NONE = 0x11A7,
    LEADING_COUNT = 19,
    VOWEL_COUNT = 21,
    TRAILING_COUNT = 28,
    SYLLABLE_COUNT = LEADING_COUNT * VOWEL_COUNT * TRAILING_COUNT,
};

// Returns the size of the scalar at the start of `text`, or 0 if it is malformed.
static size_t decode(const char *text, size_t length, uint32_t *scalar) {
    static const uint32_t LEAST[] = {0, 0, 0x80, 0x800, 0x10000};
    uint8_t lead = (uint8_t)text[0];
    *scalar = lead;
    if (lead < 0x80) return 1;
    size_t size = lead >= 0xF0 ? 4 : lead >= 0xE0 ? 3 : 2;
    if (lead < 0xC0 || lead > 0xF4 || size > length) return 0;
    *scalar = lead & (0x7Fu >> size);
    for (size_t i = 1; i < size; i++) {
        if ((text[i] & 0xC0) != 0x80) return 0;
        *scalar = *scalar << 6 | (text[i] & 0x3F);
    }
    bool surrogate = *scalar >= 0xD800 && *scalar <= 0xDFFF;
    return *scalar < LEAST[size] || *scalar > 0x10FFFF || surrogate ? 0 : size;
}

static char *encode(uint32_t scalar, char *out) {
    static const uint8_t LEAD[] = {0x00, 0xC0, 0xE0, 0xF0};
    int rest = (scalar >= 0x80) + (scalar >= 0x800) + (scalar >= 0x10000);
    *out++ = (char)(LEAD[rest] | scalar >> 6 * rest);
    while (rest-- > 0) *out++ = (char)(0x80 | (scalar >> 6 * rest & 0x3F));
    return out;
}

static bool starts_with_ascii_word(const char *text, size_t length) {
    uint64_t word;
    if (length < sizeof word) return false;
    memcpy(&word, text, sizeof word);
    return (word & 0x8080808080808080) == 0;
}

bool cursive_rt_is_utf8(const char *text, size_t length) {
    while (length > 0) {
        uint32_t scalar;
        size_t size =
            starts_with_ascii_word(text, length) ? sizeof(uint64_t) : decode(text, length, &scalar);
        if (size == 0) return false;
        text += size;
        length -= size;
    }
    return true;
}

static uint32_t compose_hangul(uint32_t first, uint32_t second) {
    uint32_t leading = first - LEADING_FIRST, vowel = second - VOWEL_FIRST;
    if (leading < LEADING_COUNT && vowel < VOWEL_COUNT)
        return SYLLABLE_FIRST + (leading * VOWEL_COUNT + vowel) * TRAILING_COUNT;
    uint32_t syllable = first - SYLLABLE_FIRST, trailing = second - TRAILING_NONE;
    bool open = syllable < SYLLABLE_COUNT && syllable % TRAILING_COUNT == 0;
    return open && trailing > 0 && trailing < TRAILING_COUNT ? first + trailing : 0;
}

static int compare_pairs(const void *left, const void *right) {
    const Composition *a = left, *b = right;
    return a->first != b->first ? a->first - b->first : a->second - b->second;
}

// Returns 0 if the two do not compose.
static uint32_t compose(uint32_t first, uint32_t second) {
    if (second < 0x80 || first > UINT16_MAX || second > UINT16_MAX) return 0;
    Composition pair = {.first = (uint16_t)first, .second = (uint16_t)second};
    const Composition *found =
        bsearch(&pair, COMPOSITIONS, COUNT(COMPOSITIONS), sizeof pair, compare_pairs);
    return found ? found->composed : compose_hangul(first, second);
}

static uint32_t fold_to_one(uint32_t scalar) {
    for (size_t i = 0; i < COUNT(FOLD_RUNS) && FOLD_RUNS[i].first <= scalar; i++) {
        const FoldRun *run = &FOLD_RUNS[i];
        uint32_t offset = scalar - run->first;
        if (offset % run->step == 0 && offset / run->step < run->count) return run->folded + offset;
    }
    return scalar;
}

static char *encode_folded(uint32_t scalar, char *out) {
    for (size_t i = 0; i < COUNT(LONG_FOLDS) && LONG_FOLDS[i].scalar <= scalar; i++) {
        const LongFold *fold = &LONG_FOLDS[i];
        if (fold->scalar != scalar) continue;
        for (size_t k = 0; k < COUNT(fold->folded) && fold->folded[k]; k++)
            out = encode(fold->folded[k], out);
        return out;
    }
    return encode(fold_to_one(scalar), out);
}

void cursive_sort_key(const char *name, char *key) {
    size_t length = strlen(name);
    if (!cursive_rt_is_utf8(name, length)) {
        memcpy(key, name, length + 1);
        return;
    }
    uint32_t waiting = 0;
    for (size_t at = 0; at < length;) {
        uint32_t scalar;
        at += decode(name + at, length - at, &scalar);
        uint32_t composed = compose(waiting, scalar);
        if (!composed && waiting) key = encode_folded(waiting, key);
        waiting = composed ? composed : scalar;
    }
    if (waiting) key = encode_folded(waiting, key);
    *key = '\0';
}
