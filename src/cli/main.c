// The compiler's entry: parses the command line, runs the command, shows its diagnostics, and
// under `run` becomes the program, so that its status and signals are the program's own.
#include "base/fault.h"
#include "base/process.h"
#include "cli/commands.h"
#include "cli/emulation.h"
#include "driver/outputs.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static Status dispatch(Invocation *invocation) {
    const Arguments *arguments = &invocation->arguments;
    if (arguments->help) {
        arguments_print_help(stdout, arguments->command);
        return STATUS_SUCCESS;
    }
    if (arguments->version) {
        printf("cursive " CURSIVE_VERSION " (%s)\n", target_host()->triple);
        return STATUS_SUCCESS;
    }
    switch (arguments->command) {
    case COMMAND_NEW: return command_new(invocation);
    case COMMAND_CHECK:
    case COMMAND_BUILD:
    case COMMAND_RUN:
    case COMMAND_DEBUG:
    case COMMAND_TEST: return command_compile(invocation);
    case COMMAND_FMT: return command_fmt(invocation);
    case COMMAND_DOC: return command_doc(invocation);
    case COMMAND_LSP: return command_lsp(invocation);
    case COMMAND_CLEAN: return command_clean(invocation);
    case COMMAND_UPDATE: return command_update(invocation);
    case COMMAND_AUDIT: return command_audit(invocation);
    case COMMAND_BINDINGS: return command_bindings(invocation);
    case COMMAND_EXPLAIN: return command_explain(invocation);
    case COMMAND_COMPLETIONS: return command_completions(invocation);
    case COMMAND_MANUAL: return command_manual(invocation);
    case COMMAND_NONE:
    case COMMAND_COUNT: break;
    }
    UNREACHABLE();
}

static bool wants_colour(void) {
    const char *no_colour = getenv("NO_COLOR"), *terminal = getenv("TERM");
    return isatty(STDERR_FILENO) && !(no_colour && *no_colour) &&
           !(terminal && strcmp(terminal, "dumb") == 0);
}

// Shows the diagnostics that have been reported, and forgets them.
static void show_diagnostics(Invocation *invocation) {
    if (!invocation->diagnostics.list.count) return;
    diag_sort(&invocation->diagnostics);
    render_diagnostics(stderr, &invocation->diagnostics, &invocation->sources,
                       invocation->arguments.format, invocation->has_colour);
    invocation->diagnostics = (Diagnostics){.arena = invocation->arena};
}

static bool finish_output(Invocation *invocation) {
    int error = fflush(stdout) != 0 ? errno : 0;
    if (!ferror(stdout)) return true;
    diag_report(&invocation->diagnostics, E_OUT_0403, (Span){0},
                "cannot write to standard output%s%s", error ? ": " : "",
                error ? strerror(error) : "");
    return false;
}

// A person at a terminal is told where the executable is. So is anyone if it went to the cache,
// since its path there cannot be guessed.
static void announce_executable(const Invocation *invocation) {
    const Arguments *arguments = &invocation->arguments;
    bool is_cached = invocation->project.is_built_in_cache && !arguments->output;
    if (arguments->format != FORMAT_HUMAN || !(is_cached || isatty(STDERR_FILENO))) return;
    fprintf(stderr, "Built %s\n",
            outputs_shown(invocation->arena, &invocation->project, invocation->executable));
}

// Returns only if the program cannot be started.
static Status become_program(Invocation *invocation) {
    const Arguments *arguments = &invocation->arguments;
    Paths words = emulation_command(invocation);
    for (int i = 0; i < arguments->program_argument_count; i++)
        VEC_PUSH(invocation->arena, words, arguments->program_arguments[i]);
    VEC_PUSH(invocation->arena, words, NULL);
    execvp(words.items[0], (char *const *)words.items);
    const char *reason = strerror(errno);
    diag_report(&invocation->diagnostics, E_OUT_9002, (Span){0}, "cannot run `%s`: %s",
                outputs_shown(invocation->arena, &invocation->project, words.items[0]), reason);
    show_diagnostics(invocation);
    return STATUS_REFUSED;
}

// Returns a `Status`, or that of an interpreted program.
static int serve(Invocation *invocation, int count, char **words) {
    if (count <= 0) {
        arguments_print_help(stderr, COMMAND_NONE);
        return STATUS_USAGE;
    }
    const char *complaint =
        arguments_parse(invocation->arena, count, words, &invocation->arguments);
    if (complaint) {
        arguments_complain(invocation->arguments.command, complaint);
        return STATUS_USAGE;
    }
    if (invocation->arguments.timings) invocation->stopwatch = stopwatch_start(invocation->arena);
    Status status = dispatch(invocation);
    if (!finish_output(invocation)) status = STATUS_REFUSED;
    show_diagnostics(invocation);
    stopwatch_print(invocation->stopwatch, stderr);
    if (status == STATUS_SUCCESS && invocation->compilation &&
        invocation->arguments.command == COMMAND_TEST &&
        invocation->arguments.emit == EMIT_NOTHING) {
        status = command_run_tests(invocation);
        if (!finish_output(invocation)) status = STATUS_REFUSED;
        show_diagnostics(invocation);
        return status;
    }
    if (status == STATUS_SUCCESS && invocation->arguments.interpret && invocation->compilation)
        return compilation_interpret(invocation->compilation,
                                     invocation->arguments.program_arguments,
                                     (size_t)invocation->arguments.program_argument_count);
    if (status != STATUS_SUCCESS || !invocation->executable) return status;
    if (invocation->arguments.command == COMMAND_RUN) return become_program(invocation);
    if (invocation->arguments.command == COMMAND_DEBUG) {
        status = command_become_debugger(invocation);
        show_diagnostics(invocation);
        return status;
    }
    announce_executable(invocation);
    return status;
}

int main(int argc, char **argv) {
    fault_catch_crashes();
    process_survive_failed_writes();
    Arena arena = {0};
    Invocation invocation = {.arena = &arena,
                             .sources = {.arena = &arena},
                             .diagnostics = {.arena = &arena},
                             .has_colour = wants_colour()};
    int status = serve(&invocation, argc - 1, argv + 1);
    if (invocation.compilation) compilation_free(invocation.compilation);
    arena_free(&arena);
    return status;
}
