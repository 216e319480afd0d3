// The conformance dossier of Draft 4 §1.1: what was built, by what, and what it relies on.
#pragma once

#include "sema/program.h"

// Writes it to the output folder of a program that has just been built. Cursive 0 has none.
// Returns false after reporting an error.
bool dossier_write(Diagnostics *diagnostics, const Program *program, bool release);
