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
