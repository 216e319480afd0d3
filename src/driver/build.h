// From a checked compilation to files: objects, IR and an executable (Cursive 0 §2.5), or text on
// a stream. A function that returns `bool` returns false after reporting an error.
#pragma once

#include "cache/inputs.h"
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

    // The rest are only for `build_write`.
    Inputs inputs;
    uint64_t cache_limit; // In bytes.
    bool is_static;       // The executable is to need no shared library.
    bool wants_depfile;
    bool reuses_nothing;  // Generating a unit prints something that the user has asked for.
    Text dossier;         // Empty if there is to be none.
    StampedFiles outputs; // It fills these in.
} Build;

// Cursive 0 §2.5 has one object for each module, and so does whoever asks for the IR.
static inline bool build_splits_modules(const Assembly *assembly) {
    return assembly->language != CURSIVE_0 && assembly->emit_ir == EMIT_IR_NONE;
}

// Makes only what the output folder does not already have. After `compilation_check_edits` it
// fails in silence if that is too little, and then the program must be checked whole.
bool build_write(Build *build);
// Tells apart the builds that can share an output folder.
uint64_t build_owner(const Build *build);
// Generates one textual product of every unit and joins them, in the order of the units.
bool build_text(const Build *build, Product product, Text *text);
