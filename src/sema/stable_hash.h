// Hashes of types and declarations that are the same in every compilation that has the thing. They
// tell things apart by name, so two with one hash may still differ in what they hold.
#pragma once

#include "sema/program.h"

// For one thread.
typedef struct {
    const Program *program;
    Arena *arena;
    Table types;
} Hasher;

// These two accept NULL.
uint64_t stable_hash_of_type(Hasher *hasher, const Type *type);
// Of a declaration, with the type arguments of `code`.
uint64_t stable_hash(Hasher *hasher, const Decl *decl, const Type *code);
uint64_t stable_hash_of_arguments(Hasher *hasher, const Type *type);
