// Says why linking failed, in the program's own terms where the linker's words allow.
#include "driver/link_windows.h"

#include "base/paths.h"
#include "sema/foreign.h"

#include <errno.h>
#include <string.h>
#include <sys/wait.h>

const char REINSTALL_HELP[] =
    "`bin/cursive` needs the `lib/cursive` that was built with it; run `make` or install again";
enum { MOST_LINES_SHOWN = 12 };

static void report_missing_tool(const Linking *linking, const char *tool) {
    const Target *target = linking->program->target;
    diag_help(diag_report(linking->diagnostics, E_OUT_9006, (Span){0},
                          "cannot link for `%s`: %s is not installed", target->name, tool),
              "on Debian: `apt-get install %s`", target->linker_packages);
}

static void report_not_started(const Linking *linking, const char *tool, int error) {
    Diagnostics *diagnostics = linking->diagnostics;
    if (error != ENOENT) {
        diag_report(diagnostics, E_OUT_0404, (Span){0}, "cannot start the linker `%s`: %s", tool,
                    strerror(error));
        return;
    }
    if (!target_is_host(linking->program->target)) {
        report_missing_tool(linking, arena_format(linking->arena, "`%s`", tool));
        return;
    }
    diag_help(diag_report(diagnostics, E_OUT_0405, (Span){0},
                          "cannot link: there is no `%s` in any folder of PATH", tool),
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

// Whether a line has `complaint`, and after it `word` as a whole word.
static bool complains_of(Paths lines, const char *complaint, const char *word) {
    VEC_EACH(line, lines) {
        for (const char *at = strstr(*line, complaint); at && (at = strstr(at + 1, word));)
            if (strchr(" `'", at[-1]) && strchr(":' ", at[strlen(word)])) return true;
    }
    return false;
}

// GNU ld and gold say "undefined reference to", and lld and mold say "undefined symbol".
static bool lacks_runtime_symbol(Paths lines) {
    VEC_EACH(line, lines) {
        const char *complaint = strstr(*line, "undefined ");
        if (complaint && strstr(complaint, "cursive_rt_")) return true;
    }
    return false;
}

static bool lacks_c_library(const char *output) {
    return strstr(output, "cannot find crti.o");
}

static void report_missing_archive(const Linking *linking, const Assembly *assembly,
                                   const ManifestString *library) {
    diag_help(diag_report(linking->diagnostics, E_OUT_9012, library->span,
                          "cannot use `--static`: `%s` needs the C library `%s`, and there is no "
                          "`lib%s.a`",
                          assembly->name, library->text, library->text),
              "install the archive (on Debian, perhaps from `lib%s-dev`), give its folder in "
              "`link_paths`, or leave out `--static`",
              library->text);
}

static bool report_missing_libraries(const Linking *linking, Paths lines) {
    uint32_t errors = linking->diagnostics->error_count;
    VEC_EACH(package, linking->program->packages) {
        const Assembly *assembly = (*package)->assembly;
        VEC_EACH(library, assembly->link) {
            if (!complains_of(lines, " find ", arena_format(linking->arena, "-l%s", library->text)))
                continue;
            if (linking->is_static) {
                report_missing_archive(linking, assembly, library);
                continue;
            }
            diag_help(diag_report(linking->diagnostics, E_OUT_9010, library->span,
                                  "`%s` needs the C library `%s`, which was not found",
                                  assembly->name, library->text),
                      "install its development package (on Debian, perhaps `lib%s-dev`), or give "
                      "its folder in `link_paths`",
                      library->text);
        }
    }
    return linking->diagnostics->error_count > errors;
}

static bool report_missing_symbols(const Linking *linking, Paths lines) {
    const Program *program = linking->program;
    uint32_t errors = linking->diagnostics->error_count;
    VEC_EACH(module, program->modules) {
        VEC_EACH(item, (*module)->parts) {
            const Decl *decl = *item;
            if (decl->kind != DECL_PROCEDURE || !decl_is_foreign(decl) ||
                !complains_of(lines, "undefined ", decl_symbol(program, decl)))
                continue;
            Diagnostic *report =
                diag_report(linking->diagnostics, E_OUT_9011, decl->span,
                            "`%s` needs `%s`, which no linked library defines",
                            decl->file->package->assembly->name, decl_symbol(program, decl));
            if (target_is_windows(program->target) && !program_start(program))
                diag_note(report, "a DLL cannot leave a symbol for its host to define; the host "
                                  "can pass a pointer to it");
            diag_help(report,
                      "name its library in the manifest's `[assembly]`: `link = [\"name\"]`%s",
                      target_is_windows(program->target) ? mingw_advice(linking) : "");
        }
    }
    return linking->diagnostics->error_count > errors;
}

void report_tool_failure(const Linking *linking, const char *tool, int error,
                         ProcessResult result) {
    Diagnostics *diagnostics = linking->diagnostics;
    if (error) {
        report_not_started(linking, tool, error);
        return;
    }
    if (!target_is_host(linking->program->target) && lacks_c_library(result.output.bytes)) {
        report_missing_tool(linking, "its C library");
        return;
    }
    Paths lines = split_lines(diagnostics->arena, result.output.bytes);
    if (report_missing_libraries(linking, lines) || report_missing_symbols(linking, lines)) return;
    Diagnostic *report;
    if (lacks_runtime_symbol(lines)) {
        report = diag_report(diagnostics, E_OUT_0408, (Span){0},
                             "the runtime library lacks a symbol that the program needs");
        diag_help(report, "%s", REINSTALL_HELP);
    } else if (WIFSIGNALED(result.status)) {
        report = diag_report(diagnostics, E_OUT_0404, (Span){0}, "the linker `%s` was stopped: %s",
                             tool, strsignal(WTERMSIG(result.status)));
    } else {
        report =
            diag_report(diagnostics, E_OUT_0404, (Span){0}, "the linker `%s` failed with status %d",
                        tool, WEXITSTATUS(result.status));
        if (strstr(result.output.bytes, "crt1.o"))
            diag_help(report, "install the C library's files; on Debian, `apt install libc6-dev`");
        if (strstr(result.output.bytes, "-fPIC"))
            diag_help(report, "build the C library with `-fPIC`, or as a shared library");
    }
    for (uint32_t i = 0; i < lines.count && i < MOST_LINES_SHOWN; i++)
        diag_note(report, "%s", lines.items[i]);
    if (lines.count > MOST_LINES_SHOWN)
        diag_note(report, "and %u more lines", lines.count - MOST_LINES_SHOWN);
}
