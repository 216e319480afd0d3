// What a debug build leaves for the next to start from. compilation_partial.c says why it is
// enough.
#include "driver/compilation_state.h"

#include "mir/focus.h"

bool compilation_suits_baseline(const Compilation *compilation) {
    const Program *program = &compilation->program;
    uint32_t own = 0;
    VEC_EACH(module, program->modules)
        own += (*module)->module.package == program->selected && (*module)->module.files.count;
    // Which exports need a lock, or the statics, follows from the whole graph of calls.
    return compilation->options.keeps_baseline && compilation->has_declarations && own > 1 &&
           !compilation->diagnostics->error_count && !program->meets_c && !program->types.endless;
}

// The order of tables and of function values depends on which bodies were read, so it is left out.
uint64_t compilation_hash_shared(Compilation *compilation) {
    const Instances *instances = &compilation->instances;
    Hasher hasher = {&compilation->program, .arena = &compilation->whole};
    uint64_t hash = loans_hash_shared(compilation->loans, &hasher), sum = 0;
    VEC_EACH(initialiser, compilation->initialisers) hash = hash_mix(hash, (*initialiser)->body);
    VEC_EACH(instance, instances->all)
        if ((*instance)->is_value)
            sum += stable_hash(&hasher, (*instance)->decl, (*instance)->code);
    VEC_EACH(item, instances->tables) {
        const MethodTable *table = *item;
        uint64_t one = hash_mix(hash_mix(1, stable_hash_of_type(&hasher, table->object)),
                                stable_hash_of_type(&hasher, table->self));
        for (uint32_t i = 0; i < table->object->decl->classes.effective_methods.count; i++)
            one = hash_mix(one, table->methods[i] != NULL);
        sum += one;
    }
    return hash_mix(hash, sum);
}

// Secrets change how every unit is compiled. Whether an import is used must show in its own module.
bool compilation_is_divisible(const Compilation *compilation) {
    if (compilation->plan.has_secrets || compilation->plan.has_clashing_symbols ||
        compilation->declassifies)
        return false;
    VEC_EACH(module, compilation->program.modules) {
        VEC_EACH(item, (*module)->parts)
            if ((*item)->kind == DECL_IMPORT && (*item)->visibility != PUBLIC &&
                (*item)->import.is_used_afar)
                return false;
    }
    return true;
}

typedef struct {
    Compilation *compilation;
    Baseline *baseline;
    Table known;
} Anchoring;

static void add_anchor(Anchoring *anchoring, Anchor anchor) {
    Arena *arena = &anchoring->compilation->arena;
    uint64_t key = (uint64_t)anchor.module << 32 | (anchor.body + 1);
    if (table_get(&anchoring->known, key)) return;
    table_put(&anchoring->known, arena, key, anchoring);
    VEC_PUSH(arena, anchoring->baseline->anchors, anchor);
}

// For the sake of one module, or of all if that is NULL.
static void anchor(Anchoring *anchoring, const Instance *instance, const Module *module) {
    const Compilation *compilation = anchoring->compilation;
    const Decl *origin = instance_origin(&compilation->program, instance);
    if (origin && (!module || origin->file->module != module->decl))
        add_anchor(anchoring,
                   (Anchor){module_number(compilation->modules, module), origin->body - 1});
}

static void find_anchors(Compilation *compilation, Baseline *baseline) {
    const Instances *instances = &compilation->instances;
    Anchoring anchoring = {compilation, baseline, {0}};
    for (uint32_t i = 0; compilation->baseline && i < compilation->baseline->anchors.count; i++)
        add_anchor(&anchoring, compilation->baseline->anchors.items[i]);
    VEC_EACH(table, instances->tables) anchor(&anchoring, (*table)->users.items[0], NULL);
    VEC_EACH(dispatcher, instances->dispatchers) anchor(&anchoring, *dispatcher, NULL);
    bool *is_made = NEW_ARRAY(&compilation->whole, bool, instances->all.count);
    VEC_EACH(item, instances->all) {
        const Instance *instance = *item;
        if (loans_reach_far(&compilation->program, instance)) anchor(&anchoring, instance, NULL);
        for (uint32_t i = 0;
             instance->body && !instance->is_abstract && i < instance->body->values.count; i++) {
            const Value *value = &instance->body->values.items[i];
            if (value->kind != VALUE_PROCEDURE || is_made[value->instance->index]) continue;
            is_made[value->instance->index] = true;
            anchor(&anchoring, instance, NULL);
        }
        const Module *module =
            instance->decl ? modules_find(compilation->modules, instance->decl->file->module)
                           : NULL;
        if (module && module_is_separable(compilation->modules, module))
            anchor(&anchoring, instance, module);
    }
}

static void record_modules(Compilation *compilation, Baseline *baseline) {
    Modules *modules = compilation->modules;
    if (!compilation->baseline) modules_find_faces(modules, &compilation->plan, compilation->loans);
    VEC_EACH(warning, compilation->diagnostics->list) {
        Module *module = modules_find_source(
            modules, sources_locate(compilation->sources, (*warning)->span.start).source);
        if (module) module->record.warns = true;
    }
    VEC_EACH(module, modules->all) {
        module->record.is_quoted |= module->is_quoted;
        VEC_PUSH(&compilation->arena, baseline->modules, module->record);
    }
}

bool compilation_make_baseline(Compilation *compilation, Baseline *baseline) {
    if (!compilation->modules || !compilation_is_divisible(compilation)) return false;
    baseline->shared = compilation_hash_shared(compilation);
    baseline->instance_count = compilation->baseline ? compilation->baseline->instance_count
                                                     : compilation->instances.all.count;
    record_modules(compilation, baseline);
    find_anchors(compilation, baseline);
    for (uint32_t i = 0; i < compilation->plan.units.count; i++) {
        const Unit *unit = &compilation->plan.units.items[i];
        const Module *module =
            unit->module ? modules_find(compilation->modules, unit->module) : NULL;
        VEC_PUSH(&compilation->arena, baseline->units,
                 (BaselineUnit){unit->name, module_number(compilation->modules, module),
                                unit->start.line, compilation->unit_keys[i]});
    }
    stopwatch_lap(compilation->options.stopwatch, "baseline");
    return true;
}
