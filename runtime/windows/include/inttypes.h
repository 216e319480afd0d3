// The formats of integers, where `long` has 32 bits.
#pragma once

#include <stdint.h>

#define PRId64 "lld"
