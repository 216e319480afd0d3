// The user's cache, in which each single file has an output folder: keeping their sum in bounds.
// `root` is one such folder. Fetched packages are no part of this.
#pragma once

#include "base/arena.h"

void single_files_note_use(const char *root);
// After a build has added up to `growth` bytes: removes the other folders that have gone unused
// longest, if all of them take over `limit`.
void single_files_trim(Arena *arena, const char *root, uint64_t growth, uint64_t limit);
// After a folder has been cleaned.
void single_files_recount(Arena *arena, const char *root);
