// Binary search, for whatever is kept in the order of its offsets in the source.
#pragma once

#include "base/base.h"

typedef uint32_t StartOf(const void *list, uint32_t index);

// The index of the last item that starts at or before `offset`, or 0 if there is none.
static inline uint32_t search_last_start(const void *list, uint32_t count, StartOf *start_of,
                                         uint32_t offset) {
    uint32_t low = 0, high = count;
    while (high - low > 1) {
        uint32_t middle = low + (high - low) / 2;
        if (start_of(list, middle) <= offset)
            low = middle;
        else
            high = middle;
    }
    return low;
}
