// What an editor learns while names are resolved and bodies are checked: what each name stands
// for, and which names could stand at the cursor. The compiler itself has no observer.
#pragma once

#include "sema/typed.h"

// A name in the source, where it is declared or where it is used.
typedef struct {
    Span span;
    Span origin; // Where it is declared. A module is declared nowhere.
    // One of these, or neither for a loop's label or a parameter outside its procedure's body.
    const Decl *decl;
    const Binding *binding;
} Mention;

// A name that could be written. One with neither a declaration nor a binding is built in.
typedef struct {
    const char *name;
    const Decl *decl;
    const Binding *binding;
    const Type *type; // Of a field or a tuple's element, with its owner's arguments.
} Candidate;

typedef VEC(Candidate) Candidates;

typedef struct Observer {
    Arena *arena;
    VEC(Mention) mentions;   // In no order, and some more than once.
    VEC(Expr *) expressions; // Of the body, with their final types.
    bool has_errors;

    uint32_t cursor;            // An offset, or 0.
    VEC(const Binding *) scope; // The locals at the cursor, outermost first.
    uint32_t scope_at;          // Where those were noted.

    const Node *asked;  // The name after a `.` or a `~>`, or NULL.
    Candidates members; // What that could be.
} Observer;

// Checks one of `program->bodies` for the observer alone. Its arena holds all that results.
void observe_body(Program *program, const Decl *decl, Observer *observer);

// What needs no path within `scope`, a declaration in `file` or NULL, apart from locals.
Candidates candidates_in_scope(Program *program, const File *file, const Decl *scope, Arena *arena);
// What can follow a path and `::` there. `names` are those of the path, and `starts_import` says
// that it follows `using`, where it starts at a module. An empty path gives the modules.
Candidates candidates_in_path(Program *program, const File *file, const Decl *scope,
                              const Symbol *names, uint32_t count, bool starts_import,
                              Arena *arena);
