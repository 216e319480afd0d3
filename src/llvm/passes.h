// The passes that are ours. They are C++, because LLVM's C interface has none of its analyses.
// Each says whether it changed the flow of control.
#pragma once

#include <llvm/IR/PassManager.h>

// Tests before a loop what its checks would test in every iteration.
bool hoist_loop_checks(llvm::Function &function, llvm::FunctionAnalysisManager &analyses);
// Has the callers of a recursive function do its base case themselves.
bool peel_base_case(llvm::Function &function);
// Aligns short loops, and completes the tables of `match`.
bool lay_out_code(llvm::Function &function, llvm::FunctionAnalysisManager &analyses);
