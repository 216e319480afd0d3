// Type parameters, what is known and demanded of them, and which types implement which classes.
//
// A parameter is numbered by its place in its declaration's whole list, which starts with those of
// the declarations around it. A class's first is `Self`. So a list of arguments is all that a
// substitution needs.
#pragma once

#include "sema/program.h"

// More than any declaration has a use for, and few enough to keep a list of arguments on the stack.
enum { LIMIT_TYPE_PARAMETERS = 64 };
// Chains of iterators nest a few dozen deep. Only endless instantiation comes near this.
enum { LIMIT_TYPE_DEPTH = 256 };

typedef const Type *Arguments[LIMIT_TYPE_PARAMETERS + 1];

struct Generics {
    Decl *owner;
    const Generics *outer;
    DeclList parameters;
    uint32_t outer_count;     // Of parameters.
    uint32_t written_count;   // Those after these stand for parameters of a closure type.
    const Type **identity;    // Each parameter as a type.
    PredicateList predicates; // With the outer ones first.
    Progress progress;
};

static inline uint32_t generics_count(const Generics *generics) {
    return generics ? generics->parameters.count : 0;
}

// The parameters that the declaration itself adds.
static inline uint32_t own_parameter_count(const Decl *decl) {
    const Generics *generics = decl->generics;
    return generics && generics->owner == decl ? generics->parameters.count - generics->outer_count
                                               : 0;
}

// declarations.c: gives the declaration its type, or its fields' types. Does nothing the second
// time.
void resolve_decl(Program *program, const Decl *decl);
// bounds.c
void resolve_generics(Program *program, const Generics *finished);

// substitution.c
// Rebuilds `type`. Each parameter, variable, associated or opaque type within a part that has one
// of `flags` is replaced by what `mapper` gives, innermost first.
typedef const Type *TypeMapper(const void *context, const Type *leaf);
const Type *type_map(Program *program, const Type *type, uint16_t flags, TypeMapper *mapper,
                     const void *context);
// `arguments` may be NULL for none.
const Type *type_substitute(Program *program, const Type *type, const Type *const *arguments);
Predicate predicate_substitute(Program *program, Predicate predicate, const Type *const *arguments);
// The type as a body sees it that has these generics and is in this module. Either may be NULL.
const Type *type_normalise(Program *program, const Generics *scope, const Decl *module,
                           const Type *type);
// What a procedure's result hides is known only once its body is checked.
typedef enum { REVEAL_OWN, REVEAL_ALIASES, REVEAL_ALL } Reveal;
const Type *type_reveal(Program *program, const Type *type, Reveal reveal);
bool type_mentions(const Type *type, const Type *leaf);
// A constant, a parameter or a variable.
const Type *type_array_length(Program *program, const Type *array);
// Whether the two differ at most in the types within them.
bool type_same_shape(const Type *a, const Type *b);
// Whether they have the same shape, and `pairing` accepts each pair of the types within.
typedef bool TypePairing(void *context, const Type *a, const Type *b);
bool type_pair_up(Program *program, const Type *a, const Type *b, TypePairing *pairing,
                  void *context);
// Fills in `arguments`, which start as NULL, so that `pattern` becomes `type`.
bool type_match(Program *program, const Type *pattern, const Type *type, const Type **arguments);
// Of a field, variant or state of `owner`, as it is declared.
const Type *type_of_part(Program *program, const Type *owner, const Decl *part);

// implementations.c
typedef struct Implementation {
    const Decl *owner;  // A type's own declaration, or an extension.
    const Type *bound;  // In terms of the owner's parameters.
    const Type *listed; // The same, unless that is only a superclass of this.
    struct Implementation *next;
} Implementation;

// What tables of implementations and extensions know a type by. ANY_HEAD is a bare parameter's.
enum { ANY_HEAD = 1 };
uint64_t type_head(const Type *type);
void add_implementation(Program *program, Implementation implementation);
const Implementation *implementations_at(const Decl *class, uint64_t head);
// By its form alone, since no two overlap. Fills in the arguments of its owner.
const Implementation *find_implementation(Program *program, const Type *bound,
                                          const Type **arguments);
// NULL if no implementation says.
const Type *associated_value(Program *program, const Type *associated);
// The class of `bound`, or that one of its superclasses, with its arguments. NULL if it is neither.
const Type *bound_as(Program *program, const Type *bound, const Decl *class);
// What runs for `method`, a TYPE_CODE of a class's method. NULL if its `Self` is still abstract.
const Type *select_method(Program *program, const Type *method);

// predicates.c
// Of a class with no parameters but `Self`.
Predicate predicate_of(Program *program, const Type *subject, const Decl *class);
// All that `scope` and the declarations of abstract types say of `subject`, superclasses included.
PredicateList facts_about(Program *program, const Generics *scope, const Type *subject,
                          Arena *arena);
// What an associated type is said to be, or NULL.
const Type *stated_equal(Program *program, const Generics *scope, const Type *associated);
// The predicate has no variables. If it fails, `unmet` gets its innermost part that does.
bool predicate_holds(Program *program, const Generics *scope, Predicate predicate,
                     Predicate *unmet);
// A variable counts as `Bitcopy`.
bool type_copies(Program *program, const Generics *scope, const Type *type);
// How a value of this type is called, as a function type that is UNIQUE if the call may write the
// value. NULL if it cannot be.
const Type *call_signature(Program *program, const Generics *scope, const Type *type);
// Whether what has the first signature can stand for the second, apart from the types in them.
bool signature_serves(Program *program, const Generics *scope, const Type *given,
                      const Type *wanted);
// TYPE_INTEGER or TYPE_FLOAT if its bounds make an abstract type a number, and else its own kind.
TypeKind number_kind(Program *program, const Generics *scope, const Type *type);
// As in "`Point` does not implement `Ord`".
const char *predicate_failure(const Program *program, Arena *arena, Predicate predicate);
