// What every ABI shares.
#include "abi/abi.h"

#include "sema/foreign.h"

CallShape abi_shape(const Abi *abi, const Program *program, Arena *arena, const Type *signature,
                    const Decl *callee) {
    CallShape shape = {.result.type = signature->element,
                       .fixed_count = callee ? callee->type->count : signature->count,
                       .is_variadic = callee && decl_is_variadic(callee)};
    for (uint32_t i = 0; i < signature->count; i++)
        VEC_PUSH(arena, shape.arguments, (Passing){.type = signature->parts[i]});
    abi->classify(program, &shape);
    return shape;
}

CallShape abi_entry_shape(const Abi *abi, const Program *program, Arena *arena,
                          const Type *signature, bool catches, const Type *pointer) {
    const Type *result = signature->element;
    CallShape shape = {.result.type = catches ? type_primitive(program, WORD_I32) : result};
    for (uint32_t i = 0; i < signature->count; i++) {
        Crossing crossing = export_crossing(program, signature, i);
        if (crossing.kind == CROSSING_VALUE)
            VEC_PUSH(arena, shape.arguments, (Passing){.type = signature->parts[i]});
        if (crossing.element) VEC_PUSH(arena, shape.arguments, (Passing){.type = pointer});
        if (crossing.kind == CROSSING_ITEMS)
            VEC_PUSH(arena, shape.arguments, (Passing){.type = program->types.usize});
    }
    if (catches && !type_is_unit(result) && result->kind != TYPE_NEVER)
        VEC_PUSH(arena, shape.arguments, (Passing){.type = pointer});
    shape.fixed_count = shape.arguments.count;
    abi->classify(program, &shape);
    return shape;
}

const Abi *abi_of(const Target *target) {
    if (target_is_windows(target)) return &ABI_SYSTEM_V;

    if (target->architecture == ARCHITECTURE_AARCH64) return &ABI_SYSTEM_V;
    return &ABI_SYSTEM_V;
}
