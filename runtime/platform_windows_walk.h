// How the platform layer for Windows turns a path into something that can be opened.
#pragma once

#include "platform_windows.h"
#include "windows/native_calls.h"

// The system's limit on a whole path, in units of UTF-16. The working folder may be that long.
enum { FULL_PATH_LIMIT = 32767 };

// A path on its way to being a name in an open folder. The first `walked` units of `path` are real
// folders that lead from `base` to `folder`, and the rest is still to do. In the host's own file
// system there is no folder, and the path is whole, in the kernel's form.
typedef struct {
    Handle base, folder;
    bool keeps_last_link;
    int links_followed;
    size_t walked;
    wchar_t path[FULL_PATH_LIMIT];
} Walk;

typedef enum { KEEP_LAST_LINK, FOLLOW_LAST_LINK } LastLink;

// Arguments of `NtCreateFile`.
typedef struct {
    uint32_t access, disposition, options;
    const SecurityDescriptor *security;
} Opening;

// The caller ends the walk, whether or not this succeeds.
IoStatus cursive_walk_begin(Walk *walk, const FileSystem *files, const char *path, LastLink link);
IoStatus cursive_walk_open(const Walk *walk, Opening opening, Handle *file);
void cursive_walk_end(Walk *walk);

// Whether it is a symbolic link, a junction, or anything else that stands for another name.
IoStatus cursive_windows_is_link(Handle file, bool *is_link);
IoStatus cursive_windows_native_status(NativeStatus status);
