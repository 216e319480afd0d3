// The tables of commands and options. The parser, the help, the suggestions, the completions and
// the manual page all read them, so that they cannot disagree.
#pragma once

#include "cli/arguments.h"

typedef struct {
    const char *name, *usage, *summary, *details;
    const char *required; // What is missing if there is no operand, or NULL if that is fine.
} CommandInfo;

typedef enum {
    OPTION_LIB,
    OPTION_RELEASE,
    OPTION_STATIC,
    OPTION_CPU,
    OPTION_INTERPRET,
    OPTION_SANITIZE,
    OPTION_CONSTANT_TIME,
    OPTION_FILTER,
    OPTION_CHECK,
    OPTION_JSON,
    OPTION_STDIO,
    OPTION_FROM_C,
    OPTION_TO,
    OPTION_OUTPUT,
    OPTION_OUTPUT_FOLDER,
    OPTION_OUT_DIR,
    OPTION_ASSEMBLY,
    OPTION_TARGET,
    OPTION_EMIT,
    OPTION_DIAGNOSTICS,
    OPTION_JOBS,
    OPTION_TIMINGS,
    OPTION_HELP,
    OPTION_VERSION,
} Option;

enum { OPTION_COUNT = OPTION_VERSION + 1 };

typedef struct {
    const char *name;
    const char *value; // What its value is called, or NULL if it has none.
    const char *summary;
    unsigned commands;
    char letter; // Or 0.
} OptionInfo;

extern const CommandInfo COMMANDS[COMMAND_COUNT];
extern const OptionInfo OPTIONS[OPTION_COUNT];

bool option_applies(const OptionInfo *option, Command command);
// The command's option that comes after `option`, or its first after NULL. NULL after the last.
const OptionInfo *option_next(Command command, const OptionInfo *option);
// All that a value of this name, such as "STAGE", may be, and then NULL. NULL if they are not few.
const char *const *value_choices(Arena *arena, const char *name);
