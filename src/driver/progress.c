// A thread of its own redraws the line, so that the clock moves while LLVM is busy with one large
// unit. Everything that it reads is guarded by the mutex.
#include "driver/progress.h"

#include "base/process.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum { TICKS_PER_SECOND = 10, QUIET_TICKS = 5, NANOSECONDS = 1000000000 };

static const char CLEAR_LINE[] = "\r\x1B[K";

struct ProgressLine {
    pthread_t thread;
    pthread_mutex_t mutex;
    pthread_cond_t stopping;
    const char *stage;
    uint32_t steps, steps_done, ticks;
    bool stopped;
};

static void draw(const ProgressLine *progress) {
    char count[32] = "";
    if (progress->steps > 1)
        snprintf(count, sizeof count, " %u/%u", progress->steps_done, progress->steps);
    fprintf(stderr, "%s%s%s (%u.%u s)", CLEAR_LINE, progress->stage, count,
            progress->ticks / TICKS_PER_SECOND, progress->ticks % TICKS_PER_SECOND);
}

static void *tick(void *argument) {
    ProgressLine *progress = argument;
    pthread_mutex_lock(&progress->mutex);
    while (!progress->stopped) {
        struct timespec next;
        clock_gettime(CLOCK_MONOTONIC, &next);
        next.tv_nsec += NANOSECONDS / TICKS_PER_SECOND;
        next.tv_sec += next.tv_nsec / NANOSECONDS;
        next.tv_nsec %= NANOSECONDS;
        bool timed_out = pthread_cond_clockwait(&progress->stopping, &progress->mutex,
                                                CLOCK_MONOTONIC, &next) != 0;
        if (timed_out && ++progress->ticks >= QUIET_TICKS) draw(progress);
    }
    pthread_mutex_unlock(&progress->mutex);
    return NULL;
}

ProgressLine *progress_start(Arena *arena) {
    const char *terminal = getenv("TERM");
    if (!isatty(STDERR_FILENO) || (terminal && strcmp(terminal, "dumb") == 0)) return NULL;
    ProgressLine *progress = NEW(arena, ProgressLine);
    *progress = (ProgressLine){
        .mutex = PTHREAD_MUTEX_INITIALIZER, .stopping = PTHREAD_COND_INITIALIZER, .stage = ""};
    // The thread inherits the deferral, and so never takes an interrupt meant to wait.
    sigset_t previous = process_defer_interrupts();
    int error = pthread_create(&progress->thread, NULL, tick, progress);
    process_allow_interrupts(&previous);
    return error ? NULL : progress;
}

void progress_stage(ProgressLine *progress, const char *stage, uint32_t steps) {
    if (!progress) return;
    pthread_mutex_lock(&progress->mutex);
    progress->stage = stage;
    progress->steps = steps;
    progress->steps_done = 0;
    pthread_mutex_unlock(&progress->mutex);
}

void progress_step(ProgressLine *progress) {
    if (!progress) return;
    pthread_mutex_lock(&progress->mutex);
    progress->steps_done++;
    pthread_mutex_unlock(&progress->mutex);
}

void progress_stop(ProgressLine *progress) {
    if (!progress) return;
    pthread_mutex_lock(&progress->mutex);
    progress->stopped = true;
    pthread_cond_signal(&progress->stopping);
    pthread_mutex_unlock(&progress->mutex);
    pthread_join(progress->thread, NULL);
    if (progress->ticks >= QUIET_TICKS) fputs(CLEAR_LINE, stderr);
}
