// Fitting declarations and comments to the width of a line. A long name or string may still pass
// it.
#include "from_c/translator.h"

#include "base/unicode.h"

#include <string.h>

enum { COLUMNS = 100, STEP = 4 };

static void add_line(TextBuilder *out, int indent, const char *text, size_t length) {
    text_add_format(out, "%*s%.*s\n", indent, "", (int)length, text);
}

// The `,` or `)` that ends the entry of a list which starts at `at`.
static const char *end_of_entry(const char *at) {
    for (int depth = 0; depth || (*at != ',' && *at != ')'); at++)
        depth += (*at == '(') - (*at == ')');
    return at;
}

static void add_broken_list(TextBuilder *out, int indent, const char *text, const char *open) {
    add_line(out, indent, text, (size_t)(open + 1 - text));
    const char *entry = open + 1, *end;
    for (; *(end = end_of_entry(entry)) == ','; entry = end + strlen(", "))
        add_declaration(out, indent + STEP,
                        arena_string(out->arena, entry, (size_t)(end + 1 - entry)));
    add_declaration(out, indent + STEP, arena_string(out->arena, entry, (size_t)(end - entry)));
    add_declaration(out, indent, end);
}

void add_declaration(TextBuilder *out, int indent, const char *text) {
    size_t length = strlen(text);
    const char *equals = strstr(text, " = "), *open = strchr(text, '(');
    while (open && open[1] == ')') open = strchr(open + 1, '(');
    if ((size_t)indent + length <= COLUMNS || (!equals && !open)) {
        add_line(out, indent, text, length);
    } else if (open && !strchr(text, '"') && !strstr(text, "transmute::")) {
        add_broken_list(out, indent, text, open);
    } else if (equals) {
        add_line(out, indent, text, (size_t)(equals - text) + strlen(" ="));
        const char *value = equals + strlen(" = ");
        add_line(out, indent + STEP, value, strlen(value));
    } else {
        add_line(out, indent, text, length);
    }
}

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
