// Syntax that stands for a method of one of the prelude's classes: operators on types that are not
// numbers, indexing, and reaching through a `Box` or the like.
#include "sema/checker.h"
#include "sema/taint.h"

// A call of the class's first method, whose other arguments are left for the caller to give.
static Expr *call_class(Checker *checker, const Decl *class, Expr *receiver, Span span) {
    Item item = item_of(checker, class->methods.items[0], NULL);
    item.arguments[0] = receiver->type;
    Expr *call = call_item(checker, item, span);
    call->call.arguments[0] = receiver;
    return call;
}

static Expr *with_operand(Checker *checker, Expr *call, const Node *operand) {
    Expect expect = expect_type(call->call.signature->parts[1], E_TYP_9001);
    Expr *value = check_expr(checker, operand, expect);
    const Decl *class = call->call.procedure->parent;
    if (class == checker->program->core.eq || class == checker->program->core.ord)
        value = second_compared(checker, value, expect.type);
    call->call.arguments[1] = lend(checker, value, expect);
    advance_obligations(checker);
    call->type = resolved(checker, call->type);
    return call;
}

const Decl *operator_class(Checker *checker, TokenKind token, const Type *type) {
    const Core *core = &checker->program->core;
    const Decl *class = NULL;
    if (token == TOKEN_PLUS) class = core->add;
    if (token == TOKEN_MINUS) class = core->subtract;
    if (token == TOKEN_STAR) class = core->multiply;
    if (token == TOKEN_SLASH) class = core->divide;
    if (token_is_equality(token)) class = core->eq;
    if (token_is_ordering(token)) class = core->ord;
    return class && (!type || may_implement(checker, type, class)) ? class : NULL;
}

// `a < b` is `compare(a, b) == Less`, and `a >= b` is its opposite.
static Expr *test_ordering(Checker *checker, TokenKind token, Expr *order) {
    enum { LESS = 0, GREATER = 2 };
    bool is_strict = token == TOKEN_LESS || token == TOKEN_GREATER;
    Expr *test = new_expr(checker, EXPR_BINARY, order->span, checker->types->boolean);
    test->token = is_strict ? TOKEN_EQUAL_EQUAL : TOKEN_BANG_EQUAL;
    test->binary.left = order;
    test->binary.right = aggregate_expr(checker, order->span, order->type, NULL, 0);
    test->binary.right->aggregate.variant =
        token == TOKEN_LESS || token == TOKEN_GREATER_EQUAL ? LESS : GREATER;
    return test;
}

Expr *check_overloaded(Checker *checker, TokenKind token, Expr *left, const Node *right,
                       Span span) {
    Expr *view = token_is_ordering(token) ? view_of_text(checker, left) : NULL;
    if (view) left = view;
    Expr *call = with_operand(
        checker, call_class(checker, operator_class(checker, token, NULL), left, span), right);
    checker->compared[0] = &call->call.arguments[0];
    checker->compared[1] = &call->call.arguments[1];
    if (token_is_ordering(token)) return test_ordering(checker, token, call);
    if (token != TOKEN_BANG_EQUAL) return call;
    Expr *opposite = wrap_expr(checker, EXPR_UNARY, call, call->type);
    opposite->token = TOKEN_BANG;
    return opposite;
}

Expr *check_overloaded_negation(Checker *checker, Expr *operand, Span span) {
    return call_class(checker, checker->program->core.negate, operand, span);
}

// The place is found once, as for a number.
Expr *check_overloaded_update(Checker *checker, const Node *node, Expr *place) {
    Binding *alias = new_binding(checker, 0, place->span, place->type);
    alias->is_alias = alias->is_borrowed = alias->is_writable = true;
    alias->depth = checker->depth;
    Expr *update = new_expr(checker, EXPR_ASSIGN, node->span, checker->types->unit);
    update->token = TOKEN_EQUAL;
    update->binary.left = use_binding(checker, alias, place->span);
    update->binary.right =
        check_overloaded(checker, node->token, use_binding(checker, alias, place->span),
                         node_at(checker, node->binary.right), node->span);
    return block_of(checker, let_expr(checker, alias, place), update);
}

// What the call points to counts as a part of its receiver.
static Expr *place_from(Checker *checker, Expr *call) {
    call = known(checker, call);
    if (is_broken(call->type)) return error_expr(checker, call->span);
    Expr *place = wrap_expr(checker, EXPR_DEREFERENCE, call, call->type->element);
    place->token = TOKEN_TILDE_ARROW;
    return place;
}

Expr *check_overloaded_index(Checker *checker, const Node *node, Expr *base) {
    Expr *call = call_class(checker, checker->program->core.index, base, node->span);
    return place_from(checker, with_operand(checker, call, node_at(checker, node->binary.right)));
}

Expr *open_owner(Checker *checker, Expr *owner) {
    const Core *core = &checker->program->core;
    const Decl *class =
        may_implement(checker, owner->type, core->pointer) ? core->pointer : core->const_pointer;
    if (!may_implement(checker, owner->type, class)) return NULL;
    take_address(owner);
    return place_from(checker, call_class(checker, class, owner, owner->span));
}
