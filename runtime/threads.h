// What tasks need from an operating system, beside platform.h.
#pragma once

#include "grant.h"
#include "platform.h"

typedef struct Thread {
    void (*run)(struct Thread *thread); // It never returns.
} Thread;

// The thread takes no signals but its own faults, and reports the overflow of a fiber's stack.
bool cursive_os_thread_start(Thread *thread);
void cursive_os_yield(void);
// Sleeps if the word is as expected, until the deadline at most. It may end early.
void cursive_os_await(const _Atomic uint32_t *word, uint32_t expected, uint64_t deadline);
// Ends the sleep of one thread. The word is not read.
void cursive_os_wake(const _Atomic uint32_t *word);
