// Operators and casts on scalars (Cursive 0 §7.4). Each case that LLVM leaves undefined is checked
// first, in every mode.
#include "llvm/codegen.h"

#include "base/fault.h"

#include <math.h>

typedef struct {
    Function *function;
    LLVMBuilderRef builder;
    const Type *type; // Of the left operand.
    LLVMValueRef a, b;
} Operation;

static LLVMValueRef like(LLVMValueRef value, Uint128 bits) {
    return integer_constant(LLVMTypeOf(value), bits);
}

// Gives the wrapped result, and sets whether it overflowed.
static LLVMValueRef with_overflow(Operation op, const char *name, LLVMValueRef *overflowed) {
    const char *intrinsic = arena_format(op.function->generator->arena, "llvm.%c%s.with.overflow",
                                         type_is_signed(op.type) ? 's' : 'u', name);
    LLVMValueRef both =
        call_intrinsic(op.function, intrinsic, LLVMTypeOf(op.a), (LLVMValueRef[]){op.a, op.b}, 2);
    *overflowed = LLVMBuildExtractValue(op.builder, both, 1, "");
    return LLVMBuildExtractValue(op.builder, both, 0, "");
}

static LLVMValueRef checked(Operation op, const char *name) {
    LLVMValueRef overflowed, result = with_overflow(op, name, &overflowed);
    panic_if(op.function, overflowed, PANIC_OVERFLOW);
    return result;
}

// The optimiser reasons about a plain comparison better than about the intrinsic.
static LLVMValueRef subtract(Operation op) {
    if (type_is_signed(op.type)) return checked(op, "sub");
    panic_if(op.function, LLVMBuildICmp(op.builder, LLVMIntULT, op.a, op.b, ""), PANIC_OVERFLOW);
    return LLVMBuildNUWSub(op.builder, op.a, op.b, "");
}

static LLVMValueRef divide(Operation op, bool wants_remainder) {
    LLVMBuilderRef builder = op.builder;
    panic_if(op.function, LLVMBuildIsNull(builder, op.b, ""), PANIC_DIVISION);
    if (!type_is_signed(op.type))
        return LLVMBuildBinOp(builder, wants_remainder ? LLVMURem : LLVMUDiv, op.a, op.b, "");
    LLVMValueRef by_minus_one =
        LLVMBuildICmp(builder, LLVMIntEQ, op.b, like(op.b, ~(Uint128)0), "");
    // Any remainder by -1 is 0, as it is by 1, which cannot trap.
    if (wants_remainder)
        return LLVMBuildSRem(builder, op.a,
                             LLVMBuildSelect(builder, by_minus_one, like(op.b, 1), op.b, ""), "");
    LLVMValueRef is_least =
        LLVMBuildICmp(builder, LLVMIntEQ, op.a, like(op.a, type_maximum(op.type) + 1), "");
    panic_if(op.function, LLVMBuildAnd(builder, is_least, by_minus_one, ""), PANIC_OVERFLOW);
    return LLVMBuildSDiv(builder, op.a, op.b, "");
}

static LLVMValueRef loop_variable(LLVMBuilderRef builder, LLVMValueRef initial,
                                  LLVMBasicBlockRef from) {
    LLVMValueRef phi = LLVMBuildPhi(builder, LLVMTypeOf(initial), "");
    LLVMAddIncoming(phi, &initial, &from, 1);
    return phi;
}

// By squaring. The base is squared only while bits remain, so any overflow is the result's own.
static LLVMValueRef power(Operation op) {
    Function *function = op.function;
    LLVMBuilderRef builder = op.builder;
    LLVMValueRef one = like(op.a, 1), overflowed;
    if (type_is_signed(op.type))
        panic_if(function, LLVMBuildICmp(builder, LLVMIntSLT, op.b, like(op.b, 0), ""),
                 PANIC_OVERFLOW);
    LLVMBasicBlockRef before = LLVMGetInsertBlock(builder), head = function_block(function);
    LLVMBasicBlockRef again = function_block(function), done = function_block(function);
    LLVMBuildBr(builder, head);
    LLVMPositionBuilderAtEnd(builder, head);
    LLVMValueRef product = loop_variable(builder, one, before),
                 base = loop_variable(builder, op.a, before);
    LLVMValueRef exponent = loop_variable(builder, op.b, before);
    op.a = product;
    op.b = LLVMBuildSelect(
        builder, LLVMBuildTrunc(builder, exponent, function->generator->flag, ""), base, one, "");
    LLVMValueRef result = checked(op, "mul"), remaining = LLVMBuildLShr(builder, exponent, one, "");
    LLVMBuildCondBr(builder, LLVMBuildIsNull(builder, remaining, ""), done, again);
    LLVMPositionBuilderAtEnd(builder, again);
    op.a = op.b = base;
    LLVMValueRef squared = with_overflow(op, "mul", &overflowed);
    panic_if(function, overflowed, PANIC_OVERFLOW);
    LLVMBasicBlockRef last = LLVMGetInsertBlock(builder);
    LLVMAddIncoming(product, &result, &last, 1);
    LLVMAddIncoming(base, &squared, &last, 1);
    LLVMAddIncoming(exponent, &remaining, &last, 1);
    LLVMBuildBr(builder, head);
    LLVMPositionBuilderAtEnd(builder, done);
    return result;
}

// The amount is checked in its own type, before it is cut to the value's.
static LLVMValueRef shift(Operation op, LLVMOpcode opcode) {
    panic_if(op.function,
             LLVMBuildICmp(op.builder, LLVMIntUGE, op.b, like(op.b, type_bits(op.type)), ""),
             PANIC_SHIFT);
    return LLVMBuildBinOp(op.builder, opcode, op.a,
                          LLVMBuildIntCast2(op.builder, op.b, LLVMTypeOf(op.a), false, ""), "");
}

static LLVMValueRef compare(Operation op, Operator operator) {
    static const LLVMIntPredicate UNSIGNED[] = {LLVMIntEQ,  LLVMIntNE,  LLVMIntULT,
                                                LLVMIntULE, LLVMIntUGT, LLVMIntUGE};
    static const LLVMIntPredicate SIGNED[] = {LLVMIntEQ,  LLVMIntNE,  LLVMIntSLT,
                                              LLVMIntSLE, LLVMIntSGT, LLVMIntSGE};
    static const LLVMRealPredicate REAL[] = {LLVMRealOEQ, LLVMRealUNE, LLVMRealOLT,
                                             LLVMRealOLE, LLVMRealOGT, LLVMRealOGE};
    size_t index = (size_t)operator - OPERATOR_EQUAL;
    if (op.type->kind == TYPE_FLOAT) return LLVMBuildFCmp(op.builder, REAL[index], op.a, op.b, "");
    return LLVMBuildICmp(op.builder, (type_is_signed(op.type) ? SIGNED : UNSIGNED)[index], op.a,
                         op.b, "");
}

static LLVMValueRef on_integers(Operation op, Operator operator) {
    bool is_signed = type_is_signed(op.type);
    switch (operator) {
    case OPERATOR_ADD: return checked(op, "add");
    case OPERATOR_SUBTRACT: return subtract(op);
    case OPERATOR_MULTIPLY: return checked(op, "mul");
    case OPERATOR_DIVIDE: return divide(op, false);
    case OPERATOR_REMAINDER: return divide(op, true);
    case OPERATOR_POWER: return power(op);
    case OPERATOR_SHIFT_LEFT: return shift(op, LLVMShl);
    case OPERATOR_SHIFT_RIGHT: return shift(op, is_signed ? LLVMAShr : LLVMLShr);
    case OPERATOR_SHIFT_RIGHT_ZEROS: return shift(op, LLVMLShr);
    case OPERATOR_ADD_WRAPPING: return LLVMBuildAdd(op.builder, op.a, op.b, "");
    case OPERATOR_SUBTRACT_WRAPPING: return LLVMBuildSub(op.builder, op.a, op.b, "");
    case OPERATOR_MULTIPLY_WRAPPING: return LLVMBuildMul(op.builder, op.a, op.b, "");
    case OPERATOR_ADD_EXACT:
        return (is_signed ? LLVMBuildNSWAdd : LLVMBuildNUWAdd)(op.builder, op.a, op.b, "");
    case OPERATOR_AND: return LLVMBuildAnd(op.builder, op.a, op.b, "");
    case OPERATOR_OR: return LLVMBuildOr(op.builder, op.a, op.b, "");
    case OPERATOR_XOR: return LLVMBuildXor(op.builder, op.a, op.b, "");
    case OPERATOR_EQUAL:
    case OPERATOR_NOT_EQUAL:
    case OPERATOR_LESS:
    case OPERATOR_LESS_EQUAL:
    case OPERATOR_GREATER:
    case OPERATOR_GREATER_EQUAL: return compare(op, operator);
    case OPERATOR_NEGATE:
    case OPERATOR_NOT:
    case OPERATOR_IEEE_REMAINDER: break;
    }
    UNREACHABLE();
}

LLVMValueRef integer_operation(Function *function, Operator operator, const Type *type,
                               LLVMValueRef a, LLVMValueRef b) {
    return on_integers((Operation){function, function->builder, type, a, b}, operator);
}

// Working in `f64` is exact for a remainder, and rounds a narrower power only once more.
static LLVMValueRef in_double(Operation op, Operator operator) {
    LLVMTypeRef wide = LLVMDoubleTypeInContext(op.function->generator->context);
    LLVMValueRef operands[] = {LLVMBuildFPCast(op.builder, op.a, wide, ""),
                               LLVMBuildFPCast(op.builder, op.b, wide, "")};
    LLVMValueRef result;
    if (operator == OPERATOR_REMAINDER)
        result = LLVMBuildFRem(op.builder, operands[0], operands[1], "");
    else if (operator == OPERATOR_POWER)
        result = call_intrinsic(op.function, "llvm.pow", wide, operands, 2);
    else
        result = call_c(op.function, "remainder", wide, operands, 2);
    return LLVMBuildFPCast(op.builder, result, LLVMTypeOf(op.a), "");
}

static LLVMValueRef on_floats(Operation op, Operator operator) {
    static const LLVMOpcode OPCODES[] = {[OPERATOR_ADD] = LLVMFAdd,
                                         [OPERATOR_SUBTRACT] = LLVMFSub,
                                         [OPERATOR_MULTIPLY] = LLVMFMul,
                                         [OPERATOR_DIVIDE] = LLVMFDiv};
    if (operator >= OPERATOR_EQUAL) return compare(op, operator);
    if (operator <= OPERATOR_DIVIDE)
        return LLVMBuildBinOp(op.builder, OPCODES[operator], op.a, op.b, "");
    return in_double(op, operator);
}

// An enum with no payloads counts as its tag.
static LLVMValueRef number_of(Function *function, Operand operand) {
    const Type *type = mir_operand_type(function->body, operand);
    if (type->kind != TYPE_ENUM) return operand_scalar(function, operand);
    return load_tag(function, type, operand_address(function, operand));
}

static Operation operation_of(Function *function, const Statement *statement) {
    Operation op = {function, function->builder, mir_operand_type(function->body, statement->a),
                    number_of(function, statement->a), NULL};
    if (statement->b.kind) op.b = number_of(function, statement->b);
    return op;
}

LLVMValueRef generate_binary(Function *function, const Statement *statement) {
    Operation op = operation_of(function, statement);
    return (op.type->kind == TYPE_FLOAT ? on_floats : on_integers)(op, statement->operator);
}

LLVMValueRef generate_unary(Function *function, const Statement *statement) {
    Operation op = operation_of(function, statement);
    if (statement->operator == OPERATOR_NOT) return LLVMBuildNot(op.builder, op.a, "");
    if (op.type->kind == TYPE_FLOAT) return LLVMBuildFNeg(op.builder, op.a, "");
    op.b = op.a;
    op.a = like(op.b, 0);
    return subtract(op);
}

static LLVMValueRef float_to_integer(Operation op, const Type *to) {
    enum { EXACT_BITS = 53 };
    LLVMBuilderRef builder = op.builder;
    LLVMTypeRef wide = LLVMDoubleTypeInContext(op.function->generator->context);
    LLVMValueRef value = LLVMBuildFPCast(builder, op.a, wide, "");
    bool is_signed = type_is_signed(to);
    int bits = (int)type_bits(to) - is_signed;
    double above = ldexp(1, bits), least = is_signed ? -above : 0;
    // A fraction is cut off, so what lies within one below the least value fits too.
    double below = is_signed && bits >= EXACT_BITS ? nextafter(least, -HUGE_VAL) : least - 1;
    LLVMValueRef too_low =
        LLVMBuildFCmp(builder, LLVMRealULE, value, LLVMConstReal(wide, below), "");
    LLVMValueRef too_high =
        LLVMBuildFCmp(builder, LLVMRealUGE, value, LLVMConstReal(wide, above), "");
    panic_if(op.function, LLVMBuildOr(builder, too_low, too_high, ""), PANIC_CAST);
    return LLVMBuildCast(builder, is_signed ? LLVMFPToSI : LLVMFPToUI, value,
                         scalar_type(op.function->generator, to), "");
}

static void check_scalar_value(Operation op) {
    enum { FIRST_SURROGATE = 0xD800, SURROGATES = 0x800, LAST_SCALAR = 0x10FFFF };
    LLVMBuilderRef builder = op.builder;
    LLVMValueRef offset = LLVMBuildSub(builder, op.a, like(op.a, FIRST_SURROGATE), "");
    LLVMValueRef is_surrogate =
        LLVMBuildICmp(builder, LLVMIntULT, offset, like(op.a, SURROGATES), "");
    LLVMValueRef is_beyond = LLVMBuildICmp(builder, LLVMIntUGT, op.a, like(op.a, LAST_SCALAR), "");
    panic_if(op.function, LLVMBuildOr(builder, is_surrogate, is_beyond, ""), PANIC_CAST);
}

LLVMValueRef generate_cast(Function *function, const Statement *statement) {
    Operation op = operation_of(function, statement);
    const Type *to = mir_type(function->body, statement->target);
    LLVMTypeRef type = scalar_type(function->generator, to);
    if (op.type->kind == TYPE_FLOAT)
        return to->kind == TYPE_FLOAT ? LLVMBuildFPCast(op.builder, op.a, type, "")
                                      : float_to_integer(op, to);
    if (to->kind == TYPE_FLOAT)
        return LLVMBuildCast(op.builder, type_is_signed(op.type) ? LLVMSIToFP : LLVMUIToFP, op.a,
                             type, "");
    if (to->kind == TYPE_BOOL) return LLVMBuildIsNotNull(op.builder, op.a, "");
    if (to->kind == TYPE_CHAR && op.type->word == WORD_U32) check_scalar_value(op);
    return LLVMBuildIntCast2(op.builder, op.a, type, type_is_signed(op.type), "");
}
