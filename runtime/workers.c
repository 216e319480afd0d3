// Teams of workers, and the switches between a worker's loop and its tasks.
#include "scheduler.h"
#include "waits.h"

#include <stdlib.h>

enum { TASK_SUSPENDED, TASK_ENDED };
enum { HEAD_START_NANOSECONDS = 5 * 1000 * 1000 };

static _Thread_local Worker *this_worker;

static SpinLock idle_lock;
static Team *idle_teams;

static AroundWait *around_waits;
static void *around_context;

__attribute__((noinline)) Worker *cursive_worker(void) {
    // This keeps the compiler from taking two calls for one.
    __asm__ volatile("");
    return this_worker;
}

bool cursive_is_in_task(void) {
    return cursive_worker() != NULL;
}

FiberStack *cursive_task_stack(void) {
    return cursive_worker()->running->stack;
}

void *cursive_scheduler_allocate(size_t size) {
    race_ignore_begin();
    void *memory = cursive_rt_block_allocate(cursive_rt_heap_root(), size);
    race_ignore_end();
    if (!memory) cursive_abort("out of memory");
    return memory;
}

void cursive_scheduler_free(void *memory, size_t size) {
    race_ignore_begin();
    cursive_rt_block_release(cursive_rt_heap_root(), memory, size);
    race_ignore_end();
}

static void leave_thread(Task *task, uint32_t reason) {
    Worker *worker = cursive_worker();
    cursive_output_release();
    race_strand_switch(worker->strand);
    cursive_cpu_switch(&task->context, worker->context, reason);
}

static void run_to_end(void *task) {
    cursive_task_run(task);
    leave_thread(task, TASK_ENDED);
}

static void give_turn(Worker *worker, Task *task) {
    spin_while(&task->is_on_thread);
    atomic_store_explicit(&task->is_on_thread, true, memory_order_relaxed);
    if (!task->context) {
        task->stack = cursive_stack_take();
        task->context = cursive_cpu_context(task->stack, task->stack, run_to_end, task);
        task->strand = race_strand_new();
    }
    worker->running = task;
    race_strand_switch(task->strand);
    if (cursive_cpu_switch(&worker->context, task->context, 0) == TASK_SUSPENDED) {
        atomic_store_explicit(&task->is_on_thread, false, memory_order_release);
        return;
    }
    race_strand_free(task->strand);
    cursive_stack_give_back(task->stack);
    cursive_task_finish(task);
}

static _Noreturn void serve(Worker *worker) {
    for (;;) give_turn(worker, cursive_worker_next(worker));
}

void cursive_worker_serve(Thread *thread) {
    Worker *worker = this_worker = OWNER_OF(thread, Worker, thread);
    worker->strand = race_strand_current();
    // The detector holds up whoever starts a thread. A task that ended meanwhile would be ordered
    // before all that its spawner does next, which hides races.
    if (DETECTS_RACES) cursive_os_sleep(HEAD_START_NANOSECONDS);
    serve(worker);
}

// The first worker's loop begins when the body first waits.
static void serve_after_body(void *argument) {
    Worker *worker = argument;
    atomic_store_explicit(&worker->team->body.is_on_thread, false, memory_order_release);
    serve(worker);
}

// C's frames may hold what is their thread's. So may code with secrets, for the mark of its stack.
void cursive_task_prepare_to_suspend(Worker *worker, bool is_pinned) {
    worker->running->home = is_pinned || cursive_rt_wipes_heap ? worker : NULL;
}

static void suspend(Task *task) {
    PanicState state = *cursive_panic_state();
    size_t depth = cursive_reveal_exchange(0);
    char *mark = cursive_rt_wipes_heap ? cursive_stack_mark_exchange(NULL) : NULL;
    leave_thread(task, TASK_SUSPENDED);
    *cursive_panic_state() = state;
    if (depth) cursive_reveal_exchange(depth);
    if (mark) cursive_stack_mark_exchange(mark);
}

void cursive_surround_waits(AroundWait *around, void *context) {
    around_waits = around;
    around_context = context;
}

void cursive_task_suspend(Task *task) {
    if (around_waits)
        around_waits(around_context, suspend, task);
    else
        suspend(task);
}

void cursive_rt_task_yield(void) {
    Worker *worker = cursive_worker();
    if (!worker) {
        cursive_os_yield();
        return;
    }
    Task *task = worker->running;
    cursive_task_prepare_to_suspend(worker, cursive_panic_state()->is_under_c);
    cursive_task_ready(task, NULL);
    cursive_task_suspend(task);
}

// A team is never freed, since its threads never end.
static Team *team_new(size_t size) {
    static void *_Atomic newest;
    size_t bytes = sizeof(Team) + size * sizeof(Worker);
    race_ignore_begin();
    void **memory = calloc(1, CACHE_LINE + bytes);
    race_ignore_end();
    if (!memory) cursive_abort("out of memory");
    *memory = atomic_exchange(&newest, memory);
    Team *team = (Team *)((char *)memory + CACHE_LINE - (uintptr_t)memory % CACHE_LINE);
    team->size = size;
    team->sleeping = size - 1;
    team->stack = cursive_stack_take();
    for (Worker *worker = team->workers; worker < team->workers + size; worker++) {
        worker->team = team;
        worker->thread.run = cursive_worker_serve;
        worker->has_thread = worker == team->workers;
        worker->is_asleep = !worker->has_thread;
        if (worker->is_asleep) list_append(&team->sleepers, &worker->among_sleepers);
    }
    return team;
}

static Team *team_take(size_t size) {
    spin_lock(&idle_lock);
    Team **link = &idle_teams;
    while (*link && (*link)->size != size) link = &(*link)->next_idle;
    Team *team = *link;
    if (team) *link = team->next_idle;
    spin_unlock(&idle_lock);
    return team ? team : team_new(size);
}

void cursive_team_join(size_t threads) {
    Team *team = team_take(threads);
    Worker *worker = this_worker = team->workers;
    team->body.team = team;
    team->body.is_on_thread = true;
    team->body.strand = race_strand_current();
    worker->running = &team->body;
    worker->context = cursive_cpu_context(team->stack, team->stack, serve_after_body, worker);
    worker->strand = race_strand_new();
}

__attribute__((noinline)) static void give_up(Team *team) {
    this_worker = NULL;
    cursive_output_release();
    race_strand_free(team->workers->strand);
    spin_lock(&idle_lock);
    team->next_idle = idle_teams;
    idle_teams = team;
    spin_unlock(&idle_lock);
}

void cursive_team_leave(void) {
    Worker *worker = cursive_worker();
    Team *team = worker->team;
    if (worker != team->workers) {
        team->body.home = team->workers;
        cursive_task_ready(&team->body, worker);
        cursive_task_suspend(&team->body);
    }
    give_up(team);
}
