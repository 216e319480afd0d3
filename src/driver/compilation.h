// One run of the pipeline over a project's selected assembly, from source files to object code
// in memory. It writes no file. Freeing it frees everything, its diagnostics' text included.
#pragma once

#include "cache/baseline.h"
#include "driver/stopwatch.h"
#include "driver/tree_store.h"
#include "project/project.h"
#include "sema/observer.h"
#include "llvm/product.h"

#include <stdio.h>

typedef struct Compilation Compilation;

typedef struct {
    const char *library_folder; // lib/cursive, which holds std/.
    const Target *target;       // NULL is this machine.
    uint32_t thread_count;
    bool release;
    bool is_native;       // It need run only on a processor like this machine's.
    bool is_testing;      // The program runs one of its tests, in place of `main`.
    bool detects_races;   // It is to run under ThreadSanitizer.
    bool checks_timing;   // It is to run under Valgrind, which follows its secrets.
    bool checks_library;  // All of `std`, and not only what the program uses.
    bool checks_packages; // Likewise, all of each dependency.
    bool keeps_loans;     // For `compilation_summary`, and to check revisions quickly.
    bool keeps_baseline; // For `compilation_make_baseline`: it is for a debug build in small units.
    bool debugs_library; // `std` has debug information too.
    bool keeps_tokens;   // Dumps, examples, descriptions and revisions need them.
    TreeStore *trees;    // Or NULL. It must outlive the compilation.
    bool is_revisable;   // It may be checked more than once.
    // If this is set during a check, that may end early. The next takes up the work. May be NULL.
    const atomic_bool *should_stop;
    Stopwatch *stopwatch; // Or NULL.
} CompilationOptions;

// `project`, `sources` and `diagnostics` must outlive the compilation.
Compilation *compilation_new(const Project *project, Sources *sources, Diagnostics *diagnostics,
                             CompilationOptions options);
void compilation_free(Compilation *compilation);

// Finds every error in the program, and returns whether there was none.
bool compilation_check(Compilation *compilation);
// Checks only what the edits since the baseline call for. True if that shows the program to have no
// error. Otherwise it shows nothing, and `compilation_check` takes up the work.
bool compilation_check_edits(Compilation *compilation, const Baseline *baseline);
// Once each unit's key has been found. Fills in all but the key, unless the program can have none.
bool compilation_make_baseline(Compilation *compilation, Baseline *baseline);

// Reads the files and resolves the declarations, which otherwise the first check does. It recurses
// on the caller's stack, as do the next two.
void compilation_declare(Compilation *compilation);
// For an editor, in place of a check: resolves what declarations there are, however broken the
// text. NULL if `std` is not whole.
Program *compilation_observe(Compilation *compilation, Observer *observer);

// After either: gives a procedure the body in `text`, from its `{` to its `}`. The next check does
// again only what that can change. False if the edit may change anything outside the body, and then
// the compilation can only be freed.
bool compilation_revise(Compilation *compilation, const Decl *procedure, Text text);

// After syntax errors have hidden declarations of the file `old`, and so ended the check: gives it
// new text, which is normalised. NULL unless that hides some too, and then as for the last.
const Source *compilation_revise_broken(Compilation *compilation, const Source *old, Text text);

// Its declarations, after a successful check.
const Program *compilation_program(const Compilation *compilation);

// After a check with `keeps_loans`: the procedure's loan summary as Markdown, such as "The
// result views `text`." NULL if it has none: it is no procedure, the check did not reach it, or
// errors ended the check before loans.
const char *compilation_summary(const Compilation *compilation, Arena *arena, const Decl *decl);

typedef enum { DUMP_TOKENS, DUMP_TREE, DUMP_MIR } Dump;

// Prints a stage of the selected assembly, after `compilation_check`. Tokens and the tree are
// there even if that failed; MIR is not.
void compilation_dump(Compilation *compilation, Dump dump, FILE *stream);

typedef struct {
    const char *name;  // With its module, unless that is the root.
    const char *panic; // If it must panic, text that the message holds. Otherwise NULL.
} TestInfo;

// The tests of the selected assembly, after a successful check with `is_testing`.
uint32_t compilation_test_count(const Compilation *compilation);
TestInfo compilation_test(Compilation *compilation, uint32_t number);

// After a successful check of a program: loads the C that it needs, or reports why it cannot.
bool compilation_load_c(Compilation *compilation);
// After that: runs it in the interpreter, and returns its exit status, unless it ends the process
// itself.
int compilation_interpret(const Compilation *compilation, char *const *arguments, size_t count);

// After a successful check: divides the program into units, each of which becomes one object
// file, and returns how many. A release build has one, and a debug build one for each module. If it
// `splits_modules`, a debug build has many small ones, and a large release build several.
uint32_t compilation_plan_units(Compilation *compilation, bool splits_modules);
// The path of the unit's module, such as "net::http", perhaps with a hash. No two units have the
// same.
const char *compilation_unit_name(const Compilation *compilation, uint32_t unit);

// With one compiler, units with the same key have the same products. It recurses, as the next does.
Digest compilation_unit_key(const Compilation *compilation, uint32_t index, Arena *scratch);
// After `compilation_check_edits`, only the units of edited modules can be generated.
bool compilation_has_unit(const Compilation *compilation, uint32_t unit);
// Generates the `wanted` products of one unit into `arena`. Different units may be generated at
// once, through `threads_run`. Returns NULL, or LLVM's reason for failing.
const char *compilation_generate(const Compilation *compilation, uint32_t unit, Arena *arena,
                                 const bool wanted[PRODUCT_COUNT], Text products[PRODUCT_COUNT]);
// An object from that or from the cache lacks its place in the source, which its key leaves out.
// The first gives the line where it starts, or 0, and the second puts it there.
uint32_t compilation_unit_line(const Compilation *compilation, uint32_t unit);
void compilation_place(const Compilation *compilation, uint32_t unit, char *object, Arena *scratch);
// The printers that a debug build asks gdb to load.
const char *compilation_debugger_script(const Compilation *compilation, Arena *arena);
