// A linker for the one case that is run after every edit: a debug executable for x86-64 that needs
// no C library but the system's own. It reports nothing. Whatever it does not know, and every
// mistake in a program, it declines, and the system's linker is then asked.
#pragma once

#include "base/arena.h"

typedef struct {
    const char *const *objects; // All of their code is kept, for a debugger to stop in.
    uint32_t object_count;
    // Start-up objects, archives and shared libraries, in the order in which they are searched.
    // Only what is reached is taken from these.
    const char *const *libraries;
    uint32_t library_count;
} ElfInputs;

// Writes a position-independent executable to an empty file, or part of one if it returns false.
// A reference to `main` is taken for one to `__wrap_main`.
bool elf_link(const ElfInputs *inputs, int descriptor);
