// How values become secret, and the one way back: `declassify`.
#include "sema/checker.h"

static const char DECLASSIFY_HELP[] = "if anyone may know it, write `declassify(value, \"why\")`";

bool would_leak(Checker *checker, const Type *from, const Type *to) {
    from = resolved(checker, from);
    to = resolved(checker, to);
    if (from->kind == TYPE_SECRET && (is_number(checker, to) || to->kind == TYPE_BOOL)) return true;
    if (from->kind == TYPE_POINTER && to->kind == TYPE_POINTER)
        return would_leak(checker, from->element, to->element);
    const Type *element = element_type(checker, from);
    if (element && to->kind == TYPE_SLICE) from = type_slice(checker->program, element);
    const Type *plain = type_declassified(checker->program, from);
    if (plain == from) return false;
    Snapshot snapshot = take_snapshot(checker);
    bool would = to == checker->program->core.bytes_view ? element || from->kind == TYPE_SLICE
                                                         : fits(checker, plain, to);
    roll_back(checker, snapshot);
    return would;
}

Diagnostic *report_leak(Checker *checker, const Expr *expr, Expect expect) {
    Diagnostic *error =
        report(checker, E_SEC_9001, expr->span, "this is `%s`, where a public `%s` is needed",
               show(checker, expr->type), show(checker, expect.type));
    diag_also(error, expect.reason, "this asks for `%s`", show(checker, expect.type));
    if (expect.code == E_TYP_1812 || expect.code == E_TYP_1820)
        return diag_help(error, "an address shows in the cache: read every element, and keep one "
                                "with `(index == i)~>select(item, found)`");
    if (shallow(checker, expect.type)->kind == TYPE_BOOL)
        return diag_help(error,
                         "choose with `condition~>select(a, b)` and combine with `&` and `|`; %s",
                         DECLASSIFY_HELP);
    return diag_help(error, "%s", DECLASSIFY_HELP);
}

Expr *refuse_secret(Checker *checker, Span span, const char *deed) {
    diag_help(report(checker, E_SEC_9001, span, "a secret cannot %s", deed), "%s", DECLASSIFY_HELP);
    return error_expr(checker, span);
}

static bool holds_slices(const Type *type) {
    for (uint32_t i = 0; type->kind == TYPE_TUPLE && i < type->count; i++)
        if (holds_slices(type->parts[i])) return true;
    return type->kind == TYPE_SLICE || (type->kind == TYPE_ARRAY && holds_slices(type->element));
}

// The result is read-only, and ends at any write to the elements.
static Expr *view_as(Checker *checker, const Decl *procedure, Expr *items, const Type *element) {
    Expr *slice = items->type->kind == TYPE_SLICE ? as_value(checker, items, ANYTHING)
                                                  : whole_slice(checker, items);
    const Type *types[] = {slice->type->element, element};
    return call_generic(checker, procedure, types, items->span, &slice);
}

Expr *conceal_items(Checker *checker, Expr *items, const Type *slice) {
    const Type *from =
        items->type->kind == TYPE_SLICE ? items->type->element : element_type(checker, items->type);
    const Type *to = resolved(checker, slice->element);
    if (!from || type_declassified(checker->program, to) == to || holds_slices(to) ||
        could_unify(checker, from, to) || !fits(checker, from, to) ||
        type_secret(checker->program, resolved(checker, from)) != resolved(checker, to))
        return NULL;
    return view_as(checker, checker->program->core.conceal_slice, items, to);
}

static bool check_reason(Checker *checker, const Node *reason) {
    bool is_text = reason->kind == NODE_LITERAL &&
                   (reason->token == TOKEN_STRING || reason->token == TOKEN_RAW_STRING);
    Text text = is_text ? tree_of(checker)->literals.items[reason->literal.index].text : (Text){0};
    for (size_t i = 0; i < text.length; i++)
        if ((uint8_t)text.bytes[i] > ' ') return true;
    if (!is_text) check_expr(checker, reason, ANYTHING);
    diag_help(
        report(checker, E_SEC_9003, reason->span, "the reason must be a literal that is not empty"),
        "say why this may be known; `cursive audit` shows it to reviewers");
    return false;
}

static Expr *declassify_secret(Checker *checker, const Node *node, Expr *value) {
    const Core *core = &checker->program->core;
    const Type *type = value->type;
    bool is_items = type->kind == TYPE_SLICE || type->decl == core->vec;
    if (is_items) type = type->element ? type->element : type->arguments[0];
    const Type *plain = type_declassified(checker->program, type);
    if (plain == type || holds_slices(type) || node->call.types || !copies(checker, type)) {
        diag_help(report(checker, E_SEC_9003, value->span, "`%s` cannot be declassified%s",
                         show(checker, value->type), node->call.types ? " to a level" : ""),
                  "it takes a labelled value, a secret, or an array, a slice or a tuple of "
                  "secrets; of a record, "
                  "declassify each field");
        return error_expr(checker, node->span);
    }
    Expr *result =
        is_items ? view_as(checker, core->declassify_slice, value, plain)
                 : wrap_expr(checker, EXPR_CONVERT, as_value(checker, value, ANYTHING), plain);
    result->span = node->span;
    return result;
}

Expr *check_declassify(Checker *checker, const Node *node) {
    const Tree *tree = tree_of(checker);
    if (tree_count(tree, node->call.arguments) == 1) {
        diag_help(report(checker, E_SEC_9003, node->span, "`declassify` needs a reason"),
                  "write `declassify(value, \"why this may be known\")`");
        return abandon_call(checker, node);
    }
    if (!check_argument_count(checker, node, "declassify", 2, 2))
        return error_expr(checker, node->span);
    Expr *value =
        known(checker, check_expr(checker, tree_item(tree, node->call.arguments, 0), ANYTHING));
    if (!check_reason(checker, tree_item(tree, node->call.arguments, 1)) || is_broken(value->type))
        return error_expr(checker, node->span);
    if (is_labeled(checker, value->type)) return declassify_labeled(checker, node, value);
    return declassify_secret(checker, node, value);
}

// Either choice may be public, so no one parameter type could be inferred from the first.
Expr *check_select(Checker *checker, const Node *node, Expr *condition) {
    if (!check_argument_count(checker, node, "select", 2, 2))
        return error_expr(checker, node->span);
    Expr *arguments[3] = {as_value(checker, condition, ANYTHING)};
    for (uint32_t i = 1; i < COUNT_OF(arguments); i++) {
        const Node *choice = tree_item(tree_of(checker), node->call.arguments, i - 1);
        arguments[i] = known(checker, check_expr(checker, choice, ANYTHING));
    }
    const Type *type = arguments[1]->type;
    if (is_broken(type) || is_broken(arguments[2]->type)) return error_expr(checker, node->span);
    if (is_integer(checker, type) || (!type->decl && type->kind != TYPE_FLOAT))
        type = type_secret(checker->program, type);
    for (size_t i = 1; i < COUNT_OF(arguments); i++)
        arguments[i] =
            lend(checker, arguments[i], expect_type(resolved(checker, type), E_SEM_2533));
    return call_generic(checker, checker->program->core.choose, &type, node->span, arguments);
}
