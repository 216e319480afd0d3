// What an editor shows for the names that are declared nowhere.
#pragma once

#include "syntax/token.h"

typedef struct {
    Symbol name;
    bool is_method;
    const char *parameters[3]; // Up to a NULL, without a receiver.
    const char *result;        // Or NULL.
    const char *comment;
} BuiltIn;

// NULL if there is none.
const BuiltIn *built_in_named(Symbol name, bool is_method);
const char *built_in_signature(Arena *arena, const Symbols *symbols, const BuiltIn *built_in);
