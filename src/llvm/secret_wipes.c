// Wiping the stack. A store that the optimiser could not remove would also keep every secret out of
// registers, so the wipes go in after it has run. Until then a slot is known by its name, which its
// pieces and copies inherit, and each place for a wipe is an end of its lifetime.
#include "llvm/codegen.h"

#include <llvm-c/Target.h>
#include <string.h>

static const char SLOT_NAME[] = "secret";

static void mark(Function *function, const char *intrinsic, LLVMValueRef slot) {
    call_intrinsic(function, intrinsic, function->generator->pointer, &slot, 1);
}

void guard_slot(Function *function, const Type *type, LLVMValueRef slot) {
    if (!(type->flags & HOLDS_SECRET) || !type->layout.size) return;
    LLVMSetValueName2(slot, SLOT_NAME, sizeof SLOT_NAME - 1);
    mark(function, "llvm.lifetime.start", slot);
}

static LLVMValueRef zero(LLVMBuilderRef builder, const Generator *generator, LLVMValueRef address,
                         uint64_t size, unsigned align) {
    return LLVMBuildMemSet(builder, address, LLVMConstNull(generator->byte),
                           word_constant(generator, size), align);
}

static void zero_for_sure(LLVMBuilderRef builder, const Generator *generator, LLVMValueRef address,
                          uint64_t size, unsigned align) {
    enum { IS_VOLATILE = 3 };
    LLVMSetOperand(zero(builder, generator, address, size, align), IS_VOLATILE,
                   LLVMConstAllOnes(generator->flag));
}

static bool is_behind_reference(const Body *body, PlaceId id) {
    for (const Place *place = mir_place(body, id); place->base;
         place = mir_place(body, place->base))
        if (place->kind == PLACE_DEREFERENCE ||
            (place->kind == PLACE_INDEX && mir_type(body, place->base)->kind != TYPE_ARRAY))
            return true;
    return false;
}

// A value may be moved to where it already is.
static bool may_be_same(const Body *body, PlaceId source, PlaceId target) {
    return target && (mir_root(body, source) == mir_root(body, target) ||
                      (is_behind_reference(body, source) && is_behind_reference(body, target)));
}

// What is in this frame is wiped for sure when its slot ends, if nothing could look at it sooner.
static void wipe_place(Function *function, PlaceId id) {
    const Place *place = mir_place(function->body, id);
    const Layout *layout = &place->type->layout;
    if (place->kind == PLACE_LOCAL && function->in_register[place->index]) return;
    LLVMValueRef address = place_address(function, id);
    if (place->kind == PLACE_LOCAL && LLVMIsAAllocaInst(address)) {
        mark(function, "llvm.lifetime.end", address);
        mark(function, "llvm.lifetime.start", address);
    } else if (is_behind_reference(function->body, id)) {
        zero_for_sure(function->builder, function->generator, address, layout->size, layout->align);
    } else {
        zero(function->builder, function->generator, address, layout->size, layout->align);
    }
}

// Storing the sum over another then leaves nothing of a longer payload.
static void clear_past_payload(Function *function, const Statement *finish) {
    const Type *sum = mir_type(function->body, finish->target);
    if (!type_is_sum(sum) || !(sum->flags & HOLDS_SECRET)) return;
    uint64_t end = sum->layout.payload_offset + sum->parts[finish->variant]->layout.size;
    if (end < sum->layout.size)
        zero(function->builder, function->generator,
             offset_by(function, place_address(function, finish->target), end),
             sum->layout.size - end, 1);
}

void wipe_after(Function *function, const Statement *statement) {
    const Body *body = function->body;
    bool is_call = statement->kind == STATEMENT_CALL;
    if (statement->kind == STATEMENT_FINISH) clear_past_payload(function, statement);
    if (!is_call && statement->kind != STATEMENT_USE) return;
    for (uint32_t i = 0; i < mir_operand_count(statement); i++) {
        Operand operand = mir_operand(statement, i);
        const Type *type = mir_operand_type(body, operand);
        // A callee owns the copy of an aggregate that it is given.
        bool is_spent = operand.kind == OPERAND_MOVE ||
                        (is_call && operand.kind == OPERAND_COPY && !type_is_scalar(type) &&
                         !is_c_call(function->generator, statement->call));
        if (is_spent && (type->flags & HOLDS_SECRET) && type->layout.size &&
            !may_be_same(body, operand.id, statement->target))
            wipe_place(function, operand.id);
    }
}

void request_heap_wipes(Generator *generator) {
    LLVMValueRef flag = LLVMAddGlobal(generator->module, generator->byte, "cursive_rt_wipes_heap");
    LLVMSetInitializer(flag, LLVMConstInt(generator->byte, true, false));
    LLVMSetGlobalConstant(flag, true);
    LLVMSetVisibility(flag, LLVMHiddenVisibility);
}

typedef struct {
    Arena arena;
    LLVMValueRef slot;
    Table entered;           // The ends of the blocks that it is live through.
    VEC(LLVMValueRef) exits; // Where it stops being.
} Wiper;

static bool marks(const Wiper *wiper, LLVMValueRef instruction, const char *intrinsic) {
    return is_intrinsic(instruction, intrinsic) && LLVMGetOperand(instruction, 0) == wiper->slot;
}

// Finds each return that the slot is still live at, from `next` on.
static void find_exits(Wiper *wiper, LLVMValueRef next) {
    for (; !LLVMIsATerminatorInst(next); next = LLVMGetNextInstruction(next))
        if (marks(wiper, next, "llvm.lifetime.end")) return;
    if (table_get(&wiper->entered, table_key(next))) return;
    table_put(&wiper->entered, &wiper->arena, table_key(next), wiper);
    if (LLVMIsAReturnInst(next)) VEC_PUSH(&wiper->arena, wiper->exits, next);
    for (unsigned i = 0; i < LLVMGetNumSuccessors(next); i++)
        find_exits(wiper, LLVMGetFirstInstruction(LLVMGetSuccessor(next, i)));
}

// Its marks go too, so that the slot is shared with nothing.
static void wipe_slot(Generator *generator, LLVMBuilderRef builder, LLVMValueRef slot) {
    Wiper wiper = {.slot = slot};
    VEC(LLVMValueRef) all_marks = {0};
    bool has_start = false;
    for (LLVMUseRef use = LLVMGetFirstUse(slot); use; use = LLVMGetNextUse(use)) {
        LLVMValueRef user = LLVMGetUser(use);
        bool starts = marks(&wiper, user, "llvm.lifetime.start"),
             ends = marks(&wiper, user, "llvm.lifetime.end");
        if (starts || ends) VEC_PUSH(&wiper.arena, all_marks, user);
        if (ends) VEC_PUSH(&wiper.arena, wiper.exits, user);
        if (starts) find_exits(&wiper, user);
        has_start |= starts;
    }
    if (!has_start) find_exits(&wiper, slot);
    uint64_t size =
        LLVMABISizeOfType(LLVMGetModuleDataLayout(generator->module), LLVMGetAllocatedType(slot));
    VEC_EACH(exit, wiper.exits) {
        LLVMPositionBuilderBefore(builder, *exit);
        zero_for_sure(builder, generator, slot, size, LLVMGetAlignment(slot));
    }
    VEC_EACH(each, all_marks) LLVMInstructionEraseFromParent(*each);
    arena_free(&wiper.arena);
}

void insert_wipes(Generator *generator) {
    LLVMBuilderRef builder = LLVMCreateBuilderInContext(generator->context);
    for (LLVMValueRef function = LLVMGetFirstFunction(generator->module); function;
         function = LLVMGetNextFunction(function)) {
        FOR_EACH_INSTRUCTION(instruction, function) {
            if (LLVMIsAAllocaInst(instruction) &&
                strncmp(LLVMGetValueName2(instruction, &(size_t){0}), SLOT_NAME,
                        sizeof SLOT_NAME - 1) == 0)
                wipe_slot(generator, builder, instruction);
        }
    }
    LLVMDisposeBuilder(builder);
}
