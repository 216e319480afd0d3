// Values known at compile time: the lengths of arrays, the constants in patterns, and statics
// that need no code to initialise them. The arithmetic is the language's own, so what would
// panic at run time is simply not a constant.
#include "sema/checker.h"

#include "base/unicode.h"

#include <math.h>
#include <stdlib.h>

// Cuts a value to its type's width, and extends it by its sign.
static Uint128 wrap(const Type *type, Uint128 bits) {
    if (type->kind == TYPE_BOOL) return bits & 1;
    uint32_t spare = 128 - type_bits(type);
    return type_is_signed(type) ? (Uint128)((Int128)(bits << spare) >> spare)
                                : bits << spare >> spare;
}

// `f16` has no arithmetic in portable C, so only its literals are constants.
static double round_to(const Type *type, double real) {
    return type->word == WORD_F32 ? (double)(float)real : real;
}

#define CHECKED(builtin, type, a, b, result) \
    (type_is_signed(type) ? !builtin((Int128)(a), (Int128)(b), (Int128 *)(result)) \
                          : !builtin(a, b, result))

static bool multiply(const Type *type, Uint128 a, Uint128 b, Uint128 *result) {
    return CHECKED(__builtin_mul_overflow, type, a, b, result) && wrap(type, *result) == *result;
}

static bool power(const Type *type, Uint128 base, Uint128 exponent, Uint128 *result) {
    if (type_is_signed(type) && (Int128)exponent < 0) return false;
    for (*result = 1; exponent; exponent >>= 1) {
        if ((exponent & 1) && !multiply(type, *result, base, result)) return false;
        if (exponent > 1 && !multiply(type, base, base, &base)) return false;
    }
    return true;
}

static bool divide(const Type *type, TokenKind token, Uint128 a, Uint128 b, Uint128 *result) {
    if (b == 0) return false;
    if (!type_is_signed(type))
        *result = token == TOKEN_SLASH ? a / b : a % b;
    else if ((Int128)b != -1)
        *result = (Uint128)(token == TOKEN_SLASH ? (Int128)a / (Int128)b : (Int128)a % (Int128)b);
    else if (token == TOKEN_SLASH)
        return multiply(type, a, b, result);
    else
        *result = 0;
    return true;
}

static bool evaluate_integers(const Type *type, TokenKind token, Uint128 a, Uint128 b,
                              Uint128 *result) {
    if (token == TOKEN_PLUS)
        return CHECKED(__builtin_add_overflow, type, a, b, result) &&
               wrap(type, *result) == *result;
    if (token == TOKEN_MINUS)
        return CHECKED(__builtin_sub_overflow, type, a, b, result) &&
               wrap(type, *result) == *result;
    if (token == TOKEN_STAR) return multiply(type, a, b, result);
    if (token == TOKEN_STAR_STAR) return power(type, a, b, result);
    if (token == TOKEN_SLASH || token == TOKEN_PERCENT) return divide(type, token, a, b, result);
    if (token == TOKEN_PLUS_WRAP)
        *result = a + b;
    else if (token == TOKEN_MINUS_WRAP)
        *result = a - b;
    else if (token == TOKEN_STAR_WRAP)
        *result = a * b;
    else if (token == TOKEN_AMPERSAND || token == TOKEN_AND_AND)
        *result = a & b;
    else if (token == TOKEN_BAR || token == TOKEN_OR_OR)
        *result = a | b;
    else if (token == TOKEN_CARET)
        *result = a ^ b;
    else if (token == TOKEN_SHIFT_LEFT && b < type_bits(type))
        *result = a << b;
    // The two versions of the language shift a negative number differently.
    else if (token == TOKEN_SHIFT_RIGHT && b < type_bits(type) && a <= type_maximum(type))
        *result = a >> b;
    else
        return false;
    *result = wrap(type, *result);
    return true;
}

static bool evaluate_floats(const Type *type, TokenKind token, double a, double b, double *result) {
    if (token == TOKEN_PLUS)
        *result = a + b;
    else if (token == TOKEN_MINUS)
        *result = a - b;
    else if (token == TOKEN_STAR)
        *result = a * b;
    else if (token == TOKEN_SLASH && b != 0)
        *result = a / b;
    else
        return false;
    *result = round_to(type, *result);
    return type->word != WORD_F16 && !isnan(*result);
}

static bool evaluate_binary(const Expr *expr, Constant *value) {
    Constant a, b;
    const Type *type = expr->binary.left->type;
    if (type != expr->type || !constant_evaluate(expr->binary.left, &a) ||
        !constant_evaluate(expr->binary.right, &b))
        return false;
    if (type->kind == TYPE_FLOAT)
        return evaluate_floats(type, expr->token, a.real, b.real, &value->real);
    return evaluate_integers(type, expr->token, a.bits, b.bits, &value->bits);
}

static bool evaluate_unary(const Expr *expr, Constant *value) {
    if (!constant_evaluate(expr->operand, value)) return false;
    if (expr->type->kind == TYPE_FLOAT)
        value->real = -value->real;
    else if (expr->token == TOKEN_BANG)
        value->bits = wrap(expr->type, ~value->bits);
    else
        return evaluate_integers(expr->type, TOKEN_MINUS, 0, value->bits, &value->bits);
    return true;
}

static bool evaluate_cast(const Expr *expr, Constant *value) {
    enum { EXACT_IN_F32 = 1 << 24 };
    const Type *from = expr->operand->type, *to = expr->type;
    if (from->kind == TYPE_FLOAT || !constant_evaluate(expr->operand, value)) return false;
    if (from->kind == TYPE_ENUM) value->bits = type_tag(from, (uint32_t)value->bits);
    if (to->kind == TYPE_FLOAT) {
        bool exact = value->bits <= EXACT_IN_F32 && to->word != WORD_F16;
        value->real = (double)value->bits;
        return exact;
    }
    if (to->kind == TYPE_CHAR) return unicode_is_scalar((uint64_t)value->bits);
    value->bits = to->kind == TYPE_BOOL ? value->bits != 0 : wrap(to, value->bits);
    return true;
}

bool constant_evaluate(const Expr *expr, Constant *value) {
    if (expr->kind == EXPR_INTEGER) {
        value->bits = expr->number.negative ? -expr->number.magnitude : expr->number.magnitude;
    } else if (expr->kind == EXPR_FLOAT) {
        const char *digits = expr->number.digits;
        value->real =
            expr->type->word == WORD_F32 ? (double)strtof(digits, NULL) : strtod(digits, NULL);
        if (expr->number.negative) value->real = -value->real;
    } else if (expr->kind == EXPR_TEXT) {
        value->text = expr->text;
    } else if (expr->kind == EXPR_STATIC && static_is_constant(expr->decl)) {
        *value = expr->decl->constant.value;
    } else if (expr->kind == EXPR_AGGREGATE && type_is_plain_enum(expr->type)) {
        value->bits = expr->aggregate.variant;
    } else {
        return (expr->kind == EXPR_BINARY && evaluate_binary(expr, value)) ||
               (expr->kind == EXPR_UNARY && evaluate_unary(expr, value)) ||
               (expr->kind == EXPR_CAST && evaluate_cast(expr, value));
    }
    return true;
}

static Constness weaker(Constness a, Constness b) {
    return a < b ? a : b;
}

static Constness constness_of_name(const Site *site, const Node *node) {
    if (node->kind == NODE_NAME && site->locals && table_get(site->locals, node->symbol))
        return CONSTANT_NOT;
    const Decl *decl = lookup_path(site, node, WANT_VALUE);
    if (!decl) return CONSTANT_BROKEN;
    if (decl->kind == DECL_STATIC) return static_constness(site->program, decl);
    if (decl->kind != DECL_VARIANT || !type_is_plain_enum(decl->parent->type)) return CONSTANT_NOT;
    type_lay_out(site->program, decl->parent->type);
    return CONSTANT_COMPUTED;
}

// Whether an expression has the form of a constant. This comes before checking it, because it may
// be asked for while the declarations that other forms would need are still unresolved.
static Constness constness_of(const Site *site, const Node *node) {
    if (node->kind == NODE_LITERAL)
        return node->token == TOKEN_BYTE_STRING ? CONSTANT_NOT : CONSTANT_SIMPLE;
    if (node->kind == NODE_NAME || node->kind == NODE_PATH) return constness_of_name(site, node);
    if (node->kind == NODE_CALL) {
        const Node *callee = site_node(site, node->call.callee);
        bool measures = callee->kind == NODE_NAME &&
                        (callee->symbol == WORD_SIZE_OF || callee->symbol == WORD_ALIGN_OF);
        return measures && node->call.types && !node->call.arguments ? CONSTANT_COMPUTED
                                                                     : CONSTANT_NOT;
    }
    bool is_unary =
        node->kind == NODE_UNARY && (node->token == TOKEN_MINUS || node->token == TOKEN_BANG);
    if (!is_unary && node->kind != NODE_BINARY && node->kind != NODE_CAST) return CONSTANT_NOT;
    Constness first =
        constness_of(site, site_node(site, is_unary ? node->operand : node->binary.left));
    if (node->kind == NODE_BINARY)
        first = weaker(first, constness_of(site, site_node(site, node->binary.right)));
    return weaker(first, CONSTANT_COMPUTED);
}

// With no `type`, any integer will do, and one that nothing constrains is a `usize`.
static Constness evaluate(const Site *site, const Node *node, const Type *type, Constant *value) {
    Constness constness = constness_of(site, node);
    if (constness < CONSTANT_COMPUTED) return constness;
    uint32_t errors = site->diagnostics->error_count;
    Checker checker;
    checker_init(&checker, site);
    Expr *expr = check_expr(&checker, node, expect_type(type, E_MOD_2402));
    if (type)
        expr = coerce(&checker, expr, expect_type(type, E_MOD_2402));
    else if (is_integer(&checker, expr->type))
        unify(&checker, expr->type, checker.types->usize);
    if (!checker_finish(&checker) || site->diagnostics->error_count > errors)
        return CONSTANT_BROKEN;
    if ((!type && expr->type->kind != TYPE_INTEGER) || !constant_evaluate(expr, value))
        return CONSTANT_NOT;
    return constness;
}

Constness static_constness(Program *program, const Decl *decl) {
    if (decl->constant.constness != CONSTANT_UNKNOWN) return decl->constant.constness;
    // Nothing else writes to a static's declaration, and all are settled before bodies are checked.
    Decl *unsettled = (Decl *)decl;
    unsettled->constant.constness = CONSTANT_NOT;
    resolve_decl(program, decl);
    const Type *type = decl->type;
    if (is_broken(type)) return unsettled->constant.constness = CONSTANT_BROKEN;
    Site site = site_of(program, decl);
    if ((decl->node->flags & FLAG_VAR) || decl->permission == UNIQUE ||
        !type_is_small(program, type) ||
        site_node(&site, decl->node->let.pattern)->kind != NODE_NAME)
        return CONSTANT_NOT;
    type_lay_out(program, type);
    if (type->flags & NEEDS_DROP) return CONSTANT_NOT;
    // Errors are reported when the initialiser is checked as a body.
    Diagnostics unseen = {.arena = program->arena};
    site.diagnostics = &unseen;
    Constant value = {0};
    Constness constness =
        resolve_deeper(program, decl->span)
            ? evaluate(&site, site_node(&site, decl->node->let.value), type, &value)
            : CONSTANT_BROKEN;
    program->depth--;
    unsettled->constant.value = value;
    return unsettled->constant.constness = constness;
}

bool resolve_length(const Site *site, const Node *node, uint64_t *length) {
    Constant value = {0};
    Constness constness = evaluate(site, node, NULL, &value);
    bool needs_operators = constness == CONSTANT_COMPUTED && site->file->language == CURSIVE_0;
    *length = (uint64_t)value.bits;
    if (constness >= CONSTANT_COMPUTED && value.bits <= UINT64_MAX && !needs_operators) return true;
    if (constness == CONSTANT_BROKEN) return false;
    Diagnostic *error = diag_report(site->diagnostics, E_TYP_1810, node->span,
                                    "an array's length must be a constant that fits in `usize`");
    if (needs_operators)
        diag_needs_cursive_1(error, "a length made with operators");
    else
        diag_help(error, "use integer literals and module-level `let`s");
    return false;
}
