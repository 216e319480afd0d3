// What the files that make a plan share.
#pragma once

#include "llvm/backend.h"

// symbols.c: these hashes are the same in every build that has the thing.
typedef struct {
    const Program *program;
    Arena *arena;
    Table types;
} Hasher;

uint64_t stable_hash_of_type(Hasher *hasher, const Type *type);
uint64_t stable_hash_of_arguments(Hasher *hasher, const Type *type);
// Of a declaration, with the type arguments of `code` unless that is NULL.
uint64_t stable_hash(Hasher *hasher, const Decl *decl, const Type *code);
void plan_symbols(Plan *plan, Hasher *hasher);

// split.c
// Shares out all that `whole` holds among small units.
void plan_small_units(Plan *plan, Hasher *hasher, const Unit *whole);
