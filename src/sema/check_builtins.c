// What no declaration in `std` could express, because it works on any type: the built-in
// procedures and methods, `transmute`, `widen` and `?`.
#include "sema/checker.h"

bool is_builtin_procedure(const Checker *checker, const Node *callee) {
    return callee->kind == NODE_NAME && callee->symbol >= WORD_ASSERT &&
           callee->symbol <= WORD_REPLACE && checker->language != CURSIVE_0 &&
           !table_get(&checker->locals, callee->symbol) &&
           !table_get(&checker->site.file->module->parts_by_name, callee->symbol);
}

static const Node *argument_at(const Checker *checker, const Node *call, uint32_t index) {
    return tree_item(tree_of(checker), call->call.arguments, index);
}

static Expr *panic_expr(Checker *checker, const Node *call, Expr *message) {
    Expr *expr = wrap_expr(checker, EXPR_PANIC, message, checker->types->never);
    expr->span = call->span;
    return expr;
}

static Expr *check_message(Checker *checker, const Node *node) {
    return check_value(checker, node, expect_type(checker->program->core.string_view, E_SEM_2533));
}

static Expr *check_assert(Checker *checker, const Node *node) {
    Expr *expr = new_expr(checker, EXPR_IF, node->span, checker->types->unit);
    const Node *condition = argument_at(checker, node, 0);
    expr->branch.condition =
        check_value(checker, condition, expect_type(checker->types->boolean, E_SEM_2533));
    expr->branch.then = unit_expr(checker, node->span);
    const char *reason =
        arena_format(checker->arena, "assertion failed: %s", quote(checker, condition->span));
    Expr *message = tree_count(tree_of(checker), node->call.arguments) == 2
                        ? check_message(checker, argument_at(checker, node, 1))
                        : text_expr(checker, node->span, reason);
    expr->branch.otherwise = panic_expr(checker, node, message);
    return expr;
}

static Expr *check_measure(Checker *checker, const Node *node, bool wants_size) {
    const Node *written = tree_item(tree_of(checker), node->call.types, 0);
    const Type *type = resolve_type(&checker->site, written).type;
    if (is_broken(type)) return error_expr(checker, node->span);
    type_lay_out(checker->program, type);
    if (type->flags & HAS_PARAMETER)
        report(checker, E_TYP_9013, written->span, "the layout of `Self` is not known in a class");
    if (type->flags & IS_TOO_LARGE) new_expr(checker, EXPR_ERROR, written->span, type);
    return integer_expr(checker, node->span, checker->types->usize,
                        wants_size ? type->layout.size : type->layout.align);
}

static Expr *check_replace(Checker *checker, const Node *node) {
    Expr *place = check_expr(checker, argument_at(checker, node, 0), ANYTHING);
    if (expr_is_place(place))
        require_assignable(checker, place);
    else if (!is_broken(place->type))
        report(checker, E_SEM_3131, place->span, "`replace` needs a place to store into");
    Expr *expr = new_expr(checker, EXPR_REPLACE, node->span, place->type);
    expr->binary.left = place;
    expr->binary.right = check_consumed(checker, argument_at(checker, node, 1),
                                        expect_type(place->type, E_SEM_2533));
    return expr;
}

Expr *check_builtin_call(Checker *checker, const Node *node) {
    Symbol word = node_at(checker, node->call.callee)->symbol;
    const char *name = text_for(checker, word);
    bool measures = word == WORD_SIZE_OF || word == WORD_ALIGN_OF;
    if (tree_count(tree_of(checker), node->call.types) != measures) {
        report(checker, E_TYP_9013, node->span,
               measures ? "`%s` takes one type, between `::<` and `>`" : "`%s` takes no type",
               name);
        return error_expr(checker, node->span);
    }
    uint32_t least = word == WORD_REPLACE ? 2 : !measures;
    if (!check_argument_count(checker, node, name, least, least + (word == WORD_ASSERT)))
        return error_expr(checker, node->span);
    if (measures) return check_measure(checker, node, word == WORD_SIZE_OF);
    if (word == WORD_ASSERT) return check_assert(checker, node);
    if (word == WORD_REPLACE) return check_replace(checker, node);
    return panic_expr(checker, node, check_message(checker, argument_at(checker, node, 0)));
}

static bool is_error(const Checker *checker, const Type *type) {
    return type_implements(type, checker->program->core.error);
}

bool holds_errors(const Checker *checker, const Type *type) {
    for (uint32_t i = 0; type->kind == TYPE_UNION && i < type->count; i++)
        if (is_error(checker, type->parts[i])) return true;
    return false;
}

// Splits a union into the members that leave and those that stay, which make the result.
static Expr *split_union(Checker *checker, const Node *node, Expr *value, bool by_errors) {
    const Type *type = value->type;
    bool *leaves = NEW_ARRAY(checker->arena, bool, type->count);
    const Type **kept = NEW_ARRAY(checker->arena, const Type *, type->count);
    uint32_t count = 0;
    for (uint32_t i = 0; i < type->count; i++) {
        const Type *member = type->parts[i];
        leaves[i] = by_errors ? is_error(checker, member)
                              : type_converts(checker->program, member, checker->result.type);
        if (!leaves[i]) kept[count++] = member;
    }
    Expr *expr = new_expr(checker, EXPR_TRY, node->span, type_union(checker->program, kept, count));
    expr->attempt.value = value;
    expr->attempt.leaves = leaves;
    return expr;
}

// Like a consuming receiver, the operand of `?` or `unwrap` needs no `move` in Cursive 1.
static Expr *consume_union(Checker *checker, Expr *value) {
    if (checker->language == CURSIVE_0 || !expr_is_place(value) || is_copyable(checker, value))
        return as_value(checker, value, ANYTHING);
    return move_from(checker, value, value->span);
}

static bool errors_are_returnable(Checker *checker, const Expr *attempt) {
    const Type *type = attempt->attempt.value->type, *result = checker->result.type;
    for (uint32_t i = 0; i < type->count; i++) {
        if (!attempt->attempt.leaves[i] || type_converts(checker->program, type->parts[i], result))
            continue;
        const char *member = show(checker, type->parts[i]);
        Diagnostic *error = report(checker, E_TYP_9007, attempt->span,
                                   "`?` would return `%s`, but the procedure gives `%s`", member,
                                   show(checker, result));
        diag_also(error, checker->result.reason, "the result type is here");
        diag_help(error, "make the result `%s | %s`, or handle the error with `match`",
                  show(checker, result), member);
        return false;
    }
    return true;
}

// Cursive 0 §5.2.12, SuccessMember: the result type takes all members but one.
static bool has_one_success(Checker *checker, const Expr *attempt) {
    const Type *left = attempt->type;
    if (left->kind != TYPE_UNION && left->kind != TYPE_NEVER) return true;
    Diagnostic *error =
        report(checker, E_TYP_9007, attempt->span,
               "`?` needs the result type, `%s`, to hold all members of `%s` but one",
               show(checker, checker->result.type), show(checker, attempt->attempt.value->type));
    if (left->kind == TYPE_NEVER)
        diag_note(error, "it holds them all");
    else
        diag_note(error, "it holds none of `%s`", show(checker, left));
    if (checker->language != CURSIVE_0)
        diag_help(error, "mark the error types with `<: Error`");
    else if (holds_errors(checker, attempt->attempt.value->type))
        diag_needs_cursive_1(error, "returning just the errors");
    return false;
}

Expr *check_try(Checker *checker, const Node *node) {
    Expr *value = check_expr(checker, node_at(checker, node->operand), ANYTHING);
    const Type *result = checker->result.type;
    if (is_broken(value->type) || (result && is_broken(result)) ||
        refuse_in_defer(checker, node->span, "`?`", 0))
        return error_expr(checker, node->span);
    if (!result || value->type->kind != TYPE_UNION) {
        report(checker, E_TYP_9007, node->span,
               result ? "`?` applies to a union, not to `%s`"
                      : "`?` has no procedure to return a part of `%s` from",
               show(checker, value->type));
        return error_expr(checker, node->span);
    }
    value = consume_union(checker, value);
    if (is_broken(value->type)) return value;
    bool by_errors = checker->language != CURSIVE_0 && holds_errors(checker, value->type);
    Expr *expr = split_union(checker, node, value, by_errors);
    bool sound = by_errors ? errors_are_returnable(checker, expr) : has_one_success(checker, expr);
    return sound ? expr : error_expr(checker, node->span);
}

static Expr *check_unwrap(Checker *checker, const Node *node, Expr *receiver) {
    if (!holds_errors(checker, receiver->type)) {
        diag_help(report(checker, E_TYP_9007, node->span, "`%s` has no error to unwrap it from",
                         show(checker, receiver->type)),
                  "mark the error types with `<: Error`");
        return error_expr(checker, node->span);
    }
    Expr *expr = split_union(checker, node, consume_union(checker, receiver), true);
    expr->attempt.panics = true;
    return expr;
}

Expr *check_builtin_method(Checker *checker, const Node *node, Expr *receiver) {
    Symbol word = node_at(checker, node->call.method)->symbol;
    const Type *type = shallow(checker, receiver->type);
    bool is_cursive_1 = checker->language != CURSIVE_0;
    bool applies = (word == WORD_LENGTH && is_cursive_1 &&
                    (type->kind == TYPE_ARRAY || type->kind == TYPE_SLICE)) ||
                   (word == WORD_UNWRAP && is_cursive_1 && type->kind == TYPE_UNION) ||
                   (word == WORD_CLONE && type_is_bitcopy(type, checker->language)) ||
                   (word == WORD_ALLOC && type == checker->program->core.active_region);
    if (!applies) return NULL;
    uint32_t count = word == WORD_ALLOC;
    if (!check_argument_count(checker, node, text_for(checker, word), count, count))
        return error_expr(checker, node->span);
    if (word == WORD_UNWRAP) return check_unwrap(checker, node, receiver);
    if (word == WORD_ALLOC)
        return check_allocation(checker, node->span, receiver, argument_at(checker, node, 0),
                                ANYTHING);
    Expr *expr = word == WORD_LENGTH
                     ? wrap_expr(checker, EXPR_LENGTH, receiver, checker->types->usize)
                     : wrap_expr(checker, EXPR_CONVERT, receiver, type);
    expr->span = node->span;
    return expr;
}

static void check_same_layout(Checker *checker, Span span, const Type *from, const Type *to) {
    const Layout *a = &from->layout, *b = &to->layout;
    if ((from->flags | to->flags) & HAS_PARAMETER)
        report(checker, E_MEM_3031, span, "the size of `Self` is not known in a class");
    else if (a->size != b->size)
        report(checker, E_MEM_3031, span, "`%s` takes %ju bytes, but `%s` takes %ju",
               show(checker, from), (uintmax_t)a->size, show(checker, to), (uintmax_t)b->size);
    else if (a->align != b->align)
        report(checker, E_UNS_0104, span, "`%s` is aligned to %u bytes, but `%s` to %u",
               show(checker, from), a->align, show(checker, to), b->align);
}

Expr *check_transmute(Checker *checker, const Node *node) {
    const Tree *tree = tree_of(checker);
    if (tree_count(tree, node->call.types) != 2) {
        report(checker, E_TYP_9013, node->span, "`transmute` takes two types: `::<From, To>`");
        return error_expr(checker, node->span);
    }
    const Type *from = resolve_type(&checker->site, tree_item(tree, node->call.types, 0)).type;
    const Type *to = resolve_type(&checker->site, tree_item(tree, node->call.types, 1)).type;
    if (!check_argument_count(checker, node, "transmute", 1, 1) || is_broken(from) || is_broken(to))
        return error_expr(checker, node->span);
    if (checker->unsafe_depth)
        check_same_layout(checker, node->span, from, to);
    else
        require_unsafe(checker, E_MEM_3030, node->span, "`transmute`");
    Expr *value =
        check_value(checker, argument_at(checker, node, 0), expect_type(from, E_TYP_9001));
    Expr *expr = wrap_expr(checker, EXPR_TRANSMUTE, value, to);
    expr->span = node->span;
    return expr;
}

Expr *check_widen(Checker *checker, const Node *node) {
    enum { LARGE_PAYLOAD = 256 }; // Cursive 0 §5.7.
    Expr *value = check_expr(checker, node_at(checker, node->operand), ANYTHING);
    const Type *type = value->type;
    if (type->kind != TYPE_RECORD || type->decl->kind != DECL_STATE) {
        if (type->kind == TYPE_MODAL)
            report(checker, E_TYP_2072, node->span, "`%s` is already general", show(checker, type));
        else if (!is_broken(type))
            report(checker, E_TYP_2071, node->span,
                   "`widen` applies to a modal's state, not to `%s`", show(checker, type));
        return error_expr(checker, node->span);
    }
    if (type->layout.size > LARGE_PAYLOAD)
        report(checker, W_SYS_4010, node->span, "this `widen` copies %ju bytes",
               (uintmax_t)type->layout.size);
    Expr *expr = wrap_expr(checker, EXPR_CONVERT, as_value(checker, value, ANYTHING),
                           type->decl->parent->type);
    expr->span = node->span;
    expr->permission = value->permission;
    return expr;
}
