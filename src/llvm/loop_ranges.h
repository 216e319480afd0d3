// Writes code that finds the least and the greatest value that an integer has in a loop, from the
// loop's inputs and its number of iterations.
//
// The code tests each step of its own arithmetic, so a range is right whenever its `holds` is true.
// All else here only guesses whether it will be, since a test that fails is wasted.
#pragma once

#include <llvm/ADT/DenseMap.h>
#include <llvm/Analysis/InstSimplifyFolder.h>
#include <llvm/Analysis/LoopInfo.h>
#include <llvm/Analysis/ScalarEvolution.h>
#include <llvm/IR/Dominators.h>
#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/IntrinsicInst.h>

using FoldingBuilder = llvm::IRBuilder<llvm::InstSimplifyFolder>;

// The same value, but never poison, which the loop might not have used.
llvm::Value *settled(FoldingBuilder &builder, llvm::Value *value);

struct Range {
    llvm::Value *least, *most, *holds;
    bool is_tight; // It depends on no data, so the loop really comes to both ends.
    double size;   // A guess at the greater magnitude of the two.
};

class LoopRanges {
  public:
    // `last` is the number of the last iteration that counts, from 0. With `observes`, the code is
    // for after the loop, which is made to note how large the data that it loads is.
    LoopRanges(const llvm::Loop &loop, const llvm::DominatorTree &dominators,
               llvm::ScalarEvolution &evolution, FoldingBuilder &builder, llvm::Value *last,
               bool observes)
        : loop(loop), dominators(dominators), evolution(evolution), builder(builder), last(last),
          observes(observes) {}

    Range of(llvm::Value *value, bool is_signed);
    // Of the exact result, so its `holds` shows that nothing overflows. None if that is unlikely.
    std::optional<Range> of_operation(unsigned opcode, llvm::Value *a, llvm::Value *b,
                                      bool is_signed);

  private:
    // The most that one iteration adds to a variable and takes from it, as unsigned numbers.
    struct Change {
        llvm::Value *up, *down, *holds;
        bool is_tight;
        double size;
    };

    const llvm::Loop &loop;
    const llvm::DominatorTree &dominators;
    llvm::ScalarEvolution &evolution;
    FoldingBuilder &builder;
    llvm::Value *last;
    bool observes;
    llvm::DenseMap<llvm::Value *, Range> known[2]; // Unsigned, and signed.

    llvm::Value *exact(unsigned opcode, llvm::Value *a, llvm::Value *b, bool is_signed,
                       llvm::Value *&holds);
    llvm::Value *lesser(llvm::Value *a, llvm::Value *b, bool is_signed);
    llvm::Value *greater(llvm::Value *a, llvm::Value *b, bool is_signed);
    Range of_type(llvm::Value *value, bool is_signed);
    Range of_invariant(llvm::Value *value, bool is_signed);
    Range of_observed(llvm::LoadInst *load, bool is_signed);
    Range of_product(const Range &a, const Range &b, bool is_signed);
    Range of_choice(llvm::ArrayRef<llvm::Value *> choices, bool is_signed);
    Range of_extension(llvm::CastInst *cast, bool is_signed);
    Range of_truncation(llvm::TruncInst *cast, bool is_signed);
    Range of_quotient(llvm::BinaryOperator *division);
    std::optional<Range> of_variable(llvm::PHINode *variable, bool is_signed);
    std::optional<Range> of_instruction(llvm::Instruction *instruction, bool is_signed);
    std::optional<Change> change_to(llvm::Value *value, llvm::PHINode *variable, bool is_signed,
                                    unsigned &steps);
    std::optional<Change> change_of(llvm::PHINode *variable, bool is_signed);
    Change add_change(Change change, llvm::Value *amount, bool subtracts, bool is_signed);
};
