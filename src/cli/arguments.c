// Options may stand before or after the operand, and a value may be a word of its own or joined
// to its option: `--emit mir`, `--emit=mir`, `-j 4`, `-j4`.
#include "cli/arguments.h"

#include "base/paths.h"
#include "base/text.h"
#include "cli/command_table.h"
#include "driver/link.h"

#include <stdlib.h>
#include <string.h>

// More than any machine gains from, and each thread reserves a large stack.
enum { MOST_THREADS = 256 };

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

typedef enum {
    OPTION_LIB,
    OPTION_RELEASE,
    OPTION_INTERPRET,
    OPTION_CONSTANT_TIME,
    OPTION_FILTER,
    OPTION_CHECK,
    OPTION_JSON,
    OPTION_STDIO,
    OPTION_FROM_C,
    OPTION_TO,
    OPTION_OUTPUT,
    OPTION_OUTPUT_FOLDER,
    OPTION_ASSEMBLY,
    OPTION_TARGET,
    OPTION_EMIT,
    OPTION_DIAGNOSTICS,
    OPTION_JOBS,
    OPTION_HELP,
    OPTION_VERSION,
} Option;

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

static const OptionInfo OPTIONS[] = {
    [OPTION_LIB] = {"--lib", NULL, "Make a library instead of a program", FOR_NEW, 0},
    [OPTION_RELEASE] = {"--release", NULL, "Optimise; every run-time check stays", FOR_COMPILING,
                        0},
    [OPTION_INTERPRET] = {"--interpret", NULL, "Run slowly, finding undefined behaviour and leaks",
                          FOR_RUN | FOR_TEST, 0},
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
    [OPTION_ASSEMBLY] = {"--assembly", "NAME", "Choose one of several assemblies",
                         FOR_COMPILING | FOR_DEBUG | FOR_DOC | FOR_AUDIT | FOR_BINDINGS, 0},
    [OPTION_TARGET] = {"--target", "TRIPLE", "The machine to build for (only this one)",
                       FOR_COMPILING, 0},
    [OPTION_EMIT] = {"--emit", "STAGE", "Print tokens, ast, mir, llvm or asm, and stop",
                     FOR_COMPILING, 0},
    [OPTION_DIAGNOSTICS] = {"--diagnostics", "FORMAT", "human (the default), short or json",
                            FOR_COMPILING | FOR_DEBUG | FOR_FMT | FOR_DOC | FOR_BINDINGS |
                                FOR_CLEAN | FOR_NEW | FOR_UPDATE | FOR_AUDIT,
                            0},
    [OPTION_JOBS] = {"--jobs", "N", "Use N threads (the default is one for each core)",
                     FOR_COMPILING | FOR_DEBUG | FOR_DOC, 'j'},
    [OPTION_HELP] = {"--help", NULL, "Show this help", FOR_ALL, 'h'},
    [OPTION_VERSION] = {"--version", NULL, "Show the compiler's version", FOR_NONE, 'V'},
};

static const char *const STAGES[] = {"tokens", "ast", "mir", "llvm", "asm", NULL};
static const char *const FORMATS[] = {
    [FORMAT_HUMAN] = "human", [FORMAT_SHORT] = "short", [FORMAT_JSON] = "json", NULL};
static const char *const SHELLS[] = {
    [SHELL_BASH] = "bash", [SHELL_ZSH] = "zsh", [SHELL_FISH] = "fish", NULL};
static const char *const TRIPLES[] = {HOST_TRIPLE, NULL};

const char *const *value_choices(Arena *arena, const char *name) {
    if (strcmp(name, "STAGE") == 0) return STAGES;
    if (strcmp(name, "FORMAT") == 0) return FORMATS;
    if (strcmp(name, "SHELL") == 0) return SHELLS;
    if (strcmp(name, "TRIPLE") == 0) return TRIPLES;
    bool is_code = strcmp(name, "CODE") == 0;
    if (!is_code && strcmp(name, "LANGUAGE") != 0) return NULL;
    size_t count = is_code ? (size_t)CODE_COUNT : (size_t)HOST_COUNT;
    const char **names = NEW_ARRAY(arena, const char *, count + 1);
    for (size_t i = 0; i < count; i++)
        names[i] = is_code ? code_info((Code)i)->name : HOSTS[i].name;
    return names;
}

typedef struct {
    Arena *arena;
    Arguments *arguments;
    char **next, **end;
} Parser;

// From here to `arguments_parse`, a function that returns text returns a complaint, or NULL.

static const char *shown(const Parser *parser, const char *word) {
    return path_printable(parser->arena, word);
}

static const char *with_suggestion(const Parser *parser, const char *complaint, const char *best) {
    return best ? arena_format(parser->arena, "%s; did you mean `%s`?", complaint, best)
                : complaint;
}

static bool applies(const OptionInfo *option, Command command) {
    return (option->commands >> command) & 1;
}

const OptionInfo *option_next(Command command, const OptionInfo *option) {
    for (option = option ? option + 1 : OPTIONS; option < OPTIONS + COUNT_OF(OPTIONS); option++)
        if (applies(option, command)) return option;
    return NULL;
}

// `taker` is the option or the command whose value this is.
static const char *read_choice(const Parser *parser, const char *taker, const char *value,
                               const char *const *choices, int *choice) {
    Speller speller = {.word = value};
    TextBuilder list = {.arena = parser->arena};
    for (int i = 0; choices[i]; i++) {
        if (strcmp(value, choices[i]) == 0) {
            *choice = i;
            return NULL;
        }
        speller_offer(&speller, choices[i]);
        text_add_format(&list, "%s%s", !i ? "" : choices[i + 1] ? ", " : " or ", choices[i]);
    }
    const char *complaint = arena_format(parser->arena, "`%s` takes %s, not `%s`", taker,
                                         list.bytes, shown(parser, value));
    return with_suggestion(parser, complaint, speller.best);
}

static const char *read_emit(const Parser *parser, const char *value) {
    int choice = 0;
    const char *complaint = read_choice(parser, OPTIONS[OPTION_EMIT].name, value, STAGES, &choice);
    parser->arguments->emit = (Emit)(EMIT_TOKENS + choice);
    return complaint;
}

static const char *read_host(const Parser *parser, const char *value) {
    const char *const *names = value_choices(parser->arena, "LANGUAGE");
    int choice = 0;
    const char *complaint = read_choice(parser, OPTIONS[OPTION_TO].name, value, names, &choice);
    parser->arguments->host = &HOSTS[choice];
    return complaint;
}

static const char *read_format(const Parser *parser, const char *value) {
    int choice = 0;
    const char *complaint =
        read_choice(parser, OPTIONS[OPTION_DIAGNOSTICS].name, value, FORMATS, &choice);
    parser->arguments->format = (DiagnosticFormat)choice;
    return complaint;
}

static const char *read_shell(const Parser *parser, const char *value) {
    int choice = 0;
    const char *complaint = read_choice(parser, "completions", value, SHELLS, &choice);
    parser->arguments->shell = (Shell)choice;
    return complaint;
}

static const char *read_jobs(const Parser *parser, const char *value) {
    unsigned long count = value[strspn(value, "0123456789")] ? 0 : strtoul(value, NULL, 10);
    if (!count)
        return arena_format(parser->arena, "`-j` takes a number of threads from 1 up, not `%s`",
                            shown(parser, value));
    parser->arguments->thread_count = count < MOST_THREADS ? (uint32_t)count : MOST_THREADS;
    return NULL;
}

static const char *apply_option(const Parser *parser, Option option, const char *value) {
    Arguments *arguments = parser->arguments;
    switch (option) {
    case OPTION_LIB: arguments->library = true; break;
    case OPTION_RELEASE: arguments->release = true; break;
    case OPTION_INTERPRET: arguments->interpret = true; break;
    case OPTION_CONSTANT_TIME: arguments->constant_time = true; break;
    case OPTION_CHECK: arguments->check = true; break;
    case OPTION_STDIO: break;
    case OPTION_JSON: arguments->json = true; break;
    case OPTION_FILTER: arguments->filter = value; break;
    case OPTION_FROM_C: arguments->c_header = value; break;
    case OPTION_TO: return read_host(parser, value);
    case OPTION_OUTPUT:
    case OPTION_OUTPUT_FOLDER: arguments->output = value; break;
    case OPTION_ASSEMBLY: arguments->assembly = value; break;
    case OPTION_TARGET: arguments->target = value; break;
    case OPTION_EMIT: return read_emit(parser, value);
    case OPTION_DIAGNOSTICS: return read_format(parser, value);
    case OPTION_JOBS: return read_jobs(parser, value);
    case OPTION_HELP: arguments->help = true; break;
    case OPTION_VERSION: arguments->version = true; break;
    }
    return NULL;
}

static const char *refuse_unknown_option(const Parser *parser, const char *name) {
    Command command = parser->arguments->command;
    Speller speller = {.word = name};
    for (size_t i = 0; i < COUNT_OF(OPTIONS); i++)
        if (applies(&OPTIONS[i], command)) speller_offer(&speller, OPTIONS[i].name);
    bool may_be_programs = command_runs_program(command) && !speller.best;
    const char *hint = may_be_programs ? "; the program's own arguments go after `--`" : "";
    if (command == COMMAND_BINDINGS && name[1] != '-') hint = "; clang's arguments go after `--`";
    const char *complaint =
        arena_format(parser->arena, "unknown option `%s`%s", shown(parser, name), hint);
    return with_suggestion(parser, complaint, speller.best);
}

static bool is_called(const OptionInfo *option, const char *name) {
    return name[1] == '-' ? strcmp(name, option->name) == 0 : name[1] == option->letter;
}

// `joined` is the value if it was in the option's own word, and otherwise NULL.
static const char *read_known_option(Parser *parser, Option option, const char *name,
                                     const char *joined) {
    const OptionInfo *info = &OPTIONS[option];
    Command command = parser->arguments->command;
    if (command == COMMAND_NONE && !applies(info, command))
        return arena_format(parser->arena, "`%s` must come after a command", name);
    if (!applies(info, command))
        return arena_format(parser->arena, "`%s` has no option `%s`", COMMANDS[command].name, name);
    if (!info->value)
        return joined ? arena_format(parser->arena, "`%s` takes no value", name)
                      : apply_option(parser, option, "");
    const char *value = joined;
    if (!value && parser->next < parser->end && **parser->next != '-') value = *parser->next++;
    if (!value || !*value)
        return arena_format(parser->arena, "`%s` needs a value: `%s %s`", name, name, info->value);
    return apply_option(parser, option, value);
}

static const char *read_option(Parser *parser, const char *word) {
    size_t length = word[1] == '-' ? strcspn(word, "=") : 2;
    const char *name = arena_string(parser->arena, word, length);
    const char *joined = word[length] ? word + length + (word[length] == '=') : NULL;
    // Two options may have one name, for different commands.
    const OptionInfo *known = NULL;
    for (const OptionInfo *option = OPTIONS; option < OPTIONS + COUNT_OF(OPTIONS); option++)
        if (is_called(option, name) && (!known || applies(option, parser->arguments->command)))
            known = option;
    if (known) return read_known_option(parser, (Option)(known - OPTIONS), name, joined);
    return refuse_unknown_option(parser, word[1] == '-' ? name : word);
}

static const char *read_command(const Parser *parser, const char *word) {
    Arguments *arguments = parser->arguments;
    if (strcmp(word, "help") == 0) return apply_option(parser, OPTION_HELP, "");
    if (strcmp(word, "version") == 0) return apply_option(parser, OPTION_VERSION, "");
    Speller speller = {.word = word};
    for (int command = COMMAND_NONE + 1; command < COMMAND_COUNT; command++) {
        if (strcmp(word, COMMANDS[command].name) == 0) {
            arguments->command = (Command)command;
            return NULL;
        }
        speller_offer(&speller, COMMANDS[command].name);
    }
    if (strcmp(word, "init") == 0) speller.best = "new";
    if (strcmp(word, "format") == 0) speller.best = "fmt";
    if (strcmp(word, "compile") == 0) speller.best = "build";
    if (path_has_extension(word, ".cursive"))
        speller.best = arena_format(parser->arena, "cursive run %s", shown(parser, word));
    const char *complaint =
        arena_format(parser->arena, "unknown command `%s`", shown(parser, word));
    return with_suggestion(parser, complaint, speller.best);
}

static const char *read_operand(const Parser *parser, const char *word) {
    Arguments *arguments = parser->arguments;
    if (arguments->command == COMMAND_NONE) return read_command(parser, word);
    if (!*word) return "an argument is empty";
    if (arguments->command == COMMAND_FMT) {
        VEC_PUSH(parser->arena, arguments->paths, word);
        return NULL;
    }
    const char *hint = arguments->command == COMMAND_TEST ? "; choose tests with `--filter`" : "";
    if (command_runs_program(arguments->command))
        hint = "; the program's own arguments go after `--`";
    if (arguments->operand || arguments->command == COMMAND_MANUAL ||
        arguments->command == COMMAND_LSP)
        return arena_format(parser->arena, "unexpected argument `%s`%s", shown(parser, word), hint);
    arguments->operand = word;
    return arguments->command == COMMAND_COMPLETIONS ? read_shell(parser, word) : NULL;
}

// After `--`, `run` and `bindings` pass everything on, and other commands take no more options.
static const char *read_rest(Parser *parser) {
    Command command = parser->arguments->command;
    if (command_runs_program(command) || command == COMMAND_BINDINGS) {
        parser->arguments->program_arguments = parser->next;
        parser->arguments->program_argument_count = (int)(parser->end - parser->next);
        parser->next = parser->end;
    }
    const char *complaint = NULL;
    while (!complaint && parser->next < parser->end)
        complaint = read_operand(parser, *parser->next++);
    return complaint;
}

static const char *check_wrapping(Arena *arena, const Arguments *arguments) {
    const Host *host = arguments->host;
    if (arguments->c_header) return "`--from-c` and `--to` cannot go together";
    if (arguments->program_argument_count) return "`--to` takes no arguments after `--`";
    const char *output = arguments->output;
    // TypeScript's name for a module that is CommonJS whatever its package is.
    if (!output || path_has_extension(output, host->extension) ||
        (host->addon_extension && path_has_extension(output, ".cts")))
        return NULL;
    return arena_format(arena, "with `--to %s`, `-o` names a file that ends in `%s`", host->name,
                        host->extension);
}

static const char *check_bindings(Arena *arena, const Arguments *arguments) {
    if (arguments->host) return check_wrapping(arena, arguments);
    if (!arguments->c_header) return "`bindings` needs `--from-c HEADER` or `--to LANGUAGE`";
    if (arguments->assembly) return "`--assembly` goes with `--to`, and not with `--from-c`";
    if (arguments->operand)
        return arena_format(arena, "unexpected argument `%s`; `--from-c` reads one header",
                            path_printable(arena, arguments->operand));
    return NULL;
}

static const char *check_whole(Arena *arena, const Arguments *arguments) {
    if (arguments->help || arguments->version) return NULL;
    if (arguments->command == COMMAND_NONE) return "a command is needed";
    const CommandInfo *command = &COMMANDS[arguments->command];
    if (command->required && !arguments->operand)
        return arena_format(arena, "`%s` needs %s", command->name, command->required);
    if (arguments->interpret && (arguments->release || arguments->emit != EMIT_NOTHING))
        return arena_format(arena, "`--interpret` generates no code, so it cannot go with `%s`",
                            arguments->release ? "--release" : "--emit");
    if (arguments->interpret && arguments->constant_time)
        return "`--constant-time` checks machine code, so it cannot go with `--interpret`";
    if (arguments->output && arguments->emit != EMIT_NOTHING)
        return "`--emit` prints to standard output, so use `> FILE` in place of `-o`";
    if (arguments->output && arguments->command != COMMAND_DOC && !*path_name(arguments->output))
        return "`-o` takes the name of a file, not of a folder";
    VEC_EACH(path, arguments->paths)
        if (arguments->paths.count > 1 && strcmp(*path, "-") == 0)
            return "`-` cannot go with another path";
    if (arguments->command == COMMAND_BINDINGS) return check_bindings(arena, arguments);
    return NULL;
}

const char *arguments_parse(Arena *arena, int count, char **words, Arguments *arguments) {
    *arguments = (Arguments){0};
    Parser parser = {arena, arguments, words, words + count};
    const char *complaint = NULL;
    while (!complaint && parser.next < parser.end) {
        const char *word = *parser.next++;
        if (strcmp(word, "--") == 0)
            complaint = read_rest(&parser);
        else if (word[0] == '-' && word[1])
            complaint = read_option(&parser, word);
        else
            complaint = read_operand(&parser, word);
    }
    return complaint ? complaint : check_whole(arena, arguments);
}

static void print_options(FILE *stream, Command command) {
    fputs("\nOptions:\n", stream);
    for (const OptionInfo *option = OPTIONS; option < OPTIONS + COUNT_OF(OPTIONS); option++) {
        if (!applies(option, command)) continue;
        char spelling[40];
        snprintf(spelling, sizeof spelling, "%s %s", option->name,
                 option->value ? option->value : "");
        if (option->letter)
            fprintf(stream, "  -%c, ", option->letter);
        else
            fputs("      ", stream);
        fprintf(stream, "%-22s%s\n", spelling, option->summary);
    }
}

void arguments_print_help(FILE *stream, Command command) {
    if (command != COMMAND_NONE) {
        const CommandInfo *info = &COMMANDS[command];
        fprintf(stream, "%s.\n\nUsage: cursive %s %s\n\n%s\n", info->summary, info->name,
                info->usage, info->details);
        print_options(stream, command);
        return;
    }
    fputs("The Cursive compiler.\n\nUsage: cursive COMMAND [OPTIONS]\n\nCommands:\n", stream);
    for (int i = COMMAND_NONE + 1; i < COMMAND_COUNT; i++)
        fprintf(stream, "  %-13s%s\n", COMMANDS[i].name, COMMANDS[i].summary);
    print_options(stream, command);
    fputs("\nTo begin:\n  cursive new hello\n  cursive run hello\n\n"
          "`cursive COMMAND --help` lists a command's options.\n",
          stream);
}

void arguments_complain(Command command, const char *complaint) {
    bool general = command == COMMAND_NONE;
    fprintf(stderr, "error: %s\nFor help, run `cursive %s%s--help`.\n", complaint,
            general ? "" : COMMANDS[command].name, general ? "" : " ");
}
