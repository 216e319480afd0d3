// What one unit of a divided release build defines, copies, or only refers to: see division.h.
#include "llvm/division.h"
#include "llvm/whole_program.h"

void place_function(Generator *generator, const Instance *instance, LLVMValueRef function) {
    const Plan *plan = generator->plan;
    if (!plan->division) return;
    WholeProgram *whole = generator->whole;
    Placement placement = plan->division->placements[instance->index];
    bool is_at_home = placement.is_root && &plan->units.items[placement.home] == generator->unit;
    if (placement.stays_apart)
        add_attribute(generator, function, LLVMAttributeFunctionIndex, "noinline", 0);
    if (!placement.is_shared) {
        if (!is_at_home) VEC_PUSH(generator->arena, whole->copies, (Instance *)instance);
        return;
    }
    bool is_lent = !is_at_home && placement.is_inlinable && !placement.stays_apart;
    if (is_lent) VEC_PUSH(generator->arena, whole->copies, (Instance *)instance);
    LLVMSetLinkage(function, is_lent ? LLVMAvailableExternallyLinkage : LLVMExternalLinkage);
    if (!is_public_symbol(generator, instance)) LLVMSetVisibility(function, LLVMHiddenVisibility);
}

// A copy may need others in its turn.
void generate_copies(Generator *generator) {
    const WholeProgram *whole = generator->whole;
    for (uint32_t i = 0; i < whole->copies.count; i++)
        generate_body(generator, whole->copies.items[i]);
}
