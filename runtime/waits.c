// The table of waits.h: the runtime's locks, and the threads that make blocking calls for tasks.
#include "waits.h"

#include "scheduler.h"

enum { UNLOCKED, LOCKED, CONTENDED };

static _Atomic uint32_t output_lock, accounts_lock;
static _Thread_local size_t times_locked;
static _Thread_local bool holds_output;

// These locks may be held during a call of the system, so a thread that wants one sleeps.
static void take(_Atomic uint32_t *lock) {
    if (atomic_compare_exchange_strong(lock, &(uint32_t){UNLOCKED}, LOCKED)) return;
    while (atomic_exchange(lock, CONTENDED) != UNLOCKED)
        cursive_os_await(lock, CONTENDED, NO_DEADLINE);
}

static void give(_Atomic uint32_t *lock) {
    if (atomic_exchange(lock, UNLOCKED) == CONTENDED) cursive_os_wake(lock);
}

static void lock_output(void) {
    if (times_locked++ == 0) take(&output_lock);
}

static void unlock_output(void) {
    if (--times_locked == 0) give(&output_lock);
}

static void hold_output(void) {
    if (holds_output || !cursive_is_in_task()) return;
    lock_output();
    holds_output = true;
}

void cursive_output_release(void) {
    if (!holds_output) return;
    holds_output = false;
    unlock_output();
}

static void lock_accounts(void) {
    take(&accounts_lock);
}

static void unlock_accounts(void) {
    give(&accounts_lock);
}

typedef struct Helper {
    Thread thread;
    struct Helper *next_idle;
    _Atomic uint32_t has_call;
    void (*call)(void *);
    void *argument;
    _Atomic uint32_t *is_done;
} Helper;

static SpinLock helpers_lock;
static Helper *idle_helpers;

static void help(Thread *thread) {
    Helper *helper = OWNER_OF(thread, Helper, thread);
    for (;;) {
        while (!helper->has_call) cursive_os_await(&helper->has_call, false, NO_DEADLINE);
        _Atomic uint32_t *is_done = helper->is_done;
        race_acquire(is_done);
        helper->call(helper->argument);
        race_release(is_done);
        helper->has_call = false;
        spin_lock(&helpers_lock);
        helper->next_idle = idle_helpers;
        idle_helpers = helper;
        spin_unlock(&helpers_lock);
        *is_done = true;
        cursive_rt_unpark(is_done, SIZE_MAX);
    }
}

static Helper *take_helper(void) {
    spin_lock(&helpers_lock);
    Helper *helper = idle_helpers;
    if (helper) idle_helpers = helper->next_idle;
    spin_unlock(&helpers_lock);
    if (helper) return helper;
    helper = cursive_scheduler_allocate(sizeof(Helper));
    *helper = (Helper){.thread = {help}};
    if (cursive_os_thread_start(&helper->thread)) return helper;
    cursive_scheduler_free(helper, sizeof(Helper));
    return NULL;
}

// If the system gives no thread, the caller's has to block.
static void delegate(void (*call)(void *), void *argument, _Atomic uint32_t *is_done) {
    Helper *helper = take_helper();
    if (!helper) {
        call(argument);
        *is_done = true;
        return;
    }
    helper->call = call;
    helper->argument = argument;
    helper->is_done = is_done;
    race_release(is_done);
    helper->has_call = true;
    cursive_os_wake(&helper->has_call);
}

static WaitOutcome park(const _Atomic uint32_t *word, uint32_t expected, uint64_t deadline,
                        bool is_cancellable) {
    WaitOutcome outcome = cursive_park_for_outside(word, expected, deadline, is_cancellable);
    race_acquire(word);
    return outcome;
}

void cursive_waits_install(void) {
    static const Waits WAITS = {
        .is_in_task = cursive_is_in_task,
        .is_cancelled = cursive_rt_task_is_cancelled,
        .lock_output = lock_output,
        .unlock_output = unlock_output,
        .hold_output = hold_output,
        .release_output = cursive_output_release,
        .lock_accounts = lock_accounts,
        .unlock_accounts = unlock_accounts,
        .park = park,
        .unpark = cursive_rt_unpark,
        .delegate = delegate,
    };
    if (cursive_waits) return;
    cursive_console_expect_tasks();
    cursive_waits = &WAITS;
}
