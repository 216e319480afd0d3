// The wrong and the right example of each diagnostic code, which are kept in examples/*.txt.
// examples/README.md gives their format.
#pragma once

#include "base/arena.h"
#include "diag/codes.h"

// A part is empty if the code has no such part.
typedef struct {
    const char *note;          // About the example, or why there is none.
    const char *wrong, *right; // Whole lines, indented as they are shown.
} CodeExample;

CodeExample code_example(Arena *arena, Code code);
