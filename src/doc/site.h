// The site that `cursive doc` writes, for a program's packages and `std`.
#pragma once

#include "driver/compilation.h"

typedef struct {
    const char *path; // Within the site. It is ASCII, and no other differs from it only in case.
    Text contents;
} SiteFile;

typedef VEC(SiteFile) SiteFiles;

#define SITE_FOLDER "doc"
#define SITE_HOME "index.html"

// After a successful check of every package, with `words_summaries`. Warns of each link in the
// selected assembly's comments that leads nowhere.
SiteFiles site_render(Arena *arena, Diagnostics *diagnostics, const Compilation *compilation);

// What went wrong with which file. `reason` is NULL if nothing did.
typedef struct {
    const char *path, *reason;
} SiteFailure;

// Writes the files into the folder at `path`, and removes those of an earlier site there. It
// replaces and removes no other file.
SiteFailure site_write(Arena *arena, const char *path, SiteFiles files);
// Removes what `site_write` wrote, and the folders that this leaves empty.
SiteFailure site_remove(Arena *arena, const char *path);
