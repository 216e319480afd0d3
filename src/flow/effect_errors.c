// The wording of errors about effects: in a `reveal` block, a `[[pure]]` procedure or a destructor.
#include "flow/effects.h"

static const struct {
    Code code; // In a block.
    const char *deed, *advice;
} WORDS[] = {
    [EFFECT_CAPABILITY] = {E_SEC_9027, "uses a capability",
                           "give a value, and act on it afterwards"},
    [EFFECT_HEAP] = {E_SEC_9027, "uses a heap from outside, whose quota others can see",
                     "allocate from `Heap::unmetered()`"},
    [EFFECT_UNSAFE] = {E_SEC_9028, "uses `unsafe`", "do that beforehand or afterwards"},
    [EFFECT_UNKNOWN_METHOD] = {E_SEC_9029, "calls a method whose body is not known",
                               "declare the method `[[pure]]` in its class, or take a `T <: Class` "
                               "in place of the `$Class`"},
    [EFFECT_UNKNOWN_VALUE] =
        {E_SEC_9029, "calls a value whose body is not known",
         "take it as a parameter of a closure type, or declare `[[pure]]` each "
         "procedure that is used as a value of its type"},
    [EFFECT_CELL] = {E_SEC_9026, "writes a cell that may be shared",
                     "read the cell beforehand, and give the new value as a result"},
    [EFFECT_COUNT] = {E_SEC_9026, "changes the count of an `Rc` that may be shared",
                      "read through the `Rc` with no clone of it, or hold the value in a `Box`"},
    [EFFECT_SHARING] = {E_SEC_9026,
                        "uses what tasks share: an atomic, a count, a lock or a channel",
                        "take what it needs beforehand, and share the result afterwards"},
    [EFFECT_REGION] = {E_SEC_9026, "allocates in a region from outside",
                       "open a `region { }` of its own"},
    [EFFECT_STATIC] = {E_SEC_9026, "writes", "give the new value as a result"},
    [EFFECT_WRITE] = {E_SEC_9025, "writes", "give the new value as a result"},
};

static bool is_users(const Step *step) {
    return !instance_is_standard(step->instance);
}

// Gives the first step.
static const Step *add_chain(const Program *program, TextBuilder *chain, const Step *step) {
    if (!step->caller) return step;
    const Step *first = add_chain(program, chain, step->caller);
    // What `std` does within itself is of no help.
    if (is_users(step) || is_users(step->caller))
        text_add_format(chain, "%s`%s`", chain->length ? ", which calls " : "",
                        decl_name(program, step->instance->decl));
    return first;
}

Diagnostic *report_chain(const Program *program, Code code, const Step *last, const char *message) {
    TextBuilder chain = {.arena = program->arena};
    const Step *first = add_chain(program, &chain, last);
    Diagnostic *error = diag_report(program->diagnostics, code, first->span, "%s", message);
    while (last != first && !is_users(last)) last = last->caller;
    if (last != first) diag_also(error, last->span, "it happens here");
    if (chain.length) diag_note(error, "it calls %s", text_finish(&chain));
    return error;
}

static Diagnostic *report_effect(const Program *program, Code code, const Effect *effect,
                                 const char *subject) {
    Diagnostic *error =
        report_chain(program, code, &effect->step,
                     arena_format(program->arena, "%s %s%s%s", subject, WORDS[effect->kind].deed,
                                  effect->place ? " " : "", effect->place ? effect->place : ""));
    if (effect->decl && !effect->decl->file->package->is_standard)
        diag_also(error, effect->decl->span, "this is not `[[pure]]`");
    return diag_help(error, "%s", WORDS[effect->kind].advice);
}

Diagnostic *report_reveal_effect(const Program *program, Effect effect, Span block,
                                 const Type *level) {
    Diagnostic *error =
        report_effect(program, WORDS[effect.kind].code, &effect, "a `reveal` block");
    if (effect.kind == EFFECT_WRITE)
        diag_help(error, "label what is written `%s` or higher, or give it as the block's value",
                  type_name(program, program->arena, level));
    return diag_also(error, block, "the block starts here");
}

Diagnostic *report_impure(const Program *program, Effect effect, const Decl *procedure) {
    Diagnostic *error = report_effect(
        program, E_EFF_9001, &effect,
        arena_format(program->arena, "`%s` must be pure, but it", decl_name(program, procedure)));
    if (procedure->attributes && procedure->attributes->is_pure) return error;
    return diag_also(error, procedure->procedure.implements->span,
                     "its class says `[[pure]]` here");
}

Diagnostic *report_payload_effect(const Program *program, Effect effect, const Type *payload) {
    return report_effect(program, E_SEC_9031, &effect,
                         arena_format(program->arena, "`%s` cannot be labelled: dropping it",
                                      type_name(program, program->arena, payload)));
}
