// Which thread is interpreting, and what each keeps while it is in C: its frames and its `errno`.
// Also what interrupts a thread: a signal, a bad address, and `exit`.
#include "interp/c.h"

#include <errno.h>
#include <inttypes.h>
#include <runtime/internal.h>
#include <signal.h>

enum { SIGNAL_STACK_BYTES = 256 << 10, STACK_GUARD_BYTES = 64 << 10 };

// Threads are served in order, so that one that gives way does not at once take its turn again.
static struct {
    pthread_mutex_t mutex;
    pthread_cond_t changed;
    uint64_t issued, served;
} turns = {.mutex = PTHREAD_MUTEX_INITIALIZER, .changed = PTHREAD_COND_INITIALIZER};

static Machine *crashing_machine; // A signal's handler can be given no argument.

static _Thread_local struct {
    volatile sig_atomic_t is_interpreting;
    // The program's `errno` while it is interpreted. The real one is then the interpreter's.
    int error_number;
    Stack stack;
    Paused paused;
    // The handlers of signals that came while it was interpreting, by number.
    SignalHandler *volatile deferred[NSIG];
    volatile sig_atomic_t has_deferred;
} thread;

static void await_turn(void) {
    pthread_mutex_lock(&turns.mutex);
    for (uint64_t own = turns.issued++; own != turns.served;)
        pthread_cond_wait(&turns.changed, &turns.mutex);
    pthread_mutex_unlock(&turns.mutex);
}

static void end_turn(void) {
    pthread_mutex_lock(&turns.mutex);
    if (++turns.served != turns.issued) pthread_cond_broadcast(&turns.changed);
    pthread_mutex_unlock(&turns.mutex);
}

static void handle_deferred_signals(void) {
    thread.has_deferred = false;
    for (int number = 0; number < NSIG; number++) {
        SignalHandler *handler = thread.deferred[number];
        if (!handler) continue;
        thread.deferred[number] = NULL;
        handler(number);
    }
}

int *c_error_number(void) {
    return &thread.error_number;
}

void c_pause_as(Machine *machine, Paused paused) {
    c_search_last_write(machine);
    thread.paused = paused;
    end_turn();
    errno = thread.error_number;
    thread.is_interpreting = false;
    if (thread.has_deferred) handle_deferred_signals();
}

Paused c_pause(Machine *machine, const char *callee) {
    Paused paused = {machine->frame, machine->depth, machine->frame_bytes, callee};
    c_pause_as(machine, paused);
    return paused;
}

void c_resume(Machine *machine, Paused paused) {
    thread.is_interpreting = true;
    thread.error_number = errno;
    await_turn();
    if (!thread.stack.floor) thread.stack = interp_stack();
    machine->frame = paused.frame;
    machine->depth = paused.depth;
    machine->frame_bytes = paused.frame_bytes;
    // C may call back on a stack of its own making, whose end is not known.
    bool is_elsewhere = (uintptr_t)__builtin_frame_address(0) < thread.stack.lowest;
    machine->stack_floor = is_elsewhere ? 0 : thread.stack.floor;
}

void c_give_way(Machine *machine) {
    c_resume(machine, c_pause(machine, NULL));
}

void c_sleep(Machine *machine, const Grant *grant, uint64_t duration) {
    Paused paused = c_pause(machine, NULL);
    cursive_rt_clock_sleep(grant, duration);
    c_resume(machine, paused);
}

bool c_is_interpreting(void) {
    return thread.is_interpreting;
}

Paused c_last_pause(void) {
    return thread.paused;
}

void c_defer_signal(SignalHandler *handler, int number) {
    thread.deferred[number] = handler;
    thread.has_deferred = true;
}

static void on_bad_address(int number, siginfo_t *fault, void *context) {
    (void)context;
    Machine *machine = crashing_machine;
    // One that was sent is no fault. Its default action is back in place.
    if (fault->si_code <= 0) {
        raise(number);
        return;
    }
    Address address = (Address)fault->si_addr;
    if (thread.stack.lowest && thread.stack.lowest - address <= STACK_GUARD_BYTES)
        cursive_abort("stack overflow");
    if (thread.is_interpreting)
        undefined(machine, NULL, "access through a pointer to no allocation: 0x%" PRIx64, address);
    const char *callee = thread.paused.callee;
    c_resume(machine, thread.paused);
    const char *culprit =
        callee ? arena_format(&machine->arena, "`%s`", callee) : "a thread of C's";
    if (!space_holds(&machine->space, address))
        undefined(machine, NULL, "%s crashed on the address 0x%" PRIx64, culprit, address);
    const Allocation *allocation = allocation_recall(machine, address);
    undefined(machine, allocation, "%s followed a dangling pointer, to %s that no longer exists",
              culprit, allocation ? allocation_name(machine, allocation) : "memory");
}

void c_begin(Machine *machine) {
    crashing_machine = machine;
    sigaltstack(&(stack_t){.ss_sp = arena_allocate(&machine->arena, SIGNAL_STACK_BYTES),
                           .ss_size = SIGNAL_STACK_BYTES},
                NULL);
    struct sigaction action = {.sa_sigaction = on_bad_address,
                               .sa_flags = SA_SIGINFO | SA_ONSTACK | SA_RESETHAND};
    sigaction(SIGSEGV, &action, NULL);
    sigaction(SIGBUS, &action, NULL);
    signal(SIGILL, SIG_DFL);
    signal(SIGFPE, SIG_DFL);
    errno = 0;
    c_resume(machine, (Paused){0});
    c_bind_exports(machine);
}

// What `atexit` was given may still call back, so the machine is left as it is.
void c_exit(Machine *machine, int32_t status) {
    c_pause(machine, "exit");
    cursive_rt_process_exit(status);
}
