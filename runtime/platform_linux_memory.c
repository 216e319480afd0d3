// The platform layer for Linux: memory from the kernel, and hints on how memory is used.
#include "platform.h"

#include <malloc.h>
#include <sys/mman.h>
#include <unistd.h>

void *cursive_os_map_aligned(size_t size) {
    char *wide = mmap(NULL, 2 * size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (wide == MAP_FAILED) return NULL;
    // Mappings are placed downwards, so the highest part that will do adjoins the one before.
    size_t after = (uintptr_t)wide % size, before = size - after;
    munmap(wide, before);
    if (after > 0) munmap(wide + before + size, after);
    return wide + before;
}

// All of the pages at both ends count, since `realloc` cannot move a mapping that has been split.
void cursive_os_prefer_huge_pages(void *memory, size_t size) {
    size_t before = (uintptr_t)memory % (size_t)getpagesize();
    madvise((char *)memory - before, before + size, MADV_HUGEPAGE);
}

// The C library stops mapping blocks of a size once one has been freed, but then keeps only twice
// that much free memory, and a loop with several such blocks faults them in again in each round.
// This follows the same rule within the same bounds, but keeps as much as that ever would.
void cursive_os_expect_reuse(size_t size) {
    enum { LEAST_MAPPED = 128 << 10, ALWAYS_MAPPED = 32 << 20, OVERHEAD = 4096 };
    static _Atomic size_t largest = LEAST_MAPPED;
    if (size <= largest || size > ALWAYS_MAPPED - OVERHEAD) return;
    largest = size;
    mallopt(M_MMAP_THRESHOLD, (int)size + OVERHEAD);
    mallopt(M_TRIM_THRESHOLD, 2 * ALWAYS_MAPPED);
}
