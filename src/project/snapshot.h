// The files of one commit, as a folder: writing them so that none lands outside it, and hashing
// them. A function that returns `int` returns 0, or the `errno` of what went wrong.
#pragma once

#include "base/arena.h"

// Several times what a large library of C has, and little enough to hold in memory.
enum { MOST_SNAPSHOT_FILES = 100000, MOST_SNAPSHOT_BYTES = 256 << 20 };

typedef struct {
    const char *path; // As the repository has it, so it may be anything.
    bool is_link;
    Text contents; // For a symbolic link, its target.
} SnapshotFile;

typedef VEC(SnapshotFile) SnapshotFiles;

// Adds a file under `folder`, with the folders that it needs. No link is followed and nothing is
// replaced. EINVAL for a path or a link that no honest repository has.
int snapshot_add(const char *folder, const SnapshotFile *file);

// "blake3:" and the digest of a list with a line for each file and link under `folder`.
int snapshot_hash(Arena *arena, const char *folder, const char **hash);
bool snapshot_is_hash(const char *text);
// A hash without the name of its function.
const char *snapshot_digits(const char *hash);
