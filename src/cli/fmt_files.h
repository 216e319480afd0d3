// Which files a path given to `cursive fmt` stands for, and what language each is in.
#pragma once

#include "base/table.h"
#include "diag/diag.h"

typedef struct {
    const char *path, *shown_path;
    Language language;
    bool is_standard;
} FmtFile;

typedef struct {
    Arena *arena;
    Sources *sources;
    Diagnostics *diagnostics;
    VEC(FmtFile) files; // Each once, however many paths lead to it.
    Table places;       // From the hash of a file's real path to its index.
} FmtFiles;

// `path` is NULL for the nearest project. What cannot be listed is reported, and left out.
void fmt_files_add(FmtFiles *list, const char *path);
// Adds standard input, as a file of the working folder that has no `path`.
void fmt_files_add_input(FmtFiles *list);
