// `Send` and `Sync`, which follow from the structure of a type.
#pragma once

#include "sema/generics.h"

static inline bool class_is_sharing(const Program *program, const Decl *class) {
    return class == program->core.send || class == program->core.sync;
}

// Whether each implementation of `class` must be `sharing`, which is `Send` or `Sync`.
bool class_demands(const Decl *class, const Decl *sharing);
// The part of `type` that keeps it from being `sharing`, as a predicate that fails. Its subject is
// NULL if there is none. `scope` may be NULL.
Predicate sharing_obstacle(Program *program, const Generics *scope, const Type *type,
                           const Decl *sharing);
