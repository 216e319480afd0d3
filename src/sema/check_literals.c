// Literals of numbers, text, null pointers, tuples and arrays (Cursive 0 §5.2.5 and §5.2.10).
#include "sema/checker.h"
#include "sema/foreign.h"

#include <math.h>

Expr *integer_expr(Checker *checker, Span span, const Type *type, Uint128 value) {
    Expr *expr = new_expr(checker, EXPR_INTEGER, span, type);
    expr->number.magnitude = value;
    return expr;
}

Expr *text_expr(Checker *checker, Span span, const char *text) {
    Expr *expr = new_expr(checker, EXPR_TEXT, span, checker->program->core.string_view);
    expr->text = text_of(text);
    return expr;
}

Expr *unit_expr(Checker *checker, Span span) {
    return new_expr(checker, EXPR_AGGREGATE, span, checker->types->unit);
}

static const Type *number_type(Checker *checker, const Node *node, Expect expect, TypeKind kind) {
    if (word_is_primitive(node->literal.suffix))
        return type_primitive(checker->program, node->literal.suffix);
    const Type *wanted = expect.type ? shallow(checker, expect.type) : NULL;
    if (wanted && (wanted->kind == kind || is_broken(wanted))) return wanted;
    return new_variable(checker, kind == TYPE_FLOAT);
}

// The expected type if it is of `kind`, or else its only member that is.
static const Type *expected_of_kind(Expect expect, TypeKind kind) {
    if (!expect.type || expect.type->kind != TYPE_UNION)
        return expect.type && expect.type->kind == kind ? expect.type : NULL;
    const Type *found = NULL;
    for (uint32_t i = 0; i < expect.type->count; i++) {
        const Type *member = expect.type->parts[i];
        if (member->kind != kind || type_is_unit(member)) continue;
        if (found) return NULL;
        found = member;
    }
    return found;
}

Expr *check_null(Checker *checker, const Node *node, Expect expect) {
    bool is_raw = node->kind == NODE_LITERAL;
    const Type *type = expected_of_kind(expect, is_raw ? TYPE_RAW_POINTER : TYPE_POINTER);
    if (type && (type->state == POINTER_ANY || type->state == POINTER_NULL))
        return integer_expr(checker, node->span, type, 0);
    if (expect.type && is_broken(expect.type)) return error_expr(checker, node->span);
    if (!expect.type && !is_raw && checker->language != CURSIVE_0)
        return integer_expr(
            checker, node->span,
            type_pointer(checker->program, new_unknown(checker, node->span), POINTER_ANY, PLAIN),
            0);
    Diagnostic *error =
        expect.type
            ? report(checker, E_TYP_1530, node->span, "a `%s` cannot be this null pointer",
                     show(checker, expect.type))
            : report(checker, E_TYP_1530, node->span, "nothing says what this would point to");
    if (is_raw && expected_of_kind(expect, TYPE_POINTER))
        diag_edit(diag_help(error, "`null` is a raw pointer: write `Ptr::null()`"), node->span,
                  "Ptr::null()");
    else if (expect.type && type_nullable_function(checker->program, shallow(checker, expect.type)))
        diag_edit(diag_help(error, "the null function is `None`"), node->span, "None");
    else
        diag_help(error, "`Ptr::null()` needs to be a `Ptr<T>`, and `null` a `*imm T` or `*mut T`");
    return error_expr(checker, node->span);
}

Expr *check_literal(Checker *checker, const Node *node, Expect expect) {
    Program *program = checker->program;
    TokenKind kind = node->token;
    if (kind == TOKEN_NULL) return check_null(checker, node, expect);
    if (kind == TOKEN_TRUE || kind == TOKEN_FALSE)
        return integer_expr(checker, node->span, checker->types->boolean, kind == TOKEN_TRUE);
    Literal literal = tree_of(checker)->literals.items[node->literal.index];
    if (kind == TOKEN_CHARACTER || kind == TOKEN_BYTE)
        return integer_expr(checker, node->span,
                            type_primitive(program, kind == TOKEN_BYTE ? WORD_U8 : WORD_CHAR),
                            literal.integer);
    Expr *expr;
    if (kind == TOKEN_INTEGER) {
        expr = integer_expr(checker, node->span, number_type(checker, node, expect, TYPE_INTEGER),
                            literal.integer);
        expr->number.too_large = node->literal.suffix == SUFFIX_TOO_LARGE;
    } else if (kind == TOKEN_FLOAT) {
        expr = new_expr(checker, EXPR_FLOAT, node->span,
                        number_type(checker, node, expect, TYPE_FLOAT));
        expr->number.digits = literal.text.bytes;
    } else {
        const Type *type = kind == TOKEN_BYTE_STRING || kind == TOKEN_C_STRING
                               ? type_slice(program, type_primitive(program, WORD_U8))
                               : program->core.string_view;
        expr = new_expr(checker, EXPR_TEXT, node->span, type);
        expr->text = literal.text;
    }
    return kind == TOKEN_C_STRING ? call_core(checker, program->core.first_byte, node->span, expr)
                                  : expr;
}

void finish_integer(Checker *checker, const Expr *expr) {
    const Type *type = expr->type;
    if (type_is_abstract(type)) {
        // It must fit every integer type that this could be.
        bool is_signed = may_implement(checker, type, checker->program->core.signed_);
        if (expr->number.magnitude > INT8_MAX || (expr->number.negative && !is_signed))
            diag_help(report(checker, E_TYP_9004, expr->span, "this number may not fit in `%s`",
                             show(checker, type)),
                      "give it a suffix, and convert it with `as`");
    }
    if (type->kind != TYPE_INTEGER) return;
    Uint128 most = type_maximum(type), least = type_is_signed(type) ? most + 1 : 0;
    if (!expr->number.too_large && expr->number.magnitude <= (expr->number.negative ? least : most))
        return;
    TextBuilder range = {.arena = checker->arena};
    text_add_integer(&range, least, least != 0);
    text_add(&range, " to ");
    text_add_integer(&range, most, false);
    if (type->word == WORD_I32) text_add(&range, "; a suffix such as `i64` chooses another type");
    diag_help(report(checker, E_TYP_9004, expr->span, "this number does not fit in `%s`",
                     show(checker, type)),
              "`%s` holds %s", show(checker, type), text_finish(&range));
}

void finish_float(Checker *checker, const Expr *expr) {
    enum { LEAST_F16_OVERFLOW = 65520 };
    Constant value;
    if (checker->language == CURSIVE_0 || !constant_evaluate(expr, &value)) return;
    if (isinf(value.real) ||
        (expr->type->word == WORD_F16 && fabs(value.real) >= LEAST_F16_OVERFLOW))
        report(checker, E_TYP_9004, expr->span, "this number does not fit in `%s`",
               show(checker, expr->type));
}

static Expr *new_aggregate(Checker *checker, const Node *node) {
    Expr *expr = new_expr(checker, EXPR_AGGREGATE, node->span, checker->types->error);
    expr->aggregate.count = tree_count(tree_of(checker), node->items);
    expr->aggregate.values = NEW_ARRAY(checker->arena, Initialiser, expr->aggregate.count);
    return expr;
}

Expr *check_tuple(Checker *checker, const Node *node, Expect expect) {
    Expr *expr = new_aggregate(checker, node);
    uint32_t count = expr->aggregate.count;
    const Type *wanted = expected_of_kind(expect, TYPE_TUPLE);
    const Type **types = NEW_ARRAY(checker->arena, const Type *, count);
    TREE_EACH(item, tree_of(checker), node->items) {
        Expect part = {.code = expect.code, .reason = expect.reason};
        if (wanted && wanted->count == count) part.type = wanted->parts[item_index];
        Expr *value = check_value(checker, item, part);
        expr->aggregate.values[item_index] = (Initialiser){item_index, value};
        types[item_index] = part.type ? part.type : shallow(checker, value->type);
    }
    expr->type = type_tuple(checker->program, types, count);
    return expr;
}

static Expect expected_element(Expect expect) {
    const Type *wanted = expected_of_kind(expect, TYPE_ARRAY);
    if (!wanted) wanted = expected_of_kind(expect, TYPE_SLICE);
    if (expect.type && is_broken(expect.type)) return expect;
    return (Expect){wanted ? wanted->element : NULL, expect.code, expect.reason, false, 0};
}

Expr *check_array(Checker *checker, const Node *node, Expect expect) {
    Expr *expr = new_aggregate(checker, node);
    uint32_t count = expr->aggregate.count;
    Expect element = expected_element(expect);
    Expr ***slots = NEW_ARRAY(checker->arena, Expr **, count);
    TREE_EACH(item, tree_of(checker), node->items) {
        Expect own = element;
        if (!own.type && item_index && item->kind == NODE_LITERAL && item->token == TOKEN_NULL)
            own = expect_type((*slots[0])->type, E_TYP_9001);
        expr->aggregate.values[item_index] =
            (Initialiser){item_index, check_value(checker, item, own)};
        slots[item_index] = &expr->aggregate.values[item_index].value;
    }
    if (!element.type && !count) {
        report(checker, E_TYP_1530, node->span, "nothing says what this empty array would hold");
        return expr;
    }
    const Type *type = element.type ? element.type : join(checker, slots, count, E_TYP_9001);
    expr->type = type_array(checker->program, shallow(checker, type), count);
    return expr;
}

Expr *check_repeat(Checker *checker, const Node *node, Expect expect) {
    Expect element = expected_element(expect);
    Expr *value = check_value(checker, node_at(checker, node->repeat.element), element);
    const Type *type = element.type ? element.type : shallow(checker, value->type);
    const Type *length = resolve_length(&checker->site, node_at(checker, node->repeat.count));
    if (is_broken(length)) return error_expr(checker, node->span);
    if (has_unknowns(checker, type)) demand_copy(checker, type, value->span);
    if (!copies(checker, type))
        diag_help(report(checker, E_UNS_0107, value->span,
                         "`%s` is not `Bitcopy`, so one value cannot fill an array",
                         show(checker, type)),
                  "list each element");
    Expr *expr =
        wrap_expr(checker, EXPR_REPEAT, value, type_array_of(checker->program, type, length));
    expr->span = node->span;
    return expr;
}
