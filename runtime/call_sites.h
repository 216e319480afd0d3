// The tables of a debug build that name each frame, as src/llvm/call_sites.c describes them. Each
// platform finds the entries in its own way. A release build has none.
#pragma once

#include "backtrace.h"

#include <string.h>

// The block that has a call, as its distance from the start of the function.
typedef struct {
    uint32_t block, line, column;
} CallEntry;

// The frame of the last call whose block starts no later than `offset`. Glue has no names, and then
// the frame has no procedure.
static inline BacktraceFrame frame_at(const char *names, const CallEntry *calls, size_t call_words,
                                      uintptr_t offset) {
    BacktraceFrame frame = {.procedure = names};
    if (!names) return frame;
    frame.file = names + strlen(names) + 1;
    uint32_t nearest = 0;
    for (size_t i = 0; i < call_words * sizeof(uint32_t) / sizeof(CallEntry); i++) {
        if (calls[i].block < nearest || calls[i].block > offset) continue;
        nearest = calls[i].block;
        frame.line = calls[i].line;
        frame.column = calls[i].column;
    }
    return frame;
}
