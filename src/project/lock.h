// Cursive.lock: the commit and the content hash that each git source of a project stands for.
// Only the top project's counts. Both functions return false after reporting an error.
#pragma once

#include "project/git_source.h"

#define LOCK_NAME "Cursive.lock"

typedef VEC(const Pin *) Pins;

// NULL if there is none.
const Pin *pins_find(const Pins *pins, const GitSource *source);

// `root` is the project's folder. If there is no lock, there are no pins.
bool lock_read(Arena *arena, Sources *sources, Diagnostics *diagnostics, const char *root,
               Pins *pins);
// Writes `pins` in a fixed order, unless they are what the lock held `before`.
bool lock_write(Arena *arena, Diagnostics *diagnostics, const char *root, const Pins *before,
                Pins *pins);
