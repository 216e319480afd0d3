// The levels of labelled values, which are a lattice:
// Public ⊑ Internal ⊑ Session ⊑ User ⊑ Product<P> ⊑ System, with distinct products incomparable.
//
// A level is a type argument. It is a parameter, or else a TYPE_LEVEL whose `decl` is a variant of
// the prelude's `Levels` or a product. Where it is `Levels` itself, the level is the join of its
// arguments, which is as far as one with parameters can be worked out.
#pragma once

#include "sema/resolve.h"

static inline bool type_is_labeled(const Program *program, const Type *type) {
    return type->decl == program->core.labeled;
}

static inline const Type *payload_type(const Type *labeled) {
    return labeled->arguments[0];
}

static inline const Type *level_of(const Type *labeled) {
    return labeled->arguments[1];
}

// levels.c
const Type *type_labeled(Program *program, const Type *payload, const Type *level);
const Type *level_join(Program *program, const Type *const *levels, uint32_t count);
// Whether `from` is surely at or below `to`, given the `where` of `scope`. If that is NULL, the
// `where` of the declaration that has the parameter is used.
bool level_flows(const Generics *scope, const Type *from, const Type *to);
// Whether a value of the first type is one of the second with a label that is no higher.
bool label_rises(const Program *program, const Generics *scope, const Type *from, const Type *to);

// resolve_levels.c
bool parameter_is_level(const Decl *parameter);
// Its key in its module's `parts_by_name`, which no other kind of name has.
uint64_t product_key(Symbol name);
const Type *resolve_level(const Site *site, const Node *node);
// If a level or a labelled value is why the predicate fails, makes the error one about that.
void advise_on_label(const Program *program, Arena *arena, Diagnostic *error, Predicate unmet);
// Makes the error one about using a labelled value as if it were plain.
Diagnostic *advise_to_reveal(Diagnostic *error);
