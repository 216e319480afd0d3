// Keeps the stacks of fibers and tasks for reuse: a few for each thread, and the rest for all.
#include "stacks.h"

#include "internal.h"
#include "race_detector.h"
#include "spin_lock.h"

enum {
    STACK_BYTES = DETECTS_RACES ? 1 << 20 : 8 << 20,
    SMALL_STACK_BYTES = 256 << 10,
    KEPT_BY_THREAD = IS_LIBRARY ? 0 : 32,
    // Beyond this many, a free stack keeps only its top.
    KEPT_WHOLE = 256,
};

static _Thread_local FiberStack *own;
static _Thread_local int own_count;

static SpinLock lock;
static FiberStack *shared;
static _Atomic size_t shared_count;
static const FiberStack *_Atomic newest;

const FiberStack *cursive_stack_holding(const void *address) {
    const FiberStack *stack = newest;
    while (stack && (uintptr_t)address - (uintptr_t)(stack->lowest - STACK_GUARD_SIZE) >=
                        STACK_GUARD_SIZE + stack->size)
        stack = stack->older;
    return stack;
}

// Where address space is limited, only an eighth of it goes to large stacks.
static size_t next_size(void) {
    static _Atomic size_t space, made;
    if (!space) space = cursive_os_address_space();
    return made++ < space / 8 / STACK_BYTES ? STACK_BYTES : SMALL_STACK_BYTES;
}

static FiberStack *map_stack(void) {
    size_t size = next_size();
    char *lowest = cursive_os_stack_map(size);
    if (!lowest) lowest = cursive_os_stack_map(size = SMALL_STACK_BYTES);
    if (!lowest) cursive_abort("out of memory for the stack of a task or a handler");
    FiberStack *stack = (FiberStack *)(lowest + size) - 1;
    *stack = (FiberStack){.older = newest, .lowest = lowest, .size = size};
    while (!atomic_compare_exchange_weak(&newest, &stack->older, stack)) continue;
    cursive_stack_finder = cursive_stack_holding;
    return stack;
}

FiberStack *cursive_stack_take(void) {
    FiberStack *stack = own;
    if (stack) {
        own = stack->next_free;
        own_count--;
        return stack;
    }
    spin_lock(&lock);
    stack = shared;
    if (stack) {
        shared = stack->next_free;
        shared_count--;
    }
    spin_unlock(&lock);
    return stack ? stack : map_stack();
}

void cursive_stack_give_back(FiberStack *stack) {
    stack->base = NULL;
    if (cursive_rt_wipes_heap || DETECTS_RACES) cursive_os_stack_wipe(stack);
    if (own_count < KEPT_BY_THREAD) {
        stack->next_free = own;
        own = stack;
        own_count++;
        return;
    }
    if (shared_count >= KEPT_WHOLE) cursive_os_stack_shrink(stack);
    spin_lock(&lock);
    stack->next_free = shared;
    shared = stack;
    shared_count++;
    spin_unlock(&lock);
}
