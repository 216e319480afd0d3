// Expressions that name memory: fields, elements, ranges of elements, and what pointers reach
// (Cursive 0 §5.2.5, §5.2.6 and §5.2.12). What may be done to a place is check_access.c's job.
#include "sema/checker.h"
#include "sema/foreign.h"

#include <string.h>

static bool is_valid_pointer(const Type *type) {
    return type->kind == TYPE_POINTER && type->state == POINTER_VALID;
}

Expr *follow_pointers(Checker *checker, Expr *expr) {
    expr = known(checker, expr);
    while (checker->language != CURSIVE_0 && is_valid_pointer(expr->type))
        expr = known(checker, wrap_expr(checker, EXPR_DEREFERENCE, expr, expr->type->element));
    return expr;
}

Expr *field_expr(Checker *checker, Expr *base, Span last, const Type *type, uint32_t index) {
    Expr *expr = new_expr(checker, EXPR_FIELD, span_join(base->span, last), type);
    expr->field.base = base;
    expr->field.index = index;
    note_field_use(checker, expr);
    return expr;
}

const Type *field_type(Checker *checker, const Type *owner, const Decl *field, Span span) {
    return as_seen(checker, type_of_part(checker->program, owner, field), span);
}

// A field that one of the classes of an abstract type declares.
static Expr *check_class_field(Checker *checker, Expr *base, const Node *name) {
    PredicateList facts =
        facts_about(checker->program, checker->generics, base->type, checker->arena);
    VEC_EACH(fact, facts) {
        const Decl *field = fact->kind == PREDICATE_CLASS
                                ? table_get(&fact->bound->decl->parts_by_name, name->symbol)
                                : NULL;
        if (!observe_decl(&checker->site, name, field)) continue;
        Expr *expr = field_expr(checker, base, name->span,
                                field_type(checker, fact->bound, field, name->span), field->index);
        expr->field.decl = field;
        return expr;
    }
    return NULL;
}

// A `Box` or the like has the fields of what it holds, unless its own can be seen here.
static Expr *open_for_field(Checker *checker, Expr *base, const Node *name) {
    for (int i = 0; i < MOST_RECEIVER_STEPS; i++) {
        base = follow_pointers(checker, base);
        const Decl *own = base->type->kind == TYPE_RECORD && name->kind == NODE_NAME
                              ? table_get(&base->type->decl->parts_by_name, name->symbol)
                              : NULL;
        Expr *content =
            own && decl_is_visible(own, checker->site.file) ? NULL : open_owner(checker, base);
        if (!content) break;
        base = content;
    }
    return base;
}

static void refuse_numbered_part(Checker *checker, const Expr *base, const Node *index) {
    Diagnostic *error =
        report(checker, E_SEM_2524, index->span, "`%s` is not a tuple", show(checker, base->type));
    if (element_type(checker, base->type) || base->type->kind == TYPE_SLICE)
        diag_help(error, "an element is `%s[%s]`", quote(checker, base->span),
                  quote(checker, index->span));
}

static Expr *check_tuple_index(Checker *checker, Expr *base, const Node *index) {
    const Type *type = base->type;
    Uint128 value = tree_of(checker)->literals.items[index->literal.index].integer;
    const char *digits = quote(checker, index->span);
    if (index->literal.suffix != SUFFIX_TOO_LARGE && digits[strspn(digits, "0123456789_")])
        report(checker, E_TYP_1802, index->span, "a tuple's index is a plain decimal number");
    else if (type->kind != TYPE_TUPLE)
        refuse_numbered_part(checker, base, index);
    else if (value >= type->count || index->literal.suffix == SUFFIX_TOO_LARGE)
        report(checker, E_TYP_1801, index->span, "`%s` has no element %s", show(checker, type),
               quote(checker, index->span));
    else
        return field_expr(checker, base, index->span, type->parts[value], (uint32_t)value);
    return error_expr(checker, index->span);
}

static void report_no_fields(Checker *checker, const Expr *base, const Node *name) {
    const Type *type = shallow(checker, base->type);
    const char *shown = show(checker, type), *field = text_for(checker, name->symbol);
    if (type->kind == TYPE_UNION || type->kind == TYPE_MODAL) {
        bool is_union = type->kind == TYPE_UNION;
        diag_help(report(checker, is_union ? E_TYP_2202 : E_TYP_2057, name->span,
                         "a `%s` has no fields until its %s is known", shown,
                         is_union ? "member" : "state"),
                  "find out with `match`");
    } else if (type->kind == TYPE_TUPLE && type->count) {
        diag_help(report(checker, E_TYP_1802, name->span, "a tuple's index is an integer literal"),
                  "write `.0`, `.1` and so on");
    } else {
        Diagnostic *error =
            report(checker, E_TYP_1904, name->span, "`%s` has no field `%s`", shown, field);
        if (is_valid_pointer(type))
            diag_needs_cursive_1(error, "leaving out the `*` of `(*p).f`");
        else if (type->kind == TYPE_POINTER)
            diag_help(error, "it may be null: `match` it against `p: %s@Valid` first", shown);
        else if (type->kind == TYPE_ARRAY || type->kind == TYPE_SLICE)
            diag_help(error, "its length is `%s~>length()`", quote(checker, base->span));
    }
}

Expr *check_field(Checker *checker, Expr *base, const Node *name) {
    if (is_asked(checker, name)) list_fields(checker, base);
    base = open_for_field(checker, base, name);
    const Type *type = shallow(checker, base->type);
    if (is_broken(type)) return base;
    if (refuse_payload_part(checker, base, name)) return error_expr(checker, name->span);
    if (name->kind == NODE_LITERAL) return check_tuple_index(checker, base, name);
    const Decl *field = NULL;
    Expr *inherited = type_is_abstract(type) ? check_class_field(checker, base, name) : NULL;
    if (inherited) return inherited;
    if (type->kind == TYPE_RECORD ||
        (type->kind == TYPE_PARAMETER && type->decl->kind == DECL_CLASS))
        field = find_field(checker, type->decl, name,
                           type->decl->kind == DECL_STATE ? E_TYP_2052 : E_TYP_1904);
    else
        report_no_fields(checker, base, name);
    if (!field) return error_expr(checker, name->span);
    if (decl_is_overlaid(field->parent))
        require_unsafe(checker, E_MEM_3030, name->span, "using a field of a `union`");
    Expr *expr = field_expr(checker, base, name->span, field_type(checker, type, field, name->span),
                            field->index);
    expr->field.decl = field;
    return expr;
}

Expr *check_member(Checker *checker, const Node *node) {
    Expr *base = check_expr(checker, node_at(checker, node->member.base), ANYTHING);
    Expr *expr = check_field(checker, base, node_at(checker, node->member.name));
    expr->span = node->span;
    return expr;
}

void take_address(const Expr *place) {
    while (place->kind == EXPR_FIELD || place->kind == EXPR_ELEMENT) place = place_base(place);
    if (place->kind == EXPR_LOCAL && place->binding->may_be_alias &&
        place->type->kind != TYPE_SLICE)
        place->binding->is_alias = true;
}

Expr *whole_slice(Checker *checker, Expr *array) {
    take_address(array);
    Expr *expr =
        new_expr(checker, EXPR_SUBSLICE, array->span,
                 type_slice(checker->program, array->type->element ? array->type->element
                                                                   : array->type->arguments[0]));
    expr->subslice.base = array;
    return expr;
}

// An index does not make the element come from a region.
static Expr *check_position(Checker *checker, const Expr *base, NodeId id) {
    if (!id) return NULL;
    uint32_t provenance = checker->provenance;
    Code code = base->type->kind == TYPE_ARRAY ? E_TYP_1812 : E_TYP_1820;
    Expr *index =
        check_value(checker, node_at(checker, id), expect_type(checker->types->usize, code));
    checker->provenance = provenance;
    return index;
}

// Cursive 0 indexes only arrays, and only by constants.
static bool check_constant_index(Checker *checker, const Expr *base, const Expr *index) {
    if (base->type->kind == TYPE_SLICE)
        return !gate(checker, E_TYP_1821, index->span, "indexing a slice by a number");
    Constant value;
    bool is_simple =
        index->kind == EXPR_INTEGER ||
        (index->kind == EXPR_STATIC && index->decl->constant.constness == CONSTANT_SIMPLE);
    if (!is_simple || !constant_evaluate(index, &value))
        return !gate(checker, E_UNS_0102, index->span, "an index that is not a constant");
    if (value.bits < base->type->length) return true;
    report(checker, E_UNS_0103, index->span, "this index is past the end of `%s`",
           show(checker, base->type));
    return false;
}

static void report_not_indexable(Checker *checker, const Expr *base) {
    Diagnostic *error = report(checker, E_SEM_2527, base->span, "`%s` cannot be indexed",
                               show(checker, base->type));
    if (type_is_text(checker->program, base->type) && checker->language != CURSIVE_0)
        diag_help(error, "text has `slice(start, end)`, `as_bytes()` and `chars()`");
    if (base->type->kind == TYPE_TUPLE) diag_help(error, "a tuple's elements are `.0`, `.1`, ...");
    blame_label(checker, error, base->type);
}

Expr *check_index(Checker *checker, const Node *node) {
    Expr *base = check_expr(checker, node_at(checker, node->binary.left), ANYTHING);
    const Node *position = node_at(checker, node->binary.right);
    base = follow_pointers(checker, base);
    Expr *content = open_owner(checker, base);
    if (content) base = follow_pointers(checker, content);
    if (base->type->decl == checker->program->core.vec) base = whole_slice(checker, base);
    if (position->kind != NODE_RANGE &&
        may_implement(checker, base->type, checker->program->core.index))
        return check_overloaded_index(checker, node, base);
    // `std` indexes the memory that it owns, with no check.
    bool is_raw = type_is_owning(base->type);
    if (is_raw) require_unsafe(checker, E_TYP_2103, node->span, "following a raw pointer");
    bool indexable = base->type->kind == TYPE_ARRAY || base->type->kind == TYPE_SLICE || is_raw;
    if (!indexable && !is_broken(base->type)) report_not_indexable(checker, base);
    if (!indexable) return error_expr(checker, node->span);
    if (position->kind == NODE_RANGE) {
        Expr *expr = whole_slice(checker, base);
        expr->span = node->span;
        expr->token = position->token;
        expr->subslice.low = check_position(checker, base, position->binary.left);
        expr->subslice.high = check_position(checker, base, position->binary.right);
        return expr;
    }
    uint32_t errors = checker->site.diagnostics->error_count;
    Expr *index = check_position(checker, base, node->binary.right);
    if (checker->language == CURSIVE_0 && position->kind == NODE_NAME &&
        checker->site.diagnostics->error_count > errors &&
        table_get(&checker->locals, position->symbol))
        diag_needs_cursive_1(VEC_LAST(checker->site.diagnostics->list), "indexing by a variable");
    if (checker->language == CURSIVE_0 &&
        (is_broken(index->type) || !check_constant_index(checker, base, index)))
        return error_expr(checker, node->span);
    Expr *expr = new_expr(checker, EXPR_ELEMENT, node->span, base->type->element);
    expr->binary.left = base;
    expr->binary.right = index;
    return expr;
}

static void report_bad_dereference(Checker *checker, const Type *type, Span span) {
    const char *shown = show(checker, type);
    if (type->kind != TYPE_POINTER)
        blame_label(checker, report(checker, E_TYP_9009, span, "`%s` is not a pointer", shown),
                    type);
    else if (type->state == POINTER_NULL)
        report(checker, E_TYP_2101, span, "this pointer is null");
    else if (type->state == POINTER_EXPIRED)
        report(checker, E_TYP_2102, span, "this pointer has expired");
    else
        diag_help(report(checker, E_TYP_9009, span, "a `%s` may be null", shown),
                  "`match` it against `p: %s@Valid` first%s", shown,
                  checker->language == CURSIVE_0 ? ", which needs Cursive 1" : "");
}

Expr *check_dereference(Checker *checker, const Node *node) {
    Expr *pointer = known(checker, check_expr(checker, node_at(checker, node->operand), ANYTHING));
    const Type *type = pointer->type;
    Expr *content = open_owner(checker, pointer);
    if (content) {
        content->span = node->span;
        return content;
    }
    if (type->kind == TYPE_RAW_POINTER) {
        require_unsafe(checker, E_TYP_2103, node->span, "following a raw pointer");
    } else if (!is_valid_pointer(type)) {
        if (!is_broken(type)) report_bad_dereference(checker, type, node->span);
        return error_expr(checker, node->span);
    }
    Expr *expr = wrap_expr(checker, EXPR_DEREFERENCE, pointer, type->element);
    expr->span = node->span;
    return expr;
}

// In Cursive 0 a pointer carries its place's permission, unless it is asked for a weaker one.
static Permission pointer_permission(const Checker *checker, const Expr *place, Expect expect) {
    Permission own = permission_of(checker, place);
    bool wants_unique =
        expect.type && expect.type->kind == TYPE_POINTER && expect.type->permission == UNIQUE;
    if (checker->language == CURSIVE_0) return own;
    return wants_unique && access_to(checker, place).kind == ACCESS_WRITE ? UNIQUE : PLAIN;
}

Expr *check_address(Checker *checker, const Node *node, Expect expect) {
    const Node *operand = node_at(checker, node->operand);
    // Only `&^value` makes its own pointee, which can then take the expected type.
    bool allocates = operand->kind == NODE_UNARY && operand->token == TOKEN_CARET;
    bool guides = allocates && expect.type && expect.type->kind == TYPE_POINTER;
    Expr *place = check_expr(checker, operand,
                             guides ? expect_type(expect.type->element, expect.code) : ANYTHING);
    if (is_broken(place->type)) return place;
    if (place->kind == EXPR_ALLOCATE) {
        gate(checker, E_TYP_2104, node->span, "`&^value`");
    } else if (!expr_is_place(place)) {
        diag_help(report(checker, E_TYP_2104, node->span, "only a place has an address"),
                  place->kind == EXPR_SUBSLICE ? "a slice is already a reference: remove the `&`"
                                               : "bind the value with `let` first");
        return error_expr(checker, node->span);
    }
    take_address(place);
    const Type *type = type_pointer(checker->program, place->type, POINTER_VALID,
                                    pointer_permission(checker, place, expect));
    Expr *expr = wrap_expr(checker, EXPR_ADDRESS, place, type);
    expr->span = node->span;
    return expr;
}
