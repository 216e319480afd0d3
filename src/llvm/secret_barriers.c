// Barriers, which keep LLVM from making a branch or a choice of address out of secret arithmetic.
//
// It can do that only with a value that it knows to be one of two, such as a mask. So until its
// main passes are over, every operation that could narrow a value is behind an empty `asm`. But a
// barrier also stops vectorising, and costs moves. Each function is therefore then run on random
// inputs, and a barrier is lifted if its value is seen to vary widely: no sound analysis can
// conclude otherwise. The passes that follow reshape no loop and learn nothing from memory.
#include "llvm/codegen.h"

#include "base/fault.h"

#include <string.h>

enum { SAMPLES = 16, LEAST_VARIETY = 5, WIDEST = 128 };

static const char *const COMMENTS[] = {[BARRIER_SECRET] = "/* secret */",
                                       [BARRIER_PUBLIC] = "/* public */"};

LLVMValueRef build_barrier(LLVMBuilderRef builder, LLVMValueRef value, Barrier barrier) {
    static const char SAME_REGISTER[] = "=r,0";
    LLVMTypeRef type = LLVMTypeOf(value), signature = LLVMFunctionType(type, &type, 1, false);
    LLVMValueRef code =
        LLVMGetInlineAsm(signature, COMMENTS[barrier], strlen(COMMENTS[barrier]), SAME_REGISTER,
                         sizeof SAME_REGISTER - 1, false, false, LLVMInlineAsmDialectATT, false);
    LLVMValueRef call = LLVMBuildCall2(builder, signature, code, &value, 1, "");
    static const char *const PURE[] = {"memory", "nounwind", "willreturn"};
    for (size_t i = 0; i < COUNT_OF(PURE); i++)
        LLVMAddCallSiteAttribute(
            call, LLVMAttributeFunctionIndex,
            LLVMCreateEnumAttribute(LLVMGetTypeContext(type),
                                    LLVMGetEnumAttributeKindForName(PURE[i], strlen(PURE[i])), 0));
    return call;
}

static Barrier barrier_of(LLVMValueRef value) {
    if (!LLVMIsACallInst(value) || !LLVMIsAInlineAsm(LLVMGetCalledValue(value)))
        return BARRIER_NONE;
    size_t length = 0;
    const char *code = LLVMGetInlineAsmAsmString(LLVMGetCalledValue(value), &length);
    for (Barrier barrier = BARRIER_SECRET; barrier <= BARRIER_PUBLIC; barrier++)
        if (text_equal((Text){code, length}, text_of(COMMENTS[barrier]))) return barrier;
    return BARRIER_NONE;
}

// What an integer was in each run.
typedef struct {
    Uint128 samples[SAMPLES];
    bool is_secret;
    bool is_surely_secret; // It has not passed a phi, which may join it with what is public.
} Trace;

typedef struct {
    Arena arena;
    Table traces;
    uint64_t random;
    bool lifts, divides_secret;
    LLVMBuilderRef builder;
    VEC(LLVMValueRef) lifted;
} Review;

unsigned width_of(LLVMValueRef value) {
    LLVMTypeRef type = LLVMTypeOf(value);
    return LLVMGetTypeKind(type) == LLVMIntegerTypeKind ? LLVMGetIntTypeWidth(type) : 0;
}

static Uint128 cut(Uint128 bits, unsigned width) {
    return width < WIDEST ? bits & (((Uint128)1 << width) - 1) : bits;
}

static Uint128 with_sign(Uint128 bits, unsigned width) {
    return width < WIDEST ? (Uint128)((Int128)(bits << (WIDEST - width)) >> (WIDEST - width))
                          : bits;
}

// The seed is fixed, so the same program always gives the same code.
static uint64_t next_random(Review *review) {
    uint64_t mixed = hash_mix(review->random += 0x9E3779B97F4A7C15, 0xD6E8FEB86659FD93);
    return hash_mix(mixed ^ mixed >> 29, 0xBF58476D1CE4E5B9) ^ mixed >> 32;
}

static void randomise(Review *review, Trace *trace, unsigned width) {
    for (int i = 0; i < SAMPLES; i++) {
        Uint128 high = next_random(review);
        trace->samples[i] = cut(high << 64 | next_random(review), width);
    }
}

static Uint128 constant_bits(Review *review, LLVMValueRef constant) {
    if (width_of(constant) <= 64) return LLVMConstIntGetZExtValue(constant);
    LLVMTypeRef type = LLVMTypeOf(constant),
                word = LLVMInt64TypeInContext(LLVMGetTypeContext(type));
    LLVMValueRef high = LLVMBuildLShr(review->builder, constant, LLVMConstInt(type, 64, false), "");
    return (Uint128)LLVMConstIntGetZExtValue(LLVMConstTrunc(high, word)) << 64 |
           LLVMConstIntGetZExtValue(LLVMConstTrunc(constant, word));
}

// NULL for an instruction that has not been run yet.
static const Trace *trace_of(Review *review, LLVMValueRef value) {
    Trace *trace = table_get(&review->traces, table_key(value));
    if (trace || LLVMIsAInstruction(value)) return trace;
    trace = NEW(&review->arena, Trace);
    if (LLVMIsAArgument(value)) randomise(review, trace, width_of(value));
    for (int i = 0; LLVMIsAConstantInt(value) && i < SAMPLES; i++)
        trace->samples[i] = constant_bits(review, value);
    table_put(&review->traces, &review->arena, table_key(value), trace);
    return trace;
}

static Uint128 run_intrinsic(LLVMValueRef instruction, const Uint128 in[static 3], bool *is_known) {
    unsigned width = width_of(instruction);
    REQUIRE(width);
    unsigned amount = (unsigned)(in[2] % width);
    if (is_intrinsic(instruction, "llvm.fshl"))
        return amount ? in[0] << amount | in[1] >> (width - amount) : in[0];
    if (is_intrinsic(instruction, "llvm.fshr"))
        return amount ? in[1] >> amount | in[0] << (width - amount) : in[1];
    *is_known = is_intrinsic(instruction, "llvm.bswap");
    return ((Uint128)__builtin_bswap64((uint64_t)in[0]) << 64 |
            __builtin_bswap64((uint64_t)(in[0] >> 64))) >>
           (WIDEST - width);
}

// A shift by a variable amount is left unknown, since the amount may yet become a constant.
static Uint128 run_once(LLVMValueRef instruction, const Uint128 in[static 3], bool *is_known) {
    unsigned from = width_of(LLVMGetOperand(instruction, 0));
    LLVMOpcode opcode = LLVMGetInstructionOpcode(instruction);
    if (opcode == LLVMShl || opcode == LLVMLShr || opcode == LLVMAShr) {
        *is_known = LLVMIsAConstantInt(LLVMGetOperand(instruction, 1)) && in[1] < from;
        if (!*is_known) return 0;
    }
    switch (opcode) {
    case LLVMAdd: return in[0] + in[1];
    case LLVMSub: return in[0] - in[1];
    case LLVMMul: return in[0] * in[1];
    case LLVMAnd: return in[0] & in[1];
    case LLVMOr: return in[0] | in[1];
    case LLVMXor: return in[0] ^ in[1];
    case LLVMShl: return in[0] << in[1];
    case LLVMLShr: return in[0] >> in[1];
    case LLVMAShr: return (Uint128)((Int128)with_sign(in[0], from) >> in[1]);
    case LLVMSExt: return with_sign(in[0], from);
    case LLVMZExt:
    case LLVMTrunc:
    case LLVMFreeze: return in[0];
    case LLVMSelect: return in[0] ? in[1] : in[2];
    case LLVMCall: return run_intrinsic(instruction, in, is_known);
    default: return *is_known = false;
    }
}

// What is not understood may be anything if it is public, and if it is secret may be one value.
static void run_operation(Review *review, LLVMValueRef instruction, Trace *trace) {
    static const Trace NOTHING = {0};
    const Trace *in[3] = {&NOTHING, &NOTHING, &NOTHING};
    bool is_opaque = LLVMIsACallInst(instruction) && !LLVMIsAIntrinsicInst(instruction);
    int count = is_opaque ? 0 : LLVMGetNumOperands(instruction);
    bool is_known = count && width_of(instruction) <= WIDEST;
    for (int i = 0; i < count && i < 3; i++) {
        LLVMValueRef operand = LLVMGetOperand(instruction, (unsigned)i);
        const Trace *given = width_of(operand) ? trace_of(review, operand) : NULL;
        is_known &= width_of(operand) <= WIDEST && (given || i);
        if (given) in[i] = given;
        trace->is_secret |= in[i]->is_secret;
        trace->is_surely_secret |= in[i]->is_surely_secret && !LLVMIsASelectInst(instruction);
    }
    for (int i = 0; is_known && i < SAMPLES; i++) {
        Uint128 values[] = {in[0]->samples[i], in[1]->samples[i], in[2]->samples[i]};
        trace->samples[i] = cut(run_once(instruction, values, &is_known), width_of(instruction));
    }
    if (!is_known && !trace->is_secret) randomise(review, trace, width_of(instruction));
    LLVMOpcode opcode = LLVMGetInstructionOpcode(instruction);
    review->divides_secret |=
        trace->is_surely_secret &&
        (opcode == LLVMUDiv || opcode == LLVMSDiv || opcode == LLVMURem || opcode == LLVMSRem);
}

// Whatever LLVM knows of a phi holds for each value that comes in, so some of them will do.
static void run_phi(Review *review, LLVMValueRef phi, Trace *trace) {
    VEC(const Trace *) known = {0};
    for (unsigned i = 0; i < LLVMCountIncoming(phi); i++) {
        const Trace *incoming = trace_of(review, LLVMGetIncomingValue(phi, i));
        if (incoming) VEC_PUSH(&review->arena, known, incoming);
        trace->is_secret |= incoming && incoming->is_secret;
    }
    for (int i = 0; known.count && i < SAMPLES; i++)
        trace->samples[i] = known.items[next_random(review) % known.count]->samples[i];
}

static bool varies_widely(const Trace *trace) {
    int distinct = 0;
    for (int i = 0; i < SAMPLES; i++) {
        int first = 0;
        while (trace->samples[first] != trace->samples[i]) first++;
        distinct += first == i;
    }
    return distinct >= LEAST_VARIETY;
}

static bool goes_only_to_barriers(LLVMValueRef value) {
    for (LLVMUseRef use = LLVMGetFirstUse(value); use; use = LLVMGetNextUse(use))
        if (!barrier_of(LLVMGetUser(use))) return false;
    return true;
}

static void set_trace(Review *review, LLVMValueRef value, Trace trace) {
    table_put(&review->traces, &review->arena, table_key(value),
              arena_copy(&review->arena, &trace, sizeof trace));
}

void hide_result(LLVMBuilderRef builder, LLVMValueRef instruction) {
    unsigned width = width_of(instruction);
    bool fits_register = width >= 8 && width <= WIDEST && !(width & (width - 1));
    if (!fits_register || goes_only_to_barriers(instruction)) return;
    LLVMPositionBuilderBefore(builder, LLVMGetNextInstruction(instruction));
    LLVMValueRef barrier =
        build_barrier(builder, LLVMGetPoison(LLVMTypeOf(instruction)), BARRIER_SECRET);
    LLVMReplaceAllUsesWith(instruction, barrier);
    LLVMSetOperand(barrier, 0, instruction);
}

static void run_barrier(Review *review, LLVMValueRef barrier) {
    LLVMValueRef input = LLVMGetOperand(barrier, 0);
    const Trace *given = trace_of(review, input);
    Trace trace = given ? *given : (Trace){0};
    trace.is_secret = trace.is_surely_secret =
        barrier_of(barrier) == BARRIER_SECRET && !LLVMIsAConstant(input);
    if (review->lifts && (!trace.is_secret || varies_widely(&trace)))
        VEC_PUSH(&review->arena, review->lifted, barrier);
    else
        randomise(review, &trace, width_of(barrier));
    set_trace(review, barrier, trace);
}

static void run_instruction(Review *review, LLVMValueRef instruction) {
    unsigned width = width_of(instruction);
    if (!width) return;
    if (barrier_of(instruction)) {
        run_barrier(review, instruction);
        return;
    }
    Trace trace = {0};
    (LLVMIsAPHINode(instruction) ? run_phi : run_operation)(review, instruction, &trace);
    set_trace(review, instruction, trace);
    // With barriers lifted, a sum or a difference can turn out narrow too, as `x - (x & ~1)` does.
    if (review->lifts && trace.is_secret && !LLVMIsAPHINode(instruction) && !varies_widely(&trace))
        hide_result(review->builder, instruction);
}

typedef VEC(LLVMBasicBlockRef) Blocks;

static void list_in_post_order(Review *review, LLVMBasicBlockRef block, Table *seen,
                               Blocks *order) {
    if (table_get(seen, table_key(block))) return;
    table_put(seen, &review->arena, table_key(block), seen);
    LLVMValueRef end = LLVMGetBasicBlockTerminator(block);
    for (unsigned i = 0; i < LLVMGetNumSuccessors(end); i++)
        list_in_post_order(review, LLVMGetSuccessor(end, i), seen, order);
    VEC_PUSH(&review->arena, *order, block);
}

static bool has_barrier(LLVMValueRef function) {
    FOR_EACH_INSTRUCTION(instruction, function)
    if (barrier_of(instruction)) return true;
    return false;
}

// Says whether the function divides a secret.
static bool review_function(LLVMValueRef function, LLVMBuilderRef builder, bool lifts) {
    Review review = {.lifts = lifts, .builder = builder};
    Blocks order = {0};
    list_in_post_order(&review, LLVMGetEntryBasicBlock(function), &(Table){0}, &order);
    while (order.count) {
        for (LLVMValueRef next = LLVMGetFirstInstruction(order.items[--order.count]); next;
             next = LLVMGetNextInstruction(next))
            run_instruction(&review, next);
    }
    if (review.lifted.count) note_public_choices(function);
    VEC_EACH(barrier, review.lifted) {
        LLVMReplaceAllUsesWith(*barrier, LLVMGetOperand(*barrier, 0));
        LLVMInstructionEraseFromParent(*barrier);
    }
    arena_free(&review.arena);
    return review.divides_secret;
}

LLVMValueRef review_barriers(LLVMModuleRef module, bool lifts) {
    LLVMBuilderRef builder = LLVMCreateBuilderInContext(LLVMGetModuleContext(module));
    LLVMValueRef function = LLVMGetFirstFunction(module);
    while (function && !(has_barrier(function) && review_function(function, builder, lifts)))
        function = LLVMGetNextFunction(function);
    LLVMDisposeBuilder(builder);
    return function;
}

static LLVMValueRef barrier_by_halves(LLVMBuilderRef builder, LLVMValueRef value, Barrier barrier) {
    LLVMTypeRef wide = LLVMTypeOf(value), word = LLVMInt64TypeInContext(LLVMGetTypeContext(wide));
    LLVMValueRef shift = LLVMConstInt(wide, WIDEST / 2, false);
    LLVMValueRef halves[] = {value, LLVMBuildLShr(builder, value, shift, "")};
    for (size_t i = 0; i < COUNT_OF(halves); i++) {
        LLVMValueRef half = LLVMBuildTrunc(builder, halves[i], word, "");
        halves[i] = LLVMBuildZExt(builder, build_barrier(builder, half, barrier), wide, "");
    }
    return LLVMBuildOr(builder, halves[0], LLVMBuildShl(builder, halves[1], shift, ""), "");
}

void halve_wide_barriers(LLVMModuleRef module) {
    LLVMBuilderRef builder = LLVMCreateBuilderInContext(LLVMGetModuleContext(module));
    for (LLVMValueRef function = LLVMGetFirstFunction(module); function;
         function = LLVMGetNextFunction(function)) {
        for (LLVMBasicBlockRef block = LLVMGetFirstBasicBlock(function); block;
             block = LLVMGetNextBasicBlock(block)) {
            for (LLVMValueRef each = LLVMGetFirstInstruction(block), next; each; each = next) {
                next = LLVMGetNextInstruction(each);
                Barrier barrier = barrier_of(each);
                if (!barrier || width_of(each) != WIDEST) continue;
                LLVMPositionBuilderBefore(builder, each);
                LLVMReplaceAllUsesWith(
                    each, barrier_by_halves(builder, LLVMGetOperand(each, 0), barrier));
                LLVMInstructionEraseFromParent(each);
            }
        }
    }
    LLVMDisposeBuilder(builder);
}
