// Fibers: stacks that are entered and suspended by hand. A fiber knows nothing of threads or tasks,
// so one that is suspended from within another simply keeps that other's registers.
#include "internal.h"
#include "race_detector.h"
#include "stacks.h"
#include "tasks.h"

// It lies on its own stack, just below the stack's description.
struct Fiber {
    _Alignas(16) void *context; // Of the side that is not running.
    Runner *run;
    void *state;
    bool is_running;
    void *strand, *other_strand;
};

FiberStack *cursive_fiber_stack(Fiber *fiber) {
    return (FiberStack *)(fiber + 1);
}

// The mark of a `[[scrub]]` procedure means nothing on another stack.
__attribute__((noinline)) static uint32_t cross_carefully(Fiber *fiber, uint32_t message) {
    char *mark = cursive_stack_mark_exchange(NULL);
    __attribute__((unused)) void *strand = fiber->other_strand;
    fiber->other_strand = race_strand_current();
    race_strand_follow(strand);
    message = cursive_cpu_switch(&fiber->context, fiber->context, message);
    cursive_stack_mark_exchange(mark);
    return message;
}

static inline uint32_t cross(Fiber *fiber, uint32_t message) {
    if (cursive_rt_wipes_heap || DETECTS_RACES) return cross_carefully(fiber, message);
    return cursive_cpu_switch(&fiber->context, fiber->context, message);
}

static void run_fiber(void *argument) {
    Fiber *fiber = argument;
    cursive_fiber_stack(fiber)->base = __builtin_frame_address(0);
    bool has_unwound = fiber->run(&(Errand){.state = fiber->state}) & 1;
    fiber->is_running = false;
    cross(fiber, has_unwound ? FIBER_UNWOUND : FIBER_RETURNED);
    cursive_abort("a fiber was entered after its end");
}

Fiber *cursive_rt_fiber_new(Runner *run, void *state) {
    FiberStack *stack = cursive_stack_take();
    Fiber *fiber = (Fiber *)stack - 1;
    void *strand = race_strand_new();
    *fiber = (Fiber){cursive_cpu_context(stack, fiber, run_fiber, fiber), run, state,
                     .strand = strand, .other_strand = strand};
    return fiber;
}

FiberOutcome cursive_rt_fiber_enter(Fiber *fiber) {
    cursive_fiber_stack(fiber)->enterer = CALLER_FRAME;
    fiber->is_running = true;
    return cross(fiber, 0);
}

void cursive_rt_fiber_suspend(Fiber *fiber) {
    fiber->is_running = false;
    cross(fiber, FIBER_SUSPENDED);
}

bool cursive_rt_fiber_is_running(const Fiber *fiber) {
    return fiber->is_running;
}

void cursive_rt_fiber_free(Fiber *fiber) {
    race_strand_free(fiber->strand);
    cursive_stack_give_back(cursive_fiber_stack(fiber));
}
