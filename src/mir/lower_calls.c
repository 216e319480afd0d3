// Calls. Each argument becomes what the callee's local will hold: a value, or an address.
#include "mir/builder.h"

#include "sema/foreign.h"

static bool may_keep_address(const Call *call, uint32_t index) {
    if (!call->procedure || index >= call->procedure->type->count) return true;
    return call->procedure->procedure.parameters[index].address_may_be_kept;
}

static Operand lower_by_address(Builder *builder, const Call *call, uint32_t index,
                                const Expr *argument) {
    bool writes = call->signature->modes[index] == MODE_WRITE;
    Expr copy = {EXPR_CONVERT, .span = argument->span, .type = argument->type,
                 .operand = (Expr *)argument};
    // Cursive 1 copies a small argument as it is evaluated, unless its address matters.
    if (!writes && builder->language != CURSIVE_0 && expr_is_place(argument) &&
        type_is_small(builder->program, argument->type) && !(argument->type->flags & NEEDS_DROP) &&
        !may_keep_address(call, index))
        argument = &copy;
    PlaceId place = lower_place(builder, argument);
    Span span = builder->span;
    builder->span = argument->span;
    Operand address = address_of(builder, place, writes ? UNIQUE : CONST);
    builder->span = span;
    return address;
}

static Operand lower_argument(Builder *builder, const Call *call, uint32_t index,
                              const Expr *argument) {
    const Decl *procedure = call->procedure;
    bool is_object =
        index == 0 && procedure && procedure->parent->kind == DECL_CLASS &&
        call->signature->parts[0]->kind == TYPE_DYNAMIC && class_dispatches(procedure) &&
        decl_list_has(&call->signature->parts[0]->decl->classes.all, procedure->parent);
    if (!is_object && passes_by_address(builder->program, procedure, call->signature, index))
        return lower_by_address(builder, call, index, argument);
    // In Cursive 0 the callee sees a borrowed argument as it is when the call starts.
    if (builder->language == CURSIVE_0 && call->signature->modes[index] != MODE_MOVE)
        return lower_operand_now(builder, argument);
    return lower_operand(builder, argument);
}

void lower_call(Builder *builder, const Expr *expr, PlaceId target) {
    const Decl *procedure = expr->call.procedure;
    Call *call = new_call(builder, procedure, expr->call.signature);
    if (procedure) call->code = expr->call.code;
    Statement statement = {STATEMENT_CALL, .target = target, .call = call};
    if (!procedure) statement.a = lower_operand(builder, expr->call.function);
    for (uint32_t i = 0; i < call->count; i++)
        call->arguments[i] = lower_argument(builder, call, i, expr->call.arguments[i]);
    if (procedure && (decl_is_runtime(procedure) || decl_is_foreign(procedure)))
        emit(builder, statement);
    else
        emit_checked(builder, statement);
}
