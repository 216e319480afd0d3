// Where a recursion branches, half of its calls or more only find the base case: an empty link, or
// a slice too short to split. LLVM inlines no part of a recursive function, so this copies that
// first test, and the short way out after it, to each call.
#include "llvm/passes.h"

#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/IntrinsicInst.h>

using namespace llvm;

namespace {

// These bound what a function's callers grow by.
constexpr unsigned MOST_INSTRUCTIONS = 12, MOST_CALLS = 12;

struct BaseCase {
    BranchInst *test;
    unsigned way;                     // The successor of `test` that starts it.
    SmallVector<BasicBlock *> blocks; // From there to the return.
};

bool is_stack_space(const Instruction &instruction) {
    return isa<AllocaInst>(instruction) || instruction.isLifetimeStartOrEnd();
}

// Adds to `size` what a copy of the block would cost, and says whether there can be one.
bool can_copy(const BasicBlock &block, unsigned &size) {
    for (const Instruction &instruction : block) {
        if (is_stack_space(instruction)) continue;
        if (isa<CallInst>(instruction) && !isa<IntrinsicInst>(instruction)) return false;
        if (any_of(instruction.operands(), IsaPred<AllocaInst>)) return false;
        size += !isa<PHINode, InsertValueInst, GetElementPtrInst>(instruction);
    }
    return size <= MOST_INSTRUCTIONS;
}

std::optional<BaseCase> follow(BranchInst *test, unsigned way, unsigned size) {
    BaseCase found = {test, way, {}};
    for (BasicBlock *block = test->getSuccessor(way); block && can_copy(*block, size);
         block = block->getSingleSuccessor()) {
        found.blocks.push_back(block);
        if (isa<ReturnInst>(block->getTerminator())) return found;
    }
    return std::nullopt;
}

// The function may repeat the test, so that must have no effect.
std::optional<BaseCase> find_base_case(Function &function) {
    BasicBlock &entry = function.getEntryBlock();
    auto *test = dyn_cast<BranchInst>(entry.getTerminator());
    unsigned size = 0;
    if (!test || test->isUnconditional() || !can_copy(entry, size)) return std::nullopt;
    for (Instruction &instruction : entry)
        if (instruction.mayHaveSideEffects() && !is_stack_space(instruction)) return std::nullopt;
    std::optional<BaseCase> found = follow(test, 0, size);
    return found ? found : follow(test, 1, size);
}

// Copies blocks of the callee to one of its calls.
class Copier {
  public:
    explicit Copier(CallInst *call) : call(call) {
        for (Argument &parameter : call->getCalledFunction()->args())
            copies[&parameter] = call->getArgOperand(parameter.getArgNo());
    }

    Value *copy_of(Value *value) const {
        return copies.lookup_or(value, value);
    }

    // All but the terminator, as it runs when it is entered `from` that block.
    void copy(BasicBlock *block, BasicBlock *from, BasicBlock *to) {
        for (Instruction &instruction : *block) {
            if (is_stack_space(instruction) || instruction.isTerminator()) continue;
            if (auto *phi = dyn_cast<PHINode>(&instruction)) {
                Value *chosen = copy_of(phi->getIncomingValueForBlock(from));
                copies[phi] = chosen;
                continue;
            }
            Instruction *copied = instruction.clone();
            for (Use &operand : copied->operands()) operand = copy_of(operand);
            // Such scopes hold within one call only.
            copied->setMetadata(LLVMContext::MD_alias_scope, nullptr);
            copied->setMetadata(LLVMContext::MD_noalias, nullptr);
            copied->insertInto(to, to->end());
            copied->setDebugLoc(call->getDebugLoc());
            copies[&instruction] = copied;
        }
    }

  private:
    CallInst *call;
    DenseMap<Value *, Value *> copies;
};

// Gives the call's users `quick` where that came from the base case. A result and its flag get a
// phi each, so that the test of the flag can be skipped on the way from there.
void join_results(CallInst *call, Value *quick, BasicBlock *base, BasicBlock *after) {
    SmallVector<Use *> uses(make_pointer_range(call->uses()));
    auto *both = dyn_cast<StructType>(call->getType());
    IRBuilder<> in_base(base->getTerminator()), in_deep(call->getParent()->getTerminator());
    IRBuilder<> in_after(after, after->begin());
    SmallVector<Value *> parts;
    for (unsigned i = 0; i < (both ? both->getNumElements() : 1); i++) {
        Value *deep = both ? in_deep.CreateExtractValue(call, i) : call;
        PHINode *part = in_after.CreatePHI(deep->getType(), 2);
        part->addIncoming(both ? in_base.CreateExtractValue(quick, i) : quick, base);
        part->addIncoming(deep, call->getParent());
        parts.push_back(part);
    }
    Value *joined = both ? PoisonValue::get(both) : parts.front();
    for (unsigned i = 0; both && i < parts.size(); i++)
        joined = in_after.CreateInsertValue(joined, parts[i], i);
    for (Use *use : uses) use->set(joined);
}

void peel(const BaseCase &base_case, CallInst *call) {
    BasicBlock *before = call->getParent(), *deep = before->splitBasicBlock(call);
    BasicBlock *after = deep->splitBasicBlock(call->getNextNode());
    BasicBlock *base = BasicBlock::Create(call->getContext(), "", before->getParent(), deep);
    before->getTerminator()->eraseFromParent();
    Copier copier(call);
    BasicBlock *from = base_case.test->getParent();
    copier.copy(from, nullptr, before);
    BranchInst::Create(base_case.way ? deep : base, base_case.way ? base : deep,
                       copier.copy_of(base_case.test->getCondition()), before);
    for (BasicBlock *block : base_case.blocks) copier.copy(block, std::exchange(from, block), base);
    BranchInst::Create(after, base);
    if (Value *result = cast<ReturnInst>(from->getTerminator())->getReturnValue())
        join_results(call, copier.copy_of(result), base, after);
}

} // namespace

bool peel_base_case(Function &function) {
    if (function.hasFnAttribute(Attribute::NoInline) ||
        function.hasFnAttribute(Attribute::SpeculativeLoadHardening))
        return false;
    std::optional<BaseCase> base_case = find_base_case(function);
    SmallVector<CallInst *> calls;
    for (Use &use : function.uses()) {
        auto *call = dyn_cast<CallInst>(use.getUser());
        if (call && call->isCallee(&use) && call->getCalledFunction()) calls.push_back(call);
    }
    if (!base_case || calls.empty() || calls.size() > MOST_CALLS) return false;
    for (CallInst *call : calls) peel(*base_case, call);
    if (function.hasLocalLinkage() && function.hasNUses(calls.size()))
        base_case->test->setCondition(ConstantInt::getBool(function.getContext(), base_case->way));
    return true;
}
