// Walks the stack of a debug build by its frame pointers, and names each frame from the tables that
// src/llvm/call_sites.c describes. It stops at the first function that they do not list, since C
// may keep no frame pointer. A release build has no tables, and so no frames.
#include "call_sites.h"
#include "platform.h"
#include "stacks.h"

typedef struct __attribute__((packed)) {
    int32_t start; // Its distance from this entry.
    uint32_t size;
    const char *names; // The procedure's and then its file's, or null for glue.
    const CallEntry *calls;
    uint32_t call_words;
} FunctionEntry;

// The linker defines these if the section exists. A library must not export them.
#define FUNCTIONS __start_cursive_functions
#define FUNCTIONS_END __stop_cursive_functions
__attribute__((weak, visibility("hidden"))) extern const FunctionEntry FUNCTIONS[], FUNCTIONS_END[];

static uintptr_t offset_in(const FunctionEntry *function, uintptr_t address) {
    return address - (uintptr_t)function - (uintptr_t)(intptr_t)function->start;
}

// False if the address is not in generated code. For glue, `frame` has no procedure.
static bool describe(uintptr_t address, BacktraceFrame *frame) {
    const FunctionEntry *function = FUNCTIONS;
    while (function != FUNCTIONS_END && offset_in(function, address) >= function->size) function++;
    if (function == FUNCTIONS_END) return false;
    *frame = frame_at(function->names, function->calls, function->call_words,
                      offset_in(function, address));
    return true;
}

void cursive_os_walk_stack(StackFrame innermost, Backtrace *backtrace) {
    BacktraceFrame frame = {0};
    uintptr_t described = 0;
    for (const StackFrame *record = &innermost;; record = record->caller) {
        const FiberStack *stack = cursive_stack_finder ? cursive_stack_finder(record) : NULL;
        if (stack && stack->base && record->caller == stack->base) record = &stack->enterer;
        // A call may be the last instruction of its function.
        uintptr_t address = record->return_address - 1;
        if (address != described && !describe(address, &frame)) return;
        described = address;
        if (frame.procedure && !cursive_backtrace_add(backtrace, frame)) return;
    }
}
