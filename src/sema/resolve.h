// Resolving declarations, shared by the files of this folder. Before the types are sealed, each
// declaration is resolved the first time that something needs it.
#pragma once

#include "sema/generics.h"
#include "sema/observer.h"

// Where a name or a type is written.
typedef struct Site {
    Program *program;
    Diagnostics *diagnostics;
    Arena *scratch;
    const File *file;
    const Decl *owner;   // The type or class that `Self` names, or NULL.
    const Table *locals; // The bindings in scope, by name, or NULL outside a body.
    const Decl *scope;   // The declaration whose type parameters can be named, or NULL.
    // In a body, makes a type that is to be inferred. Otherwise NULL.
    const Type *(*infer)(const struct Site *site, Span span);
    Decl *opaque_owner; // The procedure whose result is being resolved, or NULL.
    Observer *observer; // Or NULL.
} Site;

Site site_of(Program *program, const Decl *decl);

static inline const Node *site_node(const Site *site, NodeId id) {
    return tree_at(site->file->tree, id);
}

static inline const char *site_text(const Site *site, Symbol symbol) {
    return symbol_text(site->program->symbols, symbol);
}

// observer.c
void observe(const Site *site, Mention mention);

// Returns `decl`, which may be NULL.
static inline const Decl *observe_decl(const Site *site, const Node *name, const Decl *decl) {
    if (decl && site->observer) observe(site, (Mention){name->span, decl->span, .decl = decl});
    return decl;
}

// collect.c
Decl *new_decl(const Site *site, DeclKind kind, Decl *parent, const Node *node, NodeId name);
// Refuses `gen_` and `cursive`, and says whether it did.
bool refuse_reserved_name(const Site *site, Symbol name, Span span);
// The code for declaring a name of Cursive 0's universe in a module, or CODE_COUNT if it is free.
Code protected_name_code(const Site *site, Symbol name);

// The declared type, with its own parameters for arguments.
const Type *own_type(Program *program, TypeKind kind, const Decl *decl);

// attributes.c
// False if a `when` leaves the declaration out.
bool attributes_keep(const Site *site, const Node *declaration);
void collect_attributes(const Site *site, Decl *decl);
void check_extern_block(const Site *site, const Node *block);
void warn_if_deprecated(const Site *site, const Decl *decl, Span span);

// derive.c
void collect_derived(const Site *site, const Node *type, DerivedList *list);

// bounds.c
void collect_generics(const Site *site, Decl *decl);
Decl *find_parameter(const Generics *generics, Symbol name);
bool parameter_is_constant(const Decl *parameter);
// The closure type that a procedure's parameter has, or NULL.
const Node *closure_type_of(const Tree *tree, const Node *parameter);
// Adds what the bound says to `list`. If it is a class, returns that with its arguments.
const Type *resolve_bound(const Site *site, const Type *subject, const Node *node,
                          PredicateList *list);
void resolve_abstract_bounds(const Site *site, Decl *decl, NodeList bounds);
void resolve_fallbacks(Program *program, const Decl *decl);
// Fills in the arguments for the parameters that `decl` itself lists. False after an error.
bool resolve_listed_arguments(const Site *site, const Decl *decl, NodeList list, Span span,
                              const Type **arguments);
// The same, from a path that may have arguments.
bool resolve_arguments(const Site *site, const Decl *decl, const Node *node,
                       const Type **arguments);
// The associated type of this name in a class or its superclasses, or NULL.
const Type *associated_in(Program *program, const Type *bound, Symbol name);

// lookup.c
bool package_uses(const Package *user, const Package *library);
// If `name` is that of a package which cannot be reached by it from here, says how it can.
bool advise_on_package(const Site *site, Diagnostic *error, Symbol name);
typedef enum { WANT_VALUE, WANT_TYPE, WANT_CLASS } Want;

// Looks in the module and then the prelude, and reports nothing.
Decl *lookup_name(const Site *site, Symbol name);
Decl *lookup_in_module(const Site *site, const Decl *module, Symbol name);
// Resolves a NODE_NAME or NODE_PATH to a declaration of any kind. NULL after an error.
Decl *lookup_path(const Site *site, const Node *path, Want want);
// What the part of a path before its last `::` stands for: a module, or something with members.
Decl *lookup_prefix(const Site *site, const Node *path, Want want);
// A constant that an extension gives to the type, or NULL.
Decl *lookup_constant(const Site *site, const Type *type, Symbol name);
// The module that the first name of a path stands for, or NULL.
Decl *lookup_top_module(const Site *site, Symbol name);
void report_invisible(const Site *site, Code code, Span span, const Decl *decl);
// Reports a name that was not found, with the nearest of those in `speller` and the module.
Diagnostic *report_unknown_name(const Site *site, const Node *name, Want want, Speller speller);
const char *suggest_among(const Site *site, Symbol name, const DeclList *candidates);

// imports.c
// What an import stands for; any other declaration stands for itself. NULL after an error.
Decl *follow_import(Program *program, Decl *decl);
// The same, for one that may be in another module than the site.
Decl *follow_path_import(const Site *site, Decl *decl);

// resolve_types.c
typedef struct {
    const Type *type;
    Permission permission;
} WrittenType;

WrittenType resolve_type(const Site *site, const Node *node);
// Whether the path is `Type::Name`, and not `module::Name`. Sets `failed` after an error.
bool has_type_prefix(const Site *site, const Node *path, bool *failed);
const Decl *resolve_class(const Site *site, const Node *path);
const Decl *resolve_state(const Site *site, const Type *modal, const Node *name);
// The signature that a closure type, perhaps with `unique`, stands for.
const Type *resolve_closure_type(const Site *site, const Node *node);
Mode mode_of(bool moves, Permission permission);

// declarations.c
// Counts one level of resolution on behalf of another. False, after an error, past the limit.
bool resolve_deeper(Program *program, Span span);

// signatures.c
void resolve_signature(const Site *site, Decl *decl);
void find_main(Program *program);

// classes.c
void resolve_classes(const Site *site, Decl *decl);
bool has_method_of(const Decl *owner, const Decl *class);
void check_superclasses(Program *program, const Decl *class);

typedef struct {
    const Decl *method;
    const Decl *rival; // A second default that is just as good.
} MethodChoice;

// Among those that a type's declaration or an extension has, or gets from the classes that it
// lists.
MethodChoice lookup_method(const Decl *owner, Symbol name);

// conformance.c
void check_implementations(Program *program, Decl *decl);
// The method of this name in one of the classes that `owner` lists, or NULL.
const Decl *class_requiring(const Decl *owner, Symbol method);
// Whether `own` has the type that `required`, a member of `listed` or a superclass, asks for.
bool member_meets(Program *program, const Type *listed, const Decl *required, const Decl *own);

// extensions.c
void resolve_extension(const Site *site, Decl *decl);
const DeclList *extensions_at(const Program *program, uint64_t head);
// These two are false after an error.
bool check_extension(Program *program, const Decl *decl);
bool check_coherence(Program *program, const Implementation *own);

// well_formed.c
void check_well_formed(Program *program, const Decl *decl);
// Visits each generic record, enum or modal within a type, until `visit` gives false.
bool type_each_application(const Type *type, bool (*visit)(void *context, const Type *applied),
                           void *context);
// Why the parameter cannot stand for the type, whatever its bounds, or NULL.
const char *argument_objection(const Decl *parameter, const Type *argument);
void advise_on_bound(const Program *program, Arena *arena, Diagnostic *error, Predicate unmet);

// constants.c
Constness static_constness(Program *program, const Decl *decl);
// The length of an array, or a constant argument: a constant, a parameter, or the error type.
const Type *resolve_length(const Site *site, const Node *node);
