// The commands, and the state of the one invocation that they serve.
// Each returns the exit status, and leaves its diagnostics for `main` to show.
#pragma once

#include "cli/arguments.h"
#include "driver/compilation.h"
#include "project/packages.h"

typedef enum { STATUS_SUCCESS = 0, STATUS_REFUSED = 1, STATUS_USAGE = 2 } Status;

typedef struct {
    Arena *arena;
    Arguments arguments;
    Sources sources;
    Diagnostics diagnostics;
    Project project;
    const Target *target;
    Compilation *compilation; // Or NULL. It owns text that the diagnostics refer to.
    const char *executable;   // What was built, or NULL.
    bool has_colour;          // Diagnostics may be in colour.
    Stopwatch *stopwatch;     // NULL without `--timings`.
} Invocation;

Status command_new(Invocation *invocation);
// For `check`, `build`, `run` and `test`. Starting the program is left to `main`.
// Sets `target`. Returns false after reporting an error.
bool command_choose_target(Invocation *invocation);
Status command_compile(Invocation *invocation);
// After `command_compile` has succeeded.
Status command_run_tests(Invocation *invocation);
Status command_fmt(Invocation *invocation);
Status command_doc(Invocation *invocation);
Status command_lsp(Invocation *invocation);
Status command_clean(Invocation *invocation);
Status command_update(Invocation *invocation);
Status command_audit(Invocation *invocation);
Status command_bindings(Invocation *invocation);
// For `bindings --to`.
Status command_wrap(Invocation *invocation);
Status command_explain(Invocation *invocation);
Status command_completions(Invocation *invocation);
Status command_manual(Invocation *invocation);

// Opens the project that the arguments name, and its packages. False after reporting an error.
bool command_open_packages(Invocation *invocation, Resolution *resolution);
// After `debug` has built the program. Returns only if gdb cannot be started.
Status command_become_debugger(Invocation *invocation);
// Removes the site from each output folder of the open project. False after reporting an error.
bool command_clean_docs(Invocation *invocation);
// lib/cursive, beside the compiler's own folder. NULL after reporting an error.
const char *command_library_folder(Invocation *invocation);
