// The start and the end of a run.
#include "interp/machine.h"

#include "base/fault.h"
#include "base/threads.h"

#include <runtime/internal.h>
#include <signal.h>

Stack interp_stack(void) {
    // For the work between two calls, which recurses on types and places, and for a report.
    enum { MOST_RESERVE = 16 << 20 };
    pthread_attr_t attributes;
    void *lowest = NULL;
    size_t size = 0;
    if (pthread_getattr_np(pthread_self(), &attributes) != 0) fault_out_of_memory();
    pthread_attr_getstack(&attributes, &lowest, &size);
    pthread_attr_destroy(&attributes);
    size_t reserve = size / 4 < MOST_RESERVE ? size / 4 : MOST_RESERVE;
    return (Stack){(uintptr_t)lowest, (uintptr_t)lowest + reserve};
}

typedef struct {
    Machine machine;
    sigset_t blocked; // The signals that the process started with blocked.
    int32_t status;
} Run;

static void run_on_deep_stack(void *context, uint32_t index, uint32_t worker) {
    (void)index, (void)worker;
    Run *run = context;
    Machine *machine = &run->machine;
    pthread_sigmask(SIG_SETMASK, &run->blocked, NULL);
    machine->stack_floor = interp_stack().floor;
    cursive_backtrace_redirect(walk_frames, machine);
    if (machine->meets_c) c_begin(machine);
    uint8_t states[sizeof run->status];
    Memory result = {(uint8_t *)&run->status, states};
    // Statics are not dropped after a panic, so what is left then is no leak.
    if (call_instance(machine, machine->instances->entry, 0, &result))
        run->status = cursive_panic_status();
    else if (report_leaks(machine))
        run->status = INTERP_LEAK_STATUS;
    if (machine->meets_c) c_exit(machine, run->status);
    allocations_free(machine);
    arena_free(&machine->arena);
}

int interp_run(const Instances *instances, const CSymbols *symbols) {
    // The runtime's aborts are the program's, and not faults of the compiler.
    signal(SIGABRT, SIG_DFL);
    Run run = {.machine = {instances, instances->program, .meets_c = instances->program->meets_c,
                           .c.symbols = symbols}};
    run.machine.routines = NEW_ARRAY(&run.machine.arena, Routine *, instances->all.count);
    // This thread only waits, so a signal must go to the one that the program takes for its first.
    sigset_t all;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &run.blocked);
    threads_run(1, 1, run_on_deep_stack, &run);
    pthread_sigmask(SIG_SETMASK, &run.blocked, NULL);
    return run.status;
}
