// Which assembly a file belongs to. One that no project claims is a program by itself.
#include "base/files.h"
#include "base/paths.h"
#include "lsp/analysis.h"
#include "project/packages.h"

#include <string.h>

// A file that has never been saved joins the module of its folder.
static bool claims(Arena *arena, Assembly *assembly, const char *path) {
    const char *folder = path_parent(arena, path);
    VEC_EACH(module, assembly->modules) {
        const ProjectFile *first = module->files.items;
        if (!file_is_same(path_parent(arena, first->path), folder)) continue;
        VEC_EACH(file, module->files)
            if (strcmp(path_name(file->path), path_name(path)) == 0) return true;
        if (file_exists(path) || !path_has_extension(path, SOURCE_EXTENSION)) return false;
        VEC_PUSH(arena, module->files, (ProjectFile){path, path_printable(arena, path)});
        return true;
    }
    return false;
}

static const char *assembly_of(Arena *arena, Project *project, const char *path) {
    if (strcmp(path_name(path), MANIFEST_NAME) == 0) return project->assemblies.items[0].name;
    const Assembly *nearest = NULL;
    VEC_EACH(assembly, project->assemblies) {
        if ((!nearest || strlen(assembly->source_root) > strlen(nearest->source_root)) &&
            claims(arena, assembly, path))
            nearest = assembly;
    }
    return nearest ? nearest->name : NULL;
}

// Opening a file must not fetch anything, or change the project.
static bool load_project(Analysis *analysis) {
    Arena *arena = &analysis->arena;
    Diagnostics *diagnostics = &analysis->diagnostics;
    return project_open(arena, &analysis->sources, diagnostics, analysis->home,
                        &analysis->project) &&
           packages_resolve(arena, &analysis->sources, diagnostics, &analysis->project,
                            &(Resolution){.is_passive = true}) &&
           project_discover(arena, diagnostics, &analysis->project);
}

static bool stand_alone(Analysis *analysis, bool is_standard) {
    Arena *arena = &analysis->arena;
    analysis->diagnostics = (Diagnostics){.arena = arena};
    ProjectFile file = {analysis->seed, path_printable(arena, path_name(analysis->seed))};
    project_of_file(arena, file, &analysis->project);
    // `std` comes with any program, so an empty library serves.
    Assembly *assembly = analysis->project.assemblies.items;
    if (is_standard) assembly->modules.count = 0;
    if (is_standard) assembly->kind = ASSEMBLY_LIBRARY;
    return project_select(&analysis->diagnostics, &analysis->project, NULL);
}

bool analysis_find_project(Analysis *analysis, const AnalysisKind *kind, const char *assembly) {
    Arena *arena = &analysis->arena;
    const char *path = analysis->seed;
    analysis->home = path_canonical(arena, path_join(arena, kind->options.library_folder, "std"));
    if (path_within(analysis->home, path)) return stand_alone(analysis, true);
    analysis->home = path[0] == '/' ? project_nearest(arena, path_parent(arena, path)) : NULL;
    bool is_loaded = analysis->home && load_project(analysis);
    // What is wrong with the project is reported, but questions about the file are still answered.
    if (analysis->home && !is_loaded && kind->checks) return false;
    if (is_loaded && !assembly) assembly = assembly_of(arena, &analysis->project, path);
    if (is_loaded && assembly)
        return project_select(&analysis->diagnostics, &analysis->project, assembly);
    analysis->home = path;
    return stand_alone(analysis, false);
}
