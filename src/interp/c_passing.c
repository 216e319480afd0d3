// Tells libffi of a call whose shape is already settled, and moves values to and from its words.
#include "interp/c.h"

#include "base/fault.h"

#include <string.h>

// A narrow float is in the low bytes of its register or its slot, as it is of a `double`.
static ffi_type *piece_type(Piece piece) {
    return piece.kind == PIECE_FLOAT ? &ffi_type_double : &ffi_type_uint64;
}

// With a size, libffi takes the layout as given. With none, it works the layout out.
static ffi_type *struct_type(Arena *arena, Layout layout, ffi_type *first, ffi_type *second) {
    ffi_type *elements[] = {first, second, NULL};
    ffi_type type = {layout.size, (unsigned short)layout.align, FFI_TYPE_STRUCT,
                     arena_copy(arena, elements, sizeof elements)};
    return arena_copy(arena, &type, sizeof type);
}

// libffi puts a struct on the stack, however small, if it claims a member too large for registers.
static ffi_type *stack_type(Arena *arena, const Type *type) {
    enum { TOO_LARGE = 1024 };
    Layout member = {TOO_LARGE, .align = 1};
    return struct_type(arena, type->layout, struct_type(arena, member, &ffi_type_uint8, NULL),
                       NULL);
}

static ffi_type *result_type(Arena *arena, const Passing *result) {
    if (result->is_in_memory) return &ffi_type_pointer;
    if (!result->count) return &ffi_type_void;
    if (result->count == 1) return piece_type(result->pieces[0]);
    return struct_type(arena, (Layout){0}, piece_type(result->pieces[0]),
                       piece_type(result->pieces[1]));
}

void c_signature_prepare(Machine *machine, CSignature *signature) {
    Arena *arena = &machine->arena;
    const CallShape *shape = &signature->shape;
    VEC(ffi_type *) types = {0};
    if (shape->result.is_in_memory) VEC_PUSH(arena, types, &ffi_type_pointer);
    uint32_t fixed_count = types.count;
    for (uint32_t i = 0; i < shape->arguments.count; i++) {
        const Passing *passing = &shape->arguments.items[i];
        if (passing->is_in_memory) VEC_PUSH(arena, types, stack_type(arena, passing->type));
        for (uint32_t j = 0; j < passing->count; j++)
            VEC_PUSH(arena, types, piece_type(passing->pieces[j]));
        if (i < shape->fixed_count) fixed_count = types.count;
    }
    ffi_type *result = result_type(arena, &shape->result);
    ffi_cif *interface = &signature->interface;
    ffi_status status =
        shape->is_variadic
            ? ffi_prep_cif_var(interface, FFI_DEFAULT_ABI, fixed_count, types.count, result,
                               types.items)
            : ffi_prep_cif(interface, FFI_DEFAULT_ABI, types.count, result, types.items);
    REQUIRE(status == FFI_OK);
}

static uint64_t bytes_within(const Passing *passing, Piece piece) {
    uint64_t rest = passing->type->layout.size - piece.offset;
    return piece.size < rest ? piece.size : rest;
}

void c_split(const Passing *passing, const uint8_t *bytes, uint64_t words[static MOST_PIECES]) {
    for (uint32_t i = 0; i < passing->count; i++) {
        Piece piece = passing->pieces[i];
        bool is_negative =
            piece.extension == EXTEND_SIGN && bytes[piece.offset + piece.size - 1] > INT8_MAX;
        words[i] = is_negative ? UINT64_MAX : 0;
        memcpy(&words[i], bytes + piece.offset, bytes_within(passing, piece));
    }
}

void c_join(const Passing *passing, const uint64_t words[static MOST_PIECES], uint8_t *bytes) {
    memset(bytes, 0, passing->type->layout.size);
    for (uint32_t i = 0; i < passing->count; i++)
        memcpy(bytes + passing->pieces[i].offset, &words[i],
               bytes_within(passing, passing->pieces[i]));
}
