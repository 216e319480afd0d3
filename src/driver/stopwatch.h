// The time that each stage of a command takes, for `--timings`. Stages follow one another, so one
// thread at a time uses it. Every function accepts NULL, and then does nothing.
#pragma once

#include "base/arena.h"

#include <stdio.h>

typedef struct Stopwatch Stopwatch;

Stopwatch *stopwatch_start(Arena *arena);
// Gives the time since the last lap to `stage`, a text that must last.
void stopwatch_lap(Stopwatch *stopwatch, const char *stage);
// Says something beside the last lap.
void stopwatch_note(Stopwatch *stopwatch, const char *format, ...) PRINTF_LIKE(2);
void stopwatch_print(const Stopwatch *stopwatch, FILE *stream);
