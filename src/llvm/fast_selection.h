// What the files share that rewrite debug code for the fast instruction selector.
#pragma once

#include "llvm/codegen.h"

// This also gives what is built the instruction's line.
LLVMBuilderRef build_before(Function *function, LLVMValueRef instruction);
void replace_instruction(LLVMValueRef instruction, LLVMValueRef value);

// bit_counts.c: false if the call is of no intrinsic that counts or swaps the bits of a word.
bool expand_bit_count(Function *function, LLVMValueRef call);

// wide_integers.c
// False if the instruction is left as it was. It removes none that comes later.
bool split_wide_instruction(Function *function, LLVMValueRef instruction);
// Must follow, once the whole module has been seen.
void join_remaining_halves(Function *function);
