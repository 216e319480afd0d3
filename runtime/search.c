// Searches in plain memory. The C library's are vectorised, and take linear time on any input.
#include "runtime.h"

#include <string.h>

size_t cursive_rt_memory_find_byte(const char *data, size_t length, uint8_t byte) {
    const char *found = length ? memchr(data, byte, length) : NULL;
    return found ? (size_t)(found - data) : length;
}

size_t cursive_rt_memory_find(const char *data, size_t length, const char *needle,
                              size_t needle_length) {
    if (needle_length == 0) return 0;
    const char *found = length ? memmem(data, length, needle, needle_length) : NULL;
    return found ? (size_t)(found - data) : length;
}
