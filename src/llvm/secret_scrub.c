// `[[scrub]]`. No frame's size is known here, so each function that can run within such a procedure
// lowers a mark of the thread's to its own stack pointer. The runtime then clears down to the mark.
#include "llvm/codegen.h"

static const char SETTING[] = "cursive-scrubbed";

static LLVMValueRef stack_mark(Generator *generator) {
    static const char NAME[] = "cursive_rt_stack_mark";
    LLVMValueRef mark = LLVMGetNamedGlobal(generator->module, NAME);
    if (mark) return mark;
    mark = LLVMAddGlobal(generator->module, generator->pointer, NAME);
    LLVMSetThreadLocalMode(mark, program_start(generator->program) ? LLVMInitialExecTLSModel
                                                                   : LLVMGeneralDynamicTLSModel);
    return mark;
}

void mark_scrubbed(Generator *generator, LLVMValueRef function) {
    add_setting(generator, function, SETTING, "");
}

LLVMValueRef wrap_in_scrub(Generator *generator, LLVMValueRef outer) {
    const char *name =
        arena_format(generator->arena, "%s.scrubbed", LLVMGetValueName2(outer, &(size_t){0}));
    LLVMValueRef inner =
        add_function(generator, name, LLVMGlobalGetValueType(outer), LLVMInternalLinkage);
    add_attribute(generator, inner, LLVMAttributeFunctionIndex, "noinline", 0);
    add_attribute(generator, outer, LLVMAttributeFunctionIndex, "noinline", 0);
    Function wrapper;
    function_begin(&wrapper, generator, outer);
    LLVMBuilderRef builder = wrapper.builder;
    LLVMValueRef *words = NEW_ARRAY(generator->arena, LLVMValueRef, LLVMCountParams(outer));
    LLVMGetParams(outer, words);
    // The marks are stored after the optimiser has run, so it must assume nothing of this one.
    LLVMValueRef earlier = LLVMBuildLoad2(builder, generator->pointer, stack_mark(generator), "");
    LLVMSetVolatile(earlier, true);
    LLVMValueRef top = LLVMConstIntToPtr(LLVMConstAllOnes(generator->word), generator->pointer);
    LLVMSetVolatile(LLVMBuildStore(builder, top, stack_mark(generator)), true);
    LLVMValueRef returned = call_direct(&wrapper, inner, words, LLVMCountParams(outer));
    LLVMValueRef lowest =
        call_c(&wrapper, "cursive_rt_scrub_extent", generator->pointer, &earlier, 1);
    call_c(&wrapper, "cursive_rt_scrub", generator->nothing, &lowest, 1);
    LLVMBuildRet(builder, returned);
    function_end(&wrapper);
    return inner;
}

static bool is_marked(LLVMValueRef function) {
    return LLVMIsAFunction(function) &&
           LLVMGetStringAttributeAtIndex(function, LLVMAttributeFunctionIndex, SETTING,
                                         sizeof SETTING - 1);
}

static void lower_mark(Function *function, LLVMValueRef before, uint64_t allowance) {
    Generator *generator = function->generator;
    LLVMBuilderRef builder = function->builder;
    LLVMPositionBuilderBefore(builder, before);
    // The fast instruction selector cannot reach a thread's variables.
    if (!generator->plan->release) {
        LLVMValueRef bytes = word_constant(generator, allowance);
        call_c(function, "cursive_rt_lower_stack_mark", generator->nothing, &bytes, 1);
        return;
    }
    LLVMValueRef here = call_intrinsic(function, "llvm.stacksave", generator->pointer, NULL, 0);
    here = LLVMBuildGEP2(builder, generator->byte, here,
                         (LLVMValueRef[]){word_constant(generator, -allowance)}, 1, "");
    LLVMValueRef known = LLVMBuildLoad2(builder, generator->pointer, stack_mark(generator), "");
    LLVMValueRef is_lower = LLVMBuildICmp(builder, LLVMIntULT, here, known, "");
    LLVMBuildStore(builder, LLVMBuildSelect(builder, is_lower, here, known, ""),
                   stack_mark(generator));
}

static bool calls_unmarked_code(LLVMValueRef instruction) {
    return LLVMIsACallInst(instruction) && !LLVMIsAIntrinsicInst(instruction) &&
           !LLVMIsAInlineAsm(LLVMGetCalledValue(instruction)) &&
           !is_marked(LLVMGetCalledValue(instruction));
}

static void mark_stack_of(Generator *generator, LLVMValueRef value) {
    // The first covers the red zone, and what LLVM itself calls, such as `memcpy`. The second
    // covers glue, the runtime and C, whose loader may save every register.
    enum { LEAF_BYTES = 256, UNMARKED_CALL_BYTES = 8 << 10 };
    Function function = {generator, value,
                         .builder = LLVMCreateBuilderInContext(generator->context)};
    LLVMValueRef first = LLVMGetFirstInstruction(LLVMGetEntryBasicBlock(value));
    while (LLVMIsAAllocaInst(first)) first = LLVMGetNextInstruction(first);
    for (LLVMBasicBlockRef block = LLVMGetFirstBasicBlock(value); block;
         block = LLVMGetNextBasicBlock(block)) {
        LLVMValueRef call = LLVMGetFirstInstruction(block);
        while (call && !calls_unmarked_code(call)) call = LLVMGetNextInstruction(call);
        if (call) lower_mark(&function, call, UNMARKED_CALL_BYTES);
    }
    lower_mark(&function, first, LEAF_BYTES);
    LLVMDisposeBuilder(function.builder);
}

void insert_stack_marks(Generator *generator) {
    bool has_marks = false;
    for (LLVMValueRef function = LLVMGetFirstFunction(generator->module); function;
         function = LLVMGetNextFunction(function)) {
        if (!is_marked(function)) continue;
        mark_stack_of(generator, function);
        has_marks = true;
    }
    // Otherwise the first call of `memcpy` would go by way of the loader.
    if (has_marks) add_module_flag(generator, "RtLibUseGOT", 1);
}
