// `cursive bindings --to`: a wrapper around a library, for another language.
#include "base/files.h"
#include "base/paths.h"
#include "bindings/bindings.h"
#include "cli/commands.h"
#include "driver/outputs.h"

#include <errno.h>
#include <string.h>

static bool report_unwritten(Invocation *invocation, const char *path, const char *reason) {
    diag_report(&invocation->diagnostics, E_OUT_9102, (Span){0}, "cannot write `%s`: %s",
                outputs_shown(invocation->arena, &invocation->project, path), reason);
    return false;
}

static bool check_is_library(Invocation *invocation, const Program *program) {
    const Assembly *assembly = invocation->project.selected;
    bool is_library = assembly->kind == ASSEMBLY_LIBRARY;
    if (is_library && program->exports.count) return true;
    diag_help(diag_report(&invocation->diagnostics, E_OUT_9103, assembly->span,
                          "there is nothing to wrap: `%s` %s", assembly->name,
                          is_library ? "exports no procedure" : "is not a library"),
              "%s",
              is_library ? "mark a public procedure `[[export(\"C\")]]`"
                         : "give the assembly `kind = \"library\"`");
    return false;
}

// Both are absolute, and have no links in them.
static const char *path_from(Arena *arena, const char *folder, const char *path) {
    const char *climb = "";
    for (; !path_within(folder, path); folder = path_parent(arena, folder))
        climb = path_join(arena, climb, "..");
    const char *whole = path_join(arena, climb, path_within(folder, path));
    return whole[0] ? whole : ".";
}

// Whether each language can have it in a string or a comment as it is.
static bool is_quotable(const char *path) {
    return !strpbrk(path, "!\"#$%&'()*:;<>?[\\]^`{|}~\t\n\r");
}

// A wrapper finds the library by a relative path, so that the two can be moved together.
static bool locate(Invocation *invocation, const char *path, Wrapper *wrapper) {
    Arena *arena = invocation->arena;
    const char *folders[] = {path_parent(arena, path), invocation->project.selected->output_root};
    for (size_t i = 0; i < COUNT_OF(folders); i++) {
        int error = folder_create(folders[i]);
        folders[i] = error ? NULL : path_resolve(arena, folders[i]);
        if (!folders[i])
            return report_unwritten(invocation, path, file_error_text(error ? error : errno));
    }
    const char *name = path_name(path);
    wrapper->stem = arena_string(arena, name, (size_t)(strrchr(name, '.') - name));
    wrapper->build_folder = path_from(arena, folders[0], folders[1]);
    return (is_quotable(wrapper->stem) && is_quotable(wrapper->build_folder)) ||
           report_unwritten(invocation, path,
                            "its name, or the way from it to the library, has unusual punctuation");
}

// A comma would end a folder in the linker's option.
static bool check_link_paths(Invocation *invocation, const char *path, const Program *program) {
    VEC_EACH(package, program->packages)
        VEC_EACH(folder, (*package)->assembly->link_paths)
            if (!is_quotable(folder->text) || strchr(folder->text, ','))
                return report_unwritten(
                    invocation, path,
                    arena_format(invocation->arena,
                                 "`%s`, in `link_paths`, has unusual punctuation",
                                 path_printable(invocation->arena, folder->text)));
    return true;
}

// The path of a wrapper that `-o` does not name. It goes on the list of what `clean` removes.
static const char *claim_output(Invocation *invocation, const Host *host) {
    Arena *arena = invocation->arena;
    const Assembly *assembly = invocation->project.selected;
    const char *root = assembly->output_root;
    Paths names = {0};
    VEC_PUSH(arena, names,
             outputs_wrapper_name(arena, host->name, assembly->name, host->extension));
    const char *path = path_join(arena, root, names.items[0]);
    if (host->addon_extension)
        VEC_PUSH(arena, names,
                 outputs_wrapper_name(arena, host->name, assembly->name, host->addon_extension));
    int error = folder_create(root), lock = folder_lock(root);
    if (!error) error = outputs_record(arena, root, names);
    folder_unlock(lock);
    if (error) report_unwritten(invocation, path, file_error_text(error));
    return error ? NULL : path;
}

static bool deliver(Invocation *invocation, const char *path, const TextBuilder *text) {
    int error = file_write(path, (Text){text_finish(text), text->length});
    if (error) return report_unwritten(invocation, path, file_error_text(error));
    if (!invocation->arguments.output)
        puts(outputs_shown(invocation->arena, &invocation->project, path));
    return true;
}

Status command_wrap(Invocation *invocation) {
    if (command_compile(invocation) != STATUS_SUCCESS) return STATUS_REFUSED;
    Arena *arena = invocation->arena;
    const Host *host = invocation->arguments.host;
    Wrapper wrapper = {host,
                       arena,
                       compilation_program(invocation->compilation),
                       &invocation->diagnostics,
                       .text.arena = arena,
                       .addon.arena = arena};
    if (!check_is_library(invocation, wrapper.program)) return STATUS_REFUSED;
    const char *path = invocation->arguments.output;
    if (!path) path = claim_output(invocation, host);
    if (!path || !locate(invocation, path, &wrapper)) return STATUS_REFUSED;
    if (host->is_linked && !check_link_paths(invocation, path, wrapper.program))
        return STATUS_REFUSED;
    host->write(&wrapper);
    if (!deliver(invocation, path, &wrapper.text)) return STATUS_REFUSED;
    if (!host->addon_extension) return STATUS_SUCCESS;
    const char *addon = path_join(arena, path_parent(arena, path),
                                  arena_format(arena, "%s%s", wrapper.stem, host->addon_extension));
    return deliver(invocation, addon, &wrapper.addon) ? STATUS_SUCCESS : STATUS_REFUSED;
}
