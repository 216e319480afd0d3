// Microsoft's x64 calling convention. Every argument takes one word, whatever came before it. LLVM
// itself copies a variadic float to the integer register as well.
#include "abi/abi.h"

static bool fits_register(uint64_t size) {
    return size == 1 || size == 2 || size == 4 || size == 8;
}

// A record is never in a float's register, whatever its fields are. An empty one takes a word too.
static void split(const Program *program, Passing *passing) {
    const Type *type = passing->type;
    uint64_t size = type->layout.size;
    if (abi_is_one_word(type))
        passing->pieces[passing->count++] = abi_word_piece(program, type);
    else if (fits_register(size))
        passing->pieces[passing->count++] = (Piece){PIECE_INTEGER, .size = (uint8_t)size};
    else
        passing->is_in_memory = true;
}

static void classify(const Program *program, CallShape *shape) {
    Passing *result = &shape->result;
    // Microsoft's compiler has no integer of 128 bits. Clang and GCC return one in xmm0.
    if (result->type->kind != TYPE_RECORD && result->type->layout.size == sizeof(Uint128))
        result->pieces[result->count++] = (Piece){PIECE_FLOAT, .size = sizeof(Uint128)};
    else if (result->type->layout.size)
        split(program, result);
    VEC_EACH(argument, shape->arguments) {
        split(program, argument);
        argument->is_by_reference = argument->is_in_memory;
    }
}

const Abi ABI_WINDOWS = {classify};
