// `[[no_alloc]]` and `[[no_panic]]`. A search runs through all that a procedure can call, with what
// `bounds.h` knows of the arguments, and stops at the first statement that could break the promise.
#pragma once

#include "flow/bounds.h"
#include "flow/effects.h"

typedef enum { ASSERTS_NO_ALLOC, ASSERTS_NO_PANIC } Assertion;

typedef enum {
    BREACH_NONE,
    BREACH_CHECK, // `failure`
    BREACH_PANIC,
    BREACH_HEAP,
    BREACH_REGION,
    BREACH_STACK,
    BREACH_RUNTIME,
    BREACH_C,              // `decl`
    BREACH_UNKNOWN_METHOD, // `decl`
    BREACH_UNKNOWN_VALUE,
} BreachKind;

typedef struct {
    BreachKind kind;
    Step step;
    Failure failure;
    const Decl *decl;
} Breach;

// What the caller needs to know of a call that keeps the promise.
typedef struct {
    Interval result;
    bool returns, unwinds;
    bool writes; // Anything but its own locals.
} Outcome;

typedef struct {
    const Instances *instances;
    Arena *arena;
    Assertion assertion;
    Table visits;  // For each instance, the arguments that it has been searched with.
    Table dropped; // Types.
    Breach breach;
} Search;

// assertions.c

// The declaration whose attribute binds this one: itself, or a method that it implements. Or NULL.
const Decl *decl_asserting(const Decl *decl, Assertion assertion);
bool instance_asserts(const Instance *instance);
// Reports an assertion of the instance that it could break.
void check_assertions(const Instances *instances, Arena *arena, const Instance *instance);
// Without `arguments`, nothing is known of them. `caller` may be NULL.
Outcome search_body(Search *search, const Step *caller, const Instance *instance,
                    const Interval *arguments);

// assertion_calls.c

Outcome search_call(Search *search, Step step, const Call *call, const Interval *arguments);
Outcome search_drop(Search *search, Step step, const Type *type);

// assertion_errors.c

Diagnostic *report_breach(const Search *search, const Decl *procedure);

static inline void note_breach(Search *search, Breach breach) {
    if (!search->breach.kind) search->breach = breach;
}

// For code that is not looked into.
static inline Outcome any_outcome(void) {
    return (Outcome){{-UNBOUNDED - 1, UNBOUNDED}, .returns = true, .unwinds = true, .writes = true};
}
