// The plan comes from the manifests alone. So it can be had while the sources have errors, and it
// holds until a manifest changes.
#include "tools/build_plan.h"

#include "base/table.h"
#include "base/text.h"
#include "base/unicode.h"
#include "driver/outputs.h"
#include "tools/json.h"

enum { FORMAT_VERSION = 1 };

typedef struct {
    Arena *arena;
    const Project *top;
    const Target *target;
    bool release;
    Table seen;
    VEC(const Project *) projects; // Each is after all that it depends on.
    const char *unspellable;       // A path that JSON cannot hold, or NULL.
} Planner;

static json_t *path_value(Planner *planner, const char *path) {
    if (utf8_valid_prefix(text_of(path)) == strlen(path)) return json_string(path);
    planner->unspellable = path;
    return json_null();
}

static void put_output(Planner *planner, json_t *outputs, const char *key, OutputKind kind) {
    const Assembly *assembly = planner->top->selected;
    const char *name =
        outputs_name(planner->arena, planner->target, kind, assembly->name, planner->release);
    if (assembly->output_root)
        json_put(outputs, key,
                 path_value(planner, path_join(planner->arena, assembly->output_root, name)));
}

static json_t *describe_outputs(Planner *planner) {
    json_t *outputs = json_object();
    if (planner->top->selected->kind == ASSEMBLY_EXECUTABLE) {
        put_output(planner, outputs, "executable", OUTPUT_EXECUTABLE);
        return outputs;
    }
    put_output(planner, outputs, "static_library", OUTPUT_STATIC_LIBRARY);
    put_output(planner, outputs, "shared_library", OUTPUT_SHARED_LIBRARY);
    if (target_is_windows(planner->target))
        put_output(planner, outputs, "import_library", OUTPUT_IMPORT_LIBRARY);
    put_output(planner, outputs, "header", OUTPUT_HEADER);
    return outputs;
}

static void find_projects(Planner *planner, const Project *project) {
    if (table_get(&planner->seen, table_key(project))) return;
    table_put(&planner->seen, planner->arena, table_key(project), planner);
    for (uint32_t i = project->dependencies.count; i-- > 0;)
        find_projects(planner, project->dependencies.items[i].library->project);
    VEC_PUSH(planner->arena, planner->projects, project);
}

static void add_c_libraries(Planner *planner, json_t *plan, const Assembly *assembly) {
    VEC_EACH(name, assembly->link)
        json_push(json_object_get(plan, "link"), json_string(name->text));
    VEC_EACH(folder, assembly->link_paths)
        json_push(json_object_get(plan, "link_paths"), path_value(planner, folder->text));
}

static void add_project(Planner *planner, json_t *plan, const Project *project) {
    if (!project->is_single_file)
        json_push(json_object_get(plan, "manifests"),
                  path_value(planner, path_join(planner->arena, project->root, MANIFEST_NAME)));
    for (uint32_t i = 0; i < project->assemblies.count; i++) {
        const Assembly *assembly = &project->assemblies.items[i];
        if (assembly->kind == ASSEMBLY_LIBRARY && assembly != planner->top->selected)
            add_c_libraries(planner, plan, assembly);
    }
}

bool build_plan_print(FILE *stream, Diagnostics *diagnostics, const Project *project,
                      const Target *target, bool release) {
    Planner planner = {diagnostics->arena, project, target, .release = release};
    json_t *plan = json_pack("{si ss ss so s[] s[] s[]}", "format_version", FORMAT_VERSION,
                             "assembly", project->selected->name, "target", target->name, "outputs",
                             describe_outputs(&planner), "link", "link_paths", "manifests");
    add_c_libraries(&planner, plan, project->selected);
    find_projects(&planner, project);
    for (uint32_t i = planner.projects.count; i-- > 0;)
        add_project(&planner, plan, planner.projects.items[i]);
    Text text = json_finish(planner.arena, plan);
    if (planner.unspellable)
        diag_report(diagnostics, E_OUT_0403, (Span){0},
                    "cannot print the plan: the path `%s` is not UTF-8",
                    path_printable(planner.arena, planner.unspellable));
    else
        fwrite(text.bytes, 1, text.length, stream);
    return !planner.unspellable;
}
