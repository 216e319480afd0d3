// The program's arguments, without its own name, as bytes and as text.
#include "internal.h"

#include <string.h>

static const char REPLACEMENT[] = "\xEF\xBF\xBD"; // U+FFFD
enum { LONGEST_SCALAR = 4 };

static char *const *arguments;
static size_t argument_count;
static char *const *_Atomic repaired; // By argument. Made when one is first found not to be UTF-8.

void cursive_set_arguments(char *const *words, size_t count) {
    arguments = words;
    argument_count = count;
}

size_t cursive_rt_argument_total(void) {
    return argument_count;
}

// The size of the scalar that starts the text, or 0 if none does.
static size_t scalar_size(const char *text) {
    for (size_t size = 1; size <= LONGEST_SCALAR && text[size - 1]; size++)
        if (cursive_rt_is_utf8(text, size)) return size;
    return 0;
}

static char *repair(const char *text) {
    char *copy = cursive_allocate(strlen(text) * strlen(REPLACEMENT) + 1), *end = copy;
    while (*text) {
        size_t size = scalar_size(text);
        end = size ? mempcpy(end, text, size) : stpcpy(end, REPLACEMENT);
        text += size ? size : 1;
    }
    *end = '\0';
    return copy;
}

static const char *repaired_argument(size_t index) {
    if (!repaired) {
        char **all = cursive_allocate(argument_count * sizeof *all);
        for (size_t i = 0; i < argument_count; i++) all[i] = repair(arguments[i]);
        repaired = all;
    }
    return repaired[index];
}

bool cursive_rt_argument_find(size_t index, bool as_text, View *value) {
    if (index >= argument_count) return false;
    const char *text = arguments[index];
    if (as_text && !cursive_rt_is_utf8(text, strlen(text))) text = repaired_argument(index);
    *value = (View){text, strlen(text)};
    return true;
}
