// Takes the checks out of an innermost loop whose number of iterations is known when it starts.
//
// The loop is copied. A test before it shows that no check can fail, and then it runs without them.
// Otherwise the copy runs, with every check, and so panics just where the loop would have.
//
// Whether a sum overflows depends on the data. A loop that can be run twice is therefore *tried*
// without those checks, and tested afterwards. If that fails, the copy does it all again.
#pragma once

#include <llvm/Analysis/LoopInfo.h>
#include <llvm/IR/IntrinsicInst.h>

struct Check {
    llvm::BranchInst *branch;
    bool fails_if; // The condition on which it leaves the loop.
};

// What is to be done to a loop, once the analyses are no longer needed.
struct Versions {
    llvm::Loop *loop;
    llvm::SmallVector<Check> hoisted, tried;
    llvm::Value *before, *after; // The tests. Each is true if the loop without the checks is right.
    llvm::BasicBlock *verdict;   // Has the code for `after`, if any check is tried.
};

// loop_checks.cpp
std::optional<Check> as_check(const llvm::Loop &loop, llvm::BasicBlock *exiting);
// The operation whose overflow the check tests, if it is that kind.
llvm::WithOverflowInst *operation_of(const Check &check);
// All in the loop that is computed from the operations of these checks.
llvm::SmallPtrSet<llvm::Instruction *, 16> results_of(const llvm::Loop &loop,
                                                      llvm::ArrayRef<Check> checks);
// What is known of the aliases of an access, less what holds only within one iteration.
llvm::AAMDNodes lasting_facts(const llvm::Loop &loop, const llvm::Instruction &access);

// loop_tests.cpp
// Writes the tests, and changes no flow of control. `stuck_loads` could leave the loop if its
// checks did, and `has_copy` means that the copy is paid for. None if there is too little to gain.
std::optional<Versions> plan_versions(llvm::Loop &loop, llvm::FunctionAnalysisManager &analyses,
                                      unsigned stuck_loads, bool has_copy);
