// One line on a terminal that says what a long build is doing. It appears only once the build has
// taken half a second, and leaves no trace. Every function accepts NULL, and then does nothing.
#pragma once

#include "base/arena.h"

typedef struct ProgressLine ProgressLine;

// NULL unless standard error is a terminal that can redraw a line.
ProgressLine *progress_start(Arena *arena);
// `stage` is such as "Linking", and must last. `steps` may be 0 for a stage with no parts.
void progress_stage(ProgressLine *progress, const char *stage, uint32_t steps);
// Any thread may call this.
void progress_step(ProgressLine *progress);
// Clears the line. Nothing else may write to the terminal before this.
void progress_stop(ProgressLine *progress);
