// What a compilation holds, shared by the compilation_*.c files.
#pragma once

#include "base/threads.h"
#include "driver/compilation.h"
#include "flow/flow.h"
#include "interp/interp.h"
#include "syntax/syntax.h"
#include "llvm/backend.h"

// What one thread uses while it checks bodies.
typedef struct {
    Arena kept;    // MIR and diagnostics.
    Arena scratch; // Emptied after each body.
    Diagnostics diagnostics;
} Worker;

// The `stage` of a diagnostic, unless it is the `body` of a declaration.
#define STAGE_DECLARATIONS 0U
#define STAGE_PROGRAM UINT32_MAX

typedef struct Loader Loader;

struct Compilation {
    const Project *project;
    Sources *sources;
    Diagnostics *diagnostics;
    CompilationOptions options;
    Arena arena;
    Symbols *symbols;
    Program program;
    VEC(const Tree *) trees; // Of the selected assembly.
    Table derived;           // For each source that `derive` wrote, the span that asked for it.
    Table broken;            // For each source that may lack declarations, its package.
    Table borrowed;          // For each source of a dependency, its package.
    Table examples;          // For each source of an example, the one that has its comment.
    Worker *workers;
    Loader *loader;
    bool keeps_fragments;
    bool is_loaded, has_declarations, declarations_are_sound;
    Body **bodies;    // Parallel to `program.bodies`; NULL for one with errors.
    bool *is_checked; // Likewise.
    Arena whole;      // For the instances, which a check may find anew.
    uint32_t whole_checks;
    Instances instances;
    DeclList initialisers; // In the order that they run.
    LoanCheck *loans;      // NULL unless it ran, and is to be kept.
    bool was_sound;        // The last whole check found no error.
    DeclList revised;      // The procedures whose bodies have changed since.
    Plan plan;
    CSymbols c_symbols;
};

// On all the workers, whose diagnostics then join the compilation's.
void compilation_run_tasks(Compilation *compilation, uint32_t count, ThreadTask *task,
                           void *context);

// Reads and parses the standard library, the selected assembly, and the libraries that it uses.
// False if a declaration may be missing, which would make errors of all its uses.
bool compilation_load(Compilation *compilation);
// The last step of a check.
void compilation_relocate(Compilation *compilation);
// Whether all that a new body could need of `std` and of other assemblies has been read.
bool compilation_has_loaded_for(Compilation *compilation, const Decl *procedure, const Tree *body);
SyntaxContext compilation_syntax(Compilation *compilation, const Package *package);
// Removes the diagnostics of one stage.
void compilation_forget(Compilation *compilation, uint32_t stage);
// Checks the revised bodies against what the last whole check knew. False, perhaps with errors that
// are not real, if the program must be checked whole.
bool compilation_recheck(Compilation *compilation);
