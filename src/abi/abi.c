// What every ABI shares.
#include "abi/abi.h"

#include "sema/foreign.h"

bool abi_is_one_word(const Type *type) {
    return type->kind != TYPE_RECORD && type->layout.size && type->layout.size <= sizeof(uint64_t);
}

Piece abi_word_piece(const Program *program, const Type *type) {
    Piece piece = {PIECE_INTEGER, .size = (uint8_t)type->layout.size};
    if (type->kind == TYPE_FLOAT)
        piece.kind = PIECE_FLOAT;
    else if (type->kind == TYPE_RAW_POINTER || type->kind == TYPE_FUNCTION ||
             type_nullable_function(program, type))
        piece.kind = PIECE_POINTER;
    else if (piece.size < sizeof(int32_t))
        piece.extension = type_is_signed(type_plain(type)) ? EXTEND_SIGN : EXTEND_ZEROS;
    return piece;
}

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
    if (target_is_windows(target)) return &ABI_WINDOWS;
    if (target->architecture == ARCHITECTURE_AARCH64) return &ABI_AAPCS64;
    return &ABI_SYSTEM_V;
}
