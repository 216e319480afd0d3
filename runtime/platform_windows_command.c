// The platform layer for Windows: which program a command means, its arguments as one line, and its
// variables as one block.
#include "platform_windows_command.h"

#include "internal.h"

#include <stdlib.h>

// The system's limit on a command line and on a path, with the final zero.
enum { LINE_LIMIT = 32767 };

// Null if there is no memory, or it is not UTF-8.
static wchar_t *wide_copy(View text) {
    wchar_t *wide = calloc(text.length + 1, sizeof *wide);
    if (wide && cursive_windows_widen(text, wide, text.length + 1)) return wide;
    free(wide);
    return NULL;
}

static bool ends_with(const wchar_t *path, const wchar_t *ending) {
    size_t length = wcslen(path), size = wcslen(ending);
    return length >= size &&
           CompareStringOrdinal(path + length - size, -1, ending, -1, true) == CSTR_EQUAL;
}

static bool is_file(const wchar_t *path) {
    uint32_t attributes = GetFileAttributesW(path);
    return attributes != INVALID_FILE_ATTRIBUTES && !(attributes & FILE_ATTRIBUTE_DIRECTORY);
}

// Tries the name with `.exe` after it, and then as it is. The path is made whole here, so the
// child's folder and variables cannot change what it means.
static bool find_in(View folder, View name, wchar_t *whole) {
    static const char *const ENDINGS[] = {".exe", ""};
    char path[PATH_LIMIT];
    wchar_t wide[PATH_LIMIT];
    if (folder.length + name.length + sizeof "\\.exe" > PATH_LIMIT) return false;
    char *end = mempcpy(path, folder.pointer, folder.length);
    if (folder.length) *end++ = '\\';
    end = mempcpy(end, name.pointer, name.length);
    for (size_t i = 0; i < sizeof ENDINGS / sizeof *ENDINGS; i++) {
        View text = {path, (size_t)(stpcpy(end, ENDINGS[i]) - path)};
        if (!cursive_windows_widen(text, wide, PATH_LIMIT)) return false;
        uint32_t length = GetFullPathNameW(wide, LINE_LIMIT, whole, NULL);
        if (length > 0 && length < LINE_LIMIT && is_file(whole)) return true;
    }
    return false;
}

static bool has(View text, char byte) {
    return cursive_rt_memory_find_byte(text.pointer, text.length, (uint8_t)byte) < text.length;
}

static bool is_whole(View folder) {
    const char *text = folder.pointer;
    if (folder.length < 3) return false;
    return (text[1] == ':' && strchr("\\/", text[2])) || (text[0] == '\\' && text[1] == '\\');
}

// Unlike the system's own search, this never looks in the working folder.
static bool find_program(View name, wchar_t *whole) {
    if (has(name, '/') || has(name, '\\') || has(name, ':'))
        return find_in((View){"", 0}, name, whole);
    const char *folders = cursive_os_environment("PATH", strlen("PATH"));
    for (const char *next = folders ? folders : ""; *next; next += *next == ';') {
        bool is_quoted = *next == '"';
        View folder = {next + is_quoted, strcspn(next + is_quoted, is_quoted ? "\"" : ";")};
        if (is_whole(folder) && find_in(folder, name, whole)) return true;
        next = folder.pointer + folder.length;
        next += strcspn(next, ";");
    }
    return false;
}

// The system would hand a batch file's line to `cmd`, which expands it by rules that no quoting
// escapes. The name of a stream, or an ending that is dropped, could hide the extension.
static bool may_be_batch_file(const wchar_t *whole) {
    const wchar_t *name = whole;
    for (const wchar_t *at = whole; *at; at++)
        if (*at == L'\\') name = at + 1;
    return ends_with(name, L".bat") || ends_with(name, L".cmd") || ends_with(name, L".") ||
           ends_with(name, L" ") || wcschr(name, L':');
}

static char *put_slashes(char *out, size_t count) {
    return (char *)memset(out, '\\', count) + count;
}

// The inverse of windows/start/program.c. Some programs expand a pattern that is not in quotes.
static char *put_argument(char *out, View text) {
    bool needs_quotes = text.length == 0;
    for (const char *special = " \t\n\v\"'*?{["; *special; special++)
        needs_quotes |= has(text, *special);
    if (!needs_quotes) return mempcpy(out, text.pointer, text.length);
    *out++ = '"';
    size_t slashes = 0;
    for (size_t i = 0; i < text.length; i++) {
        if (text.pointer[i] == '"') out = put_slashes(out, slashes + 1);
        slashes = text.pointer[i] == '\\' ? slashes + 1 : 0;
        *out++ = text.pointer[i];
    }
    out = put_slashes(out, slashes);
    *out++ = '"';
    return out;
}

static ChildStatus prepare_line(const Command *command, wchar_t *line) {
    size_t size = command->program.length + sizeof "\"\"";
    for (size_t i = 0; i < command->arguments.count; i++) {
        size += 2 * command->arguments.items[i].length + strlen(" \"\"");
        if (size > 2 * BYTES_PER_UNIT * LINE_LIMIT) return CHILD_INVALID_COMMAND;
    }
    char *text = malloc(size), *out = text;
    if (!text) return CHILD_OUT_OF_MEMORY;
    *out++ = '"';
    // To `cmd`, a `/` starts an option even in its own name.
    for (size_t i = 0; i < command->program.length; i++)
        *out++ = command->program.pointer[i] == '/' ? '\\' : command->program.pointer[i];
    *out++ = '"';
    for (size_t i = 0; i < command->arguments.count; i++) {
        *out++ = ' ';
        out = put_argument(out, command->arguments.items[i]);
    }
    bool fits = cursive_windows_widen((View){text, (size_t)(out - text)}, line, LINE_LIMIT);
    free(text);
    return fits ? CHILD_OK : CHILD_INVALID_COMMAND;
}

// The keys that hold each drive's working folder start with `=`.
static int compare_keys(const wchar_t *left, const wchar_t *right) {
    return CompareStringOrdinal(left, (int)wcscspn(left + 1, L"=") + 1, right,
                                (int)wcscspn(right + 1, L"=") + 1, true) -
           CSTR_EQUAL;
}

// They are all in one block, so of two with the same key the later has the higher address.
static int compare_variables(const void *left, const void *right) {
    const wchar_t *a = *(const wchar_t *const *)left, *b = *(const wchar_t *const *)right;
    int order = compare_keys(a, b);
    return order ? order : (a > b) - (a < b);
}

// The system wants a block in order of its keys, whose case does not count. The last of a key
// stays.
static wchar_t *sorted_block(const wchar_t *block, size_t units) {
    const wchar_t **variables = calloc(units / 2 + 1, sizeof *variables);
    wchar_t *sorted = variables ? calloc(units + 2, sizeof *sorted) : NULL, *out = sorted;
    size_t count = 0;
    for (const wchar_t *at = block; sorted && *at; at += wcslen(at) + 1) variables[count++] = at;
    if (count) qsort(variables, count, sizeof *variables, compare_variables);
    for (size_t i = 0; i < count; i++)
        if (i + 1 == count || compare_keys(variables[i], variables[i + 1]) != 0)
            out = mempcpy(out, variables[i], (wcslen(variables[i]) + 1) * sizeof *out);
    free(variables);
    return sorted;
}

static wchar_t *environment_of(const wchar_t *inherited, Views variables) {
    size_t used = 0;
    while (inherited[used]) used += wcslen(inherited + used) + 1;
    size_t room = used + 1;
    for (size_t i = 0; i < variables.count; i++) room += variables.items[i].length + 1;
    wchar_t *block = calloc(room, sizeof *block);
    if (!block) return NULL;
    memcpy(block, inherited, used * sizeof *block);
    bool is_text = true;
    for (size_t i = 0; is_text && i < variables.count; i++) {
        is_text = cursive_windows_widen(variables.items[i], block + used, room - used);
        if (is_text) used += wcslen(block + used) + 1;
    }
    wchar_t *sorted = is_text ? sorted_block(block, used) : NULL;
    free(block);
    return sorted;
}

static wchar_t *prepare_environment(const Command *command) {
    if (!command->inherits_environment) return environment_of(L"", command->variables);
    wchar_t *inherited = GetEnvironmentStringsW();
    if (!inherited) return NULL;
    wchar_t *block = environment_of(inherited, command->variables);
    FreeEnvironmentStringsW(inherited);
    return block;
}

ChildStatus cursive_command_prepare(const Command *command, SystemCommand *prepared) {
    if (has(command->program, '"') || command->program.length >= PATH_LIMIT)
        return CHILD_INVALID_COMMAND;
    prepared->program = calloc(LINE_LIMIT, sizeof(wchar_t));
    prepared->line = calloc(LINE_LIMIT, sizeof(wchar_t));
    prepared->environment = prepare_environment(command);
    if (command->folder.length) prepared->folder = wide_copy(command->folder);
    if (!prepared->program || !prepared->line || !prepared->environment ||
        (command->folder.length && !prepared->folder))
        return CHILD_OUT_OF_MEMORY;
    if (!find_program(command->program, prepared->program)) return CHILD_NOT_FOUND;
    if (may_be_batch_file(prepared->program)) return CHILD_INVALID_COMMAND;
    return prepare_line(command, prepared->line);
}

void cursive_command_free(SystemCommand *prepared) {
    free(prepared->program);
    free(prepared->line);
    free(prepared->environment);
    free(prepared->folder);
}
