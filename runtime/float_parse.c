// Text as floats. The syntax is checked here, and the C library rounds all but short numbers.
#include "decimal.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

// No boundary between two doubles has more than 768 significant digits. Beyond those, it only
// matters whether any digit is not zero.
enum { KEPT_DIGITS = 800, WORD_DIGITS = 19 };

// More than the length of any text, so that no run of zeros can make up for it.
static const int64_t HUGE_EXPONENT = INT64_MAX / 32;

// `digits` times ten to the `exponent`. The first digit is not zero.
typedef struct {
    char digits[KEPT_DIGITS + sizeof "1e-9223372036854775808"];
    size_t count;
    int64_t exponent;
} Number;

typedef struct {
    const char *next, *end;
} Reader;

static bool accept(Reader *reader, char wanted) {
    bool found = reader->next < reader->end && *reader->next == wanted;
    reader->next += found;
    return found;
}

static bool at_digit(const Reader *reader) {
    return reader->next < reader->end && *reader->next >= '0' && *reader->next <= '9';
}

static bool rest_is(const Reader *reader, const char *word) {
    return (size_t)(reader->end - reader->next) == strlen(word) &&
           memcmp(reader->next, word, strlen(word)) == 0;
}

// Returns whether it was a minus.
static bool read_sign(Reader *reader) {
    return !accept(reader, '+') && accept(reader, '-');
}

static bool read_digits(Reader *reader, Number *number, bool is_fraction) {
    bool found = at_digit(reader);
    while (at_digit(reader)) {
        char digit = *reader->next++;
        number->exponent -= is_fraction;
        if (number->count > KEPT_DIGITS) {
            number->exponent++;
            if (digit != '0') number->digits[KEPT_DIGITS] = '1';
        } else if (number->count > 0 || digit != '0') {
            number->digits[number->count++] = digit;
        }
    }
    return found;
}

static bool read_exponent(Reader *reader, Number *number) {
    bool negative = read_sign(reader), found = at_digit(reader);
    int64_t exponent = 0;
    for (; at_digit(reader); reader->next++)
        if (exponent < HUGE_EXPONENT) exponent = exponent * 10 + (*reader->next - '0');
    number->exponent += negative ? -exponent : exponent;
    return found;
}

static bool read_number(Reader *reader, Number *number) {
    number->count = 0;
    number->exponent = 0;
    bool found = read_digits(reader, number, false);
    if (accept(reader, '.')) found |= read_digits(reader, number, true);
    if (accept(reader, 'e') || accept(reader, 'E')) found &= read_exponent(reader, number);
    return found && reader->next == reader->end;
}

static double nearest(FloatType type, Number *number) {
    if (number->count == 0) return 0;
    if (number->count <= WORD_DIGITS) {
        uint64_t digits = 0;
        for (size_t i = 0; i < number->count; i++)
            digits = digits * 10 + (uint64_t)(number->digits[i] - '0');
        double value;
        if (float_scale(type, digits, number->exponent, &value)) return value;
    }
    snprintf(number->digits + number->count, sizeof number->digits - number->count, "e%" PRId64,
             number->exponent);
    return float_read(type, number->digits);
}

ParseStatus cursive_rt_float_parse(const char *text, size_t length, uint32_t bits, double *value) {
    if (length == 0) return PARSE_MALFORMED;
    Reader reader = {text, text + length};
    bool negative = read_sign(&reader);
    double size = rest_is(&reader, "inf") ? INFINITY : rest_is(&reader, "NaN") ? NAN : 0;
    if (size == 0) {
        Number number;
        if (!read_number(&reader, &number)) return PARSE_MALFORMED;
        size = nearest(float_type(bits), &number);
        if (isinf(size)) return PARSE_OUT_OF_RANGE;
    }
    *value = negative ? -size : size;
    return PARSE_OK;
}
