// Counts and swaps the bits of a word by plain arithmetic, for the fast instruction selector, which
// knows none of those intrinsics. Nothing here branches or indexes, so the word may be secret.
#include "llvm/fast_selection.h"

enum { BYTE_BITS = 8, WORD_BITS = 64 };

static LLVMValueRef with(Function *function, LLVMOpcode opcode, LLVMValueRef word, uint64_t other) {
    return LLVMBuildBinOp(function->builder, opcode, word,
                          word_constant(function->generator, other), "");
}

// Of each two neighbouring groups of `size` bits, the lower, and the upper moved down to its place.
static void part_groups(Function *function, LLVMValueRef word, unsigned size,
                        LLVMValueRef groups[2]) {
    uint64_t mask = UINT64_MAX / ((UINT64_C(1) << size) + 1);
    groups[0] = with(function, LLVMAnd, word, mask);
    groups[1] = with(function, LLVMAnd, with(function, LLVMLShr, word, size), mask);
}

// Once each byte holds its own count, one product sums them all in the highest.
static LLVMValueRef count_ones(Function *function, LLVMValueRef word) {
    for (unsigned size = 1; size < BYTE_BITS; size *= 2) {
        LLVMValueRef groups[2];
        part_groups(function, word, size, groups);
        word = LLVMBuildAdd(function->builder, groups[0], groups[1], "");
    }
    return with(function, LLVMLShr, with(function, LLVMMul, word, UINT64_MAX / UINT8_MAX),
                WORD_BITS - BYTE_BITS);
}

static LLVMValueRef trailing_zeros(Function *function, LLVMValueRef word) {
    LLVMBuilderRef builder = function->builder;
    LLVMValueRef less = with(function, LLVMSub, word, 1);
    return count_ones(function, LLVMBuildAnd(builder, less, LLVMBuildNot(builder, word, ""), ""));
}

static LLVMValueRef leading_zeros(Function *function, LLVMValueRef word) {
    for (unsigned size = 1; size < WORD_BITS; size *= 2)
        word = LLVMBuildOr(function->builder, word, with(function, LLVMLShr, word, size), "");
    return count_ones(function, LLVMBuildNot(function->builder, word, ""));
}

static LLVMValueRef swap_bytes(Function *function, LLVMValueRef word) {
    for (unsigned size = BYTE_BITS; size < WORD_BITS; size *= 2) {
        LLVMValueRef groups[2];
        part_groups(function, word, size, groups);
        LLVMValueRef raised = with(function, LLVMShl, groups[0], size);
        word = LLVMBuildOr(function->builder, raised, groups[1], "");
    }
    return word;
}

bool expand_bit_count(Function *function, LLVMValueRef call) {
    static const struct {
        const char *name;
        LLVMValueRef (*expand)(Function *function, LLVMValueRef word);
    } FORMS[] = {{"llvm.ctpop", count_ones},
                 {"llvm.cttz", trailing_zeros},
                 {"llvm.ctlz", leading_zeros},
                 {"llvm.bswap", swap_bytes}};
    if (LLVMTypeOf(call) != function->generator->word) return false;
    for (size_t i = 0; i < COUNT_OF(FORMS); i++) {
        if (!is_intrinsic(call, FORMS[i].name)) continue;
        build_before(function, call);
        replace_instruction(call, FORMS[i].expand(function, LLVMGetOperand(call, 0)));
        return true;
    }
    return false;
}
