// Loops, and the jumps that leave them or the procedure (Cursive 0 §5.2.11).
#include "sema/checker.h"

bool refuse_in_defer(Checker *checker, Span span, const char *what, uint32_t target_depth) {
    if (checker->defer_depth <= target_depth) return false;
    diag_note(report(checker, E_SEM_3152, span, "%s cannot leave a `defer` block", what),
              "the block runs while its scope is already being left");
    return true;
}

static Expr *new_jump(Checker *checker, TokenKind token, Span span, const Expr *loop) {
    Expr *jump = new_expr(checker, EXPR_JUMP, span, checker->types->never);
    jump->token = token;
    jump->jump.loop = loop;
    return jump;
}

static Expr *check_return(Checker *checker, const Node *node) {
    Expr *jump = new_jump(checker, TOKEN_RETURN, node->span, NULL);
    if (refuse_leaving_reveal(checker, node->span, "`return`", NULL) ||
        refuse_leaving_closure(checker, node->span, "`return`"))
        return jump;
    if (refuse_in_defer(checker, node->span, "`return`", 0)) return unit_expr(checker, node->span);
    if (!checker->result.type) {
        report(checker, E_SEM_3165, node->span, "`return` is outside any procedure");
        return jump;
    }
    Expect expect = checker->result;
    jump->jump.value = node->jump.value
                           ? check_value(checker, node_at(checker, node->jump.value), expect)
                           : unit_expr(checker, node->span);
    if (node->jump.value || is_broken(expect.type)) return jump;
    if (checker->language == CURSIVE_0 && !type_is_unit(expect.type))
        report_mismatch(checker, jump->jump.value, expect);
    else
        jump->jump.value = coerce(checker, jump->jump.value, expect);
    return jump;
}

static LoopScope *find_loop(Checker *checker, const Node *node) {
    const Node *label = tree_node(tree_of(checker), node->jump.label);
    const char *keyword = node->token == TOKEN_BREAK ? "`break`" : "`continue`";
    Speller speller = {.word = label ? text_for(checker, label->symbol) : ""};
    for (LoopScope *loop = checker->loop; loop; loop = loop->outer) {
        bool is_named = label && loop->label && loop->label->symbol == label->symbol;
        if (is_named) observe(&checker->site, (Mention){label->span, .origin = loop->label->span});
        if (!label || is_named)
            return refuse_in_defer(checker, node->span, keyword, loop->defer_depth) ? NULL : loop;
        if (loop->label) speller_offer(&speller, text_for(checker, loop->label->symbol));
    }
    if (!label) {
        report(checker, node->token == TOKEN_BREAK ? E_SEM_3162 : E_SEM_3163, node->span,
               "%s is outside any loop", keyword);
        return NULL;
    }
    Diagnostic *error = report(checker, E_SEM_9002, label->span,
                               "no loop around this is labelled `'%s`", speller.word);
    if (speller.best) diag_suggest(error, arena_format(checker->arena, "'%s", speller.best));
    return NULL;
}

static void check_break_value(Checker *checker, LoopScope *loop, Expr *jump, const Node *node) {
    Expect expect = loop->expect;
    bool unused = expect.is_unused || (expect.type && type_is_unit(expect.type));
    if (loop->can_finish && !unused) {
        diag_help(report(checker, E_SEM_9003, node->span,
                         "this loop can also end by itself, and then it would have no value"),
                  "store the value in a `var`, or use a `loop { }` with no head");
        loop->expect.type = checker->types->error;
    } else if (loop->can_finish) {
        jump->jump.value = discard(checker, check_expr(checker, node, ANYTHING));
    } else {
        jump->jump.value = check_branch(checker, node, expect);
        VEC_PUSH(checker->arena, loop->breaks, jump);
        if (checker->provenance > loop->provenance) loop->provenance = checker->provenance;
    }
}

Expr *check_jump(Checker *checker, const Node *node) {
    if (node->token == TOKEN_RETURN) return check_return(checker, node);
    LoopScope *loop = find_loop(checker, node);
    if (!loop) return unit_expr(checker, node->span);
    Expr *jump = new_jump(checker, node->token, node->span, loop->loop);
    const char *keyword = node->token == TOKEN_BREAK ? "`break`" : "`continue`";
    refuse_leaving_reveal(checker, node->span, keyword, loop);
    if (node->jump.value)
        check_break_value(checker, loop, jump, node_at(checker, node->jump.value));
    else if (node->token == TOKEN_BREAK)
        loop->has_bare_break = true;
    return jump;
}

static const Type *check_range_head(Checker *checker, Expr *loop, const Node *range,
                                    const Type *written) {
    if (gate(checker, E_UNS_0108, range->span, "a loop over a range")) return checker->types->error;
    if (!range->binary.left || !range->binary.right) {
        report(checker, E_TYP_9008, range->span, "a loop's range needs both its ends");
        return checker->types->error;
    }
    loop->loop.kind = LOOP_RANGE;
    loop->token = range->token;
    Expr *low = check_value(checker, node_at(checker, range->binary.left),
                            expect_type(written, E_TYP_9001));
    low = known(checker, low);
    if (is_secret(checker, low->type)) low = refuse_secret(checker, low->span, "bound a loop");
    if (!is_integer(checker, low->type) && !is_broken(low->type)) {
        blame_label(checker,
                    report(checker, E_TYP_9008, low->span, "a loop counts in integers, not in `%s`",
                           show(checker, low->type)),
                    low->type);
        low = error_expr(checker, low->span);
    }
    loop->loop.head = low;
    loop->loop.end = check_value(checker, node_at(checker, range->binary.right),
                                 (Expect){low->type, E_TYP_9001, low->span, false, 0});
    return low->type;
}

static const Type *check_elements_head(Checker *checker, Expr *loop, const Node *node,
                                       Expr *items) {
    if (items->type->decl == checker->program->core.vec) items = whole_slice(checker, items);
    if (checker->language == CURSIVE_0 && node->kind != NODE_ARRAY) concrete(checker, items->type);
    bool takes = items->type->kind == TYPE_ARRAY && !expr_is_place(items) &&
                 !type_copies(checker->program, checker->generics, items->type);
    loop->loop.kind = takes ? LOOP_TAKING : LOOP_ELEMENTS;
    loop->loop.head = items;
    if (items->type->kind == TYPE_ARRAY || items->type->kind == TYPE_SLICE)
        return items->type->element;
    if (!is_broken(items->type))
        blame_label(checker,
                    diag_help(report(checker, E_TYP_9008, items->span, "`%s` cannot be looped over",
                                     show(checker, items->type)),
                              "a loop takes an array, a slice%s",
                              checker->language == CURSIVE_0
                                  ? ""
                                  : ", a range, an `Iterator`, or what has the method `iter`"),
                    items->type);
    return checker->types->error;
}

// The loop binds a hidden local to each item, and a `let` at the top of its body takes that apart.
static Expr *check_iteration(Checker *checker, const Node *node, Expr *loop, Expr *items) {
    const Node *head = node_at(checker, node->loop.head),
               *pattern = node_at(checker, node->loop.pattern);
    const Type *written =
        node->loop.type ? written_type(checker, node_at(checker, node->loop.type)).type : NULL;
    const Type *type = head->kind == NODE_RANGE ? check_range_head(checker, loop, head, written)
                                                : check_elements_head(checker, loop, head, items);
    Binding *item = loop->loop.item = new_binding(checker, 0, pattern->span, type);
    item->depth = checker->depth;
    item->is_borrowed = loop->loop.kind != LOOP_TAKING;
    item->is_alias = loop->loop.kind == LOOP_ELEMENTS;
    item->is_read_only =
        item->is_alias && access_through(checker, loop->loop.head).kind == ACCESS_READ_ONLY;
    Expr *let = new_expr(checker, EXPR_LET, pattern->span, checker->types->unit);
    Expr *value = use_binding(checker, item, pattern->span);
    if (!item->is_borrowed) value = wrap_expr(checker, EXPR_MOVE, value, type);
    if (written && !unify(checker, type, written))
        value = settle(checker, value, expect_type(written, E_TYP_9001));
    if (checker->language == CURSIVE_0) value->type = concrete(checker, value->type);
    let->let.value = value;
    uint32_t first = checker->scope.count;
    let->let.pattern = check_pattern(
        checker, pattern, value->type,
        (Subject){.place = expr_is_place(value) ? value : NULL, .is_element = item->is_alias});
    for (uint32_t i = first; i < checker->scope.count; i++)
        checker->scope.items[i]->is_borrowed |= !checker->scope.items[i]->takes;
    return let;
}

static const Type *type_of_loop(Checker *checker, const LoopScope *loop) {
    if (loop->expect.type && is_broken(loop->expect.type)) return loop->expect.type;
    if (!loop->breaks.count)
        return loop->can_finish || loop->has_bare_break ? checker->types->unit
                                                        : checker->types->never;
    Expr ***values = NEW_ARRAY(checker->arena, Expr **, loop->breaks.count);
    for (uint32_t i = 0; i < loop->breaks.count; i++)
        values[i] = &loop->breaks.items[i]->jump.value;
    const Type *type = loop->expect.type ? loop->expect.type
                                         : join(checker, values, loop->breaks.count, E_SEM_9003);
    if (!loop->has_bare_break || type_is_unit(type) || is_broken(type)) return type;
    report(checker, E_SEM_9003, loop->breaks.items[0]->span,
           "this `break` gives a value, but another gives none");
    return checker->types->error;
}

static Expr *check_loop_body(Checker *checker, const Node *node, Expr *loop) {
    const Node *body = node_at(checker, node->loop.body);
    if (node->token != TOKEN_LET) return check_statement(checker, body);
    Expr *test = check_let_test(checker, node_at(checker, node->loop.pattern),
                                node_at(checker, node->loop.head), body, node->flags,
                                expect_type(checker->types->unit, E_TYP_9001));
    test->match.arms[1].body = new_jump(checker, TOKEN_BREAK, node->span, loop);
    test->type = checker->types->unit;
    return test;
}

// NULL for a range.
static Expr *check_items(Checker *checker, const Node *head) {
    if (head->kind == NODE_RANGE) return NULL;
    Expr *items = follow_pointers(checker, check_expr(checker, head, ANYTHING));
    Expr *content = open_owner(checker, items);
    return content ? follow_pointers(checker, content) : items;
}

Expr *check_loop(Checker *checker, const Node *node, Expect expect) {
    Expr *loop = new_expr(checker, EXPR_LOOP, node->span, checker->types->error);
    uint32_t provenance = checker->provenance, mark = scope_enter(checker);
    if (!expect.releases_from) expect.releases_from = checker->depth;
    bool iterates = node->loop.pattern && node->token != TOKEN_LET;
    Expr *items = iterates ? check_items(checker, node_at(checker, node->loop.head)) : NULL;
    Expr *iterator = items ? as_iterator(checker, items) : NULL;
    Expr *let = NULL, *holder = iterator ? hold_iterator(checker, iterator) : NULL;
    if (holder)
        let = check_next_item(checker, node, loop, holder->let.pattern->binding);
    else if (iterates)
        let = check_iteration(checker, node, loop, items);
    else if (node->loop.head && !node->loop.pattern)
        loop->loop.head = check_condition(checker, node_at(checker, node->loop.head));
    LoopScope scope = {checker->loop,
                       loop,
                       .expect = expect,
                       .defer_depth = checker->defer_depth,
                       .provenance = provenance,
                       .can_finish = node->loop.head != 0};
    scope.label = tree_node(tree_of(checker), node->loop.label);
    if (scope.label)
        observe(&checker->site, (Mention){scope.label->span, .origin = scope.label->span});
    checker->loop = &scope;
    Expr *body = check_loop_body(checker, node, loop);
    loop->loop.body = let ? block_of(checker, let, body) : body;
    checker->loop = scope.outer;
    scope_leave(checker, mark);
    checker->provenance = scope.provenance;
    loop->type = type_of_loop(checker, &scope);
    if (!holder) return loop;
    Expr *whole = block_of(checker, holder, loop);
    whole->span = loop->span;
    return whole;
}
