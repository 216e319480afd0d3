// `cursive bindings --from-c`: Cursive declarations for what a C header declares.
#pragma once

#include "diag/diag.h"
#include "project/target.h"

typedef struct {
    const char *header; // A path, or a name on the include path.
    const Target *target;
    const char *const *clang_arguments;
    int clang_argument_count;
    const char *output; // Where the result will go, which must not be an input. Or NULL.
} FromCRequest;

// Gives the text of one source file, or returns false after reporting why it cannot.
bool from_c_translate(Arena *arena, Sources *sources, Diagnostics *diagnostics,
                      const FromCRequest *request, Text *result);
