// Instances: the bodies that code is generated for. A generic procedure has one for each list of
// type arguments that it is used with. Each knows what it calls and which statics it touches, which
// is the call graph.
//
// An abstract instance still has parameters among its arguments. It is checked, and never run.
#pragma once

#include "mir/mir.h"

typedef VEC(Instance *) InstanceList;

struct Instance {
    const Decl *decl;      // NULL for the entry.
    const Type *code;      // Its type arguments, or NULL.
    const Type *signature; // Of a procedure.
    const Body *body;      // NULL for a procedure of the runtime.
    uint32_t index;
    bool is_abstract;
    bool is_value, is_in_table; // How it can be called without its name.
    bool calls_unknown;         // Through a function value or a `$Class`.
    // What it can reach: a static that has an initialiser, and one that threads could race on.
    bool needs_statics, needs_lock;
    bool needs_owners; // A static that it uses may be dropped, or lead to one that is.
    // Among partial instances: its body has not been looked at; and all that it calls has.
    bool is_waiting, is_in_focus;
    InstanceList calls;    // Directly, or by dropping a value.
    InstanceList mentions; // As a function value, or in the table of a `$Class`.
    VEC(const Decl *) statics;
    // What first needed it, and where.
    const Instance *user;
    Span used_at;
};

// The methods of one type, as one `$Class` has them: in the order of the class's linearisation.
struct MethodTable {
    const Type *object, *self;
    Instance **methods; // NULL for one that is never called through a table.
    uint32_t index;
    InstanceList users;
};

typedef struct {
    Program *program;
    Arena *arena;
    // Gives the body of one of `program->bodies`, or NULL after an error.
    const Body *(*find_body)(void *context, const Decl *decl);
    void *context;
    bool spares_bodies; // What `find_body` gives must stay as it is.
    bool is_revisable;  // They may be renewed and checked again, and no code is made of them.
    bool is_partial;    // See focus.h.
    InstanceList all, unexplored;
    VEC(MethodTable *) tables;
    Table by_code, destructors, tables_by_bound;
    Table dispatched;         // The methods that are called through tables.
    InstanceList dispatchers; // The first to call each.
    bool has_failed;
    bool has_fixed_tables; // To need another table, or another method in one, is to fail.
    Instance *entry;
    InstanceList exports;                     // Parallel to the program's.
    const Instance *root_context, *root_heap; // If an export takes what they give.
} Instances;

// Adds the instance and all that it needs. One that cannot be made is reported. A generic
// declaration gives its abstract instance.
Instance *instances_require(Instances *instances, const Decl *decl);
// What that would give, or NULL if it has not been made.
const Instance *instances_find(const Instances *instances, const Decl *decl);
// Takes in the new body of an instance's declaration. What only the old one needed stays. False if
// that failed, or would add to what a `$Class` can call; then the instances can only be discarded.
bool instances_renew(Instances *instances, Instance *instance);
void instances_add_entry(Instances *instances, const Body *body);
// Adds the program's exports, and what the runtime supplies to them.
void instances_add_exports(Instances *instances);
// Once there are no more instances, says of each whether it needs statics, and the lock.
void instances_find_shared_state(Instances *instances);
// NULL if the type has no destructor of its own. It may be called from any thread.
const Instance *instances_destructor(const Instances *instances, const Type *type);
// Its path and its type arguments.
const char *instance_name(const Program *program, Arena *arena, const Instance *instance);

static inline bool instance_is_standard(const Instance *instance) {
    return instance->decl && instance->decl->file->package->is_standard;
}

// Whether it can be found from its declaration alone, with no need of a body that uses it.
static inline bool instance_stands_alone(const Instance *instance) {
    const Decl *decl = instance->decl;
    return decl && !instance->code && !(decl->kind == DECL_PROCEDURE && decl->procedure.closure);
}

// Otherwise it has no body and says nothing true of what it calls.
static inline bool instance_is_known(const Instances *instances, const Instance *instance) {
    return !instances->is_partial || instance->is_in_focus;
}

// The entry, and what only passes on the call of a boxed closure. A backtrace leaves these out.
static inline bool instance_is_glue(const Program *program, const Instance *instance) {
    return !instance->decl || instance->decl == program->core.call_erased ||
           instance->decl == program->core.call_concrete;
}

// Whether an error in the instance would be the fault of what uses it.
bool instance_depends_on_user(const Instance *instance);
// Moves an error that is inside `std`, or that only some type arguments cause, to the line that
// led there.
void instance_explain(const Instances *instances, const Instance *instance, Diagnostic *error);
