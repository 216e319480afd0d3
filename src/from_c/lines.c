// Fitting comments to the width of a line, which the formatter does only for code.
#include "from_c/translator.h"

#include "base/unicode.h"

#include <string.h>

enum { COLUMNS = 100 };

// Spaces take the place of controls, of invisible characters and of bytes that are not UTF-8.
static const char *printable(Arena *arena, Text text) {
    TextBuilder out = {.arena = arena};
    while (text.length) {
        uint32_t scalar = 0;
        size_t length = utf8_decode(text, &scalar);
        bool shows = length && scalar >= ' ' && (scalar < 0x7F || scalar > 0xA0) &&
                     unicode_width(scalar) > 0;
        text_add_bytes(&out, shows ? text.bytes : " ", shows ? length : 1);
        if (!length) length = 1;
        text = (Text){text.bytes + length, text.length - length};
    }
    return text_finish(&out);
}

void add_comment(TextBuilder *out, int indent, const char *marker, const char *text) {
    size_t column = 0;
    for (text = printable(out->arena, text_of(text)); *(text += strspn(text, " "));) {
        size_t length = strcspn(text, " ");
        if (!column || column + 1 + length > COLUMNS) {
            text_add_format(out, "%s%*s%s", column ? "\n" : "", indent, "", marker);
            column = (size_t)indent + strlen(marker);
        }
        text_add_format(out, " %.*s", (int)length, text);
        column += 1 + length;
        text += length;
    }
    if (column) text_add(out, "\n");
}
