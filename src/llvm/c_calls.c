// Calls of C: of what `extern` declares, and of function values that may be C's.
#include "llvm/codegen.h"

bool is_c_call(const Generator *generator, const Call *call) {
    return call->procedure ? decl_is_foreign(call->procedure)
                           : is_called_as_c(generator->program, call->signature);
}

// Two declarations may have one symbol, and differ in all else.
static LLVMValueRef known_symbol(const Generator *generator, const char *name) {
    LLVMValueRef function = LLVMGetNamedFunction(generator->module, name);
    return function ? function : LLVMGetNamedGlobal(generator->module, name);
}

LLVMValueRef foreign_function(Generator *generator, const Decl *decl) {
    const char *name = decl_symbol(generator->program, decl);
    LLVMValueRef function = known_symbol(generator, name);
    if (function) return function;
    CallShape shape =
        abi_shape(generator->plan->abi, generator->program, generator->arena, decl->type, decl);
    function = LLVMAddFunction(generator->module, name, c_function_type(generator, &shape));
    describe_c_passing(generator, function, &shape);
    return function;
}

// Nothing says whether a variable is in a DLL. So its address is read from a word with the name
// that MinGW gives such words, and the linker puts the DLL's entry in place of that if need be.
static LLVMValueRef load_imported_address(Function *function, LLVMValueRef variable) {
    Generator *generator = function->generator;
    const char *name =
        arena_format(generator->arena, ".refptr.%s", LLVMGetValueName2(variable, &(size_t){0}));
    LLVMValueRef word = LLVMGetNamedGlobal(generator->module, name);
    if (!word) {
        word = LLVMAddGlobal(generator->module, generator->pointer, name);
        LLVMSetInitializer(word, variable);
        LLVMSetLinkage(word, LLVMLinkOnceAnyLinkage);
        keep_one_copy(generator, word);
    }
    return LLVMBuildLoad2(function->builder, generator->pointer, word, "");
}

static LLVMValueRef foreign_variable(Function *function, const Decl *decl) {
    Generator *generator = function->generator;
    const char *name = decl_symbol(generator->program, decl);
    LLVMValueRef variable = known_symbol(generator, name);
    // Its size is left open, as C's `extern char name[]` leaves it.
    if (!variable)
        variable = LLVMAddGlobal(generator->module, LLVMArrayType2(generator->byte, 0), name);
    return is_for_windows(generator) ? load_imported_address(function, variable) : variable;
}

static LLVMValueRef argument_address(Function *function, Operand operand, const Type *type) {
    if (mir_operand_type(function->body, operand) != type) return operand_scalar(function, operand);
    if (!type_is_scalar(type)) return operand_address(function, operand);
    LLVMValueRef slot = function_slot(function, type->layout.size, type->layout.align);
    store_scalar(function, type, operand_scalar(function, operand), slot);
    return slot;
}

static void store_result(Function *function, const Passing *result, LLVMValueRef returned) {
    PlaceId target = function->statement->target;
    if (!result->count) return;
    LLVMValueRef address = receive_c_result(function, result, returned);
    if (type_is_scalar(result->type))
        assign_scalar(function, target, load_scalar(function, result->type, address));
    else
        copy_value(function, result->type, place_address(function, target), address);
}

// A function value may be a procedure of ours, which is told that its panic can be passed on.
void generate_c_call(Function *function, const Statement *statement) {
    Generator *generator = function->generator;
    const Call *call = statement->call;
    if (call->procedure && decl_is_global(call->procedure)) {
        assign_scalar(function, statement->target, foreign_variable(function, call->procedure));
        return;
    }
    CallShape shape = abi_shape(generator->plan->abi, generator->program, generator->arena,
                                call->signature, call->procedure);
    LLVMValueRef callee = call->procedure ? foreign_function(generator, call->procedure)
                                          : operand_scalar(function, statement->a);
    LLVMValueRef *words = NEW_ARRAY(generator->arena, LLVMValueRef, MOST_PIECES * call->count + 1);
    unsigned count = 0;
    if (shape.result.is_in_memory) words[count++] = place_address(function, statement->target);
    for (uint32_t i = 0; i < call->count; i++) {
        const Passing *passing = &shape.arguments.items[i];
        count +=
            send_to_c(function, passing,
                      argument_address(function, call->arguments[i], passing->type), words + count);
    }
    if (!call->procedure) call_c(function, "cursive_rt_call_begin", generator->nothing, &callee, 1);
    LLVMValueRef returned = LLVMBuildCall2(function->builder, c_function_type(generator, &shape),
                                           callee, words, count, "");
    describe_c_passing(generator, returned, &shape);
    if (!call->procedure) list_call(function);
    if (!call->procedure)
        unwind_from_call(function,
                         call_c(function, "cursive_rt_call_end", generator->flag, NULL, 0));
    store_result(function, &shape.result, returned);
}
