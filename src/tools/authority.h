// Which capabilities a procedure can come to hold through its signature, however they are wrapped.
#pragma once

#include "sema/program.h"

typedef struct Authority Authority;

Authority *authority_new(Arena *arena, const Program *program);
// Each is a declaration of `std`: a capability's class, or a handle such as `File`.
DeclList authority_taken_by(Authority *authority, const Decl *procedure);
