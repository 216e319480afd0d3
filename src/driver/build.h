// From a checked compilation to files: objects, IR and an executable (Cursive 0 §2.5), or text on
// a stream. Both functions return false after reporting an error.
#pragma once

#include "driver/compilation.h"
#include "driver/progress.h"

typedef struct {
    Arena *arena;
    Diagnostics *diagnostics;
    const Project *project;
    Compilation *compilation; // It has passed `compilation_check`.
    CompilationOptions options;
    ProgressLine *progress;
    // Where the executable goes, or NULL for its place in the output folder. `build_write` sets
    // it to the absolute path, and a library leaves it NULL.
    const char *executable;
} Build;

bool build_write(Build *build);
// Generates one textual product of every unit and joins them, in the order of the units.
bool build_text(const Build *build, Product product, Text *text);
