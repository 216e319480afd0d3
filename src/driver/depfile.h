// A rule in the form that Make and Ninja read, which says what a product was built from.
#pragma once

#include "cache/inputs.h"

// Writes the rule for `target` to `path`, and makes the target newer than all that it names, even
// if the build had no need to replace it. Returns false after reporting an error.
bool depfile_write(Arena *arena, Diagnostics *diagnostics, const Inputs *inputs, const char *target,
                   const char *path);
// An absolute path as a rule names it: from the working folder, if it is inside.
const char *depfile_name(Arena *arena, const char *path);
