// The key takes every option and every variable of ours, so that a new one cannot be left out.
#include "cli/incremental.h"

#include "base/fault.h"
#include "cache/single_files.h"
#include "tools/dossier.h"
#include "llvm/backend.h"

#include <stdlib.h>
#include <unistd.h>

static const char LIMIT_VARIABLE[] = "CURSIVE_CACHE_LIMIT";

static bool read_limit(Diagnostics *diagnostics, uint64_t *limit) {
    enum { USUAL_LIMIT = 256 << 20 };
    static const char UNITS[] = "KMG";
    const char *text = getenv(LIMIT_VARIABLE);
    *limit = USUAL_LIMIT;
    if (!text || !*text) return true;
    const char *rest = text + strspn(text, "0123456789");
    const char *unit = *rest && !rest[1] ? strchr(UNITS, *rest) : NULL;
    if (rest == text || (*rest && !unit)) {
        diag_help(diag_report(diagnostics, E_OUT_9005, (Span){0}, "%s is `%s`, which is not a size",
                              LIMIT_VARIABLE, path_printable(diagnostics->arena, text)),
                  "write a whole number, and `K`, `M` or `G`: `500M`");
        return false;
    }
    uint64_t scale = unit ? (uint64_t)1 << 10 * (unit - UNITS + 1) : 1;
    if (__builtin_mul_overflow(strtoull(text, NULL, 10), scale, limit)) *limit = UINT64_MAX;
    return true;
}

static void add_settings(Digester *digester, const Invocation *invocation) {
    const Arguments *arguments = &invocation->arguments;
    digester_add_text(digester, (Text){arguments->settings.bytes, arguments->settings.length});
    digester_add_number(digester, invocation->has_colour);
    // A folder may be shared by machines that `--cpu=native` tells apart.
    if (arguments->cpu == CPU_NATIVE) {
        Processor processor = backend_processor(
            &(Plan){.target = invocation->target, .is_native = true}, invocation->arena);
        digester_add_string(digester, processor.name);
        digester_add_string(digester, processor.features);
    }
    // `-o` names a file from the working folder, and perhaps by way of a link.
    if (arguments->output) {
        const char *folder = path_parent(invocation->arena, arguments->output);
        digester_add_string(digester, path_resolve(invocation->arena, folder));
    }
    for (char **variable = environ; *variable; variable++)
        if (strncmp(*variable, "CURSIVE_", strlen("CURSIVE_")) == 0)
            digester_add_string(digester, *variable);
}

bool incremental_begin(Incremental *incremental) {
    Invocation *invocation = incremental->invocation;
    Build *build = incremental->build;
    if (!read_limit(build->diagnostics, &build->cache_limit)) return false;
    build->wants_depfile = invocation->arguments.depfile;
    build->reuses_nothing = getenv("CURSIVE_SHOW_MISSES") != NULL;
    build->inputs = inputs_list(build->arena, build->project, build->options.target,
                                build->options.library_folder);
    // Only a check can name the tests. Whoever asks for a depfile has already found a change.
    if (!build->options.is_testing && !build->wants_depfile && !build->reuses_nothing &&
        build->project->selected->output_root) {
        Digester digester;
        digester_begin(&digester);
        add_settings(&digester, invocation);
        incremental->has_key = inputs_hash(&build->inputs, build->arena, build->project,
                                           &invocation->sources, &digester);
        incremental->receipt.key = digester_end(&digester);
    }
    build->options.keeps_baseline = incremental->has_key && !build->options.release &&
                                    !build->options.checks_library &&
                                    build_splits_modules(build->project->selected);
    stopwatch_lap(invocation->stopwatch, "inputs");
    return true;
}

bool incremental_replay(Incremental *incremental) {
    Invocation *invocation = incremental->invocation;
    const Build *build = incremental->build;
    const char *root = build->project->selected->output_root;
    Receipt *receipt = &incremental->receipt;
    if (!incremental->has_key) return false;
    if (build->project->is_built_in_cache) single_files_note_use(root);
    if (!receipt_redeem(build->arena, root, build_owner(build), receipt)) return false;
    stopwatch_lap(invocation->stopwatch, "outputs");
    stopwatch_note(invocation->stopwatch, "nothing has changed");
    // Those that loading the project has just given again are among them.
    invocation->diagnostics = (Diagnostics){.arena = invocation->arena};
    fwrite(receipt->warnings.bytes, 1, receipt->warnings.length, stderr);
    invocation->executable = receipt->executable;
    return true;
}

static Text render_warnings(Invocation *invocation) {
    if (!invocation->diagnostics.list.count) return (Text){"", 0};
    char *bytes = NULL;
    size_t length = 0;
    FILE *stream = open_memstream(&bytes, &length);
    if (!stream) fault_out_of_memory();
    diag_sort(&invocation->diagnostics);
    render_diagnostics(stream, &invocation->diagnostics, &invocation->sources,
                       invocation->arguments.format, invocation->has_colour);
    if (fclose(stream) != 0) fault_out_of_memory();
    Text text = {arena_string(invocation->arena, bytes, length), length};
    free(bytes);
    return text;
}

static void leave_baseline(const Incremental *incremental) {
    const Build *build = incremental->build;
    Baseline baseline = {.key = build->inputs.all_but_text};
    if (compilation_make_baseline(build->compilation, &baseline))
        baseline_write(build->arena, build->project->selected->output_root, build_owner(build),
                       &baseline);
}

static bool write_outputs(Incremental *incremental) {
    Build *build = incremental->build;
    // The dossier describes the product, which the program of the tests is not.
    if (!build->options.is_testing)
        build->dossier = dossier_text(build->arena, compilation_program(build->compilation),
                                      build->options.release);
    if (!build_write(build)) return false;
    leave_baseline(incremental);
    if (!incremental->has_key || !inputs_are_untouched(&build->inputs)) return true;
    Receipt receipt = {incremental->receipt.key, render_warnings(incremental->invocation),
                       build->executable, build->outputs};
    receipt_write(build->arena, build->project->selected->output_root, build_owner(build),
                  &receipt);
    return true;
}

static bool check_edits(Incremental *incremental) {
    const Build *build = incremental->build;
    incremental->baseline.key = build->inputs.all_but_text;
    return build->options.keeps_baseline &&
           baseline_read(build->arena, build->project->selected->output_root, build_owner(build),
                         &incremental->baseline) &&
           compilation_check_edits(build->compilation, &incremental->baseline);
}

bool incremental_build(Incremental *incremental) {
    Build *build = incremental->build;
    if (check_edits(incremental)) {
        const char *chosen = build->executable;
        if (write_outputs(incremental)) return true;
        if (build->diagnostics->error_count) return false;
        build->executable = chosen;
    }
    if (!compilation_check(build->compilation)) return false;
    bool has_nothing = build->options.is_testing && !compilation_test_count(build->compilation);
    return has_nothing || write_outputs(incremental);
}
