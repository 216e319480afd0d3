// Operations on secrets. Each that could tell the optimiser something of its result ends in a
// barrier, and a division becomes multiplications here, since no mode of LLVM promises that.
#include "llvm/codegen.h"

typedef struct {
    Function *function;
    LLVMBuilderRef builder;
    const Type *type; // What the left operand is, or wraps.
} Operation;

bool is_secret_operation(const Function *function, const Statement *statement) {
    StatementKind kind = statement->kind;
    if (kind != STATEMENT_UNARY && kind != STATEMENT_BINARY && kind != STATEMENT_CAST &&
        kind != STATEMENT_REINTERPRET && kind != STATEMENT_TRANSMUTE)
        return false;
    const Type *from = mir_operand_type(function->body, statement->a);
    const Type *to = mir_type(function->body, statement->target);
    if (kind == STATEMENT_TRANSMUTE) return from->kind == TYPE_SECRET && to->kind == TYPE_INTEGER;
    return from->kind == TYPE_SECRET || to->kind == TYPE_SECRET;
}

static LLVMValueRef hide(Operation op, LLVMValueRef value) {
    return LLVMIsAConstant(value) ? value : build_barrier(op.builder, value, BARRIER_SECRET);
}

static LLVMValueRef like(LLVMValueRef value, Uint128 bits) {
    return integer_constant(LLVMTypeOf(value), bits);
}

static LLVMValueRef as_byte(Operation op, LLVMValueRef bit) {
    return LLVMBuildZExt(op.builder, bit, op.function->generator->byte, "");
}

static LLVMValueRef read(Operation op, Operand operand) {
    LLVMValueRef value = operand_scalar(op.function, operand);
    return mir_operand_type(op.function->body, operand)->kind == TYPE_BOOL ? as_byte(op, value)
                                                                           : value;
}

// `numerator` times 2 to the power `bits`, over `divisor`, which is the greater.
static Uint128 scaled_quotient(Uint128 numerator, Uint128 divisor, uint32_t bits) {
    Uint128 quotient = 0;
    for (uint32_t i = 0; i < bits; i++) {
        bool fits = numerator >= divisor - numerator;
        numerator = fits ? numerator - (divisor - numerator) : 2 * numerator;
        quotient = quotient << 1 | fits;
    }
    return quotient;
}

static LLVMValueRef shift_down(Operation op, LLVMValueRef value, uint32_t amount) {
    return hide(op, LLVMBuildLShr(op.builder, value, like(value, amount), ""));
}

// Granlund and Montgomery, "Division by invariant integers using multiplication" (1994), §4.
static LLVMValueRef unsigned_quotient(Operation op, LLVMValueRef value, Uint128 divisor) {
    LLVMBuilderRef builder = op.builder;
    uint32_t bits = type_bits(op.type), log = 0;
    while (log < bits && ((Uint128)1 << log) < divisor) log++;
    Uint128 excess = (log < 128 ? (Uint128)1 << log : 0) - divisor;
    if (!excess) return shift_down(op, value, log);
    LLVMTypeRef wide = LLVMIntTypeInContext(op.function->generator->context, 2 * bits);
    LLVMValueRef factor = like(value, scaled_quotient(excess, divisor, bits) + 1);
    LLVMValueRef product = LLVMBuildMul(builder, LLVMBuildZExt(builder, value, wide, ""),
                                        LLVMBuildZExt(builder, factor, wide, ""), "");
    LLVMValueRef high = LLVMBuildLShr(builder, product, like(product, bits), "");
    high = hide(op, LLVMBuildTrunc(builder, high, LLVMTypeOf(value), ""));
    LLVMValueRef half = shift_down(op, LLVMBuildSub(builder, value, high, ""), 1);
    return shift_down(op, LLVMBuildAdd(builder, high, half, ""), log - 1);
}

static LLVMValueRef with_sign(Operation op, LLVMValueRef value, LLVMValueRef sign) {
    return LLVMBuildSub(op.builder, LLVMBuildXor(op.builder, value, sign, ""), sign, "");
}

static LLVMValueRef divide(Operation op, const Statement *statement, LLVMValueRef value) {
    Uint128 divisor = op.function->body->values.items[statement->b.id].data.bits;
    LLVMValueRef quotient;
    if (type_is_signed(op.type)) {
        LLVMValueRef sign =
            hide(op, LLVMBuildAShr(op.builder, value, like(value, type_bits(op.type) - 1), ""));
        quotient = with_sign(op, unsigned_quotient(op, with_sign(op, value, sign), divisor), sign);
    } else {
        quotient = unsigned_quotient(op, value, divisor);
    }
    if (statement->operator == OPERATOR_DIVIDE) return quotient;
    LLVMValueRef whole = hide(op, LLVMBuildMul(op.builder, quotient, like(value, divisor), ""));
    return LLVMBuildSub(op.builder, value, whole, "");
}

static LLVMValueRef binary(Operation op, const Statement *statement) {
    Operator operator = statement->operator;
    LLVMValueRef a = read(op, statement->a);
    if (operator == OPERATOR_DIVIDE || operator == OPERATOR_REMAINDER)
        return divide(op, statement, a);
    LLVMValueRef result =
        integer_operation(op.function, operator, op.type, a, read(op, statement->b));
    if (operator >= OPERATOR_EQUAL) result = as_byte(op, result);
    bool keeps_range = operator == OPERATOR_ADD_WRAPPING ||
                       operator == OPERATOR_SUBTRACT_WRAPPING || operator == OPERATOR_XOR;
    return keeps_range ? result : hide(op, result);
}

// The word is zero, but Valgrind takes it for undefined, and so all that is made from it.
static LLVMValueRef mark_as_secret(Operation op, LLVMValueRef value) {
    Generator *generator = op.function->generator;
    LLVMValueRef word = call_c(op.function, "cursive_rt_timing_poison", generator->word, NULL, 0);
    return LLVMBuildXor(op.builder, value,
                        LLVMBuildIntCast2(op.builder, word, LLVMTypeOf(value), true, ""), "");
}

static LLVMValueRef mark_as_public(Operation op, LLVMValueRef value) {
    Generator *generator = op.function->generator;
    LLVMValueRef slot = function_slot(op.function, op.type->layout.size, op.type->layout.align);
    LLVMBuildStore(op.builder, value, slot);
    LLVMValueRef arguments[] = {slot, word_constant(generator, op.type->layout.size)};
    call_c(op.function, "cursive_rt_timing_publish", generator->nothing, arguments,
           COUNT_OF(arguments));
    return LLVMBuildLoad2(op.builder, LLVMTypeOf(value), slot, "");
}

// A cast to what is public is the prelude's, which goes on to make a secret of the result.
static LLVMValueRef convert(Operation op, const Statement *statement) {
    const Function *function = op.function;
    const Type *to = mir_type(function->body, statement->target);
    bool checks_timing = function->generator->plan->checks_timing;
    LLVMValueRef value = read(op, statement->a);
    if (to->kind != TYPE_SECRET) {
        if (statement->kind == STATEMENT_CAST) return value;
        value = build_barrier(op.builder, value, BARRIER_PUBLIC);
        if (checks_timing && statement->kind == STATEMENT_REINTERPRET)
            value = mark_as_public(op, value);
        return to->kind == TYPE_BOOL ? LLVMBuildIsNotNull(op.builder, value, "") : value;
    }
    if (to->element->kind == TYPE_BOOL && op.type->kind != TYPE_BOOL)
        value = as_byte(op, LLVMBuildIsNotNull(op.builder, value, ""));
    value = LLVMBuildIntCast2(op.builder, value, scalar_type(function->generator, to),
                              type_is_signed(op.type), "");
    if (checks_timing && mir_operand_type(function->body, statement->a)->kind != TYPE_SECRET &&
        !function->body->decl->file->package->is_standard)
        value = mark_as_secret(op, value);
    return hide(op, value);
}

LLVMValueRef generate_secret_operation(Function *function, const Statement *statement) {
    Operation op = {function, function->builder,
                    type_plain(mir_operand_type(function->body, statement->a))};
    if (statement->kind == STATEMENT_BINARY) return binary(op, statement);
    if (statement->kind != STATEMENT_UNARY) return convert(op, statement);
    LLVMValueRef value = read(op, statement->a);
    return LLVMBuildXor(op.builder, value,
                        like(value, op.type->kind == TYPE_BOOL ? 1 : ~(Uint128)0), "");
}

LLVMValueRef normalise_secret_bool(Function *function, LLVMValueRef byte) {
    Operation op = {function, function->builder, NULL};
    return hide(op, as_byte(op, LLVMBuildIsNotNull(op.builder, byte, "")));
}
