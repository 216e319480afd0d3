// Instances: the bodies that code is generated for. A class's default method has one for each type
// that uses it, and every other body is its own. Each knows what it calls and which statics it
// touches, which is the call graph.
#pragma once

#include "mir/mir.h"

typedef struct Instance Instance;
typedef VEC(Instance *) InstanceList;

struct Instance {
    const Decl *decl; // NULL for the entry.
    const Type *self; // Of a class's method; otherwise NULL.
    const Body *body; // NULL for a procedure of the runtime.
    uint32_t index;
    InstanceList calls;    // Directly, or by dropping a value.
    InstanceList mentions; // As a function value, or in the table of a `$Class`.
    VEC(const Decl *) statics;
    bool calls_unknown; // Through a function value or a `$Class`.
    Instance *next_for_decl;
};

typedef struct {
    Program *program;
    Arena *arena;
    Body *const *bodies; // Parallel to `program->bodies`.
    InstanceList all;
    Table by_decl;
    uint32_t explored;
    Instance *entry;
} Instances;

// Adds the instance and all that it needs. An instance that cannot be made is reported.
Instance *instances_require(Instances *instances, const Decl *decl, const Type *self);
void instances_add_entry(Instances *instances, const Body *body);
// These find instances that were required, and may be called from any thread.
// What a direct call of `procedure` runs. `self` is the call's.
const Instance *instances_callee(const Instances *instances, const Decl *procedure,
                                 const Type *self);
// NULL if the type has no destructor of its own.
const Instance *instances_destructor(const Instances *instances, const Type *type);
// A name that no other instance has.
const char *instance_name(const Program *program, Arena *arena, const Instance *instance);
