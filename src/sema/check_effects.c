// Finding the handler that is in force for an effect.
#include "sema/checker.h"

const HandlerScope *bar_effects(Checker *checker, const char *barrier) {
    const HandlerScope *outer = checker->handlers;
    HandlerScope scope = {outer, .barrier = barrier};
    checker->handlers = arena_copy(checker->arena, &scope, sizeof scope);
    return outer;
}
