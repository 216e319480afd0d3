// Writing diagnostics for people and for tools.
#pragma once

#include "diag/diag.h"

#include <stdio.h>

typedef enum { FORMAT_HUMAN, FORMAT_SHORT, FORMAT_JSON } DiagnosticFormat;

// Writes the diagnostics in the order of the list. `colour` affects only FORMAT_HUMAN.
void render_diagnostics(FILE *stream, const Diagnostics *diagnostics, const Sources *sources,
                        DiagnosticFormat format, bool colour);
