// What the files that run tasks share. The outermost scope has a team of workers: the thread that
// opened it, and others that start when there is work for them. Its body counts as a task too.
//
// A task may be on another thread after any call that can suspend it. C compilers keep the address
// of a thread's variable across calls, so those are reached only through functions of other files.
#pragma once

#include "internal.h"
#include "race_detector.h"
#include "spin_lock.h"
#include "stacks.h"
#include "tasks.h"

enum { CACHE_LINE = 128 };

typedef struct Team Team;
typedef struct Worker Worker;

// A list whose links are within its items.
typedef struct Link {
    struct Link *next, *previous;
} Link;

typedef struct {
    Link *first, *last;
} List;

#define OWNER_OF(link, Type, field) ((Type *)((char *)(link) - offsetof(Type, field)))

static inline void list_append(List *list, Link *link) {
    *link = (Link){.previous = list->last};
    *(list->last ? &list->last->next : &list->first) = link;
    list->last = link;
}

static inline void list_remove(List *list, const Link *link) {
    *(link->previous ? &link->previous->next : &list->first) = link->next;
    *(link->next ? &link->next->previous : &list->last) = link->previous;
}

// Whoever changes one of the two parked states into one of the last three must ready the task.
typedef enum {
    TASK_AWAKE,
    TASK_PARKED,
    TASK_PARKED_CANCELLABLY,
    TASK_UNPARKED,
    TASK_TIMED_OUT,
    TASK_INTERRUPTED,
} Parking;

struct Task {
    Link in_queue, in_scope;
    Team *team;
    Worker *home;  // If it may run on no other.
    void *context; // Null until it starts.
    FiberStack *stack;
    Scope *scope; // That it was spawned in.
    Runner *run;
    void *state;
    _Atomic uint32_t parking, ending;
    _Atomic bool is_on_thread; // It may be readied before it has saved its context.
    bool is_listed;            // In its scope, which it is from its first wait.
    void *strand;
};

typedef struct {
    List tasks;
    _Atomic size_t count; // Read without the lock, as a hint.
} Queue;

struct Worker {
    _Alignas(CACHE_LINE) SpinLock lock;
    // The worker takes the newest of those that have not started, and a thief the oldest.
    Queue fresh, woken, pinned;
    _Atomic size_t turns; // How many times it has taken a task.

    _Alignas(CACHE_LINE) Thread thread;
    Team *team;
    Task *running;
    void *context, *strand; // Of the loop that takes tasks.

    // Under the team's lock.
    _Atomic uint32_t is_asleep;
    bool has_thread, is_napping;
    Link among_sleepers;
};

struct Team {
    size_t size;
    Team *next_idle;
    Task body;
    FiberStack *stack; // For the first worker's loop.

    _Alignas(CACHE_LINE) SpinLock shared_lock;
    Queue shared; // Those that yielded, or were woken from outside.
    // The timers, sockets and helpers that may yet wake a task.
    _Atomic size_t outside_waits;

    _Alignas(CACHE_LINE) SpinLock lock;
    List sleepers;
    _Atomic size_t searching, sleeping, napping;

    Worker workers[];
};

typedef struct Timer {
    uint64_t deadline;
    void (*fire)(struct Timer *timer);
    size_t position; // In the heap, from 1, or 0.
} Timer;

struct Scope {
    Task *owner;
    Scope *parent;    // Whose cancellation reaches this one, or null.
    Scope *enclosing; // What the owner was in before.
    FirstPanic *first_panic, *enclosing_first_panic, own_first_panic;
    size_t threads, reveal_depth;
    bool is_outermost, is_caught, began_unwinding;
    _Atomic bool is_cancelled;
    _Atomic int32_t status;
    Timer timer;
    Link in_parent;
    uint64_t note; // The interpreter's.

    SpinLock lock;
    List tasks, children;
    _Atomic uint32_t unfinished; // Its tasks, and its body until that closes it.
};

// workers.c
// Null outside a task.
Worker *cursive_worker(void);
// Makes the caller the body of a team, and later gives the team up on the same thread.
void cursive_team_join(size_t threads);
void cursive_team_leave(void);
// Leaves the thread to other tasks, until this one has been readied.
void cursive_task_suspend(Task *task);
// Must come before anything can ready the task.
void cursive_task_prepare_to_suspend(Worker *worker, bool is_pinned);
// Memory of the runtime's own, which any task may free.
void *cursive_scheduler_allocate(size_t size);
void cursive_scheduler_free(void *memory, size_t size);

// queues.c
// `worker` is the caller's, or null.
void cursive_task_ready(Task *task, Worker *worker);
Task *cursive_worker_next(Worker *worker);
void cursive_worker_serve(Thread *thread);
_Noreturn void cursive_report_deadlock(void);
// Whether something that the runtime does not know of could end a wait.
bool cursive_may_have_other_threads(void);

// scopes.c
void cursive_task_run(Task *task);
// On the worker's own stack, once the task has left its own.
void cursive_task_finish(Task *task);
void cursive_task_list(Task *task);

// parking.c
// Ends a wait that can be cancelled.
void cursive_task_interrupt(Task *task);
// As `cursive_rt_park`, where a thread that runs no tasks will end the wait.
WaitOutcome cursive_park_for_outside(const _Atomic uint32_t *word, uint32_t expected,
                                     uint64_t deadline, bool is_cancellable);

// timers.c
// It fires on another thread, and never once it has been stopped.
void cursive_timer_start(Timer *timer);
void cursive_timer_stop(Timer *timer);
