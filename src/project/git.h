// Getting one commit's files from a repository, by running `git`.
// Both functions return false or NULL after reporting an error.
#pragma once

#include "project/git_source.h"
#include "project/snapshot.h"

typedef struct {
    Arena *arena; // For results and for git's output, which may be large.
    Diagnostics *diagnostics;
    const Pin *pin;         // If it has a commit, that is fetched, whatever its revision now names.
    const char *location;   // The URL, made absolute if it is a path.
    const char *repository; // An absolute path, at which a scratch repository is made.
} Git;

// Returns the commit.
const char *git_fetch(const Git *git);
// After `git_fetch`. Submodules are left out.
bool git_read_files(const Git *git, const char *commit, SnapshotFiles *files);
