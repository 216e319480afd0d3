// The LLVM back end: from instances to object code. Nothing outside this folder sees LLVM.
#pragma once

#include "abi/abi.h"
#include "base/digest.h"
#include "mir/instances.h"
#include "llvm/product.h"

typedef struct Machines Machines;

// What becomes one object file.
typedef struct {
    const char *name;
    const Decl
        *module; // Of a small unit: the one that all its items are from, unless they are of `std`.
    InstanceList instances;
    DeclList statics;
    Location start; // If it has a source, the unit's lines in that can be moved: see lines.h.
} Unit;

typedef struct Division Division;

typedef struct {
    const Instances *instances;
    const Target *target;
    const char *folder;         // What the paths of source files are relative to.
    const char *library_folder; // What those of `std` are.
    const char *debugger_script;
    bool debugs_library; // `std` has debug information too.
    bool release;
    bool detects_races;  // The code is instrumented for ThreadSanitizer.
    bool checks_timing;  // Valgrind is told what is secret, and there is debug information.
    bool is_native;      // It may use all the instructions of this machine's processor.
    bool splits_modules; // There may be more units than modules.
    const Abi *abi;
    bool shows_misses; // Of the fast instruction selector.
    bool has_secrets;
    const bool *is_scrubbed; // By instance: it can run within a `[[scrub]]` procedure.
    VEC(Unit) units;
    const Division *division;   // Of a large release build, or NULL.
    const char **symbols;       // By instance.
    const char **table_symbols; // By method table.
    bool has_clashing_symbols;  // So what one is called depends on which was met first.
    Machines *machines;
} Plan;

// Decides what is generated, and in which unit. A debug build has a unit for each of the program's
// modules, or many small ones. A release build is one unit unless it is large: see division.h.
// The caller has filled in the fields before `abi`.
void backend_plan(Plan *plan);
// Frees what is not in the arena of its instances. It may be a zeroed plan.
void backend_free(Plan *plan);

typedef VEC(const Source *) SourceList;

// A hash of all that generating the unit reads, apart from the compiler itself: see key.h. It adds
// to `quoted` each source whose text or lines are among that.
Digest backend_key(const Plan *plan, const Unit *unit, Arena *scratch, SourceList *quoted);
// A hash of all that a module's small units mean to the keys of the others, and to which others
// there are.
Digest backend_face(const Plan *plan, const Decl *module, Arena *scratch);

typedef struct {
    const char *name, *features; // As LLVM writes them.
} Processor;

// The baseline, so that a program runs wherever it is copied, unless the plan `is_native`.
Processor backend_processor(const Plan *plan, Arena *arena);

// Gives a generated object its real lines.
void backend_place(const Unit *unit, char *object, Arena *scratch);

// Any number of threads may each generate a unit. Returns NULL, or LLVM's reason for failing.
const char *backend_generate(const Plan *plan, const Unit *unit, Arena *arena,
                             const bool wanted[PRODUCT_COUNT], Text products[PRODUCT_COUNT]);
