// Module discovery (Cursive 0 §2.3 and §2.4): each folder that holds a source file is a module.
// The result does not depend on the order in which the file system lists anything.
#pragma once

#include "project/project.h"

// Fills in the modules of `assembly`, which belongs to `project`, from its `source_root`.
// Returns false after reporting an error.
bool modules_discover(Arena *arena, Diagnostics *diagnostics, const Project *project,
                      Assembly *assembly);
