// Generates one unit in an LLVM context of its own, optimises it, and emits what is wanted.
#include "llvm/whole_program.h"

#include "base/fault.h"
#include "llvm/emitter.h"
#include "llvm/key.h"
#include "llvm/machines.h"
#include "llvm/pipeline.h"

#include <llvm-c/Analysis.h>
#include <llvm-c/BitWriter.h>
#include <llvm-c/Support.h>
#include <llvm-c/TargetMachine.h>
#include <llvm-c/Transforms/PassBuilder.h>
#include <string.h>

// LLVM's verifier would add a twentieth to a debug build. The sanitized compiler runs it.
#ifdef CURSIVE_SANITIZE
enum { VERIFIES_DEBUG_CODE = true };
#else
enum { VERIFIES_DEBUG_CODE = false };
#endif

static const char *take_message(Arena *arena, char *message) {
    const char *copy = arena_string(arena, message, strlen(message));
    LLVMDisposeMessage(message);
    return copy;
}

static Text take_buffer(Arena *arena, LLVMMemoryBufferRef buffer) {
    size_t length = LLVMGetBufferSize(buffer);
    Text text = {arena_string(arena, LLVMGetBufferStart(buffer), length), length};
    LLVMDisposeMemoryBuffer(buffer);
    return text;
}

static void start_module(Generator *generator, const Unit *unit, LLVMTargetMachineRef machine) {
    LLVMContextRef context = generator->context = LLVMContextCreate();
    generator->module = LLVMModuleCreateWithNameInContext(unit->name, context);
    char *triple = LLVMGetTargetMachineTriple(machine);
    LLVMSetTarget(generator->module, triple);
    LLVMDisposeMessage(triple);
    LLVMTargetDataRef layout = LLVMCreateTargetDataLayout(machine);
    LLVMSetModuleDataLayout(generator->module, layout);
    LLVMDisposeTargetData(layout);
    generator->flag = LLVMInt1TypeInContext(context);
    generator->byte = LLVMInt8TypeInContext(context);
    generator->integer = LLVMInt32TypeInContext(context);
    generator->word = LLVMInt64TypeInContext(context);
    generator->wide = LLVMInt128TypeInContext(context);
    generator->pointer = LLVMPointerTypeInContext(context, 0);
    generator->nothing = LLVMVoidTypeInContext(context);
}

static void fill_module(Generator *generator, const Unit *unit) {
    if (!generator->plan->release || generator->plan->checks_timing)
        debug_begin_unit(generator, unit);
    if (generator->plan->release) study_whole_program(generator, unit);
    // These come first, so that each has its symbol before an `extern` can ask for it.
    if (unit == generator->plan->units.items) generate_exports(generator);
    if (unit == generator->plan->units.items && generator->plan->has_secrets)
        request_heap_wipes(generator);
    VEC_EACH(decl, unit->statics) define_static(generator, *decl);
    VEC_EACH(instance, unit->instances) {
        generate_body(generator, *instance);
        if (!(*instance)->decl && program_start(generator->program))
            generate_c_main(generator, *instance);
    }
    if (generator->plan->division) generate_copies(generator);
    if (generator->debug) debug_end_unit(generator);
    fault_set_place(NULL, 0);
}

void add_unoptimised_code(Key *key) {
    Generator generator = {
        .plan = key->plan, .unit = key->unit, .program = key->program, .arena = key->arena};
    LLVMTargetMachineRef machine = machines_take(key->plan, key->arena);
    start_module(&generator, key->unit, machine);
    machines_give_back(key->plan, machine);
    LLVMContextSetDiscardValueNames(generator.context, true);
    fill_module(&generator, key->unit);
    digester_add_text(&key->digester,
                      take_buffer(key->arena, LLVMWriteBitcodeToMemoryBuffer(generator.module)));
    dispose_module(generator.module);
    LLVMContextDispose(generator.context);
}

static void verify(const Generator *generator, const Unit *unit) {
    char *problem = NULL;
    if (LLVMVerifyModule(generator->module, LLVMReturnStatusAction, &problem))
        fault("invalid LLVM code for the module `%s`: %s", unit->name, problem);
    LLVMDisposeMessage(problem);
}

static void run_passes(LLVMModuleRef module, LLVMTargetMachineRef machine, const char *passes,
                       bool packs_scalars) {
    LLVMPassBuilderOptionsRef options = LLVMCreatePassBuilderOptions();
    LLVMPassBuilderOptionsSetSLPVectorization(options, packs_scalars);
    LLVMErrorRef error = LLVMRunPasses(module, passes, machine, options);
    if (error) fault("LLVM: %s", LLVMGetErrorMessage(error));
    LLVMDisposePassBuilderOptions(options);
}

// What may run once barriers are lifted: secret_barriers.c says why it is no more than this.
static const char LATE_PASSES[] =
    "function(instcombine<no-verify-fixpoint>,early-cse,loop-vectorize,instcombine<no-verify-"
    "fixpoint>,"
    "simplifycfg,slp-vectorizer,vector-combine,instcombine<no-verify-fixpoint>,"
    "loop-mssa(licm),infer-alignment,adce)";

// The vectoriser would test whether a counter wraps, and branch to a scalar loop if so. The counter
// may be secret, so it is allowed no such test. The option is global, but secrets have one unit.
static void run_late_passes(LLVMModuleRef module, LLVMTargetMachineRef machine) {
    static const char *const NO_TESTS[] = {"cursive", "-vectorize-scev-check-threshold=0"};
    static const char *const AS_USUAL[] = {"cursive", "-vectorize-scev-check-threshold=16"};
    LLVMParseCommandLineOptions(COUNT_OF(NO_TESTS), NO_TESTS, "");
    run_passes(module, machine, LATE_PASSES, true);
    LLVMParseCommandLineOptions(COUNT_OF(AS_USUAL), AS_USUAL, "");
    harden_new_choices(module);
}

static void instrument_for_races(Generator *generator, LLVMTargetMachineRef machine) {
    for (LLVMValueRef function = LLVMGetFirstFunction(generator->module); function;
         function = LLVMGetNextFunction(function))
        if (!LLVMIsDeclaration(function))
            add_attribute(generator, function, LLVMAttributeFunctionIndex, "sanitize_thread", 0);
    // The linker makes the sanitizer start first, so no unit needs a constructor.
    run_passes(generator->module, machine, "function(tsan)", false);
}

// Gives a function that would divide a secret, or NULL.
static LLVMValueRef optimise(Generator *generator, LLVMTargetMachineRef machine) {
    const Plan *plan = generator->plan;
    LLVMModuleRef module = generator->module;
    if (plan->release) run_release_pipeline(module, machine, !plan->has_secrets);
    LLVMValueRef divider = plan->has_secrets ? review_barriers(module, plan->release) : NULL;
    if (plan->has_secrets && plan->release) run_late_passes(module, machine);
    if (plan->has_secrets) insert_wipes(generator);
    if (plan->detects_races) instrument_for_races(generator, machine);
    insert_stack_marks(generator);
    return divider;
}

static const char *emit_code(const Plan *plan, LLVMTargetMachineRef machine, LLVMModuleRef module,
                             LLVMCodeGenFileType type, Arena *arena, Text *output) {
    char *problem = NULL;
    LLVMMemoryBufferRef buffer =
        plan->release ? NULL : emit_without_passes(machine, module, type, is_needless_pass);
    if (!buffer && LLVMTargetMachineEmitToMemoryBuffer(machine, module, type, &problem, &buffer))
        return take_message(arena, problem);
    *output = take_buffer(arena, buffer);
    return NULL;
}

const char *backend_generate(const Plan *plan, const Unit *unit, Arena *arena,
                             const bool wanted[PRODUCT_COUNT], Text products[PRODUCT_COUNT]) {
    Arena scratch = {0};
    Generator generator = {
        .plan = plan, .unit = unit, .program = plan->instances->program, .arena = &scratch};
    LLVMTargetMachineRef machine = machines_take(plan, &scratch);
    start_module(&generator, unit, machine);
    // The optimiser names each value that it adds. Only the IR shows that, and secrets need names.
    bool needs_names = plan->has_secrets || wanted[PRODUCT_IR_TEXT] || wanted[PRODUCT_IR_BITCODE];
    LLVMContextSetDiscardValueNames(generator.context, plan->release && !needs_names);
    fill_module(&generator, unit);
    if (plan->release) verify(&generator, unit);
    LLVMValueRef divider = optimise(&generator, machine);
    if (!plan->release) suit_fast_selection(&generator);
    if (plan->target->architecture == ARCHITECTURE_AARCH64) halve_wide_barriers(generator.module);
    if (!plan->release && VERIFIES_DEBUG_CODE) verify(&generator, unit);
    if (plan->shows_misses) show_selector_misses(&generator);
    arena_free(&scratch);
    LLVMModuleRef module = generator.module;
    if (wanted[PRODUCT_IR_TEXT])
        products[PRODUCT_IR_TEXT] = text_of(take_message(arena, LLVMPrintModuleToString(module)));
    if (wanted[PRODUCT_IR_BITCODE])
        products[PRODUCT_IR_BITCODE] = take_buffer(arena, LLVMWriteBitcodeToMemoryBuffer(module));
    const char *problem = divider ? arena_format(arena, SECRET_DIVISION "`%s`",
                                                 LLVMGetValueName2(divider, &(size_t){0}))
                                  : NULL;
    if (wanted[PRODUCT_ASSEMBLY] && !problem) {
        // Emitting code changes a module.
        LLVMModuleRef copy = LLVMCloneModule(module);
        problem =
            emit_code(plan, machine, copy, LLVMAssemblyFile, arena, &products[PRODUCT_ASSEMBLY]);
        dispose_module(copy);
    }
    if (wanted[PRODUCT_OBJECT] && !problem)
        problem =
            emit_code(plan, machine, module, LLVMObjectFile, arena, &products[PRODUCT_OBJECT]);
    dispose_module(module);
    LLVMContextDispose(generator.context);
    machines_give_back(plan, machine);
    return problem;
}
