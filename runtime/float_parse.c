// Text as floats. The syntax is checked here, and the C library rounds the few numbers that
// neither exact arithmetic nor an estimate can.
#include "float_estimate.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

// No boundary between two doubles has more than 768 significant digits. Beyond those, it only
// matters whether any digit is not zero.
enum { KEPT_DIGITS = 800, WORD_DIGITS = 19 };

// More than the length of any text, so that no run of zeros can make up for it.
static const int64_t HUGE_EXPONENT = INT64_MAX / 32;

typedef struct {
    const char *next, *end;
} Reader;

// A whole number times ten to the `exponent`.
typedef struct {
    Reader digits; // A point may be among them, and means nothing.
    size_t count;
    uint64_t word; // The whole number, if `count` is at most WORD_DIGITS.
    int64_t exponent;
} Number;

static bool accept(Reader *reader, char wanted) {
    if (reader->next == reader->end || *reader->next != wanted) return false;
    reader->next++;
    return true;
}

static bool at_digit(const Reader *reader) {
    return reader->next < reader->end && *reader->next >= '0' && *reader->next <= '9';
}

static bool rest_is(const Reader *reader, const char *word) {
    return (size_t)(reader->end - reader->next) == strlen(word) &&
           memcmp(reader->next, word, strlen(word)) == 0;
}

// Returns whether it was a minus.
static inline bool read_sign(Reader *reader) {
    return !accept(reader, '+') && accept(reader, '-');
}

// Takes four digits at once, if so many come next. Every target is little-endian.
static inline bool read_four_digits(Reader *reader, uint64_t *word) {
    uint32_t four;
    if (reader->end - reader->next < 4) return false;
    memcpy(&four, reader->next, sizeof four);
    four ^= 0x30303030;
    if ((four | (four + 0x76767676)) & 0x80808080) return false;
    uint32_t pairs = four * 10 + (four >> 8);
    *word = *word * 10000 + ((pairs & 0xFF) * 100 + (pairs >> 16 & 0xFF));
    reader->next += sizeof four;
    return true;
}

// Returns how many there were.
static inline size_t read_digits(Reader *reader, uint64_t *word) {
    const char *start = reader->next;
    while (read_four_digits(reader, word)) continue;
    while (at_digit(reader)) *word = *word * 10 + (uint64_t)(*reader->next++ - '0');
    return (size_t)(reader->next - start);
}

static bool read_exponent(Reader *reader, Number *number) {
    bool negative = read_sign(reader), found = at_digit(reader);
    int64_t exponent = 0;
    for (; at_digit(reader); reader->next++)
        if (exponent < HUGE_EXPONENT) exponent = exponent * 10 + (*reader->next - '0');
    number->exponent += negative ? -exponent : exponent;
    return found;
}

static bool read_number(Reader reader, Number *number) {
    const char *start = reader.next;
    uint64_t word = 0;
    size_t whole = read_digits(&reader, &word);
    size_t places = accept(&reader, '.') ? read_digits(&reader, &word) : 0;
    *number = (Number){{start, reader.next}, whole + places, word, -(int64_t)places};
    bool has_exponent = accept(&reader, 'e') || accept(&reader, 'E');
    if (has_exponent && !read_exponent(&reader, number)) return false;
    return number->count > 0 && reader.next == reader.end;
}

// Kept apart so that the usual path has a small frame.
__attribute__((noinline)) static double nearest_to_any(uint32_t bits, Reader reader,
                                                       int64_t exponent) {
    char digits[KEPT_DIGITS + sizeof "1e-9223372036854775808"];
    size_t count = 0;
    uint64_t leading = 0;
    for (; reader.next < reader.end; reader.next++) {
        char digit = *reader.next;
        if (digit == '.' || (digit == '0' && count == 0)) continue;
        if (count < WORD_DIGITS) leading = leading * 10 + (uint64_t)(digit - '0');
        if (count <= KEPT_DIGITS) {
            digits[count++] = digit;
        } else {
            exponent++;
            if (digit != '0') digits[KEPT_DIGITS] = '1';
        }
    }
    if (count == 0) return 0;
    int64_t cut = count > WORD_DIGITS ? (int64_t)count - WORD_DIGITS : 0;
    double value;
    if (float_estimate(float_type(bits), leading, cut > 0, exponent + cut, &value)) return value;
    snprintf(digits + count, sizeof digits - count, "e%" PRId64, exponent);
    return float_read(float_type(bits), digits);
}

static double nearest(uint32_t bits, const Number *number) {
    if (number->count <= WORD_DIGITS) {
        if (number->word == 0) return 0;
        FloatType type = float_type(bits);
        double value;
        if (float_scale(type, number->word, number->exponent, &value) ||
            float_estimate(type, number->word, false, number->exponent, &value))
            return value;
    }
    return nearest_to_any(bits, number->digits, number->exponent);
}

ParseStatus cursive_rt_float_parse(const char *text, size_t length, uint32_t bits, double *value) {
    if (length == 0) return PARSE_MALFORMED;
    Reader reader = {text, text + length};
    bool negative = read_sign(&reader);
    Number number;
    double size;
    if (read_number(reader, &number)) {
        size = nearest(bits, &number);
        if (isinf(size)) return PARSE_OUT_OF_RANGE;
    } else if (rest_is(&reader, "inf")) {
        size = INFINITY;
    } else if (rest_is(&reader, "NaN")) {
        size = NAN;
    } else {
        return PARSE_MALFORMED;
    }
    *value = negative ? -size : size;
    return PARSE_OK;
}
