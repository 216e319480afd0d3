// Turns a path that a program wrote into one that a platform may be given (Cursive 0 §7.7).
// Only the text is judged here; symbolic links are the platform's business.
#pragma once

#include "platform.h"

typedef struct {
    const FileSystem *files;
    char text[PATH_LIMIT]; // Empty only for the working folder of the host's file system.
} Path;

#ifdef _WIN32
enum { HAS_WINDOWS_PATHS = true };
#else
enum { HAS_WINDOWS_PATHS = false };
#endif

static inline bool is_separator(char c) {
    return c == '/' || (HAS_WINDOWS_PATHS && c == '\\');
}

// How much of the text is its root: `/`, or on Windows also `C:/`, `//`, `//?/` or `//./`.
size_t cursive_path_root_length(const char *text, size_t length);
// Checks the right, and drops empty and `.` components. A path is invalid if it has a zero byte or
// is too long, or in a restricted file system if it is absolute or has a `..`. A restricted folder
// itself becomes a path in its parent.
IoStatus cursive_path_parse(const FileSystem *files, Right right, const char *text, size_t length,
                            Path *path);
// Moves to the enclosing folder. False if the path names none.
bool cursive_path_to_parent(Path *path);
