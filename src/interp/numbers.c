// Operators and casts on scalars (Cursive 0 §7.4). Integers are worked on in 128 bits, extended by
// their sign. Floats are worked on in `f64`, which rounds to the same result for a narrower type.
#include "interp/machine.h"

#include "base/fault.h"

#include <math.h>

// A reason of 0 is no panic.
typedef struct {
    Uint128 bits;
    int panic;
} Outcome;

typedef union {
    _Float16 f16;
    float f32;
    double f64;
    uint64_t bits;
} FloatBits;

static Outcome number(Uint128 bits) {
    return (Outcome){bits, 0};
}

static Outcome failure(PanicReason reason) {
    return (Outcome){0, reason};
}

Uint128 float_bits(const Type *type, double value) {
    FloatBits pun = {.bits = 0};
    if (type->word == WORD_F16)
        pun.f16 = (_Float16)value;
    else if (type->word == WORD_F32)
        pun.f32 = (float)value;
    else
        pun.f64 = value;
    return pun.bits & (UINT64_MAX >> (64 - type_bits(type)));
}

static double float_value(const Type *type, Uint128 bits) {
    FloatBits pun = {.bits = (uint64_t)bits};
    if (type->word == WORD_F16) return (double)pun.f16;
    return type->word == WORD_F32 ? (double)pun.f32 : pun.f64;
}

static Uint128 cut(const Type *type, Uint128 bits) {
    return bits & (~(Uint128)0 >> (128 - type_bits(type)));
}

static Uint128 extend(const Type *type, Uint128 bits) {
    uint32_t spare = 128 - type_bits(type);
    return type_is_signed(type) ? (Uint128)((Int128)(bits << spare) >> spare) : cut(type, bits);
}

// Adds, subtracts or multiplies.
static Outcome checked(const Type *type, Operator operator, Uint128 a, Uint128 b) {
    Uint128 bits;
    bool overflowed;
    if (type_is_signed(type)) {
        Int128 x = (Int128)a, y = (Int128)b, result;
        overflowed = operator == OPERATOR_ADD        ? __builtin_add_overflow(x, y, &result)
                     : operator == OPERATOR_SUBTRACT ? __builtin_sub_overflow(x, y, &result)
                                                     : __builtin_mul_overflow(x, y, &result);
        bits = (Uint128)result;
    } else {
        overflowed = operator == OPERATOR_ADD        ? __builtin_add_overflow(a, b, &bits)
                     : operator == OPERATOR_SUBTRACT ? __builtin_sub_overflow(a, b, &bits)
                                                     : __builtin_mul_overflow(a, b, &bits);
    }
    return overflowed || extend(type, bits) != bits ? failure(PANIC_OVERFLOW) : number(bits);
}

static Outcome divide(const Type *type, Uint128 a, Uint128 b, bool wants_remainder) {
    if (!b) return failure(PANIC_DIVISION);
    if (!type_is_signed(type)) return number(wants_remainder ? a % b : a / b);
    if ((Int128)b == -1)
        return wants_remainder ? number(0) : checked(type, OPERATOR_SUBTRACT, 0, a);
    return number((Uint128)(wants_remainder ? (Int128)a % (Int128)b : (Int128)a / (Int128)b));
}

// By squaring. The base is squared only while bits remain, so any overflow is the result's own.
static Outcome power(const Type *type, Uint128 base, Uint128 exponent) {
    if (type_is_signed(type) && (Int128)exponent < 0) return failure(PANIC_OVERFLOW);
    for (Outcome product = number(1);;) {
        if (exponent & 1) product = checked(type, OPERATOR_MULTIPLY, product.bits, base);
        exponent >>= 1;
        if (product.panic || !exponent) return product;
        Outcome squared = checked(type, OPERATOR_MULTIPLY, base, base);
        if (squared.panic) return squared;
        base = squared.bits;
    }
}

static Outcome shift(const Type *type, Operator operator, Uint128 a, Uint128 amount) {
    if (amount >= type_bits(type)) return failure(PANIC_SHIFT);
    if (operator == OPERATOR_SHIFT_LEFT) return number(a << amount);
    if (operator == OPERATOR_SHIFT_RIGHT && type_is_signed(type))
        return number((Uint128)((Int128)a >> amount));
    return number(cut(type, a) >> amount);
}

// With a NaN, none of the three holds.
static Outcome compare(Operator operator, bool less, bool equal, bool greater) {
    const bool answers[] = {equal, !equal, less, less || equal, greater, greater || equal};
    return number(answers[operator - OPERATOR_EQUAL]);
}

static Outcome on_integers(const Type *type, Operator operator, Uint128 a, Uint128 b) {
    switch (operator) {
    case OPERATOR_ADD:
    case OPERATOR_SUBTRACT:
    case OPERATOR_MULTIPLY: return checked(type, operator, a, b);
    // This has no panic edge, so an overflow is reported as undefined.
    case OPERATOR_ADD_EXACT: return checked(type, OPERATOR_ADD, a, b);
    case OPERATOR_NEGATE: return checked(type, OPERATOR_SUBTRACT, 0, a);
    case OPERATOR_DIVIDE: return divide(type, a, b, false);
    case OPERATOR_REMAINDER: return divide(type, a, b, true);
    case OPERATOR_POWER: return power(type, a, b);
    case OPERATOR_SHIFT_LEFT:
    case OPERATOR_SHIFT_RIGHT:
    case OPERATOR_SHIFT_RIGHT_ZEROS: return shift(type, operator, a, b);
    case OPERATOR_ADD_WRAPPING: return number(a + b);
    case OPERATOR_SUBTRACT_WRAPPING: return number(a - b);
    case OPERATOR_MULTIPLY_WRAPPING: return number(a * b);
    case OPERATOR_AND: return number(a & b);
    case OPERATOR_OR: return number(a | b);
    case OPERATOR_XOR: return number(a ^ b);
    case OPERATOR_NOT: return number(type->kind == TYPE_BOOL ? !a : ~a);
    case OPERATOR_EQUAL:
    case OPERATOR_NOT_EQUAL:
    case OPERATOR_LESS:
    case OPERATOR_LESS_EQUAL:
    case OPERATOR_GREATER:
    case OPERATOR_GREATER_EQUAL: {
        bool less = type_is_signed(type) ? (Int128)a < (Int128)b : a < b;
        return compare(operator, less, a == b, !less && a != b);
    }
    case OPERATOR_IEEE_REMAINDER: break;
    }
    UNREACHABLE();
}

static double float_result(Operator operator, double a, double b) {
    if (operator == OPERATOR_ADD) return a + b;
    if (operator == OPERATOR_SUBTRACT) return a - b;
    if (operator == OPERATOR_MULTIPLY) return a * b;
    if (operator == OPERATOR_DIVIDE) return a / b;
    if (operator == OPERATOR_REMAINDER) return fmod(a, b);
    return operator == OPERATOR_POWER ? pow(a, b) : remainder(a, b);
}

static Outcome on_floats(const Type *type, Operator operator, Uint128 left, Uint128 right) {
    if (operator == OPERATOR_NEGATE) return number(left ^ (Uint128)1 << (type_bits(type) - 1));
    double a = float_value(type, left), b = float_value(type, right);
    if (operator >= OPERATOR_EQUAL) return compare(operator, isless(a, b), a == b, isgreater(a, b));
    return number(float_bits(type, float_result(operator, a, b)));
}

static Uint128 read_number(Machine *machine, Operand operand) {
    const Type *type = type_plain(operand_type(machine, operand));
    Uint128 bits = operand_bits(machine, operand);
    if (type->kind == TYPE_POINTER || type->kind == TYPE_RAW_POINTER)
        return memory_unguarded(machine, (Address)bits);
    return type_is_signed(type) ? extend(type, bits) : bits;
}

static bool conclude(Machine *machine, Outcome outcome) {
    if (outcome.panic) return raise_panic(machine, (PanicReason)outcome.panic);
    target_store(machine, outcome.bits);
    return false;
}

bool run_operator(Machine *machine, const Statement *statement) {
    const Type *type = type_plain(operand_type(machine, statement->a));
    Uint128 a = read_number(machine, statement->a);
    Uint128 b = statement->b.kind ? read_number(machine, statement->b) : 0;
    return conclude(machine, type->kind == TYPE_FLOAT
                                 ? on_floats(type, statement->operator, a, b)
                                 : on_integers(type, statement->operator, a, b));
}

static Outcome float_to_integer(double value, const Type *to) {
    bool is_signed = type_is_signed(to);
    double whole = trunc(value), above = ldexp(1, (int)type_bits(to) - is_signed);
    if (!(whole >= (is_signed ? -above : 0) && whole < above)) return failure(PANIC_CAST);
    return number(is_signed ? (Uint128)(Int128)whole : (Uint128)whole);
}

// Going through `f64` would round twice on the way to `f32`. What fits an `f16` is exact in both.
static Outcome integer_to_float(const Type *from, Uint128 bits, const Type *to) {
    bool is_signed = type_is_signed(from);
    if (to->word == WORD_F64)
        return number(float_bits(to, is_signed ? (double)(Int128)bits : (double)bits));
    return number(float_bits(to, is_signed ? (float)(Int128)bits : (float)bits));
}

static Outcome cast(const Type *from, Uint128 bits, const Type *to) {
    enum { FIRST_SURROGATE = 0xD800, SURROGATES = 0x800, LAST_SCALAR = 0x10FFFF };
    if (from->kind == TYPE_FLOAT)
        return to->kind == TYPE_FLOAT ? number(float_bits(to, float_value(from, bits)))
                                      : float_to_integer(float_value(from, bits), to);
    if (to->kind == TYPE_FLOAT) return integer_to_float(from, bits, to);
    if (to->kind == TYPE_BOOL) return number(bits != 0);
    if (to->kind == TYPE_CHAR && (bits > LAST_SCALAR || bits - FIRST_SURROGATE < SURROGATES))
        return failure(PANIC_CAST);
    return number(bits);
}

bool run_cast(Machine *machine, const Statement *statement) {
    return conclude(machine, cast(type_plain(operand_type(machine, statement->a)),
                                  read_number(machine, statement->a),
                                  type_plain(place_type(machine, statement->target))));
}
