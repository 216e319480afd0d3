// An audit for a person to read: a paragraph for each package.
#include "base/paths.h"
#include "project/packages.h"
#include "tools/audit.h"

static void print_names(FILE *stream, const char *heading, const AuditNames *names) {
    fputs(heading, stream);
    VEC_EACH(name, *names) fprintf(stream, "%s%s", name == names->items ? "" : ", ", *name);
    fputs(names->count ? "\n" : "none\n", stream);
}

static void print_origin(FILE *stream, Arena *arena, const AuditPackage *package) {
    const Project *project = package->assembly->project;
    if (!project->top) {
        fprintf(stream, "%s (this project)\n", package->assembly->label);
        return;
    }
    fprintf(stream, "%s (%s)\n", package->assembly->label, package_address(arena, project));
    if (project->origin.pin)
        fprintf(stream, "  commit: %s\n  files: %s\n", project->origin.pin->commit,
                path_printable(arena, project->root));
    AuditNames grants = {0};
    for (GrantKind grant = 0; grant < GRANT_COUNT; grant++)
        if (grants_have(project->grants, grant)) VEC_PUSH(arena, grants, GRANT_NAMES[grant]);
    print_names(stream, "  grants: ", &grants);
}

static void print_hazard(FILE *stream, const AuditHazard *hazard) {
    fprintf(stream, "  %s%s%s at %s:%u:%u\n    %s\n", hazard_word(hazard->kind),
            hazard->name ? " " : "", hazard->name ? hazard->name : "", hazard->place.file,
            hazard->place.line, hazard->place.column,
            hazard->reason ? hazard->reason : "(no reason is given)");
}

static void print_package(FILE *stream, Arena *arena, const AuditPackage *package) {
    print_origin(stream, arena, package);
    if (package->dependencies.count) print_names(stream, "  depends on: ", &package->dependencies);
    VEC_EACH(hazard, package->hazards) print_hazard(stream, hazard);
    if (!package->hazards.count) fputs("  all of its code is safe\n", stream);
    print_names(stream, "  capabilities taken: ", &package->capabilities);
    VEC_EACH(procedure, package->procedures)
        print_names(stream, arena_format(arena, "    %s: ", procedure->path),
                    &procedure->capabilities);
}

void audit_print(FILE *stream, Arena *arena, const Audit *audit) {
    VEC_EACH(package, *audit) {
        if (package != audit->items) fputc('\n', stream);
        print_package(stream, arena, package);
    }
}
