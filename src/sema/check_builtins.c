// What no declaration in `std` could express, because it works on any type: the built-in
// procedures and methods, `transmute`, `widen` and `?`.
#include "sema/checker.h"
#include "sema/foreign.h"

bool is_builtin_procedure(const Checker *checker, const Node *callee) {
    return callee->kind == NODE_NAME && callee->symbol >= WORD_ASSERT &&
           callee->symbol <=
               (checker->site.file->package->is_standard ? WORD_FORGET : WORD_REPLACE) &&
           checker->language != CURSIVE_0 && !table_get(&checker->locals, callee->symbol) &&
           !table_get(&checker->site.file->module->parts_by_name, callee->symbol);
}

static const Node *argument_at(const Checker *checker, const Node *call, uint32_t index) {
    return tree_item(tree_of(checker), call->call.arguments, index);
}

static Expr *panic_expr(Checker *checker, const Node *call, Expr *message) {
    const Core *core = &checker->program->core;
    if (message->type == core->format->type)
        return call_core(checker, core->panic_with, call->span, message);
    Expr *expr = wrap_expr(checker, EXPR_PANIC, message, checker->types->never);
    expr->span = call->span;
    return expr;
}

static Expr *check_message(Checker *checker, const Node *node) {
    const Core *core = &checker->program->core;
    Expect text = expect_type(core->string_view, E_SEM_2533);
    Expr *message = check_expr(checker, node, text);
    return message->type == core->format->type ? message : settle(checker, message, text);
}

static bool can_show(Checker *checker, const Type *type) {
    type = with_defaults(checker, type);
    return !(type->flags & (HAS_VARIABLE | HAS_ERROR)) &&
           predicate_holds(checker->program, checker->generics,
                           predicate_of(checker->program, type, checker->program->core.display),
                           NULL);
}

// Evaluates one side of a comparison beforehand, so that it can be shown too.
static Expr *set_aside(Checker *checker, Expr **side) {
    Expr *value = *side;
    Binding *binding = new_binding(checker, 0, value->span, value->type);
    binding->depth = checker->depth;
    binding->is_alias = binding->is_borrowed =
        expr_is_place(value) && !copies(checker, value->type);
    binding->takes = !expr_is_place(value);
    *side = use_binding(checker, binding, value->span);
    return let_expr(checker, binding, value);
}

static Expr *check_assert(Checker *checker, const Node *node) {
    Expr *expr = new_expr(checker, EXPR_IF, node->span, checker->types->unit);
    const Node *condition = argument_at(checker, node, 0);
    expr->branch.condition =
        check_value(checker, condition, expect_type(checker->types->boolean, E_SEM_2533));
    expr->branch.then = unit_expr(checker, node->span);
    const char *reason =
        arena_format(checker->arena, "assertion failed: %s", quote(checker, condition->span));
    if (tree_count(tree_of(checker), node->call.arguments) == 2) {
        expr->branch.otherwise =
            panic_expr(checker, node, check_message(checker, argument_at(checker, node, 1)));
        return expr;
    }
    Expr ***sides = checker->compared;
    bool shows_sides =
        checker->program->is_testing && !checker->site.file->package->is_standard &&
        condition->kind == NODE_BINARY && !is_broken(expr->branch.condition->type) &&
        (token_is_equality(condition->token) || token_is_ordering(condition->token)) &&
        can_show(checker, (*sides[0])->type) && can_show(checker, (*sides[1])->type) &&
        (*sides[1])->kind != EXPR_CONVERT_IN_PLACE;
    if (!shows_sides) {
        expr->branch.otherwise = panic_expr(checker, node, text_expr(checker, node->span, reason));
        return expr;
    }
    Expr *left = set_aside(checker, sides[0]), *right = set_aside(checker, sides[1]);
    expr->branch.otherwise =
        panic_expr(checker, node, format_sides(checker, reason, *sides[0], *sides[1]));
    return block_of(checker, left, block_of(checker, right, expr));
}

static Expr *check_measure(Checker *checker, const Node *node, Measure what) {
    const Node *written = tree_item(tree_of(checker), node->call.types, 0);
    const Type *type = written_type(checker, written).type;
    if (is_broken(type)) return error_expr(checker, node->span);
    if (type_is_incomplete(type)) {
        report(checker, E_MEM_3031, node->span, "only C knows the size of `%s`",
               show(checker, type));
        return error_expr(checker, node->span);
    }
    const Type *result =
        what >= MEASURE_NEEDS_DROP ? checker->types->boolean : checker->types->usize;
    if (type->flags & (IS_ABSTRACT | HAS_VARIABLE)) {
        Expr *expr = new_expr(checker, EXPR_MEASURE, node->span, result);
        expr->measure.type = type;
        expr->measure.what = what;
        return expr;
    }
    type_lay_out(checker->program, type);
    if (type->flags & IS_TOO_LARGE) new_expr(checker, EXPR_ERROR, written->span, type);
    return integer_expr(checker, node->span, result, type_measure(type, what));
}

static Expr *check_forget(Checker *checker, const Node *node) {
    Expr *expr = wrap_expr(checker, EXPR_DISCARD,
                           check_consumed(checker, argument_at(checker, node, 0), ANYTHING),
                           checker->types->unit);
    expr->token = TOKEN_MOVE;
    return expr;
}

// `initialise` is `replace` on a place that holds nothing.
static Expr *check_replace(Checker *checker, const Node *node, bool is_empty) {
    if (is_empty) require_unsafe(checker, E_MEM_3030, node->span, "`initialise`");
    Expr *place = check_expr(checker, argument_at(checker, node, 0), ANYTHING);
    if (expr_is_place(place))
        require_assignable(checker, place);
    else if (!is_broken(place->type))
        report(checker, E_SEM_3131, place->span, "`replace` needs a place to store into");
    Expr *expr =
        new_expr(checker, EXPR_REPLACE, node->span, is_empty ? checker->types->unit : place->type);
    expr->binary.left = place;
    expr->binary.right = check_consumed(checker, argument_at(checker, node, 1),
                                        expect_type(place->type, E_SEM_2533));
    return expr;
}

static bool has_unknown_size(const Type *type) {
    if (type_is_abstract(type) || type->kind == TYPE_VARIABLE || type_is_incomplete(type))
        return true;
    if (type->kind == TYPE_ARRAY) return type->argument_count || has_unknown_size(type->element);
    for (uint32_t i = 0; type->kind != TYPE_FUNCTION &&
                         (type->flags & (IS_ABSTRACT | HAS_VARIABLE)) && i < type->count;
         i++)
        if (has_unknown_size(type->parts[i])) return true;
    return false;
}

static Expr *check_zeroed(Checker *checker, const Node *node) {
    require_unsafe(checker, E_MEM_3030, node->span, "`zeroed`");
    const Type *type = written_type(checker, tree_item(tree_of(checker), node->call.types, 0)).type;
    if (has_unknown_size(type))
        report(checker, E_MEM_3031, node->span, "the size of `%s` is not known here",
               show(checker, type));
    return is_broken(type) || has_unknown_size(type) ? error_expr(checker, node->span)
                                                     : zeroed_expr(checker, node->span, type);
}

Expr *check_builtin_call(Checker *checker, const Node *node) {
    Symbol word = node_at(checker, node->call.callee)->symbol;
    if (word == WORD_DECLASSIFY) return check_declassify(checker, node);
    const char *name = text_for(checker, word);
    bool measures = word == WORD_SIZE_OF || word == WORD_ALIGN_OF || word == WORD_NEEDS_DROP ||
                    word == WORD_HOLDS_CELL || word == WORD_HOLDS_SECRET || word == WORD_ZEROED;
    if (tree_count(tree_of(checker), node->call.types) != measures) {
        report(checker, E_TYP_9013, node->span,
               measures ? "`%s` takes one type, between `::<` and `>`" : "`%s` takes no type",
               name);
        return error_expr(checker, node->span);
    }
    uint32_t least =
        word == WORD_REPLACE || word == WORD_INITIALISE ? 2 : !measures && word != WORD_UNWIND;
    if (!check_argument_count(checker, node, name, least, least + (word == WORD_ASSERT)))
        return error_expr(checker, node->span);
    if (word == WORD_UNWIND)
        return new_expr(checker, EXPR_PANIC, node->span, checker->types->never);
    if (word == WORD_ZEROED) return check_zeroed(checker, node);
    if (word == WORD_NEEDS_DROP) return check_measure(checker, node, MEASURE_NEEDS_DROP);
    if (word == WORD_HOLDS_CELL) return check_measure(checker, node, MEASURE_HOLDS_CELL);
    if (word == WORD_HOLDS_SECRET) return check_measure(checker, node, MEASURE_HOLDS_SECRET);
    if (measures)
        return check_measure(checker, node, word == WORD_SIZE_OF ? MEASURE_SIZE : MEASURE_ALIGN);
    if (word == WORD_FORGET) return check_forget(checker, node);
    if (word == WORD_ASSERT) return check_assert(checker, node);
    if (least == 2) return check_replace(checker, node, word == WORD_INITIALISE);
    return panic_expr(checker, node, check_message(checker, argument_at(checker, node, 0)));
}

static bool is_error(Checker *checker, const Type *type) {
    const Decl *error = checker->program->core.error;
    return type_is_abstract(type) ? may_implement(checker, type, error)
                                  : type_implements(checker->program, type, error);
}

bool holds_errors(Checker *checker, const Type *type) {
    for (uint32_t i = 0; type->kind == TYPE_UNION && i < type->count; i++)
        if (is_error(checker, type->parts[i])) return true;
    return false;
}

// Splits a union into the members that leave and those that stay, which make the result.
static Expr *split_union(Checker *checker, const Node *node, Expr *value, bool by_errors) {
    const Type *type = value->type;
    const Type **kept = NEW_ARRAY(checker->arena, const Type *, type->count);
    uint32_t count = 0;
    for (uint32_t i = 0; i < type->count; i++) {
        const Type *member = type->parts[i];
        bool leaves = by_errors ? is_error(checker, member)
                                : type_converts(checker->program, member, checker->result.type);
        if (!leaves) kept[count++] = member;
    }
    Expr *expr = new_expr(checker, EXPR_TRY, node->span, type_union(checker->program, kept, count));
    expr->attempt.value = value;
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
        if (!is_error(checker, type->parts[i]) || fits(checker, type->parts[i], result)) continue;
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

// The statements of an example have no caller to give an error to, so their `?` is `unwrap`.
static bool is_in_example(const Checker *checker) {
    const Decl *module = checker->site.file->module;
    return module->module.example && module->module.example->is_statements && !checker->closure &&
           checker->decl == table_get(&module->parts_by_name, WORD_MAIN);
}

Expr *check_try(Checker *checker, const Node *node) {
    Expr *value = known(checker, check_expr(checker, node_at(checker, node->operand), ANYTHING));
    const Type *result = checker->result.type;
    if (is_broken(value->type) || (result && is_broken(result)) ||
        refuse_leaving_reveal(checker, node->span, "`?`", NULL) ||
        refuse_leaving_closure(checker, node->span, "`?`") ||
        refuse_in_defer(checker, node->span, "`?`", 0))
        return error_expr(checker, node->span);
    if (result && value->type->decl == checker->program->core.option)
        return check_try_option(checker, node, consume_union(checker, value));
    if (result && is_unknown(checker, result)) {
        diag_help(
            report(checker, E_TYP_9014, node->span, "`?` needs to know the type of the result"),
            "write it: `|x| -> T | Error { ... }`");
        unify(checker, result, checker->types->error);
        return error_expr(checker, node->span);
    }
    if (!result || value->type->kind != TYPE_UNION) {
        report(checker, E_TYP_9007, node->span,
               result ? "`?` applies to a union or an `Option`, not to `%s`"
                      : "`?` has no procedure to return a part of `%s` from",
               show(checker, value->type));
        return error_expr(checker, node->span);
    }
    value = consume_union(checker, value);
    if (is_broken(value->type)) return value;
    bool by_errors = checker->language != CURSIVE_0 && holds_errors(checker, value->type);
    Expr *expr = split_union(checker, node, value, by_errors);
    expr->attempt.panics = by_errors && is_in_example(checker);
    if (expr->attempt.panics) return expr;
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

bool has_builtin_method(Checker *checker, const Type *type, Symbol word) {
    bool is_cursive_1 = checker->language != CURSIVE_0;
    return (word == WORD_SELECT && type->kind == TYPE_SECRET && type->element->kind == TYPE_BOOL) ||
           (word == WORD_LENGTH && is_cursive_1 &&
            (type->kind == TYPE_ARRAY || type->kind == TYPE_SLICE)) ||
           (word == WORD_UNWRAP && is_cursive_1 && type->kind == TYPE_UNION) ||
           (word == WORD_CLONE && copies(checker, type)) ||
           (word == WORD_ALLOC && type == checker->program->core.active_region);
}

Expr *check_builtin_method(Checker *checker, const Node *node, Expr *receiver) {
    Symbol word = node_at(checker, node->call.method)->symbol;
    const Type *type = shallow(checker, receiver->type);
    if (!has_builtin_method(checker, type, word)) return NULL;
    if (word == WORD_SELECT) return check_select(checker, node, receiver);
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
    if (has_unknown_size(from) || has_unknown_size(to))
        report(checker, E_MEM_3031, span, "the size of `%s` is not known here",
               show(checker, has_unknown_size(from) ? from : to));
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
    const Type *from = written_type(checker, tree_item(tree, node->call.types, 0)).type;
    const Type *to = written_type(checker, tree_item(tree, node->call.types, 1)).type;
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
                           type_of_part(checker->program, type, type->decl->parent));
    expr->span = node->span;
    expr->permission = value->permission;
    return expr;
}
