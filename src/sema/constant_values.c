// The values of constant expressions. The arithmetic is the language's own, so what would panic at
// run time is simply not a constant.
#include "sema/typed.h"

#include "base/unicode.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

// Cuts a value to its type's width, and extends it by its sign.
static Uint128 wrap(const Type *type, Uint128 bits) {
    if (type->kind == TYPE_BOOL) return bits & 1;
    uint32_t spare = 128 - type_bits(type);
    return type_is_signed(type) ? (Uint128)((Int128)(bits << spare) >> spare)
                                : bits << spare >> spare;
}

// `f16` has no arithmetic in portable C, so only its literals are constants.
static double round_to(const Type *type, double real) {
    return type->word == WORD_F32 ? (double)(float)real : real;
}

#define CHECKED(builtin, type, a, b, result) \
    (type_is_signed(type) ? !builtin((Int128)(a), (Int128)(b), (Int128 *)(result)) \
                          : !builtin(a, b, result))

static bool multiply(const Type *type, Uint128 a, Uint128 b, Uint128 *result) {
    return CHECKED(__builtin_mul_overflow, type, a, b, result) && wrap(type, *result) == *result;
}

static bool power(const Type *type, Uint128 base, Uint128 exponent, Uint128 *result) {
    if (type_is_signed(type) && (Int128)exponent < 0) return false;
    for (*result = 1; exponent; exponent >>= 1) {
        if ((exponent & 1) && !multiply(type, *result, base, result)) return false;
        if (exponent > 1 && !multiply(type, base, base, &base)) return false;
    }
    return true;
}

static bool divide(const Type *type, TokenKind token, Uint128 a, Uint128 b, Uint128 *result) {
    if (b == 0) return false;
    if (!type_is_signed(type))
        *result = token == TOKEN_SLASH ? a / b : a % b;
    else if ((Int128)b != -1)
        *result = (Uint128)(token == TOKEN_SLASH ? (Int128)a / (Int128)b : (Int128)a % (Int128)b);
    else if (token == TOKEN_SLASH)
        return multiply(type, a, b, result);
    else
        *result = 0;
    return true;
}

static bool evaluate_integers(const Type *type, TokenKind token, Uint128 a, Uint128 b,
                              Uint128 *result) {
    if (token == TOKEN_PLUS)
        return CHECKED(__builtin_add_overflow, type, a, b, result) &&
               wrap(type, *result) == *result;
    if (token == TOKEN_MINUS)
        return CHECKED(__builtin_sub_overflow, type, a, b, result) &&
               wrap(type, *result) == *result;
    if (token == TOKEN_STAR) return multiply(type, a, b, result);
    if (token == TOKEN_STAR_STAR) return power(type, a, b, result);
    if (token == TOKEN_SLASH || token == TOKEN_PERCENT) return divide(type, token, a, b, result);
    if (token == TOKEN_PLUS_WRAP)
        *result = a + b;
    else if (token == TOKEN_MINUS_WRAP)
        *result = a - b;
    else if (token == TOKEN_STAR_WRAP)
        *result = a * b;
    else if (token == TOKEN_AMPERSAND || token == TOKEN_AND_AND)
        *result = a & b;
    else if (token == TOKEN_BAR || token == TOKEN_OR_OR)
        *result = a | b;
    else if (token == TOKEN_CARET)
        *result = a ^ b;
    else if (token == TOKEN_SHIFT_LEFT && b < type_bits(type))
        *result = a << b;
    // The two versions of the language shift a negative number differently.
    else if (token == TOKEN_SHIFT_RIGHT && b < type_bits(type) && a <= type_maximum(type))
        *result = a >> b;
    else
        return false;
    *result = wrap(type, *result);
    return true;
}

static bool evaluate_floats(const Type *type, TokenKind token, double a, double b, double *result) {
    if (token == TOKEN_PLUS)
        *result = a + b;
    else if (token == TOKEN_MINUS)
        *result = a - b;
    else if (token == TOKEN_STAR)
        *result = a * b;
    else if (token == TOKEN_SLASH)
        *result = b != 0 ? a / b : a * copysign(INFINITY, b);
    else
        return false;
    *result = isnan(*result) ? NAN : round_to(type, *result);
    return type->word != WORD_F16 || (token == TOKEN_SLASH && b == 0 && (a == 0 || fabs(a) == 1));
}

static bool evaluate_comparison(const Expr *expr, Constant a, Constant b, Uint128 *result) {
    const Type *type = expr->binary.left->type;
    if (!type_is_scalar(type) && !type_is_plain_enum(type)) return false;
    bool less = type_is_signed(type) ? (Int128)a.bits < (Int128)b.bits : a.bits < b.bits;
    bool equal = a.bits == b.bits;
    if (type->kind == TYPE_FLOAT && isunordered(a.real, b.real)) return false;
    if (type->kind == TYPE_FLOAT) less = a.real < b.real, equal = a.real == b.real;
    TokenKind token = expr->token;
    if (token == TOKEN_EQUAL_EQUAL || token == TOKEN_BANG_EQUAL)
        *result = equal == (token == TOKEN_EQUAL_EQUAL);
    else if (token == TOKEN_LESS || token == TOKEN_GREATER_EQUAL)
        *result = less == (token == TOKEN_LESS);
    else
        *result = (less || equal) == (token == TOKEN_LESS_EQUAL);
    return type->word != WORD_F16;
}

static bool evaluate_binary(const Expr *expr, Constant *value) {
    Constant a = {0}, b = {0};
    const Type *type = expr->binary.left->type;
    if (!constant_evaluate(expr->binary.left, &a) || !constant_evaluate(expr->binary.right, &b))
        return false;
    bool is_logical = expr->token == TOKEN_AND_AND || expr->token == TOKEN_OR_OR;
    if (expr->type->kind == TYPE_BOOL && !is_logical)
        return evaluate_comparison(expr, a, b, &value->bits);
    if (type->kind == TYPE_FLOAT)
        return evaluate_floats(type, expr->token, a.real, b.real, &value->real);
    return evaluate_integers(type, expr->token, a.bits, b.bits, &value->bits);
}

static bool evaluate_unary(const Expr *expr, Constant *value) {
    if (!constant_evaluate(expr->operand, value)) return false;
    if (expr->type->kind == TYPE_FLOAT)
        value->real = -value->real;
    else if (expr->token == TOKEN_BANG)
        value->bits = wrap(expr->type, ~value->bits);
    else
        return evaluate_integers(expr->type, TOKEN_MINUS, 0, value->bits, &value->bits);
    return true;
}

static bool evaluate_cast_of_float(const Type *to, Constant *value) {
    if (to->kind == TYPE_FLOAT) {
        value->real = round_to(to, value->real);
        return to->word != WORD_F16;
    }
    double whole = trunc(value->real), end = ldexp(1, (int)type_bits(to) - type_is_signed(to));
    if (to->kind != TYPE_INTEGER || isnan(whole) || whole >= end ||
        whole < (type_is_signed(to) ? -end : 0))
        return false;
    value->bits = type_is_signed(to) ? (Uint128)(Int128)whole : (Uint128)whole;
    return true;
}

static bool evaluate_cast(const Expr *expr, Constant *value) {
    enum { EXACT_IN_F32 = 1 << 24 };
    const Type *from = expr->operand->type, *to = expr->type;
    if (from->word == WORD_F16 || !constant_evaluate(expr->operand, value)) return false;
    if (from->kind == TYPE_FLOAT) return evaluate_cast_of_float(to, value);
    if (from->kind == TYPE_ENUM) value->bits = type_tag(from, (uint32_t)value->bits);
    if (to->kind == TYPE_FLOAT) {
        bool exact = value->bits <= EXACT_IN_F32 && to->word != WORD_F16;
        value->real = (double)value->bits;
        return exact;
    }
    if (to->kind == TYPE_CHAR) return unicode_is_scalar((uint64_t)value->bits);
    value->bits = to->kind == TYPE_BOOL ? value->bits != 0 : wrap(to, value->bits);
    return true;
}

bool constant_evaluate(const Expr *expr, Constant *value) {
    if (expr->kind == EXPR_INTEGER) {
        value->bits = expr->number.negative ? -expr->number.magnitude : expr->number.magnitude;
    } else if (expr->kind == EXPR_FLOAT) {
        const char *digits = expr->number.digits;
        value->real =
            expr->type->word == WORD_F32 ? (double)strtof(digits, NULL) : strtod(digits, NULL);
        if (expr->number.negative) value->real = -value->real;
    } else if (expr->kind == EXPR_TEXT) {
        value->text = expr->text;
    } else if (expr->kind == EXPR_STATIC && static_is_constant(expr->decl)) {
        *value = expr->decl->constant.value;
    } else if (expr->kind == EXPR_AGGREGATE && type_is_plain_enum(expr->type)) {
        value->bits = expr->aggregate.variant;
    } else {
        return (expr->kind == EXPR_BINARY && evaluate_binary(expr, value)) ||
               (expr->kind == EXPR_UNARY && evaluate_unary(expr, value)) ||
               (expr->kind == EXPR_CAST && evaluate_cast(expr, value));
    }
    return true;
}

bool table_evaluate(const Expr *expr, char *bytes) {
    const Type *type = expr->type;
    if (type->kind != TYPE_ARRAY) {
        Constant value = {0};
        if (!constant_evaluate(expr, &value)) return false;
        float narrow = type->word == WORD_F32 ? (float)value.real : 0;
        memcpy(bytes, type->word == WORD_F32 ? (void *)&narrow : &value, type->layout.size);
        return true;
    }
    if (expr->kind != EXPR_REPEAT && expr->kind != EXPR_AGGREGATE) return false;
    uint64_t size = type->element->layout.size;
    for (uint64_t i = 0; i < type->length; i++)
        if (!table_evaluate(expr->kind == EXPR_REPEAT ? expr->operand
                                                      : expr->aggregate.values[i].value,
                            bytes + i * size))
            return false;
    return true;
}
