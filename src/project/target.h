// The machines that a program can be built for. All have 64-bit pointers, are little-endian, and
// lay out every type alike.
#pragma once

#include "base/arena.h"

typedef enum { ARCHITECTURE_X86_64, ARCHITECTURE_AARCH64 } Architecture;
typedef enum { SYSTEM_LINUX, SYSTEM_WINDOWS } System;

typedef struct {
    const char *name;   // As the manual has it, and as its folders are called.
    const char *triple; // In full, as LLVM has it.
    Architecture architecture;
    System system;
    const char *system_root; // Where Debian puts its headers and libraries, on another machine.
    // What runs its programs on another machine, and the Debian packages that have that.
    const char *emulator, *emulator_packages;
    const char *linker_packages; // What links for it on another machine.
} Target;

enum { TARGET_COUNT = 3 };
extern const Target TARGETS[TARGET_COUNT];

// As `[[when]]` spells them.
extern const char *const ARCHITECTURE_NAMES[2], *const SYSTEM_NAMES[2];

const Target *target_host(void);
// By its name or its triple, with or without a vendor. NULL if there is none.
const Target *target_find(const char *text);
// Where its runtime is, given lib/cursive.
const char *target_library_folder(Arena *arena, const Target *target, const char *library_folder);
// What `cc`, `ar` or `objcopy` is called when it works for a Linux target.
const char *target_tool(Arena *arena, const Target *target, const char *name);

static inline bool target_is_host(const Target *target) {
    return target == target_host();
}

static inline bool target_is_windows(const Target *target) {
    return target->system == SYSTEM_WINDOWS;
}
