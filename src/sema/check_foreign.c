// Expressions that only the boundary with C has.
#include "sema/checker.h"
#include "sema/foreign.h"

#include <string.h>

Expr *use_global(Checker *checker, const Decl *global, Span span) {
    require_unsafe(checker, E_MEM_3030, span, "using a variable of C");
    Expr *address = new_call_expression(checker, span, global, NULL, global->type);
    return wrap_expr(checker, EXPR_DEREFERENCE, address, address->type->element);
}

// C widens what it passes with no prototype.
static Expr *promote(Checker *checker, Expr *value) {
    const Type *type = value->type = concrete(checker, value->type);
    if (type->word == WORD_F32)
        return wrap_expr(checker, EXPR_CAST, value, type_primitive(checker->program, WORD_F64));
    if (type->kind != TYPE_FLOAT && type->layout.size < sizeof(int32_t) &&
        (type->word || type_is_plain_enum(type)))
        return wrap_expr(checker, EXPR_CAST, value, type_primitive(checker->program, WORD_I32));
    if (type_is_c_value(checker->program, type)) return value;
    advise_on_c_type(
        checker->program,
        report(checker, E_TYP_9020, value->span, "C has no type like `%s`", show(checker, type)),
        type);
    return error_expr(checker, value->span);
}

void check_variadic_arguments(Checker *checker, const Node *node, Expr *call) {
    Program *program = checker->program;
    const Type *declared = call->call.signature;
    uint32_t count = tree_count(tree_of(checker), node->call.arguments);
    const Type **types = NEW_ARRAY(checker->arena, const Type *, count);
    Mode *modes = NEW_ARRAY(checker->arena, Mode, count);
    Expr **values = NEW_ARRAY(checker->arena, Expr *, count);
    TREE_EACH(argument, tree_of(checker), node->call.arguments) {
        uint32_t at = argument_index;
        bool is_null = argument->kind == NODE_LITERAL && argument->token == TOKEN_NULL;
        Expect expect = {.type = is_null ? type_raw_pointer(program, checker->types->unit, CONST)
                                         : NULL};
        values[at] = at < declared->count
                         ? call->call.arguments[at]
                         : promote(checker, check_value(checker, argument, expect));
        types[at] = at < declared->count ? declared->parts[at] : values[at]->type;
        modes[at] = at < declared->count ? declared->modes[at] : MODE_READ;
    }
    call->call.signature = type_function(program, types, modes, count, declared->element);
    call->call.arguments = values;
}

Expr *zeroed_expr(Checker *checker, Span span, const Type *type) {
    const Type *byte = type_primitive(checker->program, WORD_U8);
    Expr *bytes = wrap_expr(checker, EXPR_REPEAT, integer_expr(checker, span, byte, 0),
                            type_array(checker->program, byte, type->layout.size));
    return wrap_expr(checker, EXPR_TRANSMUTE, bytes, type);
}

// The bytes that the one field leaves are zero.
Expr *finish_union_literal(Checker *checker, Expr *aggregate) {
    Span span = aggregate->span;
    if (aggregate->aggregate.count != 1) {
        report(checker, E_TYP_1902, span, "a `union` is given exactly one of its fields");
        return error_expr(checker, span);
    }
    Initialiser given = aggregate->aggregate.values[0];
    Binding *whole = new_binding(checker, 0, span, aggregate->type);
    whole->depth = checker->depth;
    whole->takes = whole->is_var = whole->is_writable = true;
    Expr *store = new_expr(checker, EXPR_ASSIGN, span, checker->types->unit);
    store->token = TOKEN_EQUAL;
    store->binary.left = field_expr(checker, use_binding(checker, whole, span), span,
                                    whole->type->parts[given.part], given.part);
    store->binary.right = given.value;
    Expr *result = wrap_expr(checker, EXPR_MOVE, use_binding(checker, whole, span), whole->type);
    return block_of(checker, let_expr(checker, whole, zeroed_expr(checker, span, whole->type)),
                    block_of(checker, store, result));
}

Expr *as_read_only_pointer(Checker *checker, Expr *expr, const Type *to) {
    const Type *from = expr->type;
    if (checker->language == CURSIVE_0 || from->kind != TYPE_RAW_POINTER ||
        from->permission != UNIQUE || to->permission == UNIQUE ||
        !could_unify(checker, from->element, to->element))
        return NULL;
    unify(checker, from->element, to->element);
    return wrap_expr(checker, EXPR_CAST, as_value(checker, expr, ANYTHING), to);
}

void advise_on_raw_pointer(Checker *checker, Diagnostic *error, const Expr *expr, const Type *to) {
    const Type *from = shallow(checker, expr->type);
    if (checker->language == CURSIVE_0) return;
    if (from->kind == TYPE_POINTER || from->kind == TYPE_RAW_POINTER)
        diag_help(error, "write `as %s`", show(checker, to));
    else if (expr->kind == EXPR_TEXT && from->kind != TYPE_SLICE)
        diag_help(error, "C's text ends with a zero: write `c%s`", quote(checker, expr->span));
    else if (type_is_text(checker->program, from))
        diag_help(error, "C's text ends with a zero: copy it with `std::c::CString::new`");
    else if (from->kind == TYPE_SLICE || element_type(checker, from))
        diag_help(error, "write `~>%s()`", to->permission == UNIQUE ? "as_mut_ptr" : "as_ptr");
    else if (expr->kind == EXPR_INTEGER && !expr->number.magnitude)
        diag_help(error, "write `null`");
}

// The value that `expr` is a view of.
static const Expr *viewed_by(Checker *checker, const Expr *expr) {
    if (expr->kind == EXPR_SUBSLICE) return viewed_by(checker, expr->subslice.base);
    if (expr->kind == EXPR_ADDRESS || expr->kind == EXPR_CAST)
        return viewed_by(checker, expr->operand);
    const Decl *callee = expr->kind == EXPR_CALL ? expr->call.procedure : NULL;
    bool is_view = callee && callee->file->package->is_standard &&
                   strncmp(decl_name(checker->program, callee), "as_", strlen("as_")) == 0 &&
                   expr->call.signature->count;
    return is_view ? viewed_by(checker, expr->call.arguments[0]) : expr;
}

void warn_if_dangling(Checker *checker, const Expr *value) {
    if (shallow(checker, value->type)->kind != TYPE_RAW_POINTER) return;
    const Expr *owner = viewed_by(checker, value);
    if (owner == value || expr_is_place(owner) || copies(checker, owner->type)) return;
    diag_help(report(checker, W_MEM_9001, value->span,
                     "this points into a `%s` that is dropped at the end of the statement",
                     show(checker, owner->type)),
              "keep that in a `let` of its own");
}
