// What a program with handlers or tasks can call in the runtime. std/fibers declares these, and
// says what each does. A deadline is a time on the monotonic clock.
#pragma once

#include "runtime.h"

typedef struct Fiber Fiber;
typedef struct Scope Scope;
typedef struct Task Task;

// C does not have this type, so a function value that takes it is never an entry from C.
typedef struct {
    void *state;
    size_t first, end;
} Errand;

// Generated code. The lowest bit of the result is whether it unwound.
typedef uint8_t Runner(Errand *errand);

typedef enum { FIBER_RETURNED, FIBER_SUSPENDED, FIBER_UNWOUND } FiberOutcome;
typedef enum { WAIT_WOKEN, WAIT_TIMED_OUT, WAIT_CANCELLED } WaitOutcome;
// In place of the status of a panic.
enum { UNWOUND_SILENTLY = -1 };

Fiber *cursive_rt_fiber_new(Runner *run, void *state);
FiberOutcome cursive_rt_fiber_enter(Fiber *fiber);
void cursive_rt_fiber_suspend(Fiber *fiber);
bool cursive_rt_fiber_is_running(const Fiber *fiber);
void cursive_rt_fiber_free(Fiber *fiber);

Scope *cursive_rt_scope_open(size_t threads);
int32_t cursive_rt_scope_close(Scope *scope);
void cursive_rt_scope_isolate(Scope *scope);
void cursive_rt_scope_cancel(Scope *scope);
void cursive_rt_scope_cancel_at(Scope *scope, uint64_t deadline);
bool cursive_rt_scope_is_cancelled(const Scope *scope);
Scope *cursive_rt_scope_current(void);

Task *cursive_rt_task_spawn(Scope *scope, Runner *run, void *state);
WaitOutcome cursive_rt_task_wait(Task *task);
void cursive_rt_task_release(Task *task);
bool cursive_rt_task_is_cancelled(void);
void cursive_rt_task_yield(void);
int32_t cursive_rt_range_run(Runner *run, void *state, size_t count);

int32_t cursive_rt_contain(Runner *run, void *state);
void cursive_rt_panic_resume(int32_t status);
bool cursive_rt_is_unwinding(void);
bool cursive_rt_is_panicking(void);

WaitOutcome cursive_rt_park(const _Atomic uint32_t *word, uint32_t expected, uint64_t deadline,
                            bool is_cancellable);
size_t cursive_rt_unpark(const void *key, size_t count);
uint64_t cursive_rt_deadline_after(uint64_t duration);

// For the interpreter, whose addresses are not real ones.
WaitOutcome cursive_park(const void *key, const _Atomic uint32_t *word, uint32_t expected,
                         uint64_t deadline, bool is_cancellable);
// From now on a task leaves its thread only within `around`, which must call `leave(task)`.
typedef void AroundWait(void *context, void (*leave)(Task *), Task *task);
void cursive_surround_waits(AroundWait *around, void *context);
uint64_t *cursive_scope_note(Scope *scope);
struct FiberStack *cursive_fiber_stack(Fiber *fiber);
// Of the task that is running.
struct FiberStack *cursive_task_stack(void);
// Whether this thread is running a task, or the body of a scope.
bool cursive_is_in_task(void);
