// The error for a value of the wrong type, with a guess at the fix.
#include "sema/checker.h"
#include "sema/protocol.h"
#include "sema/taint.h"

static bool is_state_of(const Type *state, const Type *modal) {
    return modal->kind == TYPE_MODAL && state->kind == TYPE_RECORD &&
           state->decl->parent == modal->decl;
}

static void advise_on_mismatch(Checker *checker, Diagnostic *error, const Expr *expr,
                               const Type *to) {
    const Type *from = shallow(checker, expr->type);
    const Expr *last = expr->kind == EXPR_BLOCK && !expr->block.tail && expr->block.count
                           ? expr->block.statements[expr->block.count - 1]
                           : NULL;
    if (last && last->kind == EXPR_DISCARD && could_fit(checker, last->operand->type, to))
        diag_also(diag_help(error, "remove the `;` to make this the block's value"), last->span,
                  "this value is dropped");
    else if (expr->kind == EXPR_INTEGER && is_number(checker, to) && !is_integer(checker, to))
        diag_help(error, "write it as a float: `%s.0`", quote(checker, expr->span));
    else if (is_number(checker, from) && is_number(checker, to))
        diag_help(error, "numbers never convert by themselves: write `as %s`", show(checker, to));
    else if (from->kind == TYPE_UNION && type_find_part(from, to) < from->count)
        diag_help(error, "deal with its other members first, by `match` or `?`");
    else if (to->kind == TYPE_RAW_POINTER)
        advise_on_raw_pointer(checker, error, expr, to);
    else if (from->kind == TYPE_POINTER && could_fit(checker, from->element, to))
        diag_help(error, "write `*` to reach the value, or pass the place itself with no `&`");
    else if (from->decl == checker->program->core.box && could_fit(checker, from->arguments[0], to))
        diag_help(error, "write `*` to reach the value");
    else if (to == checker->program->core.string_view && from->decl &&
             from->decl->parent == checker->program->core.string)
        diag_help(error, "take a view of it with `%s`",
                  checker->language == CURSIVE_0 ? "string::as_view(text)" : "~>as_view()");
    else if (from == checker->program->core.string_view &&
             to == checker->program->core.format->type)
        diag_help(error, "make a `Format` of it, as in `f\"{text}\"`");
    else if (to->kind == TYPE_DYNAMIC && type_implements(checker->program, from, to->decl))
        diag_help(error, "write `as %s`", show(checker, to));
    else if (from == checker->program->core.string_view && to == checker->program->core.bytes_view)
        diag_help(error, "see it as bytes with `bytes::view_string(text)`");
    else if (from == checker->program->core.string_view && type_is_text(checker->program, to))
        diag_help(error, "copy it to a heap with `%s`",
                  checker->language == CURSIVE_0 ? "string::from(text, heap)"
                                                 : "~>to_string(heap)");
    else if (from == checker->program->core.format->type && type_is_text(checker->program, to))
        diag_help(error, "a `Format` holds no text yet: write it out with `~>to_string(heap)`");
    else if (from->decl == checker->program->core.option &&
             could_fit(checker, from->arguments[0], to))
        diag_help(error, "it may be `None`: use `match`, `?`, `unwrap()` or `unwrap_or(...)`");
    else if (to->decl == checker->program->core.option &&
             could_fit(checker, from, to->arguments[0]))
        diag_help(error, "write `Some(%s)`", quote(checker, expr->span));
    else if (from->decl == checker->program->core.closure && from->decl == to->decl)
        diag_help(error,
                  "each closure has a type of its own: put them in a `Box` of a closure type");
    else if (to->kind == TYPE_BOOL && is_number(checker, from))
        diag_help(error, "compare it: `%s != 0`", quote(checker, expr->span));
    else if (from->kind == TYPE_FUNCTION && to->kind != TYPE_FUNCTION)
        diag_help(error, "to call it, write `%s(...)`", quote(checker, expr->span));
    else if (expr->kind == EXPR_LOOP && type_is_unit(from))
        diag_help(error, "this loop can end with no value: give one after it");
    else if (expr->kind == EXPR_IF && !expr->branch.otherwise)
        diag_help(error, "an `if` with no `else` has no value");
}

Diagnostic *report_mismatch(Checker *checker, const Expr *expr, Expect expect) {
    const Type *to = shallow(checker, expect.type);
    if (would_leak(checker, expr->type, to)) return report_leak(checker, expr, expect);
    Diagnostic *tainted = report_taint_mismatch(checker, expr, to);
    if (tainted) return tainted;
    if (is_state_of(expr->type, to))
        return diag_help(report(checker, E_TYP_2070, expr->span,
                                "`%s` does not become `%s` by itself", show(checker, expr->type),
                                show(checker, to)),
                         "write `widen` before it");
    // A block that has no value is at fault where it ends.
    Span span = expr->span;
    if (expr->kind == EXPR_BLOCK && !expr->block.tail) span.start = span.end - 1;
    Diagnostic *error = report(checker, expect.code, span, "expected `%s`, found `%s`",
                               show(checker, to), show(checker, expr->type));
    diag_also(error, expect.reason, "this asks for `%s`", show(checker, to));
    protocol_show_state(error, to, "the expected endpoint");
    protocol_show_state(error, shallow(checker, expr->type), "this endpoint");
    if (expect.code == E_SEM_3161 && !expect.reason.start)
        diag_help(error, "give the procedure a result: `-> %s`", show(checker, expr->type));
    else if (!explain_label_mismatch(checker, error, expr, to))
        advise_on_mismatch(checker, error, expr, to);
    return error;
}
