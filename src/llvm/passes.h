// The passes that are ours. They are C++, because LLVM's C interface has none of its analyses.
// Each says whether what it did is worth tidying up after.
#pragma once

#include <llvm/IR/PassManager.h>

// Tests before a loop what its checks would test in every iteration.
bool hoist_loop_checks(llvm::Function &function, llvm::FunctionAnalysisManager &analyses);
// Has the callers of a recursive function do its base case themselves.
bool peel_base_case(llvm::Function &function);
