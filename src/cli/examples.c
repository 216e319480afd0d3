// An entry is a difference between two examples, so the right one is always the wrong one mended.
// The assembler reads the files from the root of the repository, and joins them into one string.
#include "cli/examples.h"

#include "base/text.h"

#include <string.h>

#define AREA(name) ".byte 10\n.incbin \"src/cli/examples/" name ".txt\"\n"

// clang-format off
__asm__(".pushsection .rodata\n.globl EXAMPLE_ENTRIES\nEXAMPLE_ENTRIES:\n"
        AREA("projects") AREA("modules") AREA("output") AREA("syntax") AREA("versions")
        AREA("cursive0") AREA("ownership") AREA("types") AREA("modals") AREA("classes")
        AREA("expressions") AREA("security") AREA("effects") AREA("tasks") AREA("protocols")
        ".byte 0\n.popsection");
// clang-format on
extern const char EXAMPLE_ENTRIES[];

enum { MARK_WIDTH = 2 };

// One of the two examples, as it is being gathered.
typedef struct {
    TextBuilder text;
    bool owes_blank_line; // Those at the end of a file are left out.
    bool is_in_commands;
} Side;

static bool starts_with(Text line, const char *start) {
    return line.length >= strlen(start) && memcmp(line.bytes, start, strlen(start)) == 0;
}

// The name of a file and a command stand out to the left of the contents of files.
static void add_line(Side *side, Text line) {
    if (!line.length) {
        side->owes_blank_line = true;
        return;
    }
    bool is_name = starts_with(line, "== "), is_command = starts_with(line, "$ ");
    bool starts_part = is_name || (is_command && !side->is_in_commands);
    if (side->text.length && (side->owes_blank_line || starts_part)) text_add(&side->text, "\n");
    int length = (int)line.length;
    if (is_name)
        text_add_format(&side->text, "  %.*s:\n", length - 3, line.bytes + 3);
    else
        text_add_format(&side->text, "%s%.*s\n", is_command ? "  " : "    ", length, line.bytes);
    side->owes_blank_line = false;
    side->is_in_commands = is_command;
}

CodeExample code_example(Arena *arena, Code code) {
    const char *heading = arena_format(arena, "\n# %s\n", code_info(code)->name);
    const char *next = strstr(EXAMPLE_ENTRIES, heading);
    next = next ? next + strlen(heading) : "";
    TextBuilder note = {.arena = arena};
    Side wrong = {.text = {.arena = arena}}, right = wrong;
    while (*next && *next != '#') {
        size_t length = strcspn(next, "\n");
        if (strchr(" -+\n", *next)) {
            size_t skipped = length < MARK_WIDTH ? length : MARK_WIDTH;
            Text line = {.bytes = next + skipped, .length = (uint32_t)(length - skipped)};
            if (*next != '+') add_line(&wrong, line);
            if (*next != '-') add_line(&right, line);
        } else {
            text_add_format(&note, "%s%.*s", note.length ? " " : "", (int)length, next);
        }
        next += length + (next[length] != '\0');
    }
    return (CodeExample){text_finish(&note), text_finish(&wrong.text), text_finish(&right.text)};
}
