// `cursive completions`: prints a script for bash, zsh or fish, made from the tables of commands
// and options. What is offered for a value goes by its name there, such as PATH or STAGE.
#include "base/fault.h"
#include "base/text.h"
#include "cli/command_table.h"
#include "cli/commands.h"

#include <string.h>

typedef enum { OFFER_NOTHING, OFFER_WORDS, OFFER_FILES, OFFER_FOLDERS, OFFER_SOURCES } OfferKind;

typedef struct {
    OfferKind kind;
    const char *words; // With a space between each and the next.
} Offer;

static Offer offer_for_value(Arena *arena, const char *name) {
    if (strcmp(name, "PATH") == 0) return (Offer){OFFER_SOURCES, NULL};
    if (strcmp(name, "DIR") == 0) return (Offer){OFFER_FOLDERS, NULL};
    if (strcmp(name, "DIR") == 0) return (Offer){OFFER_FOLDERS, NULL};
    if (strcmp(name, "FILE") == 0 || strcmp(name, "HEADER") == 0) return (Offer){OFFER_FILES, NULL};
    const char *const *choices = value_choices(arena, name);
    if (!choices) return (Offer){OFFER_NOTHING, NULL};
    TextBuilder words = {.arena = arena};
    for (int i = 0; choices[i]; i++) text_add_format(&words, "%s%s", i ? " " : "", choices[i]);
    return (Offer){OFFER_WORDS, text_finish(&words)};
}

static const char *operand_name(Command command) {
    static const char *const NAMES[] = {"PATH", "CODE", "SHELL", "NAME"};
    for (size_t i = 0; i < COUNT_OF(NAMES); i++)
        if (strstr(COMMANDS[command].usage, NAMES[i])) return NAMES[i];
    return "";
}

static const char *command_names(Arena *arena) {
    TextBuilder names = {.arena = arena};
    for (Command command = COMMAND_NONE + 1; command < COMMAND_COUNT; command++)
        text_add_format(&names, "%s%s", names.length ? " " : "", COMMANDS[command].name);
    return text_finish(&names);
}

// For between single quotes, in any of the shells. A backslash goes before each of `special`.
static const char *escaped(Arena *arena, const char *text, const char *special) {
    TextBuilder out = {.arena = arena};
    for (; *text; text++) {
        if (*text == '\'')
            text_add(&out, "'\\''");
        else
            text_add_format(&out, "%s%c", strchr(special, *text) ? "\\" : "", *text);
    }
    return text_finish(&out);
}

// It needs nothing from the package bash-completion. Bash makes three words of `--emit=mir`.
static const char BASH_START[] =
    "# Completions of cursive for bash, made by `cursive completions bash`.\n"
    "_cursive_offer() {\n"
    "    [[ $1 == -W ]] || compopt -o filenames 2>/dev/null\n"
    "    mapfile -t -O \"${#COMPREPLY[@]}\" COMPREPLY < <(compgen \"$@\" -- \"$word\")\n"
    "}\n\n"
    "_cursive() {\n"
    "    local word=$2 before=$3 command='' earlier\n"
    "    COMPREPLY=()\n"
    "    [[ $before == = ]] && before=${COMP_WORDS[COMP_CWORD - 2]}\n"
    "    for earlier in \"${COMP_WORDS[@]:1:COMP_CWORD-1}\"; do\n"
    "        if [[ $earlier == -- ]]; then\n"
    "            _cursive_offer -f\n"
    "            return\n"
    "        fi\n"
    "        [[ $command || $earlier == -* || $earlier == help ]] || command=$earlier\n"
    "    done\n"
    "    case $command in\n";

static const char *bash_action(Arena *arena, Offer offer) {
    switch (offer.kind) {
    case OFFER_NOTHING: return ":";
    case OFFER_WORDS: return arena_format(arena, "_cursive_offer -W '%s'", offer.words);
    case OFFER_FILES: return "_cursive_offer -f";
    case OFFER_FOLDERS: return "_cursive_offer -d";
    case OFFER_SOURCES: return "_cursive_offer -d; _cursive_offer -f -X '!*.cursive'";
    }
    UNREACHABLE();
}

static void print_bash_case(Arena *arena, Command command, const char *pattern, Offer operand) {
    printf("    %s)\n        case $before,$word in\n", pattern);
    TextBuilder names = {.arena = arena};
    for (const OptionInfo *option = NULL; (option = option_next(command, option));) {
        text_add_format(&names, "%s%s", names.length ? " " : "", option->name);
        if (!option->value) continue;
        const char *letter = option->letter ? arena_format(arena, "-%c,* | ", option->letter) : "";
        printf("        %s%s,*) %s ;;\n", letter, option->name,
               bash_action(arena, offer_for_value(arena, option->value)));
    }
    printf("        *,-*) _cursive_offer -W '%s' ;;\n", text_finish(&names));
    printf("        *) %s ;;\n        esac\n        ;;\n", bash_action(arena, operand));
}

static void print_bash(Arena *arena) {
    fputs(BASH_START, stdout);
    print_bash_case(arena, COMMAND_NONE, "''", (Offer){OFFER_WORDS, command_names(arena)});
    for (Command command = COMMAND_NONE + 1; command < COMMAND_COUNT; command++) {
        Offer operand = offer_for_value(arena, operand_name(command));
        print_bash_case(arena, command, COMMANDS[command].name, operand);
    }
    puts("    esac\n}\n\ncomplete -F _cursive cursive");
}

static const char *zsh_action(Arena *arena, const char *name) {
    Offer offer = offer_for_value(arena, name);
    switch (offer.kind) {
    case OFFER_NOTHING: return " ";
    case OFFER_WORDS: return arena_format(arena, "(%s)", offer.words);
    case OFFER_FILES: return "_files";
    case OFFER_FOLDERS: return "_files -/";
    case OFFER_SOURCES: return "_files -g \"*.cursive(-.)\"";
    }
    UNREACHABLE();
}

static void print_zsh_options(Arena *arena, Command command, const char *indent) {
    for (const OptionInfo *option = NULL; (option = option_next(command, option));) {
        const char *summary = escaped(arena, option->summary, "[]:\\"), *value = option->value;
        const char *action =
            value ? arena_format(arena, ":%s:%s", value, zsh_action(arena, value)) : "";
        printf(" \\\n%s'%s%s[%s]%s'", indent, option->name, value ? "=" : "", summary, action);
        if (option->letter)
            printf(" \\\n%s'-%c%s[%s]%s'", indent, option->letter, value ? "+" : "", summary,
                   action);
    }
}

static void print_zsh_case(Arena *arena, Command command) {
    static const char INDENT[] = "            ";
    const CommandInfo *info = &COMMANDS[command];
    printf("    %s)\n        _arguments -S", info->name);
    print_zsh_options(arena, command, INDENT);
    const char *operand = operand_name(command);
    if (*operand)
        printf(" \\\n%s'%s:%s:%s'", INDENT, strstr(info->usage, "...") ? "*" : "", operand,
               zsh_action(arena, operand));
    puts("\n        ;;");
}

static void print_zsh(Arena *arena) {
    puts("#compdef cursive\n"
         "# Completions of cursive for zsh, made by `cursive completions zsh`.\n"
         "_cursive() {\n"
         "    local curcontext=$curcontext state state_descr line\n"
         "    local -A opt_args\n"
         "    local -a subcommands=(");
    for (Command command = COMMAND_NONE + 1; command < COMMAND_COUNT; command++) {
        const CommandInfo *info = &COMMANDS[command];
        printf("        '%s:%s'\n", info->name, escaped(arena, info->summary, ""));
    }
    fputs("    )\n"
          "    if (( ${words[(i)--]} < CURRENT )); then\n"
          "        _files\n"
          "        return\n"
          "    fi\n"
          "    _arguments -C",
          stdout);
    print_zsh_options(arena, COMMAND_NONE, "        ");
    puts(" \\\n        ':COMMAND:->command' '*::ARGUMENT:->argument' && return\n"
         "    if [[ $state == command || $words[1] == help ]]; then\n"
         "        _describe command subcommands\n"
         "        return\n"
         "    fi\n"
         "    case $words[1] in");
    for (Command command = COMMAND_NONE + 1; command < COMMAND_COUNT; command++)
        print_zsh_case(arena, command);
    puts("    esac\n}\n\n"
         "# It is either loaded from $fpath, to complete at once, or read by `source`.\n"
         "if [[ $funcstack[1] == _cursive ]]; then\n"
         "    _cursive \"$@\"\n"
         "else\n"
         "    compdef _cursive cursive\n"
         "fi");
}

static const char FISH_START[] =
    "# Completions of cursive for fish, made by `cursive completions fish`.\n"
    "function __cursive_in -a wanted\n"
    "    set -l words (commandline -opc)[2..]\n"
    "    contains -- -- $words; and return 1\n"
    "    set words (string match -rv -- '^(-.*|help)$' $words)\n"
    "    test \"$words[1]\" = \"$wanted\"\n"
    "end\n\n"
    "function __cursive_sources\n"
    "    set -l word (commandline -ct)\n"
    "    complete -C \"__cursive_no_command $word\" | string match -r '^.*(?:/|\\.cursive)$'\n"
    "end\n\n"
    "complete -c cursive -n 'not contains -- -- (commandline -opc)' -f\n";

static const char *fish_action(Arena *arena, Offer offer) {
    switch (offer.kind) {
    case OFFER_NOTHING: return "-f";
    case OFFER_WORDS: return arena_format(arena, "-f -a '%s'", offer.words);
    case OFFER_FILES: return "-F";
    case OFFER_FOLDERS: return "-f -a '(__fish_complete_directories)'";
    case OFFER_SOURCES: return "-f -a '(__cursive_sources)'";
    }
    UNREACHABLE();
}

static void print_fish_options(Arena *arena, Command command, const char *start) {
    for (const OptionInfo *option = NULL; (option = option_next(command, option));) {
        printf("%s -l %s", start, option->name + strlen("--"));
        if (option->letter) printf(" -s %c", option->letter);
        if (option->value)
            printf(" -r %s", fish_action(arena, offer_for_value(arena, option->value)));
        printf(" -d '%s'\n", escaped(arena, option->summary, "\\"));
    }
}

static void print_fish(Arena *arena) {
    static const char AT_TOP[] = "complete -c cursive -n __cursive_in";
    fputs(FISH_START, stdout);
    print_fish_options(arena, COMMAND_NONE, AT_TOP);
    for (Command command = COMMAND_NONE + 1; command < COMMAND_COUNT; command++) {
        const CommandInfo *info = &COMMANDS[command];
        printf("\n%s -a %s -d '%s'\n", AT_TOP, info->name, escaped(arena, info->summary, "\\"));
        const char *start =
            arena_format(arena, "complete -c cursive -n '__cursive_in %s'", info->name);
        printf("%s %s\n", start, fish_action(arena, offer_for_value(arena, operand_name(command))));
        print_fish_options(arena, command, start);
    }
}

Status command_completions(Invocation *invocation) {
    switch (invocation->arguments.shell) {
    case SHELL_BASH: print_bash(invocation->arena); break;
    case SHELL_ZSH: print_zsh(invocation->arena); break;
    case SHELL_FISH: print_fish(invocation->arena); break;
    }
    return STATUS_SUCCESS;
}
