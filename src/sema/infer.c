// Type variables, and making a value fit the type that is expected of it. A variable stands only
// for an integer or a float, so solving is plain unification, with no occurs check.
#include "sema/checker.h"

const Type *new_variable(Checker *checker, bool is_float) {
    VEC_PUSH(checker->arena, checker->variables, (Variable){.is_float = is_float});
    return type_variable(checker->program, checker->variables.count - 1);
}

static Variable *variable_of(const Checker *checker, const Type *type) {
    return &checker->variables.items[type->length];
}

const Type *shallow(const Checker *checker, const Type *type) {
    while (type->kind == TYPE_VARIABLE && variable_of(checker, type)->solution)
        type = variable_of(checker, type)->solution;
    return type;
}

static const Type *default_for(const void *context, const Type *leaf) {
    const Checker *checker = context;
    const Type *type = shallow(checker, leaf);
    if (type->kind != TYPE_VARIABLE) return type;
    const Variable *variable = variable_of(checker, type);
    Symbol word = variable->is_shift_amount ? WORD_U32 : WORD_I32;
    return type_primitive(checker->program, variable->is_float ? WORD_F64 : word);
}

static const Type *with_defaults(const Checker *checker, const Type *type) {
    return type_map(checker->program, type, HAS_VARIABLE, default_for, checker);
}

static const Type *take_default(const void *context, const Type *leaf) {
    const Type *chosen = default_for(context, leaf), *type = shallow(context, leaf);
    if (type->kind == TYPE_VARIABLE) variable_of(context, type)->solution = chosen;
    return chosen;
}

const Type *concrete(Checker *checker, const Type *type) {
    return type_map(checker->program, type, HAS_VARIABLE, take_default, checker);
}

const char *show(Checker *checker, const Type *type) {
    return type_name(checker->program, checker->arena, with_defaults(checker, type));
}

// TYPE_INTEGER or TYPE_FLOAT for a variable, and otherwise the type's own kind.
static TypeKind kind_of(const Checker *checker, const Type *type) {
    type = shallow(checker, type);
    if (type->kind != TYPE_VARIABLE) return type->kind;
    return variable_of(checker, type)->is_float ? TYPE_FLOAT : TYPE_INTEGER;
}

bool is_integer(const Checker *checker, const Type *type) {
    return kind_of(checker, type) == TYPE_INTEGER;
}

bool is_number(const Checker *checker, const Type *type) {
    return is_integer(checker, type) || kind_of(checker, type) == TYPE_FLOAT;
}

// The newer of two variables points to the older, which keeps chains short.
static void solve_variable(const Checker *checker, const Type *a, const Type *b) {
    bool a_yields = a->kind == TYPE_VARIABLE && (b->kind != TYPE_VARIABLE || a->length > b->length);
    const Type *loser = a_yields ? a : b, *winner = a_yields ? b : a;
    variable_of(checker, loser)->solution = winner;
    if (winner->kind == TYPE_VARIABLE)
        variable_of(checker, winner)->is_shift_amount |=
            variable_of(checker, loser)->is_shift_amount;
}

static bool match_types(const Checker *checker, const Type *a, const Type *b, bool commit) {
    a = shallow(checker, a);
    b = shallow(checker, b);
    if (a == b || is_broken(a) || is_broken(b)) return true;
    if (!((a->flags | b->flags) & HAS_VARIABLE) || kind_of(checker, a) != kind_of(checker, b))
        return false;
    if (a->kind == TYPE_VARIABLE || b->kind == TYPE_VARIABLE) {
        if (commit) solve_variable(checker, a, b);
        return true;
    }
    if (a->count != b->count || a->length != b->length || a->state != b->state ||
        a->permission != b->permission)
        return false;
    for (uint32_t i = 0; i < a->count; i++)
        if (!match_types(checker, a->parts[i], b->parts[i], commit)) return false;
    return !a->element || match_types(checker, a->element, b->element, commit);
}

bool unify(Checker *checker, const Type *a, const Type *b) {
    return match_types(checker, a, b, true);
}

bool could_fit(const Checker *checker, const Type *from, const Type *to) {
    if (from->kind == TYPE_POINTER && to->kind == TYPE_POINTER)
        return match_types(checker, from->element, to->element, false);
    return match_types(checker, from, to, false);
}

// A number fits a union that has its default type, or else only one type that it could have.
static bool fits_union(Checker *checker, const Type *from, const Type *to) {
    const Type *only = NULL;
    uint32_t candidates = 0;
    for (uint32_t i = 0; i < to->count; i++) {
        if (!could_fit(checker, from, to->parts[i])) continue;
        only = to->parts[i];
        candidates++;
    }
    if (candidates == 1) return fits(checker, from, only);
    return type_converts(checker->program, with_defaults(checker, from), to) &&
           concrete(checker, from);
}

bool fits(Checker *checker, const Type *from, const Type *to) {
    from = shallow(checker, from);
    to = shallow(checker, to);
    if (!((from->flags | to->flags) & HAS_VARIABLE))
        return type_converts(checker->program, from, to);
    if (from->kind == TYPE_NEVER) return true;
    if (to->kind == TYPE_UNION) return fits_union(checker, from, to);
    if (from->kind == TYPE_POINTER && to->kind == TYPE_POINTER)
        return unify(checker, from->element, to->element) &&
               type_converts(checker->program, with_defaults(checker, from),
                             with_defaults(checker, to));
    if (from->kind == TYPE_ARRAY && to->kind == TYPE_ARRAY)
        return from->length == to->length && fits(checker, from->element, to->element);
    if (from->kind != TYPE_TUPLE || to->kind != TYPE_TUPLE || from->count != to->count)
        return unify(checker, from, to);
    for (uint32_t i = 0; i < from->count; i++)
        if (!fits(checker, from->parts[i], to->parts[i])) return false;
    return true;
}

Expr *coerce(Checker *checker, Expr *value, Expect expect) {
    if (!expect.type || value->type->kind == TYPE_NEVER) return value;
    if (!fits(checker, value->type, expect.type)) {
        report_mismatch(checker, value, expect);
        return error_expr(checker, value->span);
    }
    if (match_types(checker, value->type, expect.type, false)) return value;
    return wrap_expr(checker, EXPR_CONVERT, value, expect.type);
}

bool becomes_slice(Checker *checker, const Type *from, const Type *to) {
    if (from->kind != TYPE_ARRAY) return false;
    if (to->kind == TYPE_SLICE) return unify(checker, from->element, to->element);
    for (uint32_t i = 0; to->kind == TYPE_UNION && i < to->count; i++)
        if (could_fit(checker, from, to->parts[i])) return false;
    for (uint32_t i = 0; to->kind == TYPE_UNION && i < to->count; i++)
        if (becomes_slice(checker, from, to->parts[i])) return true;
    return false;
}

Expr *settle(Checker *checker, Expr *expr, Expect expect) {
    if (!expect.type) return as_value(checker, expr, expect);
    if (is_broken(expect.type)) return error_expr(checker, expr->span);
    if (becomes_slice(checker, expr->type, expect.type))
        return coerce(checker, whole_slice(checker, expr), expect);
    // Of two faults, the wrong type matters more than the missing `move`.
    if (expr_is_place(expr) && !fits(checker, expr->type, expect.type))
        return coerce(checker, expr, expect);
    return coerce(checker, as_value(checker, expr, expect), expect);
}

const Type *join(Checker *checker, Expr ***branches, uint32_t count, Code code) {
    Expect common = expect_type(checker->types->never, code);
    for (uint32_t i = 0; i < count; i++) {
        const Expr *branch = *branches[i];
        if (is_broken(branch->type)) return branch->type;
        if (fits(checker, branch->type, common.type) || !fits(checker, common.type, branch->type))
            continue;
        common.type = branch->type;
        common.reason = branch->span;
    }
    for (uint32_t i = 0; i < count; i++) {
        *branches[i] = coerce(checker, *branches[i], common);
        if (is_broken((*branches[i])->type)) return checker->types->error;
    }
    return common.type;
}
