// The Procedure Call Standard for the Arm 64-bit Architecture, §6.8 and §6.9. Where an argument
// goes never changes how it is cut up, and Linux passes variadic ones as it passes the rest.
#include "abi/abi.h"

enum { WORD_BYTES = 8, PAIR_BYTES = 16 };

// Whether a type is nothing but floats of one size, with no padding. `size` starts as 0.
static bool is_homogeneous(const Type *type, uint64_t *size) {
    if (type->kind == TYPE_FLOAT) {
        if (!*size) *size = type->layout.size;
        return *size == type->layout.size;
    }
    // The standard has no arrays of length 0. Both gcc and clang take one to spoil the aggregate.
    if (type->kind == TYPE_ARRAY) return type->length && is_homogeneous(type->element, size);
    if (type->kind != TYPE_RECORD) return false;
    if (!type->layout.size) return true;
    uint64_t covered = 0;
    for (uint32_t i = 0; i < type->count; i++) {
        uint64_t start = type->layout.offsets[i], end = start + type->parts[i]->layout.size;
        if (!is_homogeneous(type->parts[i], size) || start > covered) return false;
        if (end > covered) covered = end;
    }
    return covered == type->layout.size;
}

static uint8_t argument_alignment(const Type *type) {
    return type->layout.align < PAIR_BYTES ? WORD_BYTES : PAIR_BYTES;
}

static void cut(Passing *passing, PieceKind kind, uint64_t size) {
    for (uint64_t offset = 0; offset < passing->type->layout.size; offset += size)
        passing->pieces[passing->count++] =
            (Piece){kind, .offset = (uint8_t)offset, .size = (uint8_t)size};
}

static void split(const Program *program, Passing *passing) {
    const Type *type = passing->type;
    uint64_t float_size = 0;
    if (!type->layout.size) return;
    if (abi_is_one_word(type))
        passing->pieces[passing->count++] = abi_word_piece(program, type);
    else if (is_homogeneous(type, &float_size) && type->layout.size <= MOST_PIECES * float_size)
        cut(passing, PIECE_FLOAT, float_size);
    else if (type->layout.size > PAIR_BYTES)
        passing->is_in_memory = true;
    else // One piece of 16 bytes takes an even register and the next.
        cut(passing, PIECE_INTEGER, argument_alignment(type));
}

static void classify(const Program *program, CallShape *shape) {
    split(program, &shape->result);
    VEC_EACH(argument, shape->arguments) {
        split(program, argument);
        argument->is_by_reference = argument->is_in_memory;
        if (argument->count > 1) argument->block_alignment = argument_alignment(argument->type);
    }
}

const Abi ABI_AAPCS64 = {classify};
