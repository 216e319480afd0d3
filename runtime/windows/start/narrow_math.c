// The functions on `float` that are in Microsoft's headers and not in its DLL. They are weak, since
// C that was compiled with those headers brings its own.
#include <math.h>

__attribute__((weak)) float fabsf(float value) {
    return __builtin_fabsf(value);
}

__attribute__((weak)) float frexpf(float value, int *exponent) {
    return (float)frexp((double)value, exponent);
}

__attribute__((weak)) float ldexpf(float value, int exponent) {
    return (float)ldexp((double)value, exponent);
}
