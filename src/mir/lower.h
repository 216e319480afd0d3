// From checked bodies to MIR. What comes out still has drops of values that may have been moved;
// the move analysis settles those.
#pragma once

#include "mir/mir.h"
#include "sema/typed.h"

Body *mir_lower(Program *program, const TypedBody *typed, Arena *arena);

// The body that the runtime calls: it runs `initialisers` in order, then `main`, then drops the
// statics, and gives the exit status. That of a library only runs the initialisers.
Body *mir_lower_entry(Program *program, const DeclList *initialisers, Arena *arena);
