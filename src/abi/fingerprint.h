// A library gives each export a second symbol, which ends in a hash of all that a caller takes for
// granted. Wrappers call that one, so they link only with a library that they are right for.
#pragma once

#include "sema/program.h"

// `SYMBOL.fingerprint.HASH`, which no export and no function of C's can be called.
const char *fingerprinted_symbol(const Program *program, Arena *arena, const Decl *export);
// A hash of one type that C has, with `context` mixed in.
const char *type_fingerprint(const Program *program, Arena *arena, const Type *type,
                             const char *context);
