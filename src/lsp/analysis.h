// A compilation that follows the editor: one assembly, with open documents in place of their files.
// An edit inside one body revises it. Anything else makes it stale, and another takes its place.
#pragma once

#include "driver/compilation.h"
#include "lsp/views.h"

#include <sys/stat.h>

typedef struct {
    CompilationOptions options;
    // Check the program as `cursive check` does. Otherwise only observe its declarations.
    bool checks;
} AnalysisKind;

// How a file or folder was when it was read.
typedef struct {
    const char *path;
    struct timespec changed;
    off_t size;
} Stamp;

typedef struct {
    Arena arena;
    const char *home; // The project's folder, that of `std`, or else the one file.
    const char *seed; // The file that it was opened for.
    TreeStore *trees; // Its own. The analysis that follows it may take them.
    Project project;
    Sources sources;
    Diagnostics diagnostics;
    Compilation *compilation; // NULL if the project has errors.
    Program *program;         // Of one that observes. NULL if `std` is not whole.
    Observer declarations;
    VEC(View *) views;
    Table views_by_source;
    VEC(Stamp) stamps;
    size_t room;     // For revisions, which each leave something behind.
    bool is_checked; // Its diagnostics are those of its current text.
} Analysis;

// Opens the assembly that has the file. If `assembly` is given, the file only locates the project.
// It takes over `trees`, those of an analysis that has been freed, or NULL.
Analysis *analysis_open(const AnalysisKind *kind, const Documents *documents, const char *path,
                        const char *assembly, TreeStore *trees);
void analysis_free(Analysis *analysis);
// Takes in the edits since the last call. False if it is stale, and can only be freed.
bool analysis_refresh(Analysis *analysis, const Documents *documents);
// Whether it is the analysis for this file, and not just one that reads it.
bool analysis_owns(const Analysis *analysis, const char *path);

// Each is NULL if there is none: an offset may be in text that the compiler wrote.
View *analysis_view(const Analysis *analysis, const char *path);
View *analysis_view_at(const Analysis *analysis, uint32_t offset);

// Finds what the file belongs to, and fills in `home` and `project`. False after an error there.
bool analysis_find_project(Analysis *analysis, const AnalysisKind *kind, const char *assembly);
