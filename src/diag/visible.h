// Showing untrusted text on a terminal. Whatever could move the cursor, reorder a line or hide in
// it is spelt out: `<U+202E>` for a scalar, and `<0xFF>` for a byte that is not UTF-8.
#pragma once

#include "base/text.h"

// One scalar, or one stray byte, as it is shown.
typedef struct {
    char shown[12];
    uint32_t width;  // In terminal columns.
    uint32_t length; // In bytes of the original.
} Glyph;

// The glyph at the start of `text`, which is not empty.
Glyph visible_glyph(Text text);
void visible_add(TextBuilder *out, Text text);
// Adds text that may have several lines, with `separator` for each line break but a final one.
void visible_add_lines(TextBuilder *out, const char *string, const char *separator);
