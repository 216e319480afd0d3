// The platform layer for Linux: the threads that run tasks, and their sleep.
#include "internal.h"
#include "threads.h"

#include <linux/futex.h>
#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <sys/syscall.h>
#include <unistd.h>

// Tasks have stacks of their own, so this is for the runtime and the C library.
enum { THREAD_STACK_BYTES = 2 << 20, SIGNAL_STACK_BYTES = 64 << 10, SECOND = 1000000000 };

static void *run_thread(void *argument) {
    char signal_stack[SIGNAL_STACK_BYTES];
    sigaltstack(&(stack_t){.ss_sp = signal_stack, .ss_size = sizeof signal_stack}, NULL);
    if (cursive_rt_wipes_heap) cursive_cpu_keep_time();
    Thread *thread = argument;
    thread->run(thread);
    return NULL;
}

bool cursive_os_thread_start(Thread *thread) {
    static const int FAULTS[] = {SIGSEGV, SIGBUS, SIGILL, SIGFPE, SIGTRAP};
    sigset_t blocked, before;
    sigfillset(&blocked);
    for (size_t i = 0; i < sizeof FAULTS / sizeof *FAULTS; i++) sigdelset(&blocked, FAULTS[i]);
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, THREAD_STACK_BYTES);
    pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED);
    pthread_sigmask(SIG_SETMASK, &blocked, &before);
    int error = pthread_create(&(pthread_t){0}, &attributes, run_thread, thread);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    pthread_attr_destroy(&attributes);
    return !error;
}

void cursive_os_yield(void) {
    sched_yield();
}

void cursive_os_await(const _Atomic uint32_t *word, uint32_t expected, uint64_t deadline) {
    struct timespec end = {(time_t)(deadline / SECOND), (long)(deadline % SECOND)};
    syscall(SYS_futex, word, FUTEX_WAIT_BITSET_PRIVATE, expected,
            deadline == NO_DEADLINE ? NULL : &end, NULL, FUTEX_BITSET_MATCH_ANY);
}

void cursive_os_wake(const _Atomic uint32_t *word) {
    syscall(SYS_futex, word, FUTEX_WAKE_PRIVATE, 1);
}
