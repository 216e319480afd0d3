// Which thread is interpreting, and what each keeps while it is in C: its frames and its `errno`.
// Also the two ways in which a thread leaves for good: by `exit`, and by a bad address.
#include "interp/c.h"

#include <errno.h>
#include <inttypes.h>
#include <runtime/internal.h>
#include <signal.h>
#include <string.h>

static pthread_mutex_t interpreting = PTHREAD_MUTEX_INITIALIZER;
static Machine *crashing_machine; // A signal's handler can be given no argument.

static _Thread_local struct {
    volatile sig_atomic_t is_interpreting;
    // The program's `errno` while it is interpreted. The real one is then the interpreter's.
    int error_number;
    Stack stack;
    Paused paused;
} thread;

int *c_error_number(void) {
    return &thread.error_number;
}

void c_pause_as(Machine *machine, Paused paused) {
    c_search_last_write(machine);
    thread.paused = paused;
    pthread_mutex_unlock(&interpreting);
    thread.is_interpreting = false;
    errno = thread.error_number;
}

Paused c_pause(Machine *machine, const char *callee) {
    Paused paused = {machine->frame, machine->depth, machine->frame_bytes, callee};
    c_pause_as(machine, paused);
    return paused;
}

void c_resume(Machine *machine, Paused paused) {
    thread.error_number = errno;
    thread.is_interpreting = true;
    pthread_mutex_lock(&interpreting);
    if (!thread.stack.floor) thread.stack = interp_stack();
    machine->frame = paused.frame;
    machine->depth = paused.depth;
    machine->frame_bytes = paused.frame_bytes;
    // C may call back on a stack of its own making, whose end is not known.
    bool is_elsewhere = (uintptr_t)__builtin_frame_address(0) < thread.stack.lowest;
    machine->stack_floor = is_elsewhere ? 0 : thread.stack.floor;
}

Paused c_interrupted(const char *entry) {
    if (!thread.is_interpreting) return thread.paused;
    char message[256] =
        "the interpreter can handle a signal only during a call of C, so not with `";
    strncat(message, entry, sizeof message / 2);
    cursive_abort(strncat(message, "`", 2));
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
    struct sigaction action = {.sa_sigaction = on_bad_address,
                               .sa_flags = SA_SIGINFO | SA_RESETHAND};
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
