// The platform layer for Linux: the main stack, signals, and what the process starts with.
#include "internal.h"
#include "platform.h"
#include "stacks.h"

#include <errno.h>
#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/random.h>
#include <ucontext.h>
#include <unistd.h>

// Valgrind follows a change of stack without a warning if it is told. Natively this is a no-op.
#if __has_include(<valgrind/valgrind.h>)
#include <valgrind/valgrind.h>
#else
#define VALGRIND_STACK_REGISTER(start, end) 0
#endif

enum {
    STACK_BYTES = 64 << 20,
    LEAST_STACK_BYTES = 8 << 20,
    // Cursive probes its large frames, but C code may not, so the guard is far more than a page.
    GUARD_BYTES = 1 << 20,
    SIGNAL_STACK_BYTES = 64 << 10,
};

static char *stack_guard;
static int32_t (*program_entry)(void);
static int32_t program_status;

static void on_memory_fault(int signal_number, siginfo_t *fault, void *context) {
    (void)context;
    if ((uintptr_t)fault->si_addr - (uintptr_t)stack_guard < GUARD_BYTES ||
        (cursive_stack_finder && cursive_stack_finder(fault->si_addr)))
        cursive_abort("stack overflow");
    // Only now, since several threads may overflow at once. The program ends when this returns.
    signal(signal_number, SIG_DFL);
    raise(signal_number);
}

static void prepare_signals(void) {
    static char signal_stack[SIGNAL_STACK_BYTES];
    sigaltstack(&(stack_t){.ss_sp = signal_stack, .ss_size = sizeof signal_stack}, NULL);
    struct sigaction action = {.sa_sigaction = on_memory_fault,
                               .sa_flags = SA_SIGINFO | SA_ONSTACK};
    sigaction(SIGSEGV, &action, NULL);
    // A closed pipe and a limit on file sizes then fail the write instead of ending the program.
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
}

// Settles for a smaller stack when address space is limited. Pages cost nothing until touched.
static stack_t map_main_stack(void) {
    for (size_t size = STACK_BYTES; size >= LEAST_STACK_BYTES; size /= 2) {
        stack_guard = mmap(NULL, GUARD_BYTES + size, PROT_READ | PROT_WRITE,
                           MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_STACK, -1, 0);
        if (stack_guard == MAP_FAILED) continue;
        if (mprotect(stack_guard, GUARD_BYTES, PROT_NONE) != 0) break;
        char *base = stack_guard + GUARD_BYTES;
        (void)VALGRIND_STACK_REGISTER(base, base + size);
        return (stack_t){.ss_sp = base, .ss_size = size};
    }
    cursive_abort("out of memory for the main stack");
}

static void run_program(void) {
    program_status = program_entry();
}

// Switching stacks, unlike starting a thread, leaves the C library in its faster lock-free mode.
int32_t cursive_os_run(int32_t (*entry)(void)) {
    ucontext_t caller, program;
    program_entry = entry;
    getcontext(&program);
    program.uc_stack = map_main_stack();
    program.uc_link = &caller;
    makecontext(&program, run_program, 0);
    prepare_signals();
    if (cursive_rt_wipes_heap) cursive_cpu_keep_time();
    if (swapcontext(&caller, &program) != 0) cursive_abort("cannot switch to the main stack");
    return program_status;
}

void cursive_os_abort(void) {
    abort();
}

const char *cursive_os_environment(const char *key, size_t length) {
    for (char **entry = environ; entry && *entry; entry++)
        if (strncmp(*entry, key, length) == 0 && (*entry)[length] == '=')
            return *entry + length + 1;
    return NULL;
}

bool cursive_os_random(char *data, size_t length) {
    for (size_t filled = 0; filled < length;) {
        ssize_t got = TEMP_FAILURE_RETRY(getrandom(data + filled, length - filled, 0));
        if (got <= 0) return false;
        filled += (size_t)got;
    }
    return true;
}

size_t cursive_os_processor_count(void) {
    cpu_set_t allowed;
    long count = sched_getaffinity(0, sizeof allowed, &allowed) == 0
                     ? CPU_COUNT(&allowed)
                     : sysconf(_SC_NPROCESSORS_ONLN);
    return count > 0 ? (size_t)count : 1;
}

static pthread_mutex_t the_lock = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;

void cursive_os_lock(void) {
    pthread_mutex_lock(&the_lock);
}

void cursive_os_unlock(void) {
    pthread_mutex_unlock(&the_lock);
}
