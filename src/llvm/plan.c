// Decides what of a program is generated, and divides that into units.
#include "llvm/plan.h"

#include "base/fault.h"
#include "llvm/division.h"
#include "llvm/machines.h"

#include <llvm-c/ErrorHandling.h>
#include <llvm-c/Support.h>
#include <llvm-c/Target.h>
#include <stdlib.h>

static void on_fatal_error(const char *reason) {
    fault("LLVM: %s", reason);
}

static bool shows_misses(void) {
    return getenv("CURSIVE_SHOW_MISSES");
}

static void start_llvm(void) {
    // Without this a remark does not say which instruction was missed.
    static const char *const REMARKS[] = {"cursive", "-pass-remarks-missed=sdagisel"};
    if (shows_misses()) LLVMParseCommandLineOptions(COUNT_OF(REMARKS), REMARKS, "");
    LLVMInstallFatalErrorHandler(on_fatal_error);
}

static void start_x86_64(void) {
    LLVMInitializeX86TargetInfo();
    LLVMInitializeX86Target();
    LLVMInitializeX86TargetMC();
    LLVMInitializeX86AsmPrinter();
    LLVMInitializeX86AsmParser();
}

static void start_aarch64(void) {
    LLVMInitializeAArch64TargetInfo();
    LLVMInitializeAArch64Target();
    LLVMInitializeAArch64TargetMC();
    LLVMInitializeAArch64AsmPrinter();
    LLVMInitializeAArch64AsmParser();
}

static void start_for(const Target *target) {
    static pthread_once_t common = PTHREAD_ONCE_INIT, x86_64 = PTHREAD_ONCE_INIT,
                          aarch64 = PTHREAD_ONCE_INIT;
    pthread_once(&common, start_llvm);
    switch (target->architecture) {
    case ARCHITECTURE_X86_64: pthread_once(&x86_64, start_x86_64); break;
    case ARCHITECTURE_AARCH64: pthread_once(&aarch64, start_aarch64); break;
    }
}

static void mark_used(const Instances *instances, bool *used, Instance *root) {
    InstanceList pending = {0};
    if (!used[root->index]) VEC_PUSH(instances->arena, pending, root);
    used[root->index] = true;
    while (pending.count) {
        const Instance *instance = pending.items[--pending.count];
        for (int pass = 0; pass < 2; pass++) {
            VEC_EACH(next, pass ? instance->mentions : instance->calls) {
                if (!used[(*next)->index]) VEC_PUSH(instances->arena, pending, *next);
                used[(*next)->index] = true;
            }
        }
    }
}

bool is_kept_in_debug(const Program *program, const Instance *instance) {
    const Decl *decl = instance->decl;
    return decl->kind == DECL_PROCEDURE && !instance->code && !decl_is_test(decl) &&
           decl->file->package == program->selected;
}

static bool *find_used(const Plan *plan) {
    const Instances *instances = plan->instances;
    bool *used = NEW_ARRAY(instances->arena, bool, instances->all.count);
    bool keeps_all = !plan->release || !instances->entry;
    VEC_EACH(item, instances->all) {
        if (!(*item)->decl || (keeps_all && is_kept_in_debug(instances->program, *item)))
            mark_used(instances, used, *item);
    }
    VEC_EACH(export, instances->exports) mark_used(instances, used, *export);
    return used;
}

static bool holds_secrets(const Body *body) {
    VEC_EACH(place, body->places)
        if (place->type->flags & HOLDS_SECRET) return true;
    return false;
}

// The runtime keeps a mark for each fiber and task only in a program with secrets.
static bool scrubs_among_stacks(const Instance *instance, const Program *program) {
    const Decl *decl = instance->decl;
    return decl && decl->attributes && decl->attributes->scrubs && program_unwinds(program);
}

static const bool *find_scrubbed(const Instances *instances) {
    bool *scrubbed = NEW_ARRAY(instances->arena, bool, instances->all.count), has_unknown = false;
    VEC_EACH(item, instances->all) {
        const Decl *decl = (*item)->decl;
        if (decl && decl->attributes && decl->attributes->scrubs)
            mark_used(instances, scrubbed, *item);
    }
    VEC_EACH(item, instances->all)
        has_unknown |= scrubbed[(*item)->index] && (*item)->calls_unknown;
    VEC_EACH(item, instances->all)
        if (has_unknown && ((*item)->is_value || (*item)->is_in_table))
            mark_used(instances, scrubbed, *item);
    return scrubbed;
}

// What belongs to no module with a unit goes in the first.
static Unit *unit_for(const Plan *plan, const Table *by_module, const Decl *decl) {
    const uint32_t *index = decl ? table_get(by_module, table_key(decl->file->module)) : NULL;
    return &plan->units.items[index ? *index : 0];
}

void backend_plan(Plan *plan) {
    start_for(plan->target);
    const Instances *instances = plan->instances;
    const Program *program = instances->program;
    Arena *arena = instances->arena;
    plan->abi = abi_of(plan->target);
    plan->shows_misses = shows_misses();
    Hasher hasher = {.program = program, .arena = arena};
    plan_symbols(plan, &hasher);
    bool splits = plan->splits_modules && !plan->release;
    Table by_module = {0};
    VEC_EACH(module, program->modules) {
        if (plan->release || splits || (*module)->module.package->is_standard ||
            (*module)->module.example)
            continue;
        table_put(&by_module, arena, table_key(*module),
                  arena_copy(arena, &plan->units.count, sizeof(uint32_t)));
        VEC_PUSH(arena, plan->units, (Unit){.name = decl_path(program, arena, *module)});
    }
    if (!plan->units.count)
        VEC_PUSH(arena, plan->units, (Unit){.name = program->selected->assembly->name});
    const bool *used = find_used(plan);
    VEC_EACH(instance, instances->all) {
        Unit *unit = unit_for(plan, &by_module, (*instance)->decl);
        if (!(*instance)->body || !used[(*instance)->index]) continue;
        VEC_PUSH(arena, unit->instances, *instance);
        plan->has_secrets = plan->has_secrets || holds_secrets((*instance)->body) ||
                            scrubs_among_stacks(*instance, instances->program);
    }
    plan->is_scrubbed = find_scrubbed(instances);
    for (uint32_t i = 0; i < program->bodies.count; i++) {
        const Decl *decl = program->bodies.items[i];
        Unit *unit = unit_for(plan, &by_module, decl);
        if (decl->file->package->is_standard) continue;
        VEC_EACH(part, decl->parts) VEC_PUSH(arena, unit->statics, *part);
    }
    if (plan->release && plan->splits_modules) plan_division(plan);
    if (splits) {
        Unit whole = plan->units.items[--plan->units.count];
        plan_small_units(plan, &hasher, &whole);
    }
    plan->machines = machines_new(plan);
}
