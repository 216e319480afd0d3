// The conformance dossier of Draft 4 §1.1: what was built, by what, and what it relies on.
#pragma once

#include "sema/program.h"

// Empty for Cursive 0, which has none.
Text dossier_text(Arena *arena, const Program *program, bool release);
