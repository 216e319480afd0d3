// Unary and binary operators, and casts (Cursive 0 §5.2.12). A rule that needs to know exactly
// which integer type it has waits for `finish_operator`.
#include "sema/checker.h"
#include "sema/taint.h"

static bool is_shift(TokenKind token) {
    return token == TOKEN_SHIFT_LEFT || token == TOKEN_SHIFT_RIGHT;
}

static bool is_arithmetic(TokenKind token) {
    return token == TOKEN_PLUS || token == TOKEN_MINUS || token == TOKEN_STAR ||
           token == TOKEN_SLASH || token == TOKEN_PERCENT || token == TOKEN_STAR_STAR;
}

bool operator_applies(const Checker *checker, TokenKind token, const Type *type) {
    if (is_broken(type) || type->kind == TYPE_NEVER) return true;
    if (token_is_equality(token))
        return is_number(checker, type) || type_is_text(checker->program, type) ||
               (type_is_scalar(type) && type->kind != TYPE_FUNCTION) ||
               (type_is_plain_enum(type) && checker->language != CURSIVE_0);
    if (token_is_ordering(token)) return is_number(checker, type) || type->kind == TYPE_CHAR;
    return is_arithmetic(token) ? is_number(checker, type) : is_integer(checker, type);
}

// As in `a < b < c`.
static bool is_chained(TokenKind token, const Expr *left) {
    return token_is_ordering(token) && left->kind == EXPR_BINARY && token_is_ordering(left->token);
}

static Expr *report_operator(Checker *checker, TokenKind token, const Expr *operand) {
    const Type *type = operand->type;
    Diagnostic *error = report(checker, E_TYP_9002, operand->span, "`%s` does not apply to `%s`",
                               token_spelling(token), show(checker, type));
    if (type->kind == TYPE_BOOL && (token == TOKEN_AMPERSAND || token == TOKEN_BAR))
        diag_help(error, "write `%s%s`", token_spelling(token), token_spelling(token));
    else if (is_chained(token, operand))
        diag_help(error, "comparisons do not chain: write `a < b && b < c`");
    else if (token == TOKEN_PLUS && type_is_text(checker->program, type))
        diag_help(error, "joining text needs a heap: %s",
                  checker->language == CURSIVE_0 ? "see `string::from` and `string::append`"
                                                 : "write `f\"{a}{b}\"~>to_string(heap)`");
    else if (token_is_equality(token) && type_is_plain_enum(type))
        diag_needs_cursive_1(error, "comparing enums");
    else if (type->kind == TYPE_UNION)
        diag_help(error, "find its member first, by `match` or `?`");
    else if (type->kind == TYPE_POINTER)
        diag_help(error, "write `*` to reach the value");
    else if (checker->language != CURSIVE_0 && operator_class(checker, token, NULL)) {
        const Decl *class = operator_class(checker, token, NULL);
        Arguments arguments = {type, type};
        Predicate lacking = {PREDICATE_CLASS, type,
                             type_applied(checker->program, TYPE_BOUND, class, arguments,
                                          generics_count(class->generics))};
        advise_on_bound(checker->program, checker->arena, error, lacking);
    }
    blame_label(checker, error, type);
    return error_expr(checker, operand->span);
}

static Expr *check_negation(Checker *checker, const Node *node, Expect expect) {
    const Node *inner = node_at(checker, node->operand);
    bool is_literal = inner->kind == NODE_LITERAL;
    Expr *operand = is_literal ? check_literal(checker, inner, expect)
                               : known(checker, check_expr(checker, inner, ANYTHING));
    if (is_secret(checker, operand->type)) return refuse_secret_negation(checker, node->span);
    if (!operator_applies(checker, TOKEN_MINUS, operand->type))
        return may_implement(checker, operand->type, checker->program->core.negate)
                   ? check_overloaded_negation(checker, operand, node->span)
                   : report_operator(checker, TOKEN_MINUS, operand);
    operand = as_value(checker, operand, ANYTHING);
    // The sign belongs to a literal, so that `-128i8` is in range.
    if (is_literal) operand->number.negative = true;
    Expr *expr = is_literal ? operand : wrap_expr(checker, EXPR_UNARY, operand, operand->type);
    expr->token = TOKEN_MINUS;
    expr->span = node->span;
    return expr;
}

static Expr *check_not(Checker *checker, const Node *node) {
    Expr *operand = known(checker, check_value(checker, node_at(checker, node->operand), ANYTHING));
    const Type *plain = shallow(checker, type_plain(operand->type));
    if (plain->kind != TYPE_BOOL && !operator_applies(checker, TOKEN_BANG, plain))
        return report_operator(checker, TOKEN_BANG, operand);
    Expr *expr = wrap_expr(checker, EXPR_UNARY, operand, operand->type);
    expr->token = TOKEN_BANG;
    expr->span = node->span;
    return expr;
}

Expr *check_unary(Checker *checker, const Node *node, Expect expect) {
    const Node *operand = node_at(checker, node->operand);
    if (node->token == TOKEN_MINUS) return check_negation(checker, node, expect);
    if (node->token == TOKEN_BANG) return check_not(checker, node);
    if (node->token == TOKEN_STAR) return check_dereference(checker, node);
    if (node->token == TOKEN_AMPERSAND) return check_address(checker, node, expect);
    if (node->token == TOKEN_WIDEN) return check_widen(checker, node);
    if (node->token == TOKEN_CARET)
        return check_allocation(checker, node->span, NULL, operand, expect);
    return move_from(checker, check_expr(checker, operand, expect), node->span);
}

static Expr *check_shift_amount(Checker *checker, const Node *node) {
    Expr *amount = check_value(checker, node, ANYTHING);
    if (is_secret(checker, amount->type))
        return refuse_secret(checker, amount->span, "be the amount of a shift");
    if (is_unknown(checker, amount->type))
        unify(checker, amount->type, new_variable(checker, false));
    const Type *type = shallow(checker, amount->type),
               *u32 = type_primitive(checker->program, WORD_U32);
    if (type->kind == TYPE_VARIABLE && is_integer(checker, type)) {
        checker->variables.items[type->length].is_shift_amount = true;
        if (checker->language == CURSIVE_0) unify(checker, type, u32);
    }
    return amount;
}

Expr *check_right_operand(Checker *checker, TokenKind token, const Type *left, const Node *node,
                          Code code) {
    if (is_shift(token)) return check_shift_amount(checker, node);
    return check_value(checker, node, expect_type(left->kind == TYPE_NEVER ? NULL : left, code));
}

static Expr *binary_expr(Checker *checker, const Node *node, const Type *type, Expr *left,
                         Expr *right) {
    Expr *expr = new_expr(checker, EXPR_BINARY, node->span, type);
    expr->token = node->token;
    expr->binary.left = left;
    expr->binary.right = right;
    return expr;
}

static bool is_null(const Node *node) {
    return node->kind == NODE_NULL_POINTER ||
           (node->kind == NODE_LITERAL && node->token == TOKEN_NULL);
}

static const Decl *text_family(const Checker *checker, const Type *type) {
    if (!type_is_text(checker->program, type)) return NULL;
    return type->kind == TYPE_MODAL ? type->decl : type->decl->parent;
}

// Text is compared where it is, whatever its state, and a pointer's state does not matter.
// Tainted bytes are compared with anything that serves as bytes, which may change `first`.
static Expr *check_compared(Checker *checker, Expr **first, bool has_taint, const Node *node) {
    const Type *type = (*first)->type;
    Expect expect = {type->kind == TYPE_NEVER ? NULL : type, E_TYP_9001, (*first)->span, false, 0};
    if (type->kind == TYPE_POINTER)
        expect.type = type_pointer(checker->program, type->element, POINTER_ANY, CONST);
    Expr *given = check_expr(checker, node, text_family(checker, type) ? ANYTHING : expect);
    Expr *second = under_taint(checker, given);
    if (!text_family(checker, type)) return settle(checker, second, expect);
    if (text_family(checker, second->type) == text_family(checker, type)) return second;
    if ((has_taint || second != given) && view_both_as_bytes(checker, first, &second))
        return second;
    return coerce(checker, second, expect);
}

static Expr *check_comparison(Checker *checker, const Node *node) {
    // A null pointer takes its type from the other side, and has no effects to put in order.
    bool swapped = is_null(node_at(checker, node->binary.left));
    NodeId first_id = swapped ? node->binary.right : node->binary.left;
    NodeId second_id = swapped ? node->binary.left : node->binary.right;
    Expr *given = check_expr(checker, node_at(checker, first_id), ANYTHING);
    Expr *first = first_compared(checker, given, node->token);
    bool has_taint = first != given;
    Expr *second = NULL;
    if (is_unknown(checker, first->type)) {
        second =
            check_value(checker, node_at(checker, second_id), expect_type(first->type, E_TYP_9001));
        first = known(checker, first);
    }
    if (!second && !swapped && may_meet_secret(checker, first->type)) {
        Expr *operation = check_with_secret(checker, node, first, &second);
        if (operation) return operation;
    }
    if (!operator_applies(checker, node->token, first->type)) {
        if (!second && !swapped && !is_chained(node->token, first) &&
            operator_class(checker, node->token, first->type))
            return check_overloaded(checker, node->token, first, node_at(checker, second_id),
                                    node->span);
        first = report_operator(checker, node->token, first);
    }
    if (!text_family(checker, first->type)) first = as_value(checker, first, ANYTHING);
    if (!second) second = check_compared(checker, &first, has_taint, node_at(checker, second_id));
    Expr *expr = binary_expr(checker, node, checker->types->boolean, first, second);
    checker->compared[0] = &expr->binary.left;
    checker->compared[1] = &expr->binary.right;
    return expr;
}

Expr *check_binary(Checker *checker, const Node *node) {
    const Node *left_node = node_at(checker, node->binary.left);
    const Node *right_node = node_at(checker, node->binary.right);
    if (token_is_equality(node->token) || token_is_ordering(node->token))
        return check_comparison(checker, node);
    if (node->token == TOKEN_AND_AND || node->token == TOKEN_OR_OR) {
        Expect truth = expect_type(checker->types->boolean, E_TYP_9001);
        Expr *left = check_value(checker, left_node, truth);
        return binary_expr(checker, node, truth.type, left,
                           check_value(checker, right_node, truth));
    }
    Expr *left = check_expr(checker, left_node, ANYTHING);
    Expr *right = NULL;
    // What is still unknown is taken to be a number, of the other side's type.
    if (is_unknown(checker, left->type) && !is_shift(node->token))
        right = check_value(checker, right_node, expect_type(left->type, E_TYP_9001));
    left = known(checker, left);
    if (!right && may_meet_secret(checker, left->type)) {
        Expr *operation = check_with_secret(checker, node, left, &right);
        if (operation) return operation;
    }
    if (!right && !operator_applies(checker, node->token, left->type) &&
        operator_class(checker, node->token, left->type))
        return check_overloaded(checker, node->token, left, right_node, node->span);
    if (node->token == TOKEN_CARET && is_region(checker, left->type))
        return check_allocation(checker, node->span, left, right_node, ANYTHING);
    if (operator_applies(checker, node->token, left->type))
        left = as_value(checker, left, ANYTHING);
    else
        left = report_operator(checker, node->token, left);
    if (!right)
        right = check_right_operand(checker, node->token, left->type, right_node, E_TYP_9001);
    bool left_decides = left->type->kind != TYPE_NEVER || is_shift(node->token);
    const Type *type = is_broken(right->type) || !left_decides ? right->type : left->type;
    return binary_expr(checker, node, type, left, right);
}

static void report_not_dispatchable(Checker *checker, const Decl *class, Span span) {
    VEC_EACH(method, class->classes.effective_methods) {
        if (class_allows_object(*method) || is_broken((*method)->type)) continue;
        Diagnostic *error = report(checker, E_TYP_2541, span, "`$%s` cannot be formed",
                                   decl_name(checker->program, class));
        diag_note(error, "its method `%s` mentions `Self`, which would not be known at the call",
                  decl_name(checker->program, *method));
        return;
    }
}

static Expr *check_dynamic_cast(Checker *checker, const Node *node, Expr *object,
                                const Type *type) {
    if (object->type == type) return as_value(checker, object, ANYTHING);
    const Type *bound = type_bound_of_object(checker->program, type, object->type);
    bool is_plain = checker->language == CURSIVE_0 || object->type->kind == TYPE_DYNAMIC;
    if (!is_plain)
        demand(checker, (Predicate){PREDICATE_CLASS, object->type, bound}, object->span, NULL);
    if (is_plain && !type_implements(checker->program, object->type, type->decl))
        report(checker, E_TYP_9012, object->span, "`%s` does not implement `%s`",
               show(checker, object->type), decl_name(checker->program, type->decl));
    else if (expr_is_place(object) ||
             !gate(checker, E_TYP_9003, object->span, "casting a temporary to a class"))
        report_not_dispatchable(checker, type->decl, node->span);
    take_address(object);
    Expr *expr = wrap_expr(checker, EXPR_DYNAMIC, object, type);
    expr->span = node->span;
    return expr;
}

Expr *check_cast(Checker *checker, const Node *node) {
    Expr *operand = check_expr(checker, node_at(checker, node->binary.left), ANYTHING);
    const Type *type = written_type(checker, node_at(checker, node->binary.right)).type;
    if (is_broken(type) || is_broken(operand->type)) return error_expr(checker, node->span);
    if (type->kind == TYPE_DYNAMIC) return check_dynamic_cast(checker, node, operand, type);
    // The prelude's own methods of `Secret` work on what it wraps.
    if (is_secret(checker, operand->type) && type->kind != TYPE_SECRET &&
        checker->site.file->module != checker->program->prelude_module)
        return refuse_secret(checker, operand->span, "be cast to what is public");
    if (type->kind == TYPE_RAW_POINTER && type->permission == UNIQUE &&
        operand->type->kind == TYPE_POINTER && !checker->site.file->package->is_standard &&
        access_through(checker, operand).kind != ACCESS_WRITE)
        explain_access(checker,
                       report(checker, E_TYP_1601, operand->span,
                              "a `*mut` cannot point to what is read-only"),
                       access_through(checker, operand));
    if (type_is_scalar(shallow(checker, operand->type)))
        operand = as_value(checker, operand, ANYTHING);
    Expr *expr = wrap_expr(checker, EXPR_CAST, operand, type);
    expr->span = node->span;
    return expr;
}

static void finish_cast(Checker *checker, const Expr *expr) {
    const Type *from = type_plain(expr->operand->type), *to = type_plain(expr->type);
    if (expr->type->kind == TYPE_SECRET) {
        if (!is_broken(from) && from->kind != TYPE_NEVER &&
            !(is_any_secret_scalar(checker, from) && is_any_secret_scalar(checker, to)))
            report(checker, E_SEC_9004, expr->span,
                   "only an integer or a `bool` can be cast to a secret");
        return;
    }
    bool from_integer = is_integer(checker, from), to_integer = is_integer(checker, to);
    if (is_broken(from) || from->kind == TYPE_NEVER || (from == to && type_is_scalar(to)) ||
        (is_number(checker, from) && is_number(checker, to)) ||
        (from->kind == TYPE_BOOL && to_integer) || (from_integer && to->kind == TYPE_BOOL) ||
        (from->kind == TYPE_CHAR && to->word == WORD_U32) ||
        (from->word == WORD_U32 && to->kind == TYPE_CHAR))
        return;
    bool is_pointer_cast = to->kind == TYPE_RAW_POINTER &&
                           (from->kind == TYPE_RAW_POINTER || from->kind == TYPE_POINTER);
    if ((from->word == WORD_U8 && to->kind == TYPE_CHAR) || is_pointer_cast ||
        (type_is_plain_enum(from) && to_integer)) {
        gate(checker, E_TYP_9003, expr->span, "this cast");
        return;
    }
    Diagnostic *error = report(checker, E_TYP_9003, expr->span, "`%s` cannot be cast to `%s`",
                               show(checker, from), show(checker, to));
    if (expr->operand->kind == EXPR_INTEGER && from->kind == TYPE_CHAR && to->word == WORD_U8 &&
        expr->operand->number.magnitude <= INT8_MAX)
        diag_help(error, "write the byte: `b%s`", quote(checker, expr->operand->span));
    else if ((from->kind == TYPE_CHAR && to_integer) || (from_integer && to->kind == TYPE_CHAR))
        diag_help(error, "go by way of `u32`: `as u32 as %s`", show(checker, to));
    if (from->kind == TYPE_RAW_POINTER && to_integer && checker->language != CURSIVE_0)
        diag_help(error, "its number is `~>address()`");
    else if (from->kind == TYPE_RAW_POINTER
                 ? to->kind == TYPE_FUNCTION
                 : to->kind == TYPE_RAW_POINTER && (from_integer || from->kind == TYPE_FUNCTION))
        diag_help(error, "in `unsafe`, `transmute` converts among pointers, functions and `usize`");
    blame_label(checker, error, from);
}

static void finish_shift(Checker *checker, const Expr *amount) {
    const Type *type = amount->type;
    if (is_broken(type) || type->kind == TYPE_NEVER || type->word == WORD_U32) return;
    if (type->kind == TYPE_INTEGER && !type_is_signed(type))
        gate(checker, E_TYP_9002, amount->span, "a shift by anything but a `u32`");
    else
        diag_help(report(checker, E_TYP_9002, amount->span, "a shift amount cannot be `%s`",
                         show(checker, type)),
                  "it must be an unsigned integer: write `as u32`");
}

void finish_operator(Checker *checker, const Expr *expr) {
    if (expr->kind == EXPR_CAST) finish_cast(checker, expr);
    if (expr->kind == EXPR_BINARY || expr->kind == EXPR_ASSIGN)
        finish_secret_division(checker, expr);
    if ((expr->kind == EXPR_BINARY || expr->kind == EXPR_ASSIGN) && is_shift(expr->token))
        finish_shift(checker, expr->binary.right);
    if (expr->kind == EXPR_UNARY && expr->token == TOKEN_MINUS && is_integer(checker, expr->type) &&
        !type_is_signed(expr->type) &&
        !may_implement(checker, expr->type, checker->program->core.signed_))
        diag_help(report(checker, E_TYP_9002, expr->span, "`%s` is unsigned, and cannot be negated",
                         show(checker, expr->type)),
                  "cast it to a signed type first");
}
