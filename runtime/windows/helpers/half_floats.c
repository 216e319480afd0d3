// Conversions to and from `f16`, which travels in xmm0. They round to nearest, ties to even, and a
// NaN becomes quiet and keeps the leading bits of its payload, as on Linux.
#include <stdint.h>

enum {
    HALF_SIGN = 0x8000,
    HALF_INFINITY = 0x7C00,
    HALF_QUIET = 0x200,
    HALF_FRACTION_BITS = 10,
    HALF_LEAST_EXPONENT = -14,
    HALF_LARGEST_EXPONENT = 15,
    DOUBLE_FRACTION_BITS = 52,
    DOUBLE_BIAS = 1023,
    EXTRA_BITS = DOUBLE_FRACTION_BITS - HALF_FRACTION_BITS,
};

typedef union {
    _Float16 value;
    uint16_t bits;
} Half;

typedef union {
    double value;
    uint64_t bits;
} Double;

static double widen_magnitude(uint64_t bits) {
    if (bits >> HALF_FRACTION_BITS == 0) return (double)bits * 0x1p-24;
    uint64_t rebias = bits >= HALF_INFINITY ? 2 * (DOUBLE_BIAS - HALF_LARGEST_EXPONENT)
                                            : DOUBLE_BIAS - HALF_LARGEST_EXPONENT;
    if (bits > HALF_INFINITY) bits |= HALF_QUIET;
    return (Double){.bits = (bits << EXTRA_BITS) + (rebias << DOUBLE_FRACTION_BITS)}.value;
}

double __extendhfdf2(_Float16 value) {
    uint16_t bits = (Half){value}.bits;
    double size = widen_magnitude(bits & ~HALF_SIGN);
    return bits & HALF_SIGN ? -size : size;
}

float __extendhfsf2(_Float16 value) {
    return (float)__extendhfdf2(value);
}

static uint64_t narrow_magnitude(uint64_t bits) {
    const uint64_t unit = 1ull << DOUBLE_FRACTION_BITS, fraction = bits % unit;
    int exponent = (int)(bits / unit) - DOUBLE_BIAS;
    if (exponent > DOUBLE_BIAS && fraction)
        return HALF_INFINITY | HALF_QUIET | fraction >> EXTRA_BITS;
    if (exponent > HALF_LARGEST_EXPONENT) return HALF_INFINITY;
    int above_least = exponent - HALF_LEAST_EXPONENT;
    int cut = EXTRA_BITS + (above_least < 0 ? -above_least : 0);
    if (cut >= 64) return 0;
    uint64_t whole = unit + fraction, below_half = (1ull << (cut - 1)) - 1;
    uint64_t rounded = (whole + below_half + (whole >> cut & 1)) >> cut;
    // The leading bit adds one to the exponent, and so does a carry out of the fraction.
    return rounded + (above_least > 0 ? (uint64_t)above_least << HALF_FRACTION_BITS : 0);
}

_Float16 __truncdfhf2(double value) {
    uint64_t bits = (Double){value}.bits;
    uint64_t sign = bits >> 63 ? HALF_SIGN : 0;
    return (Half){.bits = (uint16_t)(sign | narrow_magnitude(bits & INT64_MAX))}.value;
}

_Float16 __truncsfhf2(float value) {
    return __truncdfhf2(value);
}
