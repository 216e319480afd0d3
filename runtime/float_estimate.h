// The float nearest to a decimal number, by 64-bit arithmetic whose error is bounded. It gives up
// when the number is too near the middle of two floats to tell, which is about once in 250 times.
#pragma once

#include "decimal.h"

#include <string.h>

// `mantissa` times two to the `exponent`. The mantissa's top bit is set.
typedef struct {
    uint64_t mantissa;
    int exponent;
} Binary;

enum { LEAST_POWER = -336, POWER_STEP = 28, POWER_STEPS = 24 };

// Ten to the -336, to the -308, and so on up to the 308, each rounded down.
static const Binary COARSE_POWERS[POWER_STEPS] = {
    {0xE3E27A444D8D98B7, -1180}, {0xE61ACF033D1A45DF, -1087}, {0xE858AD248F5C22C9, -994},
    {0xEA9C227723EE8BCB, -901},  {0xECE53CEC4A314EBD, -808},  {0xEF340A98172AACE4, -715},
    {0xF18899B1BC3F8CA1, -622},  {0xF3E2F893DEC3F126, -529},  {0xF64335BCF065D37D, -436},
    {0xF8A95FCF88747D94, -343},  {0xFB158592BE068D2E, -250},  {0xFD87B5F28300CA0D, -157},
    {0x8000000000000000, -63},   {0x813F3978F8940984, 30},    {0x82818F1281ED449F, 123},
    {0x83C7088E1AAB65DB, 216},   {0x850FADC09923329E, 309},   {0x865B86925B9BC5C2, 402},
    {0x87AA9AFF79042286, 495},   {0x88FCF317F22241E2, 588},   {0x8A5296FFE33CC92F, 681},
    {0x8BAB8EEFB6409C1A, 774},   {0x8D07E33455637EB2, 867},   {0x8E679C2F5E44FF8F, 960}};

static const uint64_t POWERS_OF_FIVE[POWER_STEP] = {1,
                                                    5,
                                                    25,
                                                    125,
                                                    625,
                                                    3125,
                                                    15625,
                                                    78125,
                                                    390625,
                                                    1953125,
                                                    9765625,
                                                    48828125,
                                                    244140625,
                                                    1220703125,
                                                    6103515625,
                                                    30517578125,
                                                    152587890625,
                                                    762939453125,
                                                    3814697265625,
                                                    19073486328125,
                                                    95367431640625,
                                                    476837158203125,
                                                    2384185791015625,
                                                    11920928955078125,
                                                    59604644775390625,
                                                    298023223876953125,
                                                    1490116119384765625,
                                                    7450580596923828125};

// `number` is not 0.
static inline Binary binary_of(uint64_t number, int exponent) {
    int zeros = __builtin_clzll(number);
    return (Binary){number << zeros, exponent - zeros};
}

// Rounded down, by less than one part in two to the 63.
static inline Binary binary_product(Binary a, Binary b) {
    __uint128_t product = (__uint128_t)a.mantissa * b.mantissa;
    uint64_t high = (uint64_t)(product >> 64), low = (uint64_t)product;
    int zeros = high >> 63 ? 0 : 1;
    return (Binary){high << zeros | (low >> 63 & (uint64_t)zeros),
                    a.exponent + b.exponent + 64 - zeros};
}

// `digits` times ten to the `exponent`, if that is surely a normal float. `digits` is not 0. If
// `is_cut`, it is the first 19 digits of more.
static inline bool float_estimate(FloatType type, uint64_t digits, bool is_cut, int64_t exponent,
                                  double *value) {
    enum { FRACTION_BITS = 52, BIAS = 1023 };
    if (exponent < LEAST_POWER || exponent >= LEAST_POWER + POWER_STEP * POWER_STEPS) return false;
    unsigned above = (unsigned)(exponent - LEAST_POWER), fine = above % POWER_STEP;
    Binary power = binary_product(COARSE_POWERS[above / POWER_STEP],
                                  binary_of(POWERS_OF_FIVE[fine], (int)fine));
    Binary estimate = binary_product(binary_of(digits, 0), power);
    // It is never too high. Three roundings lose up to 2 each, and the digits that were cut 19.
    uint64_t error = is_cut ? 26 : 7;
    int spare = type.bits == 32 ? 40 : 11, magnitude = estimate.exponent + 63;
    uint64_t half = 1ull << (spare - 1), rest = estimate.mantissa & (2 * half - 1);
    if (half - rest <= error || magnitude <= -BIAS || magnitude > BIAS) return false;
    uint64_t rounded = ((estimate.mantissa >> spare) + (rest > half)) << (spare - 11);
    // The leading bit adds one to the exponent's field, or two if rounding carried.
    uint64_t bits = ((uint64_t)(magnitude + BIAS - 1) << FRACTION_BITS) + rounded;
    double nearest;
    memcpy(&nearest, &bits, sizeof nearest);
    *value = float_narrow(type, nearest);
    return nearest > type.least_normal;
}
