// What is known of a body's numbers and lengths at one point: an interval for each, and which are
// below which. It shows that a check cannot fail, or that a branch is not taken. To forget is
// always sound.
#pragma once

#include "flow/intervals.h"
#include "flow/slots.h"

// An operand. Without a slot, only its interval is known.
typedef struct {
    const Slot *slot;
    Interval interval;
} Term;

typedef struct {
    const Slot *lesser, *greater;
    bool is_strict;
} Order;

// The `bool` in `result` says whether `a operator b`.
typedef struct {
    const Slot *result;
    Operator operator;
    Term a, b;
} Comparison;

typedef struct {
    Arena *arena;
    VEC(Term) terms; // Each slot that the other two lists mention is here.
    VEC(Order) orders;
    VEC(Comparison) comparisons; // Only those of the current block.
} Bounds;

// bounds.c

Bounds bounds_copy(const Bounds *bounds);
Term bounds_term(const Bounds *bounds, const Slot *slot);
void bounds_set(Bounds *bounds, const Slot *slot, Interval interval);
void bounds_add_order(Bounds *bounds, Term lesser, Term greater, bool is_strict);
bool bounds_show(const Bounds *bounds, Term a, Operator operator, Term b);
// These two give false if that cannot be.
bool bounds_assume(Bounds *bounds, Term a, Operator operator, Term b);
bool bounds_assume_truth(Bounds *bounds, Term condition, bool is_true);
// What followed from a slot that is forgotten stays known.
void bounds_forget_if(Bounds *bounds, bool (*test)(const Slot *slot, const void *context),
                      const void *context);
// Keeps what also holds in `other`, and says whether anything was lost. With `stops`, an interval
// that grows goes on to the next of those, or to its type's limit, so that loops are soon settled.
bool bounds_join(Bounds *bounds, const Bounds *other, const Int128 *stops, uint32_t stop_count);
Operator comparison_opposite(Operator operator);

// bounds_steps.c: how statements change what is known.

typedef enum {
    FAILURE_NONE,
    FAILURE_OVERFLOW,
    FAILURE_DIVISION,
    FAILURE_SHIFT,
    FAILURE_CAST,
    FAILURE_INDEX,
    FAILURE_RANGE,
} Failure;

Term bounds_operand(const Bounds *bounds, const Slots *slots, Operand operand);
// How the check that the statement makes could fail.
Failure bounds_find_failure(const Bounds *bounds, const Slots *slots, const Statement *statement);
// Goes past a statement that has not panicked. `result` is what it gives, if it is a call.
void bounds_step(Bounds *bounds, const Slots *slots, const Statement *statement, Term result);
void bounds_leave_block(Bounds *bounds);
// After code that may have written through any reference.
void bounds_forget_shared(Bounds *bounds);
