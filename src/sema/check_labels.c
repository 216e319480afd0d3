// Labelled values outside a `reveal` block: making one, letting it flow upward, releasing it, and
// the errors for treating it as its payload.
#include "sema/checker.h"
#include "sema/levels.h"

bool is_labeled(const Checker *checker, const Type *type) {
    return type_is_labeled(checker->program, shallow(checker, type));
}

bool label_fits(Checker *checker, const Type *from, const Type *to) {
    if (unify(checker, from, to)) return true;
    return level_flows(checker->generics, shallow(checker, level_of(from)),
                       shallow(checker, level_of(to))) &&
           unify(checker, payload_type(from), payload_type(to));
}

// The variable that is the level of a labelled type, or NULL.
static const Type *open_level(const Checker *checker, const Type *type) {
    type = shallow(checker, type);
    return is_labeled(checker, type) && is_unknown(checker, level_of(type))
               ? shallow(checker, level_of(type))
               : NULL;
}

const Type *with_own_level(Checker *checker, const Type *parameter, Span span) {
    if (!open_level(checker, parameter)) return parameter;
    return type_labeled(checker->program, payload_type(parameter), new_unknown(checker, span));
}

const Type *join_levels(Checker *checker, const Type *a, const Type *b) {
    if (!a || is_broken(b)) return b;
    if (level_flows(checker->generics, b, a)) return a;
    if (level_flows(checker->generics, a, b)) return b;
    return level_join(checker->program, (const Type *[]){a, b}, 2);
}

static void solve_level(Checker *checker, const Expr *call, uint32_t first, const Type *variable) {
    const Type *signature = call->call.signature, *join = NULL;
    for (uint32_t i = first; i < signature->count; i++) {
        const Expr *argument = call->call.arguments[i];
        if (argument && open_level(checker, signature->parts[i]) == variable &&
            is_labeled(checker, argument->type) && !open_level(checker, argument->type))
            join = join_levels(checker, join, level_of(resolved(checker, argument->type)));
    }
    if (join) unify(checker, variable, join);
}

void join_argument_levels(Checker *checker, Expr *call, uint32_t first) {
    const Type *signature = call->call.signature;
    for (uint32_t i = first; i < signature->count; i++) {
        const Type *parameter = signature->parts[i], *variable = open_level(checker, parameter);
        Expr **argument = &call->call.arguments[i];
        if (!*argument || signature->modes[i] == MODE_WRITE || !is_labeled(checker, parameter))
            continue;
        if (variable) solve_level(checker, call, first, variable);
        // One that is lent in place is converted in place, and just once.
        if ((*argument)->kind == EXPR_CONVERT_IN_PLACE) *argument = (*argument)->operand;
        *argument = lend(checker, *argument, expect_type(parameter, E_SEM_2533));
    }
}

bool give_level(Checker *checker, Item item, NodeList types) {
    if (item.decl != checker->program->core.label || tree_count(tree_of(checker), types) != 1)
        return false;
    item.arguments[0] = resolve_level(&checker->site, tree_item(tree_of(checker), types, 0));
    return true;
}

Expr *label_expr(Checker *checker, Span span, const Type *level, const Type *payload, Expr *value) {
    const Type *types[] = {level, payload};
    return call_generic(checker, checker->program->core.label, types, span, &value);
}

// A value that stays where it is can only be read.
static Expr *payload_in_place(Checker *checker, Span span, Expr *labeled) {
    const Type *payload = payload_type(labeled->type);
    Expr *place = field_expr(checker, labeled, span, payload, 0);
    take_address(place);
    Expr *address = wrap_expr(checker, EXPR_ADDRESS, place,
                              type_pointer(checker->program, payload, POINTER_VALID, CONST));
    address =
        call_generic(checker, checker->program->core.release_in_place, &payload, span, &address);
    return wrap_expr(checker, EXPR_DEREFERENCE, address, payload);
}

Expr *declassify_labeled(Checker *checker, const Node *call, Expr *value) {
    const Type *type = value->type = shallow(checker, value->type);
    uint32_t levels = tree_count(tree_of(checker), call->call.types);
    if (levels > 1) {
        report(checker, E_TYP_9013, call->span, "`declassify` takes at most one level");
        return error_expr(checker, call->span);
    }
    bool stays = expr_is_place(value) && !is_in_temporary(checker, value) && !copies(checker, type);
    if (stays && !levels) return payload_in_place(checker, call->span, value);
    if (stays) return report_needs_move(checker, E_SEM_2534, value);
    const Type *types[] = {payload_type(type), level_of(type)};
    value = as_value(checker, value, ANYTHING);
    Expr *plain = call_generic(checker, checker->program->core.unlabel, types, call->span, &value);
    if (!levels) return plain;
    const Node *level = tree_item(tree_of(checker), call->call.types, 0);
    return label_expr(checker, call->span, resolve_level(&checker->site, level), types[0], plain);
}

Diagnostic *blame_label(const Checker *checker, Diagnostic *error, const Type *type) {
    return is_labeled(checker, type) ? advise_to_reveal(error) : error;
}

bool refuse_payload_part(Checker *checker, const Expr *base, const Node *name) {
    if (!is_labeled(checker, base->type) || checker->site.file->package->is_standard) return false;
    return advise_to_reveal(report(checker, E_SEC_9022, name->span, "`%s` has no field `%s`",
                                   show(checker, base->type), quote(checker, name->span)));
}

// What a reference, an array or a generic type holds, or NULL.
static const Type *held_by(const Type *type) {
    if (type->kind == TYPE_FUNCTION) return NULL;
    return type->element || !type->argument_count ? type->element : type->arguments[0];
}

static bool explain_held_label(Checker *checker, Diagnostic *error, const Type *from,
                               const Type *to) {
    while (!is_labeled(checker, from) && held_by(from) && held_by(to)) {
        from = held_by(from);
        to = held_by(to);
    }
    if (!is_labeled(checker, from) || !is_labeled(checker, to) ||
        could_unify(checker, level_of(from), level_of(to)))
        return false;
    error->code = E_SEC_9021;
    return diag_help(error, "a label does not change inside another type: make each value a `%s`",
                     show(checker, to));
}

bool explain_label_mismatch(Checker *checker, Diagnostic *error, const Expr *expr, const Type *to) {
    const Type *from = resolved(checker, expr->type);
    if (!is_labeled(checker, to))
        return is_labeled(checker, from)
                   ? advise_to_reveal(error) != NULL
                   : explain_held_label(checker, error, from, resolved(checker, to));
    const char *level = show(checker, level_of(to));
    if (!is_labeled(checker, from)) {
        if (!could_fit(checker, from, payload_type(to))) return false;
        diag_help(error, "write `label::<%s>(%s)`", level, quote(checker, expr->span));
    } else if (!could_unify(checker, payload_type(from), payload_type(to))) {
        return false;
    } else if (level_flows(checker->generics, level_of(from), shallow(checker, level_of(to)))) {
        diag_help(error, "what is written to must have just this level: declare it as `%s`",
                  show(checker, to));
    } else {
        diag_note(error, "a labelled value flows only upward");
        diag_help(error,
                  "raise the level that is asked for, or write `declassify::<%s>(%s, \"reason\")`",
                  level, quote(checker, expr->span));
    }
    error->code = E_SEC_9021;
    return true;
}
