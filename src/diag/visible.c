// A tab is always four spaces, so a glyph's width does not depend on where its line is cut.
// Everything else that is safe to show is passed through unchanged.
#include "diag/visible.h"

#include "base/unicode.h"

#include <stdio.h>
#include <string.h>

static bool must_be_spelt(uint32_t scalar) {
    static const struct {
        uint32_t first, last;
    } RANGES[] = {
        {0x0000, 0x001F},   // Controls.
        {0x007F, 0x009F},   // More controls.
        {0x00AD, 0x00AD},   // The soft hyphen, on whose width terminals disagree.
        {0x061C, 0x061C},   // The Arabic letter mark.
        {0x200B, 0x200F},   // Zero-width spaces and joiners, and direction marks.
        {0x2028, 0x202E},   // Line separators, direction embeddings and overrides.
        {0x2060, 0x206F},   // Invisible operators and direction isolates.
        {0xFDD0, 0xFDEF},   // Non-characters.
        {0xFEFF, 0xFEFF},   // The byte order mark.
        {0xE0000, 0xE007F}, // Tags.
    };
    for (size_t i = 0; i < COUNT_OF(RANGES) && scalar >= RANGES[i].first; i++)
        if (scalar <= RANGES[i].last) return true;
    // The last two values of every plane are non-characters too.
    return (scalar & 0xFFFE) == 0xFFFE;
}

Glyph visible_glyph(Text text) {
    uint32_t scalar = 0;
    Glyph glyph = {.length = (uint32_t)utf8_decode(text, &scalar)};
    if (!glyph.length) {
        glyph.length = 1;
        glyph.width =
            (uint32_t)snprintf(glyph.shown, sizeof glyph.shown, "<0x%02X>", (uint8_t)*text.bytes);
    } else if (scalar == '\t') {
        glyph = (Glyph){.shown = "    ", .width = 4, .length = 1};
    } else if (must_be_spelt(scalar)) {
        glyph.width =
            (uint32_t)snprintf(glyph.shown, sizeof glyph.shown, "<U+%04X>", scalar & 0x1FFFFF);
    } else {
        memcpy(glyph.shown, text.bytes, glyph.length);
        glyph.width = unicode_width(scalar);
    }
    return glyph;
}

void visible_add(TextBuilder *out, Text text) {
    for (size_t at = 0; at < text.length;) {
        Glyph glyph = visible_glyph((Text){text.bytes + at, text.length - at});
        text_add(out, glyph.shown);
        at += glyph.length;
    }
}

void visible_add_lines(TextBuilder *out, const char *string, const char *separator) {
    while (*string) {
        size_t length = strcspn(string, "\n");
        visible_add(out, (Text){string, length});
        string += length + (string[length] == '\n');
        if (*string) text_add(out, separator);
    }
}
