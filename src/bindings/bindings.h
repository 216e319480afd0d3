// What other languages need in order to call a library: its C header, and wrappers around that.
#pragma once

#include "sema/program.h"

// `program` has been checked, and has exports.
Text bindings_header(Arena *arena, const Program *program);
