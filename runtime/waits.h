// How the rest of the runtime waits, and shares its state, once a program has begun to use tasks.
// It goes through a table, so that a program with none links none of this.
#pragma once

#include "tasks.h"

typedef struct {
    bool (*is_in_task)(void);
    bool (*is_cancelled)(void);
    // Keeps other threads from the console's output. A thread may lock it again.
    void (*lock_output)(void);
    void (*unlock_output)(void);
    // Locks it until it is released, or the task leaves its thread.
    void (*hold_output)(void);
    void (*release_output)(void);
    // For the counts of all quotas.
    void (*lock_accounts)(void);
    void (*unlock_accounts)(void);
    // As `cursive_rt_park`, for a wait that a thread of the runtime's will end, or the time.
    WaitOutcome (*park)(const _Atomic uint32_t *word, uint32_t expected, uint64_t deadline,
                        bool is_cancellable);
    size_t (*unpark)(const void *key, size_t count);
    // Has another thread make a call that may block, and then set `*is_done` and unpark it.
    void (*delegate)(void (*call)(void *), void *argument, _Atomic uint32_t *is_done);
} Waits;

// Null until the first scope is opened.
extern const Waits *_Atomic cursive_waits;
void cursive_waits_install(void);
void cursive_output_release(void);

// The table, if the caller is a task.
static inline const Waits *task_waits(void) {
    const Waits *waits = cursive_waits;
    return waits && waits->is_in_task() ? waits : NULL;
}

// Makes a call that may block. A task gives up its thread meanwhile, and is not cancelled.
static inline void call_blocking(void (*call)(void *), void *argument) {
    const Waits *waits = task_waits();
    if (!waits) {
        call(argument);
        return;
    }
    _Atomic uint32_t is_done = false;
    waits->delegate(call, argument, &is_done);
    do waits->park(&is_done, false, UINT64_MAX, false);
    while (!is_done);
}
