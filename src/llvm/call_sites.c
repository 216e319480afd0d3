// The tables from which a debug build prints a backtrace: each function's extent and name, and the
// place in the source of each call that can panic. They add no instruction, and
// runtime/platform_*_frames.c read them.
//
// LLVM writes an entry for each function that carries `pcsections`. It would do so for calls too,
// but in an order that varies from run to run. So a call is found by its block, which has no call
// from another place.
#include "llvm/codegen.h"

#include <string.h>

static LLVMValueRef names_of(Generator *generator, const Instance *instance) {
    TextBuilder both = {.arena = generator->arena};
    text_add(&both, instance_name(generator->program, generator->arena, instance));
    text_add_bytes(&both, "", 1);
    Span span = instance->body->locals.items[0].span;
    text_add(&both, sources_locate(generator->program->sources, span.start).source->path);
    size_t length = both.length;
    return text_constant(generator, (Text){text_finish(&both), length});
}

static LLVMValueRef calls_of(const Function *function) {
    Generator *generator = function->generator;
    if (!function->calls.count) return LLVMConstNull(generator->pointer);
    LLVMValueRef words =
        LLVMConstArray2(generator->integer, function->calls.items, function->calls.count);
    LLVMValueRef table = private_constant(generator, words, sizeof(uint32_t));
    if (!is_for_windows(generator)) LLVMSetSection(table, CALLS_SECTION);
    return table;
}

// LLVM has no `pcsections` for COFF. An entry there needs no size, which the unwind tables give.
static void list_in_coff(const Function *function, LLVMValueRef names) {
    Generator *generator = function->generator;
    LLVMValueRef fields[] = {function->value, names, calls_of(function),
                             word_constant(generator, function->calls.count)};
    LLVMValueRef entry = private_constant(
        generator, LLVMConstStructInContext(generator->context, fields, COUNT_OF(fields), false),
        sizeof(uint64_t));
    LLVMSetSection(entry, ".cursive$m");
}

void list_function(const Function *function) {
    static const char SECTION[] = "cursive_functions", KIND[] = "pcsections";
    Generator *generator = function->generator;
    if (generator->plan->release) return;
    LLVMContextRef context = generator->context;
    LLVMValueRef names = function->listed ? names_of(generator, function->listed)
                                          : LLVMConstNull(generator->pointer);
    if (is_for_windows(generator)) {
        list_in_coff(function, names);
        return;
    }
    LLVMMetadataRef fields[] = {
        LLVMValueAsMetadata(names), LLVMValueAsMetadata(calls_of(function)),
        LLVMValueAsMetadata(LLVMConstInt(generator->integer, function->calls.count, false))};
    LLVMMetadataRef parts[] = {LLVMMDStringInContext2(context, SECTION, sizeof SECTION - 1),
                               LLVMMDNodeInContext2(context, fields, COUNT_OF(fields))};
    LLVMGlobalSetMetadata(function->value, LLVMGetMDKindIDInContext(context, KIND, sizeof KIND - 1),
                          LLVMMDNodeInContext2(context, parts, COUNT_OF(parts)));
}

static LLVMValueRef offset_of(const Function *function, LLVMBasicBlockRef block) {
    const Generator *generator = function->generator;
    if (block == LLVMGetEntryBasicBlock(function->value)) return LLVMConstNull(generator->integer);
    LLVMValueRef start = LLVMConstPtrToInt(function->value, generator->word);
    LLVMValueRef here =
        LLVMConstPtrToInt(LLVMBlockAddress(function->value, block), generator->word);
    return LLVMConstTrunc(LLVMConstSub(here, start), generator->integer);
}

void list_call(Function *function) {
    Generator *generator = function->generator;
    if (!function->listed) return;
    Location at = unit_locate(generator->program, generator->unit, function->statement->span.start);
    VEC_PUSH(generator->arena, function->calls,
             offset_of(function, LLVMGetInsertBlock(function->builder)));
    VEC_PUSH(generator->arena, function->calls, LLVMConstInt(generator->integer, at.line, false));
    VEC_PUSH(generator->arena, function->calls, LLVMConstInt(generator->integer, at.column, false));
    // Otherwise the test for a panic ends the block.
    if (function->statement->unwind) return;
    LLVMBasicBlockRef onward = following_block(function);
    LLVMBuildBr(function->builder, onward);
    LLVMPositionBuilderAtEnd(function->builder, onward);
}
