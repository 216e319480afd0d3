// Paths of the host, as strings of any bytes with `/` between their parts.
// Only `path_resolve` asks the file system anything.
#pragma once

#include "base/arena.h"

typedef VEC(const char *) Paths;

// Either side may be empty, and then the result is the other.
const char *path_join(Arena *arena, const char *folder, const char *name);
// "." for a bare name, and "/" for "/".
const char *path_parent(Arena *arena, const char *path);
// What follows the last `/`.
const char *path_name(const char *path);
// Whether the name ends in `extension`, such as ".o", and has something before it.
bool path_has_extension(const char *path, const char *extension);
// `path` as seen from `folder`: "" if they are equal, and NULL if it is not inside.
const char *path_within(const char *folder, const char *path);
// The way from one folder to another, with `..` as needed. Both are absolute and simplified.
const char *path_between(Arena *arena, const char *from, const char *to);
// An absolute path without `.`, `..` or empty parts, as if there were no links in it.
const char *path_simplify(Arena *arena, const char *path);

// The absolute path with no links in it, or NULL with `errno` set.
const char *path_resolve(Arena *arena, const char *path);
// For messages: one line of valid UTF-8, with `\xNN` for each byte that would spoil that.
const char *path_printable(Arena *arena, const char *path);
