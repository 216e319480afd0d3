// The command line, parsed by the tables of command_table.h.
#pragma once

#include "base/text.h"
#include "bindings/bindings.h"
#include "diag/render.h"

typedef enum {
    COMMAND_NONE,
    COMMAND_NEW,
    COMMAND_CHECK,
    COMMAND_BUILD,
    COMMAND_RUN,
    COMMAND_DEBUG,
    COMMAND_TEST,
    COMMAND_FMT,
    COMMAND_DOC,
    COMMAND_LSP,
    COMMAND_CLEAN,
    COMMAND_UPDATE,
    COMMAND_AUDIT,
    COMMAND_BINDINGS,
    COMMAND_EXPLAIN,
    COMMAND_COMPLETIONS,
    COMMAND_MANUAL,
    COMMAND_COUNT
} Command;

static inline bool command_runs_program(Command command) {
    return command == COMMAND_RUN || command == COMMAND_DEBUG;
}

typedef enum {
    EMIT_NOTHING,
    EMIT_TOKENS,
    EMIT_AST,
    EMIT_MIR,
    EMIT_LLVM,
    EMIT_ASM,
    EMIT_PLAN,
} Emit;
typedef enum { CPU_BASELINE, CPU_NATIVE } Cpu;
typedef enum { SHELL_BASH, SHELL_ZSH, SHELL_FISH } Shell;

typedef struct {
    Command command; // COMMAND_NONE only with `help` or `version`.
    bool help, version, release, interpret, constant_time, library, json, is_static, detects_races;
    // Each is NULL if it was not given. The operand is the command's PATH, NAME or CODE.
    const char *operand, *assembly, *target, *output, *out_dir, *filter, *c_header;
    VEC(const char *) paths; // All the operands of `fmt`, which takes any number.
    bool check, timings;
    bool depfile; // `--emit=depfile`, which adds to a build, so `emit` is EMIT_NOTHING.
    // Each option that could change an output or a message, and its value, with a zero after each.
    TextBuilder settings;
    const Host *host; // Of `--to`, or NULL.
    DiagnosticFormat format;
    Emit emit;
    Cpu cpu;
    Shell shell;
    uint32_t thread_count;    // 0 if it was not given.
    char **program_arguments; // What follows `--` under `run`, `debug` and `bindings`.
    int program_argument_count;
} Arguments;

// `words` does not include the compiler's own name. Returns NULL, or what is wrong with them.
const char *arguments_parse(Arena *arena, int count, char **words, Arguments *arguments);
// The help for one command, or for the whole compiler.
void arguments_print_help(FILE *stream, Command command);
// Writes a complaint about usage to standard error, with the way to the command's help.
void arguments_complain(Command command, const char *complaint);
