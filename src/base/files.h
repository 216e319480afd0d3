// Reading and writing whole files, and listing and making folders. A function that returns `int`
// returns 0, or the `errno` of what went wrong. No reader ever sees a half-written file.
#pragma once

#include "base/arena.h"

// Reads a regular file, and adds a zero after its contents. EFBIG if it holds over `limit` bytes,
// EISDIR for a folder, and ENODEV for a pipe, socket or device, which is never waited for.
int file_read(Arena *arena, const char *path, size_t limit, Text *contents);
// Writes to a temporary name beside `path`, then renames, so `path` is never half written.
int file_write(const char *path, Text contents);
// The same for a file that a build can make again: see `file_move_output`.
int file_write_output(const char *path, Text contents);
// The same for a file that exists: a link to it is followed, and its mode and owner are kept.
int file_replace(const char *path, Text contents);
// Writes all of `contents` to a file that is open.
int file_write_all(int descriptor, Text contents);
// As `strerror`, but with words that fit what the errors of these functions mean.
const char *file_error_text(int error);

// Makes an empty file in the folder of `path`, to be filled and then renamed to `path`.
// Fails if `path` is something other than a regular file, which renaming would destroy.
int file_create_temporary(Arena *arena, const char *path, const char **temporary);

// Renames such a file, without the wait for the disk that ext4 adds when a rename replaces a file.
int file_move_output(const char *temporary, const char *path);
// Whether it is the name of such a file, whose process has ended.
bool file_is_abandoned(const char *name);

// These follow symbolic links.
bool file_exists(const char *path);
bool file_is_folder(const char *path);
bool file_is_same(const char *path, const char *other);

typedef struct {
    const char *name;
    bool is_folder; // Or a link to one.
    bool is_link;
} FolderEntry;

typedef VEC(FolderEntry) FolderEntries;

// In no particular order, and without `.` and `..`.
int folder_list(Arena *arena, const char *path, FolderEntries *entries);
// Makes the folder and any that are missing above it.
int folder_create(const char *path);
// Removes the folder and all that it can of what is in it. No link is followed.
void folder_remove(const char *path);

// Waits until no other process holds the folder's lock, and takes it. The result is only for
// `folder_unlock`. Where the file system has no locks, this does nothing.
int folder_lock(const char *path);
void folder_unlock(int lock);
