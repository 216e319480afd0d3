// Diagnostic codes, made from the one table in codes.def.
#pragma once

#include "base/base.h"

// Diagnostics are shown in this order (Cursive 0 §1.1 and §5.2.14).
typedef enum {
    PHASE_PROJECT,
    PHASE_TOKENS,
    PHASE_SYNTAX,
    PHASE_NAMES,
    PHASE_TYPES,
    PHASE_PROGRAM, // `main`, and the order of statics.
    PHASE_OUTPUT,
} Phase;

typedef enum {
#define CODE(name, phase, title, explanation) name,
#include "diag/codes.def"
#undef CODE
    CODE_COUNT
} Code;

typedef struct {
    char name[11]; // As users see it: "E-MEM-3001".
    Phase phase;
    const char *title;
    const char *explanation;
} CodeInfo;

const CodeInfo *code_info(Code code);
bool code_is_error(Code code);
