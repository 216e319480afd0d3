// Words a backtrace. Its length is bounded, however deep the stack is.
#include "backtrace.h"

#include "platform.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// About a screen. A line has room for long names, and is cut if they are longer.
enum { MOST_FRAMES = 48, LONGEST_NAME = 400, LINE_BYTES = 2 * LONGEST_NAME + 128 };

struct Backtrace {
    char *text;
    size_t length, shown, repeats;
    BacktraceFrame last;
};

static void (*other_walk)(void *context, Backtrace *backtrace);
static void *other_context;

void cursive_backtrace_redirect(void (*walk)(void *context, Backtrace *backtrace), void *context) {
    other_walk = walk;
    other_context = context;
}

static void add_text(Backtrace *backtrace, const char *text) {
    size_t length = strlen(text);
    char *longer = realloc(backtrace->text, backtrace->length + length + 1);
    if (!longer) return;
    memcpy(longer + backtrace->length, text, length + 1);
    backtrace->text = longer;
    backtrace->length += length;
}

static void end_repeats(Backtrace *backtrace) {
    if (!backtrace->repeats) return;
    char line[LINE_BYTES];
    snprintf(line, sizeof line, "  ... the same call %zu more time%s\n", backtrace->repeats,
             backtrace->repeats == 1 ? "" : "s");
    add_text(backtrace, line);
    backtrace->repeats = 0;
}

bool cursive_backtrace_add(Backtrace *backtrace, BacktraceFrame frame) {
    BacktraceFrame last = backtrace->last;
    if (frame.procedure == last.procedure && frame.line == last.line &&
        frame.column == last.column) {
        backtrace->repeats++;
        return true;
    }
    end_repeats(backtrace);
    if (!backtrace->shown) add_text(backtrace, BACKTRACE_HEADING);
    if (backtrace->shown++ == MOST_FRAMES) {
        add_text(backtrace, "  ... and more calls\n");
        return false;
    }
    char line[LINE_BYTES];
    snprintf(line, sizeof line, "  %.*s at %.*s:%u:%u\n", LONGEST_NAME, frame.procedure,
             LONGEST_NAME, frame.file, frame.line, frame.column);
    add_text(backtrace, line);
    backtrace->last = frame;
    return true;
}

char *cursive_backtrace_take(StackFrame frame) {
    Backtrace backtrace = {0};
    if (other_walk)
        other_walk(other_context, &backtrace);
    else
        cursive_os_walk_stack(frame, &backtrace);
    end_repeats(&backtrace);
    return backtrace.text;
}
