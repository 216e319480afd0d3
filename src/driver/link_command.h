// Running a linker or an archiver so that its output is replaced only by a whole one. A function
// that returns `bool` returns false after reporting an error.
#pragma once

#include "driver/link.h"

// The runs of tools that make one output, under a temporary name.
typedef struct {
    const Linking *linking;
    const char *what, *output, *temporary;
    const char *tool; // The last that ran.
    Paths words;
} Command;

#define COMMAND_ADD(command, ...) command_add(command, (const char *const[]){__VA_ARGS__, NULL})

// `what` is the kind of output, for messages.
bool command_begin(Command *command, const Linking *linking, const char *what, const char *output);
void command_add(Command *command, const char *const *words);
// Runs the words that were added, and forgets them.
bool command_run(Command *command);
// Puts the output in place if `has_run`, and otherwise removes it.
bool command_end(const Command *command, bool has_run);
bool command_report_unwritten(const Command *command, const char *reason);

// Whether an archive of the runtime can be read.
bool link_check_runtime(const Linking *linking, const char *runtime);
