// Small tools for building any LLVM function: its blocks and stack slots, attributes, calls of C
// and of intrinsics, and counted loops.
#include "llvm/codegen.h"

#include <llvm-c/Comdat.h>
#include <string.h>

// Stack slots go first, where LLVM can turn them into registers. One more marks where they end.
void function_begin(Function *function, Generator *generator, LLVMValueRef value) {
    *function = (Function){.generator = generator,
                           .value = value,
                           .builder = LLVMCreateBuilderInContext(generator->context),
                           .prologue = LLVMCreateBuilderInContext(generator->context)};
    LLVMPositionBuilderAtEnd(function->builder, function_block(function));
    function->end_of_slots = LLVMBuildAlloca(function->builder, generator->byte, "");
    LLVMPositionBuilderBefore(function->prologue, function->end_of_slots);
}

void function_end(Function *function) {
    list_function(function);
    LLVMInstructionEraseFromParent(function->end_of_slots);
    LLVMDisposeBuilder(function->builder);
    LLVMDisposeBuilder(function->prologue);
}

LLVMBasicBlockRef function_block(Function *function) {
    return LLVMAppendBasicBlockInContext(function->generator->context, function->value, "");
}

LLVMBasicBlockRef following_block(Function *function) {
    LLVMBasicBlockRef block = function_block(function);
    LLVMMoveBasicBlockAfter(block, LLVMGetInsertBlock(function->builder));
    return block;
}

LLVMValueRef function_slot(Function *function, uint64_t size, uint32_t align) {
    LLVMValueRef slot =
        LLVMBuildAlloca(function->prologue, LLVMArrayType2(function->generator->byte, size), "");
    LLVMSetAlignment(slot, align);
    return slot;
}

void add_attribute(Generator *generator, LLVMValueRef function, LLVMAttributeIndex index,
                   const char *name, uint64_t value) {
    unsigned kind = LLVMGetEnumAttributeKindForName(name, strlen(name));
    LLVMAddAttributeAtIndex(function, index,
                            LLVMCreateEnumAttribute(generator->context, kind, value));
}

void add_module_flag(Generator *generator, const char *name, unsigned value) {
    LLVMAddModuleFlag(generator->module, LLVMModuleFlagBehaviorWarning, name, strlen(name),
                      LLVMValueAsMetadata(
                          LLVMConstInt(LLVMInt32TypeInContext(generator->context), value, false)));
}

void add_setting(Generator *generator, LLVMValueRef function, const char *key, const char *value) {
    LLVMAddAttributeAtIndex(function, LLVMAttributeFunctionIndex,
                            LLVMCreateStringAttribute(generator->context, key,
                                                      (unsigned)strlen(key), value,
                                                      (unsigned)strlen(value)));
}

LLVMValueRef add_function(Generator *generator, const char *name, LLVMTypeRef type,
                          LLVMLinkage linkage) {
    enum { ASYNCHRONOUS_TABLES = 2 };
    LLVMValueRef function = LLVMAddFunction(generator->module, name, type);
    LLVMSetLinkage(function, linkage);
    add_attribute(generator, function, LLVMAttributeFunctionIndex, "nounwind", 0);
    // Nothing unwinds, but debuggers and profilers walk the stack by these tables.
    add_attribute(generator, function, LLVMAttributeFunctionIndex, "uwtable", ASYNCHRONOUS_TABLES);
    // A large frame touches each page in turn, so it cannot step over the stack's guard. For
    // Windows, LLVM always has `__chkstk` do that.
    if (!is_for_windows(generator)) add_setting(generator, function, "probe-stack", "inline-asm");
    if (!generator->plan->release) add_setting(generator, function, "frame-pointer", "all");
    return function;
}

// In COFF, the linker chooses among copies only if each has a section of its own.
void keep_one_copy(Generator *generator, LLVMValueRef global) {
    LLVMSetVisibility(global, LLVMHiddenVisibility);
    if (!is_for_windows(generator)) return;
    const char *name = LLVMGetValueName2(global, &(size_t){0});
    LLVMSetComdat(global, LLVMGetOrInsertComdat(generator->module, name));
}

LLVMValueRef call_direct(Function *function, LLVMValueRef callee, LLVMValueRef *arguments,
                         unsigned count) {
    LLVMTypeRef type = LLVMGlobalGetValueType(callee);
    if (count < LLVMCountParams(callee)) count = split_wide_arguments(function, &arguments, count);
    for (unsigned i = 0; i < count; i++) {
        LLVMTypeRef wanted = LLVMTypeOf(LLVMGetParam(callee, i));
        if (wanted == function->generator->integer)
            arguments[i] = LLVMBuildZExt(function->builder, arguments[i], wanted, "");
    }
    return LLVMBuildCall2(function->builder, type, callee, arguments, count, "");
}

LLVMValueRef call_intrinsic(Function *function, const char *name, LLVMTypeRef overload,
                            LLVMValueRef *arguments, unsigned count) {
    unsigned id = LLVMLookupIntrinsicID(name, strlen(name));
    return call_direct(function,
                       LLVMGetIntrinsicDeclaration(function->generator->module, id, &overload, 1),
                       arguments, count);
}

LLVMValueRef call_c(Function *function, const char *name, LLVMTypeRef result,
                    LLVMValueRef *arguments, unsigned count) {
    Generator *generator = function->generator;
    LLVMTypeRef *types = NEW_ARRAY(generator->arena, LLVMTypeRef, count);
    for (unsigned i = 0; i < count; i++) types[i] = LLVMTypeOf(arguments[i]);
    LLVMTypeRef type = LLVMFunctionType(result, types, count, false);
    // The program may have declared it too, and with another type.
    LLVMValueRef callee = LLVMGetNamedFunction(generator->module, name);
    if (!callee) {
        callee = LLVMAddFunction(generator->module, name, type);
        add_attribute(generator, callee, LLVMAttributeFunctionIndex, "nounwind", 0);
    }
    return LLVMBuildCall2(function->builder, type, callee, arguments, count, "");
}

CountedLoop loop_begin(Function *function, LLVMValueRef count) {
    Generator *generator = function->generator;
    LLVMBuilderRef builder = function->builder;
    LLVMBasicBlockRef before = LLVMGetInsertBlock(builder);
    CountedLoop loop = {.head = function_block(function)};
    LLVMBasicBlockRef body = function_block(function);
    loop.exit = function_block(function);
    LLVMBuildBr(builder, loop.head);
    LLVMPositionBuilderAtEnd(builder, loop.head);
    loop.index = LLVMBuildPhi(builder, generator->word, "");
    LLVMValueRef zero = word_constant(generator, 0);
    LLVMAddIncoming(loop.index, &zero, &before, 1);
    LLVMBuildCondBr(builder, LLVMBuildICmp(builder, LLVMIntULT, loop.index, count, ""), body,
                    loop.exit);
    LLVMPositionBuilderAtEnd(builder, body);
    return loop;
}

void loop_end(Function *function, CountedLoop loop) {
    LLVMValueRef next =
        LLVMBuildNUWAdd(function->builder, loop.index, word_constant(function->generator, 1), "");
    LLVMBasicBlockRef last = LLVMGetInsertBlock(function->builder);
    LLVMAddIncoming(loop.index, &next, &last, 1);
    LLVMBuildBr(function->builder, loop.head);
    LLVMPositionBuilderAtEnd(function->builder, loop.exit);
}

bool is_intrinsic(LLVMValueRef instruction, const char *name) {
    return LLVMIsAIntrinsicInst(instruction) &&
           LLVMGetIntrinsicID(LLVMGetCalledValue(instruction)) ==
               LLVMLookupIntrinsicID(name, strlen(name));
}
