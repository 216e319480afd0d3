// A project stands for the files that its assemblies are built from. Any other folder is searched,
// and a project met on the way counts as a project.
#include "cli/fmt_files.h"

#include "base/files.h"
#include "base/paths.h"
#include "base/text.h"
#include "project/modules.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

static void report_unread(FmtFiles *list, const char *path, int error) {
    diag_report(list->diagnostics, E_SRC_0102, (Span){0}, "cannot read `%s`: %s",
                path_printable(list->arena, path), file_error_text(error));
}

static void add_file(FmtFiles *list, FmtFile file) {
    const char *real = path_resolve(list->arena, file.path);
    if (real) file.path = real;
    uint64_t key = hash_text(text_of(file.path)) | 1;
    const uint32_t *place = table_get(&list->places, key);
    FmtFile *known = place ? &list->files.items[*place] : NULL;
    if (known && strcmp(known->path, file.path) == 0) {
        // A file that two assemblies share has to suit the stricter.
        if (file.language < known->language) known->language = file.language;
        return;
    }
    table_put(&list->places, list->arena, key,
              arena_copy(list->arena, &list->files.count, sizeof list->files.count));
    VEC_PUSH(list->arena, list->files, file);
}

// `name` in `folder`, with no `./` or second `/`.
static const char *shown_in(Arena *arena, const char *folder, const char *name) {
    return path_join(arena, strcmp(folder, ".") == 0 ? "" : folder, name);
}

static bool holds(Arena *arena, const char *folder, const char *name) {
    return file_exists(path_join(arena, folder, name));
}

// Whether `folder` holds the file, and is not simply where all of the assembly's sources are.
static bool sets_apart(const char *folder, const Assembly *assembly, const char *file) {
    return path_within(folder, file) && !path_within(folder, assembly->source_root);
}

// A dependency or an output folder may lie under a source root.
static bool is_own(Arena *arena, const Project *project, const Assembly *assembly,
                   const char *file) {
    VEC_EACH(other, project->assemblies)
        if (sets_apart(other->output_root, assembly, file)) return false;
    VEC_EACH(dependency, project->dependencies) {
        const char *path = dependency->path.text;
        if (dependency->git.url || !path) continue;
        if (path[0] != '/') path = path_join(arena, project->root, path);
        if (sets_apart(path_simplify(arena, path), assembly, file)) return false;
    }
    return true;
}

static void add_project(FmtFiles *list, const char *path) {
    Project project;
    if (!project_open(list->arena, list->sources, list->diagnostics, path, &project)) {
        Diagnostic *error = VEC_LAST(list->diagnostics->list);
        if (!path && error->code == E_PRJ_0101)
            diag_note(error, "`cursive fmt .` formats every file in this folder and below it");
        return;
    }
    const char *shown_root = path ? path_printable(list->arena, path) : "";
    VEC_EACH(assembly, project.assemblies) {
        if (!modules_discover(list->arena, list->diagnostics, &project, assembly)) continue;
        VEC_EACH(module, assembly->modules) {
            VEC_EACH(file, module->files) {
                if (!is_own(list->arena, &project, assembly, file->path)) continue;
                const char *shown = shown_in(list->arena, shown_root, file->shown_path);
                add_file(list, (FmtFile){file->path, shown, assembly->language, false});
            }
        }
    }
}

// That of the innermost assembly that holds the folder; or, if none does, the latest of them all.
static Language language_in(const Project *project, const char *folder) {
    const Assembly *owner = NULL;
    Language latest = CURSIVE_0;
    VEC_EACH(assembly, project->assemblies) {
        if (assembly->language > latest) latest = assembly->language;
        if (!path_within(assembly->source_root, folder)) continue;
        if (!owner || strlen(assembly->source_root) > strlen(owner->source_root)) owner = assembly;
    }
    return owner ? owner->language : latest;
}

// By the nearest project at or above `folder`, which is absolute. It may only make the language an
// earlier one.
static bool classify_at(FmtFiles *list, const char *folder, FmtFile *file) {
    Arena *arena = list->arena;
    const char *above = folder;
    for (; !holds(arena, above, MANIFEST_NAME); above = path_parent(arena, above)) {
        // The standard library has no manifest, and is known by its two chief modules.
        file->is_standard |= holds(arena, above, "prelude") && holds(arena, above, "core");
        if (strcmp(above, "/") == 0) return true;
    }
    Project project;
    if (!project_open(arena, list->sources, list->diagnostics, above, &project)) return false;
    Language language = language_in(&project, folder);
    if (language < file->language) file->language = language;
    file->is_standard = false;
    return true;
}

// A link may lead into a Cursive 0 project or out of one, so both of its ends count.
static bool classify(FmtFiles *list, const char *path, bool is_folder, FmtFile *file) {
    Arena *arena = list->arena;
    const char *real = path_resolve(arena, path);
    const char *start = path[0] == '/' ? "" : path_resolve(arena, ".");
    if (!real || !start) {
        report_unread(list, path, errno);
        return false;
    }
    const char *named = path_simplify(arena, path_join(arena, start, path));
    file->language = CURSIVE_1;
    file->is_standard = false;
    return classify_at(list, is_folder ? real : path_parent(arena, real), file) &&
           (strcmp(named, real) == 0 ||
            classify_at(list, is_folder ? named : path_parent(arena, named), file));
}

void fmt_files_add_input(FmtFiles *list) {
    FmtFile file = {.shown_path = "<stdin>"};
    if (classify(list, ".", true, &file)) VEC_PUSH(list->arena, list->files, file);
}

static void add_single_file(FmtFiles *list, const char *path) {
    FmtFile file = {path, .shown_path = path_printable(list->arena, path)};
    if (classify(list, path, false, &file)) add_file(list, file);
}

static int compare_entries(const void *a, const void *b) {
    return strcmp(((const FolderEntry *)a)->name, ((const FolderEntry *)b)->name);
}

// Inside a project, whose own files are already known, only further projects are looked for.
static void search_folder(FmtFiles *list, const char *folder, bool is_in_project) {
    if (holds(list->arena, folder, MANIFEST_NAME)) {
        add_project(list, folder);
        is_in_project = true;
    }
    FolderEntries entries = {0};
    FmtFile file = {0};
    int error = folder_list(list->arena, folder, &entries);
    if (error) report_unread(list, folder, error);
    if (error || !entries.count) return;
    if (!is_in_project && !classify(list, folder, true, &file)) return;
    qsort(entries.items, entries.count, sizeof *entries.items, compare_entries);
    VEC_EACH(entry, entries) {
        if (entry->name[0] == '.') continue;
        file.path = shown_in(list->arena, folder, entry->name);
        file.shown_path = path_printable(list->arena, file.path);
        if (entry->is_folder) {
            if (!entry->is_link && strcmp(entry->name, "build") != 0)
                search_folder(list, file.path, is_in_project);
        } else if (!is_in_project && path_has_extension(entry->name, SOURCE_EXTENSION)) {
            if (entry->is_link)
                add_single_file(list, file.path);
            else
                add_file(list, file);
        }
    }
}

void fmt_files_add(FmtFiles *list, const char *path) {
    bool is_folder = path && file_is_folder(path);
    if (is_folder && !holds(list->arena, path, MANIFEST_NAME))
        search_folder(list, path, false);
    else if (path && !is_folder && path_has_extension(path, SOURCE_EXTENSION))
        add_single_file(list, path);
    else
        add_project(list, path); // Which says what is wrong with any other path.
}
