// A path is judged twice: as it is spelled, and as its links lead. The message is the same whether
// or not anything is at the other end.
#include "project/confinement.h"

#include "base/files.h"
#include "base/paths.h"

#include <string.h>
#include <sys/stat.h>

static bool stays_inside(Arena *arena, const char *boundary, const char *path) {
    if (!path_within(boundary, path_simplify(arena, path))) return false;
    // What does not exist is judged by the nearest folder that does.
    struct stat status;
    while (lstat(path, &status) != 0 && strcmp(path, "/") != 0) path = path_parent(arena, path);
    const char *real = path_resolve(arena, path);
    return real && path_within(boundary, real);
}

bool confinement_check_path(Diagnostics *diagnostics, const Project *package, const char *path,
                            Span span) {
    Arena *arena = diagnostics->arena;
    if (!package->top || stays_inside(arena, package->origin.boundary, path)) return true;
    const char *inside = path_within(package->root, path);
    const char *shown = inside ? path_join(arena, package->shown_root, inside) : path;
    diag_help(diag_report(diagnostics, E_PRJ_9011, span,
                          "`%s` does not lead to a place inside the package `%s`",
                          path_printable(arena, shown), package->origin.dependency->name),
              "a package may use only its own files: copy what it needs into it");
    return false;
}

// The linker opens what is in the folder, so each link there must stay inside too.
static bool check_link_folder(Diagnostics *diagnostics, const Project *package,
                              ManifestString folder) {
    if (!confinement_check_path(diagnostics, package, folder.text, folder.span)) return false;
    FolderEntries entries;
    folder_list(diagnostics->arena, folder.text, &entries);
    VEC_EACH(entry, entries) {
        const char *path = path_join(diagnostics->arena, folder.text, entry->name);
        if (entry->is_link && !confinement_check_path(diagnostics, package, path, folder.span))
            return false;
    }
    return true;
}

bool confinement_check_manifest(Diagnostics *diagnostics, const Project *package) {
    VEC_EACH(assembly, package->assemblies) {
        if (assembly->kind != ASSEMBLY_LIBRARY) continue;
        if (!confinement_check_path(diagnostics, package, assembly->source_root,
                                    assembly->root_span))
            return false;
        VEC_EACH(folder, assembly->link_paths)
            if (!check_link_folder(diagnostics, package, *folder)) return false;
    }
    return true;
}

bool confinement_check_dependency(Diagnostics *diagnostics, const Origin *origin,
                                  const char *folder) {
    const Dependency *dependency = origin->dependency;
    bool is_absolute = dependency->path.text && dependency->path.text[0] == '/';
    if (!is_absolute && stays_inside(diagnostics->arena, origin->boundary, folder)) return true;
    diag_help(diag_report(diagnostics, E_PRJ_9011, dependency->path.span,
                          "the path of `%s` does not lead to a place inside the repository of `%s`",
                          dependency->name, origin->pin->name),
              "a package from elsewhere needs a `git` of its own");
    return false;
}

bool confinement_check_url(Diagnostics *diagnostics, const Project *user,
                           const Dependency *dependency) {
    const Pin *pin = user->origin.pin;
    const GitSource *source = &dependency->git;
    if (!pin || !git_source_is_local(source)) return true;
    if (git_source_is_local(&pin->source) && !git_source_is_relative(source)) return true;
    diag_help(diag_report(diagnostics, E_PRJ_9011, source->url_span,
                          "the package `%s` was fetched, so it cannot take `%s` from a folder of "
                          "this machine",
                          user->origin.dependency->name, dependency->name),
              "give the whole URL at which `%s` is published", dependency->name);
    return false;
}
