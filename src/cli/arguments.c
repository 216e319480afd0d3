// Options may stand before or after the operand, and a value may be a word of its own or joined
// to its option: `--emit mir`, `--emit=mir`, `-j 4`, `-j4`.
#include "cli/arguments.h"

#include "base/paths.h"
#include "base/text.h"
#include "cli/command_table.h"

#include <stdlib.h>
#include <string.h>

// More than any machine gains from, and each thread reserves a large stack.
enum { MOST_THREADS = 256 };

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

// `taker` is the option or the command whose value this is, and `kind` the value's name.
static const char *read_choice(const Parser *parser, const char *taker, const char *value,
                               const char *kind, int *choice) {
    const char *const *choices = value_choices(parser->arena, kind);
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
    const char *complaint = read_choice(parser, OPTIONS[OPTION_EMIT].name, value, "STAGE", &choice);
    parser->arguments->depfile = EMIT_TOKENS + choice > EMIT_PLAN;
    parser->arguments->emit =
        parser->arguments->depfile ? EMIT_NOTHING : (Emit)(EMIT_TOKENS + choice);
    return complaint;
}

static const char *read_host(const Parser *parser, const char *value) {
    int choice = 0;
    const char *complaint =
        read_choice(parser, OPTIONS[OPTION_TO].name, value, "LANGUAGE", &choice);
    parser->arguments->host = &HOSTS[choice];
    return complaint;
}

static const char *read_format(const Parser *parser, const char *value) {
    int choice = 0;
    const char *complaint =
        read_choice(parser, OPTIONS[OPTION_DIAGNOSTICS].name, value, "FORMAT", &choice);
    parser->arguments->format = (DiagnosticFormat)choice;
    return complaint;
}

static const char *read_cpu(const Parser *parser, const char *value) {
    int choice = 0;
    const char *complaint = read_choice(parser, OPTIONS[OPTION_CPU].name, value, "CPU", &choice);
    parser->arguments->cpu = (Cpu)choice;
    return complaint;
}

static const char *read_shell(const Parser *parser, const char *value) {
    int choice = 0;
    const char *complaint = read_choice(parser, "completions", value, "SHELL", &choice);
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
    if (option != OPTION_JOBS && option != OPTION_TIMINGS)
        text_add_format(&arguments->settings, "%s%c%s%c", OPTIONS[option].name, 0, value, 0);
    switch (option) {
    case OPTION_LIB: arguments->library = true; break;
    case OPTION_RELEASE: arguments->release = true; break;
    case OPTION_STATIC: arguments->is_static = true; break;
    case OPTION_CPU: return read_cpu(parser, value);
    case OPTION_INTERPRET: arguments->interpret = true; break;
    case OPTION_SANITIZE:
        arguments->detects_races = strcmp(value, "thread") == 0;
        return arguments->detects_races ? NULL : "`--sanitize` takes `thread`";
    case OPTION_CONSTANT_TIME: arguments->constant_time = true; break;
    case OPTION_CHECK: arguments->check = true; break;
    case OPTION_TIMINGS: arguments->timings = true; break;
    case OPTION_STDIO: break;
    case OPTION_JSON: arguments->json = true; break;
    case OPTION_FILTER: arguments->filter = value; break;
    case OPTION_FROM_C: arguments->c_header = value; break;
    case OPTION_TO: return read_host(parser, value);
    case OPTION_OUTPUT:
    case OPTION_OUTPUT_FOLDER: arguments->output = value; break;
    case OPTION_OUT_DIR: arguments->out_dir = value; break;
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
    for (size_t i = 0; i < OPTION_COUNT; i++)
        if (option_applies(&OPTIONS[i], command)) speller_offer(&speller, OPTIONS[i].name);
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
    if (command == COMMAND_NONE && !option_applies(info, command))
        return arena_format(parser->arena, "`%s` must come after a command", name);
    if (!option_applies(info, command))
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
    for (const OptionInfo *option = OPTIONS; option < OPTIONS + OPTION_COUNT; option++)
        if (is_called(option, name) &&
            (!known || option_applies(option, parser->arguments->command)))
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
    if (arguments->depfile && arguments->command != COMMAND_BUILD)
        return "`--emit=depfile` describes what is built, so it goes only with `build`";
    if (arguments->emit == EMIT_PLAN && arguments->command != COMMAND_BUILD)
        return "`--emit=plan` describes what is built, so it goes only with `build`";
    if (arguments->interpret && arguments->cpu == CPU_NATIVE)
        return "`--interpret` generates no code, so it cannot go with `--cpu=native`";
    if (arguments->interpret && arguments->constant_time)
        return "`--constant-time` checks machine code, so it cannot go with `--interpret`";
    if (arguments->detects_races &&
        (arguments->interpret || arguments->constant_time || arguments->is_static))
        return "`--sanitize` cannot go with `--interpret`, `--constant-time` or `--static`";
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
    *arguments = (Arguments){.settings.arena = arena};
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
    for (const OptionInfo *option = OPTIONS; option < OPTIONS + OPTION_COUNT; option++) {
        if (!option_applies(option, command)) continue;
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
