// A lock for a few instructions. It is never held across a switch of stacks.
#pragma once

#include "threads.h"

#include <stdatomic.h>

typedef _Atomic bool SpinLock;

static inline void spin_pause(void) {
#ifdef __x86_64__
    __asm__ volatile("pause");
#else
    __asm__ volatile("isb");
#endif
}

// The thread that will clear the flag may have lost its processor.
static inline void spin_while(const _Atomic bool *flag) {
    enum { SPINS_BEFORE_YIELDING = 128 };
    for (size_t spins = 0; atomic_load_explicit(flag, memory_order_acquire); spins++) {
        if (spins < SPINS_BEFORE_YIELDING)
            spin_pause();
        else
            cursive_os_yield();
    }
}

static inline void spin_lock(SpinLock *lock) {
    while (atomic_exchange(lock, true)) spin_while(lock);
}

static inline void spin_unlock(SpinLock *lock) {
    atomic_store_explicit(lock, false, memory_order_release);
}
