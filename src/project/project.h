// A project: its manifest, its assemblies, and the modules and files of each, in the order that
// Cursive 0 §2.3 fixes. Loading reads the manifest and lists folders, but reads no source file.
// A package that it depends on is a project too, and the one that the user named is the top.
#pragma once

#include "project/dependencies.h"

typedef struct {
    const char *path;       // Absolute.
    const char *shown_path; // For messages, panics and debug information: "src/main.cursive".
} ProjectFile;

typedef struct {
    // In NFC: "net::http" for src/net/http, and the assembly's name for the root module.
    const char *path;
    bool is_root;
    VEC(ProjectFile) files;
} ProjectModule;

typedef enum { ASSEMBLY_EXECUTABLE, ASSEMBLY_LIBRARY } AssemblyKind;
typedef enum { EMIT_IR_NONE, EMIT_IR_TEXT, EMIT_IR_BITCODE } EmitIr;

typedef struct Project Project;

struct Assembly {
    const char *name;
    // What messages and symbols call it. No other assembly, and no module of the selected one, has
    // the same: the second `geo` is "geo#2".
    const char *label;
    const Project *project; // NULL for the standard library.
    AssemblyKind kind;
    Language language;
    EmitIr emit_ir;
    const char *output_root; // Absolute. NULL for a single file if the user has no cache folder.
    const char *usual_output_root; // What that was before `project_move_outputs`, or NULL.
    const char *source_root;       // Absolute.
    Span span;                     // Its name in the manifest, if there is a manifest.
    Span root_span;                // Its `root` in the manifest, likewise.
    // C libraries, as `-l` names them. No name starts with `-` or `.`, or holds `/` or `:`.
    ManifestStrings link;
    ManifestStrings link_paths; // Their folders. Absolute.
    VEC(ProjectModule) modules;
    VEC(const char *) folders; // All that were searched for them, apart from outputs. Absolute.
};

// Where a package came from.
typedef struct {
    const Project *user;          // The first that was found to depend on it.
    const Dependency *dependency; // Of that user.
    const Pin *pin;               // NULL unless it is in a git repository.
    // From the top of that repository, or else from the top project. "" if they are one folder.
    const char *path;
    bool is_absolute;     // An absolute path led to it, so `path` depends on the machine.
    const char *boundary; // The folder that its files must be in: its own, or the repository's.
} Origin;

struct Project {
    const char *root;       // Absolute, with no links in it.
    const char *shown_root; // What stands for `root` in messages: "" for the top project.
    VEC(Assembly) assemblies;
    VEC(Dependency) dependencies;
    const Project *top; // NULL in the top project itself.

    // Only in the top project.
    const Assembly *selected;
    bool is_single_file;
    bool is_built_in_cache;  // As a single file is, unless its outputs have been moved.
    VEC(Project *) packages; // All that it depends on, however deep.

    // Only in a package.
    Origin origin;
    Grants grants; // What the top project allows it.
};

#define MANIFEST_NAME "Cursive.toml"
#define SOURCE_EXTENSION ".cursive"

// Finds the project that `path` names (a folder, a source file, or NULL for the nearest project
// at or above the working folder) and reads its manifest, which is added to `sources`.
// Each function that takes `diagnostics` returns false after reporting an error.
bool project_open(Arena *arena, Sources *sources, Diagnostics *diagnostics, const char *path,
                  Project *project);
// Makes `folder`, which need not exist yet, the output folder of every assembly.
bool project_move_outputs(Arena *arena, Diagnostics *diagnostics, Project *project,
                          const char *folder);
// A program that is one file, which need not exist yet.
void project_of_file(Arena *arena, ProjectFile file, Project *project);
// The nearest folder with a manifest, at or above this absolute one. NULL if there is none.
const char *project_nearest(Arena *arena, const char *folder);
// Lists the modules of every assembly, those of its packages too.
bool project_discover(Arena *arena, Diagnostics *diagnostics, Project *project);
// Sets `selected`, and every label. `name` may be NULL if there is only one assembly.
bool project_select(Diagnostics *diagnostics, Project *project, const char *name);

// Lists the modules under `folder` as a Cursive 1 library called `name`, with no manifest.
// This is how the standard library is found. Returns false after reporting an error.
bool project_load_library(Arena *arena, Diagnostics *diagnostics, const char *name,
                          const char *folder, Assembly *library);

// Where the compiler keeps what it can make or fetch again. NULL if the user has no such folder.
const char *project_cache_folder(Arena *arena);
