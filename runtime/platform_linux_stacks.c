// The platform layer for Linux: the memory of fibers' stacks.
#include "internal.h"
#include "race_detector.h"
#include "stacks.h"

#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#if __has_include(<valgrind/valgrind.h>)
#include <valgrind/valgrind.h>
#else
#define VALGRIND_STACK_REGISTER(start, end) 0
#define RUNNING_ON_VALGRIND 0
#endif

enum { STACK_MAPPING = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_STACK };

size_t cursive_os_address_space(void) {
    struct rlimit limit;
    return getrlimit(RLIMIT_AS, &limit) == 0 ? limit.rlim_cur : SIZE_MAX;
}

// Since Linux 6.13 a guard need not split its mapping, so vm.max_map_count does not limit the
// number of stacks. An emulator may accept any advice and ignore it, which nonsense finds out.
static bool install_guard(char *guard) {
    enum { GUARD_INSTALL = 102, NONSENSE = 0x7FFF };
    static _Atomic enum { UNKNOWN, HEEDED, IGNORED } advice;
    if (advice == UNKNOWN)
        advice =
            RUNNING_ON_VALGRIND || !madvise(guard, STACK_GUARD_SIZE, NONSENSE) ? IGNORED : HEEDED;
    return (advice == HEEDED && madvise(guard, STACK_GUARD_SIZE, GUARD_INSTALL) == 0) ||
           mprotect(guard, STACK_GUARD_SIZE, PROT_NONE) == 0;
}

char *cursive_os_stack_map(size_t size) {
    size_t whole = STACK_GUARD_SIZE + size;
    race_ignore_begin();
    char *guard = mmap(NULL, whole, PROT_READ | PROT_WRITE, STACK_MAPPING, -1, 0);
    race_ignore_end();
    if (guard == MAP_FAILED) return NULL;
    madvise(guard, whole, MADV_NOHUGEPAGE);
    if (!install_guard(guard)) {
        munmap(guard, whole);
        return NULL;
    }
    (void)VALGRIND_STACK_REGISTER(guard + STACK_GUARD_SIZE, guard + whole);
    return guard + STACK_GUARD_SIZE;
}

// Only a new mapping makes the race detector forget who used the memory.
static void map_afresh(FiberStack *stack) {
    FiberStack kept = *stack;
    race_ignore_begin();
    if (mmap(kept.lowest, kept.size, PROT_READ | PROT_WRITE, STACK_MAPPING | MAP_FIXED, -1, 0) ==
        MAP_FAILED)
        cursive_abort("out of memory");
    race_ignore_end();
    *stack = kept;
}

// The pages that the system has in memory are cleared. Those below the lowest are given up, in case
// one was swapped out.
void cursive_os_stack_wipe(FiberStack *stack) {
    enum { MOST_PAGES = 2048 };
    if (DETECTS_RACES) {
        map_afresh(stack);
        return;
    }
    size_t page = (size_t)getpagesize(), count = stack->size / page, unused = 0;
    unsigned char is_present[MOST_PAGES];
    if (count <= MOST_PAGES && mincore(stack->lowest, stack->size, is_present) == 0)
        while (unused < count - 1 && !(is_present[unused] & 1)) unused++;
    char *used = stack->lowest + unused * page;
    madvise(stack->lowest, unused * page, MADV_DONTNEED);
    explicit_bzero(used, (size_t)((char *)stack - used));
}

void cursive_os_stack_shrink(FiberStack *stack) {
    size_t page = (size_t)getpagesize();
    madvise(stack->lowest, stack->size - (page > STACK_TOP_SIZE ? page : STACK_TOP_SIZE),
            MADV_DONTNEED);
}
