// The system's `cc` does the linking, because only it knows where the C library's start-up files
// are. Its default linker is kept: on small programs gold saves 7 ms of 48, and lld adds 28.
#include "driver/link.h"

#include "base/files.h"
#include "base/paths.h"
#include "base/process.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

static const char RUNTIME_NAME[] = "libcursive_rt.a";
static const char RUNTIME_PREFIX[] = "cursive_rt_";
static const char REINSTALL_HELP[] =
    "`bin/cursive` needs the `lib/cursive` that was built with it; run `make` or install again";
enum { MOST_LINES_SHOWN = 12 };

bool link_check_target(Diagnostics *diagnostics, const char *triple) {
    static const char *const SPELLINGS[] = {HOST_TRIPLE, HOST_ARCHITECTURE "-pc-linux-gnu",
                                            HOST_ARCHITECTURE "-linux-gnu"};
    for (size_t i = 0; i < COUNT_OF(SPELLINGS); i++)
        if (strcmp(triple, SPELLINGS[i]) == 0) return true;
    diag_help(diag_report(diagnostics, E_OUT_9001, (Span){0}, "the target `%s` is not supported",
                          path_printable(diagnostics->arena, triple)),
              "the only target is this machine, `" HOST_TRIPLE "`");
    return false;
}

static bool check_runtime(Diagnostics *diagnostics, const char *runtime) {
    int error = file_is_folder(runtime) ? EISDIR : 0;
    if (access(runtime, R_OK) != 0) error = errno;
    if (!error) return true;
    diag_help(diag_report(diagnostics, E_OUT_0407, (Span){0},
                          "cannot read the runtime library `%s`: %s",
                          path_printable(diagnostics->arena, runtime), file_error_text(error)),
              "%s", REINSTALL_HELP);
    return false;
}

static void report_not_started(Diagnostics *diagnostics, int error) {
    if (error != ENOENT) {
        diag_report(diagnostics, E_OUT_0404, (Span){0}, "cannot start the linker `cc`: %s",
                    strerror(error));
        return;
    }
    diag_help(diag_report(diagnostics, E_OUT_0405, (Span){0},
                          "cannot link: there is no `cc` in any folder of PATH"),
              "install a C toolchain; on Debian, `apt install gcc libc6-dev`");
}

static Paths split_lines(Arena *arena, const char *text) {
    Paths lines = {0};
    for (const char *next = text; *next; next += *next == '\n') {
        size_t length = strcspn(next, "\n");
        if (length)
            VEC_PUSH(arena, lines, path_printable(arena, arena_string(arena, next, length)));
        next += length;
    }
    return lines;
}

// GNU ld and gold say "undefined reference to", and lld and mold say "undefined symbol".
static bool lacks_runtime_symbol(Paths lines) {
    VEC_EACH(line, lines) {
        const char *complaint = strstr(*line, "undefined ");
        if (complaint && strstr(complaint, RUNTIME_PREFIX)) return true;
    }
    return false;
}

static void report_failure(Diagnostics *diagnostics, ProcessResult result) {
    Paths lines = split_lines(diagnostics->arena, result.output.bytes);
    Diagnostic *report;
    if (lacks_runtime_symbol(lines)) {
        report = diag_report(diagnostics, E_OUT_0408, (Span){0},
                             "the runtime library lacks a symbol that the program needs");
        diag_help(report, "%s", REINSTALL_HELP);
    } else if (WIFSIGNALED(result.status)) {
        report = diag_report(diagnostics, E_OUT_0404, (Span){0}, "the linker `cc` was stopped: %s",
                             strsignal(WTERMSIG(result.status)));
    } else {
        report = diag_report(diagnostics, E_OUT_0404, (Span){0},
                             "the linker `cc` failed with status %d", WEXITSTATUS(result.status));
        if (strstr(result.output.bytes, "crt1.o"))
            diag_help(report, "install the C library's files; on Debian, `apt install libc6-dev`");
    }
    for (uint32_t i = 0; i < lines.count && i < MOST_LINES_SHOWN; i++)
        diag_note(report, "%s", lines.items[i]);
    if (lines.count > MOST_LINES_SHOWN)
        diag_note(report, "and %u more lines", lines.count - MOST_LINES_SHOWN);
}

static bool run_linker(Arena *arena, Diagnostics *diagnostics, Paths objects, const char *runtime,
                       const char *output) {
    Paths arguments = {0};
    VEC_PUSH(arena, arguments, "cc");
    VEC_EACH(object, objects) VEC_PUSH(arena, arguments, *object);
    const char *rest[] = {runtime, "-lm", "-Wl,--gc-sections,--as-needed", "-o", output, NULL};
    for (size_t i = 0; i < COUNT_OF(rest); i++) VEC_PUSH(arena, arguments, rest[i]);

    ProcessResult result = {.output = {"", 0}};
    int error = process_run(arena, arguments.items, &result);
    if (error)
        report_not_started(diagnostics, error);
    else if (result.status != 0)
        report_failure(diagnostics, result);
    return !error && result.status == 0;
}

static bool report_unwritten(Diagnostics *diagnostics, const char *executable, const char *reason) {
    diag_report(diagnostics, E_OUT_0404, (Span){0}, "cannot write the executable `%s`: %s",
                path_printable(diagnostics->arena, executable), reason);
    return false;
}

static bool put_in_place(Diagnostics *diagnostics, const char *temporary, const char *executable) {
    struct stat status;
    if (stat(temporary, &status) != 0 || status.st_size == 0)
        return report_unwritten(diagnostics, executable, "the linker `cc` produced nothing");
    return rename(temporary, executable) == 0 ||
           report_unwritten(diagnostics, executable, file_error_text(errno));
}

bool link_executable(Arena *arena, Diagnostics *diagnostics, const char *library_folder,
                     Paths objects, const char *executable) {
    const char *runtime = path_join(arena, library_folder, RUNTIME_NAME);
    if (!check_runtime(diagnostics, runtime)) return false;
    const char *temporary = "";
    int error = file_create_temporary(arena, executable, &temporary);
    if (error) return report_unwritten(diagnostics, executable, file_error_text(error));
    bool linked = run_linker(arena, diagnostics, objects, runtime, temporary) &&
                  put_in_place(diagnostics, temporary, executable);
    if (!linked) unlink(temporary);
    return linked;
}
