// Wiping, and telling Valgrind what is secret.
#include "internal.h"
#include "platform.h"

#include <string.h>

__attribute__((weak)) const bool cursive_rt_wipes_heap = false;
_Thread_local char *cursive_rt_stack_mark;

void cursive_rt_lower_stack_mark(size_t allowance) {
    char *reached = (char *)__builtin_frame_address(0) - allowance;
    if (reached < cursive_rt_stack_mark) cursive_rt_stack_mark = reached;
}

char *cursive_stack_mark_exchange(char *next) {
    char *previous = cursive_rt_stack_mark;
    cursive_rt_stack_mark = next;
    return previous;
}

char *cursive_rt_scrub_extent(char *earlier) {
    char *lowest = cursive_rt_stack_mark;
    if (earlier < lowest) cursive_rt_stack_mark = earlier;
    return lowest;
}

uint64_t cursive_rt_timing_poison(void) {
    uint64_t word = 0;
    cursive_cpu_tell_valgrind(&word, sizeof word, false);
    return word;
}

void cursive_rt_timing_publish(void *memory, size_t size) {
    cursive_cpu_tell_valgrind(memory, size, true);
}

typedef struct Copy {
    struct Copy *next;
    const char *original;
    size_t size;
    _Alignas(max_align_t) char bytes[];
} Copy;

// No copy is freed. One of the same bytes is used again, since a write to those has ended it.
const char *cursive_rt_timing_copy(const char *first, size_t size, bool is_secret) {
    enum { BUCKETS = 4093 };
    static Copy *copies[2][BUCKETS];
    cursive_os_lock();
    Copy **bucket = &copies[is_secret][((uintptr_t)first + size * 31) % BUCKETS], *copy = *bucket;
    while (copy && (copy->original != first || copy->size != size)) copy = copy->next;
    if (!copy) {
        copy = cursive_allocate(sizeof(Copy) + size);
        *copy = (Copy){*bucket, first, size};
        *bucket = copy;
    }
    memcpy(copy->bytes, first, size);
    cursive_cpu_tell_valgrind(copy->bytes, size, !is_secret);
    cursive_os_unlock();
    return copy->bytes;
}
