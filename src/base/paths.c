// Taking paths apart and putting them together. A result may share its bytes with an argument,
// so arguments must live as long as results.
#include "base/paths.h"

#include "base/text.h"
#include "base/unicode.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

const char *path_join(Arena *arena, const char *folder, const char *name) {
    if (!*folder) return name;
    if (!*name) return folder;
    bool has_separator = folder[strlen(folder) - 1] == '/';
    return arena_format(arena, "%s%s%s", folder, has_separator ? "" : "/", name);
}

const char *path_parent(Arena *arena, const char *path) {
    size_t length = strlen(path);
    while (length > 1 && path[length - 1] == '/') length--;
    while (length > 0 && path[length - 1] != '/') length--;
    while (length > 1 && path[length - 1] == '/') length--;
    return length ? arena_string(arena, path, length) : ".";
}

const char *path_name(const char *path) {
    const char *separator = strrchr(path, '/');
    return separator ? separator + 1 : path;
}

bool path_has_extension(const char *path, const char *extension) {
    const char *name = path_name(path), *dot = strrchr(name, '.');
    return dot && dot != name && strcmp(dot, extension) == 0;
}

const char *path_within(const char *folder, const char *path) {
    size_t length = strlen(folder);
    if (length && folder[length - 1] == '/') length--;
    if (strncmp(folder, path, length) != 0) return NULL;
    if (path[length] == '/') return path + length + 1;
    return path[length] ? NULL : "";
}

const char *path_between(Arena *arena, const char *from, const char *to) {
    const char *up = "";
    for (; !path_within(from, to); from = path_parent(arena, from)) up = path_join(arena, up, "..");
    return path_join(arena, up, path_within(from, to));
}

const char *path_simplify(Arena *arena, const char *path) {
    char *simple = arena_allocate(arena, strlen(path) + 1), *end = simple;
    for (const char *next = path; *(next += strspn(next, "/"));) {
        Text part = {next, strcspn(next, "/")};
        next += part.length;
        if (text_equal(part, text_of(".."))) {
            if (end > simple) end = memrchr(simple, '/', (size_t)(end - simple));
        } else if (!text_equal(part, text_of("."))) {
            *end = '/';
            end = mempcpy(end + 1, part.bytes, part.length);
        }
    }
    *end = 0;
    return *simple ? simple : "/";
}

const char *path_resolve(Arena *arena, const char *path) {
    char resolved[PATH_MAX];
    return realpath(path, resolved) ? arena_string(arena, resolved, strlen(resolved)) : NULL;
}

const char *path_printable(Arena *arena, const char *path) {
    TextBuilder out = {.arena = arena};
    for (Text rest = text_of(path); rest.length;) {
        uint32_t scalar = 0;
        size_t length = utf8_decode(rest, &scalar);
        if (length && scalar >= ' ' && (scalar < 0x7F || scalar > 0x9F)) {
            text_add_bytes(&out, rest.bytes, length);
        } else {
            text_add_format(&out, "\\x%02X", (unsigned char)rest.bytes[0]);
            length = 1;
        }
        rest = (Text){rest.bytes + length, rest.length - length};
    }
    return text_finish(&out);
}
