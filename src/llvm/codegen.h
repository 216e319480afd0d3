// The state of generating one unit, shared by the files of this folder.
//
// Only scalars are LLVM values. Everything else stays in memory and is copied with `memcpy`, which
// keeps the optimiser and the fast instruction selector quick.
//
// A procedure returns whether it panicked. Its result goes through a pointer, which comes first,
// except that in a release build a scalar is returned beside the flag. In a debug build that
// pointer is returned for a debugger to follow, and null stands for the flag. A slice, a view or a
// `$Class` is passed as its two words, and any other aggregate as the address of a copy that the
// callee owns. The runtime's procedures take the same arguments, and return only their result.
// unique_slices.c makes one exception. Debug code passes an integer of 128 bits as two words too,
// except to the runtime.
#pragma once

#include "sema/foreign.h"
#include "llvm/lines.h"

#include <llvm-c/Core.h>
#include <llvm-c/DebugInfo.h>

typedef struct DebugInfo DebugInfo;
typedef struct WholeProgram WholeProgram;

typedef struct {
    const Plan *plan;
    const Unit *unit;
    const Program *program;
    Arena *arena;
    LLVMContextRef context;
    LLVMModuleRef module;
    LLVMTypeRef flag, byte, integer, word, wide, pointer, nothing;
    Table functions, globals, drop_glue, padding_glue, locations;
    DebugInfo *debug;    // NULL in a release build that does not check timing.
    WholeProgram *whole; // NULL in a debug build.
} Generator;

// One function that is being generated: a body, or glue that has none.
typedef struct {
    Generator *generator;
    LLVMValueRef value;
    LLVMBuilderRef builder, prologue;
    LLVMValueRef end_of_slots;
    const Instance *instance;
    const Body *body;
    const Statement *statement;
    LLVMBasicBlockRef *blocks;
    // By local: its address, or its value if it is a scalar temporary that is assigned once.
    LLVMValueRef *locals;
    bool *in_register;
    // Where a scalar is returned beside the flag: a phi for each, in the one block that returns.
    LLVMValueRef returned[2];
    const Instance *listed;  // What a backtrace calls it. NULL for glue, and in a release build.
    VEC(LLVMValueRef) calls; // The words of its table for backtraces.
} Function;

// The statement must not remove `instruction`.
#define FOR_EACH_INSTRUCTION(instruction, function) \
    for (LLVMBasicBlockRef block_ = LLVMGetFirstBasicBlock(function); block_; \
         block_ = LLVMGetNextBasicBlock(block_)) \
        for (LLVMValueRef instruction = LLVMGetFirstInstruction(block_); instruction; \
             instruction = LLVMGetNextInstruction(instruction))

static inline bool is_for_windows(const Generator *generator) {
    return target_is_windows(generator->plan->target);
}

// functions.c
bool is_intrinsic(LLVMValueRef instruction, const char *name);
void function_begin(Function *function, Generator *generator, LLVMValueRef value);
void function_end(Function *function);
LLVMBasicBlockRef function_block(Function *function);
// Keeps the usual path in order, which is how a debug build lays it out.
LLVMBasicBlockRef following_block(Function *function);
LLVMValueRef function_slot(Function *function, uint64_t size, uint32_t align);
void add_attribute(Generator *generator, LLVMValueRef function, LLVMAttributeIndex index,
                   const char *name, uint64_t value);
void add_module_flag(Generator *generator, const char *name, unsigned value);
void add_setting(Generator *generator, LLVMValueRef function, const char *key, const char *value);
// A function with the attributes that all generated code has.
LLVMValueRef add_function(Generator *generator, const char *name, LLVMTypeRef type,
                          LLVMLinkage linkage);
// For a `linkonce` definition, which several units may have.
void keep_one_copy(Generator *generator, LLVMValueRef global);
LLVMValueRef call_intrinsic(Function *function, const char *name, LLVMTypeRef overload,
                            LLVMValueRef *arguments, unsigned count);
// Calls a C function, which is declared from the types of its arguments.
LLVMValueRef call_c(Function *function, const char *name, LLVMTypeRef result,
                    LLVMValueRef *arguments, unsigned count);
// An integer is widened if its parameter is wider.
LLVMValueRef call_direct(Function *function, LLVMValueRef callee, LLVMValueRef *arguments,
                         unsigned count);

// A loop whose index runs from 0 up to a count.
typedef struct {
    LLVMValueRef index;
    LLVMBasicBlockRef head, exit;
} CountedLoop;

CountedLoop loop_begin(Function *function, LLVMValueRef count);
void loop_end(Function *function, CountedLoop loop);

// memory.c
LLVMTypeRef scalar_type(const Generator *generator, const Type *type);
LLVMValueRef word_constant(const Generator *generator, uint64_t value);
LLVMValueRef integer_constant(LLVMTypeRef type, Uint128 bits);
LLVMValueRef offset_by(Function *function, LLVMValueRef address, uint64_t offset);
LLVMValueRef element_at(Function *function, LLVMValueRef first, const Type *element,
                        LLVMValueRef index);
LLVMValueRef load_scalar(Function *function, const Type *type, LLVMValueRef address);
void store_scalar(Function *function, const Type *type, LLVMValueRef value, LLVMValueRef address);
void copy_value(Function *function, const Type *type, LLVMValueRef to, LLVMValueRef from);
void load_pair(Function *function, const Type *type, LLVMValueRef address,
               LLVMValueRef words[static 2]);
void store_pair(Function *function, LLVMValueRef address, const LLVMValueRef words[static 2]);
LLVMValueRef load_tag(Function *function, const Type *sum, LLVMValueRef address);
LLVMValueRef holds_variant(Function *function, const Type *sum, LLVMValueRef address,
                           uint32_t variant);
void store_variant(Function *function, const Type *sum, LLVMValueRef address, uint32_t variant);
LLVMValueRef place_address(Function *function, PlaceId id);
LLVMValueRef operand_scalar(Function *function, Operand operand);
LLVMValueRef operand_address(Function *function, Operand operand);
void operand_pair(Function *function, Operand operand, LLVMValueRef words[static 2]);
void assign_scalar(Function *function, PlaceId target, LLVMValueRef value);

// globals.c
LLVMValueRef scalar_constant(const Generator *generator, const Type *type, Constant constant);
LLVMValueRef private_constant(Generator *generator, LLVMValueRef value, uint32_t align);
LLVMValueRef text_constant(Generator *generator, Text text);
// The address of a constant slice or view.
LLVMValueRef pair_constant(Generator *generator, Text text);
// "file:line:column", as a C string.
LLVMValueRef location_constant(Generator *generator, Span span);
// Writable memory with no name, which lasts as long as the program.
LLVMValueRef lasting_storage(Generator *generator, const Type *type);
LLVMValueRef static_global(Generator *generator, const Decl *decl);
void define_static(Generator *generator, const Decl *decl);
LLVMValueRef class_table(Generator *generator, const MethodTable *methods);

// calls.c
bool returns_in_register(const Generator *generator, const Type *result);
bool has_result_pointer(const Generator *generator, const Type *result);
bool returns_address(const Generator *generator, const Type *result);
// The flag, from what a call of a procedure returned.
LLVMValueRef has_panicked(Function *function, const Type *result, LLVMValueRef returned);
// Whether a release build of a library lets other objects call it.
bool is_public_symbol(const Generator *generator, const Instance *instance);
LLVMValueRef instance_function(Generator *generator, const Instance *instance);
void generate_call(Function *function, const Statement *statement);
void generate_c_main(Generator *generator, const Instance *entry);

// c_passing.c: a value that crosses to or from C is in memory, on our side.
LLVMTypeRef c_function_type(Generator *generator, const CallShape *shape);
// Gives a function, or a call, the attributes that say where its arguments go.
void describe_c_passing(Generator *generator, LLVMValueRef value, const CallShape *shape);
// Makes the LLVM arguments for the value at `address`, and says how many there are.
unsigned send_to_c(Function *function, const Passing *passing, LLVMValueRef address,
                   LLVMValueRef *words);
// The reverse. It takes as many `words` as it needs, and gives the value's address.
LLVMValueRef receive_from_c(Function *function, const Passing *passing, const LLVMValueRef **words);
// These two do the same for a result, which is one LLVM value.
void return_to_c(Function *function, const Passing *passing, LLVMValueRef address);
LLVMValueRef receive_c_result(Function *function, const Passing *passing, LLVMValueRef returned);

// c_calls.c
bool is_c_call(const Generator *generator, const Call *call);
void generate_c_call(Function *function, const Statement *statement);
LLVMValueRef foreign_function(Generator *generator, const Decl *decl);

// c_entries.c
void generate_exports(Generator *generator);
// A procedure or a destructor as a function value, which C may have to be able to call.
LLVMValueRef function_value(Generator *generator, const Value *value);

// c_guards.c
// One argument that has come from C.
typedef struct {
    Crossing crossing;
    const Type *type; // NULL for the pointer that takes the result.
    const char *name;
    LLVMValueRef address, count; // Of the value itself, or of the elements that it points to.
} Arrival;

// Returns from the function, or aborts, unless each is a valid value. It may change an `address`.
// `entry` has the first arguments of the runtime's guards.
void guard_arrivals(Function *function, const LLVMValueRef entry[static 2], bool catches,
                    Arrival *arrivals, uint32_t count);

// intrinsics.c
// Does the work of a procedure of the runtime in place. NULL if it has to be called.
LLVMValueRef generate_intrinsic(Function *function, const Decl *procedure, LLVMValueRef *words,
                                unsigned count);
// The same for `add_overflows` and its like, whose bodies in `std` serve only the interpreter.
LLVMValueRef generate_overflow_test(Function *function, const Call *call, LLVMValueRef *words);
void describe_runtime_result(Generator *generator, const Decl *procedure, LLVMValueRef function);

// atomics.c
// The call is of a procedure of the runtime. NULL if that is not an atomic operation.
LLVMValueRef generate_atomic(Function *function, const Call *call, LLVMValueRef *words);

// panics.c
// Goes on in a new block, after leaving by the statement's panic edge if `panicked`.
void unwind_if(Function *function, LLVMValueRef panicked);
// The same, after a call. A panic that began in `std` is given this place.
void unwind_from_call(Function *function, LLVMValueRef panicked);
void panic_if(Function *function, LLVMValueRef failed, PanicReason reason);
void generate_index_check(Function *function, LLVMValueRef index, LLVMValueRef length);
void generate_panic(Function *function, Operand message);

// arithmetic.c
LLVMValueRef integer_operation(Function *function, Operator operator, const Type * type,
                               LLVMValueRef a, LLVMValueRef b);
LLVMValueRef generate_unary(Function *function, const Statement *statement);
LLVMValueRef generate_binary(Function *function, const Statement *statement);
LLVMValueRef generate_cast(Function *function, const Statement *statement);

// secret_arithmetic.c
bool is_secret_operation(const Function *function, const Statement *statement);
// An operator, a cast or a conversion, with a secret on either side.
LLVMValueRef generate_secret_operation(Function *function, const Statement *statement);
// No guard may branch on what C passes as one, nor write to it, so any byte but 0 is true.
LLVMValueRef normalise_secret_bool(Function *function, LLVMValueRef byte);

// secret_barriers.c
typedef enum { BARRIER_NONE, BARRIER_SECRET, BARRIER_PUBLIC } Barrier;

// The same value, of which the optimiser knows nothing. BARRIER_PUBLIC ends a secret's way.
LLVMValueRef build_barrier(LLVMBuilderRef builder, LLVMValueRef value, Barrier barrier);
// Puts one between an instruction and its uses.
void hide_result(LLVMBuilderRef builder, LLVMValueRef instruction);
// 0 for what is not an integer.
unsigned width_of(LLVMValueRef value);
// These go before and after the passes that run once barriers are lifted.
void note_public_choices(LLVMValueRef function);
void harden_new_choices(LLVMModuleRef module);
// Removes the barriers that are shown not to be needed, if `lifts`. Gives a function that divides a
// secret, or NULL.
LLVMValueRef review_barriers(LLVMModuleRef module, bool lifts);
// For AArch64, where an `asm` keeps only the low half of an operand of 128 bits.
void halve_wide_barriers(LLVMModuleRef module);

// secret_wipes.c
// A stack slot for a value, which is wiped if that holds a secret.
void guard_slot(Function *function, const Type *type, LLVMValueRef slot);
// Wipes what the statement has just moved from, or left unused in a sum.
void wipe_after(Function *function, const Statement *statement);
// Tells the runtime to wipe all that it frees.
void request_heap_wipes(Generator *generator);
// After the optimiser: wipes the slots that are still in memory.
void insert_wipes(Generator *generator);

// secret_scrub.c
// Makes the procedure's own function a wrapper, and gives the one for its body.
LLVMValueRef wrap_in_scrub(Generator *generator, LLVMValueRef outer);
void mark_scrubbed(Generator *generator, LLVMValueRef function);
// After the optimiser: has each marked function note how far down the stack it reaches.
void insert_stack_marks(Generator *generator);

// glue.c
// A function that drops the value at an address, and returns whether that panicked.
LLVMValueRef drop_glue(Generator *generator, const Type *type);
void generate_drop(Function *function, const Drop *drop);
// Zeroes the bytes of a value that belong to none of its parts.
void clear_padding(Function *function, const Type *type, LLVMValueRef address);

// statements.c
void generate_body(Generator *generator, const Instance *instance);

// fast_selection.c: for a debug build.
void suit_fast_selection(Generator *generator);
bool is_needless_pass(const char *name, size_t length);
// Prints a line on standard error each time that the fast instruction selector gives up.
void show_selector_misses(Generator *generator);

// wide_integers.c: between an integer of 128 bits and its two words, of which the low comes first.
LLVMValueRef join_wide(Function *function, LLVMValueRef low, LLVMValueRef high);
// Makes two words of each such argument, in a new array, and gives the new count.
unsigned split_wide_arguments(Function *function, LLVMValueRef **arguments, unsigned count);

// call_sites.c
// For backtraces: a function that is complete, and the call that has just been built.
void list_function(const Function *function);
void list_call(Function *function);

// debug_info.c and debug_lines.c
void debug_begin_unit(Generator *generator, const Unit *unit);
void debug_end_unit(Generator *generator);
bool debug_covers(const Generator *generator, const Instance *instance);
void debug_begin_function(Function *function, const Instance *instance);
void debug_set_location(Function *function, const Statement *statement, bool starts_block);
void debug_hide_bulk_calls(Function *function);
void debug_describe_static(Generator *generator, const Decl *decl, LLVMValueRef global);
void debug_describe_table(Generator *generator, const MethodTable *methods, LLVMValueRef table);
