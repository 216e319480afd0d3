// What every file needs: the standard integer headers, 128-bit integers and a few attributes.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

__extension__ typedef __int128 Int128;
__extension__ typedef unsigned __int128 Uint128;

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define PRINTF_LIKE(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))

#define CURSIVE_VERSION "0.1.0"

// The language that an assembly is written in. Later versions compare greater.
typedef enum { CURSIVE_0, CURSIVE_1 } Language;

// Bytes that are owned elsewhere and need not end in a zero.
typedef struct {
    const char *bytes;
    size_t length;
} Text;

// `alignment` is a power of two.
static inline uint64_t align_up(uint64_t value, uint64_t alignment) {
    return (value + alignment - 1) & ~(alignment - 1);
}
