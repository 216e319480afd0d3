// How each argument of a call meets its parameter (Cursive 0 §5.2.4).
#include "sema/checker.h"
#include "sema/foreign.h"
#include "sema/generics.h"

bool check_argument_count(Checker *checker, const Node *call, const char *name, uint32_t least,
                          uint32_t most) {
    uint32_t count = tree_count(tree_of(checker), call->call.arguments);
    if (count >= least && count <= most) return true;
    uint32_t wanted = count < least ? least : most;
    report(checker, E_SEM_2532, call->span, "`%s` takes %u argument%s, but is given %u", name,
           wanted, wanted == 1 ? "" : "s", count);
    check_for_errors(checker, call->call.arguments);
    return false;
}

static bool says_move(const Node *argument) {
    return argument->kind == NODE_UNARY && argument->token == TOKEN_MOVE &&
           !(argument->flags & FLAG_PARENTHESISED);
}

Expr *check_consumed(Checker *checker, const Node *node, Expect expect) {
    Expr *value = check_expr(checker, node, expect);
    if (expr_is_place(value) && !is_in_temporary(checker, value) && !copies(checker, value->type) &&
        (!expect.type || fits(checker, value->type, expect.type)))
        return report_needs_move(checker, E_SEM_2534, value);
    return settle(checker, value, expect);
}

static Expr *check_moved_argument(Checker *checker, const Node *node, Expect expect) {
    if (checker->language != CURSIVE_0 || says_move(node))
        return check_consumed(checker, node, expect);
    Expr *value = check_expr(checker, node, expect);
    if (is_broken(value->type)) return value;
    Diagnostic *error =
        report(checker, E_SEM_2534, node->span, "this parameter consumes its argument");
    diag_edit(diag_help(error, "write `move` before it"),
              (Span){node->span.start, node->span.start}, "move ");
    if (!expr_is_place(value) || type_is_bitcopy(value->type, CURSIVE_1))
        diag_or_cursive_1(error, "leaving `move` out");
    return error_expr(checker, node->span);
}

Expr *lend(Checker *checker, Expr *value, Expect expect) {
    if (!expr_is_place(value)) return settle(checker, value, expect);
    Expr *adapted = adapt(checker, value, expect.type);
    if (adapted) return coerce(checker, adapted, expect);
    Expr *converted = coerce(checker, value, expect);
    if (converted->kind == EXPR_CONVERT &&
        !type_copies(checker->program, checker->generics, value->type))
        converted->kind = EXPR_CONVERT_IN_PLACE;
    // Only a `Box` that is given away can have its closure erased.
    bool is_erased = converted->kind == EXPR_CALL ||
                     (converted->kind >= EXPR_CONVERT && converted->kind <= EXPR_CONVERT_IN_PLACE &&
                      converted->operand != value);
    return is_erased ? report_needs_move(checker, E_SEM_2534, value) : converted;
}

Expr *lend_unique(Checker *checker, Expr *value, Code code) {
    require_unique(checker, value, code);
    // The callee may point its parameter elsewhere, which a fixed slice must not see.
    bool is_fixed = expr_is_place(value) && access_to(checker, value).kind != ACCESS_WRITE;
    return is_fixed ? wrap_expr(checker, EXPR_CONVERT, value, value->type) : value;
}

// A closure that writes nothing loses nothing by being copied.
static bool is_pure_closure(Checker *checker, const Expr *value) {
    const Type *type = resolved(checker, value->type);
    return type->decl == checker->program->core.closure && copies(checker, type) &&
           call_signature(checker->program, checker->generics, type)->permission == PLAIN;
}

static Expr *lend_for_writing(Checker *checker, Expr *value, Expect expect) {
    if (expr_is_place(value) && is_pure_closure(checker, value))
        value = wrap_expr(checker, EXPR_CONVERT, value, value->type);
    if (!expr_is_place(value) ||
        (element_type(checker, value->type) && expect.type->kind == TYPE_SLICE))
        value = settle(checker, value, expect);
    else if (!unify(checker, value->type, expect.type)) {
        report_mismatch(checker, value, expect);
        return error_expr(checker, value->span);
    }
    return lend_unique(checker, value, checker->language == CURSIVE_0 ? E_SEM_2533 : E_TYP_1601);
}

static Expr *check_argument(Checker *checker, const Node *node, Mode mode, Expect expect) {
    if (mode == MODE_MOVE) return check_moved_argument(checker, node, expect);
    if (says_move(node)) {
        Span word = {node->span.start, node_at(checker, node->operand)->span.start};
        Diagnostic *error =
            report(checker, E_SEM_2535, node->span, "this parameter only borrows its argument");
        diag_help(error, "remove `move`");
        if (!(node_at(checker, node->operand)->flags & FLAG_PARENTHESISED))
            diag_edit(error, word, "");
        return error_expr(checker, node->span);
    }
    Expr *value = check_expr(checker, node, expect);
    bool is_place =
        expr_is_place(value) || value->kind == EXPR_SUBSLICE || value->kind == EXPR_PROCEDURE;
    if (!is_place && !is_broken(value->type) && checker->language == CURSIVE_0) {
        diag_needs_cursive_1(
            report(checker, E_TYP_1603, node->span,
                   "a borrowed argument must be a place: bind it with `let` first"),
            "passing any other expression");
        return error_expr(checker, node->span);
    }
    return mode == MODE_WRITE ? lend_for_writing(checker, value, expect)
                              : lend(checker, value, expect);
}

// A bare variable is not guided to a type that its value could be converted to instead.
void guide_result(Checker *checker, const Type *result, Expect expect) {
    if (!expect.type || !(result->flags & HAS_VARIABLE)) return;
    const Type *wanted = shallow(checker, expect.type);
    result = shallow(checker, result);
    if (result->kind == TYPE_VARIABLE) {
        if (wanted->kind != TYPE_UNION && wanted->kind != TYPE_POINTER &&
            wanted->kind != TYPE_MODAL && !type_is_pair(checker->program, wanted) &&
            !type_is_unit(wanted) && !erased_in_box(checker, wanted))
            unify(checker, result, wanted);
        return;
    }
    const Type *only = wanted->kind == TYPE_UNION ? NULL : wanted;
    for (uint32_t i = 0, found = 0; wanted->kind == TYPE_UNION && i < wanted->count; i++)
        if (could_unify(checker, result, wanted->parts[i]))
            only = found++ ? NULL : wanted->parts[i];
    if (!only || only->kind == TYPE_VARIABLE) return;
    // A label may rise afterwards, so only its payload is guided.
    if (is_labeled(checker, result) && is_labeled(checker, only)) {
        unify(checker, result->arguments[0], only->arguments[0]);
        return;
    }
    const Type *signature = erased_in_box(checker, only);
    if (signature && result->decl == only->decl && is_unknown(checker, result->arguments[0]))
        demand(checker, (Predicate){PREDICATE_CALL, result->arguments[0], signature},
               variable_of(checker, shallow(checker, result->arguments[0]))->span, NULL);
    else
        unify(checker, result, only);
}

static bool has_right_count(Checker *checker, const Node *node, const Expr *call, uint32_t first) {
    const Decl *procedure = call->call.procedure;
    uint32_t count = call->call.signature->count - first -
                     (procedure ? procedure->procedure.effect_count : 0),
             at = checker->site.diagnostics->list.count;
    uint32_t given = tree_count(tree_of(checker), node->call.arguments);
    if (given == count || (given > count && procedure && decl_is_variadic(procedure))) return true;
    bool is_named = procedure && procedure->parent != checker->program->core.invoke;
    check_argument_count(checker, node,
                         is_named ? decl_name(checker->program, procedure)
                                  : quote(checker, node_at(checker, node->call.callee)->span),
                         count, count);
    Diagnostic *error = checker->site.diagnostics->list.items[at];
    if (procedure && !procedure->file->package->is_standard)
        diag_also(error, procedure->span, "declared here");
    for (uint32_t i = first; i < call->call.signature->count; i++) {
        if (call->call.signature->parts[i]->decl == checker->program->core.heap &&
            given + 1 == count)
            diag_help(error, "argument %u is the heap to allocate from, such as `ctx.heap`",
                      i - first + 1);
    }
    return false;
}

// Closures are checked last, so that the other arguments can say what their parameters are.
Expr *check_arguments(Checker *checker, const Node *node, Expr *call, uint32_t first,
                      Expect expect) {
    const Type *signature = call->call.signature;
    const Decl *procedure = call->call.procedure;
    if (!has_right_count(checker, node, call, first)) return error_expr(checker, node->span);
    guide_result(checker, call->type, expect);
    for (int closures = 0; closures < 2; closures++) {
        TREE_EACH(argument, tree_of(checker), node->call.arguments) {
            uint32_t at = first + argument_index;
            if ((argument->kind == NODE_CLOSURE) != closures || at >= signature->count) continue;
            if (signature->flags & HAS_VARIABLE) advance_obligations(checker);
            Expect wanted = expect_type(resolved(checker, signature->parts[at]), E_SEM_2533);
            if (signature->modes[at] != MODE_WRITE)
                wanted.type = with_own_level(checker, wanted.type, argument->span);
            if (procedure && !procedure->file->package->is_standard)
                wanted.reason = procedure->procedure.parameters[at].span;
            call->call.arguments[at] =
                check_argument(checker, argument, signature->modes[at], wanted);
        }
        if (!closures && (signature->flags & HAS_VARIABLE))
            join_argument_levels(checker, call, first);
    }
    if (procedure && decl_is_variadic(procedure)) check_variadic_arguments(checker, node, call);
    pass_handlers(checker, call);
    return call;
}
