// Puts our passes into LLVM's pipeline. Keep all else out of this file: it is slow to compile.
#include "llvm/pipeline.h"

#include "llvm/passes.h"

#include <llvm/ADT/SCCIterator.h>
#include <llvm/Analysis/CallGraph.h>
#include <llvm/Analysis/ScalarEvolution.h>
#include <llvm/IR/Module.h>
#include <llvm/Passes/PassBuilder.h>
#include <llvm/Target/TargetMachine.h>

using namespace llvm;

namespace {

// With its checks gone, a loop may keep more in registers, or be a `memset`.
constexpr StringLiteral AFTER_HOISTING =
    "simplifycfg,early-cse,instcombine<no-verify-fixpoint>,simplifycfg,loop-mssa(licm),"
    "loop(loop-idiom,indvars,loop-deletion),instcombine<no-verify-fixpoint>";

// Only now is it known which functions have no check left, and so never return the flag of a panic.
constexpr StringLiteral AFTER_INLINING =
    "ipsccp<no-func-spec>,function(instsimplify,simplifycfg),deadargelim";

constexpr StringLiteral AFTER_PEELING =
    "instcombine<no-verify-fixpoint>,jump-threading,correlated-propagation,simplifycfg";

// Runs `cleanup` on a function that has been changed.
PreservedAnalyses tidy(Function &function, FunctionAnalysisManager &analyses,
                       FunctionPassManager &cleanup) {
    analyses.invalidate(function, PreservedAnalyses::none());
    cleanup.run(function, analyses);
    return PreservedAnalyses::none();
}

struct HoistLoopChecks : PassInfoMixin<HoistLoopChecks> {
    FunctionPassManager cleanup;

    PreservedAnalyses run(Function &function, FunctionAnalysisManager &analyses) {
        if (hoist_loop_checks(function, analyses)) return tidy(function, analyses, cleanup);
        // It has itself thrown away whatever it made untrue.
        return PreservedAnalyses::all();
    }
};

struct PeelBaseCases : PassInfoMixin<PeelBaseCases> {
    FunctionPassManager cleanup;

    PreservedAnalyses run(Module &module, ModuleAnalysisManager &analyses) {
        SmallVector<Function *> recursive;
        for (auto group = scc_begin(&analyses.getResult<CallGraphAnalysis>(module));
             !group.isAtEnd(); ++group)
            for (CallGraphNode *node : *group)
                if (group.hasCycle() && node->getFunction())
                    recursive.push_back(node->getFunction());
        SmallPtrSet<Function *, 8> changed;
        for (Function *function : recursive) {
            if (!peel_base_case(*function)) continue;
            changed.insert(function);
            for (User *call : function->users())
                if (auto *site = dyn_cast<CallInst>(call)) changed.insert(site->getFunction());
        }
        auto &inner = analyses.getResult<FunctionAnalysisManagerModuleProxy>(module).getManager();
        for (Function &function : module)
            if (changed.contains(&function)) tidy(function, inner, cleanup);
        return changed.empty() ? PreservedAnalyses::all() : PreservedAnalyses::none();
    }
};

struct LayOutCode : PassInfoMixin<LayOutCode> {
    static PreservedAnalyses run(Function &function, FunctionAnalysisManager &analyses) {
        return lay_out_code(function, analyses) ? PreservedAnalyses::none()
                                                : PreservedAnalyses::all();
    }
};

// Unrolling a loop around a long one gains nothing, and the row of loops that it leaves can take
// LLVM seconds to analyse.
struct KeepOuterLoopsRolled : PassInfoMixin<KeepOuterLoopsRolled> {
    static PreservedAnalyses run(Loop &loop, LoopAnalysisManager &,
                                 LoopStandardAnalysisResults &results, LPMUpdater &) {
        constexpr unsigned MOST_SHORT_ITERATIONS = 32;
        auto is_long = [&](Loop *inner) {
            unsigned most = results.SE.getSmallConstantMaxTripCount(inner);
            return !most || most > MOST_SHORT_ITERATIONS;
        };
        if (any_of(loop, is_long)) loop.setLoopAlreadyUnrolled();
        return PreservedAnalyses::all();
    }
};

void add_our_passes(PassBuilder &builder) {
    builder.registerLateLoopOptimizationsEPCallback(
        [](LoopPassManager &passes, OptimizationLevel) { passes.addPass(KeepOuterLoopsRolled()); });
    builder.registerOptimizerEarlyEPCallback(
        [&builder](ModulePassManager &passes, OptimizationLevel, ThinOrFullLTOPhase) {
            PeelBaseCases peel;
            cantFail(builder.parsePassPipeline(passes, AFTER_INLINING));
            cantFail(builder.parsePassPipeline(peel.cleanup, AFTER_PEELING));
            passes.addPass(std::move(peel));
        });
    builder.registerVectorizerStartEPCallback(
        [&builder](FunctionPassManager &passes, OptimizationLevel) {
            HoistLoopChecks hoist;
            cantFail(builder.parsePassPipeline(hoist.cleanup, AFTER_HOISTING));
            passes.addPass(std::move(hoist));
        });
    builder.registerOptimizerLastEPCallback(
        [](ModulePassManager &passes, OptimizationLevel, ThinOrFullLTOPhase) {
            passes.addPass(createModuleToFunctionPassAdaptor(LayOutCode()));
        });
}

} // namespace

void run_release_pipeline(LLVMModuleRef module, LLVMTargetMachineRef machine, bool packs_scalars) {
    PipelineTuningOptions tuning;
    tuning.SLPVectorization = packs_scalars;
    PassBuilder builder(reinterpret_cast<TargetMachine *>(machine), tuning);
    add_our_passes(builder);
    LoopAnalysisManager of_loops;
    FunctionAnalysisManager of_functions;
    CGSCCAnalysisManager of_cycles;
    ModuleAnalysisManager of_modules;
    builder.registerLoopAnalyses(of_loops);
    builder.registerFunctionAnalyses(of_functions);
    builder.registerCGSCCAnalyses(of_cycles);
    builder.registerModuleAnalyses(of_modules);
    builder.crossRegisterProxies(of_loops, of_functions, of_cycles, of_modules);
    builder.buildPerModuleDefaultPipeline(OptimizationLevel::O3).run(*unwrap(module), of_modules);
}
