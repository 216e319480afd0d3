// Every command and option, with its help. A row here is all that the help, the completions and the
// manual page need; arguments.c gives an option its effect.
#include "cli/command_table.h"

#include "project/target.h"

#include <string.h>

#define PATH_DETAILS \
    "PATH is a folder that holds Cursive.toml, or one .cursive file. Without it, the\n" \
    "nearest project at or above the working folder is used."

const CommandInfo COMMANDS[COMMAND_COUNT] = {
    [COMMAND_NEW] = {"new", "NAME [OPTIONS]", "Create a project",
                     "NAME is the folder to create. Its last part names the assembly.",
                     "a name, as in `cursive new hello`"},
    [COMMAND_CHECK] = {"check", "[PATH] [OPTIONS]", "Find errors without building", PATH_DETAILS,
                       NULL},
    [COMMAND_BUILD] = {"build", "[PATH] [OPTIONS]", "Compile a project or a file", PATH_DETAILS,
                       NULL},
    [COMMAND_RUN] = {"run", "[PATH] [OPTIONS] [-- ARGUMENTS]", "Build a program and run it",
                     PATH_DETAILS "\nARGUMENTS go to the program, and `run` exits as it does.",
                     NULL},
    [COMMAND_DEBUG] = {"debug", "[PATH] [OPTIONS] [-- ARGUMENTS]",
                       "Build a program and open it in gdb",
                       PATH_DETAILS
                       "\nARGUMENTS go to the program. gdb stops where a panic begins.",
                       NULL},
    [COMMAND_TEST] = {"test", "[PATH] [OPTIONS]", "Run the tests, and the examples in comments",
                      PATH_DETAILS
                      "\nEach test has a process of its own. Its output is shown only if it fails.",
                      NULL},
    [COMMAND_FMT] = {"fmt", "[PATH]... [OPTIONS]", "Format source files",
                     "PATH is a project, a .cursive file or a folder of them. Without it, the\n"
                     "nearest project at or above the working folder is used. With `-`, standard\n"
                     "input is formatted to standard output.",
                     NULL},
    [COMMAND_DOC] =
        {"doc", "[PATH] [OPTIONS]", "Write the documentation as a web site",
         PATH_DETAILS
         "\nThe site also covers its dependencies and std. Without `-o`, it is build/doc.",
         NULL},
    [COMMAND_LSP] =
        {"lsp", "[OPTIONS]", "Serve an editor",
         "An editor starts this command, and speaks the Language Server Protocol on its\n"
         "standard input and output.",
         NULL},
    [COMMAND_CLEAN] = {"clean", "[PATH] [OPTIONS]", "Remove what builds have written", PATH_DETAILS,
                       NULL},
    [COMMAND_UPDATE] = {"update", "[PATH] [OPTIONS]", "Move the pins in Cursive.lock",
                        PATH_DETAILS
                        "\nEach git dependency is pinned to the commit that it names now.",
                        NULL},
    [COMMAND_AUDIT] = {"audit", "[PATH] [OPTIONS]", "List what each package may do and does",
                       PATH_DETAILS, NULL},
    [COMMAND_BINDINGS] =
        {"bindings",
         "--from-c HEADER [OPTIONS] [-- ARGUMENTS]\n"
         "       cursive bindings --to LANGUAGE [PATH] [OPTIONS]",
         "Write declarations for calls between languages",
         "HEADER is a path, or a name on the include path. ARGUMENTS go to clang,\n"
         "as in `-- -I include -D NDEBUG`. Without `-o`, the result is printed.\n\n"
         "`--to` wraps the library at PATH. Without `-o`, it writes to build/LANGUAGE.",
         NULL},
    [COMMAND_EXPLAIN] = {"explain", "[CODE]", "Describe a diagnostic code, with examples",
                         "CODE is as a diagnostic shows it, such as E-MEM-3001. Without it, every\n"
                         "code is listed.",
                         NULL},
    [COMMAND_COMPLETIONS] =
        {"completions", "SHELL", "Print completions for a shell",
         "SHELL is bash, zsh or fish. To use them in the bash that is running:\n"
         "`source <(cursive completions bash)`.",
         "a shell, as in `cursive completions bash`"},
    [COMMAND_MANUAL] = {"manual", "[OPTIONS]", "Print the manual page",
                        "It is in the format of man(7). To read it: `cursive manual | man -l -`.",
                        NULL},
};

enum {
    FOR_NONE = 1 << COMMAND_NONE,
    FOR_NEW = 1 << COMMAND_NEW,
    FOR_BUILD = 1 << COMMAND_BUILD,
    FOR_RUN = 1 << COMMAND_RUN,
    FOR_DEBUG = 1 << COMMAND_DEBUG,
    FOR_TEST = 1 << COMMAND_TEST,
    FOR_FMT = 1 << COMMAND_FMT,
    FOR_DOC = 1 << COMMAND_DOC,
    FOR_CLEAN = 1 << COMMAND_CLEAN,
    FOR_UPDATE = 1 << COMMAND_UPDATE,
    FOR_AUDIT = 1 << COMMAND_AUDIT,
    FOR_BINDINGS = 1 << COMMAND_BINDINGS,
    FOR_COMPILING = 1 << COMMAND_CHECK | FOR_BUILD | FOR_RUN | FOR_TEST,
    FOR_ALL = (1 << COMMAND_COUNT) - 1,
};

const OptionInfo OPTIONS[OPTION_COUNT] = {
    [OPTION_LIB] = {"--lib", NULL, "Make a library instead of a program", FOR_NEW, 0},
    [OPTION_RELEASE] = {"--release", NULL, "Optimise; every run-time check stays", FOR_COMPILING,
                        0},
    [OPTION_STATIC] = {"--static", NULL, "Link a Linux program that needs no shared library",
                       FOR_BUILD | FOR_RUN | FOR_TEST, 0},
    [OPTION_CPU] = {"--cpu", "CPU", "baseline (the default), or native for this one only",
                    FOR_BUILD | FOR_RUN | FOR_TEST, 0},
    [OPTION_INTERPRET] = {"--interpret", NULL, "Run slowly, finding undefined behaviour and leaks",
                          FOR_RUN | FOR_TEST, 0},
    [OPTION_SANITIZE] = {"--sanitize", "KIND", "thread: find data races as the program runs",
                         FOR_BUILD | FOR_RUN | FOR_TEST, 0},
    [OPTION_CONSTANT_TIME] = {"--constant-time", NULL,
                              "Fail if a branch or an address depends on a secret", FOR_TEST, 0},
    [OPTION_FILTER] = {"--filter", "TEXT", "Run only the tests whose names hold TEXT", FOR_TEST, 0},
    [OPTION_CHECK] = {"--check", NULL, "Only name the files that would change, and fail if any",
                      FOR_FMT, 0},
    [OPTION_JSON] = {"--json", NULL, "Print the audit as JSON", FOR_AUDIT, 0},
    [OPTION_STDIO] = {"--stdio", NULL, "Change nothing; some editors pass it", 1 << COMMAND_LSP, 0},
    [OPTION_FROM_C] = {"--from-c", "HEADER", "Declare in Cursive what a C header declares",
                       FOR_BINDINGS, 0},
    [OPTION_TO] = {"--to", "LANGUAGE", "Wrap a library for python, rust, go or typescript",
                   FOR_BINDINGS, 0},
    [OPTION_OUTPUT] = {"--output", "FILE", "Write the result to FILE", FOR_BUILD | FOR_BINDINGS,
                       'o'},
    [OPTION_OUTPUT_FOLDER] = {"--output", "DIR", "Write the site into DIR", FOR_DOC, 'o'},
    [OPTION_OUT_DIR] = {"--out-dir", "DIR", "Use DIR as the output folder, in place of build/",
                        FOR_BUILD | FOR_RUN | FOR_DEBUG | FOR_TEST | FOR_DOC | FOR_CLEAN, 0},
    [OPTION_ASSEMBLY] = {"--assembly", "NAME", "Choose one of several assemblies",
                         FOR_COMPILING | FOR_DEBUG | FOR_DOC | FOR_AUDIT | FOR_BINDINGS, 0},
    [OPTION_TARGET] = {"--target", "TRIPLE",
                       "Build for aarch64-linux-gnu or x86_64-pc-windows-msvc",
                       FOR_COMPILING | FOR_DOC | FOR_AUDIT | FOR_BINDINGS, 0},
    [OPTION_EMIT] = {"--emit", "STAGE", "Print tokens, ast, mir, llvm, asm, plan; or add depfile",
                     FOR_COMPILING, 0},
    [OPTION_DIAGNOSTICS] = {"--diagnostics", "FORMAT", "human (the default), short or json",
                            FOR_COMPILING | FOR_DEBUG | FOR_FMT | FOR_DOC | FOR_BINDINGS |
                                FOR_CLEAN | FOR_NEW | FOR_UPDATE | FOR_AUDIT,
                            0},
    [OPTION_JOBS] = {"--jobs", "N", "Use N threads (the default is one for each core)",
                     FOR_COMPILING | FOR_DEBUG | FOR_DOC, 'j'},
    [OPTION_TIMINGS] = {"--timings", NULL, "Show the time that each stage takes", FOR_COMPILING, 0},
    [OPTION_HELP] = {"--help", NULL, "Show this help", FOR_ALL, 'h'},
    [OPTION_VERSION] = {"--version", NULL, "Show the compiler's version", FOR_NONE, 'V'},
};

static const char *const STAGES[] = {"tokens", "ast",  "mir",     "llvm",
                                     "asm",    "plan", "depfile", NULL};
static const char *const FORMATS[] = {
    [FORMAT_HUMAN] = "human", [FORMAT_SHORT] = "short", [FORMAT_JSON] = "json", NULL};
static const char *const SHELLS[] = {
    [SHELL_BASH] = "bash", [SHELL_ZSH] = "zsh", [SHELL_FISH] = "fish", NULL};
static const char *const CPUS[] = {[CPU_BASELINE] = "baseline", [CPU_NATIVE] = "native", NULL};

static const char *const *target_names(Arena *arena) {
    const char **names = NEW_ARRAY(arena, const char *, TARGET_COUNT + 1);
    for (size_t i = 0; i < TARGET_COUNT; i++) names[i] = TARGETS[i].name;
    return names;
}

const char *const *value_choices(Arena *arena, const char *name) {
    if (strcmp(name, "STAGE") == 0) return STAGES;
    if (strcmp(name, "FORMAT") == 0) return FORMATS;
    if (strcmp(name, "SHELL") == 0) return SHELLS;
    if (strcmp(name, "CPU") == 0) return CPUS;
    if (strcmp(name, "TRIPLE") == 0) return target_names(arena);
    bool is_code = strcmp(name, "CODE") == 0;
    if (!is_code && strcmp(name, "LANGUAGE") != 0) return NULL;
    size_t count = is_code ? (size_t)CODE_COUNT : (size_t)HOST_COUNT;
    const char **names = NEW_ARRAY(arena, const char *, count + 1);
    for (size_t i = 0; i < count; i++)
        names[i] = is_code ? code_info((Code)i)->name : HOSTS[i].name;
    return names;
}

bool option_applies(const OptionInfo *option, Command command) {
    return (option->commands >> command) & 1;
}

const OptionInfo *option_next(Command command, const OptionInfo *option) {
    for (option = option ? option + 1 : OPTIONS; option < OPTIONS + OPTION_COUNT; option++)
        if (option_applies(option, command)) return option;
    return NULL;
}
