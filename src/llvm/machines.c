// LLVM's target machines. One takes about as long to set up as a small procedure takes to generate,
// and only one thread may use it at a time. So each is handed on from unit to unit.
#include "llvm/machines.h"

#include "base/fault.h"

#include <llvm-c/Core.h>

struct Machines {
    pthread_mutex_t lock;
    LLVMTargetMachineRef *idle; // It has room for one for each unit.
    uint32_t count;
};

Machines *machines_new(const Plan *plan) {
    Arena *arena = plan->instances->arena;
    Machines *machines = NEW(arena, Machines);
    pthread_mutex_init(&machines->lock, NULL);
    machines->idle = NEW_ARRAY(arena, LLVMTargetMachineRef, plan->units.count);
    return machines;
}

static LLVMTargetMachineRef new_machine(const char *triple, Processor processor, bool release) {
    char *problem = NULL;
    LLVMTargetRef target;
    if (LLVMGetTargetFromTriple(triple, &target, &problem)) fault("LLVM: %s", problem);
    LLVMTargetMachineRef machine =
        LLVMCreateTargetMachine(target, triple, processor.name, processor.features,
                                release ? LLVMCodeGenLevelAggressive : LLVMCodeGenLevelNone,
                                LLVMRelocPIC, LLVMCodeModelDefault);
    // AArch64 would start with GlobalISel, which is slower, and not what fast_selection.c suits.
    LLVMSetTargetMachineGlobalISel(machine, false);
    return machine;
}

LLVMTargetMachineRef machines_take(const Plan *plan, Arena *scratch) {
    Machines *machines = plan->machines;
    pthread_mutex_lock(&machines->lock);
    LLVMTargetMachineRef idle = machines->count ? machines->idle[--machines->count] : NULL;
    pthread_mutex_unlock(&machines->lock);
    return idle
               ? idle
               : new_machine(plan->target->triple, backend_processor(plan, scratch), plan->release);
}

void machines_give_back(const Plan *plan, LLVMTargetMachineRef machine) {
    Machines *machines = plan->machines;
    pthread_mutex_lock(&machines->lock);
    machines->idle[machines->count++] = machine;
    pthread_mutex_unlock(&machines->lock);
}

void backend_free(Plan *plan) {
    Machines *machines = plan->machines;
    if (!machines) return;
    while (machines->count) LLVMDisposeTargetMachine(machines->idle[--machines->count]);
    pthread_mutex_destroy(&machines->lock);
    plan->machines = NULL;
}
