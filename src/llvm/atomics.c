// The atomic operations of `std::sync`, each of which is one instruction of LLVM. They are generic:
// the first argument points to the value, and the types of the last say what the orderings are.
#include "base/fault.h"
#include "llvm/codegen.h"

#include <string.h>

static const struct {
    const char *name;
    LLVMAtomicOrdering ordering;
} ORDERINGS[] = {
    {"Relaxed", LLVMAtomicOrderingMonotonic},
    {"Acquire", LLVMAtomicOrderingAcquire},
    {"Release", LLVMAtomicOrderingRelease},
    {"AcqRel", LLVMAtomicOrderingAcquireRelease},
    {"SeqCst", LLVMAtomicOrderingSequentiallyConsistent},
};

static const struct {
    const char *name;
    LLVMAtomicRMWBinOp if_unsigned, if_signed;
} CHANGES[] = {
    {"atomic_swap", LLVMAtomicRMWBinOpXchg, LLVMAtomicRMWBinOpXchg},
    {"atomic_add", LLVMAtomicRMWBinOpAdd, LLVMAtomicRMWBinOpAdd},
    {"atomic_sub", LLVMAtomicRMWBinOpSub, LLVMAtomicRMWBinOpSub},
    {"atomic_and", LLVMAtomicRMWBinOpAnd, LLVMAtomicRMWBinOpAnd},
    {"atomic_or", LLVMAtomicRMWBinOpOr, LLVMAtomicRMWBinOpOr},
    {"atomic_xor", LLVMAtomicRMWBinOpXor, LLVMAtomicRMWBinOpXor},
    {"atomic_min", LLVMAtomicRMWBinOpUMin, LLVMAtomicRMWBinOpMin},
    {"atomic_max", LLVMAtomicRMWBinOpUMax, LLVMAtomicRMWBinOpMax},
};

typedef struct {
    Function *function;
    const Call *call;
    LLVMValueRef *words; // One for each argument.
    const Type *type;    // Of the value.
    LLVMTypeRef stored;  // The same in memory, where a `bool` takes a byte.
} Atomic;

static LLVMAtomicOrdering ordering_of(const Function *function, Operand argument) {
    const Type *type = mir_operand_type(function->body, argument);
    const char *name = decl_name(function->generator->program, type->decl);
    for (size_t i = 0; i < COUNT_OF(ORDERINGS); i++)
        if (strcmp(name, ORDERINGS[i].name) == 0) return ORDERINGS[i].ordering;
    UNREACHABLE();
}

static LLVMAtomicOrdering ordering_at(const Atomic *atomic, uint32_t index) {
    return ordering_of(atomic->function, atomic->call->arguments[index]);
}

static LLVMValueRef value_at(const Atomic *atomic, uint32_t index) {
    return LLVMBuildZExtOrBitCast(atomic->function->builder, atomic->words[index], atomic->stored,
                                  "");
}

static LLVMValueRef as_result(const Atomic *atomic, LLVMValueRef stored) {
    return LLVMBuildTruncOrBitCast(atomic->function->builder, stored,
                                   scalar_type(atomic->function->generator, atomic->type), "");
}

static LLVMValueRef load(const Atomic *atomic) {
    LLVMValueRef value =
        LLVMBuildLoad2(atomic->function->builder, atomic->stored, atomic->words[0], "");
    LLVMSetOrdering(value, ordering_at(atomic, 1));
    return as_result(atomic, value);
}

static LLVMValueRef store(const Atomic *atomic) {
    LLVMValueRef instruction =
        LLVMBuildStore(atomic->function->builder, value_at(atomic, 1), atomic->words[0]);
    LLVMSetOrdering(instruction, ordering_at(atomic, 2));
    return instruction;
}

static LLVMValueRef compare_exchange(const Atomic *atomic) {
    LLVMBuilderRef builder = atomic->function->builder;
    LLVMValueRef expected = value_at(atomic, 1), wanted = value_at(atomic, 2);
    LLVMValueRef outcome =
        LLVMBuildAtomicCmpXchg(builder, atomic->words[0], expected, wanted, ordering_at(atomic, 3),
                               ordering_at(atomic, 4), false);
    return as_result(atomic, LLVMBuildExtractValue(builder, outcome, 0, ""));
}

static LLVMValueRef change(const Atomic *atomic, const char *name) {
    for (size_t i = 0; i < COUNT_OF(CHANGES); i++) {
        if (strcmp(name, CHANGES[i].name) != 0) continue;
        LLVMAtomicRMWBinOp operation =
            type_is_signed(atomic->type) ? CHANGES[i].if_signed : CHANGES[i].if_unsigned;
        return as_result(atomic,
                         LLVMBuildAtomicRMW(atomic->function->builder, operation, atomic->words[0],
                                            value_at(atomic, 1), ordering_at(atomic, 2), false));
    }
    UNREACHABLE();
}

// AArch64's own hint takes no time on most processors, so there it is an instruction barrier.
static LLVMValueRef pause_briefly(Function *function) {
    const Generator *generator = function->generator;
    LLVMTypeRef nothing = LLVMVoidTypeInContext(generator->context);
    if (generator->plan->target->architecture != ARCHITECTURE_AARCH64)
        return call_c(function, "llvm.x86.sse2.pause", nothing, NULL, 0);
    enum { FULL_SYSTEM = 15 };
    LLVMValueRef scope = integer_constant(LLVMInt32TypeInContext(generator->context), FULL_SYSTEM);
    return call_c(function, "llvm.aarch64.isb", nothing, &scope, 1);
}

LLVMValueRef generate_atomic(Function *function, const Call *call, LLVMValueRef *words) {
    Generator *generator = function->generator;
    const char *name = decl_name(generator->program, call->procedure);
    if (strncmp(name, "atomic_", strlen("atomic_")) != 0) return NULL;
    if (strcmp(name, "atomic_pause") == 0) return pause_briefly(function);
    if (strcmp(name, "atomic_fence") == 0)
        return LLVMBuildFence(function->builder, ordering_of(function, call->arguments[0]), false,
                              "");
    const Type *type = mir_operand_type(function->body, call->arguments[0])->element;
    Atomic atomic = {function, call, words, type,
                     LLVMIntTypeInContext(generator->context, 8 * (unsigned)type->layout.size)};
    if (strcmp(name, "atomic_load") == 0) return load(&atomic);
    if (strcmp(name, "atomic_store") == 0) return store(&atomic);
    if (strcmp(name, "atomic_compare_exchange") == 0) return compare_exchange(&atomic);
    return change(&atomic, name);
}
