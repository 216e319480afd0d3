// Patterns that compare a value with a literal, a named constant or a range of them.
#include "sema/matcher.h"
#include "sema/taint.h"

const Decl *constant_named(Checker *checker, const Node *node) {
    if (checker->language == CURSIVE_0 || table_get(&checker->locals, node->symbol)) return NULL;
    const Decl *decl = lookup_name(&checker->site, node->symbol);
    return decl && decl->kind == DECL_STATIC && !(decl->node->flags & FLAG_VAR) ? decl : NULL;
}

// A literal, a negated one or a constant. NULL for anything else.
static Expr *check_constant(Checker *checker, const Node *node, const Type *type) {
    if (node->kind == NODE_LITERAL || node->kind == NODE_UNARY) {
        bool wants_hint = node->token == TOKEN_NULL || type->kind != TYPE_UNION;
        return check_expr(checker, node, expect_type(wants_hint ? type : NULL, E_TYP_9006));
    }
    if (checker->language == CURSIVE_0 || (node->kind != NODE_NAME && node->kind != NODE_PATH))
        return NULL;
    if (node->kind == NODE_NAME && !constant_named(checker, node)) return NULL;
    Expr *expr = check_name(checker, node, ANYTHING);
    if (expr->kind == EXPR_STATIC && expr->decl->constant.constness == CONSTANT_BROKEN)
        return error_expr(checker, node->span);
    return is_broken(expr->type) || (expr->kind == EXPR_STATIC && static_is_constant(expr->decl))
               ? expr
               : NULL;
}

typedef Pattern *PatternCheck(Matcher *matcher, const Node *node, const Type *type);

// To match a constant is to compare, so it looks under taint.
static Pattern *match_tainted(Matcher *matcher, const Node *node, const Type *type,
                              PatternCheck *check) {
    Pattern *pattern = new_pattern(matcher->checker, PATTERN_PARTS, node->span, type, 1);
    set_part(pattern, 0, check(matcher, node, shallow(matcher->checker, type->arguments[0])));
    return pattern;
}

Pattern *check_constant_pattern(Matcher *matcher, const Node *node, const Type *type) {
    Checker *checker = matcher->checker;
    if (is_tainted(checker, type))
        return match_tainted(matcher, node, type, check_constant_pattern);
    Expr *value = check_constant(checker, node, type);
    if (!value || value->type->kind == TYPE_SLICE) {
        diag_help(report(checker, E_TYP_9006, node->span,
                         "`%s` is not a constant that can be matched", quote(checker, node->span)),
                  "bind another name, and compare it in a guard");
        return abandon_pattern(matcher, node);
    }
    // Text is compared by its contents, whatever its state.
    bool is_text = type_is_text(checker->program, type) &&
                   value->type == checker->program->core.string_view &&
                   (type->decl == value->type->decl->parent ||
                    type->decl->parent == value->type->decl->parent);
    Pattern *pattern =
        new_pattern(checker, PATTERN_CONSTANT, node->span, is_text ? type : value->type, 0);
    pattern->low_expr = value;
    return lift_pattern(matcher, node, type, pattern);
}

Pattern *check_range_pattern(Matcher *matcher, const Node *node, const Type *type) {
    Checker *checker = matcher->checker;
    if (is_tainted(checker, type)) return match_tainted(matcher, node, type, check_range_pattern);
    Expr *low = check_constant(checker, node_at(checker, node->binary.left), type);
    Expr *high = check_constant(checker, node_at(checker, node->binary.right), type);
    if (low && high && (is_broken(low->type) || is_broken(high->type)))
        return abandon_pattern(matcher, node);
    bool is_char = low && low->type->kind == TYPE_CHAR;
    if (!low || !high || !(is_char || is_integer(checker, low->type)) ||
        !unify(checker, low->type, high->type)) {
        Diagnostic *error = report(checker, E_SEM_2721, node->span,
                                   "the ends of a range must be constants of one integer type");
        if (checker->language == CURSIVE_0 && (!low || !high))
            diag_needs_cursive_1(error, "a named constant in a pattern");
        return abandon_pattern(matcher, node);
    }
    if (is_char && gate(checker, E_SEM_2721, node->span, "a range of characters"))
        return abandon_pattern(matcher, node);
    Pattern *pattern = new_pattern(checker, PATTERN_RANGE, node->span, low->type, 0);
    pattern->low_expr = low;
    pattern->high_expr = high;
    pattern->inclusive = node->token == TOKEN_DOT_DOT_EQUAL;
    return lift_pattern(matcher, node, type, pattern);
}

static bool is_less(const Type *type, Uint128 a, Uint128 b) {
    return type_is_signed(type) ? (Int128)a < (Int128)b : a < b;
}

void finish_pattern(Checker *checker, Pattern *pattern) {
    if (!pattern->low_expr || is_broken(pattern->type)) return;
    if (type_is_abstract(pattern->type)) {
        diag_help(report(checker, E_TYP_9006, pattern->span,
                         "a constant cannot be matched against `%s`", show(checker, pattern->type)),
                  "compare it with `==`");
        pattern->type = checker->types->error;
        return;
    }
    constant_evaluate(pattern->low_expr, &pattern->low);
    pattern->high = pattern->low;
    if (pattern->kind != PATTERN_RANGE) return;
    constant_evaluate(pattern->high_expr, &pattern->high);
    Uint128 low = pattern->low.bits, high = pattern->high.bits;
    if (is_less(pattern->type, high, low) || (low == high && !pattern->inclusive)) {
        report(checker, E_SEM_2722, pattern->span, "this range is empty");
        pattern->high = pattern->low;
    } else if (!pattern->inclusive) {
        pattern->high.bits--;
    }
}
