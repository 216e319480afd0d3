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
    Generator *generator = function->generator;
    BlockId unwind = function->statement->unwind;
    // With no edge a panic is under way, and the runtime does not return from a second. But a
    // handler that is called from there may still abandon its body.
    if ((!unwind && !program_unwinds(generator->program)) ||
        panicked == LLVMConstNull(generator->flag))
        return;
    LLVMBasicBlockRef onward = following_block(function);
    LLVMBasicBlockRef away = unwind ? function->blocks[unwind] : function_block(function);
    branch_rarely(function, panicked, away, onward);
    if (!unwind) {
        LLVMPositionBuilderAtEnd(function->builder, away);
        call_c(function, "cursive_rt_unwind_astray", generator->nothing, NULL, 0);
        LLVMBuildUnreachable(function->builder);
    }
    LLVMPositionBuilderAtEnd(function->builder, onward);
}

static bool is_users(const Body *body) {
    return body->decl && !body->decl->file->package->is_standard;
}

// Nothing runs afterwards to see what the call writes. Told that it writes only the runtime's own
// state, LLVM can keep memory in registers across a call of a procedure that has checks.
static void hide_writes(Generator *generator, LLVMValueRef call) {
    // Each kind of memory has a bit to read and one to write. The second kind is out of our reach.
    enum { READS_ANY = 0x555, WRITES_ITS_OWN = 2 << 2 };
    unsigned kind = LLVMGetEnumAttributeKindForName("memory", sizeof "memory" - 1);
    LLVMAddCallSiteAttribute(
        call, LLVMAttributeFunctionIndex,
        LLVMCreateEnumAttribute(generator->context, kind, READS_ANY | WRITES_ITS_OWN));
}

static void end_process(Function *function, LLVMValueRef report) {
    Generator *generator = function->generator;
    LLVMValueRef end = call_c(function, "cursive_rt_panic_end", generator->nothing, NULL, 0);
    add_attribute(generator, LLVMGetCalledValue(end), LLVMAttributeFunctionIndex, "cold", 0);
    add_attribute(generator, LLVMGetCalledValue(end), LLVMAttributeFunctionIndex, "noreturn", 0);
    hide_writes(generator, report);
    hide_writes(generator, end);
    LLVMBuildUnreachable(function->builder);
}

// `report` is the call that prints a panic, or in `std` holds it until its place is known.
static void leave_after(Function *function, LLVMValueRef report) {
    BlockId unwind = function->statement->unwind;
    add_attribute(function->generator, LLVMGetCalledValue(report), LLVMAttributeFunctionIndex,
                  "cold", 0);
    if (!unwind)
        LLVMBuildUnreachable(function->builder);
    else if (is_users(function->body) && panic_is_final(function))
        end_process(function, report);
    else
        LLVMBuildBr(function->builder, function->blocks[unwind]);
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
    leave_after(function, call);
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
    leave_after(function, call);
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
    if (!message.kind) {
        unwind_if(function, LLVMConstAllOnes(function->generator->flag));
        return;
    }
    LLVMValueRef arguments[3];
    operand_pair(function, message, arguments);
    raise_if(function, LLVMConstAllOnes(function->generator->flag), "cursive_rt_panic_message",
             arguments, COUNT_OF(arguments));
}
