// The passes that run once barriers are lifted can still find a mask: where only one bit of a value
// is used, they may drop the others. They make no branch of it, but they do make a choice, which
// the code generator could. So each choice that was not there before them becomes arithmetic again.
// The earlier ones are public, and known by a name, which only an equal value can inherit.
#include "llvm/codegen.h"

#include <string.h>

static const char PUBLIC_NAME[] = "public", SETTING[] = "cursive-lifted";

// Each of these chooses by comparing its operands so.
static const struct {
    const char *name;
    LLVMIntPredicate takes_first;
} EXTREMES[] = {{"llvm.smin", LLVMIntSLT},
                {"llvm.smax", LLVMIntSGT},
                {"llvm.umin", LLVMIntULT},
                {"llvm.umax", LLVMIntUGT}};

static bool is_choosing_intrinsic(LLVMValueRef instruction) {
    for (size_t i = 0; i < COUNT_OF(EXTREMES); i++)
        if (is_intrinsic(instruction, EXTREMES[i].name)) return true;
    return is_intrinsic(instruction, "llvm.abs") || is_intrinsic(instruction, "llvm.usub.sat") ||
           is_intrinsic(instruction, "llvm.uadd.sat");
}

void note_public_choices(LLVMValueRef function) {
    LLVMContextRef context = LLVMGetTypeContext(LLVMTypeOf(function));
    LLVMAddAttributeAtIndex(function, LLVMAttributeFunctionIndex,
                            LLVMCreateStringAttribute(context, SETTING, sizeof SETTING - 1, "", 0));
    FOR_EACH_INSTRUCTION(instruction, function) {
        LLVMValueRef known = is_choosing_intrinsic(instruction) ? instruction : NULL;
        if (LLVMIsASelectInst(instruction)) known = LLVMGetOperand(instruction, 0);
        if (LLVMIsABranchInst(instruction) && LLVMIsConditional(instruction))
            known = LLVMGetCondition(instruction);
        if (known && !LLVMIsAConstant(known))
            LLVMSetValueName2(known, PUBLIC_NAME, sizeof PUBLIC_NAME - 1);
    }
}

static bool is_public(LLVMValueRef value) {
    return !strncmp(LLVMGetValueName2(value, &(size_t){0}), PUBLIC_NAME, sizeof PUBLIC_NAME - 1);
}

// The value that is not chosen may be poison.
static LLVMValueRef blend(LLVMBuilderRef builder, LLVMValueRef condition, LLVMValueRef first,
                          LLVMValueRef second) {
    LLVMTypeRef type = LLVMTypeOf(first), word = LLVMInt32TypeInContext(LLVMGetTypeContext(type));
    LLVMValueRef mask =
        build_barrier(builder, LLVMBuildSExt(builder, condition, word, ""), BARRIER_SECRET);
    mask = LLVMBuildIntCast2(builder, mask, type, true, "");
    second = LLVMBuildFreeze(builder, second, "");
    LLVMValueRef change = LLVMBuildXor(builder, LLVMBuildFreeze(builder, first, ""), second, "");
    return LLVMBuildXor(builder, second, LLVMBuildAnd(builder, mask, change, ""), "");
}

static LLVMValueRef blend_intrinsic(LLVMBuilderRef builder, LLVMValueRef call) {
    LLVMValueRef a = LLVMGetOperand(call, 0), b = LLVMGetOperand(call, 1);
    LLVMValueRef zero = LLVMConstNull(LLVMTypeOf(a));
    for (size_t i = 0; i < COUNT_OF(EXTREMES); i++)
        if (is_intrinsic(call, EXTREMES[i].name))
            return blend(builder, LLVMBuildICmp(builder, EXTREMES[i].takes_first, a, b, ""), a, b);
    if (is_intrinsic(call, "llvm.abs"))
        return blend(builder, LLVMBuildICmp(builder, LLVMIntSLT, a, zero, ""),
                     LLVMBuildNeg(builder, a, ""), a);
    if (is_intrinsic(call, "llvm.usub.sat"))
        return blend(builder, LLVMBuildICmp(builder, LLVMIntULT, a, b, ""), zero,
                     LLVMBuildSub(builder, a, b, ""));
    LLVMValueRef sum = LLVMBuildAdd(builder, a, b, "");
    return blend(builder, LLVMBuildICmp(builder, LLVMIntULT, sum, a, ""),
                 LLVMConstAllOnes(LLVMTypeOf(a)), sum);
}

// A widened condition, or a sign bit: the code generator makes choices of these by itself.
static bool is_bit_or_mask(LLVMValueRef instruction) {
    LLVMOpcode opcode = LLVMGetInstructionOpcode(instruction);
    if (opcode == LLVMZExt || opcode == LLVMSExt) {
        LLVMValueRef source = LLVMGetOperand(instruction, 0);
        return width_of(source) == 1 && !is_public(source);
    }
    if (opcode != LLVMLShr && opcode != LLVMAShr) return false;
    LLVMValueRef amount = LLVMGetOperand(instruction, 1);
    return amount == LLVMConstInt(LLVMTypeOf(amount), width_of(amount) - 1, false);
}

static void harden(LLVMBuilderRef builder, LLVMValueRef instruction) {
    if (width_of(instruction) <= 1) return;
    LLVMPositionBuilderBefore(builder, instruction);
    LLVMValueRef blended = NULL;
    if (LLVMIsASelectInst(instruction) && !is_public(LLVMGetOperand(instruction, 0)))
        blended = blend(builder, LLVMGetOperand(instruction, 0), LLVMGetOperand(instruction, 1),
                        LLVMGetOperand(instruction, 2));
    else if (is_choosing_intrinsic(instruction) && !is_public(instruction))
        blended = blend_intrinsic(builder, instruction);
    else if (is_bit_or_mask(instruction))
        hide_result(builder, instruction);
    if (!blended) return;
    LLVMReplaceAllUsesWith(instruction, blended);
    LLVMInstructionEraseFromParent(instruction);
}

void harden_new_choices(LLVMModuleRef module) {
    LLVMBuilderRef builder = LLVMCreateBuilderInContext(LLVMGetModuleContext(module));
    for (LLVMValueRef function = LLVMGetFirstFunction(module); function;
         function = LLVMGetNextFunction(function)) {
        if (!LLVMGetStringAttributeAtIndex(function, LLVMAttributeFunctionIndex, SETTING,
                                           sizeof SETTING - 1))
            continue;
        for (LLVMBasicBlockRef block = LLVMGetFirstBasicBlock(function); block;
             block = LLVMGetNextBasicBlock(block)) {
            for (LLVMValueRef each = LLVMGetFirstInstruction(block), next; each; each = next) {
                next = LLVMGetNextInstruction(each);
                harden(builder, each);
            }
        }
    }
    LLVMDisposeBuilder(builder);
}
