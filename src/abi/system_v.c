// The System V AMD64 ABI, §3.2.3. Cursive has no `long double` and no vectors, so each eight bytes
// of a value are of the class INTEGER or SSE.
#include "abi/abi.h"

enum { EIGHTBYTE = 8, MOST_EIGHTBYTES = 2, INTEGER_REGISTERS = 6, SSE_REGISTERS = 8 };

// Where two meet, the later one wins.
typedef enum { CLASS_NONE, CLASS_SSE, CLASS_INTEGER } Class;

static void merge_classes(const Type *type, uint64_t offset,
                          Class classes[static MOST_EIGHTBYTES]) {
    if (!type->layout.size) return;
    if (type->kind == TYPE_ARRAY) {
        for (uint64_t i = 0; i < type->length; i++)
            merge_classes(type->element, offset + i * type->element->layout.size, classes);
    } else if (type->kind == TYPE_RECORD) {
        for (uint32_t i = 0; i < type->count; i++)
            merge_classes(type->parts[i], offset + type->layout.offsets[i], classes);
    } else {
        Class own = type->kind == TYPE_FLOAT ? CLASS_SSE : CLASS_INTEGER;
        for (uint64_t at = offset; at < offset + type->layout.size; at += EIGHTBYTE)
            if (own > classes[at / EIGHTBYTE]) classes[at / EIGHTBYTE] = own;
    }
}

static void split(const Program *program, Passing *passing) {
    const Type *type = passing->type;
    passing->is_in_memory = type->layout.size > (uint64_t)MOST_EIGHTBYTES * EIGHTBYTE;
    if (abi_is_one_word(type)) {
        passing->pieces[passing->count++] = abi_word_piece(program, type);
    } else if (!passing->is_in_memory) {
        Class classes[MOST_EIGHTBYTES] = {CLASS_NONE};
        merge_classes(type, 0, classes);
        for (unsigned i = 0; i < MOST_EIGHTBYTES; i++) {
            if (classes[i] == CLASS_NONE) continue;
            passing->pieces[passing->count++] =
                (Piece){classes[i] == CLASS_SSE ? PIECE_FLOAT : PIECE_INTEGER,
                        .offset = (uint8_t)(i * EIGHTBYTE), .size = EIGHTBYTE};
        }
    }
}

static void classify(const Program *program, CallShape *shape) {
    split(program, &shape->result);
    int integers = INTEGER_REGISTERS - shape->result.is_in_memory, floats = SSE_REGISTERS;
    VEC_EACH(argument, shape->arguments) {
        split(program, argument);
        int its_floats = 0;
        for (uint32_t i = 0; i < argument->count; i++)
            its_floats += argument->pieces[i].kind == PIECE_FLOAT;
        int its_integers = argument->count - its_floats;
        if (its_integers <= integers && its_floats <= floats) {
            integers -= its_integers;
            floats -= its_floats;
        } else if (!abi_is_one_word(argument->type)) {
            // A value is never part in registers and part on the stack.
            *argument = (Passing){argument->type, .is_in_memory = true};
        }
    }
}

const Abi ABI_SYSTEM_V = {classify};
