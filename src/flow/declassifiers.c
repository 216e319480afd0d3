// What `std` does for a package counts as that package's doing. The chain stops where `std` calls
// back out, since that callee answers for itself.
#include "flow/declassifiers.h"

#include "sema/grants.h"

typedef struct {
    Arena arena;
    const Hazard **reached; // For each instance of `std`, a `declassify` that it leads to.
    Table listed;           // The places that have been noted.
} Survey;

static const Hazard *written_in(const Decl *decl) {
    VEC_EACH(hazard, decl->file->package->hazards) {
        if (hazard->kind == HAZARD_DECLASSIFY && hazard->span.start >= decl->node->span.start &&
            hazard->span.end <= decl->node->span.end)
            return hazard;
    }
    return NULL;
}

static const Hazard *first_reached(const Survey *survey, InstanceList instances) {
    VEC_EACH(instance, instances)
        if (survey->reached[(*instance)->index]) return survey->reached[(*instance)->index];
    return NULL;
}

static void follow_standard(Survey *survey, const Instances *instances) {
    for (bool grew = true; grew;) {
        grew = false;
        for (uint32_t i = instances->all.count; i-- > 0;) {
            const Instance *instance = instances->all.items[i];
            const Hazard **own = &survey->reached[instance->index];
            if (*own || !instance->body || !instance_is_standard(instance)) continue;
            *own = written_in(instance->decl);
            if (!*own) *own = first_reached(survey, instance->calls);
            if (!*own) *own = first_reached(survey, instance->mentions);
            grew |= *own != NULL;
        }
    }
}

static void note(Survey *survey, Program *program, const Decl *user, const Instance *used,
                 Span span) {
    const Hazard *reached = survey->reached[used->index];
    uint64_t key = hash_mix(span.start, table_key(used->decl)) | 1;
    if (!reached || table_get(&survey->listed, key)) return;
    table_put(&survey->listed, &survey->arena, key, survey);
    grants_add(program, user->file->package,
               (Hazard){HAZARD_DECLASSIFY, decl_path(program, program->arena, used->decl), span,
                        .opening = span, .tree = user->file->tree, .reason = reached->reason});
}

static void survey_callee(Survey *survey, Program *program, const Instance *user,
                          const Instance *callee) {
    bool is_named = false;
    VEC_EACH(block, user->body->blocks) {
        VEC_EACH(statement, *block) {
            if (statement->kind != STATEMENT_CALL || statement->call->callee != callee) continue;
            note(survey, program, user->decl, callee, statement->span);
            is_named = true;
        }
    }
    if (!is_named) note(survey, program, user->decl, callee, user->decl->span);
}

bool declassifiers_survey(const Instances *instances) {
    Survey survey = {0};
    survey.reached = NEW_ARRAY(&survey.arena, const Hazard *, instances->all.count);
    follow_standard(&survey, instances);
    VEC_EACH(item, instances->all) {
        const Instance *user = *item;
        if (!user->decl || instance_is_standard(user)) continue;
        VEC_EACH(callee, user->calls)
            if (survey.reached[(*callee)->index])
                survey_callee(&survey, instances->program, user, *callee);
        VEC_EACH(value, user->mentions)
            note(&survey, instances->program, user->decl, *value, user->decl->span);
    }
    bool has_found = survey.listed.count;
    arena_free(&survey.arena);
    return has_found;
}
