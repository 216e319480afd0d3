// Walks the stack of a debug build by its frame pointers, and names each frame from the tables that
// src/llvm/call_sites.c describes. It stops at the first function that they do not list, since C
// may keep no frame pointer. A release build has no tables, and so no frames.
#include "platform.h"

#include <string.h>

// An address is kept as its distance from the entry.
typedef struct __attribute__((packed)) {
    int32_t start;
    uint32_t size;
    const char *names; // The procedure's and then its file's, or null for glue.
} FunctionEntry;

// Each place in the source is some addresses, a zero, its line and its column.
typedef int32_t CallWord __attribute__((aligned(1)));

// The linker defines these for each section that exists. A library must not export them.
#define FUNCTIONS __start_cursive_functions
#define FUNCTIONS_END __stop_cursive_functions
#define CALLS __start_cursive_calls
#define CALLS_END __stop_cursive_calls
__attribute__((weak, visibility("hidden"))) extern const FunctionEntry FUNCTIONS[], FUNCTIONS_END[];
__attribute__((weak, visibility("hidden"))) extern const CallWord CALLS[], CALLS_END[];

static uintptr_t address_in(const void *entry, int32_t distance) {
    return (uintptr_t)entry + (uintptr_t)(intptr_t)distance;
}

// Finds the last call that starts from `lowest` up to `address`.
static void find_place(uintptr_t lowest, uintptr_t address, BacktraceFrame *frame) {
    for (const CallWord *word = CALLS; word != CALLS_END; word += 3) {
        bool is_nearer = false;
        for (; *word; word++) {
            uintptr_t start = address_in(word, *word);
            if (start < lowest || start > address) continue;
            lowest = start;
            is_nearer = true;
        }
        if (!is_nearer) continue;
        frame->line = (uint32_t)word[1];
        frame->column = (uint32_t)word[2];
    }
}

// False if the address is not in generated code. For glue, `frame` has no procedure.
static bool describe(uintptr_t address, BacktraceFrame *frame) {
    const FunctionEntry *function = FUNCTIONS;
    while (function != FUNCTIONS_END &&
           address - address_in(function, function->start) >= function->size)
        function++;
    if (function == FUNCTIONS_END) return false;
    *frame = (BacktraceFrame){.procedure = function->names};
    if (!function->names) return true;
    frame->file = function->names + strlen(function->names) + 1;
    find_place(address_in(function, function->start), address, frame);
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
