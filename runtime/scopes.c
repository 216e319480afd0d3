// Scopes and the lives of their tasks: spawning, joining, cancelling, and passing a panic on.
#include "scheduler.h"
#include "waits.h"

#include <stdlib.h>

// The bits of a task's `ending`. Whichever of its end and its release comes second frees it.
enum { ENDING_ENDED = 1, ENDING_UNWOUND = 2, ENDING_AWAITED = 4, ENDING_RELEASED = 8 };
enum { MOST_THREADS = 1024 };

// What a destructor starts is not cancelled by what made it run.
static void join_parent(Scope *scope) {
    Scope *parent = scope->parent = scope->began_unwinding ? NULL : scope->enclosing;
    if (!parent) return;
    spin_lock(&parent->lock);
    list_append(&parent->children, &scope->in_parent);
    if (parent->is_cancelled) scope->is_cancelled = true;
    spin_unlock(&parent->lock);
}

static size_t clamp(size_t threads, size_t most) {
    return threads == 0 ? 1 : threads < most ? threads : most;
}

Scope *cursive_rt_scope_open(size_t threads) {
    bool is_outermost = !cursive_worker();
    if (is_outermost) {
        cursive_waits_install();
        cursive_team_join(clamp(threads, MOST_THREADS));
    }
    PanicState *state = cursive_panic_state();
    const Worker *worker = cursive_worker();
    Scope *scope = cursive_scheduler_allocate(sizeof(Scope));
    race_ignore_begin();
    *scope = (Scope){
        .owner = worker->running,
        .enclosing = state->scope,
        .first_panic = state->first_panic ? state->first_panic : &scope->own_first_panic,
        .enclosing_first_panic = state->first_panic,
        .threads = clamp(threads, state->scope ? state->scope->threads : worker->team->size),
        .reveal_depth = cursive_is_revealing(),
        .is_outermost = is_outermost,
        .is_caught = state->is_caught,
        .began_unwinding = panic_is_unwinding(state),
        .timer.deadline = NO_DEADLINE,
        .unfinished = 1,
    };
    race_ignore_end();
    join_parent(scope);
    state->scope = scope;
    state->first_panic = scope->first_panic;
    return scope;
}

void cursive_rt_scope_isolate(Scope *scope) {
    cursive_panic_state()->first_panic = scope->first_panic = &scope->own_first_panic;
}

// Inner scopes come first, so that a task which this wakes finds its innermost one cancelled.
void cursive_rt_scope_cancel(Scope *scope) {
    race_release(&scope->is_cancelled);
    spin_lock(&scope->lock);
    if (!atomic_exchange(&scope->is_cancelled, true)) {
        for (Link *link = scope->children.first; link; link = link->next)
            cursive_rt_scope_cancel(OWNER_OF(link, Scope, in_parent));
        for (Link *link = scope->tasks.first; link; link = link->next)
            cursive_task_interrupt(OWNER_OF(link, Task, in_scope));
        cursive_task_interrupt(scope->owner);
    }
    spin_unlock(&scope->lock);
}

static void cancel_on_time(Timer *timer) {
    cursive_rt_scope_cancel(OWNER_OF(timer, Scope, timer));
}

static void stop_timer(Scope *scope) {
    if (scope->timer.deadline == NO_DEADLINE) return;
    cursive_timer_stop(&scope->timer);
    scope->owner->team->outside_waits--;
}

void cursive_rt_scope_cancel_at(Scope *scope, uint64_t deadline) {
    if (deadline >= scope->timer.deadline) return;
    if (deadline <= cursive_os_monotonic()) {
        cursive_rt_scope_cancel(scope);
        return;
    }
    stop_timer(scope);
    scope->owner->team->outside_waits++;
    scope->timer = (Timer){.deadline = deadline, .fire = cancel_on_time};
    cursive_timer_start(&scope->timer);
}

bool cursive_rt_scope_is_cancelled(const Scope *scope) {
    if (!scope->is_cancelled) return false;
    race_acquire(&scope->is_cancelled);
    return true;
}

uint64_t *cursive_scope_note(Scope *scope) {
    return &scope->note;
}

Scope *cursive_rt_scope_current(void) {
    return cursive_panic_state()->scope;
}

bool cursive_rt_task_is_cancelled(void) {
    const PanicState *state = cursive_panic_state();
    return state->scope && cursive_rt_scope_is_cancelled(state->scope) &&
           !panic_is_unwinding(state);
}

static void join_tasks(Scope *scope) {
    for (uint32_t left = --scope->unfinished; left; left = scope->unfinished)
        cursive_rt_park(&scope->unfinished, left, NO_DEADLINE, false);
    race_acquire(scope);
    stop_timer(scope);
    // The lock also waits for whoever is still cancelling it.
    Scope *parent = scope->parent;
    if (parent) {
        spin_lock(&parent->lock);
        list_remove(&parent->children, &scope->in_parent);
        spin_unlock(&parent->lock);
    }
    spin_lock(&scope->lock);
}

int32_t cursive_rt_scope_close(Scope *scope) {
    if (cursive_rt_is_unwinding() && !scope->began_unwinding) cursive_rt_scope_cancel(scope);
    join_tasks(scope);
    if (scope->is_outermost) cursive_team_leave();
    PanicState *state = cursive_panic_state();
    state->scope = scope->enclosing;
    state->first_panic = scope->enclosing_first_panic;
    // The panic that was printed is the one that counts, wherever it began.
    int32_t first = scope->first_panic->status, status = scope->status ? first : 0;
    if (state->status && first && !scope->began_unwinding) state->status = first;
    if (scope->own_first_panic.message) cursive_keep_error(scope->own_first_panic.message);
    free(scope->own_first_panic.message);
    cursive_scheduler_free(scope, sizeof(Scope));
    return status;
}

Task *cursive_rt_task_spawn(Scope *scope, Runner *run, void *state) {
    Task *task = cursive_scheduler_allocate(sizeof(Task));
    race_ignore_begin();
    *task = (Task){.team = scope->owner->team, .scope = scope, .run = run, .state = state};
    race_ignore_end();
    if (!++scope->unfinished) cursive_abort("too many tasks");
    race_release(task);
    cursive_task_ready(task, cursive_worker());
    return task;
}

void cursive_task_list(Task *task) {
    Scope *scope = task->scope;
    task->is_listed = true;
    if (!scope) return;
    spin_lock(&scope->lock);
    list_append(&scope->tasks, &task->in_scope);
    spin_unlock(&scope->lock);
}

void cursive_task_run(Task *task) {
    Scope *scope = task->scope;
    race_acquire(task);
    *cursive_panic_state() = (PanicState){
        .is_caught = scope->is_caught, .scope = scope, .first_panic = scope->first_panic};
    cursive_reveal_exchange(scope->reveal_depth);
    if (task->run(&(Errand){.state = task->state}) & 1) task->ending |= ENDING_UNWOUND;
    cursive_reveal_exchange(0);
    if (cursive_rt_is_panicking()) {
        scope->status = cursive_panic_status();
        cursive_rt_scope_cancel(scope);
    }
    if (task->is_listed) {
        spin_lock(&scope->lock);
        list_remove(&scope->tasks, &task->in_scope);
        spin_unlock(&scope->lock);
    }
    race_release(task);
    race_release(scope);
}

void cursive_task_finish(Task *task) {
    Scope *scope = task->scope;
    uint32_t ending = atomic_fetch_or(&task->ending, ENDING_ENDED);
    if (ending & ENDING_AWAITED) cursive_rt_unpark(&task->ending, SIZE_MAX);
    if (ending & ENDING_RELEASED) cursive_scheduler_free(task, sizeof(Task));
    if (--scope->unfinished == 0) cursive_rt_unpark(&scope->unfinished, 1);
}

WaitOutcome cursive_rt_task_wait(Task *task) {
    uint32_t ending = task->ending;
    while (!(ending & ENDING_ENDED)) {
        ending = task->ending |= ENDING_AWAITED;
        if (ending & ENDING_ENDED) break;
        if (cursive_rt_park(&task->ending, ending, NO_DEADLINE, true) == WAIT_CANCELLED)
            return WAIT_CANCELLED;
        ending = task->ending;
    }
    race_acquire(task);
    return ending & ENDING_UNWOUND ? WAIT_CANCELLED : WAIT_WOKEN;
}

void cursive_rt_task_release(Task *task) {
    if (task->ending & ENDING_ENDED ||
        atomic_fetch_or(&task->ending, ENDING_RELEASED) & ENDING_ENDED)
        cursive_scheduler_free(task, sizeof(Task));
}

int32_t cursive_rt_contain(Runner *run, void *state) {
    PanicState outer = *cursive_panic_state();
    *cursive_panic_state() = (PanicState){.is_caught = outer.is_caught,
                                          .is_under_c = outer.is_under_c,
                                          .scope = panic_is_unwinding(&outer) ? NULL : outer.scope};
    int32_t status = 0;
    if (run(&(Errand){.state = state}) & 1)
        status = cursive_rt_is_panicking() ? cursive_panic_status() : UNWOUND_SILENTLY;
    *cursive_panic_state() = outer;
    return status;
}

void cursive_rt_panic_resume(int32_t status) {
    PanicState *state = cursive_panic_state();
    if (state->first_panic)
        atomic_compare_exchange_strong(&state->first_panic->status, &(int32_t){0}, status);
    if (!state->status) state->status = status;
}

bool cursive_rt_is_unwinding(void) {
    return panic_is_unwinding(cursive_panic_state());
}

bool cursive_rt_is_panicking(void) {
    return cursive_panic_state()->status;
}
