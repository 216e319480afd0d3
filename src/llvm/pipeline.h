// The optimiser of a release build: LLVM's `-O3`, with the passes of passes.h among its own.
#pragma once

#include <llvm-c/TargetMachine.h>
#include <stdbool.h>

LLVM_C_EXTERN_C_BEGIN

// `packs_scalars` lets it make vectors of straight-line code, as well as of loops.
void run_release_pipeline(LLVMModuleRef module, LLVMTargetMachineRef machine, bool packs_scalars);

LLVM_C_EXTERN_C_END
