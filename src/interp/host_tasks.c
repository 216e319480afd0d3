// Fibers and tasks. The runtime's own scheduler runs them, all on the interpreter's thread, and
// each stack has its own chain of frames.
#include "interp/machine.h"

#include <runtime/stacks.h>
#include <runtime/tasks.h>
#include <stdlib.h>

// A function value of the program's, and what to call it with.
typedef struct {
    Machine *machine;
    const Instance *callee;
    Address state;
    Frame *first;   // Once it has begun.
    Frame *enterer; // Of a fiber.
    Fiber *fiber;
} Job;

static Job job_of(Machine *machine, Address code, Address state) {
    return (Job){machine, memory_object(machine, code, ALLOCATION_PROCEDURE, ACCESS_READ)->host,
                 .state = state};
}

static Job *job_new(Machine *machine, Address code, Address state) {
    Job *job = interp_allocate(sizeof *job);
    *job = job_of(machine, code, state);
    return job;
}

static uint8_t run_job(Errand *errand) {
    Job *job = errand->state;
    Machine *machine = job->machine;
    Frame *frame = job->first = frame_new(machine, job->callee);
    const uint64_t words[] = {job->state, errand->first, errand->end};
    const Local *parameter = &frame->body->locals.items[1];
    const Type *type = mir_type(frame->body, parameter->place);
    Memory memory = parameter_memory(frame, 0);
    Allocation *argument = NULL;
    if (parameter->is_alias) {
        type = type->element;
        argument = allocation_new(machine, ALLOCATION_ARGUMENT, type->layout.size, NULL);
        bits_store(memory, WORD_BYTES, argument->address);
        memory = argument->memory;
    }
    for (size_t i = 0; i < COUNT_OF(words); i++)
        bits_store(memory_from(memory, type->layout.offsets[i]), WORD_BYTES, words[i]);
    bool panicked = frame_run(machine, frame);
    frame_free(machine, frame);
    if (argument) allocation_end(machine, argument);
    return panicked;
}

// What the machine knows of the stack that is running.
typedef struct {
    Frame *frame;
    uint32_t depth;
    uint64_t frame_bytes;
    uintptr_t stack_floor;
} Position;

static Position position_of(const Machine *machine) {
    return (Position){machine->frame, machine->depth, machine->frame_bytes, machine->stack_floor};
}

static void return_to(Machine *machine, Position position) {
    machine->frame = position.frame;
    machine->depth = position.depth;
    machine->frame_bytes = position.frame_bytes;
    machine->stack_floor = position.stack_floor;
}

static void keep_position(void *machine, void (*leave)(Task *), Task *task) {
    Position position = position_of(machine);
    leave(task);
    return_to(machine, position);
}

static void begin_stack(Machine *machine, const FiberStack *stack, Frame *caller) {
    return_to(machine,
              (Position){caller, .stack_floor = (uintptr_t)stack->lowest + stack->size / 4});
}

static const void *handle_object(Machine *machine, Address handle, AllocationKind kind) {
    return memory_object(machine, handle, kind, ACCESS_READ)->host;
}

static const void *end_handle(Machine *machine, Address handle, AllocationKind kind) {
    Allocation *allocation = memory_object(machine, handle, kind, ACCESS_RELEASE);
    const void *object = allocation->host;
    allocation_end(machine, allocation);
    return object;
}

static uint8_t run_fiber(Errand *errand) {
    const Job *job = errand->state;
    begin_stack(job->machine, cursive_fiber_stack(job->fiber), job->enterer);
    return run_job(errand);
}

static uint64_t fiber_new(Machine *machine, const uint64_t *words) {
    Job *job = job_new(machine, words[0], words[1]);
    job->fiber = cursive_rt_fiber_new(run_fiber, job);
    return allocation_for_host(machine, ALLOCATION_FIBER, job)->address;
}

static Job *fiber_job(Machine *machine, Address handle) {
    return (Job *)handle_object(machine, handle, ALLOCATION_FIBER);
}

static uint64_t fiber_enter(Machine *machine, const uint64_t *words) {
    Job *job = fiber_job(machine, words[0]);
    job->enterer = machine->frame;
    if (job->first) job->first->caller = machine->frame;
    Position position = position_of(machine);
    FiberOutcome outcome = cursive_rt_fiber_enter(job->fiber);
    return_to(machine, position);
    if (outcome != FIBER_SUSPENDED) job->first = NULL;
    return outcome;
}

static uint64_t fiber_suspend(Machine *machine, const uint64_t *words) {
    Position position = position_of(machine);
    cursive_rt_fiber_suspend(fiber_job(machine, words[0])->fiber);
    return_to(machine, position);
    return 0;
}

static uint64_t fiber_is_running(Machine *machine, const uint64_t *words) {
    return cursive_rt_fiber_is_running(fiber_job(machine, words[0])->fiber);
}

static uint64_t fiber_free(Machine *machine, const uint64_t *words) {
    Job *job = (Job *)end_handle(machine, words[0], ALLOCATION_FIBER);
    cursive_rt_fiber_free(job->fiber);
    free(job);
    return 0;
}

static Scope *scope_of(Machine *machine, Address handle) {
    return (Scope *)handle_object(machine, handle, ALLOCATION_SCOPE);
}

// The program may ask for the handle of its current scope, so each is noted by the runtime's.
static Address scope_handle(Machine *machine, Scope *scope) {
    return *cursive_scope_note(scope) =
               allocation_for_host(machine, ALLOCATION_SCOPE, scope)->address;
}

static uint64_t scope_open(Machine *machine, const uint64_t *words) {
    (void)words;
    cursive_surround_waits(keep_position, machine);
    return scope_handle(machine, cursive_rt_scope_open(1));
}

static uint64_t scope_close(Machine *machine, const uint64_t *words) {
    int32_t status = cursive_rt_scope_close(scope_of(machine, words[0]));
    end_handle(machine, words[0], ALLOCATION_SCOPE);
    return (uint32_t)status;
}

static uint64_t scope_isolate(Machine *machine, const uint64_t *words) {
    cursive_rt_scope_isolate(scope_of(machine, words[0]));
    return 0;
}

static uint64_t scope_cancel(Machine *machine, const uint64_t *words) {
    cursive_rt_scope_cancel(scope_of(machine, words[0]));
    return 0;
}

static uint64_t scope_cancel_at(Machine *machine, const uint64_t *words) {
    cursive_rt_scope_cancel_at(scope_of(machine, words[0]), words[1]);
    return 0;
}

static uint64_t scope_is_cancelled(Machine *machine, const uint64_t *words) {
    return cursive_rt_scope_is_cancelled(scope_of(machine, words[0]));
}

static uint64_t scope_current(Machine *machine, const uint64_t *words) {
    (void)machine, (void)words;
    Scope *scope = cursive_rt_scope_current();
    return scope ? *cursive_scope_note(scope) : 0;
}

static uint8_t run_task(Errand *errand) {
    Job *job = errand->state;
    begin_stack(job->machine, cursive_task_stack(), NULL);
    bool panicked = run_job(errand);
    free(job);
    return panicked;
}

static uint64_t task_spawn(Machine *machine, const uint64_t *words) {
    Scope *scope = scope_of(machine, words[0]);
    Task *task = cursive_rt_task_spawn(scope, run_task, job_new(machine, words[1], words[2]));
    return allocation_for_host(machine, ALLOCATION_TASK, task)->address;
}

static uint64_t task_wait(Machine *machine, const uint64_t *words) {
    return cursive_rt_task_wait((Task *)handle_object(machine, words[0], ALLOCATION_TASK));
}

static uint64_t task_release(Machine *machine, const uint64_t *words) {
    cursive_rt_task_release((Task *)end_handle(machine, words[0], ALLOCATION_TASK));
    return 0;
}

static uint64_t task_is_cancelled(Machine *machine, const uint64_t *words) {
    (void)machine, (void)words;
    return cursive_rt_task_is_cancelled();
}

static uint64_t task_yield(Machine *machine, const uint64_t *words) {
    (void)machine, (void)words;
    cursive_rt_task_yield();
    return 0;
}

// With one thread, the caller runs every piece.
static uint8_t run_piece(Errand *errand) {
    const Job *job = errand->state;
    Scope *scope = cursive_rt_scope_current();
    Address handle = scope_handle(job->machine, scope);
    bool panicked = run_job(errand);
    end_handle(job->machine, handle, ALLOCATION_SCOPE);
    return panicked;
}

static uint64_t range_run(Machine *machine, const uint64_t *words) {
    Job job = job_of(machine, words[0], words[1]);
    return (uint32_t)cursive_rt_range_run(run_piece, &job, words[2]);
}

static uint64_t contain(Machine *machine, const uint64_t *words) {
    Job job = job_of(machine, words[0], words[1]);
    return (uint32_t)cursive_rt_contain(run_job, &job);
}

static uint64_t panic_resume(Machine *machine, const uint64_t *words) {
    (void)machine;
    cursive_rt_panic_resume((int32_t)words[0]);
    return 0;
}

static uint64_t is_unwinding(Machine *machine, const uint64_t *words) {
    (void)machine, (void)words;
    return cursive_rt_is_unwinding();
}

static uint64_t is_panicking(Machine *machine, const uint64_t *words) {
    (void)machine, (void)words;
    return cursive_rt_is_panicking();
}

// Nothing else runs between this reading of the word and the wait.
static uint64_t park(Machine *machine, const uint64_t *words) {
    Memory memory = memory_at(machine, words[0], sizeof(uint32_t), sizeof(uint32_t), ACCESS_READ);
    require_initialised(machine, memory, sizeof(uint32_t), ACCESS_READ);
    _Atomic uint32_t word = (uint32_t)bits_load(memory, sizeof(uint32_t));
    return cursive_park((const void *)memory_unguarded(machine, words[0]), &word,
                        (uint32_t)words[1], words[2], words[3]);
}

static uint64_t unpark(Machine *machine, const uint64_t *words) {
    return cursive_rt_unpark((const void *)memory_unguarded(machine, words[0]), words[1]);
}

static uint64_t deadline_after(Machine *machine, const uint64_t *words) {
    (void)machine;
    return cursive_rt_deadline_after(words[0]);
}

// With one thread, nothing can come between the pieces of what is printed.
static uint64_t share_console(Machine *machine, const uint64_t *words) {
    (void)machine, (void)words;
    return 0;
}

const HostProcedure HOST_TASKS[] = {
    {"console_hold", share_console},
    {"console_release", share_console},
    {"must_stop", task_is_cancelled},
    {"fiber_new", fiber_new},
    {"fiber_enter", fiber_enter},
    {"fiber_suspend", fiber_suspend},
    {"fiber_is_running", fiber_is_running},
    {"fiber_free", fiber_free},
    {"scope_open", scope_open},
    {"scope_close", scope_close},
    {"scope_isolate", scope_isolate},
    {"scope_cancel", scope_cancel},
    {"scope_cancel_at", scope_cancel_at},
    {"scope_is_cancelled", scope_is_cancelled},
    {"scope_current", scope_current},
    {"task_spawn", task_spawn},
    {"task_wait", task_wait},
    {"task_release", task_release},
    {"task_is_cancelled", task_is_cancelled},
    {"task_yield", task_yield},
    {"range_run", range_run},
    {"contain", contain},
    {"panic_resume", panic_resume},
    {"is_unwinding", is_unwinding},
    {"is_panicking", is_panicking},
    {"park", park},
    {"unpark", unpark},
    {"deadline_after", deadline_after},
    {0},
};
