// Decides which checks can leave a loop, and writes the tests that stand for them.
#include "llvm/loop_checks.h"
#include "llvm/loop_ranges.h"

#include <llvm/Analysis/AliasAnalysis.h>
#include <llvm/Analysis/ScalarEvolutionExpressions.h>
#include <llvm/Analysis/TargetTransformInfo.h>
#include <llvm/Analysis/ValueTracking.h>
#include <llvm/Transforms/Utils/ScalarEvolutionExpander.h>

using namespace llvm;

namespace {

// A copy takes time to compile, so the checks must be a fair part of a loop that is not huge.
constexpr unsigned MOST_SIZE = 400, MOST_SIZE_FOR_A_CHECK = 40, SIZE_OF_A_CALL = 25;
// In LLVM's units, of an instruction or so. It rules out a division.
constexpr unsigned MOST_COST_OF_A_COUNT = 12;
// A shorter loop would gain less from vectors than the test after it costs.
constexpr unsigned FEWEST_TRIED_ITERATIONS = 16;

unsigned size_of(const Loop &loop) {
    unsigned size = 0;
    for (BasicBlock *block : loop.blocks())
        for (Instruction &instruction : *block)
            size +=
                isa<CallInst>(instruction) && !isa<IntrinsicInst>(instruction) ? SIZE_OF_A_CALL : 1;
    return size;
}

// Whether nothing but the report of its panic follows a failure: see final_panics.c.
bool ends_process(const Check &check) {
    enum { MOST_BLOCKS = 8 }; // An empty loop never arrives.
    BasicBlock *block = check.branch->getSuccessor(!check.fails_if);
    for (int i = 0; block && i < MOST_BLOCKS; i++, block = block->getSingleSuccessor()) {
        for (Instruction &instruction : *block) {
            auto *call = dyn_cast<CallInst>(&instruction);
            Function *callee = call ? call->getCalledFunction() : nullptr;
            if (callee && callee->getName() == "cursive_rt_panic_end") return true;
            if (call && !isa<IntrinsicInst>(call) &&
                !(callee && callee->getName().starts_with("cursive_rt_panic")))
                return false;
        }
    }
    return false;
}

// Writes the tests for one loop. What it writes and does not use is left for LLVM to remove.
class Planner {
  public:
    Planner(Loop &loop, FunctionAnalysisManager &analyses)
        : loop(loop), function(*loop.getHeader()->getParent()),
          dominators(analyses.getResult<DominatorTreeAnalysis>(function)),
          evolution(analyses.getResult<ScalarEvolutionAnalysis>(function)),
          costs(analyses.getResult<TargetIRAnalysis>(function)),
          aliases(analyses.getResult<AAManager>(function)), expander(evolution, ""),
          builder(loop.getLoopPreheader(), loop.getLoopPreheader()->getTerminator()->getIterator(),
                  InstSimplifyFolder(function.getDataLayout())) {}

    std::optional<Versions> plan(unsigned stuck_loads, bool has_copy);

  private:
    Loop &loop;
    Function &function;
    DominatorTree &dominators;
    ScalarEvolution &evolution;
    TargetTransformInfo &costs;
    AAResults &aliases;
    SCEVExpander expander;
    FoldingBuilder builder;
    SmallVector<Check> checks;
    SmallVector<BasicBlock *> counted; // The ways out that are taken at a known iteration.
    bool has_other_exits = false;
    Value *last = nullptr; // The number of the iteration in which the first of those is taken.

    bool is_cheap(const SCEV *count);
    Value *expand(const SCEV *count);
    bool find_exits();
    bool is_past_the_end(const Check &check) const;
    bool is_guarded_by_counter(const Check &check, LoopRanges &ranges) const;
    Value *exclude_by_count(const Check &check);
    Value *exclude_comparison(ICmpInst *comparison, bool fails_if, LoopRanges &ranges);
    Value *exclude_condition(Value *condition, bool fails_if, LoopRanges &ranges);
    Value *exclude(const Check &check, LoopRanges &ranges);
    bool suits_vectors(Instruction &instruction);
    bool can_repeat(StoreInst *store, ArrayRef<Check> tried);
    bool can_try(ArrayRef<Check> tried);
    void plan_trial(Versions &versions, ArrayRef<Check> remaining);
};

bool Planner::is_cheap(const SCEV *count) {
    Instruction *place = loop.getLoopPreheader()->getTerminator();
    return !isa<SCEVCouldNotCompute>(count) && count->getType()->isIntegerTy() &&
           expander.isSafeToExpandAt(count, place) &&
           !expander.isHighCostExpansion(count, &loop, MOST_COST_OF_A_COUNT, &costs, place);
}

Value *Planner::expand(const SCEV *count) {
    return settled(builder, expander.expandCodeFor(count, nullptr, builder.GetInsertPoint()));
}

// Says whether there are both checks and a count.
bool Planner::find_exits() {
    SmallVector<BasicBlock *> exiting;
    loop.getExitingBlocks(exiting);
    for (BasicBlock *block : exiting)
        if (std::optional<Check> check = as_check(loop, block)) checks.push_back(*check);
    if (checks.empty()) return false;
    SmallVector<const SCEV *> counts;
    for (BasicBlock *block : exiting) {
        if (as_check(loop, block)) continue;
        const SCEV *count = evolution.getExitCount(&loop, block, ScalarEvolution::SymbolicMaximum);
        if (!is_cheap(count)) {
            has_other_exits = true;
            continue;
        }
        counted.push_back(block);
        counts.push_back(count);
    }
    if (counts.empty()) return false;
    last = expand(evolution.getUMinFromMismatchedTypes(counts, true));
    return true;
}

// Whether the last iteration leaves before it comes to the check.
bool Planner::is_past_the_end(const Check &check) const {
    return all_of(counted, [&](BasicBlock *exit) {
        return dominators.properlyDominates(exit, check.branch->getParent());
    });
}

// In `if i > 0 { items[i - 1] }`, a test of the whole range of `i` would always fail.
bool Planner::is_guarded_by_counter(const Check &check, LoopRanges &ranges) const {
    for (DomTreeNode *node = dominators.getNode(check.branch->getParent());
         !dominators.dominates(node->getBlock(), loop.getLoopLatch());) {
        node = node->getIDom();
        auto *branch = dyn_cast<BranchInst>(node->getBlock()->getTerminator());
        if (!branch) return true;
        if (branch->isUnconditional() || loop.isLoopExiting(node->getBlock())) continue;
        auto *test = dyn_cast<CmpInst>(branch->getCondition());
        if (!test || all_of(test->operands(), [&](Value *operand) {
                return operand->getType()->isIntegerTy() && ranges.of(operand, false).is_tight;
            }))
            return true;
    }
    return false;
}

// From here to `exclude`, each gives a value that is true only if the check never fails, or null.

// LLVM can often say in which iteration a check would fail.
Value *Planner::exclude_by_count(const Check &check) {
    const SCEV *count = evolution.getExitCount(&loop, check.branch->getParent());
    if (!is_cheap(count)) return nullptr;
    Type *wide = evolution.getWiderType(count->getType(), last->getType());
    return builder.CreateICmp(is_past_the_end(check) ? ICmpInst::ICMP_UGE : ICmpInst::ICMP_UGT,
                              builder.CreateZExt(expand(count), wide),
                              builder.CreateZExt(last, wide));
}

Value *Planner::exclude_comparison(ICmpInst *comparison, bool fails_if, LoopRanges &ranges) {
    Value *a = comparison->getOperand(0), *b = comparison->getOperand(1);
    if (!a->getType()->isIntegerTy()) return nullptr;
    ICmpInst::Predicate needed =
        fails_if ? comparison->getInversePredicate() : comparison->getPredicate();
    if (loop.isLoopInvariant(a)) {
        std::swap(a, b);
        needed = ICmpInst::getSwappedPredicate(needed);
    }
    // LLVM makes `!=` of the check of a step by one. The limit is then the one ahead.
    auto *limit = dyn_cast<ConstantInt>(b);
    if (needed == ICmpInst::ICMP_NE && limit && limit->isMaxValue(true))
        needed = ICmpInst::ICMP_SLT;
    if (needed == ICmpInst::ICMP_NE)
        needed = limit && limit->isZero() ? ICmpInst::ICMP_UGT : ICmpInst::ICMP_ULT;
    if (needed == ICmpInst::ICMP_EQ) return nullptr;
    bool is_signed = ICmpInst::isSigned(needed);
    bool stays_below = ICmpInst::isLT(needed) || ICmpInst::isLE(needed);
    Range x = ranges.of(a, is_signed), y = ranges.of(b, is_signed);
    // Data is likely to stay within a limit only if that is far off, as for an overflow.
    bool is_likely = x.is_tight ? y.is_tight && loop.isLoopInvariant(b)
                                : stays_below && limit && x.size < y.size;
    if (!is_likely) return nullptr;
    return builder.CreateAnd({x.holds, y.holds,
                              builder.CreateICmp(needed, stays_below ? x.most : x.least,
                                                 stays_below ? y.least : y.most)});
}

Value *Planner::exclude_condition(Value *condition, bool fails_if, LoopRanges &ranges) {
    if (loop.isLoopInvariant(condition))
        return builder.CreateXor(settled(builder, condition), builder.getInt1(fails_if));
    if (auto *comparison = dyn_cast<ICmpInst>(condition))
        return exclude_comparison(comparison, fails_if, ranges);
    // LLVM joins checks that fail alike.
    auto *joined = dyn_cast<BinaryOperator>(condition);
    if (!joined || joined->getOpcode() != (fails_if ? Instruction::Or : Instruction::And))
        return nullptr;
    Value *first = exclude_condition(joined->getOperand(0), fails_if, ranges);
    Value *second = first ? exclude_condition(joined->getOperand(1), fails_if, ranges) : nullptr;
    return second ? builder.CreateAnd(first, second) : nullptr;
}

Value *Planner::exclude(const Check &check, LoopRanges &ranges) {
    if (WithOverflowInst *operation = operation_of(check)) {
        std::optional<Range> range =
            ranges.of_operation(operation->getBinaryOp(), operation->getLHS(), operation->getRHS(),
                                operation->isSigned());
        return range ? range->holds : nullptr;
    }
    if (is_guarded_by_counter(check, ranges)) return nullptr;
    Value *test = exclude_by_count(check);
    return test ? test : exclude_condition(check.branch->getCondition(), check.fails_if, ranges);
}

// It also cannot trap, and has no effect unless it is a store.
bool Planner::suits_vectors(Instruction &instruction) {
    if (isa<PHINode, BranchInst, NoAliasScopeDeclInst>(instruction))
        return !instruction.getType()->isFloatingPointTy();
    if (Value *address = getLoadStorePointerOperand(&instruction)) {
        auto *walk = dyn_cast<SCEVAddRecExpr>(evolution.getSCEV(address));
        if (!walk || walk->getLoop() != &loop || instruction.isVolatile()) return false;
        auto *step = dyn_cast<SCEVConstant>(walk->getStepRecurrence(evolution));
        return step && step->getAPInt() == function.getDataLayout().getTypeStoreSize(
                                               getLoadStoreType(&instruction));
    }
    auto *checked = dyn_cast<WithOverflowInst>(&instruction);
    unsigned opcode = checked ? unsigned(checked->getBinaryOp()) : instruction.getOpcode();
    // Few processors multiply vectors of words faster than the words.
    if (opcode == Instruction::Mul && instruction.getOperand(0)->getType()->isIntegerTy(64))
        return false;
    return !instruction.isIntDivRem() && isSafeToSpeculativelyExecute(&instruction);
}

// The copy must find what it reads unchanged, and so writes all the same places again, unless it
// panics. Then those that the trial spoilt must never be seen.
bool Planner::can_repeat(StoreInst *store, ArrayRef<Check> tried) {
    if (!all_of(tried, ends_process)) return false;
    MemoryLocation written =
        MemoryLocation::getBeforeOrAfter(store->getPointerOperand(), lasting_facts(loop, *store));
    for (BasicBlock *block : loop.blocks())
        for (Instruction &instruction : *block)
            if (auto *load = dyn_cast<LoadInst>(&instruction))
                if (!aliases.isNoAlias(
                        written, MemoryLocation::getBeforeOrAfter(load->getPointerOperand(),
                                                                  lasting_facts(loop, *load))))
                    return false;
    return true;
}

// After an overflow the loop goes on with wrong numbers, which must steer nothing.
bool Planner::can_try(ArrayRef<Check> tried) {
    if (has_other_exits || counted.size() != 1 || counted.front() != loop.getLoopLatch() ||
        !all_of(tried, operation_of))
        return false;
    SmallPtrSet<Instruction *, 16> results = results_of(loop, tried);
    for (BasicBlock *block : loop.blocks()) {
        for (Instruction &instruction : *block) {
            auto *store = dyn_cast<StoreInst>(&instruction);
            if (!suits_vectors(instruction) || (store && !can_repeat(store, tried))) return false;
        }
    }
    return none_of(results, [&](Instruction *result) {
        return result->getType()->isPointerTy() ||
               (isa<BranchInst>(result) && !as_check(loop, result->getParent()));
    });
}

void Planner::plan_trial(Versions &versions, ArrayRef<Check> remaining) {
    if (remaining.empty() || !can_try(remaining)) return;
    Value *is_long =
        builder.CreateICmpUGE(last, ConstantInt::get(last->getType(), FEWEST_TRIED_ITERATIONS - 1));
    if (is_long == builder.getFalse()) return;
    BasicBlock *verdict = BasicBlock::Create(function.getContext(), "", &function);
    auto *end = new UnreachableInst(function.getContext(), verdict);
    FoldingBuilder afterwards(verdict, end->getIterator(),
                              InstSimplifyFolder(function.getDataLayout()));
    LoopRanges ranges(loop, dominators, evolution, afterwards, last, true);
    Value *after = builder.getTrue();
    for (const Check &check : remaining) {
        Value *test = exclude(check, ranges);
        if (!test) {
            verdict->dropAllReferences();
            verdict->eraseFromParent();
            return;
        }
        after = afterwards.CreateAnd(after, test);
    }
    versions.tried.assign(remaining.begin(), remaining.end());
    versions.before = builder.CreateAnd(versions.before, is_long);
    versions.after = after;
    versions.verdict = verdict;
}

std::optional<Versions> Planner::plan(unsigned stuck_loads, bool has_copy) {
    unsigned size = size_of(loop);
    if (size > MOST_SIZE || !find_exits()) return std::nullopt;
    Versions versions = {&loop, {}, {}, builder.getTrue(), nullptr, nullptr};
    LoopRanges to_last(loop, dominators, evolution, builder, last, false);
    LoopRanges short_of_last(loop, dominators, evolution, builder,
                             builder.CreateSub(last, ConstantInt::get(last->getType(), 1)), false);
    SmallVector<Check> remaining;
    for (const Check &check : checks) {
        Value *test = exclude(check, is_past_the_end(check) ? short_of_last : to_last);
        bool is_hoisted = test && test != builder.getFalse();
        (is_hoisted ? versions.hoisted : remaining).push_back(check);
        if (is_hoisted) versions.before = builder.CreateAnd(versions.before, test);
    }
    plan_trial(versions, remaining);
    bool is_worth_it = has_copy || versions.verdict || versions.before == builder.getTrue() ||
                       size <= (versions.hoisted.size() + stuck_loads) * MOST_SIZE_FOR_A_CHECK;
    if (!is_worth_it || (versions.hoisted.empty() && !versions.verdict)) return std::nullopt;
    return versions;
}

} // namespace

std::optional<Versions> plan_versions(Loop &loop, FunctionAnalysisManager &analyses,
                                      unsigned stuck_loads, bool has_copy) {
    return Planner(loop, analyses).plan(stuck_loads, has_copy);
}
