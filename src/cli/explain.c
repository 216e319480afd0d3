// `cursive explain`: prints a code's rule and its examples, or lists the codes. They are compared
// by their letters and digits alone, so `e_mem_3001`, `[E-MEM-3001]` and `MEM-3001` all work.
#include "base/paths.h"
#include "base/text.h"
#include "cli/commands.h"
#include "cli/examples.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum { LINE_WIDTH = 80, MOST_SUGGESTIONS = 6 };

static const char *letters_and_digits(Arena *arena, const char *text) {
    char *plain = arena_allocate(arena, strlen(text) + 1), *next = plain;
    for (; *text; text++)
        if (isalnum((unsigned char)*text)) *next++ = (char)toupper((unsigned char)*text);
    return plain;
}

// Fills lines to the width. A line that starts with a space is an example, and is left alone.
static void print_wrapped(const char *text) {
    while (*text) {
        size_t length = strcspn(text, "\n");
        if (length > LINE_WIDTH && *text != ' ') {
            const char *space = memrchr(text, ' ', LINE_WIDTH + 1);
            length = space ? (size_t)(space - text) : strcspn(text, " \n");
        }
        printf("%.*s\n", (int)length, text);
        text += length + (text[length] != '\0');
    }
}

static void print_explanation(Arena *arena, Code code) {
    const CodeInfo *info = code_info(code);
    printf("%s (%s): %s\n\n", info->name, code_is_error(code) ? "error" : "warning", info->title);
    print_wrapped(info->explanation);
    CodeExample example = code_example(arena, code);
    if (*example.wrong) printf("\nWrong:\n\n%s", example.wrong);
    if (*example.note) {
        putchar('\n');
        print_wrapped(example.note);
    }
    if (*example.right) printf("\nRight:\n\n%s", example.right);
}

static int compare_names(const void *left, const void *right) {
    return strcmp(code_info(*(const Code *)left)->name, code_info(*(const Code *)right)->name);
}

static void print_codes(void) {
    Code codes[CODE_COUNT];
    for (int code = 0; code < CODE_COUNT; code++) codes[code] = (Code)code;
    qsort(codes, CODE_COUNT, sizeof *codes, compare_names);
    for (int i = 0; i < CODE_COUNT; i++)
        printf("%s  %s\n", code_info(codes[i])->name, code_info(codes[i])->title);
}

// How much of `wanted` is like `name`: a mere start or end of it counts most, and otherwise each
// position that agrees counts, the early ones (the category) more.
static size_t likeness(const char *wanted, const char *name) {
    size_t length = strlen(wanted), score = 0, differences = 0;
    if (length >= 3 && strstr(name, wanted)) return SIZE_MAX;
    if (length != strlen(name)) return 0;
    for (size_t i = 0; i < length; i++) {
        if (wanted[i] == name[i])
            score += 2 * length - i;
        else
            differences++;
    }
    return differences <= 2 ? score : 0;
}

static void complain_of_unknown(Arena *arena, const char *typed, const char *const *names) {
    const char *wanted = letters_and_digits(arena, typed);
    size_t best = 1;
    for (int code = 0; code < CODE_COUNT; code++) {
        size_t score = likeness(wanted, names[code]);
        if (score > best) best = score;
    }
    TextBuilder out = {.arena = arena};
    text_add_format(&out, "there is no diagnostic code `%s`", path_printable(arena, typed));
    for (int code = 0, count = 0; code < CODE_COUNT && count < MOST_SUGGESTIONS; code++) {
        if (likeness(wanted, names[code]) != best) continue;
        const CodeInfo *info = code_info((Code)code);
        text_add_format(&out, "%s\n  %s  %s", count++ ? "" : "; did you mean one of these?",
                        info->name, info->title);
    }
    arguments_complain(COMMAND_EXPLAIN, text_finish(&out));
}

Status command_explain(Invocation *invocation) {
    if (!invocation->arguments.operand) {
        print_codes();
        return STATUS_SUCCESS;
    }
    Arena *arena = invocation->arena;
    const char *wanted = letters_and_digits(arena, invocation->arguments.operand);
    const char *names[CODE_COUNT];
    int matches = 0, match = 0;
    for (int code = 0; code < CODE_COUNT; code++) {
        names[code] = letters_and_digits(arena, code_info((Code)code)->name);
        // The letter for the severity may be left out where that is not ambiguous.
        if (strcmp(wanted, names[code]) != 0 && strcmp(wanted, names[code] + 1) != 0) continue;
        matches++;
        match = code;
    }
    if (matches != 1) {
        complain_of_unknown(arena, invocation->arguments.operand, names);
        return STATUS_USAGE;
    }
    print_explanation(arena, (Code)match);
    return STATUS_SUCCESS;
}
