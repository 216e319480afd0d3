// Arithmetic on intervals.
#include "flow/intervals.h"

enum { LAST_CHAR = 0x10FFFF };

bool type_has_interval(const Type *type) {
    return type->kind == TYPE_INTEGER || type->kind == TYPE_BOOL || type->kind == TYPE_CHAR ||
           type->kind == TYPE_SLICE || (type->kind == TYPE_ARRAY && !type_is_abstract(type));
}

Interval interval_of_type(const Type *type) {
    if (!type_has_interval(type)) return (Interval){-UNBOUNDED - 1, UNBOUNDED};
    if (type->kind == TYPE_BOOL) return (Interval){0, 1};
    if (type->kind == TYPE_CHAR) return (Interval){0, LAST_CHAR};
    if (type->kind == TYPE_SLICE) return (Interval){0, UINT64_MAX};
    if (type->kind == TYPE_ARRAY) return interval_at(type->length);
    uint32_t bits = type_bits(type) - type_is_signed(type);
    Int128 high = bits >= 127 ? UNBOUNDED : ((Int128)1 << bits) - 1;
    return (Interval){type_is_signed(type) ? -high - 1 : 0, high};
}

Interval interval_of_value(const Value *value) {
    const Type *type = value->type;
    Interval all = interval_of_type(type);
    if (value->kind != VALUE_DATA || !type_has_interval(type) || type->element) return all;
    Int128 number = (Int128)value->data.bits;
    return number < all.low ? interval_at(UNBOUNDED) : interval_at(number);
}

// False if 128 bits cannot hold it.
static bool apply_to_numbers(Operator operator, Int128 a, Int128 b, Int128 *result) {
    if (operator == OPERATOR_ADD) return !__builtin_add_overflow(a, b, result);
    if (operator == OPERATOR_SUBTRACT) return !__builtin_sub_overflow(a, b, result);
    if (operator == OPERATOR_MULTIPLY) return !__builtin_mul_overflow(a, b, result);
    if (operator == OPERATOR_SHIFT_LEFT)
        return b < 127 && !__builtin_mul_overflow(a, (Int128)1 << b, result);
    if (operator == OPERATOR_DIVIDE && (!b || (b == -1 && a < -UNBOUNDED))) return false;
    *result = operator == OPERATOR_DIVIDE ? a / b : a >> b;
    return true;
}

// For an operator whose extremes are at those of its operands.
static bool apply_to_corners(Operator operator, Interval a, Interval b, Interval *result) {
    for (int corner = 0; corner < 4; corner++) {
        Int128 number;
        if (!apply_to_numbers(operator, corner & 1 ? a.high : a.low, corner & 2 ? b.high : b.low,
                              &number))
            return false;
        *result = corner ? interval_join(*result, interval_at(number)) : interval_at(number);
    }
    return true;
}

static bool raise_to_power(Interval base, Interval exponent, Interval *result) {
    if (exponent.low < 0 || exponent.high > 127) return false;
    Interval power = *result = interval_at(1);
    for (Int128 i = 0; i < exponent.high; i++) {
        if (!apply_to_corners(OPERATOR_MULTIPLY, power, base, &power)) return false;
        *result = i < exponent.low ? power : interval_join(*result, power);
    }
    return true;
}

static Interval remainder_of(Interval a, Interval b, Interval all) {
    if (b.low <= 0 || b.high == UNBOUNDED) return all;
    return (Interval){a.low < 0 ? 1 - b.high : 0,
                      a.high < b.high && a.high >= 0 ? a.high : b.high - 1};
}

static Interval combine_bits(Operator operator, Interval a, Interval b, Interval all) {
    if (operator == OPERATOR_AND)
        return interval_meet(a.low >= 0 ? (Interval){0, a.high} : all,
                             b.low >= 0 ? (Interval){0, b.high} : all);
    if (a.low < 0 || b.low < 0) return all;
    Int128 ones = a.high | b.high;
    for (int step = 1; step < 128; step *= 2) ones |= ones >> step;
    return (Interval){operator == OPERATOR_OR ? interval_meet(a, b).low : 0, ones};
}

static bool apply_unchecked(Operator operator, const Type *type, Interval a, Interval b,
                            Interval *result) {
    Interval all = interval_of_type(type), amounts = {0, (Int128)type_bits(type) - 1};
    bool is_vague = all.low == 0 && (a.high == UNBOUNDED || b.high == UNBOUNDED);
    switch (operator) {
    case OPERATOR_ADD:
    case OPERATOR_ADD_WRAPPING:
    case OPERATOR_ADD_EXACT: return !is_vague && apply_to_corners(OPERATOR_ADD, a, b, result);
    case OPERATOR_SUBTRACT:
    case OPERATOR_SUBTRACT_WRAPPING:
        return !is_vague && apply_to_corners(OPERATOR_SUBTRACT, a, b, result);
    case OPERATOR_MULTIPLY:
    case OPERATOR_MULTIPLY_WRAPPING:
        return !is_vague && apply_to_corners(OPERATOR_MULTIPLY, a, b, result);
    case OPERATOR_NEGATE: return apply_to_corners(OPERATOR_SUBTRACT, interval_at(0), a, result);
    case OPERATOR_POWER: return !is_vague && raise_to_power(a, b, result);
    case OPERATOR_DIVIDE:
        return is_vague || ((b.low > 0 || b.high < 0) && apply_to_corners(operator, a, b, result));
    case OPERATOR_SHIFT_LEFT:
    case OPERATOR_SHIFT_RIGHT:
        return !is_vague && interval_is_within(b, amounts) &&
               apply_to_corners(operator, a, b, result);
    case OPERATOR_REMAINDER:
        *result = remainder_of(a, b, all);
        return all.low == 0 || a.low > all.low || b.low > -1 || b.high < -1;
    case OPERATOR_AND:
    case OPERATOR_OR:
    case OPERATOR_XOR: *result = combine_bits(operator, a, b, all); return true;
    case OPERATOR_NOT:
        if (is_vague || (all.low == 0 && all.high == UNBOUNDED)) return true;
        *result =
            all.low ? (Interval){~a.high, ~a.low} : (Interval){all.high - a.high, all.high - a.low};
        return true;
    default: return false;
    }
}

bool interval_apply(Operator operator, const Type *type, Interval a, Interval b, Interval *result) {
    Interval all = *result = interval_of_type(type);
    if (apply_unchecked(operator, type, a, b, result) && interval_is_within(*result, all))
        return true;
    *result = all;
    return false;
}
