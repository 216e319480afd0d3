// Sorting: quicksort on random numbers, recursing on parts of a slice.
// All three languages use this same algorithm, and not their libraries' sorts.
#include "../support.h"

enum { COUNT = 500000, ROUNDS = 12 };

static void swap(uint32_t *items, size_t a, size_t b) {
    uint32_t kept = items[a];
    items[a] = items[b];
    items[b] = kept;
}

static size_t partition(uint32_t *items, size_t count) {
    size_t last = count - 1, boundary = 0;
    uint32_t pivot = items[last];
    for (size_t at = 0; at < last; at++)
        if (items[at] < pivot) swap(items, at, boundary++);
    swap(items, boundary, last);
    return boundary;
}

static void sort(uint32_t *items, size_t count) {
    if (count < 2) return;
    size_t middle = partition(items, count);
    sort(items, middle);
    sort(items + middle + 1, count - middle - 1);
}

int main(void) {
    Random random = {3};
    uint32_t items[COUNT];
    uint64_t checksum = 0;
    for (int round = 0; round < ROUNDS; round++) {
        for (size_t at = 0; at < COUNT; at++) items[at] = (uint32_t)random_next(&random);
        sort(items, COUNT);
        for (size_t at = 0; at < COUNT; at++) checksum = checksum * 31 + items[at];
    }
    print_checksum(checksum);
}
