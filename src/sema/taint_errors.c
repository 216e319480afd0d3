// The errors for tainted values, which stand in for the general ones and say what to write.
#include "sema/taint.h"

static bool finds_taint(const Checker *checker, const Type *type, uint32_t *steps) {
    // A type that shares its parts can be exponentially large.
    enum { MOST_STEPS = 1000 };
    if (is_tainted(checker, type)) return true;
    if (type->kind == TYPE_FUNCTION || !(type->flags & HAS_ARGUMENTS) || ++*steps > MOST_STEPS)
        return false;
    for (uint32_t i = 0; i < type->argument_count; i++)
        if (finds_taint(checker, type->arguments[i], steps)) return true;
    for (uint32_t i = 0; !type->decl && i < type->count; i++)
        if (finds_taint(checker, type->parts[i], steps)) return true;
    return type->element && finds_taint(checker, type->element, steps);
}

// As `Option<Tainted<T, S>>` does.
static bool mentions_taint(const Checker *checker, const Type *type) {
    return finds_taint(checker, type, &(uint32_t){0});
}

static Diagnostic *advise_on_cleaning(Diagnostic *error, const char *value) {
    return diag_help(error,
                     "clean it for its use, as in `sanitize::<LogLine>(%s)` or "
                     "`sanitize::<FileName>(%s)`, or read a value from it with `parse`",
                     value, value);
}

static Diagnostic *report_not_plain(Checker *checker, const Expr *value, const Type *from,
                                    const Type *to) {
    Diagnostic *error =
        report(checker, E_TNT_9001, value->span, "expected a plain `%s`, found `%s`",
               show(checker, to), show(checker, from));
    if (!is_tainted(checker, from))
        return diag_help(error, "take out the tainted value, and `sanitize` or `parse` it");
    if (type_is_scalar(from->arguments[0]) || from->arguments[0]->kind == TYPE_VARIABLE)
        return diag_help(error, "compare it with what is allowed, and then say why it is harmless "
                                "with `assume_clean(\"reason\")`");
    if (is_number(checker, to) || to->kind == TYPE_BOOL)
        return diag_help(error, "a parser gives a plain value: `%s~>parse::<%s>()`",
                         quote(checker, value->span), show(checker, to));
    if (from->arguments[0]->decl == checker->program->core.format)
        return diag_help(error, "`sanitize` or `parse` each tainted value in the format string");
    if (to->kind == TYPE_SLICE || to == checker->program->core.bytes_view)
        return diag_help(error, "`sanitize` its `as_text()`; or, where any bytes are harmless, "
                                "say why with `assume_clean(\"reason\")`");
    return advise_on_cleaning(error, quote(checker, value->span));
}

static Diagnostic *report_not_template(Checker *checker, const Expr *value, const Type *from) {
    return diag_help(
        report(checker, E_TNT_9003, value->span,
               "a template must be written in the program, but this is a `%s`",
               show(checker, from)),
        "pass a format string, `f\"...\"`, with each run-time value in braces and no `to_string`");
}

static Diagnostic *report_sanitized(Checker *checker, const Expr *value, const Type *from,
                                    const Type *to) {
    bool is_other_sink = to->decl == from->decl;
    if (is_other_sink ? could_unify(checker, from->arguments[1], to->arguments[1])
                      : !type_is_text(checker->program, to))
        return NULL;
    Diagnostic *error =
        report(checker, E_TNT_9004, value->span, "expected `%s`, but this is clean only for `%s`",
               show(checker, to), show(checker, from->arguments[1]));
    if (is_other_sink)
        return diag_help(error, "pass the original to `sanitize::<%s>`",
                         show(checker, to->arguments[1]));
    return diag_help(error, "if that is its use here, write it out with `~>to_string(heap)`");
}

static Diagnostic *report_other_source(Checker *checker, const Expr *value, const Type *from,
                                       const Type *to) {
    const Type *own = add_sources(checker, NULL, from);
    if (could_unify(checker, own, to->arguments[1])) return NULL;
    const Type *both = add_sources(checker, to->arguments[1], from);
    Diagnostic *error =
        report(checker, E_TNT_9005, value->span, "expected a value from `%s`, found one from `%s`",
               show(checker, to->arguments[1]), show(checker, own));
    if (covers_sources(checker, to->arguments[1], own))
        return diag_help(error, "an owned value takes on more sources only as it is moved");
    return diag_help(error, "ask for the source `%s`, or make it a type parameter",
                     show(checker, both));
}

Diagnostic *report_taint_mismatch(Checker *checker, const Expr *value, const Type *to) {
    const Core *core = &checker->program->core;
    const Type *from = resolved(checker, value->type);
    to = resolved(checker, to);
    if (to->decl == core->template) return report_not_template(checker, value, from);
    if (from->decl == core->sanitized) return report_sanitized(checker, value, from, to);
    if (from->decl == core->tainted && to->decl == core->tainted)
        return report_other_source(checker, value, from, to);
    if (!mentions_taint(checker, from) || mentions_taint(checker, to)) return NULL;
    return report_not_plain(checker, value, from, to);
}

Diagnostic *report_tainted_display(Checker *checker, Predicate unmet, Span span) {
    const Core *core = &checker->program->core;
    if (unmet.kind != PREDICATE_CLASS || unmet.bound->decl != core->display ||
        !is_tainted(checker, unmet.subject))
        return NULL;
    Diagnostic *error = report(checker, E_TNT_9002, span, "`%s` is tainted, so it has no `Display`",
                               show(checker, unmet.subject));
    if (unmet.subject->arguments[0]->decl != core->format)
        return advise_on_cleaning(error, "value");
    return diag_help(error, "`sanitize` or `parse` each tainted value in the format string, or "
                            "pass it to `html`, `sql` or `shell`");
}
