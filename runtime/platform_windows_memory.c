// The platform layer for Windows: memory from the kernel.
#include "platform_windows.h"

// Part of a reservation cannot be given back, but what is not committed takes only addresses.
void *cursive_os_map_aligned(size_t size) {
    char *wide = VirtualAlloc(NULL, 2 * size, MEM_RESERVE, PAGE_READWRITE);
    if (!wide) return NULL;
    void *memory = VirtualAlloc(wide + -(uintptr_t)wide % size, size, MEM_COMMIT, PAGE_READWRITE);
    if (!memory) VirtualFree(wide, 0, MEM_RELEASE);
    return memory;
}

// Large pages need a privilege that programs do not have.
void cursive_os_prefer_huge_pages(void *memory, size_t size) {
    (void)memory, (void)size;
}

// The system's heap has no such setting.
void cursive_os_expect_reuse(size_t size) {
    (void)size;
}
