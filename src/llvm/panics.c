// Starting a panic, and following one. The runtime prints it and returns, and the code then takes
// the statement's panic edge. Both are marked as cold, so they stay out of the hot path's way.
#include "llvm/whole_program.h"

static void branch_rarely(Function *function, LLVMValueRef condition, LLVMBasicBlockRef rare,
                          LLVMBasicBlockRef usual) {
    enum { ODDS = 1 << 20 };
    LLVMContextRef context = function->generator->context;
    LLVMValueRef branch = LLVMBuildCondBr(function->builder, condition, rare, usual);
    if (!function->generator->plan->release) return;
    LLVMTypeRef weight = LLVMInt32TypeInContext(context);
    LLVMMetadataRef weights[] = {
        LLVMMDStringInContext2(context, "branch_weights", sizeof "branch_weights" - 1),
        LLVMValueAsMetadata(LLVMConstInt(weight, 1, false)),
        LLVMValueAsMetadata(LLVMConstInt(weight, ODDS, false))};
    LLVMSetMetadata(
        branch, LLVMGetMDKindIDInContext(context, "prof", sizeof "prof" - 1),
        LLVMMetadataAsValue(context, LLVMMDNodeInContext2(context, weights, COUNT_OF(weights))));
}

void unwind_if(Function *function, LLVMValueRef panicked) {
    // With no edge a panic is under way, and the runtime does not return from a second.
    if (!function->statement->unwind) return;
    LLVMBasicBlockRef onward = following_block(function);
    branch_rarely(function, panicked, function->blocks[function->statement->unwind], onward);
    LLVMPositionBuilderAtEnd(function->builder, onward);
}

static bool is_users(const Body *body) {
    return body->decl && !body->decl->file->package->is_standard;
}

// Ends the block in which a panic has been reported, unless it began in `std` and is still held.
static void leave_after_report(Function *function) {
    Generator *generator = function->generator;
    BlockId unwind = function->statement->unwind;
    if (unwind && !(is_users(function->body) && panic_is_final(function))) {
        LLVMBuildBr(function->builder, function->blocks[unwind]);
        return;
    }
    if (unwind) {
        LLVMValueRef call = call_c(function, "cursive_rt_panic_end", generator->nothing, NULL, 0);
        describe_report(generator, LLVMGetCalledValue(call));
        add_attribute(generator, LLVMGetCalledValue(call), LLVMAttributeFunctionIndex, "noreturn",
                      0);
    }
    LLVMBuildUnreachable(function->builder);
}

void unwind_from_call(Function *function, LLVMValueRef panicked) {
    Generator *generator = function->generator;
    const Statement *statement = function->statement;
    const Instance *callee = statement->call->callee;
    if (!statement->unwind || !is_users(function->body) ||
        (callee && !instance_is_standard(callee))) {
        unwind_if(function, panicked);
        return;
    }
    LLVMBasicBlockRef onward = following_block(function), locate = function_block(function);
    branch_rarely(function, panicked, locate, onward);
    LLVMPositionBuilderAtEnd(function->builder, locate);
    LLVMValueRef location = location_constant(generator, statement->span);
    LLVMValueRef call =
        call_c(function, "cursive_rt_panic_locate", generator->nothing, &location, 1);
    describe_report(generator, LLVMGetCalledValue(call));
    leave_after_report(function);
    LLVMPositionBuilderAtEnd(function->builder, onward);
}

// The last of the arguments is filled in with the location.
static void raise_if(Function *function, LLVMValueRef failed, const char *name,
                     LLVMValueRef *arguments, unsigned count) {
    Generator *generator = function->generator;
    if (LLVMIsAConstantInt(failed) && LLVMIsNull(failed)) return;
    LLVMBasicBlockRef onward = following_block(function), raise = function_block(function);
    branch_rarely(function, failed, raise, onward);
    LLVMPositionBuilderAtEnd(function->builder, raise);
    arguments[count - 1] = is_users(function->body)
                               ? location_constant(generator, function->statement->span)
                               : LLVMConstNull(generator->pointer);
    LLVMValueRef call = call_c(function, name, generator->nothing, arguments, count);
    list_call(function);
    describe_report(generator, LLVMGetCalledValue(call));
    leave_after_report(function);
    LLVMPositionBuilderAtEnd(function->builder, onward);
}

void panic_if(Function *function, LLVMValueRef failed, PanicReason reason) {
    LLVMValueRef arguments[2] = {
        LLVMConstInt(LLVMInt32TypeInContext(function->generator->context), reason, false)};
    raise_if(function, failed, "cursive_rt_panic", arguments, COUNT_OF(arguments));
}

void generate_index_check(Function *function, LLVMValueRef index, LLVMValueRef length) {
    LLVMValueRef arguments[3] = {index, length};
    raise_if(function, LLVMBuildICmp(function->builder, LLVMIntUGE, index, length, ""),
             "cursive_rt_panic_bounds", arguments, COUNT_OF(arguments));
}

void generate_panic(Function *function, Operand message) {
    LLVMValueRef arguments[3];
    operand_pair(function, message, arguments);
    raise_if(function, LLVMConstAllOnes(function->generator->flag), "cursive_rt_panic_message",
             arguments, COUNT_OF(arguments));
}
