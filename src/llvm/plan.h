// What the files that make a plan share.
#pragma once

#include "sema/stable_hash.h"
#include "llvm/backend.h"

// plan.c
// A debug build has all of the selected assembly, so that a debugger can stop anywhere in it.
bool is_kept_in_debug(const Program *program, const Instance *instance);

// symbols.c
void plan_symbols(Plan *plan, Hasher *hasher);

// split.c
// Shares out all that `whole` holds among small units.
void plan_small_units(Plan *plan, Hasher *hasher, const Unit *whole);
