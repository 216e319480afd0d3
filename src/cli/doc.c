// `cursive doc`: checks the program, and writes the site for its packages and `std`.
#include "base/paths.h"
#include "cli/commands.h"
#include "doc/site.h"
#include "driver/outputs.h"

static const char *shown(const Invocation *invocation, const char *path) {
    return outputs_shown(invocation->arena, &invocation->project, path);
}

// NULL after an error.
static const char *choose_folder(Invocation *invocation) {
    const char *root = invocation->project.selected->output_root;
    if (invocation->arguments.output) return invocation->arguments.output;
    if (root) return path_join(invocation->arena, root, SITE_FOLDER);
    diag_help(diag_report(&invocation->diagnostics, E_OUT_9105, (Span){0},
                          "there is no cache folder to hold the site of a single file"),
              "name a folder with `-o`");
    return NULL;
}

// The path that is printed can be opened from the working folder.
static void announce(const Invocation *invocation, const char *folder) {
    Arena *arena = invocation->arena;
    const char *home = path_join(arena, folder, SITE_HOME), *here = path_resolve(arena, ".");
    const char *near = here && !invocation->arguments.output ? path_within(here, home) : NULL;
    puts(path_printable(arena, near ? near : home));
}

Status command_doc(Invocation *invocation) {
    if (command_compile(invocation) != STATUS_SUCCESS) return STATUS_REFUSED;
    const char *folder = choose_folder(invocation);
    if (!folder) return STATUS_REFUSED;
    SiteFiles files =
        site_render(invocation->arena, &invocation->diagnostics, invocation->compilation);
    SiteFailure failure = site_write(invocation->arena, folder, files);
    if (!failure.reason) {
        announce(invocation, folder);
        return STATUS_SUCCESS;
    }
    diag_help(diag_report(&invocation->diagnostics, E_OUT_9105, (Span){0}, "cannot write `%s`: %s",
                          shown(invocation, failure.path), failure.reason),
              "`-o` names another folder");
    return STATUS_REFUSED;
}

bool command_clean_docs(Invocation *invocation) {
    VEC_EACH(assembly, invocation->project.assemblies) {
        if (!assembly->output_root) continue;
        SiteFailure failure = site_remove(
            invocation->arena, path_join(invocation->arena, assembly->output_root, SITE_FOLDER));
        if (!failure.reason) continue;
        diag_report(&invocation->diagnostics, E_OUT_9002, (Span){0}, "cannot clean `%s`: %s",
                    shown(invocation, failure.path), failure.reason);
        return false;
    }
    return true;
}
