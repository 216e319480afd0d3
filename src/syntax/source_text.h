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

// These take a file's bytes, with a zero after them.
bool source_has_mark(Text text);
// Without a byte-order mark, and with LF for each line end.
Text source_normalise(Arena *arena, Text text);
// Adds new text, already normalised, for a part of `whole`. NULL if a file could not hold it.
const Source *source_add_part(Sources *sources, const Source *whole, Text text);
