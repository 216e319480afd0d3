// What some code could do that other code could see, apart from writing through references, which
// the loan checker's summaries tell. The code is a `reveal` block, a `[[pure]]` procedure or the
// drop of a payload.
//
// A survey follows all that the code can call. It also follows the types of what the code is given,
// its inputs, to all that those lead to. A cell, an `Rc`, a region, a heap, an object or a function
// value is taken to be from outside if an input leads to one of its type, and otherwise to have
// been made by the code itself.
#pragma once

#include "mir/instances.h"

// A statement, and the calls that led to it.
typedef struct Step {
    const struct Step *caller;
    const Instance *instance;
    Span span;
} Step;

typedef enum {
    EFFECT_NONE,
    EFFECT_CAPABILITY,
    EFFECT_HEAP,
    EFFECT_UNSAFE,
    EFFECT_UNKNOWN_METHOD, // `decl`
    EFFECT_UNKNOWN_VALUE,  // `decl` is a procedure that it could be, or NULL.
    EFFECT_CELL,
    EFFECT_COUNT,
    EFFECT_SHARING,
    EFFECT_REGION,
    // The loan checker finds these two.
    EFFECT_STATIC,
    EFFECT_WRITE,
} EffectKind;

typedef struct {
    EffectKind kind;
    Step step;
    const Type
        *type; // It is an effect only if an input leads to one of these. NULL if it always is.
    const Decl *decl;
    const char *place; // What is written.
} Effect;

typedef struct {
    const Call *call;
    Step step;
} UnknownCall;

typedef struct {
    const Instances *instances;
    Arena *arena;
    bool may_use_heaps;

    Table shared, owned;          // The types that inputs lead to.
    VEC(const Type *) functions;  // The function types among those.
    Table reached, dropped, made; // Instances; types; tables and function values.
    VEC(Step) bodies;             // Each instance that can run, as its own step.
    VEC(UnknownCall) unknown_calls;
    VEC(Effect) effects;
} Survey;

// A cell in a value that the code owns is not shared, though one that the value points to is.
void survey_input(Survey *survey, const Type *type, bool is_owned);
// These three say what the code is. `caller` may be NULL.
void survey_statement(Survey *survey, Step step, const Statement *statement);
void survey_instance(Survey *survey, const Step *caller, const Instance *instance);
void survey_drop(Survey *survey, Step step, const Type *type);
// The effect that is fewest calls away, if there is any.
Effect survey_finish(Survey *survey);

// By its own attribute, or by that of the method that it implements.
bool decl_is_pure(const Decl *decl);

// effect_errors.c: each points at the first step of the effect.
Diagnostic *report_chain(const Program *program, Code code, const Step *last, const char *message);
Diagnostic *report_reveal_effect(const Program *program, Effect effect, Span block,
                                 const Type *level);
Diagnostic *report_impure(const Program *program, Effect effect, const Decl *procedure);
Diagnostic *report_payload_effect(const Program *program, Effect effect, const Type *payload);
