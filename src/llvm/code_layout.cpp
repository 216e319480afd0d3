// The last touches before instructions are selected. They change only how code is laid out.
#include "llvm/passes.h"

#include <llvm/Analysis/LoopInfo.h>
#include <llvm/Analysis/ValueTracking.h>
#include <llvm/IR/ConstantRange.h>
#include <llvm/IR/IntrinsicInst.h>
#include <llvm/Transforms/Utils/LoopUtils.h>

using namespace llvm;

namespace {

// A short loop is slower if it straddles two lines of the cache, as it may with LLVM's 16 bytes.
constexpr unsigned MOST_SHORT_LOOP = 24, LOOP_ALIGNMENT = 32;
// LLVM makes no table for fewer.
constexpr unsigned FEWEST_CASES = 4;

bool is_short(const Loop &loop) {
    size_t size = 0;
    for (BasicBlock *block : loop.blocks()) {
        size += block->size();
        for (Instruction &instruction : *block)
            if (isa<CallInst>(instruction) && !isa<IntrinsicInst>(instruction)) return false;
    }
    return size <= MOST_SHORT_LOOP;
}

// The last arm of a `match` is not tested for, and so becomes the default. Given a case of its own,
// it is in the table of jumps too, which then needs no test of its bounds.
bool complete(SwitchInst *choice) {
    ConstantRange range = computeConstantRange(choice->getCondition(), false);
    if (choice->getNumCases() < FEWEST_CASES || choice->defaultDestUnreachable() ||
        range.isSizeLargerThan(choice->getNumCases() + 1) ||
        choice->hasMetadata(LLVMContext::MD_prof))
        return false;
    SmallVector<ConstantInt *, 1> missing;
    for (APInt value = range.getLower(); value != range.getUpper(); ++value) {
        ConstantInt *tag = ConstantInt::get(choice->getContext(), value);
        if (choice->findCaseValue(tag) == choice->case_default()) missing.push_back(tag);
    }
    if (missing.size() != 1) return false;
    BasicBlock *nowhere = BasicBlock::Create(choice->getContext(), "", choice->getFunction());
    new UnreachableInst(choice->getContext(), nowhere);
    choice->addCase(missing.front(), choice->getDefaultDest());
    choice->setDefaultDest(nowhere);
    return true;
}

} // namespace

bool lay_out_code(Function &function, FunctionAnalysisManager &analyses) {
    for (Loop *loop : analyses.getResult<LoopAnalysis>(function).getLoopsInPreorder())
        if (loop->isInnermost() && is_short(*loop) && !hasDisableAllTransformsHint(loop))
            addStringMetadataToLoop(loop, "llvm.loop.align", LOOP_ALIGNMENT);
    bool has_changed = false;
    for (BasicBlock &block : function)
        if (auto *choice = dyn_cast<SwitchInst>(block.getTerminator()))
            has_changed |= complete(choice);
    return has_changed;
}
