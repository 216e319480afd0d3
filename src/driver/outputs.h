// The output folder: what its files are called (Cursive 0 §2.5), and the record of those that
// builds have written, which is all that cleaning may remove.
#pragma once

#include "base/paths.h"
#include "project/project.h"
#include "project/target.h"

#define DOSSIER_NAME "dossier.json"
#define DEPFILE_EXTENSION ".d"
#define DATABASE_EXTENSION ".pdb"      // Debug information for Windows.
#define LINKING_FOLDER ".cursive-link" // It exists only while `lld-link` runs.

typedef enum {
    OUTPUT_OBJECT,
    OUTPUT_IR_TEXT,
    OUTPUT_IR_BITCODE,
    OUTPUT_EXECUTABLE,
    OUTPUT_STATIC_LIBRARY,
    OUTPUT_SHARED_LIBRARY,
    OUTPUT_IMPORT_LIBRARY, // What a program for Windows links with, to use the shared library.
    OUTPUT_HEADER,
} OutputKind;

// From the output folder, such as "release/obj/net_x3a_x3ahttp.o". `name` is a module's path, or
// for an executable or a library the assembly's name.
const char *outputs_name(Arena *arena, const Target *target, OutputKind kind, const char *name,
                         bool release);
// Likewise, for a file of the assembly's wrapper for another language.
const char *outputs_wrapper_name(Arena *arena, const char *host, const char *name,
                                 const char *extension);
// An absolute path as messages show it: from the project's root, if it is inside.
const char *outputs_shown(Arena *arena, const Project *project, const char *path);

// Adds `names`, made by `outputs_name`, to the record in the folder `root`, whose lock the caller
// holds. Returns 0 or an `errno`.
int outputs_record(Arena *arena, const char *root, Paths names);
// What is on that record, or nothing if it cannot be read.
Paths outputs_recorded(Arena *arena, const char *root);
// Removes outputs that no build has a use for now, and takes them off the record.
void outputs_discard(Arena *arena, const char *root, Paths names);
// Removes the temporary files that killed builds have left in `root`.
void outputs_sweep(Arena *arena, const char *root);
// Removes what builds of any assembly have written, and the folders that this leaves empty.
// Returns false after reporting an error.
bool outputs_clean(Arena *arena, Diagnostics *diagnostics, const Project *project);
