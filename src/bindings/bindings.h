// What other languages need in order to call a library: its C header, and wrappers around that.
// The program has been checked, and has exports.
#pragma once

#include "sema/program.h"

Text bindings_header(Arena *arena, const Program *program);

typedef struct Wrapper Wrapper;

// A language that wrappers are written in.
typedef struct {
    const char *name; // As `--to` has it.
    const char *title, *extension;
    const char *addon_extension; // Of a second file, or NULL.
    bool is_linked;              // With the static library, and so with all that it needs.
    void (*write)(Wrapper *wrapper);
} Host;

enum { HOST_COUNT = 4 };
extern const Host HOSTS[HOST_COUNT];

struct Wrapper {
    const Host *host;
    Arena *arena;
    const Program *program;
    Diagnostics *diagnostics; // Gets a warning for each export that is left out.
    const char *stem;         // The file's name, without its extension.
    const char *build_folder; // As seen from the file's folder.
    TextBuilder text, addon;  // The results.
};
