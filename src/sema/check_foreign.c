// Expressions that only the boundary with C has.
#include "sema/checker.h"
#include "sema/foreign.h"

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
