// Values that change type: into and between unions, into modals, and out of unions by `?`.
#include "mir/builder.h"

void forget(Builder *builder, PlaceId place) {
    if (type_at(builder, place)->flags & NEEDS_DROP)
        emit(builder, (Statement){STATEMENT_FORGET, .a = {OPERAND_MOVE, place}});
}

// Members of the source that the target lacks have been ruled out.
static void convert_from_union(Builder *builder, PlaceId target, PlaceId source) {
    const Type *from = type_at(builder, source), *to = type_at(builder, target);
    BlockId end = new_block(builder);
    for (uint32_t i = 0; i < from->count; i++) {
        if (!type_converts(builder->program, from->parts[i], to) ||
            from->parts[i]->kind == TYPE_NEVER)
            continue;
        BlockId next = new_block(builder);
        branch_unless(builder, is_variant(builder, source, i), next);
        convert(builder, target, payload_of(builder, source, i));
        jump_to(builder, end);
        builder->block = next;
    }
    emit(builder, (Statement){.kind = STATEMENT_UNREACHABLE});
    builder->block = end;
}

static void convert_elements(Builder *builder, PlaceId target, PlaceId source) {
    const Type *usize = builder->types->usize;
    PlaceId index = in_place(builder, integer(builder, usize, 0));
    BlockId head = new_block(builder), end = new_block(builder);
    continue_in(builder, head);
    branch_unless(builder,
                  compare(builder, OPERATOR_LESS, mir_copy(index), lower_length(builder, source)),
                  end);
    convert(builder, element_of(builder, target, index), element_of(builder, source, index));
    emit(builder, (Statement){STATEMENT_BINARY, OPERATOR_ADD_EXACT, .target = index,
                              .a = mir_copy(index), .b = integer(builder, usize, 1)});
    jump_to(builder, head);
    builder->block = end;
}

void convert(Builder *builder, PlaceId target, PlaceId source) {
    const Type *from = type_at(builder, source), *to = type_at(builder, target);
    if (from == to) {
        store(builder, target, mir_copy(source));
    } else if (from->kind == TYPE_NEVER) {
        terminate(builder, (Statement){.kind = STATEMENT_UNREACHABLE});
    } else if (from->kind == TYPE_UNION) {
        convert_from_union(builder, target, source);
    } else if (type_is_sum(to)) {
        uint32_t variant = type_variant_for(builder->program, from, to);
        convert(builder, payload_of(builder, target, variant), source);
        finish(builder, target, variant);
    } else if (to->kind == TYPE_TUPLE || to->kind == TYPE_ARRAY ||
               to->decl == builder->program->core.labeled) {
        if (to->kind == TYPE_ARRAY) convert_elements(builder, target, source);
        for (uint32_t i = 0; i < to->count; i++)
            convert(builder, field_of(builder, target, i), field_of(builder, source, i));
        finish(builder, target, 0);
    } else {
        emit(builder, (Statement){STATEMENT_REINTERPRET, .target = target, .a = mir_copy(source)});
    }
}

void convert_in_place(Builder *builder, PlaceId target, PlaceId source) {
    if (type_at(builder, source)->flags & NEEDS_DROP)
        emit(builder, (Statement){STATEMENT_INSPECT, .target = target, .a = mir_copy(source)});
    convert(builder, target, source);
}

void lower_conversion(Builder *builder, const Expr *expr, PlaceId target) {
    const Expr *operand = expr->operand;
    const Type *to = expr->type;
    uint32_t variant = type_is_sum(to) ? type_find_part(to, operand->type) : to->count;
    if (operand->type == to || operand->type->kind == TYPE_NEVER) {
        lower_into(builder, operand, target);
    } else if (variant < to->count && !(operand->type->flags & NEEDS_DROP)) {
        lower_into(builder, operand, payload_of(builder, target, variant));
        finish(builder, target, variant);
    } else {
        PlaceId source = in_place(builder, lower_operand_now(builder, operand));
        convert(builder, target, source);
        forget(builder, source);
    }
}

Operand error_name(Builder *builder, PlaceId error, const char *prefix) {
    const Type *type = type_at(builder, error), *view = builder->program->core.string_view;
    PlaceId name = new_temporary(builder, view);
    BlockId end = new_block(builder);
    uint32_t count = type_is_sum(type) ? type->count : 1;
    for (uint32_t i = 0; i < count; i++) {
        BlockId next = new_block(builder);
        if (i + 1 < count) branch_unless(builder, is_variant(builder, error, i), next);
        const char *text =
            type_name(builder->program, builder->arena, type_is_sum(type) ? type->parts[i] : type);
        store(
            builder, name,
            text_value(builder, view, text_of(arena_format(builder->arena, "%s%s", prefix, text))));
        jump_to(builder, end);
        builder->block = next;
    }
    builder->block = end;
    return mir_copy(name);
}

static void leave_with(Builder *builder, const Expr *expr, PlaceId source, uint32_t member) {
    PlaceId payload = payload_of(builder, source, member);
    if (expr->attempt.panics) {
        emit_checked(builder,
                     (Statement){STATEMENT_PANIC,
                                 .a = error_name(builder, payload, "unwrap of the error ")});
        terminate(builder, (Statement){.kind = STATEMENT_UNREACHABLE});
        return;
    }
    convert(builder, RESULT_PLACE, payload);
    forget(builder, source);
    leave_body(builder);
}

void lower_try(Builder *builder, const Expr *expr, PlaceId target) {
    const Type *type = expr->attempt.value->type;
    PlaceId source = in_place(builder, lower_operand(builder, expr->attempt.value));
    uint32_t kept = type->count;
    for (uint32_t i = 0; i < type->count; i++) {
        const Type *member = type->parts[i];
        if (member == expr->type || (expr->type->kind == TYPE_UNION &&
                                     type_find_part(expr->type, member) < expr->type->count)) {
            kept = i;
            continue;
        }
        BlockId onward = new_block(builder);
        branch_unless(builder, is_variant(builder, source, i), onward);
        leave_with(builder, expr, source, i);
        builder->block = onward;
    }
    if (target)
        convert(builder, target,
                expr->type->kind == TYPE_UNION ? source : payload_of(builder, source, kept));
    forget(builder, source);
}
