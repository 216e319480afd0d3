// The platform layer for Windows: the memory of fibers' stacks. Each is laid out as a thread's is,
// so the system commits it as its guard page is touched, and raises the overflow.
#include "platform_windows.h"
#include "stacks.h"
#include "windows/thread_calls.h"

#include <string.h>

enum { PAGE_BYTES = 4096 };

size_t cursive_os_address_space(void) {
    return SIZE_MAX;
}

static bool commit_guard_page(char *top) {
    return VirtualAlloc(top - PAGE_BYTES, PAGE_BYTES, MEM_COMMIT, PAGE_READWRITE | PAGE_GUARD);
}

char *cursive_os_stack_map(size_t size) {
    char *guard = VirtualAlloc(NULL, STACK_GUARD_SIZE + size, MEM_RESERVE, PAGE_READWRITE);
    if (!guard) return NULL;
    char *top = guard + STACK_GUARD_SIZE + size - STACK_TOP_SIZE;
    if (VirtualAlloc(top, STACK_TOP_SIZE, MEM_COMMIT, PAGE_READWRITE) && commit_guard_page(top))
        return guard + STACK_GUARD_SIZE;
    VirtualFree(guard, 0, MEM_RELEASE);
    return NULL;
}

void cursive_os_stack_wipe(FiberStack *stack) {
    char *used = stack->lowest;
    MemoryInformation region;
    while (VirtualQuery(used, &region, sizeof region) &&
           (region.state != MEM_COMMIT || region.protection & PAGE_GUARD))
        used += region.size;
    explicit_bzero(used, (size_t)((char *)stack - used));
}

// The old guard page is kept unless there is a new one.
void cursive_os_stack_shrink(FiberStack *stack) {
    char *top = stack->lowest + stack->size - STACK_TOP_SIZE;
    if (commit_guard_page(top))
        VirtualFree(stack->lowest, (size_t)(top - PAGE_BYTES - stack->lowest), MEM_DECOMMIT);
}
