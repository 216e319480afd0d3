// The least and greatest values that an integer, a `bool`, a `char` or a length may have.
#pragma once

#include "mir/mir.h"

// A `high` of `UNBOUNDED` also stands for each `u128` above that. `low > high` means no value.
typedef struct {
    Int128 low, high;
} Interval;

#define UNBOUNDED ((Int128)(~(Uint128)0 >> 1))

static inline Interval interval_at(Int128 value) {
    return (Interval){value, value};
}

static inline bool interval_is_empty(Interval interval) {
    return interval.low > interval.high;
}

static inline bool interval_is_within(Interval inner, Interval outer) {
    return inner.low >= outer.low && inner.high <= outer.high;
}

static inline Interval interval_join(Interval a, Interval b) {
    return (Interval){a.low < b.low ? a.low : b.low, a.high > b.high ? a.high : b.high};
}

static inline Interval interval_meet(Interval a, Interval b) {
    return (Interval){a.low > b.low ? a.low : b.low, a.high < b.high ? a.high : b.high};
}

// Whether its values have intervals. That of a slice or an array is of its length.
bool type_has_interval(const Type *type);
Interval interval_of_type(const Type *type);
Interval interval_of_value(const Value *value);
// Gives the results of an operator on integers, and says whether each is the true result: one that
// neither overflows nor wraps. Divisors of zero and shifts past the width are left to the caller.
bool interval_apply(Operator operator, const Type * type, Interval a, Interval b, Interval *result);
