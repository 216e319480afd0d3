// Waiting on an address. A task gives up its thread meanwhile, and any other caller blocks.
#include "scheduler.h"

enum { BUCKET_BITS = 10 };

typedef struct {
    Link link;
    const void *key; // Null once it has left its bucket.
    Task *task;
    Timer timer;
} Waiter;

typedef struct {
    _Alignas(64) SpinLock lock;
    List waiters;
} Bucket;

static Bucket buckets[1 << BUCKET_BITS];

static Bucket *bucket_of(const void *key) {
    return &buckets[(uintptr_t)key * 0x9E3779B97F4A7C15 >> (64 - BUCKET_BITS)];
}

// Whether the caller is the one to end this wait.
static bool claim(Task *task, Parking reason) {
    uint32_t found = task->parking;
    bool may_end =
        found == TASK_PARKED_CANCELLABLY || (found == TASK_PARKED && reason != TASK_INTERRUPTED);
    return may_end && atomic_compare_exchange_strong(&task->parking, &found, reason);
}

void cursive_task_interrupt(Task *task) {
    if (claim(task, TASK_INTERRUPTED)) cursive_task_ready(task, cursive_worker());
}

static void time_out(Timer *timer) {
    Task *task = OWNER_OF(timer, Waiter, timer)->task;
    if (claim(task, TASK_TIMED_OUT)) cursive_task_ready(task, NULL);
}

static bool enqueue(Waiter *waiter, const _Atomic uint32_t *word, uint32_t expected,
                    Parking parking) {
    Bucket *bucket = bucket_of(waiter->key);
    spin_lock(&bucket->lock);
    bool waits = *word == expected;
    if (waits) {
        list_append(&bucket->waiters, &waiter->link);
        waiter->task->parking = parking;
    }
    spin_unlock(&bucket->lock);
    return waits;
}

static WaitOutcome conclude(Waiter *waiter, const void *key) {
    Parking reason = waiter->task->parking;
    if (reason == TASK_UNPARKED) return WAIT_WOKEN;
    Bucket *bucket = bucket_of(key);
    spin_lock(&bucket->lock);
    if (waiter->key) list_remove(&bucket->waiters, &waiter->link);
    spin_unlock(&bucket->lock);
    if (reason == TASK_TIMED_OUT) return WAIT_TIMED_OUT;
    return cursive_rt_task_is_cancelled() ? WAIT_CANCELLED : WAIT_WOKEN;
}

static WaitOutcome block_thread(const void *key, const _Atomic uint32_t *word, uint32_t expected,
                                uint64_t deadline) {
    Task task = {0};
    Waiter waiter = {.key = key, .task = &task};
    if (!enqueue(&waiter, word, expected, TASK_PARKED)) return WAIT_WOKEN;
    cursive_console_drain();
    while (task.parking == TASK_PARKED) {
        cursive_os_await(&task.parking, TASK_PARKED, deadline);
        if (cursive_os_monotonic() >= deadline) claim(&task, TASK_TIMED_OUT);
    }
    return conclude(&waiter, key);
}

static WaitOutcome park_task(Worker *worker, const void *key, const _Atomic uint32_t *word,
                             uint32_t expected, uint64_t deadline, bool is_cancellable) {
    const PanicState *state = cursive_panic_state();
    Task *task = worker->running;
    const Scope *scope = state->scope;
    is_cancellable = is_cancellable && scope && !panic_is_unwinding(state);
    if (is_cancellable && scope->is_cancelled) return WAIT_CANCELLED;
    bool is_timed = deadline != NO_DEADLINE;
    if (is_timed && cursive_os_monotonic() >= deadline)
        return *word == expected ? WAIT_TIMED_OUT : WAIT_WOKEN;
    if (is_cancellable && !task->is_listed) cursive_task_list(task);
    cursive_task_prepare_to_suspend(worker, state->is_under_c);
    Waiter waiter = {.key = key, .task = task, .timer = {.deadline = deadline, .fire = time_out}};
    if (!enqueue(&waiter, word, expected, is_cancellable ? TASK_PARKED_CANCELLABLY : TASK_PARKED))
        return WAIT_WOKEN;
    if (is_timed) {
        task->team->outside_waits++;
        cursive_timer_start(&waiter.timer);
    }
    // Whoever cancelled it just now may have found it awake.
    if (is_cancellable && scope->is_cancelled) cursive_task_interrupt(task);
    cursive_task_suspend(task);
    if (is_timed) {
        cursive_timer_stop(&waiter.timer);
        task->team->outside_waits--;
    }
    return conclude(&waiter, key);
}

WaitOutcome cursive_park(const void *key, const _Atomic uint32_t *word, uint32_t expected,
                         uint64_t deadline, bool is_cancellable) {
    Worker *worker = cursive_worker();
    if (worker) return park_task(worker, key, word, expected, deadline, is_cancellable);
    if (deadline == NO_DEADLINE && *word == expected && !cursive_may_have_other_threads())
        cursive_report_deadlock();
    return block_thread(key, word, expected, deadline);
}

WaitOutcome cursive_rt_park(const _Atomic uint32_t *word, uint32_t expected, uint64_t deadline,
                            bool is_cancellable) {
    return cursive_park(word, word, expected, deadline, is_cancellable);
}

WaitOutcome cursive_park_for_outside(const _Atomic uint32_t *word, uint32_t expected,
                                     uint64_t deadline, bool is_cancellable) {
    Worker *worker = cursive_worker();
    if (!worker) return block_thread(word, word, expected, deadline);
    Team *team = worker->team;
    team->outside_waits++;
    WaitOutcome outcome = park_task(worker, word, word, expected, deadline, is_cancellable);
    team->outside_waits--;
    return outcome;
}

// A blocked thread may leave as soon as it is claimed, but a task not until it is readied.
size_t cursive_rt_unpark(const void *key, size_t count) {
    Bucket *bucket = bucket_of(key);
    List claimed = {0};
    size_t woken = 0;
    spin_lock(&bucket->lock);
    for (Link *link = bucket->waiters.first, *next; link && woken < count; link = next) {
        next = link->next;
        Waiter *waiter = OWNER_OF(link, Waiter, link);
        if (waiter->key != key) continue;
        list_remove(&bucket->waiters, link);
        waiter->key = NULL;
        Task *task = waiter->task;
        bool is_thread = !task->team;
        if (!claim(task, TASK_UNPARKED)) continue;
        woken++;
        if (is_thread)
            cursive_os_wake(&task->parking);
        else
            list_append(&claimed, link);
    }
    spin_unlock(&bucket->lock);
    for (Link *link = claimed.first, *next; link; link = next) {
        next = link->next;
        cursive_task_ready(OWNER_OF(link, Waiter, link)->task, cursive_worker());
    }
    return woken;
}

uint64_t cursive_rt_deadline_after(uint64_t duration) {
    uint64_t end;
    return __builtin_add_overflow(cursive_os_monotonic(), duration, &end) ? NO_DEADLINE : end;
}
