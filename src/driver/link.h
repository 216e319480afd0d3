// Linking objects and the runtime into an executable, and the targets that this can be done for.
// Both functions return false after reporting an error.
#pragma once

#include "driver/outputs.h"

#if defined(__x86_64__)
#define HOST_ARCHITECTURE "x86_64"
#elif defined(__aarch64__)
#define HOST_ARCHITECTURE "aarch64"
#else
#error "The compiler does not run on this architecture."
#endif
#define HOST_TRIPLE HOST_ARCHITECTURE "-unknown-linux-gnu"

bool link_check_target(Diagnostics *diagnostics, const char *triple);

// The paths are absolute. `executable` is replaced only by a whole program.
bool link_executable(Arena *arena, Diagnostics *diagnostics, const char *library_folder,
                     Paths objects, const char *executable);
