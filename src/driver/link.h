// Linking objects and the runtime into an executable or libraries. A function that returns `bool`
// returns false after reporting an error.
#pragma once

#include "base/process.h"
#include "driver/outputs.h"
#include "sema/program.h"

// What goes into an executable or a library. All paths are absolute.
typedef struct {
    Arena *arena;
    Diagnostics *diagnostics;
    const Program *program;
    const char *library_folder; // The target's.
    Paths objects;
    bool detects_races; // An executable has ThreadSanitizer, and the runtime for that.
    bool is_static;     // An executable takes every library from its archive.
} Linking;

// Each output is replaced only by a whole one.
bool link_executable(const Linking *linking, const char *executable, bool release);
// `object` is the one that both libraries are made of, in which only the exports are global.
bool link_libraries(const Linking *linking, const char *object, const char *archive,
                    const char *shared);
// A shared object for the interpreter to load. As in an executable, no symbol may stay undefined.
bool link_bridge(const Linking *linking, const char *bridge);

// link_errors.c
// `error` is why the tool did not start, or 0.
void report_tool_failure(const Linking *linking, const char *tool, int error, ProcessResult result);
extern const char REINSTALL_HELP[];
