// The tables of commands and options, for what describes the command line without parsing it: the
// shells' completions and the manual page.
#pragma once

#include "cli/arguments.h"

typedef struct {
    const char *name, *usage, *summary, *details;
    const char *required; // What is missing if there is no operand, or NULL if that is fine.
} CommandInfo;

typedef struct {
    const char *name;
    const char *value; // What its value is called, or NULL if it has none.
    const char *summary;
    unsigned commands;
    char letter; // Or 0.
} OptionInfo;

extern const CommandInfo COMMANDS[COMMAND_COUNT];

// The command's option that comes after `option`, or its first after NULL. NULL after the last.
const OptionInfo *option_next(Command command, const OptionInfo *option);
// All that a value of this name, such as "STAGE", may be, and then NULL. NULL if they are not few.
const char *const *value_choices(Arena *arena, const char *name);
