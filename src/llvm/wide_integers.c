// Rewrites arithmetic on 128 bits as arithmetic on two words, for the fast instruction selector.
// Nothing here branches, so the numbers may be secret.
//
// A result stands for now as a call of `JOIN` on its halves, where those that use it find them.
// Only what is not rewritten needs the whole number in the end.
#include "llvm/fast_selection.h"

#include <string.h>

enum { QUARTER_BITS = 32, HALF_BITS = 64, HALF_BYTES = 8 };

static const char JOIN[] = "cursive.join";

typedef struct {
    LLVMValueRef low, high;
} Halves;

// Many halves are known to be 0, as that of a word that has been widened.
static LLVMValueRef apply(Function *function, LLVMOpcode opcode, LLVMValueRef a, LLVMValueRef b) {
    bool zero_absorbs = opcode == LLVMAnd || opcode == LLVMMul;
    if (LLVMIsNull(b)) return zero_absorbs ? b : a;
    if (LLVMIsNull(a) && opcode != LLVMSub)
        return opcode == LLVMAdd || opcode == LLVMOr || opcode == LLVMXor ? b : a;
    return LLVMBuildBinOp(function->builder, opcode, a, b, "");
}

static LLVMValueRef with(Function *function, LLVMOpcode opcode, LLVMValueRef word, uint64_t other) {
    return apply(function, opcode, word, word_constant(function->generator, other));
}

static LLVMValueRef test(Function *function, LLVMIntPredicate predicate, LLVMValueRef a,
                         LLVMValueRef b) {
    return LLVMBuildICmp(function->builder, predicate, a, b, "");
}

static LLVMValueRef choose(Function *function, LLVMValueRef flag, LLVMValueRef a, LLVMValueRef b) {
    if (LLVMIsAConstantInt(flag)) return LLVMIsNull(flag) ? b : a;
    return LLVMBuildSelect(function->builder, flag, a, b, "");
}

static void split_wide(Function *function, LLVMValueRef whole, LLVMValueRef words[2]) {
    Generator *generator = function->generator;
    LLVMBuilderRef builder = function->builder;
    LLVMValueRef high =
        LLVMBuildLShr(builder, whole, LLVMConstInt(generator->wide, HALF_BITS, false), "");
    words[0] = LLVMBuildTrunc(builder, whole, generator->word, "");
    words[1] = LLVMBuildTrunc(builder, high, generator->word, "");
}

LLVMValueRef join_wide(Function *function, LLVMValueRef low, LLVMValueRef high) {
    LLVMTypeRef wide = function->generator->wide;
    LLVMBuilderRef builder = function->builder;
    high = LLVMBuildShl(builder, LLVMBuildZExt(builder, high, wide, ""),
                        LLVMConstInt(wide, HALF_BITS, false), "");
    return LLVMBuildOr(builder, LLVMBuildZExt(builder, low, wide, ""), high, "");
}

unsigned split_wide_arguments(Function *function, LLVMValueRef **arguments, unsigned count) {
    LLVMValueRef *words = NEW_ARRAY(function->generator->arena, LLVMValueRef, 2 * (size_t)count);
    unsigned filled = 0;
    for (unsigned i = 0; i < count; i++, filled++) {
        words[filled] = (*arguments)[i];
        if (LLVMTypeOf(words[filled]) == function->generator->wide)
            split_wide(function, (*arguments)[i], &words[filled++]);
    }
    *arguments = words;
    return filled;
}

static Halves halves_of(Function *function, LLVMValueRef instruction, unsigned operand) {
    LLVMValueRef whole = LLVMGetOperand(instruction, operand), words[2];
    if (LLVMIsACallInst(whole) &&
        LLVMGetCalledValue(whole) == LLVMGetNamedFunction(function->generator->module, JOIN))
        return (Halves){LLVMGetOperand(whole, 0), LLVMGetOperand(whole, 1)};
    split_wide(function, whole, words);
    return (Halves){words[0], words[1]};
}

static LLVMValueRef joined(Function *function, Halves halves) {
    return call_c(function, JOIN, function->generator->wide,
                  (LLVMValueRef[]){halves.low, halves.high}, 2);
}

static Halves add_or_subtract(Function *function, LLVMOpcode opcode, Halves a, Halves b) {
    LLVMValueRef low = apply(function, opcode, a.low, b.low);
    LLVMValueRef carry = opcode == LLVMAdd ? test(function, LLVMIntULT, low, a.low)
                                           : test(function, LLVMIntULT, a.low, b.low);
    carry = LLVMBuildZExt(function->builder, carry, function->generator->word, "");
    return (Halves){low, apply(function, opcode, apply(function, opcode, a.high, b.high), carry)};
}

static LLVMValueRef multiply_add(Function *function, LLVMValueRef a, LLVMValueRef b,
                                 LLVMValueRef sum) {
    return apply(function, LLVMAdd, apply(function, LLVMMul, a, b), sum);
}

static LLVMValueRef lower(Function *function, LLVMValueRef word) {
    return with(function, LLVMAnd, word, UINT32_MAX);
}

static LLVMValueRef upper(Function *function, LLVMValueRef word) {
    return with(function, LLVMLShr, word, QUARTER_BITS);
}

// The low halves are multiplied in two digits each. No column of that can overflow.
static Halves multiply(Function *function, Halves a, Halves b) {
    LLVMValueRef a0 = lower(function, a.low), a1 = upper(function, a.low);
    LLVMValueRef b0 = lower(function, b.low), b1 = upper(function, b.low);
    LLVMValueRef first =
        multiply_add(function, a1, b0, upper(function, apply(function, LLVMMul, a0, b0)));
    LLVMValueRef second = upper(function, multiply_add(function, a0, b1, lower(function, first)));
    LLVMValueRef high =
        multiply_add(function, a1, b1, apply(function, LLVMAdd, upper(function, first), second));
    high = multiply_add(function, a.low, b.high, multiply_add(function, a.high, b.low, high));
    return (Halves){apply(function, LLVMMul, a.low, b.low), high};
}

// These are what LLVM would call, in libgcc.
static Halves divide(Function *function, LLVMOpcode opcode, Halves a, Halves b) {
    static const char *const NAMES[] = {[LLVMUDiv] = "__udivti3",
                                        [LLVMSDiv] = "__divti3",
                                        [LLVMURem] = "__umodti3",
                                        [LLVMSRem] = "__modti3"};
    Generator *generator = function->generator;
    LLVMTypeRef words[] = {generator->word, generator->word};
    LLVMValueRef arguments[] = {a.low, a.high, b.low, b.high};
    LLVMValueRef both =
        call_c(function, NAMES[opcode],
               LLVMStructTypeInContext(generator->context, words, COUNT_OF(words), false),
               arguments, COUNT_OF(arguments));
    LLVMValueRef low = LLVMBuildExtractValue(function->builder, both, 0, "");
    return (Halves){low, LLVMBuildExtractValue(function->builder, both, 1, "")};
}

// Bits go from the half that is `behind` to the one that is `ahead`. They are shifted back in two
// steps, since a word cannot be shifted by all its width.
static Halves shift(Function *function, LLVMOpcode opcode, Halves value, LLVMValueRef amount) {
    Generator *generator = function->generator;
    bool is_left = opcode == LLVMShl;
    LLVMOpcode forth = is_left ? LLVMShl : LLVMLShr, back = is_left ? LLVMLShr : LLVMShl;
    LLVMValueRef behind = is_left ? value.low : value.high;
    LLVMValueRef ahead = is_left ? value.high : value.low;
    LLVMValueRef within = with(function, LLVMAnd, amount, HALF_BITS - 1);
    LLVMValueRef fill = opcode == LLVMAShr ? with(function, LLVMAShr, behind, HALF_BITS - 1)
                                           : word_constant(generator, 0);
    if (!LLVMIsNull(within)) {
        LLVMValueRef crossing = with(function, back, behind, 1);
        crossing = apply(function, back, crossing, with(function, LLVMXor, within, HALF_BITS - 1));
        ahead = apply(function, LLVMOr, apply(function, forth, ahead, within), crossing);
        behind = apply(function, opcode, behind, within);
    }
    LLVMValueRef is_far = test(function, LLVMIntUGE, amount, word_constant(generator, HALF_BITS));
    ahead = choose(function, is_far, behind, ahead);
    behind = choose(function, is_far, fill, behind);
    return is_left ? (Halves){behind, ahead} : (Halves){ahead, behind};
}

static LLVMValueRef compare(Function *function, LLVMIntPredicate predicate, Halves a, Halves b) {
    LLVMBuilderRef builder = function->builder;
    if (predicate == LLVMIntEQ || predicate == LLVMIntNE) {
        LLVMValueRef low = apply(function, LLVMXor, a.low, b.low);
        LLVMValueRef bits = apply(function, LLVMOr, low, apply(function, LLVMXor, a.high, b.high));
        return test(function, predicate, bits, word_constant(function->generator, 0));
    }
    LLVMIntPredicate unsigned_one =
        predicate >= LLVMIntSGT ? predicate - (LLVMIntSGT - LLVMIntUGT) : predicate;
    LLVMValueRef by_low = test(function, unsigned_one, a.low, b.low);
    LLVMValueRef by_high = test(function, predicate, a.high, b.high);
    LLVMValueRef is_tied = test(function, LLVMIntEQ, a.high, b.high);
    LLVMValueRef change =
        LLVMBuildAnd(builder, LLVMBuildXor(builder, by_low, by_high, ""), is_tied, "");
    return LLVMBuildXor(builder, by_high, change, "");
}

static Halves calculate(Function *function, LLVMValueRef instruction) {
    LLVMOpcode opcode = LLVMGetInstructionOpcode(instruction);
    Halves a = halves_of(function, instruction, 0), b = halves_of(function, instruction, 1);
    switch (opcode) {
    case LLVMAdd:
    case LLVMSub: return add_or_subtract(function, opcode, a, b);
    case LLVMMul: return multiply(function, a, b);
    case LLVMUDiv:
    case LLVMSDiv:
    case LLVMURem:
    case LLVMSRem: return divide(function, opcode, a, b);
    case LLVMShl:
    case LLVMLShr:
    case LLVMAShr: return shift(function, opcode, a, b.low);
    default: break;
    }
    LLVMValueRef low = apply(function, opcode, a.low, b.low);
    return (Halves){low, apply(function, opcode, a.high, b.high)};
}

static Halves widen(Function *function, LLVMValueRef cast) {
    Generator *generator = function->generator;
    bool is_signed = LLVMIsASExtInst(cast);
    LLVMValueRef low = LLVMBuildIntCast2(function->builder, LLVMGetOperand(cast, 0),
                                         generator->word, is_signed, "");
    return (Halves){low, is_signed ? with(function, LLVMAShr, low, HALF_BITS - 1)
                                   : word_constant(generator, 0)};
}

static LLVMValueRef access_like(LLVMValueRef whole, LLVMValueRef half) {
    unsigned align = LLVMGetAlignment(whole);
    LLVMSetAlignment(half, align < HALF_BYTES ? align : HALF_BYTES);
    LLVMSetVolatile(half, LLVMGetVolatile(whole));
    return half;
}

// Every target is little-endian.
static Halves load(Function *function, LLVMValueRef whole) {
    LLVMValueRef words[2];
    for (uint64_t i = 0; i < 2; i++) {
        LLVMValueRef address = offset_by(function, LLVMGetOperand(whole, 0), i * HALF_BYTES);
        words[i] = access_like(
            whole, LLVMBuildLoad2(function->builder, function->generator->word, address, ""));
    }
    return (Halves){words[0], words[1]};
}

static LLVMValueRef store(Function *function, LLVMValueRef whole) {
    Halves value = halves_of(function, whole, 0);
    LLVMValueRef address = LLVMGetOperand(whole, 1);
    access_like(whole, LLVMBuildStore(function->builder, value.low, address));
    address = offset_by(function, address, HALF_BYTES);
    return access_like(whole, LLVMBuildStore(function->builder, value.high, address));
}

static Halves select_halves(Function *function, LLVMValueRef select) {
    LLVMValueRef flag = LLVMGetOperand(select, 0);
    Halves a = halves_of(function, select, 1), b = halves_of(function, select, 2);
    LLVMValueRef low = choose(function, flag, a.low, b.low);
    return (Halves){low, choose(function, flag, a.high, b.high)};
}

static bool is_division(LLVMValueRef instruction) {
    LLVMOpcode opcode = LLVMGetInstructionOpcode(instruction);
    return opcode == LLVMUDiv || opcode == LLVMSDiv || opcode == LLVMURem || opcode == LLVMSRem;
}

// NULL if it is not one that is rewritten.
static LLVMValueRef in_halves(Function *function, LLVMValueRef instruction) {
    // The helpers for Windows take addresses and return a vector, which is left to LLVM.
    if (is_for_windows(function->generator) && is_division(instruction)) return NULL;
    if (LLVMIsABinaryOperator(instruction))
        return joined(function, calculate(function, instruction));
    switch (LLVMGetInstructionOpcode(instruction)) {
    case LLVMZExt:
    case LLVMSExt: return joined(function, widen(function, instruction));
    case LLVMLoad: return joined(function, load(function, instruction));
    case LLVMSelect: return joined(function, select_halves(function, instruction));
    case LLVMStore: return store(function, instruction);
    case LLVMTrunc:
        return LLVMBuildTrunc(function->builder, halves_of(function, instruction, 0).low,
                              LLVMTypeOf(instruction), "");
    case LLVMICmp: {
        Halves a = halves_of(function, instruction, 0), b = halves_of(function, instruction, 1);
        return compare(function, LLVMGetICmpPredicate(instruction), a, b);
    }
    default: return NULL;
    }
}

// The result of a checked sum or difference, or its flag. Adding a negative number must give less,
// and adding any other must not. With subtracting it is the other way round.
static bool split_checked(Function *function, LLVMValueRef part) {
    LLVMValueRef call = LLVMGetOperand(part, 0);
    if (!LLVMIsAIntrinsicInst(call) ||
        LLVMTypeOf(LLVMGetOperand(call, 0)) != function->generator->wide)
        return false;
    const char *name = LLVMGetValueName2(LLVMGetCalledValue(call), &(size_t){0}) + strlen("llvm.");
    bool is_signed = name[0] == 's', adds = strstr(name, "add.with.overflow");
    if (!adds && !strstr(name, "sub.with.overflow")) return false;
    LLVMBuilderRef builder = build_before(function, part);
    Halves a = halves_of(function, call, 0), b = halves_of(function, call, 1);
    Halves result = add_or_subtract(function, adds ? LLVMAdd : LLVMSub, a, b);
    if (LLVMGetIndices(part)[0] == 0) {
        replace_instruction(part, joined(function, result));
    } else {
        LLVMValueRef flag = compare(function, is_signed ? LLVMIntSLT : LLVMIntULT,
                                    adds ? result : a, adds ? a : result);
        LLVMValueRef zero = word_constant(function->generator, 0);
        if (is_signed)
            flag = LLVMBuildXor(builder, flag, test(function, LLVMIntSLT, b.high, zero), "");
        replace_instruction(part, flag);
    }
    if (!LLVMGetFirstUse(call)) LLVMInstructionEraseFromParent(call);
    return true;
}

bool split_wide_instruction(Function *function, LLVMValueRef instruction) {
    LLVMTypeRef wide = function->generator->wide;
    LLVMOpcode opcode = LLVMGetInstructionOpcode(instruction);
    if (opcode == LLVMExtractValue) return split_checked(function, instruction);
    bool only_reads = opcode == LLVMStore || opcode == LLVMTrunc || opcode == LLVMICmp;
    if (LLVMTypeOf(only_reads ? LLVMGetOperand(instruction, 0) : instruction) != wide) return false;
    build_before(function, instruction);
    LLVMValueRef value = in_halves(function, instruction);
    if (value) replace_instruction(instruction, value);
    return value;
}

void join_remaining_halves(Function *function) {
    LLVMValueRef join = LLVMGetNamedFunction(function->generator->module, JOIN);
    if (!join) return;
    while (LLVMGetFirstUse(join)) {
        LLVMValueRef call = LLVMGetUser(LLVMGetFirstUse(join));
        if (LLVMGetFirstUse(call)) {
            build_before(function, call);
            LLVMReplaceAllUsesWith(
                call, join_wide(function, LLVMGetOperand(call, 0), LLVMGetOperand(call, 1)));
        }
        LLVMInstructionEraseFromParent(call);
    }
    LLVMDeleteFunction(join);
}
