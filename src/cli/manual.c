// `cursive manual`: prints the manual page in the macros of man(7). Its commands and options are
// those of the help, from the same tables.
#include "cli/command_table.h"
#include "cli/commands.h"

#include <ctype.h>
#include <string.h>

// The day of the version's release. The day of the build would make two builds differ.
#define MANUAL_DATE "2026-12-24"

typedef struct {
    const char *term, *meaning;
} Entry;

static const char DESCRIPTION[] =
    "Cursive is a memory-safe systems language. `cursive` checks, builds, runs and tests its "
    "programs, and makes native executables and C libraries through LLVM.\n\n"
    "Options may stand before or after a command's operand. A value follows its option after a "
    "space or `=`. Diagnostics go to standard error, each with a code for `cursive explain`.";

static const Entry STATUSES[] = {
    {"0", "Success."},
    {"1", "The program or project was refused, an output could not be written, or a test failed."},
    {"2", "Wrong usage."},
    {"70", "A fault in the compiler."},
    {"86, 87", "Under `--interpret`: undefined behaviour, and a leak."},
};

static const Entry VARIABLES[] = {
    {"NO_COLOR", "Turns colour off, unless it is empty."},
    {"TERM", "`dumb` turns colour and progress off."},
    {"XDG_CACHE_HOME", "Where single files are built and fetched packages are kept. The default "
                       "is `~/.cache`."},
    {"CURSIVE_CACHE_LIMIT", "The most that a cache keeps, such as `2G`. The default is `256M`."},
    {"CURSIVE_DEBUG_STD", "If set, a debug build has lines and variables for `std` too."},
    {"CURSIVE_SHOW_MISSES", "If set, a debug build says where LLVM's fast selector gives up."},
    {"CURSIVE_LIBCLANG", "The libclang that `bindings --from-c` loads, if not the system's."},
    {"PATH", "Must have `cc`, which links, `git` to fetch a package, and `gdb` for `debug`."},
};

static const Entry FILES[] = {
    {"Cursive.toml", "A project's manifest: its assemblies, language version and dependencies."},
    {"Cursive.lock", "The commit and the hash to which each git dependency is pinned."},
    {"build/", "A project's outputs, unless `out_dir` or `--out-dir` moves them."},
    {"../lib/cursive/", "The runtime and the standard library, from the compiler's own folder."},
};

static const Entry EXAMPLES[] = {
    {"cursive new hello && cursive run hello", "Create a project, and run it."},
    {"cursive run --release -- input.txt", "Optimise the nearest project, and run it on a file."},
    {"cursive build tool.cursive -o tool", "Make an executable of a single file."},
    {"cursive explain E-MEM-3001", "Show the rule behind an error, and how to mend it."},
};

// A hyphen, a quote or a tilde would otherwise be typeset, and could not be copied to a shell.
static void print_character(char character) {
    switch (character) {
    case '-': fputs("\\-", stdout); break;
    case '\\': fputs("\\e", stdout); break;
    case '\'': fputs("\\(aq", stdout); break;
    case '~': fputs("\\(ti", stdout); break;
    default: putchar(character);
    }
}

// What is between backquotes becomes bold, and a blank line starts a paragraph.
static void print_prose(const char *text) {
    bool is_bold = false;
    for (const char *next = text; *next; next++) {
        if (*next == '.' && (next == text || next[-1] == '\n')) fputs("\\&", stdout);
        if (*next == '`') {
            is_bold = !is_bold;
            fputs(is_bold ? "\\fB" : "\\fR", stdout);
        } else if (next[0] == '\n' && next[1] == '\n') {
            fputs("\n.PP", stdout);
        } else {
            print_character(*next);
        }
    }
    putchar('\n');
}

// What is typed as it stands is bold, and a word in capitals, which stands for a value, is italic.
static void print_usage(const char *text) {
    while (*text) {
        size_t length = strcspn(text, "[]. \n");
        if (*text == '\n') {
            fputs("\n.br\n", stdout);
            text += strspn(text, " \n");
        } else if (!length) {
            putchar(*text++);
        } else {
            fputs(isupper((unsigned char)*text) ? "\\fI" : "\\fB", stdout);
            while (length--) print_character(*text++);
            fputs("\\fR", stdout);
        }
    }
    putchar('\n');
}

static void print_option(Arena *arena, const OptionInfo *option) {
    puts(".TP");
    if (option->letter) printf("\\fB\\-%c\\fR, ", option->letter);
    print_usage(option->value ? arena_format(arena, "%s %s", option->name, option->value)
                              : option->name);
    print_prose(arena_format(arena, "%s.", option->summary));
}

// `--help` is described once, and not under each command.
static void print_command(Arena *arena, Command command) {
    const CommandInfo *info = &COMMANDS[command];
    printf(".SS %s\n", info->name);
    print_usage(
        arena_format(arena, "cursive %s%s%s", info->name, *info->usage ? " " : "", info->usage));
    puts(".PP");
    print_prose(arena_format(arena, "%s.\n%s", info->summary, info->details));
    for (const OptionInfo *option = NULL; (option = option_next(command, option));)
        if (!(option->commands & 1 << COMMAND_NONE)) print_option(arena, option);
}

static void print_section(Arena *arena, const char *title, const Entry *entries, size_t count) {
    printf(".SH %s\n", title);
    for (size_t i = 0; i < count; i++) {
        puts(".TP");
        print_prose(arena_format(arena, "`%s`", entries[i].term));
        print_prose(entries[i].meaning);
    }
}

Status command_manual(Invocation *invocation) {
    Arena *arena = invocation->arena;
    puts(".TH CURSIVE 1 " MANUAL_DATE " \"cursive " CURSIVE_VERSION "\" \"User Commands\"\n"
         ".nh\n.ad l\n.SH NAME\ncursive \\- the compiler and tools of the Cursive language\n"
         ".SH SYNOPSIS");
    print_usage("cursive COMMAND [OPTIONS]");
    puts(".SH DESCRIPTION");
    print_prose(DESCRIPTION);
    puts(".SH OPTIONS");
    for (const OptionInfo *option = NULL; (option = option_next(COMMAND_NONE, option));)
        print_option(arena, option);
    puts(".SH COMMANDS");
    for (Command command = COMMAND_NONE + 1; command < COMMAND_COUNT; command++)
        print_command(arena, command);
    print_section(arena, "EXIT STATUS", STATUSES, COUNT_OF(STATUSES));
    puts(".PP");
    print_prose("Once `run` has built the program, the status is the program's own.");
    print_section(arena, "ENVIRONMENT", VARIABLES, COUNT_OF(VARIABLES));
    print_section(arena, "FILES", FILES, COUNT_OF(FILES));
    print_section(arena, "EXAMPLES", EXAMPLES, COUNT_OF(EXAMPLES));
    puts(".SH SEE ALSO\n.BR cc (1),\n.BR gdb (1),\n.BR git (1)");
    return STATUS_SUCCESS;
}
