// Keeps a debug build on LLVM's quick path. Its fast instruction selector gives up at what it does
// not know, and the general one that then takes over costs as much as a hundred instructions. So
// those forms are rewritten, once all else has seen the code. Parameters are in calls.c.
#include "llvm/fast_selection.h"

#include <stdio.h>
#include <string.h>

void replace_instruction(LLVMValueRef instruction, LLVMValueRef value) {
    if (LLVMGetFirstUse(instruction)) LLVMReplaceAllUsesWith(instruction, value);
    LLVMInstructionEraseFromParent(instruction);
}

LLVMBuilderRef build_before(Function *function, LLVMValueRef instruction) {
    LLVMPositionBuilderBefore(function->builder, instruction);
    LLVMSetCurrentDebugLocation2(function->builder, LLVMInstructionGetDebugLoc(instruction));
    return function->builder;
}

static void widen_comparison(Function *function, LLVMValueRef comparison) {
    if (LLVMTypeOf(LLVMGetOperand(comparison, 0)) != function->generator->flag) return;
    LLVMBuilderRef builder = build_before(function, comparison);
    for (unsigned i = 0; i < 2; i++)
        LLVMSetOperand(
            comparison, i,
            LLVMBuildZExt(builder, LLVMGetOperand(comparison, i), function->generator->byte, ""));
}

static bool is_real(LLVMTypeRef type) {
    return LLVMGetTypeKind(type) == LLVMDoubleTypeKind ||
           LLVMGetTypeKind(type) == LLVMFloatTypeKind;
}

// The processor converts only signed words. Each half of an unsigned one is exact as an `f64`, so
// their sum is rounded once.
static void rewrite_to_real(Function *function, LLVMValueRef cast, bool is_signed) {
    enum { HALF_BITS = 32 };
    Generator *generator = function->generator;
    LLVMValueRef number = LLVMGetOperand(cast, 0);
    LLVMTypeRef real = LLVMTypeOf(cast);
    if (!is_real(real)) return;
    LLVMBuilderRef builder = build_before(function, cast);
    if (width_of(number) <= HALF_BITS) {
        number = LLVMBuildIntCast2(builder, number, generator->word, is_signed, "");
        replace_instruction(cast, LLVMBuildSIToFP(builder, number, real, ""));
    } else if (!is_signed && LLVMTypeOf(number) == generator->word &&
               LLVMGetTypeKind(real) == LLVMDoubleTypeKind) {
        LLVMValueRef high = LLVMBuildLShr(builder, number, word_constant(generator, HALF_BITS), "");
        high = LLVMBuildFMul(builder, LLVMBuildSIToFP(builder, high, real, ""),
                             LLVMConstReal(real, (double)UINT32_MAX + 1), "");
        LLVMValueRef low = LLVMBuildAnd(builder, number, word_constant(generator, UINT32_MAX), "");
        low = LLVMBuildSIToFP(builder, low, real, "");
        replace_instruction(cast, LLVMBuildFAdd(builder, high, low, ""));
    }
}

// The value has been checked to fit, so a signed word holds it.
static void rewrite_from_real(Function *function, LLVMValueRef cast) {
    LLVMTypeRef word = function->generator->word;
    if (width_of(cast) >= LLVMGetIntTypeWidth(word)) return;
    LLVMBuilderRef builder = build_before(function, cast);
    LLVMValueRef wide = LLVMBuildFPToSI(builder, LLVMGetOperand(cast, 0), word, "");
    replace_instruction(cast, LLVMBuildTrunc(builder, wide, LLVMTypeOf(cast), ""));
}

// No pass is left that could remove a plain `memset`. A short one is quicker as stores.
static void rewrite_wipe(Function *function, LLVMValueRef call) {
    enum { ADDRESS, BYTE, SIZE, IS_VOLATILE, LONGEST_AS_STORES = 64, WORD_BYTES = 8 };
    Generator *generator = function->generator;
    if (LLVMIsNull(LLVMGetOperand(call, IS_VOLATILE))) return;
    LLVMSetOperand(call, IS_VOLATILE, LLVMConstNull(generator->flag));
    LLVMValueRef count = LLVMGetOperand(call, SIZE);
    if (!LLVMIsAConstantInt(count) || !LLVMIsNull(LLVMGetOperand(call, BYTE))) return;
    uint64_t size = LLVMConstIntGetZExtValue(count);
    if (size > LONGEST_AS_STORES) return;
    LLVMBuilderRef builder = build_before(function, call);
    for (uint64_t done = 0, step = WORD_BYTES; done < size; done += step) {
        while (step > size - done) step /= 2;
        LLVMValueRef store = LLVMBuildStore(
            builder, LLVMConstNull(LLVMIntTypeInContext(generator->context, 8 * (unsigned)step)),
            offset_by(function, LLVMGetOperand(call, ADDRESS), done));
        LLVMSetAlignment(store, 1);
        LLVMSetVolatile(store, true);
    }
    LLVMInstructionEraseFromParent(call);
}

// It is bound before the program starts, since the loader would leave registers on the stack.
static void call_library(Function *function, LLVMValueRef call, const char *name, unsigned count) {
    LLVMValueRef arguments[3];
    for (unsigned i = 0; i < count; i++) arguments[i] = LLVMGetOperand(call, i);
    build_before(function, call);
    LLVMValueRef direct = call_c(function, name, LLVMTypeOf(call), arguments, count);
    if (LLVMIsAFunction(LLVMGetCalledValue(direct)))
        add_attribute(function->generator, LLVMGetCalledValue(direct), LLVMAttributeFunctionIndex,
                      "nonlazybind", 0);
    replace_instruction(call, direct);
}

// Each `llvm.NAME.f64` of these does what C's NAME does.
static const char *const MATHEMATICS[] = {
    "acos", "asin", "atan",  "atan2", "ceil", "copysign", "cos", "exp", "fabs", "floor",
    "fma",  "log",  "log10", "log2",  "pow",  "round",    "sin", "tan", "trunc"};

static void rewrite_intrinsic(Function *function, LLVMValueRef call) {
    if (expand_bit_count(function, call)) return;
    const char *name = LLVMGetValueName2(LLVMGetCalledValue(call), &(size_t){0}) + strlen("llvm.");
    if (strncmp(name, "memset.", strlen("memset.")) == 0) {
        rewrite_wipe(function, call);
    } else if (strncmp(name, "memmove.", strlen("memmove.")) == 0) {
        call_library(function, call, "memmove", LLVMGetNumArgOperands(call) - 1);
    } else if (LLVMGetTypeKind(LLVMTypeOf(call)) == LLVMDoubleTypeKind) {
        for (size_t i = 0; i < COUNT_OF(MATHEMATICS); i++) {
            size_t length = strlen(MATHEMATICS[i]);
            if (strncmp(name, MATHEMATICS[i], length) == 0 && name[length] == '.')
                call_library(function, call, MATHEMATICS[i], LLVMGetNumArgOperands(call));
        }
    }
}

static void rewrite(Function *function, LLVMValueRef instruction) {
    switch (LLVMGetInstructionOpcode(instruction)) {
    case LLVMICmp: widen_comparison(function, instruction); break;
    case LLVMSIToFP: rewrite_to_real(function, instruction, true); break;
    case LLVMUIToFP: rewrite_to_real(function, instruction, false); break;
    case LLVMFPToSI:
    case LLVMFPToUI: rewrite_from_real(function, instruction); break;
    case LLVMFRem: call_library(function, instruction, "fmod", 2); break; // It is always of `f64`.
    case LLVMCall:
        if (LLVMIsAIntrinsicInst(instruction)) rewrite_intrinsic(function, instruction);
        break;
    default: break;
    }
}

// The general selector would get the code around it anyway, and is quicker with whole numbers.
static bool has_wide_barrier(const Function *function) {
    FOR_EACH_INSTRUCTION(instruction, function->value) {
        if (LLVMTypeOf(instruction) == function->generator->wide && LLVMIsACallInst(instruction) &&
            LLVMIsAInlineAsm(LLVMGetCalledValue(instruction)))
            return true;
    }
    return false;
}

static void rewrite_function(Function *function) {
    Generator *generator = function->generator;
    LLVMValueRef value = function->value;
    if (LLVMGetReturnType(LLVMGlobalGetValueType(value)) == generator->flag)
        add_attribute(generator, value, LLVMAttributeReturnIndex, "zeroext", 0);
    // A call of a function that LLVM knows would be left to the general selector.
    add_setting(generator, value, "no-builtins", "");
    bool splits = !generator->plan->has_secrets || !has_wide_barrier(function);
    for (LLVMBasicBlockRef block = LLVMGetFirstBasicBlock(value); block;
         block = LLVMGetNextBasicBlock(block)) {
        for (LLVMValueRef at = LLVMGetFirstInstruction(block), next; at; at = next) {
            next = LLVMGetNextInstruction(at);
            if (!splits || !split_wide_instruction(function, at)) rewrite(function, at);
        }
    }
}

void suit_fast_selection(Generator *generator) {
    Function function = {generator, .builder = LLVMCreateBuilderInContext(generator->context)};
    for (function.value = LLVMGetFirstFunction(generator->module); function.value;
         function.value = LLVMGetNextFunction(function.value))
        if (!LLVMIsDeclaration(function.value)) rewrite_function(&function);
    join_remaining_halves(&function);
    LLVMDisposeBuilder(function.builder);
}

// LLVM runs these on every function, and each looks for something that generated code never has:
// garbage collection, exceptions, tiles, instrumentation, or a variable that is not in memory.
static const char *const NEEDLESS_PASSES[] = {
    "Analyze Machine Code For Garbage Collection",
    "Argument Stack Rebase",
    "Contiguously Lay Out Funclets",
    "Exception handling preparation",
    "Expand indirectbr instructions",
    "Expand reduction intrinsics",
    "Fast Tile Register Configure",
    "Fast Tile Register Preconfigure",
    "Fixup Statepoint Caller Saved",
    "Implement the 'patchable-function' attribute",
    "Insert KCFI indirect call checks",
    "Insert XRay ops",
    "Insert fentry calls",
    "Instrument function entry/exit with calls to e.g. mcount() (post inlining)",
    "Live DEBUG_VALUE analysis",
    "Lower AMX intrinsics",
    "Lower AMX type for load/store",
    "Lower Garbage Collection Instructions",
    "Machine Sanitizer Binary Metadata",
    "Prepare callbr",
    "Pseudo Probe Inserter",
    "Remove Loads Into Fake Uses",
    "Remove Redundant DEBUG_VALUE analysis",
    "Safe Stack instrumentation pass",
    "Scalarize Masked Memory Intrinsics",
    "Shadow Stack GC Lowering",
    "Stack Frame Layout Analysis",
    "StackMap Liveness Analysis",
    "X86 DynAlloca Expander",
    "X86 Indirect Branch Tracking",
    "X86 Indirect Thunks",
    "X86 Load Value Injection (LVI) Ret-Hardening",
    "X86 Lower Tile Copy",
    "X86 Return Thunks",
    "X86 Speculative Execution Side Effect Suppression",
    "X86 insert wait instruction",
};

bool is_needless_pass(const char *name, size_t length) {
    for (size_t i = 0; i < COUNT_OF(NEEDLESS_PASSES); i++)
        if (text_equal(text_of(NEEDLESS_PASSES[i]), (Text){name, length})) return true;
    return false;
}

// One call writes the whole line, so those of two threads do not mix.
static void show_remark(LLVMDiagnosticInfoRef remark, void *context) {
    (void)context;
    char *words = LLVMGetDiagInfoDescription(remark);
    const char *miss = strstr(words, "FastISel");
    if (miss || LLVMGetDiagInfoSeverity(remark) == LLVMDSError)
        fprintf(stderr, "%s\n", miss ? miss : words);
    LLVMDisposeMessage(words);
}

void show_selector_misses(Generator *generator) {
    LLVMContextSetDiagnosticHandler(generator->context, show_remark, NULL);
}
