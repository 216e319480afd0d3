// The start and the end of a run.
#include "interp/machine.h"

#include "base/fault.h"

#include <runtime/internal.h>
#include <signal.h>

static uintptr_t find_stack_floor(void) {
    // For the work between two calls, which recurses on types and places, and for a report.
    enum { RESERVE = 16 << 20 };
    pthread_attr_t attributes;
    void *lowest = NULL;
    size_t size = 0;
    if (pthread_getattr_np(pthread_self(), &attributes) != 0) fault_out_of_memory();
    pthread_attr_getstack(&attributes, &lowest, &size);
    pthread_attr_destroy(&attributes);
    return (uintptr_t)lowest + RESERVE;
}

int interp_run(const Instances *instances) {
    // The runtime's aborts are the program's, and not faults of the compiler.
    signal(SIGABRT, SIG_DFL);
    Machine machine = {instances, instances->program, .stack_floor = find_stack_floor()};
    machine.routines = NEW_ARRAY(&machine.arena, Routine *, instances->all.count);
    int32_t status = 0;
    uint8_t states[sizeof status];
    // Statics are not dropped after a panic, so what is left then is no leak.
    if (call_instance(&machine, instances->entry, 0, &(Memory){(uint8_t *)&status, states}))
        status = cursive_panic_status();
    else if (report_leaks(&machine))
        status = INTERP_LEAK_STATUS;
    allocations_free(&machine);
    arena_free(&machine.arena);
    return status;
}
