// Blocks, bindings, assignments and `defer` (Cursive 0 §5.2.11).
#include "sema/checker.h"

Expr *block_of(Checker *checker, Expr *statement, Expr *tail) {
    Expr *block =
        new_expr(checker, EXPR_BLOCK, statement->span, tail ? tail->type : checker->types->unit);
    if (tail) block->span = span_join(statement->span, tail->span);
    block->block.statements = NEW(checker->arena, Expr *);
    block->block.statements[0] = statement;
    block->block.count = 1;
    block->block.tail = tail;
    return block;
}

// Decides whether a binding reads its initialiser in place, or owns a value made from it.
static Expr *check_bound_value(Checker *checker, const Node *node, Expect expect,
                               Subject *subject) {
    Expr *value = check_expr(checker, node_at(checker, node->let.value), expect);
    if (!expr_is_place(value) || is_broken(value->type)) return settle(checker, value, expect);
    if (expect.type && !unify(checker, value->type, expect.type))
        return settle(checker, value, expect);
    bool is_named = !is_in_temporary(checker, value), is_cursive_0 = checker->language == CURSIVE_0;
    bool is_copied = is_copyable(checker, value);
    if (is_copied && has_unknowns(checker, value->type))
        demand_copy(checker, value->type, value->span);
    if (subject->permission == UNIQUE && (is_cursive_0 || (!is_copied && is_named))) {
        Diagnostic *error = report(checker, E_MEM_3007, value->span,
                                   "a `unique` binding must own its value: write `move %s`",
                                   quote(checker, value->span));
        diag_edit(error, (Span){value->span.start, value->span.start}, "move ");
        return error_expr(checker, value->span);
    }
    subject->freezes =
        is_cursive_0 && subject->permission == CONST && permission_of(checker, value) == UNIQUE;
    bool can_alias = !(node->flags & FLAG_VAR) && node->kind == NODE_LET && is_named;
    if (is_copied || (can_alias && (!is_cursive_0 || subject->freezes))) {
        subject->place = value;
        return value;
    }
    value = as_value(checker, value, expect);
    if (can_alias && is_broken(value->type))
        diag_or_cursive_1(VEC_LAST(checker->site.diagnostics->list), "a read-only alias");
    return value;
}

static Expect annotation_of(Checker *checker, const Node *node, Permission *permission) {
    Expect expect = {.code = E_MOD_2402};
    if (node->let.type) expect.reason = node_at(checker, node->let.type)->span;
    if (node->kind == NODE_STATIC) {
        expect.type = as_seen(checker, checker->decl->type, node->span);
        *permission = checker->decl->permission;
    } else if (node->let.type) {
        WrittenType written = written_type(checker, node_at(checker, node->let.type));
        expect.type = written.type;
        *permission = written.permission;
        // A closure type says how the value can be called, and leaves it its own type.
        if (expect.type->decl == checker->program->core.erased) {
            expect.type = new_unknown(checker, expect.reason);
            demand(checker, (Predicate){PREDICATE_CALL, expect.type, written.type->arguments[0]},
                   expect.reason, NULL);
        }
    }
    return expect;
}

static Expr *check_let_else(Checker *checker, const Node *node) {
    Expr *otherwise = check_statement(checker, node);
    if (otherwise->type->kind != TYPE_NEVER && !is_broken(otherwise->type))
        diag_help(report(checker, E_SEM_9005, node->span,
                         "this `else` can reach its end, with nothing bound"),
                  "end it with `return`, `break`, `continue` or `panic(...)`");
    return otherwise;
}

Expr *check_let(Checker *checker, const Node *node) {
    Subject subject = {.flags = node->flags & (FLAG_VAR | FLAG_SHADOW | FLAG_PINNED),
                       .can_fail = node->let.otherwise != 0};
    Expect expect = annotation_of(checker, node, &subject.permission);
    Expr *value = check_bound_value(checker, node, expect, &subject);
    const Type *type = expect.type ? expect.type : value->type;
    if (checker->language == CURSIVE_0) type = concrete(checker, type);
    if (!expect.type && !subject.place && !copies(checker, type))
        subject.permission = permission_of(checker, value);
    warn_if_dangling(checker, value);
    bool diverges = value->type->kind == TYPE_NEVER;
    Expr *let =
        new_expr(checker, EXPR_LET, node->span, diverges ? value->type : checker->types->unit);
    let->let.value = value;
    if (node->let.otherwise)
        let->let.otherwise = check_let_else(checker, node_at(checker, node->let.otherwise));
    let->let.pattern = check_pattern(checker, node_at(checker, node->let.pattern), type, subject);
    return let;
}

static Expr *check_assigned_place(Checker *checker, const Node *node) {
    Expr *place = check_expr(checker, node, ANYTHING);
    if (is_broken(place->type)) return place;
    if (!expr_is_place(place) && place->kind != EXPR_SUBSLICE) {
        report(checker, E_SEM_3131, node->span,
               "only a variable, a field, an element or `*pointer` can be assigned");
        return error_expr(checker, node->span);
    }
    if (place->type->flags & HOLDS_REGION) {
        report(checker, E_MEM_3020, node->span, "a `Region` stays in the scope that made it");
        return error_expr(checker, node->span);
    }
    require_assignable(checker, place);
    if (place->kind == EXPR_SUBSLICE && !copies(checker, place->type->element))
        report(checker, E_UNS_0107, node->span,
               "`%s` is not `Bitcopy`, so a range of them cannot be copied",
               show(checker, place->type->element));
    return place;
}

static Expr *check_assignment(Checker *checker, const Node *node) {
    Expr *expr = new_expr(checker, EXPR_ASSIGN, node->span, checker->types->unit);
    expr->token = node->token;
    Expr *place = expr->binary.left =
        check_assigned_place(checker, node_at(checker, node->binary.left));
    uint32_t place_provenance = checker->provenance;
    const Node *value = node_at(checker, node->binary.right);
    const Type *type = (node->token == TOKEN_EQUAL ? place : known(checker, place))->type;
    if (node->token != TOKEN_EQUAL && is_secret(checker, type)) {
        expr->binary.right = check_secret_update(checker, node, place);
        return expr;
    }
    if (node->token != TOKEN_EQUAL && !operator_applies(checker, node->token, type)) {
        if (operator_class(checker, node->token, type))
            return check_overloaded_update(checker, node, place);
        blame_label(checker,
                    report(checker, E_SEM_3133, node->span, "`%s=` does not apply to `%s`",
                           token_spelling(node->token), show(checker, type)),
                    type);
        type = checker->types->error;
    }
    checker->provenance = 0;
    expr->binary.right = node->token == TOKEN_EQUAL
                             ? check_value(checker, value, expect_type(type, E_SEM_3133))
                             : check_right_operand(checker, node->token, type, value, E_SEM_3133);
    // Cursive 0 §5.2.17, Prov-Escape-Err.
    if (checker->language == CURSIVE_0 && checker->provenance > place_provenance &&
        !is_broken(type) && !is_broken(expr->binary.right->type))
        diag_needs_cursive_1(report(checker, E_MEM_3020, node->span,
                                    "this value comes from a region that `%s` outlives",
                                    quote(checker, place->span)),
                             "copying a value out of its region");
    return expr;
}

static Expr *check_defer(Checker *checker, const Node *node) {
    checker->defer_depth++;
    const HandlerScope *handlers = bar_effects(checker, "a `defer` block");
    Expr *body = check_branch(checker, node_at(checker, node->operand),
                              expect_type(checker->types->unit, E_SEM_3151));
    checker->handlers = handlers;
    checker->defer_depth--;
    Expr *expr = wrap_expr(checker, EXPR_DEFER, body, checker->types->unit);
    expr->span = node->span;
    return expr;
}

static Expr *dispatch_statement(Checker *checker, const Node *node) {
    if (node->kind == NODE_LET) return check_let(checker, node);
    if (node->kind == NODE_ASSIGN) return check_assignment(checker, node);
    if (node->kind == NODE_DEFER) return check_defer(checker, node);
    if (node->kind == NODE_REGION) return check_region(checker, node);
    if (node->kind == NODE_JUMP) return check_jump(checker, node);
    Expect expect = {checker->language == CURSIVE_0 ? NULL : checker->types->unit, E_TYP_9001,
                     .is_unused = true};
    return discard(checker, check_expr(checker, node, expect));
}

// Gives an expression of type `()`, or `!` if control never gets past it.
Expr *check_statement(Checker *checker, const Node *node) {
    uint32_t provenance = checker->provenance;
    checker->provenance = 0;
    observe_scope(checker, node->span.start);
    Expr *statement = dispatch_statement(checker, node);
    checker->provenance = provenance;
    return statement;
}

static bool is_result(const Node *node) {
    return node->kind == NODE_JUMP && node->token == TOKEN_RESULT;
}

// The first `result` ends its block and gives its value. What follows is checked, and left out.
static void check_after_result(Checker *checker, const Node *node, uint32_t first,
                               const Type *type) {
    const Tree *tree = tree_of(checker);
    if (first + 1 < tree_count(tree, node->block.statements))
        report(checker, W_SEM_1001, tree_item(tree, node->block.statements, first)->span,
               "nothing after this `result` can run");
    for (uint32_t i = first + 1; i < tree_count(tree, node->block.statements); i++) {
        const Node *statement = tree_item(tree, node->block.statements, i);
        if (is_result(statement))
            check_value(checker, node_at(checker, statement->jump.value),
                        expect_type(type, E_SEM_3164));
        else
            check_statement(checker, statement);
    }
    if (node->block.tail) check_statement(checker, node_at(checker, node->block.tail));
}

static void check_block_contents(Checker *checker, const Node *node, Expr *block, Expect expect) {
    TREE_EACH(item, tree_of(checker), node->block.statements) {
        if (is_result(item)) {
            if (refuse_in_defer(checker, item->span, "`result`", 0)) continue;
            block->block.tail = check_branch(checker, node_at(checker, item->jump.value), expect);
            check_after_result(checker, node, item_index, block->block.tail->type);
            return;
        }
        Expr *statement = block->block.statements[block->block.count++] =
            check_statement(checker, item);
        if (statement->type->kind == TYPE_NEVER) block->type = statement->type;
    }
    if (node->block.tail)
        block->block.tail = check_branch(checker, node_at(checker, node->block.tail), expect);
}

Expr *check_block(Checker *checker, const Node *node, Expect expect) {
    Expr *block = new_expr(checker, EXPR_BLOCK, node->span, checker->types->unit);
    block->block.statements =
        NEW_ARRAY(checker->arena, Expr *, tree_count(tree_of(checker), node->block.statements));
    bool is_unsafe = node->flags & FLAG_UNSAFE;
    if (is_unsafe) refuse_unsafe_in_reveal(checker, node->span);
    checker->unsafe_depth += is_unsafe;
    uint32_t mark = scope_enter(checker);
    if (!expect.releases_from) expect.releases_from = checker->depth;
    check_block_contents(checker, node, block, expect);
    observe_scope(checker, node->span.end - 1);
    scope_leave(checker, mark);
    checker->unsafe_depth -= is_unsafe;
    const Expr *tail = block->block.tail;
    if (tail && (block->type->kind != TYPE_NEVER || !type_is_unit(tail->type)))
        block->type = tail->type;
    if (tail) block->permission = tail->permission;
    return block;
}
