// Making a value fit the type that is expected of it: by a conversion, by lending it as a slice or
// a view, or by changing how a closure is held.
#include "sema/checker.h"
#include "sema/taint.h"

bool could_fit(Checker *checker, const Type *from, const Type *to) {
    if (to->kind == TYPE_SECRET && is_integer(checker, from)) to = to->element;
    if (from->kind == TYPE_POINTER && to->kind == TYPE_POINTER)
        return could_unify(checker, from->element, to->element);
    if (!is_labeled(checker, from) || !is_labeled(checker, to))
        return could_unify(checker, from, to);
    Snapshot snapshot = take_snapshot(checker);
    bool could = fits(checker, from, to);
    roll_back(checker, snapshot);
    return could;
}

// A number fits a union that has its default type, or else only one type that it could have. A
// member that is still unknown takes what no other does.
static bool fits_union(Checker *checker, const Type *from, const Type *to) {
    if (from->kind == TYPE_UNION) {
        if (unify(checker, from, to)) return true;
        for (uint32_t i = 0; i < from->count; i++)
            if (!fits(checker, from->parts[i], to)) return false;
        return true;
    }
    if (is_unknown(checker, from)) return unify(checker, from, to);
    const Type *only = NULL, *unknown = NULL;
    uint32_t candidates = 0;
    for (uint32_t i = 0; i < to->count; i++) {
        if (is_unknown(checker, to->parts[i])) {
            unknown = to->parts[i];
        } else if (could_fit(checker, from, to->parts[i])) {
            only = to->parts[i];
            candidates++;
        }
    }
    if (candidates == 1 || (!candidates && unknown))
        return fits(checker, from, candidates ? only : unknown);
    return type_converts(checker->program, with_defaults(checker, from), to) &&
           default_numbers(checker, from);
}

bool fits(Checker *checker, const Type *from, const Type *to) {
    from = resolved(checker, from);
    to = resolved(checker, to);
    if (is_labeled(checker, from) && is_labeled(checker, to)) return label_fits(checker, from, to);
    if (!((from->flags | to->flags) & HAS_VARIABLE))
        return type_converts(checker->program, from, to);
    if (from->kind == TYPE_NEVER) return true;
    if (to->kind == TYPE_UNION) return fits_union(checker, from, to);
    if (to->kind == TYPE_SECRET && (is_integer(checker, from) || from->kind == TYPE_BOOL))
        return unify(checker, from, to->element);
    if (from->kind == TYPE_POINTER && to->kind == TYPE_POINTER)
        return unify(checker, from->element, to->element) &&
               type_converts(checker->program, with_defaults(checker, from),
                             with_defaults(checker, to));
    if (from->kind == TYPE_ARRAY && to->kind == TYPE_ARRAY)
        return unify(checker, type_array_length(checker->program, from),
                     type_array_length(checker->program, to)) &&
               fits(checker, from->element, to->element);
    if (from->kind != TYPE_TUPLE || to->kind != TYPE_TUPLE || from->count != to->count)
        return unify(checker, from, to);
    for (uint32_t i = 0; i < from->count; i++)
        if (!fits(checker, from->parts[i], to->parts[i])) return false;
    return true;
}

const Type *erased_in_box(const Checker *checker, const Type *type) {
    const Core *core = &checker->program->core;
    if (type->decl != core->box) return NULL;
    const Type *content = shallow(checker, type->arguments[0]);
    bool is_closure = content->decl == core->erased && content->arguments[0]->kind == TYPE_FUNCTION;
    return is_closure ? content->arguments[0] : NULL;
}

// The type itself, or its one member that is a `Box` of a closure type. Otherwise NULL.
static const Type *erased_box_in(const Checker *checker, const Type *type) {
    const Type *found = erased_in_box(checker, type) ? type : NULL;
    for (uint32_t i = 0, count = 0; type->kind == TYPE_UNION && i < type->count; i++)
        if (type->parts[i]->decl == checker->program->core.box)
            found = count++ || !erased_in_box(checker, type->parts[i]) ? NULL : type->parts[i];
    return found;
}

static bool needs_erasing(const Checker *checker, const Type *from, const Type *to) {
    return from->decl == checker->program->core.box && erased_box_in(checker, to) &&
           !erased_in_box(checker, from) && !is_unknown(checker, from->arguments[0]);
}

static Expr *erase(Checker *checker, Expr *box, const Type *to) {
    const Type *arguments[] = {box->type->arguments[0], erased_in_box(checker, to)};
    demand(checker, (Predicate){PREDICATE_CALL, arguments[0], arguments[1]}, box->span, NULL);
    return call_generic(checker, checker->program->core.erase, arguments, box->span, &box);
}

Expr *coerce(Checker *checker, Expr *value, Expect expect) {
    if (!expect.type || value->type->kind == TYPE_NEVER) return value;
    const Type *to = shallow(checker, expect.type);
    value->type = shallow(checker, value->type);
    if (needs_erasing(checker, value->type, to))
        value = erase(checker, value, erased_box_in(checker, to));
    if (!fits(checker, value->type, to)) {
        report_mismatch(checker, value, expect);
        return error_expr(checker, value->span);
    }
    if (could_unify(checker, value->type, to) && unify(checker, value->type, to)) return value;
    return wrap_expr(checker, EXPR_CONVERT, value, to);
}

const Type *element_type(const Checker *checker, const Type *type) {
    if (type->decl && type->decl == checker->program->core.vec) return type->arguments[0];
    return type->kind == TYPE_ARRAY ? type->element : NULL;
}

// Whether `from` is an array or a `Vec` that stands for the slice that `to` is, or has as a member.
static bool becomes_slice(Checker *checker, const Type *from, const Type *to) {
    const Type *element = element_type(checker, from);
    if (!element) return false;
    if (to->kind == TYPE_SLICE) return unify(checker, element, to->element);
    for (uint32_t i = 0; to->kind == TYPE_UNION && i < to->count; i++)
        if (could_fit(checker, from, to->parts[i])) return false;
    for (uint32_t i = 0; to->kind == TYPE_UNION && i < to->count; i++)
        if (becomes_slice(checker, from, to->parts[i])) return true;
    return false;
}

Expr *view_of_text(Checker *checker, Expr *text) {
    const Core *core = &checker->program->core;
    if (checker->language == CURSIVE_0) return NULL;
    const Decl *procedure =
        text->type == core->string->type ? core->view_of_string : core->view_of_managed;
    return text->type == procedure->type->parts[0] ? call_core(checker, procedure, text->span, text)
                                                   : NULL;
}

// Text and runs of `u8` serve as bytes to be read.
static Expr *view_as_bytes(Checker *checker, Expr *expr) {
    const Core *core = &checker->program->core;
    if (checker->language == CURSIVE_0) return NULL;
    const Type *slice = core->bytes_of_slice->type->parts[0];
    Expr *view = becomes_slice(checker, expr->type, slice) ? whole_slice(checker, expr)
                                                           : view_of_text(checker, expr);
    if (view) expr = view;
    const Decl *takers[] = {core->bytes_of_view, core->bytes_of_slice, core->view_of_managed_bytes};
    for (size_t i = 0; i < COUNT_OF(takers); i++)
        if (resolved(checker, expr->type) == takers[i]->type->parts[0])
            return call_core(checker, takers[i], expr->span, expr);
    return NULL;
}

Expr *adapt(Checker *checker, Expr *expr, const Type *to) {
    to = shallow(checker, to);
    expr->type = shallow(checker, expr->type);
    if (is_tainted(checker, expr->type) || to->decl == checker->program->core.template)
        return adapt_tainted(checker, expr, to);
    if (to->kind == TYPE_RAW_POINTER) return as_read_only_pointer(checker, expr, to);
    if (becomes_slice(checker, expr->type, to)) return whole_slice(checker, expr);
    if (to->kind == TYPE_SLICE) return conceal_items(checker, expr, to);
    if (to == checker->program->core.string_view) return view_of_text(checker, expr);
    if (to == checker->program->core.bytes_view) return view_as_bytes(checker, expr);
    if (expr->kind == EXPR_PROCEDURE && demanded_signature(checker, to))
        return procedure_as_closure(checker, expr);
    return to->kind == TYPE_FUNCTION ? closure_as_function(checker, expr) : NULL;
}

Expr *settle(Checker *checker, Expr *expr, Expect expect) {
    if (!expect.type) return as_value(checker, expr, expect);
    if (is_broken(expect.type)) return error_expr(checker, expr->span);
    Expr *adapted = adapt(checker, expr, expect.type);
    if (adapted) return coerce(checker, adapted, expect);
    // Of two faults, the wrong type matters more than the missing `move`.
    if (expr_is_place(expr) && !needs_erasing(checker, expr->type, shallow(checker, expect.type)) &&
        !fits(checker, expr->type, expect.type))
        return coerce(checker, expr, expect);
    return coerce(checker, as_value(checker, expr, expect), expect);
}

const Type *join(Checker *checker, Expr ***branches, uint32_t count, Code code) {
    Expect common = expect_type(checker->types->never, code);
    for (uint32_t i = 0; i < count; i++) {
        const Expr *branch = *branches[i];
        if (is_broken(branch->type)) return branch->type;
        bool is_first = common.type->kind == TYPE_NEVER;
        if (!is_first &&
            (fits(checker, branch->type, common.type) || !fits(checker, common.type, branch->type)))
            continue;
        common.type = branch->type;
        common.reason = branch->span;
    }
    for (uint32_t i = 0; i < count; i++) {
        *branches[i] = coerce(checker, *branches[i], common);
        if (is_broken((*branches[i])->type)) return checker->types->error;
    }
    return common.type;
}
