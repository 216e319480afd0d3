// An audit for a program to read. docs/dossier.schema.json describes each field, and every one is
// always present. Nothing here depends on where the project or the cache is.
#include "base/paths.h"
#include "tools/audit.h"
#include "tools/json.h"

static json_t *names_json(const AuditNames *names) {
    json_t *array = json_array();
    VEC_EACH(name, *names) json_push(array, json_string(*name));
    return array;
}

static json_t *source_json(Arena *arena, const Project *project) {
    const Origin *origin = &project->origin;
    if (!project->top) return json_pack("{ss}", "kind", "project");
    const char *path = origin->is_absolute ? NULL : path_printable(arena, origin->path);
    if (!origin->pin) return json_pack("{ss ss?}", "kind", "path", "path", path);
    const GitSource *git = &origin->pin->source;
    bool is_on_machine = git_source_is_local(git) && !git_source_is_relative(git);
    const char *url = path_printable(arena, git_source_public_url(arena, git));
    return json_pack("{ss ss? ss? ss? ss ss ss}", "kind", "git", "url", is_on_machine ? NULL : url,
                     "tag", git->kind == REVISION_TAG ? git->revision : NULL, "branch",
                     git->kind == REVISION_BRANCH ? git->revision : NULL, "commit",
                     origin->pin->commit, "hash", origin->pin->hash, "path", path);
}

static json_t *grants_json(const Project *project) {
    json_t *array = json_array();
    for (GrantKind grant = 0; grant < GRANT_COUNT; grant++)
        if (grants_have(project->grants, grant)) json_push(array, json_string(GRANT_NAMES[grant]));
    return array;
}

static json_t *with_place(json_t *object, AuditPlace place) {
    json_put(object, "file", json_string(place.file));
    json_put(object, "line", json_integer(place.line));
    json_put(object, "column", json_integer(place.column));
    return object;
}

static json_t *hazards_json(const AuditPackage *package) {
    json_t *array = json_array();
    VEC_EACH(hazard, package->hazards) {
        json_t *object = json_pack("{ss ss? ss?}", "kind", hazard_word(hazard->kind), "name",
                                   hazard->name, "reason", hazard->reason);
        json_push(array, with_place(object, hazard->place));
    }
    return array;
}

static json_t *procedures_json(const AuditPackage *package) {
    json_t *array = json_array();
    VEC_EACH(procedure, package->procedures) {
        json_t *object = json_pack("{ss so}", "name", procedure->path, "capabilities",
                                   names_json(&procedure->capabilities));
        json_push(array, with_place(object, procedure->place));
    }
    return array;
}

static json_t *package_json(Arena *arena, const AuditPackage *package) {
    const Assembly *assembly = package->assembly;
    json_t *object = json_object();
    json_put(object, "name", json_string(assembly->label));
    json_put(object, "assembly", json_string(assembly->name));
    json_put(object, "language", json_integer(assembly->language == CURSIVE_0 ? 0 : 1));
    json_put(object, "source", source_json(arena, assembly->project));
    json_put(object, "dependencies", names_json(&package->dependencies));
    json_put(object, "grants", grants_json(assembly->project));
    json_put(object, "safety", json_string(package->is_unsafe ? "unsafe" : "safe"));
    json_put(object, "hazards", hazards_json(package));
    json_put(object, "capabilities", names_json(&package->capabilities));
    json_put(object, "procedures", procedures_json(package));
    return object;
}

json_t *audit_json(Arena *arena, const Audit *audit) {
    json_t *array = json_array();
    VEC_EACH(package, *audit) json_push(array, package_json(arena, package));
    return array;
}

void audit_print_json(FILE *stream, Arena *arena, const Audit *audit) {
    json_t *object = json_pack("{si so}", "format_version", AUDIT_FORMAT_VERSION, "packages",
                               audit_json(arena, audit));
    fputs(json_finish(arena, object).bytes, stream);
}
