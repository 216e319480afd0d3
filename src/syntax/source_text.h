// Turning a file's bytes into source text (Cursive 0 §3.1).
#pragma once

#include "diag/diag.h"

// Reads the file, checks its encoding and normalises its line ends. NULL after an error.
const Source *source_load(Sources *sources, Diagnostics *diagnostics, const char *path,
                          const char *shown_path);
// The same for bytes that are already read, and end in a zero. They may be kept without a copy.
const Source *source_from_text(Sources *sources, Diagnostics *diagnostics, Text text,
                               const char *shown_path);
// `failure` is an error of `file_read`.
void source_report_unread(Diagnostics *diagnostics, const char *path, int failure);
