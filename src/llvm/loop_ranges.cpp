// Interval arithmetic whose bounds are values of the program: see loop_ranges.h.
#include "llvm/loop_ranges.h"

#include <cmath>
#include <llvm/Analysis/ScalarEvolutionExpressions.h>
#include <llvm/Analysis/ValueTracking.h>
#include <llvm/IR/ConstantRange.h>
#include <llvm/Support/KnownBits.h>

using namespace llvm;

namespace {

// How many instructions may lie between a variable and its next value.
constexpr unsigned MOST_STEPS = 32;

// An operation, whether it is checked or not.
struct Arithmetic {
    unsigned opcode;
    Value *a, *b;
    bool may_wrap;
};

std::optional<Arithmetic> as_arithmetic(Value *value) {
    if (auto *part = dyn_cast<ExtractValueInst>(value)) {
        auto *checked = dyn_cast<WithOverflowInst>(part->getAggregateOperand());
        if (!checked || part->getIndices().front()) return std::nullopt;
        return Arithmetic{checked->getBinaryOp(), checked->getLHS(), checked->getRHS(), false};
    }
    auto *plain = dyn_cast<BinaryOperator>(value);
    if (!plain) return std::nullopt;
    Value *a = plain->getOperand(0), *b = plain->getOperand(1);
    if (auto *bits = dyn_cast<PossiblyDisjointInst>(plain); bits && bits->isDisjoint())
        return Arithmetic{Instruction::Add, a, b, false};
    if (!isa<OverflowingBinaryOperator>(plain)) return std::nullopt;
    bool may_wrap = !plain->hasNoUnsignedWrap() && !plain->hasNoSignedWrap();
    if (plain->getOpcode() != Instruction::Shl)
        return Arithmetic{plain->getOpcode(), a, b, may_wrap};
    auto *amount = dyn_cast<ConstantInt>(b);
    if (!amount || amount->uge(amount->getBitWidth())) return std::nullopt;
    APInt factor = APInt::getOneBitSet(amount->getBitWidth(), amount->getZExtValue());
    return Arithmetic{Instruction::Mul, a, ConstantInt::get(b->getType(), factor), may_wrap};
}

// LLVM writes `a - 1` as `a + -1`, which is no sum of unsigned numbers.
Arithmetic as_written(Arithmetic operation) {
    auto *amount = dyn_cast<ConstantInt>(operation.b);
    if (operation.opcode != Instruction::Add || !amount || !amount->isNegative()) return operation;
    return {Instruction::Sub, operation.a, ConstantExpr::getNeg(amount), operation.may_wrap};
}

// The values that a phi or a `select` chooses among.
SmallVector<Value *> choices_of(Value *value) {
    if (auto *phi = dyn_cast<PHINode>(value)) return SmallVector<Value *>(phi->incoming_values());
    if (auto *select = dyn_cast<SelectInst>(value))
        return {select->getTrueValue(), select->getFalseValue()};
    return {};
}

// Lengths, counts and most data are far from the limit of their type: 24 bits of 64, say.
double usual_size(const Value *value) {
    return std::exp2(value->getType()->getIntegerBitWidth() * 3 / 8.0);
}

bool is_zero(const Value *value) {
    return isa<Constant>(value) && cast<Constant>(value)->isNullValue();
}

bool is_likely(const Range &range, bool is_signed) {
    return !is_zero(range.holds) &&
           range.size < std::exp2(range.most->getType()->getIntegerBitWidth() - is_signed);
}

} // namespace

Value *settled(FoldingBuilder &builder, Value *value) {
    return isGuaranteedNotToBeUndefOrPoison(value) ? value : builder.CreateFreeze(value);
}

// Gives `a opcode b`, and makes `holds` false if that wraps.
Value *LoopRanges::exact(unsigned opcode, Value *a, Value *b, bool is_signed, Value *&holds) {
    static constexpr Intrinsic::ID TESTS[][2] = {
        {Intrinsic::uadd_with_overflow, Intrinsic::sadd_with_overflow},
        {Intrinsic::usub_with_overflow, Intrinsic::ssub_with_overflow},
        {Intrinsic::umul_with_overflow, Intrinsic::smul_with_overflow}};
    if (opcode != Instruction::Sub && is_zero(a)) std::swap(a, b);
    if (is_zero(b)) return opcode == Instruction::Mul ? b : a;
    unsigned row = opcode == Instruction::Mul ? 2 : opcode == Instruction::Sub;
    Value *both = builder.CreateBinaryIntrinsic(TESTS[row][is_signed], a, b);
    holds = builder.CreateAnd(holds, builder.CreateNot(builder.CreateExtractValue(both, 1)));
    return builder.CreateExtractValue(both, 0);
}

Value *LoopRanges::lesser(Value *a, Value *b, bool is_signed) {
    return builder.CreateBinaryIntrinsic(is_signed ? Intrinsic::smin : Intrinsic::umin, a, b);
}

Value *LoopRanges::greater(Value *a, Value *b, bool is_signed) {
    return builder.CreateBinaryIntrinsic(is_signed ? Intrinsic::smax : Intrinsic::umax, a, b);
}

// What its type allows, less what LLVM can rule out.
Range LoopRanges::of_type(Value *value, bool is_signed) {
    KnownBits bits = computeKnownBits(value, loop.getHeader()->getDataLayout());
    ConstantRange range = computeConstantRangeIncludingKnownBits(
        {value, bits}, is_signed, SimplifyQuery(loop.getHeader()->getDataLayout()));
    if (range.isEmptySet()) range = ConstantRange::getFull(range.getBitWidth());
    APInt least = is_signed ? range.getSignedMin() : range.getUnsignedMin();
    APInt most = is_signed ? range.getSignedMax() : range.getUnsignedMax();
    return {builder.getInt(least), builder.getInt(most), builder.getTrue(), false,
            std::max(-least.roundToDouble(is_signed), most.roundToDouble(is_signed))};
}

Range LoopRanges::of_invariant(Value *value, bool is_signed) {
    double size = of_type(value, is_signed).size;
    if (!isa<Constant>(value)) size = std::min(size, usual_size(value));
    value = settled(builder, value);
    return {value, value, builder.getTrue(), true, size};
}

// The loop ORs together all that it loads, which it can do in vectors. Of a signed number it takes
// the bits that differ from the next, which make a number no less than the magnitude.
Range LoopRanges::of_observed(LoadInst *load, bool is_signed) {
    Value *zero = Constant::getNullValue(load->getType());
    PHINode *before = PHINode::Create(load->getType(), 2, "", loop.getHeader()->begin());
    IRBuilder<> within(loop.getLoopLatch()->getTerminator());
    Value *seen = within.CreateOr(
        before, is_signed ? within.CreateXor(load, within.CreateShl(load, 1)) : load);
    before->addIncoming(zero, loop.getLoopPreheader());
    before->addIncoming(seen, loop.getLoopLatch());
    if (!is_signed) return {zero, seen, builder.getTrue(), false, usual_size(load)};
    return {builder.CreateNeg(seen), seen, builder.CreateIsNotNeg(seen), false, usual_size(load)};
}

Range LoopRanges::of_product(const Range &a, const Range &b, bool is_signed) {
    Range product = {nullptr, nullptr, builder.CreateAnd(a.holds, b.holds),
                     a.is_tight && b.is_tight, a.size * b.size};
    if (!is_signed) {
        product.least = builder.CreateMul(a.least, b.least);
        product.most = exact(Instruction::Mul, a.most, b.most, false, product.holds);
        return product;
    }
    for (Value *x : {a.least, a.most}) {
        for (Value *y : {b.least, b.most}) {
            Value *corner = exact(Instruction::Mul, x, y, true, product.holds);
            product.least = product.least ? lesser(product.least, corner, true) : corner;
            product.most = product.most ? greater(product.most, corner, true) : corner;
        }
    }
    return product;
}

std::optional<Range> LoopRanges::of_operation(unsigned opcode, Value *a, Value *b, bool is_signed) {
    Range x = of(a, is_signed), y = of(b, is_signed);
    Range result = {nullptr, nullptr, builder.CreateAnd(x.holds, y.holds), x.is_tight && y.is_tight,
                    x.size + y.size};
    if (opcode == Instruction::Mul) {
        result = of_product(x, y, is_signed);
    } else if (opcode == Instruction::Sub) {
        if (!is_signed && !result.is_tight) return std::nullopt;
        result.least = exact(opcode, x.least, y.most, is_signed, result.holds);
        result.most = is_signed ? exact(opcode, x.most, y.least, true, result.holds)
                                : builder.CreateSub(x.most, y.least);
    } else {
        result.most = exact(opcode, x.most, y.most, is_signed, result.holds);
        result.least = is_signed ? exact(opcode, x.least, y.least, true, result.holds)
                                 : builder.CreateAdd(x.least, y.least);
    }
    return is_likely(result, is_signed) ? std::optional(result) : std::nullopt;
}

Range LoopRanges::of_choice(ArrayRef<Value *> choices, bool is_signed) {
    Range all = of(choices.front(), is_signed);
    for (Value *choice : choices.drop_front()) {
        Range one = of(choice, is_signed);
        all = {lesser(all.least, one.least, is_signed), greater(all.most, one.most, is_signed),
               builder.CreateAnd(all.holds, one.holds), false, std::max(all.size, one.size)};
    }
    return all;
}

Range LoopRanges::of_extension(CastInst *cast, bool is_signed) {
    bool from_signed = isa<SExtInst>(cast);
    Range range = of(cast->getOperand(0), from_signed);
    if (from_signed && !is_signed)
        range.holds = builder.CreateAnd(range.holds, builder.CreateIsNotNeg(range.least));
    range.least = builder.CreateIntCast(range.least, cast->getType(), from_signed);
    range.most = builder.CreateIntCast(range.most, cast->getType(), from_signed);
    return range;
}

Range LoopRanges::of_truncation(TruncInst *cast, bool is_signed) {
    Range range = of(cast->getOperand(0), is_signed);
    for (Value **end : {&range.least, &range.most}) {
        Value *wide = std::exchange(*end, builder.CreateTrunc(*end, cast->getType()));
        Value *back = builder.CreateIntCast(*end, wide->getType(), is_signed);
        range.holds = builder.CreateAnd(range.holds, builder.CreateICmpEQ(back, wide));
    }
    // LLVM has made a narrow counter wide, and knows that it fits.
    if (cast->hasNoSignedWrap() || cast->hasNoUnsignedWrap())
        range.size = std::min(range.size, usual_size(cast));
    return range;
}

// Of an unsigned division or shift by a constant, which keeps numbers in their order.
Range LoopRanges::of_quotient(BinaryOperator *division) {
    Range range = of(division->getOperand(0), false);
    range.least = builder.CreateBinOp(division->getOpcode(), range.least, division->getOperand(1));
    range.most = builder.CreateBinOp(division->getOpcode(), range.most, division->getOperand(1));
    range.size = std::min(range.size, of_type(division, false).size);
    return range;
}

LoopRanges::Change LoopRanges::add_change(Change change, Value *amount, bool subtracts,
                                          bool is_signed) {
    Range range = of(amount, is_signed);
    Value *zero = Constant::getNullValue(amount->getType());
    Value *up = is_signed ? greater(range.most, zero, true) : range.most;
    Value *down = is_signed ? builder.CreateNeg(lesser(range.least, zero, true)) : zero;
    if (subtracts) std::swap(up, down);
    change.holds = builder.CreateAnd(change.holds, range.holds);
    change.up = exact(Instruction::Add, change.up, up, false, change.holds);
    change.down = exact(Instruction::Add, change.down, down, false, change.holds);
    change.is_tight &= loop.isLoopInvariant(amount);
    change.size += range.size;
    return change;
}

// From `variable` to `value`, if that is the variable with amounts added or taken away.
std::optional<LoopRanges::Change> LoopRanges::change_to(Value *value, PHINode *variable,
                                                        bool is_signed, unsigned &steps) {
    Value *zero = Constant::getNullValue(variable->getType());
    if (value == variable) return Change{zero, zero, builder.getTrue(), true, 0};
    if (loop.isLoopInvariant(value) || ++steps > MOST_STEPS) return std::nullopt;
    if (std::optional<Arithmetic> found = as_arithmetic(value)) {
        Arithmetic step = as_written(*found);
        if (step.opcode == Instruction::Mul) return std::nullopt;
        bool subtracts = step.opcode == Instruction::Sub;
        if (std::optional<Change> change = change_to(step.a, variable, is_signed, steps))
            return add_change(*change, step.b, subtracts, is_signed);
        std::optional<Change> change =
            subtracts ? std::nullopt : change_to(step.b, variable, is_signed, steps);
        return change ? std::optional(add_change(*change, step.a, false, is_signed)) : change;
    }
    SmallVector<Value *> choices = choices_of(value);
    auto *phi = dyn_cast<PHINode>(value);
    if (choices.empty() || (phi && phi->getParent() == loop.getHeader())) return std::nullopt;
    Change all = {zero, zero, builder.getTrue(), false, 0};
    for (Value *choice : choices) {
        std::optional<Change> one = change_to(choice, variable, is_signed, steps);
        if (!one) return std::nullopt;
        all = {greater(all.up, one->up, false), greater(all.down, one->down, false),
               builder.CreateAnd(all.holds, one->holds), false, std::max(all.size, one->size)};
    }
    return all;
}

std::optional<LoopRanges::Change> LoopRanges::change_of(PHINode *variable, bool is_signed) {
    unsigned steps = 0;
    Value *next = variable->getIncomingValueForBlock(loop.getLoopLatch());
    if (std::optional<Change> change = change_to(next, variable, is_signed, steps)) return change;
    // It may follow another counter, as `i - 1` does.
    auto *walk = dyn_cast<SCEVAddRecExpr>(evolution.getSCEV(variable));
    if (!walk || walk->getLoop() != &loop) return std::nullopt;
    auto *step = dyn_cast<SCEVConstant>(walk->getStepRecurrence(evolution));
    if (!step) return std::nullopt;
    Value *zero = Constant::getNullValue(variable->getType());
    return add_change({zero, zero, builder.getTrue(), true, 0},
                      builder.getInt(step->getAPInt().abs()), step->getAPInt().isNegative(), false);
}

// A counter or a running total. It has changed `last` times at most.
std::optional<Range> LoopRanges::of_variable(PHINode *variable, bool is_signed) {
    std::optional<Change> change = change_of(variable, is_signed);
    if (!change || (!is_signed && !change->is_tight && !is_zero(change->down))) return std::nullopt;
    Range start = of(variable->getIncomingValueForBlock(loop.getLoopPreheader()), is_signed);
    Value *times = builder.CreateZExtOrTrunc(last, variable->getType());
    Value *holds = builder.CreateAnd(
        {start.holds, change->holds,
         builder.CreateICmpEQ(builder.CreateZExtOrTrunc(times, last->getType()), last)});
    Value *up = exact(Instruction::Mul, times, change->up, false, holds);
    Value *down = exact(Instruction::Mul, times, change->down, false, holds);
    if (is_signed)
        holds = builder.CreateAnd(holds, builder.CreateIsNotNeg(builder.CreateOr(up, down)));
    Value *least = exact(Instruction::Sub, start.least, down, is_signed, holds);
    Value *most = exact(Instruction::Add, start.most, up, is_signed, holds);
    double count = of_type(last, false).size;
    if (!isa<Constant>(last)) count = std::min(count, usual_size(variable));
    return Range{least, most, holds, change->is_tight, start.size + (count * change->size)};
}

std::optional<Range> LoopRanges::of_instruction(Instruction *instruction, bool is_signed) {
    if (std::optional<Arithmetic> found = as_arithmetic(instruction)) {
        Arithmetic step = as_written(*found);
        std::optional<Range> range = of_operation(step.opcode, step.a, step.b, is_signed);
        return range && (range->is_tight || !step.may_wrap) ? range : std::nullopt;
    }
    auto *phi = dyn_cast<PHINode>(instruction);
    if (phi && phi->getParent() == loop.getHeader()) return of_variable(phi, is_signed);
    if (SmallVector<Value *> choices = choices_of(instruction); !choices.empty())
        return of_choice(choices, is_signed);
    if (isa<ZExtInst, SExtInst>(instruction))
        return of_extension(cast<CastInst>(instruction), is_signed);
    if (auto *cast = dyn_cast<TruncInst>(instruction)) return of_truncation(cast, is_signed);
    unsigned opcode = instruction->getOpcode();
    if (opcode == Instruction::LShr || opcode == Instruction::UDiv) {
        // LLVM leaves no division by 0 or 1, nor a shift by 0, so the result is never negative.
        if (!isa<ConstantInt>(instruction->getOperand(1))) return std::nullopt;
        return of_quotient(cast<BinaryOperator>(instruction));
    }
    auto *load = dyn_cast<LoadInst>(instruction);
    // Narrow data tends to fill its type.
    if (load && observes && load->getType()->getIntegerBitWidth() >= 32 &&
        dominators.dominates(load->getParent(), loop.getLoopLatch()))
        return of_observed(load, is_signed);
    return std::nullopt;
}

Range LoopRanges::of(Value *value, bool is_signed) {
    auto &ranges = known[is_signed];
    if (auto found = ranges.find(value); found != ranges.end()) return found->second;
    if (loop.isLoopInvariant(value)) return ranges[value] = of_invariant(value, is_signed);
    // This is also the answer where a variable depends on itself.
    Range widest = ranges[value] = of_type(value, is_signed);
    std::optional<Range> range = of_instruction(cast<Instruction>(value), is_signed);
    bool is_better =
        range && is_likely(*range, is_signed) && (range->is_tight || range->size < widest.size);
    return ranges[value] = is_better ? *range : widest;
}
