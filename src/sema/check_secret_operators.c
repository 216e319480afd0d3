// Operators with a secret on either side. Only those that need no branch apply. A public operand
// stays public, so that the back end can see a constant.
#include "sema/checker.h"
#include "sema/taint.h"

static bool is_shift(TokenKind token) {
    return token == TOKEN_SHIFT_LEFT || token == TOKEN_SHIFT_RIGHT;
}

static bool is_division(TokenKind token) {
    return token == TOKEN_SLASH || token == TOKEN_PERCENT;
}

static bool applies_to_bool(TokenKind token) {
    return token == TOKEN_AMPERSAND || token == TOKEN_BAR || token == TOKEN_CARET ||
           token_is_equality(token);
}

bool may_meet_secret(const Checker *checker, const Type *left) {
    return checker->language != CURSIVE_0 &&
           (is_secret(checker, left) || is_integer(checker, left) || left->kind == TYPE_BOOL);
}

Expr *refuse_secret_negation(Checker *checker, Span span) {
    diag_help(report(checker, E_SEC_9002, span,
                     "negation checks for overflow, which would branch on a secret"),
              "write `0 -%% value`");
    return error_expr(checker, span);
}

// False after an error.
static bool admit_operator(Checker *checker, const Node *node, const Type *plain) {
    TokenKind token = node->token;
    const char *spelling = token_spelling(token);
    if (is_any_secret_scalar(checker, plain) && applies_to_bool(token)) return true;
    if (plain->kind == TYPE_BOOL ? !applies_to_bool(token) : !is_integer(checker, plain)) {
        if (!is_broken(plain))
            report(checker, E_TYP_9002, node->span, "`%s` does not apply to `Secret<%s>`", spelling,
                   show(checker, plain));
        return false;
    }
    if (token != TOKEN_PLUS && token != TOKEN_MINUS && token != TOKEN_STAR &&
        token != TOKEN_STAR_STAR)
        return true;
    diag_help(report(checker, E_SEC_9002, node->span,
                     "`%s` checks for overflow, which would branch on a secret", spelling),
              "write `%.1s%%%s`, which wraps", spelling, node->kind == NODE_ASSIGN ? "=" : "");
    return false;
}

static Expr *refuse_divisor(Checker *checker, Span span) {
    diag_help(report(checker, E_SEC_9002, span,
                     "division takes a time that depends on both sides, so with a secret the "
                     "divisor must be a positive constant"),
              "use a literal or a module-level `let`, which becomes a multiplication");
    return error_expr(checker, span);
}

// `right` has been checked with no type forced on it.
static Expr *fit_right(Checker *checker, const Node *node, const Type *plain, Expr *right) {
    if (!admit_operator(checker, node, plain)) return error_expr(checker, right->span);
    if (!is_secret(checker, right->type))
        return settle(checker, right, expect_type(plain, E_TYP_9001));
    if (is_division(node->token)) return refuse_divisor(checker, right->span);
    return settle(checker, right, expect_type(type_secret(checker->program, plain), E_TYP_9001));
}

// A branch of an `if` or a `match` may be secret only if that is what is expected of it.
static Expr *check_beside(Checker *checker, const Node *node, const Type *left) {
    const Node *right = node_at(checker, node->binary.right);
    if (is_shift(node->token) && is_integer(checker, type_plain(left)))
        return check_right_operand(checker, node->token, left, right, E_TYP_9001);
    Expect expect = expect_type(left, E_TYP_9001);
    Expr *value = check_expr(checker, right, expect);
    return fit_right(checker, node, shallow(checker, left->element), value);
}

Expr *check_secret_update(Checker *checker, const Node *node, const Expr *place) {
    return check_beside(checker, node, shallow(checker, place->type));
}

Expr *check_with_secret(Checker *checker, const Node *node, Expr *left, Expr **right) {
    const Type *type = shallow(checker, left->type);
    bool compares = token_is_equality(node->token) || token_is_ordering(node->token);
    if (type->kind == TYPE_SECRET) {
        *right = check_beside(checker, node, type);
    } else {
        if (is_shift(node->token) || (type->kind == TYPE_BOOL && !applies_to_bool(node->token)))
            return NULL;
        Expect expect = {type, E_TYP_9001, .reason = compares ? left->span : (Span){0}};
        *right = check_expr(checker, node_at(checker, node->binary.right), expect);
        if (compares) *right = under_taint(checker, *right);
        if (!is_secret(checker, (*right)->type)) {
            *right = settle(checker, *right, expect);
            return NULL;
        }
        *right = fit_right(checker, node, type, *right);
    }
    if (is_broken((*right)->type)) return error_expr(checker, node->span);
    Expr *expr = new_expr(checker, EXPR_BINARY, node->span,
                          type_secret(checker->program, compares ? checker->types->boolean : type));
    expr->token = node->token;
    expr->binary.left = as_value(checker, left, ANYTHING);
    expr->binary.right = *right;
    return expr;
}

// The divisor becomes a literal, whatever it was made of.
void finish_secret_division(Checker *checker, const Expr *expr) {
    if (!is_division(expr->token) || expr->binary.left->type->kind != TYPE_SECRET) return;
    Expr *divisor = expr->binary.right;
    Constant value = {.bits = divisor->kind == EXPR_INTEGER && !divisor->number.negative
                                  ? divisor->number.magnitude
                                  : 0};
    if (is_broken(divisor->type)) return;
    if (divisor->type->kind == TYPE_INTEGER &&
        (!constant_evaluate(divisor, &value) ||
         (type_is_signed(divisor->type) && (Int128)value.bits < 0)))
        value.bits = 0;
    if (value.bits)
        *divisor = (Expr){EXPR_INTEGER, .span = divisor->span, .type = divisor->type,
                          .number.magnitude = value.bits};
    else
        refuse_divisor(checker, divisor->span);
}
