// The parts of LLVM's builder of debug information that its C interface leaves out.
#pragma once

#include <llvm-c/Types.h>
#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
    LLVMMetadataRef *members;
    uint32_t count;
    LLVMValueRef tag; // NULL for the one that any other value of the tag stands for.
} DebugVariant;

// The one member of a structure that holds one of `variants`, as the member `tag` says.
LLVMMetadataRef debug_variant_part(LLVMDIBuilderRef builder, LLVMMetadataRef tag,
                                   const DebugVariant *variants, uint32_t count);
// An enumeration whose names are inside it.
LLVMMetadataRef debug_scoped_enumeration(LLVMDIBuilderRef builder, const char *name, uint64_t bytes,
                                         LLVMMetadataRef integer, LLVMMetadataRef *enumerators,
                                         uint32_t count);
// The definition of a function. A debugger starts at the one that `is_main`, and looks no further
// up the stack.
LLVMMetadataRef debug_subprogram(LLVMDIBuilderRef builder, LLVMMetadataRef scope, const char *name,
                                 LLVMMetadataRef file, uint32_t line, LLVMMetadataRef type,
                                 bool is_main);
// It has no tables of public names, which no debugger reads. Debuggers know no Cursive, so it says
// that it is Rust, whose values and expressions are the nearest.
LLVMMetadataRef debug_compile_unit(LLVMDIBuilderRef builder, LLVMMetadataRef file,
                                   const char *producer);

#ifdef __cplusplus
}
#endif
