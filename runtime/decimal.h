// What printing and parsing floats share. Text that is given to the C library is always a whole
// number and an exponent, with no decimal point, so the locale cannot change its meaning.
#pragma once

#include "runtime.h"

#include <math.h>
#include <stdlib.h>

// Every power of ten that a double holds exactly.
static const double POWERS_OF_TEN[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                       1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                       1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};

typedef struct {
    uint32_t bits;
    int safe_digits; // Two numbers of this many digits are never the same normal float.
    int exact_power; // The largest power of ten that the type holds exactly.
    double least_normal;
} FloatType;

static inline FloatType float_type(uint32_t bits) {
    if (bits == 16) return (FloatType){16, 3, 4, 0x1p-14};
    return bits == 32 ? (FloatType){32, 6, 10, 0x1p-126} : (FloatType){64, 15, 22, 0x1p-1022};
}

// The nearest value of the type to one that is not negative.
static inline double float_narrow(FloatType type, double value) {
    if (type.bits != 16) return type.bits == 32 ? (float)value : value;
    if (isnan(value)) return value;
    if (value >= 65520) return INFINITY;
    double step = value < type.least_normal ? 0x1p-24 : ldexp(1, ilogb(value) - 10);
    return nearbyint(value / step) * step;
}

static inline double float_read(FloatType type, const char *text) {
    return type.bits == 32 ? strtof(text, NULL) : float_narrow(type, strtod(text, NULL));
}

// `digits` times ten to the `exponent`, if one operation on exact values gives it (Clinger, 1990).
static inline bool float_scale(FloatType type, uint64_t digits, int64_t exponent, double *value) {
    if ((double)digits >= POWERS_OF_TEN[type.safe_digits] || llabs(exponent) > type.exact_power)
        return false;
    double power = POWERS_OF_TEN[llabs(exponent)];
    *value = float_narrow(type, exponent < 0 ? (double)digits / power : (double)digits * power);
    return true;
}
