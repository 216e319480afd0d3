// The entry point of a program, which calls `main` with its arguments in UTF-8.
#include "../../internal.h"
#include "../../platform_windows.h"
#include "start.h"

#include <stdlib.h>

// As large as the main stack on Linux. Only the pages that are touched are ever committed.
#pragma comment(linker, "/STACK:0x4000000")

enum { CONSOLE_APPLICATION = 1, BINARY_MODE = 0x8000 };

typedef void InvalidParameterHandler(const wchar_t *, const wchar_t *, const wchar_t *, unsigned,
                                     uintptr_t);

int main(int count, char **arguments);
void _set_app_type(int type);
int _initialize_narrow_environment(void);
int _setmode(int file, int mode);
int _crt_atexit(void (*function)(void));
InvalidParameterHandler *_set_invalid_parameter_handler(InvalidParameterHandler *handler);

int atexit(void (*function)(void)) {
    return _crt_atexit(function);
}

// Without one, C's library ends the process where Linux's would give an error, as for a closed
// file.
static void let_call_fail(const wchar_t *condition, const wchar_t *function, const wchar_t *file,
                          unsigned line, uintptr_t reserved) {
    (void)condition, (void)function, (void)file, (void)line, (void)reserved;
}

static bool is_blank(char c) {
    return c == ' ' || c == '\t';
}

// The program's own name is a path, so a backslash in it escapes nothing.
static const char *take_name(const char *line, char **out) {
    for (bool is_quoted = false; *line && (is_quoted || !is_blank(*line)); line++) {
        if (*line == '"')
            is_quoted = !is_quoted;
        else
            *(*out)++ = *line;
    }
    return line;
}

// Backslashes are special only before a quote, where each pair is one and an odd one escapes it.
// Within quotes, two quotes are one.
static const char *take_argument(const char *line, char **out) {
    for (bool is_quoted = false; *line && (is_quoted || !is_blank(*line));) {
        size_t slashes = 0;
        while (line[slashes] == '\\') slashes++;
        if (line[slashes] != '"') {
            size_t length = slashes ? slashes : 1;
            *out = mempcpy(*out, line, length);
            line += length;
            continue;
        }
        *out = mempcpy(*out, line, slashes / 2);
        line += slashes + 1;
        if (slashes % 2)
            *(*out)++ = '"';
        else if (is_quoted && *line == '"')
            *(*out)++ = *line++;
        else
            is_quoted = !is_quoted;
    }
    return line;
}

// The words last as long as the process.
static char **split(const char *line, int *count) {
    size_t length = strlen(line), most = length / 2 + 2;
    char **words = cursive_allocate(most * sizeof *words + length + 1);
    char *out = (char *)(words + most);
    do {
        words[*count] = out;
        line = (*count)++ ? take_argument(line, &out) : take_name(line, &out);
        *out++ = '\0';
        while (is_blank(*line)) line++;
    } while (*line);
    words[*count] = NULL;
    return words;
}

_Noreturn void mainCRTStartup(void) {
    _set_app_type(CONSOLE_APPLICATION);
    _set_invalid_parameter_handler(let_call_fail);
    _initialize_narrow_environment();
    for (int file = STANDARD_INPUT; file <= STANDARD_ERROR; file++) _setmode(file, BINARY_MODE);
    char *line = cursive_windows_narrow_copy(GetCommandLineW());
    int count = 0;
    char **arguments = split(line, &count);
    free(line);
    atexit(cursive_module_end);
    cursive_module_begin();
    exit(main(count, arguments));
}
