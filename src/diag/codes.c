// The table in codes.def as constant data. Each name is respelt from E_MEM_3001 to E-MEM-3001
// while compiling, so nothing is set up at run time.
#include "diag/codes.h"

#define WITH_HYPHENS(s) {(s)[0], '-', (s)[2], (s)[3], (s)[4], '-', (s)[6], (s)[7], (s)[8], (s)[9]}

static const CodeInfo CODES[CODE_COUNT] = {
#define CODE(name, phase, title, explanation) {WITH_HYPHENS(#name), phase, title, explanation},
#include "diag/codes.def"
#undef CODE
};

const CodeInfo *code_info(Code code) {
    return &CODES[code];
}

bool code_is_error(Code code) {
    return CODES[code].name[0] == 'E';
}
