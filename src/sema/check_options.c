// Syntax that takes an `Option` apart: `?`, and a loop over an iterator.
#include "sema/checker.h"

enum { NONE, SOME };

static Pattern *some_pattern(Checker *checker, const Type *option, Pattern *inner) {
    const Type *payload = type_of_part(checker->program, option, option->decl->parts.items[SOME]);
    Pattern *parts = new_pattern(checker, PATTERN_PARTS, inner->span, payload, 1);
    set_part(parts, 0, inner);
    return variant_pattern(checker, option, SOME, parts);
}

Expr *check_try_option(Checker *checker, const Node *node, Expr *value) {
    const Type *held = value->type->arguments[0], *other = new_unknown(checker, node->span);
    const Type *none = type_applied(checker->program, TYPE_ENUM, value->type->decl, &other, 1);
    if (!fits(checker, none, checker->result.type)) {
        Diagnostic *error = report(checker, E_TYP_9007, node->span,
                                   "`?` would return `None`, but the result is `%s`",
                                   show(checker, checker->result.type));
        diag_also(error, checker->result.reason, "the result type is here");
        diag_help(error, "write `let Some(x) = ... else { return ... }`, or use `ok_or(error)?`");
        return error_expr(checker, node->span);
    }
    Binding *content = new_binding(checker, 0, node->span, held);
    content->depth = checker->depth;
    Pattern *inner = any_pattern(checker, node->span, held);
    inner->binding = content;
    inner->takes = content->takes = true;
    Expr *leave = new_expr(checker, EXPR_JUMP, node->span, checker->types->never);
    leave->token = TOKEN_RETURN;
    leave->jump.value =
        coerce(checker, aggregate_expr(checker, node->span, none, NULL, 0), checker->result);
    Expr *match = new_expr(checker, EXPR_MATCH, node->span, held);
    match->token = TOKEN_LET;
    match->match.value = wrap_expr(checker, EXPR_CONVERT, value, value->type);
    match->match.count = 2;
    Arm *arms = match->match.arms = NEW_ARRAY(checker->arena, Arm, 2);
    arms[0] = (Arm){some_pattern(checker, value->type, inner), NULL,
                    wrap_expr(checker, EXPR_MOVE, use_binding(checker, content, node->span), held)};
    arms[1] = (Arm){any_pattern(checker, node->span, value->type), NULL, leave};
    return match;
}

// A collection is looped over by `iter`, or by `into_iter` if the loop owns it.
Expr *as_iterator(Checker *checker, Expr *items) {
    const Core *core = &checker->program->core;
    if (checker->language == CURSIVE_0 || is_broken(items->type)) return NULL;
    if (may_implement(checker, items->type, core->iterator)) return items;
    Expr *iterator = expr_is_place(items) ? NULL : call_by_name(checker, items, WORD_INTO_ITER);
    bool has_elements = element_type(checker, items->type) || items->type->kind == TYPE_SLICE;
    if (!iterator && !has_elements) iterator = call_by_name(checker, items, WORD_ITER);
    return iterator ? known(checker, iterator) : NULL;
}

// An iterator in a writable place is advanced where it is, and any other is taken by the loop.
Expr *hold_iterator(Checker *checker, Expr *iterator) {
    Binding *binding = new_binding(checker, 0, iterator->span, iterator->type);
    binding->depth = checker->depth;
    binding->is_writable = true;
    if (expr_is_place(iterator) && access_to(checker, iterator).kind == ACCESS_WRITE) {
        note_write(checker, iterator);
        binding->is_alias = binding->is_borrowed = true;
    } else {
        binding->takes = true;
        iterator = copies(checker, iterator->type) ? iterator
                                                   : move_from(checker, iterator, iterator->span);
    }
    return let_expr(checker, binding, iterator);
}

Expr *check_next_item(Checker *checker, const Node *node, Expr *loop, Binding *iterator) {
    const Node *pattern = node_at(checker, node->loop.pattern);
    Item next = item_of(checker, checker->program->core.iterator->methods.items[0], NULL);
    next.arguments[0] = iterator->type;
    Expr *call = call_item(checker, next, iterator->span);
    call->call.arguments[0] = use_binding(checker, iterator, iterator->span);
    call = known(checker, call);
    const Type *item = call->type->arguments[0];
    if (node->loop.type) {
        Expect written =
            expect_type(written_type(checker, node_at(checker, node->loop.type)).type, E_TYP_9001);
        if (!unify(checker, item, written.type))
            report_mismatch(checker, new_expr(checker, EXPR_ERROR, pattern->span, item), written);
    }
    Expr *let = new_expr(checker, EXPR_LET, pattern->span, checker->types->unit);
    let->token = TOKEN_LOOP;
    let->let.value = call;
    let->let.pattern =
        some_pattern(checker, call->type, check_pattern(checker, pattern, item, (Subject){0}));
    let->let.otherwise = new_expr(checker, EXPR_JUMP, pattern->span, checker->types->never);
    let->let.otherwise->token = TOKEN_BREAK;
    let->let.otherwise->jump.loop = loop;
    return let;
}
