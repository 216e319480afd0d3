// Finds the loops that have checks, and makes the two versions of each: see loop_checks.h.
#include "llvm/loop_checks.h"

#include "llvm/passes.h"

#include <llvm/ADT/MapVector.h>
#include <llvm/Analysis/AliasAnalysis.h>
#include <llvm/Analysis/AssumptionCache.h>
#include <llvm/Analysis/ScalarEvolution.h>
#include <llvm/Analysis/ValueTracking.h>
#include <llvm/IR/Dominators.h>
#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/MDBuilder.h>
#include <llvm/IR/ProfDataUtils.h>
#include <llvm/Transforms/Utils/Cloning.h>
#include <llvm/Transforms/Utils/Local.h>
#include <llvm/Transforms/Utils/LoopSimplify.h>
#include <llvm/Transforms/Utils/LoopUtils.h>

using namespace llvm;

namespace {

// A way out that is this much rarer than going on is a check's: see `branch_rarely`.
constexpr uint64_t ODDS_OF_A_CHECK = 10000;
// Each round analyses the whole function again.
constexpr unsigned MOST_ROUNDS = 8;

// The copy seldom runs for long, so it is not worth unrolling or vectorising.
MDNode *left_as_it_is(LLVMContext &context) {
    Metadata *parts[] = {
        nullptr, MDNode::get(context, MDString::get(context, "llvm.loop.disable_nonforced"))};
    MDNode *hints = MDNode::getDistinct(context, parts);
    hints->replaceOperandWith(0, hints);
    return hints;
}

// Gives the block that enters the copy. Nothing leads there yet.
BasicBlock *copy_loop(const Loop &loop) {
    Function *function = loop.getHeader()->getParent();
    ValueToValueMapTy copies;
    BasicBlock *entry = BasicBlock::Create(function->getContext(), "", function);
    copies[loop.getLoopPreheader()] = entry;
    SmallVector<BasicBlock *> blocks;
    for (BasicBlock *block : loop.blocks()) {
        blocks.push_back(CloneBasicBlock(block, copies, "", function));
        copies[block] = blocks.back();
    }
    remapInstructionsInBlocks(blocks, copies);
    BranchInst::Create(blocks.front(), entry);
    SmallVector<Loop::Edge> exits;
    loop.getExitEdges(exits);
    for (auto [from, to] : exits) {
        for (PHINode &phi : to->phis()) {
            Value *value = phi.getIncomingValueForBlock(from), *copy = copies.lookup(value);
            phi.addIncoming(copy ? copy : value, cast<BasicBlock>(copies[from]));
        }
    }
    Instruction *again = cast<BasicBlock>(copies[loop.getLoopLatch()])->getTerminator();
    again->setMetadata(LLVMContext::MD_loop, left_as_it_is(function->getContext()));
    return entry;
}

void remove_check(const Check &check, bool is_proved) {
    WithOverflowInst *operation = operation_of(check);
    check.branch->setCondition(ConstantInt::getBool(check.branch->getContext(), !check.fails_if));
    if (!operation) return;
    IRBuilder<> builder(operation);
    BinaryOperator *plain = builder.Insert(
        BinaryOperator::Create(operation->getBinaryOp(), operation->getLHS(), operation->getRHS()));
    plain->setHasNoSignedWrap(is_proved && operation->isSigned());
    plain->setHasNoUnsignedWrap(is_proved && !operation->isSigned());
    operation->replaceAllUsesWith(
        builder.CreateInsertValue(Constant::getNullValue(operation->getType()), plain, 0));
}

// Sends the loop's end through the test of its result.
void add_verdict(const Versions &versions, BasicBlock *checked) {
    BasicBlock *latch = versions.loop->getLoopLatch();
    Instruction *again = latch->getTerminator();
    unsigned way_out = versions.loop->contains(again->getSuccessor(0));
    BasicBlock *exit = again->getSuccessor(way_out);
    again->setSuccessor(way_out, versions.verdict);
    exit->replacePhiUsesWith(latch, versions.verdict);
    versions.verdict->getTerminator()->eraseFromParent();
    IRBuilder<>(versions.verdict).CreateCondBr(versions.after, exit, checked);
}

// `checked` enters the loop's copy, which is made if it is null and needed.
void make_versions(const Versions &versions, BasicBlock *&checked) {
    const Loop &loop = *versions.loop;
    if (versions.verdict || versions.before != ConstantInt::getTrue(versions.before->getType())) {
        if (!checked) checked = copy_loop(loop);
        Instruction *enter = loop.getLoopPreheader()->getTerminator();
        MDNode *odds = MDBuilder(enter->getContext()).createLikelyBranchWeights();
        if (versions.verdict) add_verdict(versions, checked);
        IRBuilder<>(enter).CreateCondBr(versions.before, loop.getHeader(), checked,
                                        versions.verdict ? nullptr : odds);
        enter->eraseFromParent();
    }
    for (Instruction *result : results_of(loop, versions.tried))
        result->dropPoisonGeneratingAnnotations();
    for (const Check &check : versions.hoisted) remove_check(check, !versions.verdict);
    for (const Check &check : versions.tried) remove_check(check, false);
}

bool is_unchanged_by(const Loop &loop, LoadInst &load, AAResults &aliases) {
    MemoryLocation place = MemoryLocation::get(&load);
    place.AATags = lasting_facts(loop, load);
    return load.isSimple() && all_of(loop.blocks(), [&](BasicBlock *block) {
               return none_of(*block, [&](Instruction &other) {
                   return other.mayWriteToMemory() &&
                          isModSet(aliases.getModRefInfo(&other, place));
               });
           });
}

// In `rows[i][j]`, the check of `i` guards the load of the length that `j` is checked against. This
// moves out what the first iteration is sure to load, and counts the loads that a check holds back.
unsigned hoist_loads(Loop &loop, AAResults &aliases) {
    Instruction *before = loop.getLoopPreheader()->getTerminator();
    unsigned stuck = 0;
    bool is_sure = true;
    for (BasicBlock *block = loop.getHeader(); block;) {
        for (Instruction &instruction : make_early_inc_range(*block)) {
            auto *load = dyn_cast<LoadInst>(&instruction);
            is_sure = is_sure && isGuaranteedToTransferExecutionToSuccessor(&instruction);
            if (!loop.hasLoopInvariantOperands(&instruction) ||
                !(load ? is_unchanged_by(loop, *load, aliases)
                       : isa<GetElementPtrInst, CmpInst, BinaryOperator, CastInst>(instruction)))
                continue;
            if (is_sure) instruction.moveBefore(before->getIterator());
            stuck += load && !is_sure;
        }
        std::optional<Check> check = as_check(loop, block);
        is_sure = is_sure && !check;
        block = check ? check->branch->getSuccessor(check->fails_if) : block->getSingleSuccessor();
        if (block == loop.getHeader()) break;
    }
    return stuck;
}

bool has_checks(const Loop &loop) {
    return any_of(loop.blocks(), [&](BasicBlock *block) { return as_check(loop, block); });
}

// By their headers, the loops that are still to be worked on, and the way into the copy of each.
using Pending = MapVector<BasicBlock *, BasicBlock *>;

void put_in_canonical_form(Function &function, FunctionAnalysisManager &analyses) {
    LoopInfo &loops = analyses.getResult<LoopAnalysis>(function);
    DominatorTree &dominators = analyses.getResult<DominatorTreeAnalysis>(function);
    ScalarEvolution &evolution = analyses.getResult<ScalarEvolutionAnalysis>(function);
    AssumptionCache &assumptions = analyses.getResult<AssumptionAnalysis>(function);
    for (Loop *outermost : loops)
        simplifyLoop(outermost, &dominators, &loops, &evolution, &assumptions, nullptr, false);
    for (Loop *outermost : loops) formLCSSARecursively(*outermost, dominators, &loops, &evolution);
}

// Says whether it changed a loop. One stays pending if that may have freed some of its loads.
bool run_round(Function &function, FunctionAnalysisManager &analyses, Pending &pending) {
    put_in_canonical_form(function, analyses);
    SmallVector<Versions, 0> plans;
    SmallPtrSet<BasicBlock *, 4> unfinished;
    for (auto [header, checked] : pending) {
        Loop *loop = analyses.getResult<LoopAnalysis>(function).getLoopFor(header);
        if (!loop || loop->getHeader() != header || !loop->isInnermost() ||
            !loop->isLoopSimplifyForm())
            continue;
        unsigned stuck = hoist_loads(*loop, analyses.getResult<AAManager>(function));
        analyses.getResult<ScalarEvolutionAnalysis>(function).forgetLoop(loop);
        analyses.getResult<ScalarEvolutionAnalysis>(function).forgetBlockAndLoopDispositions();
        std::optional<Versions> plan = plan_versions(*loop, analyses, stuck, checked);
        if (plan) plans.push_back(*plan);
        if (plan && stuck) unfinished.insert(header);
    }
    for (const Versions &plan : plans) make_versions(plan, pending[plan.loop->getHeader()]);
    for (const Versions &plan : plans)
        for (const Check &check : plan.hoisted) ConstantFoldTerminator(check.branch->getParent());
    pending.remove_if([&](const auto &entry) { return !unfinished.contains(entry.first); });
    analyses.invalidate(function, PreservedAnalyses::none());
    return !plans.empty();
}

} // namespace

std::optional<Check> as_check(const Loop &loop, BasicBlock *exiting) {
    auto *branch = dyn_cast<BranchInst>(exiting->getTerminator());
    uint64_t if_true = 0, if_false = 0;
    if (!branch || !loop.isLoopExiting(exiting) ||
        !extractBranchWeights(*branch, if_true, if_false))
        return std::nullopt;
    bool fails_if = !loop.contains(branch->getSuccessor(0));
    if (!fails_if) std::swap(if_true, if_false);
    if (if_true * ODDS_OF_A_CHECK > if_false) return std::nullopt;
    return Check{branch, fails_if};
}

WithOverflowInst *operation_of(const Check &check) {
    auto *flag = dyn_cast<ExtractValueInst>(check.branch->getCondition());
    auto *operation = flag ? dyn_cast<WithOverflowInst>(flag->getAggregateOperand()) : nullptr;
    bool is_beside = operation && operation->getParent() == check.branch->getParent();
    return is_beside && check.fails_if && flag->getIndices().front() ? operation : nullptr;
}

SmallPtrSet<Instruction *, 16> results_of(const Loop &loop, ArrayRef<Check> checks) {
    SmallPtrSet<Instruction *, 16> results;
    SmallVector<Instruction *> pending;
    for (const Check &check : checks) pending.push_back(operation_of(check));
    while (!pending.empty()) {
        Instruction *next = pending.pop_back_val();
        if (!loop.contains(next) || !results.insert(next).second) continue;
        for (User *user : next->users()) pending.push_back(cast<Instruction>(user));
    }
    return results;
}

// The scope of an inlined `noalias` parameter starts afresh wherever it is declared.
AAMDNodes lasting_facts(const Loop &loop, const Instruction &access) {
    AAMDNodes facts = access.getAAMetadata();
    for (BasicBlock *block : loop.blocks())
        if (any_of(*block, IsaPred<NoAliasScopeDeclInst>)) facts.Scope = facts.NoAlias = nullptr;
    return facts;
}

bool hoist_loop_checks(Function &function, FunctionAnalysisManager &analyses) {
    Pending pending;
    for (Loop *loop : analyses.getResult<LoopAnalysis>(function).getLoopsInPreorder())
        if (loop->isInnermost() && loop->isSafeToClone() && has_checks(*loop))
            pending[loop->getHeader()] = nullptr;
    bool has_changed = false;
    for (unsigned round = 0; round < MOST_ROUNDS && !pending.empty(); round++)
        has_changed |= run_round(function, analyses, pending);
    return has_changed;
}
