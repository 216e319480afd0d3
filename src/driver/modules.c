// Each hash of a module is found apart from the others, on every thread.
#include "driver/modules.h"

#include "base/threads.h"

Module *modules_find(const Modules *modules, const Decl *decl) {
    return table_get(&modules->by_decl, table_key(decl));
}

Module *modules_find_source(const Modules *modules, const Source *source) {
    return source ? table_get(&modules->by_source, table_key(source)) : NULL;
}

// The entry is in a unit of the module that has `main`, and calls nearly everything.
bool module_is_separable(const Modules *modules, const Module *module) {
    const Program *program = modules->program;
    return module->decl->module.package == program->selected &&
           (!program->main || program->main->file->module != module->decl);
}

// Callers see the type that a body hides, and how it takes each parameter.
static void add_outline(Digester *digester, const Module *module, const File *file,
                        const Sources *sources) {
    Span rest = source_span(file->tree->source);
    VEC_EACH(item, module->bodies) {
        const Decl *decl = *item;
        if (decl->file != file || decl->kind != DECL_PROCEDURE || decl->members.count) continue;
        Span body = procedure_block(decl)->span;
        if (body.start < rest.start) continue;
        digester_add_text(digester, sources_text(sources, (Span){rest.start, body.start}));
        rest.start = body.end;
        for (uint32_t i = 0; i < decl->type->count; i++)
            digester_add_number(digester, decl->procedure.parameters[i].address_may_be_kept);
    }
    digester_add_text(digester, sources_text(sources, rest));
}

static Digest hash_files(const Modules *modules, const Module *module, bool omits_bodies) {
    Digester digester;
    digester_begin(&digester);
    digester_add_string(&digester, module->decl->module.path);
    VEC_EACH(file, module->decl->module.files) {
        const Source *source = (*file)->tree->source;
        digester_add_string(&digester, source->path);
        if (omits_bodies)
            add_outline(&digester, module, *file, modules->program->sources);
        else
            digester_add_text(&digester, source->text);
    }
    return digester_end(&digester);
}

typedef struct {
    Modules *modules;
    const Baseline *baseline;
} Reading;

static void read_module(void *context, uint32_t index, uint32_t worker) {
    (void)worker;
    const Reading *reading = context;
    Module *module = &reading->modules->all.items[index];
    Digest text = hash_files(reading->modules, module, false);
    const BaselineModule *old = reading->baseline ? &reading->baseline->modules.items[index] : NULL;
    module->is_edited = !old || !digest_equal(old->text, text);
    if (!module->is_edited)
        module->record = *old;
    else
        module->record =
            (BaselineModule){text, .outline = module_is_separable(reading->modules, module)
                                                  ? hash_files(reading->modules, module, true)
                                                  : text};
    module->is_checked = module->is_edited || module->record.warns;
}

Modules *modules_new(const Program *program, Arena *arena, uint32_t thread_count,
                     const Baseline *baseline) {
    uint32_t count = program->modules.count;
    Modules *modules = NEW(arena, Modules);
    *modules = (Modules){program, arena, thread_count,
                         .all = {NEW_ARRAY(arena, Module, count), count, count}};
    for (uint32_t i = 0; i < count; i++) {
        Module *module = &modules->all.items[i];
        module->decl = program->modules.items[i];
        table_put(&modules->by_decl, arena, table_key(module->decl), module);
        VEC_EACH(file, module->decl->module.files)
            table_put(&modules->by_source, arena, table_key((*file)->tree->source), module);
    }
    VEC_EACH(decl, program->bodies) {
        Module *module = modules_find(modules, (*decl)->file->module);
        VEC_PUSH(arena, module->bodies, *decl);
    }
    threads_run(thread_count, count, read_module, &(Reading){modules, baseline});
    return modules;
}

typedef struct {
    Modules *modules;
    const Plan *plan;
    const LoanCheck *loans;
    Arena *scratches; // By worker.
} Facing;

static void find_face(void *context, uint32_t index, uint32_t worker) {
    const Facing *facing = context;
    Module *module = &facing->modules->all.items[index];
    if (!module->is_edited || !module_is_separable(facing->modules, module)) return;
    Hasher hasher = {facing->modules->program, .arena = &facing->scratches[worker]};
    // Instances come in the order that they were needed, which other modules have a part in.
    uint64_t summaries = 0;
    VEC_EACH(instance, module->instances)
        summaries += hash_mix(stable_hash(&hasher, (*instance)->decl, (*instance)->code),
                              loans_hash_summary(facing->loans, &hasher, *instance));
    Digester digester;
    digester_begin(&digester);
    digester_add_number(&digester, summaries);
    digester_add_digest(&digester, backend_face(facing->plan, module->decl, hasher.arena));
    module->record.face = digester_end(&digester);
    arena_reset(hasher.arena);
}

void modules_find_faces(Modules *modules, const Plan *plan, const LoanCheck *loans) {
    VEC_EACH(instance, plan->instances->all) {
        Module *module =
            (*instance)->decl ? modules_find(modules, (*instance)->decl->file->module) : NULL;
        if (module) VEC_PUSH(modules->arena, module->instances, *instance);
    }
    Facing facing = {modules, plan, loans, NEW_ARRAY(modules->arena, Arena, modules->thread_count)};
    threads_run(modules->thread_count, modules->all.count, find_face, &facing);
    for (uint32_t i = 0; i < modules->thread_count; i++) arena_free(&facing.scratches[i]);
}
