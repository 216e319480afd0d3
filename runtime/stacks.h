// The stacks of fibers and tasks, and switching between them.
#pragma once

#include "backtrace.h"
#include "runtime.h"

// The top is what a stack keeps while it is free.
enum { STACK_GUARD_SIZE = 64 << 10, STACK_TOP_SIZE = 8 << 10 };

// It lies at the top of the memory that it describes, which is never unmapped.
typedef struct FiberStack {
    _Alignas(16) struct FiberStack *next_free;
    const struct FiberStack *older; // Among all that there are.
    char *lowest;                   // The guard is just below.
    size_t size;
    // A backtrace that reaches the frame `base` goes on from `enterer`.
    const void *base;
    StackFrame enterer;
} FiberStack;

// stacks.c
FiberStack *cursive_stack_take(void);
void cursive_stack_give_back(FiberStack *stack);
// The stack whose memory or guard has this address, or null. It is safe in a signal handler.
const FiberStack *cursive_stack_holding(const void *address);
// That function, once there is a stack, so that other programs need not link it.
extern const FiberStack *(*_Atomic cursive_stack_finder)(const void *address);

// The platform's.

// How much address space the process may have.
size_t cursive_os_address_space(void);
// The lowest address of a stack of this size, above a guard, or null. A page costs nothing until it
// is touched.
char *cursive_os_stack_map(size_t size);
// Clears all that was used below the stack's own description.
void cursive_os_stack_wipe(FiberStack *stack);
// Gives the system back what is far from the top.
void cursive_os_stack_shrink(FiberStack *stack);

// The processor's. A context is where a stack's registers were saved.

// A context that will call `start(argument)` below `top`. That must not return.
void *cursive_cpu_context(const FiberStack *stack, void *top, void (*start)(void *),
                          void *argument);
// Continues `next`, where the call that saved it gives `message`. It leaves by a jump, since the
// processor would predict a return wrongly, so it is quickest as a tail call.
uint32_t cursive_cpu_switch(void **saved, void *next, uint32_t message);
