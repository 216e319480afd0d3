// Looking under a `Tainted`, and wrapping the result again. Nothing here lets a program reach what
// is wrapped: only a comparison, a format string and a `Template` take it plain.
#include "sema/taint.h"

static const Type *argument_of(const Checker *checker, const Type *type, uint32_t index) {
    return shallow(checker, shallow(checker, type)->arguments[index]);
}

Expr *under_taint(Checker *checker, Expr *value) {
    while (is_tainted(checker, value->type))
        value = field_expr(checker, value, value->span, argument_of(checker, value->type, 0), 0);
    return value;
}

Expr *with_taint(Checker *checker, Expr *value, const Type *source) {
    if (!source) return value;
    const Type *arguments[] = {value->type, source};
    const Type *type =
        type_applied(checker->program, TYPE_RECORD, checker->program->core.tainted, arguments, 2);
    return aggregate_expr(checker, value->span, type, &value, 1);
}

bool covers_sources(Checker *checker, const Type *whole, const Type *part) {
    const Decl *combined = checker->program->core.combined;
    whole = resolved(checker, whole);
    part = resolved(checker, part);
    if (whole == part) return true;
    if (part->decl == combined)
        return covers_sources(checker, whole, part->arguments[0]) &&
               covers_sources(checker, whole, part->arguments[1]);
    if (whole->decl != combined) return false;
    return covers_sources(checker, whole->arguments[0], part) ||
           covers_sources(checker, whole->arguments[1], part);
}

const Type *add_sources(Checker *checker, const Type *sources, const Type *type) {
    for (; is_tainted(checker, type); type = argument_of(checker, type, 0)) {
        const Type *both[] = {sources, argument_of(checker, type, 1)};
        if (!sources || covers_sources(checker, both[1], sources))
            sources = both[1];
        else if (!covers_sources(checker, sources, both[1]))
            sources = type_applied(checker->program, TYPE_RECORD, checker->program->core.combined,
                                   both, 2);
    }
    return sources;
}

// Only the compiler makes a `Template`, and only from text that is written in the program.
static Expr *as_template(Checker *checker, Expr *value) {
    const Core *core = &checker->program->core;
    Expr *format = value->kind == EXPR_TEXT && value->type == core->string_view
                       ? format_of_literal(checker, value)
                       : under_taint(checker, value);
    if (format->type != core->format->type) return NULL;
    return aggregate_expr(checker, value->span, core->template->type, &format, 1);
}

static Expr *as_slice_of_bytes(Checker *checker, Expr *value) {
    const Core *core = &checker->program->core;
    if (value->type == core->view_of_managed_bytes->type->parts[0])
        value = call_core(checker, core->view_of_managed_bytes, value->span, value);
    if (value->type != core->bytes_view) return NULL;
    return call_core(checker, core->slice_of_bytes, value->span, value);
}

Expr *first_compared(Checker *checker, Expr *value, TokenKind token) {
    Expr *inner = under_taint(checker, value), *view = NULL;
    if (inner == value) return value;
    const Type *element =
        inner->type->kind == TYPE_SLICE ? inner->type->element : element_type(checker, inner->type);
    if (token_is_ordering(token))
        view = as_slice_of_bytes(checker, inner);
    else if (element && shallow(checker, element)->word == WORD_U8)
        view = adapt(checker, inner, checker->program->core.bytes_view);
    return view ? view : inner;
}

Expr *second_compared(Checker *checker, Expr *value, const Type *first) {
    Expr *inner = under_taint(checker, value);
    bool wants_slice = inner != value && shallow(checker, first)->kind == TYPE_SLICE;
    Expr *view = wants_slice ? as_slice_of_bytes(checker, inner) : NULL;
    return view ? view : inner;
}

bool view_both_as_bytes(Checker *checker, Expr **first, Expr **second) {
    const Type *bytes = checker->program->core.bytes_view;
    Expr *views[] = {*first, *second};
    for (size_t i = 0; i < COUNT_OF(views); i++)
        if (views[i]->type != bytes && !(views[i] = adapt(checker, views[i], bytes))) return false;
    *first = views[0];
    *second = views[1];
    return true;
}

Expr *view_of_tainted(Checker *checker, Expr *value) {
    if (!is_tainted(checker, value->type)) return NULL;
    Expr *inner = under_taint(checker, value);
    Expr *view = element_type(checker, inner->type) ? whole_slice(checker, inner)
                                                    : view_of_text(checker, inner);
    if (!view) view = as_slice_of_bytes(checker, inner);
    // What is tainted twice over has the methods of what is tainted once, by both sources.
    if (!view && is_tainted(checker, argument_of(checker, value->type, 0)) &&
        copies(checker, inner->type))
        view = inner;
    return view ? with_taint(checker, view, add_sources(checker, NULL, value->type)) : NULL;
}

// The type itself, or the one member of a union that is tainted. Otherwise NULL.
static const Type *tainted_member(const Checker *checker, const Type *type) {
    const Type *found = is_tainted(checker, type) ? type : NULL;
    for (uint32_t i = 0, count = 0; type->kind == TYPE_UNION && i < type->count; i++)
        if (is_tainted(checker, type->parts[i])) found = count++ ? NULL : type->parts[i];
    return found;
}

// It converts as what it wraps would, and to any source that includes its own.
Expr *adapt_tainted(Checker *checker, Expr *value, const Type *to) {
    const Core *core = &checker->program->core;
    if (to->decl == core->template) return as_template(checker, value);
    to = tainted_member(checker, to);
    if (!to || could_unify(checker, value->type, to)) return NULL;
    const Type *wanted = argument_of(checker, to, 0), *source = argument_of(checker, to, 1),
               *own = add_sources(checker, NULL, value->type);
    if (!covers_sources(checker, source, own) && !unify(checker, source, own)) return NULL;
    Expr *inner = under_taint(checker, value);
    if (could_unify(checker, inner->type, wanted)) {
        if (copies(checker, inner->type))
            return with_taint(checker, as_value(checker, inner, ANYTHING), source);
        if (!is_in_temporary(checker, inner)) return NULL;
        return with_taint(checker, move_from(checker, inner, value->span), source);
    }
    Expr *view = wanted->kind == TYPE_SLICE ? as_slice_of_bytes(checker, inner) : NULL;
    if (!view) view = adapt(checker, inner, wanted);
    return view && could_unify(checker, view->type, wanted) ? with_taint(checker, view, source)
                                                            : NULL;
}
