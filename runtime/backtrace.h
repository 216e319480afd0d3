// The calls that led to a panic, as text. A built program and the interpreter each walk their own
// stack, and share the wording.
#pragma once

#include <stdbool.h>
#include <stdint.h>

// What follows the message of a panic, if there is a backtrace. Each line after it is indented.
#define BACKTRACE_HEADING "backtrace, innermost call first:\n"

typedef struct {
    const char *procedure, *file; // Equal texts have equal addresses.
    uint32_t line, column;
} BacktraceFrame;

// What a frame pointer points to on Linux. On Windows only the return address means anything.
typedef struct StackFrame {
    const struct StackFrame *caller;
    uintptr_t return_address;
} StackFrame;

// Of the function that names it. A copy, since a tail call may take the place of that frame.
#define CALLER_FRAME \
    ((StackFrame){*(const StackFrame *const *)__builtin_frame_address(0), \
                  (uintptr_t)__builtin_return_address(0)})

typedef struct Backtrace Backtrace;

// Adds the next frame outwards. False if no more are wanted.
bool cursive_backtrace_add(Backtrace *backtrace, BacktraceFrame frame);
// The text for this thread's stack, which the caller frees, or null if there is none. `frame` is
// that of the runtime's function which the program called.
char *cursive_backtrace_take(StackFrame frame);
// Has `walk` add the frames from now on, in place of the machine's own stack.
void cursive_backtrace_redirect(void (*walk)(void *context, Backtrace *backtrace), void *context);
