// The interface as C spells it, for wrappers that have a part in C.
#pragma once

#include "bindings/interface.h"

// With the names that the header has.
const Interface *c_interface(Arena *arena, const Program *program);
// Declares `declarator`, which may be empty, to have the type.
const char *c_declaration(const Interface *interface, const Type *type, const char *declarator);
