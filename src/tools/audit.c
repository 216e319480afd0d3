// Gathers the facts of an audit. All text in them is printable, since a package chose it and a
// terminal will show it.
#include "tools/audit.h"

#include "base/fault.h"
#include "base/paths.h"
#include "tools/authority.h"
#include "tools/reasons.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    Arena *arena;
    const Program *program;
    Authority *authority;
    AuditPackage *package;
} Auditor;

static AuditPlace place_of(const Auditor *auditor, Span span) {
    Location at = sources_locate(auditor->program->sources, span.start);
    const Project *project = auditor->package->assembly->project;
    const char *file = at.source->path;
    if (project->top) file = path_within(project->shown_root, file);
    if (project->is_single_file) file = path_name(at.source->path);
    REQUIRE(file);
    return (AuditPlace){file, at.line, at.column};
}

static int compare_names(const void *left, const void *right) {
    return strcmp(*(const char *const *)left, *(const char *const *)right);
}

// Keeps the names sorted and distinct.
static void add_name(Arena *arena, AuditNames *names, const char *name) {
    VEC_EACH(known, *names)
        if (strcmp(*known, name) == 0) return;
    VEC_PUSH(arena, *names, name);
    qsort((void *)names->items, names->count, sizeof(const char *), compare_names);
}

static void add_hazard(const Auditor *auditor, const Hazard *hazard) {
    auditor->package->is_unsafe |= hazard_grant(hazard->kind) == GRANT_UNSAFE;
    const char *name = hazard->name;
    if (hazard->kind == HAZARD_LINK_PATH) {
        name = path_within(auditor->package->assembly->project->root, name);
        if (name) name = path_printable(auditor->arena, name);
    }
    VEC_PUSH(auditor->arena, auditor->package->hazards,
             (AuditHazard){hazard->kind, name, place_of(auditor, hazard->span),
                           reason_for(auditor->arena, auditor->program->sources, hazard)});
}

static void add_procedure(const Auditor *auditor, const Decl *procedure) {
    AuditProcedure facts = {0};
    DeclList taken = authority_taken_by(auditor->authority, procedure);
    if (!taken.count) return;
    VEC_EACH(capability, taken) {
        const char *name = decl_name(auditor->program, *capability);
        add_name(auditor->arena, &facts.capabilities, name);
        add_name(auditor->arena, &auditor->package->capabilities, name);
    }
    facts.path = decl_path(auditor->program, auditor->arena, procedure);
    facts.place = place_of(auditor, procedure->span);
    VEC_PUSH(auditor->arena, auditor->package->procedures, facts);
}

// A method that implements a class can be called through the class, whatever its visibility.
static void add_public_procedures(const Auditor *auditor, const Decl *decl) {
    if (decl->kind == DECL_PROCEDURE) {
        bool is_reachable = decl->visibility == PUBLIC || decl->procedure.is_virtual ||
                            (decl->attributes && decl->attributes->is_export);
        if (is_reachable && decl->body && !decl->file->derived_from.start && !decl_is_test(decl))
            add_procedure(auditor, decl);
        return;
    }
    VEC_EACH(part, decl->parts) add_public_procedures(auditor, *part);
    VEC_EACH(method, decl->methods) add_public_procedures(auditor, *method);
}

Audit audit_gather(Arena *arena, const Program *program) {
    Audit audit = {0};
    Authority *authority = authority_new(arena, program);
    VEC_EACH(item, program->packages) {
        const Package *package = *item;
        if (package->is_standard) continue;
        AuditPackage facts = {.assembly = package->assembly};
        Auditor auditor = {arena, program, authority, &facts};
        VEC_EACH(used, package->uses)
            add_name(arena, &facts.dependencies, (*used)->assembly->label);
        VEC_EACH(hazard, package->hazards) add_hazard(&auditor, hazard);
        VEC_EACH(module, program->modules)
            if ((*module)->module.package == package) add_public_procedures(&auditor, *module);
        VEC_PUSH(arena, audit, facts);
    }
    return audit;
}
