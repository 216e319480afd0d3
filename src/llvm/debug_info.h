// What the files that write debug information share.
#pragma once

#include "llvm/codegen.h"

typedef struct {
    Generator *generator;
    LLVMDIBuilderRef builder;
    Table known;
} DebugTypes;

typedef struct LexicalScope LexicalScope;

struct DebugInfo {
    DebugTypes types;
    LLVMMetadataRef unit;
    Table files;
    // These are of the current function.
    LLVMMetadataRef file;
    VEC(LexicalScope *) scopes; // By their starts. The first is all of it.
};

// debug_lines.c
void debug_describe_locals(Function *function, LLVMMetadataRef subprogram);

// debug_types.c
LLVMMetadataRef debug_type(DebugTypes *types, const Type *type);
// NULL if a debugger could not find the result.
LLVMMetadataRef debug_result_type(DebugTypes *types, const Type *type);
// The table of a `$Class` is said to point to the type whose methods it has.
LLVMMetadataRef debug_table_type(DebugTypes *types, const Type *self);
