// Which types C has too.
#include "sema/foreign.h"

const Type *type_nullable_function(const Program *program, const Type *type) {
    bool is_option = type->kind == TYPE_ENUM && type->decl == program->core.option;
    return is_option && type->arguments[0]->kind == TYPE_FUNCTION ? type->arguments[0] : NULL;
}

bool type_is_c_value(const Program *program, const Type *type) {
    const Type *nullable = type_nullable_function(program, type);
    if (nullable || type->kind == TYPE_FUNCTION)
        return type_is_c_function(program, nullable ? nullable : type);
    if (type->kind == TYPE_RECORD)
        return decl_has_c_layout(type->decl) && !(type->flags & NEEDS_DROP) &&
               type->layout.size <= INT32_MAX;
    if (type->kind == TYPE_ENUM) return type_is_plain_enum(type) && !(type->flags & NEEDS_DROP);
    return type->kind == TYPE_ERROR || (type_is_scalar(type) && type->kind != TYPE_POINTER);
}

bool type_is_c_data(const Program *program, const Type *type) {
    while (type->kind == TYPE_ARRAY) type = type->element;
    return type_is_c_value(program, type);
}

bool type_is_c_function(const Program *program, const Type *type) {
    for (uint32_t i = 0; i < type->count; i++)
        if (type->modes[i] == MODE_WRITE || !type_is_c_value(program, type->parts[i])) return false;
    return type_is_unit(type->element) || type->element->kind == TYPE_NEVER ||
           type_is_c_value(program, type->element);
}

static Crossing crossing_of(const Program *program, const Type *type, Mode mode) {
    const Core *core = &program->core;
    bool writes = mode == MODE_WRITE;
    if (type->kind == TYPE_SLICE) return (Crossing){CROSSING_ITEMS, type->element, writes, false};
    if (writes || (type->kind == TYPE_ARRAY && mode == MODE_READ))
        return (Crossing){CROSSING_POINTER, type, writes, false};
    if (type_is_view(program, type))
        return (Crossing){CROSSING_ITEMS, type_primitive(program, WORD_U8), false,
                          type == core->string_view};
    if (type->kind == TYPE_POINTER && type->state == POINTER_VALID && mode == MODE_READ &&
        type->permission != UNIQUE)
        return (Crossing){.kind = CROSSING_POINTER, .element = type->element};
    if (type == core->context->type) return (Crossing){.kind = CROSSING_CONTEXT};
    if (type->kind == TYPE_DYNAMIC && type->decl == core->heap)
        return (Crossing){.kind = CROSSING_HEAP};
    return (Crossing){.kind = type_is_c_value(program, type) ? CROSSING_VALUE : CROSSING_NONE};
}

Crossing export_crossing(const Program *program, const Type *signature, uint32_t index) {
    Crossing crossing = crossing_of(program, signature->parts[index], signature->modes[index]);
    if (crossing.element && !type_is_c_data(program, crossing.element))
        crossing.kind = CROSSING_NONE;
    return crossing;
}
