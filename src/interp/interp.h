// The interpreter: runs a checked program's MIR, and stops at the first undefined behaviour.
#pragma once

#include "mir/instances.h"

// Neither is the status of a panic, of the compiler, or of a shell's failure.
enum { INTERP_UNDEFINED_STATUS = 86, INTERP_LEAK_STATUS = 87 };

// Gives the program its arguments, which must outlast the run.
void interp_set_arguments(char *const *words, size_t count);

// Runs `instances->entry` and returns its exit status. The process is the program's from here on:
// `exit`, an abort and undefined behaviour all end it. Call it once, through `threads_run`.
int interp_run(const Instances *instances);
