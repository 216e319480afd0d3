// Emits the code of a debug build. LLVM's C interface has no way to leave a pass out.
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

#ifdef __cplusplus
}
#endif
