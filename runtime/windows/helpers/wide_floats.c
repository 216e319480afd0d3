// Conversions between 128-bit integers and floats. To a float they round to nearest, ties to even.
// From one they round towards zero, and generated code has already seen that the value fits.
#include <stdint.h>

// An integer as `leading` times `scale`. The last bit of `leading` is set if any that were cut off
// were, so it rounds as the whole would.
typedef struct {
    uint64_t leading;
    double scale;
} Shortened;

static Shortened shorten(__uint128_t value) {
    uint64_t high = (uint64_t)(value >> 64);
    if (!high) return (Shortened){(uint64_t)value, 1};
    int cut = 64 - __builtin_clzll(high);
    return (Shortened){(uint64_t)(value >> cut) | (value << (128 - cut) != 0),
                       2 * (double)(1ull << (cut - 1))};
}

double __floatuntidf(__uint128_t value) {
    Shortened parts = shorten(value);
    return (double)parts.leading * parts.scale;
}

float __floatuntisf(__uint128_t value) {
    Shortened parts = shorten(value);
    return (float)parts.leading * (float)parts.scale;
}

double __floattidf(__int128_t value) {
    return value < 0 ? -__floatuntidf(-(__uint128_t)value) : __floatuntidf((__uint128_t)value);
}

float __floattisf(__int128_t value) {
    return value < 0 ? -__floatuntisf(-(__uint128_t)value) : __floatuntisf((__uint128_t)value);
}

// Both steps are exact, since each only takes some of the value's bits.
__uint128_t __fixunsdfti(double value) {
    if (!(value >= 1)) return 0;
    if (value >= 0x1p128) return ~(__uint128_t)0;
    uint64_t high = (uint64_t)(value * 0x1p-64);
    return (__uint128_t)high << 64 | (uint64_t)(value - (double)high * 0x1p64);
}

__int128_t __fixdfti(double value) {
    return (__int128_t)(value < 0 ? -__fixunsdfti(-value) : __fixunsdfti(value));
}

__uint128_t __fixunssfti(float value) {
    return __fixunsdfti(value);
}

__int128_t __fixsfti(float value) {
    return __fixdfti(value);
}
