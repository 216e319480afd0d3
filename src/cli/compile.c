// `check`, `build`, `run`, `test` and `clean`: the commands that work on a project.
// The first four are one pipeline that stops at different points.
#include "base/paths.h"
#include "base/process.h"
#include "base/threads.h"
#include "cli/commands.h"
#include "cli/emulation.h"
#include "cli/incremental.h"
#include "driver/outputs.h"
#include "tools/build_plan.h"

#include <stdlib.h>
#include <unistd.h>

static bool open_project(Invocation *invocation) {
    const Arguments *arguments = &invocation->arguments;
    return project_open(invocation->arena, &invocation->sources, &invocation->diagnostics,
                        arguments->operand, &invocation->project) &&
           (!arguments->out_dir || project_move_outputs(invocation->arena, &invocation->diagnostics,
                                                        &invocation->project, arguments->out_dir));
}

bool command_open_packages(Invocation *invocation, Resolution *resolution) {
    if (invocation->arguments.format == FORMAT_HUMAN && isatty(STDERR_FILENO))
        resolution->progress = stderr;
    return open_project(invocation) &&
           packages_resolve(invocation->arena, &invocation->sources, &invocation->diagnostics,
                            &invocation->project, resolution);
}

// These options are about the machine that the compiler is on.
static const char *option_for_host(const Arguments *arguments, const Target *target) {
    if (arguments->interpret) return "--interpret";
    if (arguments->constant_time) return "--constant-time";
    if (arguments->detects_races) return "--sanitize";
    if (arguments->host) return "--to";
    bool is_alike = target->architecture == target_host()->architecture;
    return arguments->cpu == CPU_NATIVE && !is_alike ? "--cpu=native" : NULL;
}

bool command_choose_target(Invocation *invocation) {
    const Arguments *arguments = &invocation->arguments;
    const Target *target = invocation->target =
        arguments->target ? target_find(arguments->target) : target_host();
    if (!target) {
        diag_help(diag_report(&invocation->diagnostics, E_OUT_9001, (Span){0},
                              "the target `%s` is not supported",
                              path_printable(invocation->arena, arguments->target)),
                  "the targets are `%s`, `%s` and `%s`", TARGETS[0].name, TARGETS[1].name,
                  TARGETS[2].name);
        return false;
    }
    const char *option = target_is_host(target) ? NULL : option_for_host(arguments, target);
    if (option)
        diag_help(diag_report(&invocation->diagnostics, E_OUT_9001, (Span){0},
                              "`%s` is not supported for the target `%s`", option, target->name),
                  "it works only for this machine: leave out one of the two options");
    return !option;
}

static bool load_project(Invocation *invocation) {
    const Arguments *arguments = &invocation->arguments;
    Diagnostics *diagnostics = &invocation->diagnostics;
    return command_choose_target(invocation) &&
           command_open_packages(invocation, &(Resolution){0}) &&
           project_discover(invocation->arena, diagnostics, &invocation->project) &&
           project_select(diagnostics, &invocation->project, arguments->assembly);
}

static bool check_executable_is_possible(Invocation *invocation) {
    const Arguments *arguments = &invocation->arguments;
    const Assembly *assembly = invocation->project.selected;
    bool runs = command_runs_program(arguments->command) && arguments->emit == EMIT_NOTHING;
    bool is_named = arguments->command == COMMAND_BUILD && arguments->output;
    if (assembly->kind == ASSEMBLY_EXECUTABLE || (!runs && !is_named)) return true;
    Diagnostic *report = diag_report(&invocation->diagnostics, E_OUT_9002, assembly->span,
                                     "`%s` is a library, so there is no executable %s",
                                     assembly->name, runs ? "to run" : "for `-o` to name");
    diag_help(report, "plain `cursive build` writes its objects; a program has "
                      "`kind = \"executable\"` and a `main`");
    return false;
}

// Why `--static` cannot be had, or NULL.
static const char *obstacle_to_static(const Invocation *invocation) {
    const Arguments *arguments = &invocation->arguments;
    const Assembly *assembly = invocation->project.selected;
    if (target_is_windows(invocation->target))
        return "it is for Linux, and a program for Windows always uses the system's DLLs";
    if (arguments->interpret) return "`--interpret` links no program";
    if (arguments->constant_time) return "`--constant-time` needs the shared C library";
    if (assembly->kind == ASSEMBLY_EXECUTABLE || arguments->command == COMMAND_TEST) return NULL;
    return arena_format(invocation->arena,
                        "`%s` is a library, and one with exports is always built as an archive too",
                        assembly->name);
}

static bool check_static_is_possible(Invocation *invocation) {
    const char *obstacle = invocation->arguments.is_static ? obstacle_to_static(invocation) : NULL;
    if (obstacle)
        diag_help(diag_report(&invocation->diagnostics, E_OUT_9012, (Span){0},
                              "cannot use `--static`: %s", obstacle),
                  "leave out `--static`");
    return !obstacle;
}

// PREFIX/lib/cursive for PREFIX/bin/cursive, whatever links the compiler was started through.
const char *command_library_folder(Invocation *invocation) {
    Arena *arena = invocation->arena;
    const char *compiler = process_executable(arena);
    if (compiler)
        return path_join(arena, path_parent(arena, path_parent(arena, compiler)), "lib/cursive");
    diag_help(diag_report(&invocation->diagnostics, E_OUT_9003, (Span){0},
                          "cannot find the standard library: the compiler's own path is unknown"),
              "check that /proc is mounted");
    return NULL;
}

static bool writes_outputs(const Arguments *arguments) {
    Command command = arguments->command;
    return (command == COMMAND_BUILD || command == COMMAND_TEST || command_runs_program(command)) &&
           arguments->emit == EMIT_NOTHING && !arguments->interpret;
}

static bool produce(const Arguments *arguments, Incremental *incremental, Text *listing) {
    Build *build = incremental->build;
    if (writes_outputs(arguments)) return incremental_build(incremental);
    if (!compilation_check(build->compilation)) return false;
    if (arguments->emit == EMIT_LLVM) return build_text(build, PRODUCT_IR_TEXT, listing);
    if (arguments->emit == EMIT_ASM) return build_text(build, PRODUCT_ASSEMBLY, listing);
    if (build->options.is_testing && !compilation_test_count(build->compilation)) return true;
    return !arguments->interpret || compilation_load_c(build->compilation);
}

static void print_stage(Compilation *compilation, Emit emit, bool sound, Text listing) {
    switch (emit) {
    case EMIT_NOTHING:
    case EMIT_PLAN: break;
    case EMIT_TOKENS: compilation_dump(compilation, DUMP_TOKENS, stdout); break;
    case EMIT_AST: compilation_dump(compilation, DUMP_TREE, stdout); break;
    case EMIT_MIR:
        if (sound) compilation_dump(compilation, DUMP_MIR, stdout);
        break;
    case EMIT_LLVM:
    case EMIT_ASM: fwrite(listing.bytes, 1, listing.length, stdout); break;
    }
}

Status command_compile(Invocation *invocation) {
    const Arguments *arguments = &invocation->arguments;
    if (!load_project(invocation) || !check_executable_is_possible(invocation) ||
        !check_static_is_possible(invocation))
        return STATUS_REFUSED;
    if (arguments->emit == EMIT_PLAN)
        return build_plan_print(stdout, &invocation->diagnostics, &invocation->project,
                                invocation->target, arguments->release)
                   ? STATUS_SUCCESS
                   : STATUS_REFUSED;
    if (writes_outputs(arguments) && arguments->command != COMMAND_BUILD &&
        !emulation_is_possible(invocation))
        return STATUS_REFUSED;
    stopwatch_lap(invocation->stopwatch, "project");
    bool documents = arguments->command == COMMAND_DOC;
    CompilationOptions options = {.library_folder = command_library_folder(invocation),
                                  .target = invocation->target,
                                  .thread_count = arguments->thread_count ? arguments->thread_count
                                                                          : threads_available(),
                                  .release = arguments->release,
                                  .is_testing = arguments->command == COMMAND_TEST,
                                  .keeps_tokens = documents || arguments->command == COMMAND_TEST ||
                                                  arguments->emit == EMIT_TOKENS,
                                  .is_native = arguments->cpu == CPU_NATIVE,
                                  .checks_timing = arguments->constant_time,
                                  .detects_races = arguments->detects_races,
                                  .debugs_library = getenv("CURSIVE_DEBUG_STD") != NULL,
                                  .checks_library = documents || getenv("CURSIVE_CHECK_STD"),
                                  .checks_packages = documents,
                                  .keeps_loans = documents,
                                  .stopwatch = invocation->stopwatch};
    if (!options.library_folder) return STATUS_REFUSED;

    Build build = {.arena = invocation->arena,
                   .diagnostics = &invocation->diagnostics,
                   .project = &invocation->project,
                   .options = options,
                   .is_static = arguments->is_static,
                   .executable = arguments->host || documents ? NULL : arguments->output};
    Incremental incremental = {invocation, .build = &build};
    if (writes_outputs(arguments) && !incremental_begin(&incremental)) return STATUS_REFUSED;
    invocation->compilation = build.compilation = compilation_new(
        &invocation->project, &invocation->sources, &invocation->diagnostics, build.options);
    if (incremental_replay(&incremental)) return STATUS_SUCCESS;
    if (arguments->format == FORMAT_HUMAN) build.progress = progress_start(invocation->arena);
    progress_stage(build.progress, "Checking", 0);
    Text listing = {"", 0};
    bool sound = produce(arguments, &incremental, &listing);
    progress_stop(build.progress);

    print_stage(build.compilation, arguments->emit, sound, listing);
    if (sound) invocation->executable = build.executable;
    return sound ? STATUS_SUCCESS : STATUS_REFUSED;
}

// Modules are not looked for, so a project whose sources are broken can still be cleaned.
Status command_clean(Invocation *invocation) {
    bool cleaned = open_project(invocation) && command_clean_docs(invocation) &&
                   outputs_clean(invocation->arena, &invocation->diagnostics, &invocation->project);
    return cleaned ? STATUS_SUCCESS : STATUS_REFUSED;
}
