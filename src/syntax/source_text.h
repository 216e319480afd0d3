// Turning a file's bytes into source text (Cursive 0 §3.1).
#pragma once

#include "diag/diag.h"

// Reads the file, checks its encoding and normalises its line ends. NULL after an error.
const Source *source_load(Sources *sources, Diagnostics *diagnostics, const char *path,
                          const char *shown_path);
