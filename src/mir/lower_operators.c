// Operators, casts, conditions and assignments, in the order of evaluation that the language fixes.
#include "mir/builder.h"

static Operator operator_for(const Builder *builder, TokenKind token, const Type *type) {
    static const Operator OPERATORS[] = {
        [TOKEN_PLUS] = OPERATOR_ADD,
        [TOKEN_MINUS] = OPERATOR_SUBTRACT,
        [TOKEN_STAR] = OPERATOR_MULTIPLY,
        [TOKEN_SLASH] = OPERATOR_DIVIDE,
        [TOKEN_PERCENT] = OPERATOR_REMAINDER,
        [TOKEN_STAR_STAR] = OPERATOR_POWER,
        [TOKEN_SHIFT_LEFT] = OPERATOR_SHIFT_LEFT,
        [TOKEN_SHIFT_RIGHT] = OPERATOR_SHIFT_RIGHT,
        [TOKEN_PLUS_WRAP] = OPERATOR_ADD_WRAPPING,
        [TOKEN_MINUS_WRAP] = OPERATOR_SUBTRACT_WRAPPING,
        [TOKEN_STAR_WRAP] = OPERATOR_MULTIPLY_WRAPPING,
        [TOKEN_AMPERSAND] = OPERATOR_AND,
        [TOKEN_BAR] = OPERATOR_OR,
        [TOKEN_CARET] = OPERATOR_XOR,
        [TOKEN_EQUAL_EQUAL] = OPERATOR_EQUAL,
        [TOKEN_BANG_EQUAL] = OPERATOR_NOT_EQUAL,
        [TOKEN_LESS] = OPERATOR_LESS,
        [TOKEN_LESS_EQUAL] = OPERATOR_LESS_EQUAL,
        [TOKEN_GREATER] = OPERATOR_GREATER,
        [TOKEN_GREATER_EQUAL] = OPERATOR_GREATER_EQUAL,
    };
    // These two are where the versions of the language differ.
    if (builder->language == CURSIVE_0 && token == TOKEN_SHIFT_RIGHT)
        return OPERATOR_SHIFT_RIGHT_ZEROS;
    if (builder->language == CURSIVE_0 && token == TOKEN_PERCENT && type->kind == TYPE_FLOAT)
        return OPERATOR_IEEE_REMAINDER;
    return OPERATORS[token];
}

static void emit_operation(Builder *builder, Statement statement) {
    bool is_checked = statement.operator <= OPERATOR_SHIFT_RIGHT_ZEROS &&
                      mir_operand_type(builder->body, statement.a)->kind != TYPE_FLOAT;
    if (is_checked)
        emit_checked(builder, statement);
    else
        emit(builder, statement);
}

void lower_unary(Builder *builder, const Expr *expr, PlaceId target) {
    Operator operator = expr->token == TOKEN_MINUS ? OPERATOR_NEGATE : OPERATOR_NOT;
    emit_operation(builder, (Statement){STATEMENT_UNARY, operator, .target = target,
                                        .a = lower_operand_now(builder, expr->operand)});
}

void lower_cast(Builder *builder, const Expr *expr, PlaceId target) {
    const Type *from = expr->operand->type, *to = expr->type;
    Statement cast = {from == to ? STATEMENT_USE : STATEMENT_CAST, .target = target,
                      .a = lower_operand_now(builder, expr->operand)};
    if (from != to && to->kind == TYPE_RAW_POINTER) cast.kind = STATEMENT_REINTERPRET;
    bool may_be_float = from->kind == TYPE_FLOAT || type_is_abstract(from);
    if ((may_be_float && (to->kind == TYPE_INTEGER || type_is_abstract(to))) ||
        (from->word == WORD_U32 && to->kind == TYPE_CHAR))
        emit_checked(builder, cast);
    else
        emit(builder, cast);
}

Operand bytes_of(Builder *builder, PlaceId text) {
    const Core *core = &builder->program->core;
    const Type *type = type_at(builder, text);
    if (!type_is_view(builder->program, type)) {
        const Decl *view_of = type->decl == core->string || type->decl->parent == core->string
                                  ? core->view_of_string
                                  : core->view_of_bytes;
        PlaceId general = text;
        if (type->kind != TYPE_MODAL)
            convert_in_place(builder, general = new_temporary(builder, view_of->type->parts[0]),
                             text);
        Operand argument = address_of(builder, general, CONST);
        text = new_temporary(builder, view_of->type->element);
        call_procedure(builder, text, view_of, &argument);
    }
    return compute(builder, core->bytes_view,
                   (Statement){STATEMENT_REINTERPRET, .a = mir_copy(text)});
}

Operand same_bytes(Builder *builder, Operand a, Operand b) {
    PlaceId same = new_temporary(builder, builder->types->boolean);
    call_procedure(builder, same, builder->program->core.same_bytes, (Operand[]){a, b});
    return mir_copy(same);
}

static void lower_text_comparison(Builder *builder, const Expr *expr, PlaceId target) {
    Operand left = bytes_of(builder, lower_place(builder, expr->binary.left));
    PlaceId right = lower_place(builder, expr->binary.right);
    if (expr->binary.right->type->kind == TYPE_NEVER) return;
    Operand same = same_bytes(builder, left, bytes_of(builder, right));
    if (expr->token == TOKEN_EQUAL_EQUAL)
        store(builder, target, same);
    else
        emit(builder, (Statement){STATEMENT_UNARY, OPERATOR_NOT, .target = target, .a = same});
}

void lower_condition(Builder *builder, const Expr *expr, BlockId otherwise) {
    if (expr->kind == EXPR_BINARY && expr->token == TOKEN_AND_AND) {
        lower_condition(builder, expr->binary.left, otherwise);
        lower_condition(builder, expr->binary.right, otherwise);
    } else if (expr->kind == EXPR_BINARY && expr->token == TOKEN_OR_OR) {
        BlockId second = new_block(builder), then = new_block(builder);
        lower_condition(builder, expr->binary.left, second);
        jump_to(builder, then);
        builder->block = second;
        lower_condition(builder, expr->binary.right, otherwise);
        continue_in(builder, then);
    } else {
        Span span = builder->span;
        builder->span = expr->span;
        branch_unless(builder, lower_operand_now(builder, expr), otherwise);
        builder->span = span;
    }
}

static void lower_logical(Builder *builder, const Expr *expr, PlaceId target) {
    BlockId otherwise = new_block(builder), end = new_block(builder);
    lower_condition(builder, expr, otherwise);
    store(builder, target, integer(builder, expr->type, true));
    jump_to(builder, end);
    builder->block = otherwise;
    store(builder, target, integer(builder, expr->type, false));
    continue_in(builder, end);
}

void lower_binary(Builder *builder, const Expr *expr, PlaceId target) {
    const Expr *left = expr->binary.left, *right = expr->binary.right;
    if (expr->token == TOKEN_AND_AND || expr->token == TOKEN_OR_OR) {
        lower_logical(builder, expr, target);
    } else if (type_is_text(builder->program, left->type)) {
        lower_text_comparison(builder, expr, target);
    } else {
        Operand a =
            is_simple(right) ? lower_operand_now(builder, left) : lower_operand(builder, left);
        Operand b = lower_operand_now(builder, right);
        emit_operation(builder,
                       (Statement){STATEMENT_BINARY, operator_for(builder, expr->token, left->type),
                                   .target = target, .a = a, .b = b});
    }
}

static void lower_compound_assignment(Builder *builder, const Expr *expr) {
    const Type *type = expr->binary.left->type;
    PlaceId place = lower_place(builder, expr->binary.left);
    Operand old =
        compute(builder, type,
                (Statement){STATEMENT_USE, .span = expr->binary.left->span, .a = mir_copy(place)});
    Operand operand = lower_operand_now(builder, expr->binary.right);
    emit_operation(builder,
                   (Statement){STATEMENT_BINARY, operator_for(builder, expr->token, type),
                               .is_update = true, .target = place, .a = old, .b = operand});
}

static void lower_range_assignment(Builder *builder, const Expr *expr) {
    PlaceId source = in_place(builder, lower_operand(builder, expr->binary.right));
    PlaceId range = in_place(builder, lower_operand(builder, expr->binary.left));
    if (expr->binary.right->type->kind == TYPE_NEVER) return;
    Operand fits = compare(builder, OPERATOR_EQUAL, lower_length(builder, range),
                           lower_length(builder, source));
    emit_checked(builder, (Statement){STATEMENT_CHECK_RANGE, .a = fits});
    emit(builder, (Statement){STATEMENT_COPY_SLICE, .a = mir_copy(range), .b = mir_copy(source)});
}

// If dropping the old value panics, the new one is stored all the same, because the place's owner
// will drop it again on the way out.
static void drop_old_value(Builder *builder, Statement assignment) {
    Statement drop = {STATEMENT_DROP, .is_update = true, .target = assignment.target};
    BlockId onward = panic_target(builder), current = builder->block;
    if (onward) {
        builder->block = drop.unwind = new_block(builder);
        emit(builder, assignment);
        emit(builder, (Statement){STATEMENT_GOTO, .next = {onward}});
        builder->block = current;
    }
    emit(builder, drop);
}

void lower_assignment(Builder *builder, const Expr *expr) {
    const Expr *place = expr->binary.left, *value = expr->binary.right;
    if (expr->token != TOKEN_EQUAL) {
        lower_compound_assignment(builder, expr);
    } else if (place->kind == EXPR_SUBSLICE) {
        lower_range_assignment(builder, expr);
    } else {
        Statement assignment = {STATEMENT_USE, .is_update = true};
        assignment.a =
            is_simple(place) ? lower_operand_now(builder, value) : lower_operand(builder, value);
        assignment.target = lower_place(builder, place);
        if (place->type->flags & NEEDS_DROP) drop_old_value(builder, assignment);
        emit(builder, assignment);
    }
}
