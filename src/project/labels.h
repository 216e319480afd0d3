// The names that assemblies go by, once the modules of all of them are known.
#pragma once

#include "project/project.h"

// That no dependency of `project` is hidden by one of its own assemblies or modules. Returns false
// after reporting an error.
bool labels_check_dependencies(Diagnostics *diagnostics, const Project *project);
// Gives each assembly its label. One has been selected.
void labels_assign(Arena *arena, Project *top);
