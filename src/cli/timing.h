// `test --constant-time`: running a test under Valgrind's Memcheck, to which a secret is an
// undefined value, and putting what it finds in the program's terms.
#pragma once

#include "diag/diag.h"

// False after reporting that Valgrind cannot be run.
bool timing_is_possible(Arena *arena, Diagnostics *diagnostics);
// Becomes Valgrind, running the test. Returns only if it cannot.
void timing_exec(Arena *arena, const char *executable, const char *root);
// Rewrites Valgrind's lines in a test's output, and says whether any is a finding.
bool timing_explain(Arena *arena, Text *output);
