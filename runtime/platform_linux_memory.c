// The platform layer for Linux: memory that comes straight from the kernel.
#include "platform.h"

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
