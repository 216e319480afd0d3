// The lattice of intervals and orders.
#include "flow/bounds.h"

// More would make each question slow. A body that is written by hand stays far below it.
enum { MOST_ORDERS = 512 };

Bounds bounds_copy(const Bounds *bounds) {
    Bounds copy = {.arena = bounds->arena};
    VEC_EACH(term, bounds->terms) VEC_PUSH(copy.arena, copy.terms, *term);
    VEC_EACH(order, bounds->orders) VEC_PUSH(copy.arena, copy.orders, *order);
    VEC_EACH(made, bounds->comparisons) VEC_PUSH(copy.arena, copy.comparisons, *made);
    return copy;
}

static Term *find_term(const Bounds *bounds, const Slot *slot) {
    VEC_EACH(term, bounds->terms)
        if (term->slot == slot) return term;
    return NULL;
}

Term bounds_term(const Bounds *bounds, const Slot *slot) {
    const Term *known = find_term(bounds, slot);
    return known ? *known : (Term){slot, interval_of_type(slot->type)};
}

void bounds_set(Bounds *bounds, const Slot *slot, Interval interval) {
    Term *known = find_term(bounds, slot);
    if (known)
        known->interval = interval;
    else
        VEC_PUSH(bounds->arena, bounds->terms, (Term){slot, interval});
}

void bounds_add_order(Bounds *bounds, Term lesser, Term greater, bool is_strict) {
    if (!lesser.slot || !greater.slot || lesser.slot == greater.slot) return;
    VEC_EACH(order, bounds->orders) {
        if (order->lesser != lesser.slot || order->greater != greater.slot) continue;
        order->is_strict |= is_strict;
        return;
    }
    if (bounds->orders.count >= MOST_ORDERS) return;
    if (!find_term(bounds, lesser.slot)) bounds_set(bounds, lesser.slot, lesser.interval);
    if (!find_term(bounds, greater.slot)) bounds_set(bounds, greater.slot, greater.interval);
    VEC_PUSH(bounds->arena, bounds->orders, (Order){lesser.slot, greater.slot, is_strict});
}

// Follows chains of orders. `seen` has two marks for each: one for chains that are strict already.
static bool leads_up(const Bounds *bounds, const Slot *from, const Slot *to, bool must_be_strict,
                     bool seen[][2]) {
    if (from == to && !must_be_strict) return true;
    for (uint32_t i = 0; i < bounds->orders.count; i++) {
        Order order = bounds->orders.items[i];
        if (order.lesser != from || seen[i][must_be_strict]) continue;
        seen[i][must_be_strict] = true;
        if (leads_up(bounds, order.greater, to, must_be_strict && !order.is_strict, seen))
            return true;
    }
    return false;
}

static bool is_below(const Bounds *bounds, Term a, Term b, bool is_strict) {
    if (a.interval.high < b.interval.low ||
        (!is_strict && a.interval.high == b.interval.low && a.interval.high != UNBOUNDED))
        return true;
    bool seen[MOST_ORDERS][2] = {0};
    return a.slot && b.slot && leads_up(bounds, a.slot, b.slot, is_strict, seen);
}

bool bounds_show(const Bounds *bounds, Term a, Operator operator, Term b) {
    if (operator == OPERATOR_EQUAL)
        return is_below(bounds, a, b, false) && is_below(bounds, b, a, false);
    if (operator == OPERATOR_NOT_EQUAL)
        return is_below(bounds, a, b, true) || is_below(bounds, b, a, true);
    if (operator == OPERATOR_LESS || operator == OPERATOR_LESS_EQUAL)
        return is_below(bounds, a, b, operator == OPERATOR_LESS);
    return is_below(bounds, b, a, operator == OPERATOR_GREATER);
}

Operator comparison_opposite(Operator operator) {
    static const Operator OPPOSITES[] = {
        [OPERATOR_EQUAL] = OPERATOR_NOT_EQUAL,    [OPERATOR_NOT_EQUAL] = OPERATOR_EQUAL,
        [OPERATOR_LESS] = OPERATOR_GREATER_EQUAL, [OPERATOR_GREATER_EQUAL] = OPERATOR_LESS,
        [OPERATOR_GREATER] = OPERATOR_LESS_EQUAL, [OPERATOR_LESS_EQUAL] = OPERATOR_GREATER,
    };
    return OPPOSITES[operator];
}

// Narrows the slot, and those that are ordered against it. An order is followed only while that
// changes something, and its strictness is not used, so this ends.
static bool narrow(Bounds *bounds, Term term, Interval limits) {
    if (term.slot) term = bounds_term(bounds, term.slot);
    Interval narrowed = interval_meet(term.interval, limits);
    if (interval_is_empty(narrowed)) return false;
    if (!term.slot || interval_is_within(term.interval, narrowed)) return true;
    bounds_set(bounds, term.slot, narrowed);
    Interval above = {narrowed.low, UNBOUNDED}, below = {-UNBOUNDED - 1, narrowed.high};
    VEC_EACH(order, bounds->orders) {
        if ((order->lesser == term.slot &&
             !narrow(bounds, (Term){.slot = order->greater}, above)) ||
            (order->greater == term.slot && !narrow(bounds, (Term){.slot = order->lesser}, below)))
            return false;
    }
    return true;
}

static bool assume_below(Bounds *bounds, Term a, Term b, bool is_strict) {
    Int128 low = a.interval.low, high = b.interval.high;
    bounds_add_order(bounds, a, b, is_strict);
    if (is_strict && low < UNBOUNDED) low++;
    if (is_strict && high < UNBOUNDED && high >= -UNBOUNDED) high--;
    return narrow(bounds, a, (Interval){-UNBOUNDED - 1, high}) &&
           narrow(bounds, b, (Interval){low, UNBOUNDED});
}

bool bounds_assume(Bounds *bounds, Term a, Operator operator, Term b) {
    if (bounds_show(bounds, a, comparison_opposite(operator), b)) return false;
    if (operator == OPERATOR_EQUAL)
        return assume_below(bounds, a, b, false) && assume_below(bounds, b, a, false);
    if (operator == OPERATOR_NOT_EQUAL) {
        if (is_below(bounds, a, b, false)) return assume_below(bounds, a, b, true);
        return !is_below(bounds, b, a, false) || assume_below(bounds, b, a, true);
    }
    if (operator == OPERATOR_LESS || operator == OPERATOR_LESS_EQUAL)
        return assume_below(bounds, a, b, operator == OPERATOR_LESS);
    return assume_below(bounds, b, a, operator == OPERATOR_GREATER);
}

static Term refreshed(const Bounds *bounds, Term term) {
    return term.slot ? bounds_term(bounds, term.slot) : term;
}

bool bounds_assume_truth(Bounds *bounds, Term condition, bool is_true) {
    if (!narrow(bounds, condition, interval_at(is_true))) return false;
    VEC_EACH(made, bounds->comparisons) {
        if (made->result == condition.slot)
            return bounds_assume(bounds, refreshed(bounds, made->a),
                                 is_true ? made->operator : comparison_opposite(made->operator),
                                 refreshed(bounds, made->b));
    }
    return true;
}

static void forget_slot(Bounds *bounds, const Slot *slot) {
    uint32_t count = bounds->orders.count, kept = 0;
    for (uint32_t i = 0; i < count; i++) {
        for (uint32_t j = 0; bounds->orders.items[i].greater == slot && j < count; j++) {
            Order under = bounds->orders.items[i], over = bounds->orders.items[j];
            if (over.lesser == slot)
                bounds_add_order(bounds, bounds_term(bounds, under.lesser),
                                 bounds_term(bounds, over.greater),
                                 under.is_strict || over.is_strict);
        }
    }
    VEC_EACH(order, bounds->orders)
        if (order->lesser != slot && order->greater != slot) bounds->orders.items[kept++] = *order;
    bounds->orders.count = kept;
    kept = 0;
    VEC_EACH(made, bounds->comparisons) {
        if (made->a.slot == slot) made->a.slot = NULL;
        if (made->b.slot == slot) made->b.slot = NULL;
        if (made->result != slot) bounds->comparisons.items[kept++] = *made;
    }
    bounds->comparisons.count = kept;
}

void bounds_forget_if(Bounds *bounds, bool (*test)(const Slot *slot, const void *context),
                      const void *context) {
    for (uint32_t i = bounds->terms.count; i-- > 0;) {
        if (!test(bounds->terms.items[i].slot, context)) continue;
        forget_slot(bounds, bounds->terms.items[i].slot);
        bounds->terms.items[i] = bounds->terms.items[--bounds->terms.count];
    }
}

static Interval widen(Term old, Interval grown, const Int128 *stops, uint32_t stop_count) {
    Interval wide = interval_of_type(old.slot->type);
    for (uint32_t i = 0; i < stop_count; i++) {
        if (stops[i] <= grown.low && stops[i] > wide.low) wide.low = stops[i];
        if (stops[i] >= grown.high && stops[i] < wide.high) wide.high = stops[i];
    }
    return (Interval){grown.low < old.interval.low ? wide.low : grown.low,
                      grown.high > old.interval.high ? wide.high : grown.high};
}

bool bounds_join(Bounds *bounds, const Bounds *other, const Int128 *stops, uint32_t stop_count) {
    bool has_changed = false;
    uint32_t kept = 0;
    VEC_EACH(order, bounds->orders) {
        Term lesser = bounds_term(other, order->lesser),
             greater = bounds_term(other, order->greater);
        if (!is_below(other, lesser, greater, false)) continue;
        if (order->is_strict && !is_below(other, lesser, greater, true)) {
            order->is_strict = false;
            has_changed = true;
        }
        bounds->orders.items[kept++] = *order;
    }
    has_changed |= kept < bounds->orders.count;
    bounds->orders.count = kept;
    VEC_EACH(term, bounds->terms) {
        Interval grown = interval_join(term->interval, bounds_term(other, term->slot).interval);
        if (interval_is_within(grown, term->interval)) continue;
        term->interval = stops ? widen(*term, grown, stops, stop_count) : grown;
        has_changed = true;
    }
    return has_changed;
}
