// Exclusivity at a call, as far as the arguments' own paths show it: what the callee may write or
// consume must not also reach it as another argument.
#include "sema/checker.h"

// The place that an argument names, lends or gives away. NULL for a fresh value.
static const Expr *place_given(const Expr *argument) {
    while (argument->kind == EXPR_MOVE || argument->kind == EXPR_ADDRESS ||
           argument->kind == EXPR_DYNAMIC || argument->kind == EXPR_CONVERT_IN_PLACE ||
           argument->kind == EXPR_SUBSLICE ||
           (argument->kind == EXPR_CONVERT && argument->type->kind == TYPE_SLICE))
        argument = place_base(argument) ? place_base(argument) : argument->operand;
    return expr_is_place(argument) ? argument : NULL;
}

static uint32_t path_length(const Expr *place) {
    uint32_t length = 0;
    while ((place = place_base(place))) length++;
    return length;
}

static bool are_distinct_indices(const Expr *a, const Expr *b) {
    return a->kind == EXPR_INTEGER && b->kind == EXPR_INTEGER &&
           a->number.magnitude != b->number.magnitude;
}

// Whether `inner` may be `outer`, or be reached from it.
static bool leads_to(const Expr *outer, const Expr *inner) {
    uint32_t wanted = path_length(outer), length = path_length(inner);
    for (; length > wanted; length--) inner = place_base(inner);
    for (; length == wanted && outer->kind == inner->kind;
         outer = place_base(outer), inner = place_base(inner)) {
        if (outer->kind == EXPR_LOCAL) return outer->binding == inner->binding;
        if (outer->kind == EXPR_STATIC) return outer->decl == inner->decl;
        if (!place_base(outer) ||
            (outer->kind == EXPR_FIELD && outer->field.index != inner->field.index) ||
            (outer->kind == EXPR_ELEMENT &&
             are_distinct_indices(outer->binary.right, inner->binary.right)))
            break;
    }
    return false;
}

static bool can_reach(const Checker *checker, const Expr *argument, Mode mode, const Expr *taken) {
    const Expr *place = place_given(argument);
    if (!place) return false;
    const Type *type = shallow(checker, place->type);
    bool is_small = type->kind == TYPE_VARIABLE || type_is_small(checker->program, type);
    bool is_copied = mode == MODE_MOVE || (mode == MODE_READ && is_small &&
                                           checker->language != CURSIVE_0 && place == argument);
    if (!is_copied) return leads_to(place, taken) || leads_to(taken, place);
    // A copy of a reference still reaches what it refers to.
    return (type->kind == TYPE_SLICE || (type->kind == TYPE_POINTER && type != taken->type)) &&
           leads_to(place, taken);
}

void check_overlap(Checker *checker, const Expr *call) {
    const Type *signature = call->call.signature;
    for (uint32_t i = 0; i < signature->count; i++) {
        const Expr *argument = call->call.arguments[i], *taken = place_given(argument);
        bool writes = signature->modes[i] == MODE_WRITE;
        if (!taken || (!writes && argument->kind != EXPR_MOVE)) continue;
        // An argument after a move is a use of a moved value, which has its own error.
        for (uint32_t j = 0; j < (writes ? signature->count : i); j++) {
            const Expr *other = call->call.arguments[j];
            if (j == i || !can_reach(checker, other, signature->modes[j], taken)) continue;
            Diagnostic *error =
                report(checker, E_TYP_1602, other->span,
                       "`%s` overlaps `%s`, which this call may %s", quote(checker, other->span),
                       quote(checker, taken->span), writes ? "write" : "consume");
            diag_also(error, argument->span, writes ? "lent for writing here" : "given away here");
            diag_help(error, "pass separate places, or bind a copy of one first");
            return;
        }
    }
}
