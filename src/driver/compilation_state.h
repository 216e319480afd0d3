// What a compilation holds, shared by the compilation_*.c files.
#pragma once

#include "base/threads.h"
#include "driver/compilation.h"
#include "driver/modules.h"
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
    Table derived;           // For each source that the compiler wrote, its `Derived`.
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
    DeclList initialisers;    // In the order that they run.
    LoanCheck *loans;         // NULL unless it ran, and is to be kept.
    bool was_sound;           // The last whole check found no error.
    DeclList revised;         // The procedures whose bodies have changed since.
    bool declassifies;        // Some use of `std` does, and so is listed as a hazard.
    const Baseline *baseline; // What the last check went by, if that was not whole.
    Modules *modules;         // NULL if there can be no baseline.
    Plan plan;
    Digest *unit_keys; // Parallel to its units.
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

// The steps of a check, in order.
// Checks and lowers them, and returns whether the program still has no error.
bool compilation_check_bodies(Compilation *compilation, DeclList bodies);
// Forgets all that followed from earlier instances.
Instances *compilation_begin_instances(Compilation *compilation, bool spares_bodies);
// Adds those that start the program. All the bodies of `checked`, which are modules, have been.
void compilation_finish_instances(Compilation *compilation, DeclList checked);
// Gives the stage STAGE_PROGRAM to the diagnostics from `first` on that have none.
void compilation_claim_for_program(const Compilation *compilation, uint32_t first);
void compilation_make_plan(Compilation *compilation, bool splits_modules);

// compilation_baseline.c: the first needs declarations, and the others a plan.
bool compilation_suits_baseline(const Compilation *compilation);
bool compilation_is_divisible(const Compilation *compilation);
uint64_t compilation_hash_shared(Compilation *compilation);
