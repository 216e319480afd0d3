// Checking only the modules whose bodies were edited since a baseline.
//
// Nothing of the baseline is taken for true of them. They are checked with all that they call, and
// with its anchors: the bodies that fill tables, make function values, or are judged by more than
// their callees' summaries. The result stands only if it has no error, and if each edited module's
// face, and all that the whole program decides, hash as they did. Then no other body can be
// judged, or compiled, any differently.
#include "driver/compilation_state.h"

#include "mir/focus.h"

// Callees are found one at a time, so past this share of a program a whole check is quicker.
enum { SHARE_IN_FOCUS = 3, LEAST_LIMIT = 1000 };

static bool keeps_outlines(const Modules *modules, const Baseline *baseline) {
    VEC_EACH(module, modules->all) {
        const BaselineModule *old = &baseline->modules.items[module_number(modules, module)];
        if (module->is_edited &&
            (old->is_quoted || !digest_equal(old->outline, module->record.outline)))
            return false;
    }
    return true;
}

static bool is_anchored(const Modules *modules, Anchor anchor) {
    return anchor.module == NO_MODULE || modules->all.items[anchor.module].is_edited;
}

// An anchor may only lead to the instance that matters, and so need not be in focus itself.
static bool matters(const void *context, const Instance *instance) {
    const Modules *modules = context;
    const Decl *decl = instance->decl;
    return modules_find(modules, decl->file->module)->is_edited || decl->kind == DECL_INITIALISER ||
           loans_reach_far(modules->program, instance);
}

static bool find_instances(Compilation *compilation, const Baseline *baseline) {
    Program *program = &compilation->program;
    const Modules *modules = compilation->modules;
    Instances *instances = compilation_begin_instances(compilation, true);
    instances->is_partial = true;
    VEC_EACH(anchor, baseline->anchors)
        if (is_anchored(modules, *anchor))
            instances_require(instances, program->bodies.items[anchor->body]);
    VEC_EACH(item, program->bodies) {
        const Decl *decl = *item;
        if (modules_find(modules, decl->file->module)->is_edited ||
            (decl->kind == DECL_INITIALISER && !decl->file->package->is_standard))
            instances_require(instances, decl);
    }
    uint32_t limit = LEAST_LIMIT + baseline->instance_count / SHARE_IN_FOCUS;
    if (!instances_focus(instances, matters, modules, limit)) return false;
    DeclList checked = {0};
    VEC_EACH(module, modules->all)
        if (module->is_checked) VEC_PUSH(&compilation->arena, checked, module->decl);
    compilation_finish_instances(compilation, checked);
    if (compilation->diagnostics->error_count ||
        !instances_focus(instances, matters, modules, limit))
        return false;
    instances_blur(instances);
    return true;
}

static bool keeps_faces(Compilation *compilation, const Baseline *baseline) {
    Modules *modules = compilation->modules;
    if (!compilation_is_divisible(compilation) ||
        compilation_hash_shared(compilation) != baseline->shared)
        return false;
    modules_find_faces(modules, &compilation->plan, compilation->loans);
    for (uint32_t i = 0; i < modules->all.count; i++)
        if (!digest_equal(modules->all.items[i].record.face, baseline->modules.items[i].face))
            return false;
    return true;
}

// An edited module has the units that it had, since their names are a part of its face.
static void restore_units(Compilation *compilation, const Baseline *baseline) {
    Plan *plan = &compilation->plan;
    Table planned = {0};
    Arena *arena = &compilation->whole;
    VEC_EACH(unit, plan->units)
        table_put(&planned, arena, hash_text(text_of(unit->name)) | 1, unit);
    plan->units.items = NULL;
    plan->units.count = plan->units.capacity = 0;
    VEC_EACH(old, baseline->units) {
        const Module *module =
            old->module == NO_MODULE ? NULL : &compilation->modules->all.items[old->module];
        Unit unit = {old->name, module ? module->decl : NULL, .start.line = old->line};
        if (module && module->is_edited)
            unit = *(const Unit *)table_get(&planned, hash_text(text_of(old->name)) | 1);
        VEC_PUSH(arena, plan->units, unit);
    }
}

static bool check_edits(Compilation *compilation, const Baseline *baseline) {
    Stopwatch *stopwatch = compilation->options.stopwatch;
    if (!compilation_suits_baseline(compilation) ||
        baseline->modules.count != compilation->program.modules.count)
        return false;
    compilation->modules = modules_new(&compilation->program, &compilation->arena,
                                       compilation->options.thread_count, baseline);
    if (!keeps_outlines(compilation->modules, baseline)) return false;
    DeclList bodies = {0};
    VEC_EACH(module, compilation->modules->all) {
        VEC_EACH(decl, module->bodies)
            if (module->is_checked || (*decl)->members.count)
                VEC_PUSH(&compilation->arena, bodies, *decl);
    }
    if (!compilation_check_bodies(compilation, bodies)) return false;
    stopwatch_lap(stopwatch, "bodies");

    uint32_t first = compilation->diagnostics->list.count;
    if (find_instances(compilation, baseline)) {
        stopwatch_lap(stopwatch, "instances");
        compilation->loans = loans_check(&compilation->instances);
        stopwatch_lap(stopwatch, "loans");
    }
    compilation_claim_for_program(compilation, first);
    if (!compilation->loans || compilation->diagnostics->error_count) return false;
    compilation_make_plan(compilation, true);
    if (!keeps_faces(compilation, baseline)) return false;
    restore_units(compilation, baseline);
    compilation_relocate(compilation);
    stopwatch_lap(stopwatch, "faces");
    stopwatch_note(stopwatch, "other modules need no check");
    return true;
}

typedef struct {
    Compilation *compilation;
    const Baseline *baseline;
} Request;

static void check_on_deep_stack(void *context, uint32_t index, uint32_t worker) {
    (void)index, (void)worker;
    const Request *request = context;
    compilation_declare(request->compilation);
    if (check_edits(request->compilation, request->baseline))
        request->compilation->baseline = request->baseline;
}

bool compilation_check_edits(Compilation *compilation, const Baseline *baseline) {
    threads_run(1, 1, check_on_deep_stack, &(Request){compilation, baseline});
    return compilation->baseline;
}
