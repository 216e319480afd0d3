// Valgrind starts each line with `==PID== `. A finding is a line of its own and then its frames.
#include "cli/timing.h"

#include "base/process.h"
#include "base/text.h"

#include <string.h>
#include <unistd.h>

static const char FINDING_MARK[] = "cursive-finding";

bool timing_is_possible(Arena *arena, Diagnostics *diagnostics) {
    ProcessResult result = {.output = {"", 0}};
    if (!process_run(arena, (const char *[]){"valgrind", "--version", NULL}, &result) &&
        !result.status)
        return true;
    diag_help(diag_report(diagnostics, E_OUT_9002, (Span){0},
                          "`--constant-time` needs Valgrind, which cannot be run"),
              "install it; on Debian, `apt install valgrind`");
    return false;
}

// No file and no variable of the user's may add options, since one could hide findings.
void timing_exec(Arena *arena, const char *executable, const char *root) {
    execlp("valgrind", "valgrind", "--command-line-only=yes", "--quiet", "--tool=memcheck",
           "--leak-check=no", "--expensive-definedness-checks=yes", "--vgdb=no",
           arena_format(arena, "--error-markers=%s", FINDING_MARK),
           arena_format(arena, "--fullpath-after=%s/", root), executable, (char *)NULL);
}

static bool starts_with(const char *text, const char *start) {
    return strncmp(text, start, strlen(start)) == 0;
}

static const char *finding_in_our_words(const char *line) {
    if (starts_with(line, "Conditional jump")) return "a branch depends on a secret";
    if (starts_with(line, "Use of uninitialised")) return "an address depends on a secret";
    if (starts_with(line, "Syscall param")) return "a secret is given to the operating system";
    return line;
}

// "   at 0x1234: name (file:line)". The runtime's and the entry's frames say nothing.
static void add_frame(TextBuilder *out, const char *line) {
    const char *name = strstr(line, ": "), *place = strrchr(line, '(');
    if (!name || !place || place < name + strlen(": ") || !strstr(place, ".cursive:") ||
        strstr(name, "{entry}"))
        return;
    name += strlen(": ");
    text_add_format(out, "  at %.*s, in %.*s\n", (int)strcspn(place + 1, ")"), place + 1,
                    (int)(place - name - 1), name);
}

bool timing_explain(Arena *arena, Text *output) {
    TextBuilder out = {.arena = arena};
    bool has_found = false, is_heading = false;
    for (Text rest = *output; rest.length;) {
        const char *end = memchr(rest.bytes, '\n', rest.length);
        size_t length = end ? (size_t)(end - rest.bytes) : rest.length, taken = length + !!end;
        const char *line = arena_string(arena, rest.bytes, length);
        const char *body = starts_with(line, "==") ? strstr(line + strlen("=="), "== ") : NULL;
        // The program may not have finished its own line.
        bool is_mark = strstr(line, "== ") && strstr(line, FINDING_MARK);
        if (is_mark)
            has_found = true;
        else if (!body)
            text_add_bytes(&out, rest.bytes, taken);
        else if (is_heading)
            text_add_format(&out, "leak: %s\n", finding_in_our_words(body + strlen("== ")));
        else if (has_found)
            add_frame(&out, body);
        else
            text_add_bytes(&out, rest.bytes, taken);
        is_heading = is_mark;
        rest = (Text){rest.bytes + taken, rest.length - taken};
    }
    *output = (Text){text_finish(&out), out.length};
    return has_found;
}
