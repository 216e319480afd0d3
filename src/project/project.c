// From what the user typed to a project: finding the manifest or making a project of a single
// file, and choosing an assembly.
#include "project/project.h"

#include "base/files.h"
#include "base/paths.h"
#include "base/table.h"
#include "base/text.h"
#include "base/unicode.h"
#include "project/labels.h"
#include "project/manifest.h"
#include "project/modules.h"

#include <errno.h>
#include <inttypes.h>
#include <pwd.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

// A file may be called anything, so its name is not used for its assembly.
static const char SINGLE_FILE_ASSEMBLY[] = "program";

static const char *resolve(Arena *arena, Diagnostics *diagnostics, const char *path) {
    const char *real = path_resolve(arena, path);
    if (real) return real;
    const char *reason = file_error_text(errno);
    diag_report(diagnostics, E_PRJ_0304, (Span){0}, "cannot resolve the path `%s`: %s",
                path_printable(arena, path), reason);
    return NULL;
}

// The XDG Base Directory Specification has a relative path ignored.
static const char *user_cache_folder(Arena *arena) {
    const char *cache = getenv("XDG_CACHE_HOME");
    if (cache && cache[0] == '/') return cache;
    const char *home = getenv("HOME");
    if (!home || home[0] != '/') {
        const struct passwd *user = getpwuid(getuid());
        home = user ? user->pw_dir : NULL;
    }
    return home && home[0] == '/' ? path_join(arena, home, ".cache") : NULL;
}

const char *project_cache_folder(Arena *arena) {
    const char *cache = user_cache_folder(arena);
    return cache ? path_join(arena, cache, "cursive") : NULL;
}

static const char *single_file_output(Arena *arena, const char *real_path) {
    const char *cache = project_cache_folder(arena);
    if (!cache) return NULL;
    return path_join(arena, cache,
                     arena_format(arena, "%016" PRIx64, hash_text(text_of(real_path))));
}

void project_of_file(Arena *arena, ProjectFile file, Project *project) {
    *project = (Project){.shown_root = ""};
    ProjectModule module = {.path = SINGLE_FILE_ASSEMBLY, .is_root = true};
    VEC_PUSH(arena, module.files, file);
    Assembly assembly = {.name = SINGLE_FILE_ASSEMBLY,
                         .project = project,
                         .kind = ASSEMBLY_EXECUTABLE,
                         .language = CURSIVE_1,
                         .output_root = single_file_output(arena, file.path),
                         .source_root = path_parent(arena, file.path)};
    VEC_PUSH(arena, assembly.modules, module);
    VEC_PUSH(arena, project->assemblies, assembly);
    project->is_single_file = project->is_built_in_cache = true;
    project->root = assembly.source_root;
}

static bool open_single_file(Arena *arena, Diagnostics *diagnostics, const char *path,
                             Project *project) {
    ProjectFile file = {.shown_path = path_printable(arena, path)};
    file.path = path_resolve(arena, path);
    if (!file.path) {
        diag_report(diagnostics, E_SRC_0102, (Span){0}, "cannot read `%s`: %s", file.shown_path,
                    file_error_text(errno));
        return false;
    }
    project_of_file(arena, file, project);
    if (path[0] != '/') project->root = resolve(arena, diagnostics, ".");
    return project->root != NULL;
}

static bool has_manifest(Arena *arena, const char *folder) {
    // A manifest that cannot be reached is not absent: reading it will say what is wrong.
    return file_exists(path_join(arena, folder, MANIFEST_NAME)) || errno != ENOENT;
}

const char *project_nearest(Arena *arena, const char *folder) {
    for (; !has_manifest(arena, folder); folder = path_parent(arena, folder))
        if (strcmp(folder, "/") == 0) return NULL;
    return folder;
}

static void report_no_manifest(Arena *arena, Diagnostics *diagnostics, const char *folder,
                               const char *path) {
    Diagnostic *report = diag_report(
        diagnostics, E_PRJ_0101, (Span){0}, "there is no " MANIFEST_NAME " in `%s`%s",
        path_printable(arena, path ? path : folder), path ? "" : " or any folder above it");
    const char *above = project_nearest(arena, folder);
    if (file_exists(path_join(arena, folder, "cursive.toml")))
        diag_help(report, "rename `cursive.toml`: the name starts with a capital");
    else if (above)
        diag_help(report, "the project is `%s`", path_printable(arena, above));
    else
        diag_help(report, "start a project with `cursive new NAME`, or name a `.cursive` file");
}

static void report_not_a_folder(Arena *arena, Diagnostics *diagnostics, const char *path) {
    const char *shown = path_printable(arena, path);
    if (!file_exists(path)) {
        Diagnostic *report =
            diag_report(diagnostics, E_PRJ_0101, (Span){0}, "there is no project at `%s`: %s",
                        shown, file_error_text(errno));
        if (file_exists(arena_format(arena, "%s" SOURCE_EXTENSION, path)))
            diag_help(report, "did you mean `%s" SOURCE_EXTENSION "`?", shown);
        return;
    }
    Diagnostic *report =
        diag_report(diagnostics, E_PRJ_9001, (Span){0},
                    "`%s` is neither a project's folder nor a `.cursive` file", shown);
    if (strcmp(path_name(path), MANIFEST_NAME) == 0)
        diag_help(report, "name the folder that holds it: `%s`", path_parent(arena, shown));
}

static const char *find_root(Arena *arena, Diagnostics *diagnostics, const char *path) {
    if (path && !file_is_folder(path)) {
        report_not_a_folder(arena, diagnostics, path);
        return NULL;
    }
    const char *folder = resolve(arena, diagnostics, path ? path : ".");
    if (!folder) return NULL;
    if (has_manifest(arena, folder)) return folder;
    const char *root = path ? NULL : project_nearest(arena, folder);
    if (!root) report_no_manifest(arena, diagnostics, folder, path);
    return root;
}

static bool names_source_file(const char *path) {
    const char *extension = strrchr(path, '.');
    return extension && strcmp(extension, SOURCE_EXTENSION) == 0 && !file_is_folder(path);
}

bool project_open(Arena *arena, Sources *sources, Diagnostics *diagnostics, const char *path,
                  Project *project) {
    *project = (Project){.shown_root = ""};
    if (path && names_source_file(path)) return open_single_file(arena, diagnostics, path, project);
    project->root = find_root(arena, diagnostics, path);
    ManifestFile file = {.arena = arena, .diagnostics = diagnostics, .name = MANIFEST_NAME};
    return project->root &&
           manifest_file_read(&file, sources, path_join(arena, project->root, MANIFEST_NAME)) &&
           manifest_read(&file, project);
}

// Follows the links in as much of an absolute path as exists.
static const char *resolve_partly(Arena *arena, const char *path) {
    const char *real = path_resolve(arena, path), *parent = path_parent(arena, path);
    if (real || strcmp(parent, path) == 0) return real ? real : path;
    return path_simplify(arena, path_join(arena, resolve_partly(arena, parent), path_name(path)));
}

bool project_move_outputs(Arena *arena, Diagnostics *diagnostics, Project *project,
                          const char *folder) {
    const char *start = folder[0] == '/' ? "" : resolve(arena, diagnostics, ".");
    if (!start) return false;
    const char *root = resolve_partly(arena, path_join(arena, start, folder));
    VEC_EACH(assembly, project->assemblies) {
        assembly->usual_output_root = assembly->output_root;
        assembly->output_root = root;
    }
    project->is_built_in_cache = false;
    return true;
}

bool project_discover(Arena *arena, Diagnostics *diagnostics, Project *project) {
    if (project->is_single_file) return true;
    VEC_EACH(assembly, project->assemblies) {
        // A package's programs take no part in the build.
        if (project->top && assembly->kind != ASSEMBLY_LIBRARY) continue;
        if (!modules_discover(arena, diagnostics, project, assembly)) return false;
    }
    VEC_EACH(package, project->packages)
        if (!project_discover(arena, diagnostics, *package)) return false;
    return labels_check_dependencies(diagnostics, project);
}

static void report_no_selection(Diagnostics *diagnostics, Project *project, const char *name) {
    TextBuilder names = {.arena = diagnostics->arena};
    Speller speller = {.word = name};
    VEC_EACH(assembly, project->assemblies) {
        text_add_format(&names, "%s`%s`", names.length ? ", " : "", assembly->name);
        if (name) speller_offer(&speller, assembly->name);
    }
    Diagnostic *report =
        name
            ? diag_report(diagnostics, E_PRJ_0205, (Span){0}, "there is no assembly named `%s`",
                          path_printable(diagnostics->arena, name))
            : diag_report(diagnostics, E_PRJ_0205, (Span){0},
                          "this project has several assemblies: choose one with `--assembly NAME`");
    diag_note(report, "the project has %s", text_finish(&names));
    if (speller.best) diag_help(report, "did you mean `%s`?", speller.best);
}

bool project_select(Diagnostics *diagnostics, Project *project, const char *name) {
    if (name && utf8_valid_prefix(text_of(name)) == strlen(name))
        name = unicode_nfc(diagnostics->arena, text_of(name)).bytes;
    VEC_EACH(assembly, project->assemblies) {
        if (name ? strcmp(name, assembly->name) == 0 : project->assemblies.count == 1) {
            project->selected = assembly;
            labels_assign(diagnostics->arena, project);
            return true;
        }
    }
    report_no_selection(diagnostics, project, name);
    return false;
}

bool project_load_library(Arena *arena, Diagnostics *diagnostics, const char *name,
                          const char *folder, Assembly *library) {
    if (!file_is_folder(folder)) {
        diag_help(diag_report(diagnostics, E_OUT_9003, (Span){0},
                              "the library `%s` is missing from `%s`", name,
                              path_printable(arena, folder)),
                  "`bin/cursive` needs the `lib/cursive` that was built with it");
        return false;
    }
    *library = (Assembly){.name = name,
                          .label = name,
                          .kind = ASSEMBLY_LIBRARY,
                          .language = CURSIVE_1,
                          .source_root = folder};
    // Its files are shown from the folder above, as in "std/text.cursive".
    Project surroundings = {.root = path_parent(arena, folder), .shown_root = ""};
    return modules_discover(arena, diagnostics, &surroundings, library);
}
