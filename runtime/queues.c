// Which task a worker runs next: its own, or one that it steals, and its sleep while there is none.
//
// No task is left waiting while all sleep. Whoever adds one looks for sleepers once it has the
// queue's lock, and a worker looks in each queue, under its lock, once it counts as a sleeper.
#include "scheduler.h"

enum {
    // So often, a worker begins with another of its queues, and with its oldest task.
    TURNS_TO_ROTATE = 16,
    TURNS_TO_OLDEST = 4096,
    MOST_STOLEN = 64,
    MOST_HANDED_ROUND = 32,
    ROUNDS_BEFORE_SLEEP = 32,
    ROUNDS_AFTER_NAP = 2,
    PAUSES_IN_ROUND = 64,
    NAP_NANOSECONDS = 100 * 1000,
};

static size_t peek(const _Atomic size_t *count) {
    return atomic_load_explicit(count, memory_order_relaxed);
}

// For a count that has one writer at a time.
static void add_to(_Atomic size_t *count, int amount) {
    atomic_store_explicit(count, peek(count) + (size_t)amount, memory_order_relaxed);
}

static void push(Queue *queue, Task *task) {
    list_append(&queue->tasks, &task->in_queue);
    add_to(&queue->count, 1);
}

static Task *pop(Queue *queue, bool is_newest) {
    Link *link = is_newest ? queue->tasks.last : queue->tasks.first;
    if (!link) return NULL;
    list_remove(&queue->tasks, link);
    add_to(&queue->count, -1);
    return OWNER_OF(link, Task, in_queue);
}

static size_t stealable(const Worker *worker) {
    return peek(&worker->fresh.count) + peek(&worker->woken.count);
}

// One task, or a few that have been woken, may only be passing a thread from hand to hand.
static bool has_plenty(const Worker *worker) {
    return stealable(worker) > (peek(&worker->fresh.count) ? 1 : MOST_HANDED_ROUND);
}

// With the team's lock. A worker that wakes counts as searching.
static void end_sleep(Team *team, Worker *worker) {
    list_remove(&team->sleepers, &worker->among_sleepers);
    team->searching++;
    team->sleeping--;
    team->napping -= worker->is_napping;
    worker->is_asleep = false;
}

// If the system gives no thread, the others do the work, and this one sleeps for ever.
static void start_thread(Team *team, Worker *worker) {
    race_ignore_begin();
    bool has_started = cursive_os_thread_start(&worker->thread);
    race_ignore_end();
    if (has_started) return;
    spin_lock(&team->lock);
    team->sleeping++;
    team->searching--;
    Worker *first = team->workers;
    if (first->is_asleep) end_sleep(team, first);
    spin_unlock(&team->lock);
    cursive_os_wake(&first->is_asleep);
}

// Without a worker, it wakes the one that slept last, unless some worker is searching already.
static void wake(Team *team, Worker *worker) {
    spin_lock(&team->lock);
    if (!worker && !team->searching && team->sleepers.last)
        worker = OWNER_OF(team->sleepers.last, Worker, among_sleepers);
    bool wakes = worker && worker->is_asleep, had_thread = wakes && worker->has_thread;
    if (wakes) {
        worker->has_thread = true;
        end_sleep(team, worker);
    }
    spin_unlock(&team->lock);
    if (had_thread)
        cursive_os_wake(&worker->is_asleep);
    else if (wakes)
        start_thread(team, worker);
}

static bool needs_searcher(const Team *team) {
    return !team->searching && team->sleeping;
}

void cursive_task_ready(Task *task, Worker *worker) {
    Team *team = task->team;
    Worker *home = task->home;
    if (home) {
        spin_lock(&home->lock);
        push(&home->pinned, task);
        spin_unlock(&home->lock);
        if (home->is_asleep) wake(team, home);
        return;
    }
    bool is_wanted = true;
    if (worker && worker->team == team) {
        spin_lock(&worker->lock);
        push(task->context || task->is_on_thread ? &worker->woken : &worker->fresh, task);
        is_wanted = has_plenty(worker) || !team->napping;
        spin_unlock(&worker->lock);
    } else {
        spin_lock(&team->shared_lock);
        push(&team->shared, task);
        spin_unlock(&team->shared_lock);
    }
    if (is_wanted && needs_searcher(team)) wake(team, NULL);
}

static Task *take_own(Worker *worker) {
    Team *team = worker->team;
    Queue *const queues[] = {&worker->pinned, &worker->woken, &worker->fresh, &team->shared};
    enum { COUNT = sizeof queues / sizeof(Queue *) };
    size_t turn = peek(&worker->turns);
    size_t first = turn % TURNS_TO_ROTATE ? 0 : turn / TURNS_TO_ROTATE;
    bool takes_newest = turn % TURNS_TO_OLDEST < TURNS_TO_OLDEST - COUNT * TURNS_TO_ROTATE ||
                        turn % TURNS_TO_ROTATE;
    for (size_t i = 0; i < COUNT; i++) {
        Queue *queue = queues[(first + i) % COUNT];
        if (!peek(&queue->count)) continue;
        SpinLock *lock = queue == &team->shared ? &team->shared_lock : &worker->lock;
        spin_lock(lock);
        Task *task = pop(queue, queue == &worker->fresh && takes_newest);
        spin_unlock(lock);
        if (task) return task;
    }
    return NULL;
}

// Takes half of a queue, and gives the oldest of those.
static Task *steal(Worker *thief, Worker *victim) {
    Task *stolen[MOST_STOLEN];
    size_t count = 0;
    spin_lock(&victim->lock);
    bool is_fresh = victim->fresh.tasks.first;
    Queue *queue = is_fresh ? &victim->fresh : &victim->woken;
    for (size_t half = (peek(&queue->count) + 1) / 2; count < half && count < MOST_STOLEN;)
        stolen[count++] = pop(queue, false);
    spin_unlock(&victim->lock);
    if (count > 1) {
        spin_lock(&thief->lock);
        for (size_t i = 1; i < count; i++)
            push(is_fresh ? &thief->fresh : &thief->woken, stolen[i]);
        spin_unlock(&thief->lock);
    }
    return count ? stolen[0] : NULL;
}

static void pause_briefly(void) {
    for (size_t i = 0; i < PAUSES_IN_ROUND; i++) spin_pause();
}

// Tasks that take very short turns run faster on one thread. So a few are stolen only if the one
// that is running does not give way at once.
static Task *search(Worker *worker, size_t rounds, bool *sees_hand_offs) {
    Team *team = worker->team;
    for (size_t round = 0; round < rounds; round++) {
        Task *task = take_own(worker);
        *sees_hand_offs = false;
        for (size_t i = 1; i < team->size && !task; i++) {
            Worker *victim = &team->workers[((size_t)(worker - team->workers) + i) % team->size];
            size_t count = stealable(victim), turns = peek(&victim->turns);
            bool is_few = count && !has_plenty(victim);
            if (is_few) pause_briefly();
            if (is_few && peek(&victim->turns) != turns)
                *sees_hand_offs = true;
            else if (count)
                task = steal(worker, victim);
        }
        if (task || *sees_hand_offs) return task;
        pause_briefly();
    }
    return NULL;
}

typedef enum { WORK_NONE, WORK_LITTLE, WORK_PLENTY } Work;

// The tasks that are pinned to others count only if `worker` is null.
static Work survey(Team *team, const Worker *worker) {
    spin_lock(&team->shared_lock);
    Work work = team->shared.tasks.first ? WORK_PLENTY : WORK_NONE;
    spin_unlock(&team->shared_lock);
    for (Worker *other = team->workers; other < team->workers + team->size; other++) {
        spin_lock(&other->lock);
        if (has_plenty(other) || (other->pinned.tasks.first && (!worker || other == worker)))
            work = WORK_PLENTY;
        else if (stealable(other) && work == WORK_NONE)
            work = WORK_LITTLE;
        spin_unlock(&other->lock);
    }
    return work;
}

bool cursive_may_have_other_threads(void) {
    return cursive_console_is_shared();
}

void cursive_report_deadlock(void) {
    cursive_abort("deadlock: every task is waiting, and nothing is left that could wake one");
}

static void check_for_deadlock(Team *team) {
    if (team->sleeping != team->size || cursive_may_have_other_threads()) return;
    spin_lock(&team->lock);
    bool is_stuck =
        team->sleeping == team->size && !team->outside_waits && survey(team, NULL) == WORK_NONE;
    spin_unlock(&team->lock);
    if (is_stuck) cursive_report_deadlock();
}

// While one worker naps, a few tasks wake nobody. Gives whether the time of a nap ran out.
static bool rest(Worker *worker, bool naps) {
    Team *team = worker->team;
    spin_lock(&team->lock);
    list_append(&team->sleepers, &worker->among_sleepers);
    worker->is_napping = naps;
    worker->is_asleep = true;
    team->napping += naps;
    team->sleeping++;
    team->searching--;
    spin_unlock(&team->lock);
    Work work = survey(team, worker);
    if (naps && work != WORK_PLENTY) {
        cursive_os_await(&worker->is_asleep, true, cursive_rt_deadline_after(NAP_NANOSECONDS));
    } else if (work == WORK_NONE) {
        check_for_deadlock(team);
        while (worker->is_asleep) cursive_os_await(&worker->is_asleep, true, NO_DEADLINE);
    }
    spin_lock(&team->lock);
    bool wakes_itself = worker->is_asleep;
    if (wakes_itself) end_sleep(team, worker);
    spin_unlock(&team->lock);
    return naps && wakes_itself;
}

// The last worker to stop searching wakes another, since there may be more.
static Task *find_elsewhere(Worker *worker) {
    Team *team = worker->team;
    for (bool has_napped = false;;) {
        bool sees_hand_offs = false;
        size_t rounds = has_napped || team->size == 1 ? ROUNDS_AFTER_NAP : ROUNDS_BEFORE_SLEEP;
        Task *task = search(worker, rounds, &sees_hand_offs);
        if (task) {
            team->searching--;
            if (needs_searcher(team) && survey(team, worker) != WORK_NONE) wake(team, NULL);
            return task;
        }
        has_napped = rest(worker, sees_hand_offs);
    }
}

Task *cursive_worker_next(Worker *worker) {
    // A thread that has just started was counted as searching by whoever woke it.
    bool is_new = !worker->running;
    Task *task = is_new ? NULL : take_own(worker);
    if (!task) {
        if (!is_new) worker->team->searching++;
        task = find_elsewhere(worker);
    }
    add_to(&worker->turns, 1);
    return task;
}
