// `if` and `match` (Cursive 0 §5.2.12 and §5.2.13). With an expected type each branch must meet it;
// without one the branches must meet each other.
#include "sema/checker.h"

Expr *discard(Checker *checker, Expr *expr) {
    if (expr->type->kind == TYPE_NEVER || (type_is_unit(expr->type) && !expr_is_place(expr)))
        return expr;
    if (checker->language != CURSIVE_0 && holds_errors(checker, expr->type) &&
        !checker->site.file->package->is_standard)
        diag_help(report(checker, W_TYP_9001, expr->span,
                         "this `%s` may be an error, and is ignored", show(checker, expr->type)),
                  "pass it on with `?`, `match` it, or ignore it on purpose with `let _ = ...`");
    return wrap_expr(checker, EXPR_DISCARD, as_value(checker, expr, ANYTHING),
                     checker->types->unit);
}

Expr *check_branch(Checker *checker, const Node *node, Expect expect) {
    bool wants_unit = expect.type && type_is_unit(shallow(checker, expect.type));
    Expr *expr = check_expr(checker, node, expect);
    if (wants_unit && checker->language != CURSIVE_0) return discard(checker, expr);
    uint32_t errors = checker->site.diagnostics->error_count;
    expr = settle(checker, expr, expect);
    if (wants_unit && checker->site.diagnostics->error_count > errors)
        diag_needs_cursive_1(VEC_LAST(checker->site.diagnostics->list),
                             "dropping a value that no `;` follows");
    return expr;
}

// What a branch is chosen by does not make its value come from a region.
Expr *check_condition(Checker *checker, const Node *node) {
    uint32_t provenance = checker->provenance;
    Expr *condition = check_value(checker, node, expect_type(checker->types->boolean, E_TYP_9001));
    checker->provenance = provenance;
    return condition;
}

static const Type *type_of_branches(Checker *checker, Expr ***branches, uint32_t count,
                                    Expect expect) {
    if (!expect.type) return join(checker, branches, count, E_TYP_9001);
    for (uint32_t i = 0; i < count; i++)
        if ((*branches[i])->type->kind != TYPE_NEVER) return expect.type;
    return checker->types->never;
}

// A wrong type is one mistake, however many branches have it.
static Expect after_branch(Expect expect, const Expr *branch) {
    if (expect.type && is_broken(branch->type)) expect.type = branch->type;
    return expect;
}

// In `match (a, b)`, a place that cannot be copied is matched where it is.
static Expr *check_matched_tuple(Checker *checker, const Node *node) {
    uint32_t count = tree_count(tree_of(checker), node->items);
    Expr **values = NEW_ARRAY(checker->arena, Expr *, count);
    Expr **places = NEW_ARRAY(checker->arena, Expr *, count);
    const Type **held = NEW_ARRAY(checker->arena, const Type *, count);
    const Type **seen = NEW_ARRAY(checker->arena, const Type *, count);
    bool lends = false;
    TREE_EACH(item, tree_of(checker), node->items) {
        Expr *value = check_expr(checker, item, ANYTHING);
        seen[item_index] = shallow(checker, value->type);
        if (expr_is_place(value) && !is_broken(value->type) && !is_in_temporary(checker, value) &&
            !copies(checker, value->type)) {
            lends = true;
            take_address(places[item_index] = value);
            value = wrap_expr(checker, EXPR_ADDRESS, value,
                              type_pointer(checker->program, value->type, POINTER_VALID, PLAIN));
        }
        values[item_index] = settle(checker, value, ANYTHING);
        held[item_index] = shallow(checker, values[item_index]->type);
    }
    Expr *tuple = aggregate_expr(checker, node->span, type_tuple(checker->program, held, count),
                                 values, count);
    if (!lends || is_broken(tuple->type)) return tuple;
    Expr *lent =
        new_expr(checker, EXPR_LENT_PARTS, node->span, type_tuple(checker->program, seen, count));
    lent->lent.tuple = tuple;
    lent->lent.places = places;
    return lent;
}

static Expr *check_scrutinee(Checker *checker, const Node *node, uint16_t flags, Subject *subject) {
    uint32_t provenance = checker->provenance;
    bool may_lend =
        node->kind == NODE_TUPLE && checker->language != CURSIVE_0 && !(flags & FLAG_UNIQUE);
    Expr *value =
        may_lend ? check_matched_tuple(checker, node) : check_expr(checker, node, ANYTHING);
    checker->provenance = provenance;
    if (checker->language == CURSIVE_0) value->type = concrete(checker, value->type);
    *subject = (Subject){expr_is_place(value) ? value : NULL, permission_of(checker, value),
                         .can_fail = true};
    if (value->kind == EXPR_LENT_PARTS) subject->lent = value->lent.places;
    if (!(flags & FLAG_UNIQUE)) return value;
    subject->flags = FLAG_UNIQUE;
    note_write(checker, value);
    Access access = access_to(checker, value);
    if (access.kind == ACCESS_WRITE || is_broken(value->type)) return value;
    subject->place = NULL;
    explain_access(checker,
                   report(checker, E_TYP_1601, value->span,
                          "`match unique` needs a writable place, and `%s` is read-only",
                          quote(checker, value->span)),
                   access);
    return value;
}

static Expr *new_match(Checker *checker, Span span, Expr *value, uint32_t count) {
    Expr *match = new_expr(checker, EXPR_MATCH, span, checker->types->error);
    match->match.value = value;
    match->match.count = count;
    match->match.arms = NEW_ARRAY(checker->arena, Arm, count);
    return match;
}

// The second arm is left for the caller to give a body.
Expr *check_let_test(Checker *checker, const Node *pattern, const Node *value, const Node *then,
                     uint16_t flags, Expect expect) {
    Subject subject;
    Expr *match =
        new_match(checker, pattern->span, check_scrutinee(checker, value, flags, &subject), 2);
    match->token = TOKEN_LET;
    const Type *type = match->match.value->type;
    uint32_t mark = scope_enter(checker);
    if (!expect.releases_from) expect.releases_from = checker->depth;
    match->match.arms[0].pattern = check_pattern(checker, pattern, type, subject);
    match->match.arms[0].body = check_branch(checker, then, expect);
    scope_leave(checker, mark);
    match->match.arms[1].pattern = any_pattern(checker, pattern->span, type);
    return match;
}

Expr *check_if(Checker *checker, const Node *node, Expect expect) {
    if (!node->branch.otherwise) expect = expect_type(checker->types->unit, E_TYP_9001);
    const Node *head = node_at(checker, node->branch.condition),
               *then = node_at(checker, node->branch.then);
    Expr *expr, **branches[2];
    if (node->branch.pattern) {
        expr = check_let_test(checker, node_at(checker, node->branch.pattern), head, then,
                              node->flags, expect);
        branches[0] = &expr->match.arms[0].body;
        branches[1] = &expr->match.arms[1].body;
        *branches[1] = unit_expr(checker, node->span);
    } else {
        expr = new_expr(checker, EXPR_IF, node->span, checker->types->unit);
        expr->branch.condition = check_condition(checker, head);
        expr->branch.then = check_branch(checker, then, expect);
        branches[0] = &expr->branch.then;
        branches[1] = &expr->branch.otherwise;
    }
    expr->span = node->span;
    expr->type = checker->types->unit;
    if (!node->branch.otherwise) return expr;
    expect = after_branch(expect, *branches[0]);
    *branches[1] = check_branch(checker, node_at(checker, node->branch.otherwise), expect);
    expr->type = type_of_branches(checker, branches, 2, expect);
    return expr;
}

// An arm owns nothing until its guard has passed, so the guard can only look at the bindings.
static Expr *check_guard(Checker *checker, const Node *node, uint32_t mark) {
    uint32_t end = checker->scope.count;
    for (uint32_t i = mark; i < end; i++)
        checker->scope.items[i]->is_pinned = checker->scope.items[i]->takes;
    Expr *guard = check_condition(checker, node);
    for (uint32_t i = mark; i < end; i++) checker->scope.items[i]->is_pinned = false;
    return guard;
}

Expr *check_match(Checker *checker, const Node *node, Expect expect) {
    Subject subject;
    Expr *value =
        check_scrutinee(checker, node_at(checker, node->match.value), node->flags, &subject);
    uint32_t count = tree_count(tree_of(checker), node->match.arms);
    Expr *match = new_match(checker, node->span, value, count);
    Expr ***branches = NEW_ARRAY(checker->arena, Expr **, count);
    TREE_EACH(item, tree_of(checker), node->match.arms) {
        Arm *arm = &match->match.arms[item_index];
        uint32_t mark = scope_enter(checker);
        if (!expect.releases_from) expect.releases_from = checker->depth;
        arm->pattern =
            check_pattern(checker, node_at(checker, item->branch.pattern), value->type, subject);
        if (item->branch.condition)
            arm->guard = check_guard(checker, node_at(checker, item->branch.condition), mark);
        arm->body = check_branch(checker, node_at(checker, item->branch.then), expect);
        branches[item_index] = &arm->body;
        expect = after_branch(expect, arm->body);
        scope_leave(checker, mark);
    }
    match->type = type_of_branches(checker, branches, count, expect);
    return match;
}
