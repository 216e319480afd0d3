// The formatter: source text in, the same program in the one style out. It keeps no state and
// prints nothing, so any thread may call it. docs/formatter.md describes the style.
#pragma once

#include "diag/diag.h"

// `text` is a file's bytes, with any line ends, and need not end in a zero. The result is in
// `arena`, and its `bytes` are NULL if the text does not parse.
Text format_text(Arena *arena, Text text, Language language, bool is_standard);

// The same for one of `sources`, with the reason for a null result added to `diagnostics`.
Text format_source(Arena *arena, const Sources *sources, Diagnostics *diagnostics,
                   const Source *source, Language language, bool is_standard);
