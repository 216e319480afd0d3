// A whole program has all the tables of its `$Class` objects. Where few procedures implement a
// method, a call tests which one it has and calls that by name, so that it can be inlined.
#include "llvm/whole_program.h"

// Whether it could well be inlined, which is the gain from calling it by name.
static bool is_small(const Body *body) {
    enum { MOST_STATEMENTS = 80 };
    uint32_t count = 0;
    VEC_EACH(block, body->blocks) {
        VEC_EACH(statement, *block)
            count += statement->kind != STATEMENT_LIVE && statement->kind != STATEMENT_DEAD;
    }
    return count <= MOST_STATEMENTS;
}

static bool holds(InstanceList list, const Instance *instance) {
    VEC_EACH(item, list)
        if (*item == instance) return true;
    return false;
}

// All that the call can reach, or none if they are not few and small.
static InstanceList find_callees(Generator *generator, const Call *call) {
    // A longer chain of tests is mispredicted more often than one indirect call.
    enum { MOST_CALLEES = 4 };
    InstanceList none = {0}, callees = {0};
    // A library could be handed an object whose table it has never seen.
    if (!generator->whole || !program_start(generator->program)) return none;
    uint64_t slot = class_slot(call->object->decl, call->procedure);
    bool all_are_small = true;
    VEC_EACH(table, generator->plan->instances->tables) {
        if ((*table)->object->decl != call->object->decl) continue;
        Instance *method = (*table)->methods[slot];
        if (!method || !method->body) return none;
        if (!generator->whole->is_generated[method->index] || holds(callees, method)) continue;
        if (callees.count == MOST_CALLEES) return none;
        VEC_PUSH(generator->arena, callees, method);
        all_are_small = all_are_small && is_small(method->body);
    }
    return callees.count == 1 || all_are_small ? callees : none;
}

// A result and its flag get a phi each: `add_exit` says why.
static LLVMValueRef join_results(LLVMBuilderRef builder, LLVMValueRef *calls, uint32_t count) {
    LLVMBasicBlockRef after = LLVMGetInsertBlock(builder);
    LLVMTypeRef type = LLVMTypeOf(calls[0]);
    bool has_parts = LLVMGetTypeKind(type) == LLVMStructTypeKind;
    LLVMValueRef parts[2];
    for (unsigned i = 0; i <= has_parts; i++)
        parts[i] = LLVMBuildPhi(builder, has_parts ? LLVMStructGetTypeAtIndex(type, i) : type, "");
    for (LLVMValueRef *call = calls; call < calls + count; call++) {
        LLVMBasicBlockRef from = LLVMGetInstructionParent(*call);
        LLVMPositionBuilderAtEnd(builder, from);
        for (unsigned i = 0; i <= has_parts; i++) {
            LLVMValueRef part = has_parts ? LLVMBuildExtractValue(builder, *call, i, "") : *call;
            LLVMAddIncoming(parts[i], &part, &from, 1);
        }
        LLVMBuildBr(builder, after);
    }
    LLVMPositionBuilderAtEnd(builder, after);
    if (!has_parts) return parts[0];
    LLVMValueRef first = LLVMBuildInsertValue(builder, LLVMGetPoison(type), parts[0], 0, "");
    return LLVMBuildInsertValue(builder, first, parts[1], 1, "");
}

LLVMValueRef call_known_method(Function *function, const Call *call, LLVMTypeRef type,
                               LLVMValueRef method, LLVMValueRef *arguments) {
    Generator *generator = function->generator;
    LLVMBuilderRef builder = function->builder;
    InstanceList callees = find_callees(generator, call);
    if (!callees.count) return NULL;
    LLVMValueRef *calls = NEW_ARRAY(generator->arena, LLVMValueRef, callees.count);
    for (uint32_t i = 0; i < callees.count; i++) {
        LLVMValueRef callee = instance_function(generator, callees.items[i]);
        LLVMBasicBlockRef onward = function_block(function);
        if (i + 1 < callees.count) {
            LLVMBasicBlockRef chosen = function_block(function);
            LLVMBuildCondBr(builder, LLVMBuildICmp(builder, LLVMIntEQ, method, callee, ""), chosen,
                            onward);
            LLVMPositionBuilderAtEnd(builder, chosen);
        }
        calls[i] = LLVMBuildCall2(builder, type, callee, arguments, LLVMCountParamTypes(type), "");
        LLVMPositionBuilderAtEnd(builder, onward);
    }
    return join_results(builder, calls, callees.count);
}
