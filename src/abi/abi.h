// How a platform's C passes arguments and results. An ABI only describes a call; the back end and
// the interpreter carry it out.
#pragma once

#include "sema/program.h"

typedef enum __attribute__((packed)) { PIECE_INTEGER, PIECE_FLOAT, PIECE_POINTER } PieceKind;

// What the sender puts in the bits above a piece that is narrower than an `int`.
typedef enum __attribute__((packed)) { EXTEND_NOT, EXTEND_ZEROS, EXTEND_SIGN } Extension;

// Some bytes of a value, which travel as one scalar: in a register, or on the stack once there are
// no more. A piece may reach past the value's end.
typedef struct {
    PieceKind kind;
    Extension extension;
    uint8_t offset, size;
} Piece;

enum { MOST_PIECES = 4, MOST_PIECE_BYTES = 32 };

typedef struct {
    const Type *type;
    // An argument is copied to the stack. A result is stored through a pointer that comes first.
    bool is_in_memory;
    // Of an argument in memory: the caller passes the address of a copy, which the callee may
    // change.
    bool is_by_reference;
    // If not 0, an argument's pieces are alike and stay together: in consecutive registers, or else
    // packed on the stack at a multiple of this.
    uint8_t block_alignment;
    uint8_t count;
    Piece pieces[MOST_PIECES];
} Passing;

typedef struct {
    Passing result;
    VEC(Passing) arguments;
    uint32_t fixed_count; // Of a variadic call, the arguments that the prototype has.
    bool is_variadic;
} CallShape;

typedef struct {
    // Fills in each `Passing`, which has only its type.
    void (*classify)(const Program *program, CallShape *shape);
} Abi;

// x86-64, on everything but Windows.
extern const Abi ABI_SYSTEM_V;
// x86-64, on Windows.
extern const Abi ABI_WINDOWS;
// AArch64, on Linux.
extern const Abi ABI_AAPCS64;

// A scalar that fits a register, which every ABI passes as one piece.
bool abi_is_one_word(const Type *type);
Piece abi_word_piece(const Program *program, const Type *type);

const Abi *abi_of(const Target *target);

// A call with these C types. `callee` is NULL for a function value.
CallShape abi_shape(const Abi *abi, const Program *program, Arena *arena, const Type *signature,
                    const Decl *callee);
// C's call of an export or a callback. If that catches, it gives a status, and takes a last pointer
// for any result. `pointer` is the type that an address travels as: a raw pointer, or `usize`.
CallShape abi_entry_shape(const Abi *abi, const Program *program, Arena *arena,
                          const Type *signature, bool catches, const Type *pointer);
