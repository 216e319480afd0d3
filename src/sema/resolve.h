// Resolving declarations, shared by the files of this folder. Before the types are sealed, each
// declaration is resolved the first time that something needs it.
#pragma once

#include "sema/program.h"

// Where a name or a type is written.
typedef struct {
    Program *program;
    Diagnostics *diagnostics;
    Arena *scratch;
    const File *file;
    const Decl *owner;   // The type or class that `Self` names, or NULL.
    const Table *locals; // The bindings in scope, by name, or NULL outside a body.
} Site;

Site site_of(Program *program, const Decl *decl);

static inline const Node *site_node(const Site *site, NodeId id) {
    return tree_at(site->file->tree, id);
}

static inline const char *site_text(const Site *site, Symbol symbol) {
    return symbol_text(site->program->symbols, symbol);
}

// collect.c
// Refuses `gen_` and `cursive`, and says whether it did.
bool refuse_reserved_name(const Site *site, Symbol name, Span span);
// The code for declaring a name of Cursive 0's universe in a module, or CODE_COUNT if it is free.
Code protected_name_code(const Site *site, Symbol name);

// lookup.c
typedef enum { WANT_VALUE, WANT_TYPE, WANT_CLASS } Want;

// Looks in the module and then the prelude, and reports nothing.
Decl *lookup_name(const Site *site, Symbol name);
Decl *lookup_in_module(const Site *site, const Decl *module, Symbol name);
// Resolves a NODE_NAME or NODE_PATH to a declaration of any kind. NULL after an error.
Decl *lookup_path(const Site *site, const Node *path, Want want);
// The module that the first name of a path stands for, or NULL.
Decl *lookup_top_module(const Site *site, Symbol name);
bool decl_is_visible(const Decl *decl, const File *from);
void report_invisible(const Site *site, Code code, Span span, const Decl *decl);
// Reports a name that was not found, with the nearest of those in `speller` and the module.
Diagnostic *report_unknown_name(const Site *site, const Node *name, Want want, Speller speller);
const char *suggest_among(const Site *site, Symbol name, const DeclList *candidates);

// imports.c
// What an import stands for; any other declaration stands for itself. NULL after an error.
Decl *follow_import(Program *program, Decl *decl);

// resolve_types.c
typedef struct {
    const Type *type;
    Permission permission;
} WrittenType;

WrittenType resolve_type(const Site *site, const Node *node);
const Decl *resolve_class(const Site *site, const Node *path);
const Decl *resolve_state(const Site *site, const Type *modal, const Node *name);
Mode mode_of(bool moves, Permission permission);

// declarations.c
// Gives the declaration its type, or its fields' types. Does nothing the second time.
void resolve_decl(Program *program, const Decl *decl);
// Counts one level of resolution on behalf of another. False, after an error, past the limit.
bool resolve_deeper(Program *program, Span span);

// signatures.c
void resolve_signature(const Site *site, Decl *decl);
void find_main(Program *program);

// classes.c
void resolve_classes(const Site *site, Decl *decl);
void check_implementations(Program *program, Decl *decl);

typedef struct {
    const Decl *method;
    const Decl *rival; // A second default that is just as good.
} MethodChoice;

MethodChoice lookup_method(const Type *type, Symbol name);
const Decl *find_named(const DeclList *list, Symbol name);

// constants.c
Constness static_constness(Program *program, const Decl *decl);
// The length of an array. False after an error.
bool resolve_length(const Site *site, const Node *node, uint64_t *length);
