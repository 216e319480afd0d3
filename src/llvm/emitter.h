// Quicker ways to emit and to free the module of a debug build than LLVM's C interface has.
#pragma once

#include <llvm-c/TargetMachine.h>
#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

// As `LLVMTargetMachineEmitToMemoryBuffer`, but runs no pass whose name `is_needless`.
// NULL if the machine cannot make that type of file.
LLVMMemoryBufferRef emit_without_passes(LLVMTargetMachineRef machine, LLVMModuleRef module,
                                        LLVMCodeGenFileType type,
                                        bool (*is_needless)(const char *name, size_t length));
// As `LLVMDisposeModule`, which would make a table of blocks anew as it deleted each block in it.
void dispose_module(LLVMModuleRef module);

#ifdef __cplusplus
}
#endif
