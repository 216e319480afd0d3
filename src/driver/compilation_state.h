// What a compilation holds, shared by the compilation_*.c files.
#pragma once

#include "driver/compilation.h"
#include "interp/interp.h"
#include "llvm/backend.h"

// What one thread uses while it checks bodies.
typedef struct {
    Arena kept;    // MIR and diagnostics.
    Arena scratch; // Emptied after each body.
    Diagnostics diagnostics;
} Worker;

struct Compilation {
    const Project *project;
    Sources *sources;
    Diagnostics *diagnostics;
    CompilationOptions options;
    Arena arena;
    Symbols symbols;
    Program program;
    VEC(const Tree *) trees; // Of the selected assembly.
    Table derived;           // For each source that `derive` wrote, the span that asked for it.
    Table borrowed;          // For each source of a dependency, its package.
    Table examples;          // For each source of an example, the one that has its comment.
    Worker *workers;
    bool declarations_are_sound;
    Body **bodies; // Parallel to `program.bodies`; NULL for one with errors.
    Instances instances;
    Plan plan;
    CSymbols c_symbols;
};

// Reads and parses the standard library, the selected assembly, and the libraries that it uses.
// False if a declaration may be missing, which would make errors of all its uses.
bool compilation_load(Compilation *compilation);
// A warning in a dependency is for its author, who sees it by checking that package itself.
void compilation_drop_borrowed_warnings(Compilation *compilation);
