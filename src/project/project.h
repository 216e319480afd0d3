// A project: its manifest, its assemblies, and the modules and files of each, in the order that
// Cursive 0 §2.3 fixes. Loading reads the manifest and lists folders, but reads no source file.
#pragma once

#include "diag/diag.h"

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

// A string of the manifest, and where it is written.
typedef struct {
    const char *text;
    Span span;
} ManifestString;

typedef VEC(ManifestString) ManifestStrings;

typedef struct {
    const char *name;
    AssemblyKind kind;
    Language language;
    EmitIr emit_ir;
    const char *output_root; // Absolute. NULL for a single file if the user has no cache folder.
    const char *source_root; // Absolute.
    Span span;               // Its name in the manifest, if there is a manifest.
    Span root_span;          // Its `root` in the manifest, likewise.
    // C libraries, as `-l` names them. No name starts with `-` or `.`, or holds `/` or `:`.
    ManifestStrings link;
    ManifestStrings link_paths; // Their folders. Absolute.
    VEC(ProjectModule) modules;
} Assembly;

typedef struct {
    const char *root; // Absolute. The folder that `shown_path`s start from.
    VEC(Assembly) assemblies;
    const Assembly *selected;
    bool is_single_file;
} Project;

#define MANIFEST_NAME "Cursive.toml"
#define SOURCE_EXTENSION ".cursive"

// Finds the project that `path` names (a folder, a source file, or NULL for the nearest project
// at or above the working folder) and reads its manifest, which is added to `sources`.
// This and the next two return false after reporting an error.
bool project_open(Arena *arena, Sources *sources, Diagnostics *diagnostics, const char *path,
                  Project *project);
// Lists the modules of every assembly.
bool project_discover(Arena *arena, Diagnostics *diagnostics, Project *project);
// Sets `selected`. `name` may be NULL if there is only one assembly.
bool project_select(Diagnostics *diagnostics, Project *project, const char *name);

// Lists the modules under `folder` as a Cursive 1 library called `name`, with no manifest.
// This is how the standard library is found. Returns false after reporting an error.
bool project_load_library(Arena *arena, Diagnostics *diagnostics, const char *name,
                          const char *folder, Assembly *library);
