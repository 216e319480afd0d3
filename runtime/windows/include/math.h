// What the runtime uses of C's mathematics.
#pragma once

#define INFINITY __builtin_inff()
#define NAN __builtin_nanf("")
#define isfinite __builtin_isfinite
#define isinf __builtin_isinf
#define isnan __builtin_isnan
#define signbit __builtin_signbit

double fabs(double value);
double floor(double value);
double frexp(double value, int *exponent);
int ilogb(double value);
double ldexp(double value, int exponent);
long long llrint(double value);
double nearbyint(double value);
