// What a release build knows because it sees the whole program, and how LLVM is told.
// In a debug build `Generator.whole` is NULL, and each function here then adds nothing.
#pragma once

#include "llvm/codegen.h"

struct WholeProgram {
    const Unit *unit;    // All that is generated.
    InstanceList copies; // What a unit of a divided build needs besides its roots.
    bool *is_generated;  // By instance, as are the next three.
    bool *is_final;      // Nothing can be seen to happen after it returns a panic.
    bool **is_quiet;     // By block: the cleanup from there on does nothing that can be seen.
    bool **is_unpacked;  // By local: a `unique` slice that is passed as its two words.
    bool is_typed;       // The program reads all memory as the type that it was written as.
    Table is_untagged;   // The types of elements that may share memory with something else.
    LLVMValueRef *alias_tags;
};

// whole_program.c
void study_whole_program(Generator *generator, const Unit *unit);

// division_linkage.c
// Gives a function that has just been declared its linkage, and notes if its body is needed.
void place_function(Generator *generator, const Instance *instance, LLVMValueRef function);
void generate_copies(Generator *generator);

// known_methods.c
// Calls `method`, which came from the table of a `$Class`, by name. NULL if that is not worth it.
LLVMValueRef call_known_method(Function *function, const Call *call, LLVMTypeRef type,
                               LLVMValueRef method, LLVMValueRef *arguments);

// final_panics.c
void find_final_panics(Generator *generator);
// Whether a panic at the current statement, once it is reported, may end the process there.
bool panic_is_final(const Function *function);

// unique_slices.c
void find_unpacked_slices(Generator *generator);
// `parameter` is the index of its local. `instance` may be NULL, for an unknown callee.
bool is_unpacked(const Generator *generator, const Instance *instance, uint32_t parameter);

// memory_facts.c
void find_alias_classes(Generator *generator);
// Of the load or the store of a scalar place.
void describe_access(Function *function, LLVMValueRef access, PlaceId id);
// Of the load of one word of a pair.
void describe_header(Generator *generator, LLVMValueRef load);
// Of the loads of the two words of a pair.
void describe_pair(Generator *generator, const Type *type, const LLVMValueRef words[static 2]);
void describe_tag(Generator *generator, const Type *sum, LLVMValueRef load);
// Of the parameter that takes the second word of a pair.
void describe_length(Generator *generator, const Type *type, LLVMValueRef function, unsigned word);
