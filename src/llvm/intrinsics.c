// The procedures of the runtime that never reach it. Each becomes an instruction, an intrinsic or a
// call of the C library, which the optimiser understands.
#include "llvm/codegen.h"

#include <string.h>

typedef enum {
    FORM_DIRECT,     // An intrinsic with the same arguments.
    FORM_ZERO_COUNT, // The same, told that zero is a valid argument.
    FORM_PURE_C,     // A C function that depends on its arguments alone.
    FORM_MOVE,
    FORM_FILL,
    FORM_COMPARE,
    FORM_EQUAL,
    FORM_LOAD,
    FORM_CHOOSE,
} Form;

typedef struct {
    const char *name;
    Form form;
    const char *callee;
} Intrinsic;

static const Intrinsic INTRINSICS[] = {
    {"memory_move", FORM_MOVE, NULL},
    {"memory_fill", FORM_FILL, NULL},
    {"memory_compare", FORM_COMPARE, "memcmp"},
    {"memory_equal", FORM_EQUAL, "memcmp"},
    {"memory_load_word", FORM_LOAD, NULL},
    {"word_choose", FORM_CHOOSE, NULL},
    {"word_count_ones", FORM_DIRECT, "llvm.ctpop"},
    {"word_leading_zeros", FORM_ZERO_COUNT, "llvm.ctlz"},
    {"word_trailing_zeros", FORM_ZERO_COUNT, "llvm.cttz"},
    {"word_swap_bytes", FORM_DIRECT, "llvm.bswap"},
    {"float_sqrt", FORM_DIRECT, "llvm.sqrt"},
    {"float_abs", FORM_DIRECT, "llvm.fabs"},
    {"float_floor", FORM_DIRECT, "llvm.floor"},
    {"float_ceil", FORM_DIRECT, "llvm.ceil"},
    {"float_trunc", FORM_DIRECT, "llvm.trunc"},
    {"float_round", FORM_DIRECT, "llvm.round"},
    {"float_sin", FORM_DIRECT, "llvm.sin"},
    {"float_cos", FORM_DIRECT, "llvm.cos"},
    {"float_tan", FORM_DIRECT, "llvm.tan"},
    {"float_asin", FORM_DIRECT, "llvm.asin"},
    {"float_acos", FORM_DIRECT, "llvm.acos"},
    {"float_atan", FORM_DIRECT, "llvm.atan"},
    {"float_exp", FORM_DIRECT, "llvm.exp"},
    {"float_ln", FORM_DIRECT, "llvm.log"},
    {"float_log2", FORM_DIRECT, "llvm.log2"},
    {"float_log10", FORM_DIRECT, "llvm.log10"},
    {"float_atan2", FORM_DIRECT, "llvm.atan2"},
    {"float_copysign", FORM_DIRECT, "llvm.copysign"},
    {"float_mul_add", FORM_DIRECT, "llvm.fma"},
    {"float_cbrt", FORM_PURE_C, "cbrt"},
    {"float_hypot", FORM_PURE_C, "hypot"},
};

// These fail only by setting `errno`, which no program reads after them.
static LLVMValueRef call_pure(Function *function, const char *name, LLVMTypeRef result,
                              LLVMValueRef *words, unsigned count) {
    LLVMValueRef call = call_c(function, name, result, words, count);
    add_attribute(function->generator, LLVMGetCalledValue(call), LLVMAttributeFunctionIndex,
                  "memory", 0);
    return call;
}

// Every target is little-endian.
static LLVMValueRef load_unaligned(Function *function, LLVMTypeRef type, LLVMValueRef address) {
    LLVMValueRef load = LLVMBuildLoad2(function->builder, type, address, "");
    LLVMSetAlignment(load, 1);
    return load;
}

static LLVMValueRef choose(Function *function, const LLVMValueRef *words) {
    LLVMContextRef context = function->generator->context;
    LLVMValueRef chosen = LLVMBuildSelect(function->builder, words[0], words[1], words[2], "");
    if (LLVMIsASelectInst(chosen))
        LLVMSetMetadata(chosen,
                        LLVMGetMDKindIDInContext(context, "unpredictable", strlen("unpredictable")),
                        LLVMMetadataAsValue(context, LLVMMDNodeInContext2(context, NULL, 0)));
    return chosen;
}

static LLVMValueRef expand(Function *function, const Intrinsic *intrinsic, LLVMValueRef *words,
                           unsigned count) {
    Generator *generator = function->generator;
    LLVMBuilderRef builder = function->builder;
    LLVMTypeRef first = LLVMTypeOf(words[0]), integer = LLVMInt32TypeInContext(generator->context);
    const char *callee = intrinsic->callee;
    switch (intrinsic->form) {
    case FORM_DIRECT: return call_intrinsic(function, callee, first, words, count);
    case FORM_ZERO_COUNT:
        return call_intrinsic(function, callee, first,
                              (LLVMValueRef[]){words[0], LLVMConstNull(generator->flag)}, 2);
    case FORM_PURE_C: return call_pure(function, callee, first, words, count);
    case FORM_MOVE: return LLVMBuildMemMove(builder, words[0], 1, words[1], 1, words[2]);
    case FORM_FILL: return LLVMBuildMemSet(builder, words[0], words[1], words[2], 1);
    case FORM_COMPARE: return call_c(function, callee, integer, words, count);
    case FORM_EQUAL:
        return LLVMBuildIsNull(builder, call_c(function, callee, integer, words, count), "");
    case FORM_CHOOSE: return choose(function, words);
    case FORM_LOAD: return load_unaligned(function, generator->word, words[0]);
    }
    return NULL;
}

LLVMValueRef generate_intrinsic(Function *function, const Decl *procedure, LLVMValueRef *words,
                                unsigned count) {
    const char *name = decl_name(function->generator->program, procedure);
    if (strcmp(name, "timing_is_checked") == 0)
        return LLVMConstInt(function->generator->flag, function->generator->plan->checks_timing,
                            false);
    for (size_t i = 0; i < COUNT_OF(INTRINSICS); i++) {
        if (strcmp(name, INTRINSICS[i].name) != 0) continue;
        LLVMValueRef value = expand(function, &INTRINSICS[i], words, count);
        const Type *result = procedure->type->element;
        // LLVM counts the bits of a word in a word.
        if (!type_is_scalar(result)) return value;
        return LLVMBuildTruncOrBitCast(function->builder, value,
                                       scalar_type(function->generator, result), "");
    }
    return NULL;
}

LLVMValueRef generate_overflow_test(Function *function, const Call *call, LLVMValueRef *words) {
    static const char *const TESTS[] = {"add_overflows", "sub_overflows", "mul_overflows"};
    Generator *generator = function->generator;
    if (!call->callee || !instance_is_standard(call->callee)) return NULL;
    const char *name = decl_name(generator->program, call->procedure);
    for (size_t i = 0; i < COUNT_OF(TESTS); i++) {
        if (strcmp(name, TESTS[i]) != 0) continue;
        const char *intrinsic =
            arena_format(generator->arena, "llvm.%c%.3s.with.overflow",
                         type_is_signed(call->signature->parts[0]) ? 's' : 'u', name);
        return LLVMBuildExtractValue(
            function->builder, call_intrinsic(function, intrinsic, LLVMTypeOf(words[0]), words, 2),
            1, "");
    }
    return NULL;
}

void describe_runtime_result(Generator *generator, const Decl *procedure, LLVMValueRef function) {
    const char *name = decl_name(generator->program, procedure);
    if (strcmp(name, "block_allocate") == 0)
        add_attribute(generator, function, LLVMAttributeReturnIndex, "noalias", 0);
}
