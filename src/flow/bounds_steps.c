// What each statement checks, and what it tells of the numbers that it reads and writes.
#include "flow/bounds.h"

enum { FIRST_SURROGATE = 0xD800, LAST_SURROGATE = 0xDFFF };

Term bounds_operand(const Bounds *bounds, const Slots *slots, Operand operand) {
    if (operand.kind == OPERAND_NONE) return (Term){0};
    if (operand.kind == OPERAND_VALUE)
        return (Term){NULL, interval_of_value(&slots->body->values.items[operand.id])};
    const Place *place = mir_place(slots->body, operand.id);
    const Type *type = place->type;
    if (place->kind == PLACE_STATIC && place->decl->constant.constness >= CONSTANT_COMPUTED)
        return (Term){NULL, interval_of_value(
                                &(Value){VALUE_DATA, type, .data = place->decl->constant.value})};
    const Slot *slot = slots->of_place[operand.id];
    if (slot && type_has_interval(type) && type->kind != TYPE_ARRAY)
        return bounds_term(bounds, slot);
    return (Term){NULL, interval_of_type(type)};
}

static Failure find_failure_of_operator(const Bounds *bounds, Operator operator, const Type *type,
                                        Term a, Term b) {
    if (operator > OPERATOR_SHIFT_RIGHT_ZEROS) return FAILURE_NONE;
    if (type->kind == TYPE_SECRET) type = type->element;
    if (type->kind != TYPE_INTEGER) return FAILURE_NONE;
    if (operator >= OPERATOR_SHIFT_LEFT)
        return b.interval.low >= 0 && b.interval.high < type_bits(type) ? FAILURE_NONE
                                                                        : FAILURE_SHIFT;
    if ((operator == OPERATOR_DIVIDE || operator == OPERATOR_REMAINDER) && b.interval.low <= 0 &&
        b.interval.high >= 0)
        return FAILURE_DIVISION;
    if (operator == OPERATOR_SUBTRACT && b.interval.low >= 0 &&
        bounds_show(bounds, b, OPERATOR_LESS_EQUAL, a))
        return FAILURE_NONE;
    Interval result;
    return interval_apply(operator, type, a.interval, b.interval, &result) ? FAILURE_NONE
                                                                           : FAILURE_OVERFLOW;
}

static bool cast_may_fail(const Type *from, const Type *to, Interval value) {
    if (from->kind == TYPE_FLOAT) return to->kind == TYPE_INTEGER;
    return to->kind == TYPE_CHAR && from->kind == TYPE_INTEGER && value.high >= FIRST_SURROGATE &&
           (value.low <= LAST_SURROGATE || value.high > interval_of_type(to).high);
}

Failure bounds_find_failure(const Bounds *bounds, const Slots *slots, const Statement *statement) {
    StatementKind kind = statement->kind;
    if (statement->a.kind == OPERAND_NONE) return FAILURE_NONE;
    const Type *type = mir_operand_type(slots->body, statement->a);
    Term a = bounds_operand(bounds, slots, statement->a);
    Term b = bounds_operand(bounds, slots, statement->b);
    if (kind == STATEMENT_UNARY || kind == STATEMENT_BINARY)
        return find_failure_of_operator(bounds, statement->operator, type, a, b);
    if (kind == STATEMENT_CAST &&
        cast_may_fail(type, mir_type(slots->body, statement->target), a.interval))
        return FAILURE_CAST;
    if (kind == STATEMENT_CHECK_INDEX && !bounds_show(bounds, a, OPERATOR_LESS, b))
        return FAILURE_INDEX;
    return kind == STATEMENT_CHECK_RANGE && a.interval.low < 1 ? FAILURE_RANGE : FAILURE_NONE;
}

static bool is_within(const Slot *slot, const void *whole) {
    return slot_is_within(slot, whole);
}

// Whether a write of `whole` may write a `part`, or something that is seen as one.
static bool may_hold(const Type *whole, const Type *part) {
    if (whole->kind == TYPE_INTEGER || whole->kind == TYPE_FLOAT || whole->kind == TYPE_BOOL ||
        whole->kind == TYPE_CHAR)
        return whole == part;
    if (whole->kind == TYPE_ARRAY) return may_hold(whole->element, part);
    if (whole->kind != TYPE_RECORD && whole->kind != TYPE_TUPLE) return true;
    for (uint32_t i = 0; i < whole->count; i++)
        if (may_hold(whole->parts[i], part)) return true;
    return false;
}

// `type` is that of what is written, or NULL if anything may be.
static bool may_be_overwritten(const Slot *slot, const void *type) {
    return slot->is_shared && (!type || may_hold(type, slot->type));
}

static bool may_be_in_local(const Slot *slot, const void *type) {
    return slot->is_behind_pointer && may_be_overwritten(slot, type);
}

void bounds_forget_shared(Bounds *bounds) {
    bounds_forget_if(bounds, may_be_overwritten, NULL);
}

static void forget_written(Bounds *bounds, const Slots *slots, PlaceId target) {
    const Body *body = slots->body;
    const Type *type = mir_type(body, target);
    PlaceId holder = place_holder(body, target);
    if (slots->of_place[target]) bounds_forget_if(bounds, is_within, slots->of_place[target]);
    if (holder && !slots->of_place[holder]->is_shared) return;
    for (PlaceId part = target; part; part = mir_place(body, part)->base)
        if (mir_type(body, part)->kind == TYPE_RAW_POINTER) type = NULL;
    bounds_forget_if(bounds, holder ? may_be_in_local : may_be_overwritten, type);
}

static void set_copy(Bounds *bounds, const Slot *slot, Term source) {
    Term copy = {slot, interval_meet(source.interval, interval_of_type(slot->type))};
    bounds_set(bounds, slot, copy.interval);
    bounds_add_order(bounds, copy, source, false);
    bounds_add_order(bounds, source, copy, false);
}

static void set_arithmetic(Bounds *bounds, const Slot *slot, Operator operator, Term a, Term b) {
    Term result = {.slot = slot};
    bool is_exact = interval_apply(operator, slot->type, a.interval, b.interval, &result.interval);
    bool subtracts = operator == OPERATOR_SUBTRACT || operator == OPERATOR_SUBTRACT_WRAPPING;
    if (subtracts && b.interval.low >= 0 && bounds_show(bounds, b, OPERATOR_LESS_EQUAL, a)) {
        is_exact = true;
        Interval limits = {bounds_show(bounds, b, OPERATOR_LESS, a), a.interval.high};
        result.interval = interval_meet(result.interval, limits);
    }
    if (operator == OPERATOR_ADD_EXACT && !is_exact && b.interval.low >= 0)
        result.interval.low = a.interval.low;
    bounds_set(bounds, slot, result.interval);
    if (!is_exact || b.interval.low < 0) return;
    if (subtracts) bounds_add_order(bounds, result, a, b.interval.low > 0);
    if (operator == OPERATOR_ADD || operator == OPERATOR_ADD_WRAPPING ||
        operator == OPERATOR_ADD_EXACT)
        bounds_add_order(bounds, a, result, b.interval.low > 0);
    if (operator == OPERATOR_REMAINDER || operator == OPERATOR_AND)
        bounds_add_order(bounds, result, b, operator == OPERATOR_REMAINDER);
    if (a.interval.low >= 0 && (operator == OPERATOR_DIVIDE || operator == OPERATOR_SHIFT_RIGHT))
        bounds_add_order(bounds, result, a, false);
}

static void set_comparison(Bounds *bounds, const Slot *slot, Operator operator, Term a, Term b) {
    bounds_set(bounds, slot,
               (Interval){bounds_show(bounds, a, operator, b),
                          !bounds_show(bounds, a, comparison_opposite(operator), b)});
    if (a.slot) bounds_set(bounds, a.slot, a.interval);
    if (b.slot) bounds_set(bounds, b.slot, b.interval);
    VEC_PUSH(bounds->arena, bounds->comparisons, (Comparison){slot, operator, a, b});
}

static void copy_comparison(Bounds *bounds, const Slot *to, const Slot *from, bool is_negated) {
    for (uint32_t i = bounds->comparisons.count; i-- > 0;) {
        Comparison made = bounds->comparisons.items[i];
        if (made.result != from) continue;
        made.result = to;
        if (is_negated) made.operator = comparison_opposite(made.operator);
        VEC_PUSH(bounds->arena, bounds->comparisons, made);
    }
}

static void set_result(Bounds *bounds, const Slots *slots, const Statement *statement,
                       const Slot *slot) {
    StatementKind kind = statement->kind;
    Operator operator = statement->operator;
    if (statement->a.kind == OPERAND_NONE) return;
    const Type *type = mir_operand_type(slots->body, statement->a);
    Term a = bounds_operand(bounds, slots, statement->a);
    Term b = bounds_operand(bounds, slots, statement->b);
    bool computes = kind == STATEMENT_UNARY || kind == STATEMENT_BINARY;
    if (kind == STATEMENT_SLICE) {
        Term end = bounds_operand(bounds, slots, statement->c);
        Interval length = {end.interval.low - b.interval.high, end.interval.high - b.interval.low};
        set_copy(bounds, slot, b.interval.high ? (Term){NULL, length} : end);
    } else if (!type_has_interval(type)) {
        return;
    } else if (kind == STATEMENT_USE || kind == STATEMENT_LENGTH) {
        set_copy(bounds, slot, a);
        copy_comparison(bounds, slot, a.slot, false);
    } else if (kind == STATEMENT_CAST) {
        if (a.interval.high < UNBOUNDED &&
            interval_is_within(a.interval, interval_of_type(slot->type)))
            set_copy(bounds, slot, a);
    } else if (computes && operator >= OPERATOR_EQUAL) {
        set_comparison(bounds, slot, operator, a, b);
    } else if (computes && type->kind == TYPE_INTEGER) {
        set_arithmetic(bounds, slot, operator, a, b);
    } else if (computes && operator == OPERATOR_NOT) {
        bounds_set(bounds, slot, (Interval){!a.interval.high, !a.interval.low});
        copy_comparison(bounds, slot, a.slot, true);
    }
}

typedef struct {
    const Bounds *bounds;
    const Statement *statement;
} Progression;

// A local that nothing more will ask about.
static bool is_spent(const Slot *slot, const void *context) {
    const Progression *now = context;
    if (slot->last_use != now->statement) return false;
    VEC_EACH(made, now->bounds->comparisons)
        if (made->a.slot == slot || made->b.slot == slot) return false;
    return true;
}

static bool is_of_one_block(const Slot *slot, const void *context) {
    (void)context;
    return slot->last_use != NULL;
}

void bounds_leave_block(Bounds *bounds) {
    bounds->comparisons.count = 0;
    bounds_forget_if(bounds, is_of_one_block, NULL);
}

void bounds_step(Bounds *bounds, const Slots *slots, const Statement *statement, Term result) {
    StatementKind kind = statement->kind;
    PlaceId target = statement->target;
    if (kind == STATEMENT_COPY_SLICE) bounds_forget_shared(bounds);
    if (kind == STATEMENT_DEAD || kind == STATEMENT_LIVE) {
        bounds_forget_if(bounds, is_within, slots->of_place[target]);
    } else if (target && kind != STATEMENT_FINISH) {
        // The result waits here, since the target may be an operand too.
        Slot value = {.type = mir_type(slots->body, target)};
        const Slot *slot = slots->of_place[target];
        bool is_followed = slot && type_has_interval(value.type) && value.type->kind != TYPE_ARRAY;
        if (is_followed && kind == STATEMENT_CALL)
            set_copy(bounds, &value, result);
        else if (is_followed)
            set_result(bounds, slots, statement, &value);
        forget_written(bounds, slots, target);
        if (is_followed) {
            set_copy(bounds, slot, bounds_term(bounds, &value));
            copy_comparison(bounds, slot, &value, false);
            bounds_forget_if(bounds, is_within, &value);
        }
    }
    bounds_forget_if(bounds, is_spent, &(Progression){bounds, statement});
}
