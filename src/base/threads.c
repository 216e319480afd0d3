// Workers draw indices from one counter, so uneven tasks balance themselves.
#include "base/threads.h"

#include "base/arena.h"
#include "base/fault.h"

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>

// Passes recurse on the syntax tree, whose height the parser limits to 32,768. This allows 4 KiB
// a level, several times what they use; sanitizers make frames larger. Only pages that are
// touched cost memory.
#ifdef CURSIVE_SANITIZE
#define STACK_BYTES ((size_t)1024 << 20)
#else
#define STACK_BYTES ((size_t)128 << 20)
#endif

typedef struct {
    ThreadTask *task;
    void *context;
    uint32_t count;
    atomic_uint next;
} Batch;

typedef struct {
    Batch *batch;
    uint32_t number;
    pthread_t thread;
} Worker;

uint32_t threads_available(void) {
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) != 0) return 1;
    return (uint32_t)CPU_COUNT(&allowed);
}

static void *work(void *argument) {
    const Worker *worker = argument;
    Batch *batch = worker->batch;
    for (uint32_t index; (index = atomic_fetch_add(&batch->next, 1)) < batch->count;)
        batch->task(batch->context, index, worker->number);
    return NULL;
}

void threads_run(uint32_t thread_count, uint32_t count, ThreadTask *task, void *context) {
    if (thread_count > count) thread_count = count;
    Batch batch = {.task = task, .context = context, .count = count};
    Arena arena = {0};
    Worker *workers = NEW_ARRAY(&arena, Worker, thread_count);
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_BYTES);
    uint32_t started = 0;
    // If the system refuses a thread, those already started do all the work.
    for (; started < thread_count; started++) {
        workers[started] = (Worker){.batch = &batch, .number = started};
        if (pthread_create(&workers[started].thread, &attributes, work, &workers[started])) break;
    }
    if (count && !started) fault_out_of_memory();
    for (uint32_t i = 0; i < started; i++) pthread_join(workers[i].thread, NULL);
    pthread_attr_destroy(&attributes);
    arena_free(&arena);
}
