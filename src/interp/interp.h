// The interpreter: runs a checked program's MIR, and stops at the first undefined behaviour.
#pragma once

#include "mir/instances.h"

// Neither is the status of a panic, of the compiler, or of a shell's failure.
enum { INTERP_UNDEFINED_STATUS = 86, INTERP_LEAK_STATUS = 87 };

// Gives the program its arguments, which must outlast the run.
void interp_set_arguments(char *const *words, size_t count);

// Where the symbols of C's libraries are, in this process.
typedef struct {
    Table imports; // By the `extern` declaration. One that names the program's own may be absent.
    // Where the libraries will look for each export, and then for the function that gives the last
    // error, if the program has that. NULL if there are no libraries.
    void **export_slots;
} CSymbols;

// Runs `instances->entry` and returns its exit status. The process is the program's from here on:
// `exit`, an abort and undefined behaviour all end it. Call it once.
int interp_run(const Instances *instances, const CSymbols *symbols);
