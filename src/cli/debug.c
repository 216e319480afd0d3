// `debug`: becomes gdb, with the built program, the printers for its values, and a breakpoint where
// a panic begins.
#include "base/text.h"
#include "cli/commands.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

Status command_become_debugger(Invocation *invocation) {
    Arena *arena = invocation->arena;
    const Arguments *arguments = &invocation->arguments;
    // The program names the script itself, and gdb loads it only if it is told to trust it.
    const char *trust = arena_format(arena, "add-auto-load-safe-path %s",
                                     compilation_debugger_script(invocation->compilation, arena));
    const char *fixed[] = {"gdb",    "-quiet",
                           "-iex",   trust,
                           "-d",     invocation->project.root,
                           "-ex",    "set print frame-arguments all",
                           "-ex",    "with breakpoint pending off -- break cursive_panic",
                           "--args", invocation->executable};
    const char **words =
        NEW_ARRAY(arena, const char *, COUNT_OF(fixed) + arguments->program_argument_count + 1);
    memcpy((void *)words, (const void *)fixed, sizeof fixed);
    for (int i = 0; i < arguments->program_argument_count; i++)
        words[COUNT_OF(fixed) + i] = arguments->program_arguments[i];
    execvp(words[0], (char *const *)words);
    diag_help(diag_report(&invocation->diagnostics, E_OUT_9002, (Span){0}, "cannot run `gdb`: %s",
                          strerror(errno)),
              "install it, as with `apt-get install gdb`");
    return STATUS_REFUSED;
}
