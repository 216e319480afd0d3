// Floats as text. Short numbers are found by exact arithmetic, and the C library rounds the rest.
#include "decimal.h"

#include <stdio.h>
#include <string.h>

enum {
    LARGEST_PRECISION = 800,
    TEXT_BYTES = 1200,
    WORD_DIGITS = 20,
    // The shortest form is scientific outside these exponents.
    LEAST_PLAIN = -6,
    LARGEST_PLAIN = 20,
};

// `digits` times ten to the `exponent`.
typedef struct {
    uint64_t digits;
    int exponent;
} Decimal;

static bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

static int count_digits(uint64_t number) {
    int count = 1;
    while (number /= 10) count++;
    return count;
}

// Writes at least one digit before a point, which has `places` digits after it, at most 22.
static char *put_digits(char *out, uint64_t digits, int places) {
    char reversed[2 * WORD_DIGITS], *top = reversed;
    do {
        *top++ = (char)('0' + digits % 10);
        digits /= 10;
        if (--places == 0) *top++ = '.';
    } while (digits || places >= 0);
    while (top > reversed) *out++ = *--top;
    return out;
}

static char *put_exponent(char *out, long exponent) {
    *out++ = 'e';
    if (exponent < 0) *out++ = '-';
    return put_digits(out, (uint64_t)labs(exponent), 0);
}

static Decimal round_to_digits(double value, int count) {
    char text[2 * WORD_DIGITS];
    snprintf(text, sizeof text, "%.*e", count - 1, value);
    const char *mark = strrchr(text, 'e');
    Decimal decimal = {0, (int)strtol(mark + 1, NULL, 10) - (count - 1)};
    for (const char *at = text; at < mark; at++)
        if (is_digit(*at)) decimal.digits = decimal.digits * 10 + (uint64_t)(*at - '0');
    return decimal;
}

static double read_back(FloatType type, Decimal decimal) {
    char text[2 * WORD_DIGITS];
    *put_exponent(put_digits(text, decimal.digits, 0), decimal.exponent) = '\0';
    return float_read(type, text);
}

static bool find_short(FloatType type, double value, Decimal *decimal) {
    for (int places = 0; places <= type.exact_power; places++) {
        double scaled = value * POWERS_OF_TEN[places], again;
        if (scaled >= POWERS_OF_TEN[type.safe_digits]) break;
        *decimal = (Decimal){(uint64_t)llrint(scaled), -places};
        if (float_scale(type, decimal->digits, -places, &again) && again == value) return true;
    }
    return false;
}

// The numbers that read back as `value` lie between the midpoints to its neighbours. Scaled to 18
// or 19 digits those are exact in 128 bits, for values from about 1e-10 to 1e18.
static bool find_exactly(FloatType type, double value, Decimal *decimal) {
    enum { LARGEST_PLACES = 27 }; // Five to this power fits a word.
    int width = type.bits == 64 ? 53 : 24, exponent;
    uint64_t mantissa = (uint64_t)(frexp(value, &exponent) * (double)(1ull << width));
    int places = 17 - (int)floor((exponent - 1) * 0.30102999566398);
    if (type.bits == 16 || value == 0 || places < 0 || places > LARGEST_PLACES) return false;
    __uint128_t scale = 1;
    for (int i = 0; i < places; i++) scale = (uint64_t)scale * 5;
    int shift = width + 2 - exponent - places;
    if (shift < 0) scale <<= -shift, shift = 0;
    // A midpoint itself reads back only as the float whose last bit is 0.
    bool is_odd = mantissa & 1, is_power_of_two = mantissa == 1ull << (width - 1);
    __uint128_t exact = 4 * mantissa * scale;
    uint64_t below = (uint64_t)((exact - (is_power_of_two ? 1 : 2) * scale - !is_odd) >> shift);
    uint64_t highest = (uint64_t)((exact + 2 * scale - is_odd) >> shift), unit = 1;
    for (; below / 10 < highest / 10; places--) below /= 10, highest /= 10, unit *= 10;
    uint64_t digits = (uint64_t)(exact >> shift) / unit;
    __uint128_t twice_rest = (exact - ((__uint128_t)(digits * unit) << shift)) * 2;
    digits += twice_rest + (digits & 1) > (__uint128_t)unit << shift;
    *decimal = (Decimal){digits <= below    ? below + 1
                         : digits > highest ? highest
                                            : digits,
                         -places};
    return true;
}

static Decimal find_long(FloatType type, double value) {
    enum { ALWAYS_ENOUGH = 17 };
    for (int count = value < type.least_normal ? 1 : type.safe_digits;; count++) {
        Decimal decimal = round_to_digits(value, count);
        if (count == ALWAYS_ENOUGH || read_back(type, decimal) == value) return decimal;
        // Floats are further apart above a power of two, so there the next number up may serve.
        int unused;
        decimal.digits++;
        if (frexp(value, &unused) == 0.5 && read_back(type, decimal) == value) return decimal;
    }
}

static char *put_shortest(char *out, FloatType type, double value, bool scientific) {
    Decimal decimal;
    if (!find_exactly(type, value, &decimal) && !find_short(type, value, &decimal))
        decimal = find_long(type, value);
    for (; decimal.digits && decimal.digits % 10 == 0; decimal.exponent++) decimal.digits /= 10;
    int places = count_digits(decimal.digits) - 1, magnitude = decimal.exponent + places;
    if (scientific || magnitude < LEAST_PLAIN || magnitude > LARGEST_PLAIN)
        return put_exponent(put_digits(out, decimal.digits, places), magnitude);
    if (decimal.exponent < 0) return put_digits(out, decimal.digits, -decimal.exponent);
    out = put_digits(out, decimal.digits, 0);
    memset(out, '0', (size_t)decimal.exponent);
    return out + decimal.exponent;
}

// The value times ten to the `places`, rounded half to even, if 128 bits can work that out.
static bool scale_exactly(double value, int places, uint64_t *digits) {
    enum { MANTISSA_BITS = 53 };
    int exponent;
    uint64_t mantissa = (uint64_t)(frexp(value, &exponent) * 0x1p53);
    int shift = MANTISSA_BITS - exponent;
    if (places >= WORD_DIGITS || shift <= 0 || shift >= 128) return false;
    __uint128_t product = (__uint128_t)mantissa * (uint64_t)POWERS_OF_TEN[places];
    __uint128_t below_half = ((__uint128_t)1 << (shift - 1)) - 1;
    __uint128_t rounded = (product + below_half + (product >> shift & 1)) >> shift;
    *digits = (uint64_t)rounded;
    return rounded <= UINT64_MAX;
}

static char *put_rounded(char *out, double value, int places, bool scientific) {
    uint64_t digits;
    if (!scientific && scale_exactly(value, places, &digits))
        return put_digits(out, digits, places);
    char text[TEXT_BYTES];
    snprintf(text, sizeof text, scientific ? "%.*e" : "%.*f", places, value);
    const char *at = text;
    while (is_digit(*at)) *out++ = *at++;
    if (places > 0) {
        *out++ = '.';
        at += strcspn(at, "0123456789"); // The locale's decimal point may be of any length.
        while (is_digit(*at)) *out++ = *at++;
    }
    return scientific ? put_exponent(out, strtol(at + 1, NULL, 10)) : out;
}

size_t cursive_rt_float_print(double value, uint32_t bits, int32_t precision, bool scientific,
                              const Slice *out) {
    char text[TEXT_BYTES], *end = text;
    FloatType type = float_type(bits);
    if (signbit(value) && !isnan(value)) *end++ = '-';
    value = float_narrow(type, fabs(value));
    if (precision > LARGEST_PRECISION) precision = LARGEST_PRECISION;
    if (!isfinite(value))
        end = stpcpy(end, isnan(value) ? "NaN" : "inf");
    else if (precision < 0)
        end = put_shortest(end, type, value, scientific);
    else
        end = put_rounded(end, value, precision, scientific);
    size_t length = (size_t)(end - text) < out->length ? (size_t)(end - text) : out->length;
    if (length) memcpy(out->pointer, text, length);
    return length;
}
