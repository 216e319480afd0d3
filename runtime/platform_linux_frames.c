// Walks the stack of a debug build by its frame pointers, and names each frame from the tables that
// src/llvm/call_sites.c describes. It stops at the first function that they do not list, since C
// may keep no frame pointer. A release build has no tables, and so no frames.
#include "platform.h"

#include <string.h>

// The block that has a call, as its distance from the start of the function.
typedef struct {
    uint32_t block, line, column;
} CallEntry;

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

// Finds the last call whose block starts no later than `offset`.
static void find_place(const FunctionEntry *function, uintptr_t offset, BacktraceFrame *frame) {
    uint32_t nearest = 0;
    for (size_t i = 0; i < function->call_words * sizeof(uint32_t) / sizeof(CallEntry); i++) {
        const CallEntry *call = &function->calls[i];
        if (call->block < nearest || call->block > offset) continue;
        nearest = call->block;
        frame->line = call->line;
        frame->column = call->column;
    }
}

// False if the address is not in generated code. For glue, `frame` has no procedure.
static bool describe(uintptr_t address, BacktraceFrame *frame) {
    const FunctionEntry *function = FUNCTIONS;
    while (function != FUNCTIONS_END && offset_in(function, address) >= function->size) function++;
    if (function == FUNCTIONS_END) return false;
    *frame = (BacktraceFrame){.procedure = function->names};
    if (!function->names) return true;
    frame->file = function->names + strlen(function->names) + 1;
    find_place(function, offset_in(function, address), frame);
    return true;
}

void cursive_os_walk_stack(StackFrame innermost, Backtrace *backtrace) {
    BacktraceFrame frame = {0};
    uintptr_t described = 0;
    for (const StackFrame *record = &innermost;; record = record->caller) {
        // A call may be the last instruction of its function.
        uintptr_t address = record->return_address - 1;
        if (address != described && !describe(address, &frame)) return;
        described = address;
        if (frame.procedure && !cursive_backtrace_add(backtrace, frame)) return;
    }
}
