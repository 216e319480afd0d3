// Deadlines, in a binary heap. A thread of their own fires them, so that they are on time even when
// every worker is busy.
#include "scheduler.h"

#include <stdlib.h>

static SpinLock lock;
static Timer **heap;
static size_t count, capacity;
// When the thread will next look at the heap unasked, and how often it has been asked.
static uint64_t next_look = NO_DEADLINE;
static _Atomic uint32_t calls;

static void put(Timer *timer, size_t position) {
    heap[position] = timer;
    timer->position = position;
}

// Moves the hole at `position` up or down, to where the timer belongs.
static void settle(Timer *timer, size_t position) {
    for (; position > 1 && timer->deadline < heap[position / 2]->deadline; position /= 2)
        put(heap[position / 2], position);
    for (size_t child; (child = 2 * position) <= count; position = child) {
        if (child < count && heap[child + 1]->deadline < heap[child]->deadline) child++;
        if (heap[child]->deadline >= timer->deadline) break;
        put(heap[child], position);
    }
    put(timer, position);
}

static void remove_timer(Timer *timer) {
    Timer *last = heap[count--];
    if (last != timer) settle(last, timer->position);
    timer->position = 0;
}

static void keep_time(Thread *thread) {
    (void)thread;
    for (;;) {
        spin_lock(&lock);
        uint64_t deadline = next_look = count ? heap[1]->deadline : NO_DEADLINE;
        uint32_t seen = calls;
        bool is_due = deadline <= cursive_os_monotonic();
        if (is_due) {
            Timer *timer = heap[1];
            remove_timer(timer);
            timer->fire(timer);
        }
        spin_unlock(&lock);
        if (!is_due) cursive_os_await(&calls, seen, deadline);
    }
}

static void grow(void) {
    static Thread thread = {keep_time};
    race_ignore_begin();
    if (!capacity && !cursive_os_thread_start(&thread)) cursive_abort("cannot start a thread");
    capacity = capacity ? 2 * capacity : 64;
    Timer **larger = realloc(heap, capacity * sizeof(Timer *));
    if (!larger) cursive_abort("out of memory");
    heap = larger;
    race_ignore_end();
}

void cursive_timer_start(Timer *timer) {
    spin_lock(&lock);
    if (count + 1 >= capacity) grow();
    settle(timer, ++count);
    bool is_sooner = timer->deadline < next_look;
    if (is_sooner) {
        next_look = timer->deadline;
        calls++;
    }
    spin_unlock(&lock);
    if (is_sooner) cursive_os_wake(&calls);
}

void cursive_timer_stop(Timer *timer) {
    spin_lock(&lock);
    if (timer->position) remove_timer(timer);
    spin_unlock(&lock);
}
