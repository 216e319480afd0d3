// The state of one run, shared by the files of this folder.
//
// Values have the layouts of compiled code, and beside each byte is its state. An address is the
// number of an allocation and an offset in it. Numbers are not reused, so an address keeps its
// provenance through any integer, and one that dangles can never come to mean something else.
// In a program that meets C, addresses are real instead, and space.c sees that none is reused.
#pragma once

#include "interp/interp.h"

#include <runtime/backtrace.h>
#include <runtime/runtime.h>

typedef uint64_t Address;

enum {
    WORD_BYTES = 8,
    OFFSET_BITS = 32,
    // An address this little before an allocation still counts as derived from it.
    OFFSET_MARGIN = 1 << 20,
    // No address that is made from this number, or a higher one, is also a real address.
    FIRST_NUMBER = 1 << 17,
};

#define LARGEST_ALLOCATION (((uint64_t)1 << OFFSET_BITS) - 2 * (uint64_t)OFFSET_MARGIN)

// All but BYTE_SET are uninitialised, and differ only in what a report says.
typedef enum __attribute__((packed)) { BYTE_UNSET, BYTE_SET, BYTE_MOVED, BYTE_DROPPED } ByteState;

typedef struct {
    uint8_t *bytes, *states;
} Memory;

// clang-format off
#define ALLOCATION_KINDS(X) \
    /* These two share the memory of a frame, and of their parent. */ \
    X(LOCAL, "a local") X(PAYLOAD, "a payload") \
    X(ARGUMENT, "an argument from C") \
    X(STATIC, "a static") X(CONSTANT, "a constant") X(LITERAL, "a literal") \
    X(REGION_VALUE, "a value in a region") \
    /* The program must end these. */ \
    X(BLOCK, "a heap block") X(BUFFER, "the buffer of a string or bytes") X(REGION, "a region") \
    X(FILE, "an open file") X(LISTING, "a folder listing") \
    X(FIBER, "the stack of a handler") X(SCOPE, "a parallel block") X(TASK, "a task") \
    /* Only the address of these has meaning. */ \
    X(HEAP, "a heap") X(FILE_SYSTEM, "a file system") X(GRANT, "a capability") \
    X(PROCEDURE, "a procedure") X(DESTRUCTOR, "a destructor") X(TABLE, "a table of methods")
// clang-format on

typedef enum __attribute__((packed)) {
#define X(name, words) ALLOCATION_##name,
    ALLOCATION_KINDS(X)
#undef X
} AllocationKind;

typedef struct Allocation Allocation;

struct Allocation {
    uint32_t number;
    AllocationKind kind;
    bool is_live;
    bool is_fixed;        // A local that nothing may write through a pointer.
    bool is_shared;       // C may know its address.
    Symbol name;          // Of a local or a static, or 0.
    uint32_t made, ended; // Offsets in the source.
    Address address;
    uint64_t size;
    Memory memory;
    // The runtime's memory for a block or a buffer. Where there is C, it is only for the accounts.
    void *from_runtime;
    // What it stands for: an object of the runtime, an instance, a type or a class. For a heap
    // block, its heap.
    const void *host;
    const Type *type; // The sum of a payload, or the `Self` of a table.
    // Children end with their parent: the values of a region, and the payloads within anything.
    Allocation *parent, *first_child, *next_sibling;
    uint32_t sum_offset, variant; // Of a payload.
    Table payloads;
    Arena arena; // Holds `payloads`.
};

// Each allocation is in the slot that the low bits of its number give. One that has ended stays
// until its slot is needed, so that a report can say what it was.
typedef struct {
    Allocation **slots;
    uint32_t capacity, live_count, last_number;
} Allocations;

typedef struct Mapping Mapping;

typedef struct {
    VEC(Mapping *) chunks; // By address. NULL for one that has been given back.
    Mapping *for_locals, *for_others;
} Space;

typedef struct {
    const CSymbols *symbols;
    Table addresses;       // Of code and variables, by declaration or by a procedure's allocation.
    Table function_values; // That allocation, by the address that C has for it.
    Table signatures;      // By call.
    // The last write to memory that C can reach, until it has been searched for addresses.
    const uint8_t *last_write;
    uint64_t last_write_size;
    VEC(Allocation *) unsearched;
    uint8_t *states; // For C's own memory.
    uint64_t states_size;
    uint32_t blocks_run;
} CBoundary;

typedef struct Machine Machine;

// A procedure of the runtime. It takes each scalar as one word, and each pair as two.
typedef uint64_t HostFunction(Machine *machine, const uint64_t *words);

typedef struct {
    const char *name;
    HostFunction *function;
} HostProcedure;

// What is worked out once for an instance.
typedef struct {
    const Instance *instance;
    HostFunction *host; // If it has no body.
    uint64_t frame_size;
    uint64_t *offsets; // By local.
    Address *lasting;  // By local; 0 for one that is in the frame.
    Address *values;   // By value: where its text or its code is, or 0 until it is needed.
    const char *name;  // Once a backtrace has needed it.
} Routine;

// Where there is C, a local moves out of its frame when its address is taken.
typedef enum __attribute__((packed)) { LOCAL_IN_FRAME, LOCAL_IN_SPACE, LOCAL_ENDED } LocalHome;

typedef struct {
    uint32_t number; // Of its allocation, which it has only once its address is taken.
    LocalHome home;
} LocalState;

typedef struct Frame Frame;

struct Frame {
    Frame *caller;
    const Routine *routine;
    const Body *body;
    const Statement *statement;
    Memory memory;
    LocalState locals[];
};

struct Machine {
    const Instances *instances;
    const Program *program;
    Arena arena;
    Allocations allocations;
    Routine **routines; // By instance.
    Table statics, symbols;
    Frame *frame;
    uint32_t depth;
    uint64_t frame_bytes;
    uintptr_t stack_floor; // The interpreter's own stack may not grow below this.
    bool meets_c;
    Space space;
    CBoundary c;
};

// Where a place is. Nothing is known yet of whether it may be accessed.
typedef struct {
    uint32_t local;  // One more than the index of a local of the running frame, or 0.
    Address address; // With a local, the offset in it.
} Spot;

typedef enum { ACCESS_READ, ACCESS_WRITE, ACCESS_BORROW, ACCESS_DROP, ACCESS_RELEASE } Access;

// A slice, a view or a `$Class`.
typedef struct {
    Address pointer;
    uint64_t extra;
} Pair;

static inline Memory memory_from(Memory memory, uint64_t offset) {
    return (Memory){memory.bytes + offset, memory.states + offset};
}

static inline Address numbered_address(uint32_t number) {
    return (Address)number << OFFSET_BITS;
}

static inline Memory parameter_memory(const Frame *frame, uint32_t index) {
    return memory_from(frame->memory, frame->routine->offsets[index + 1]);
}

static inline const Type *place_type(const Machine *machine, PlaceId place) {
    return mir_type(machine->frame->body, place);
}

static inline const Type *operand_type(const Machine *machine, Operand operand) {
    return mir_operand_type(machine->frame->body, operand);
}

// interp.c
typedef struct {
    uintptr_t lowest, floor;
} Stack;

// Of this thread.
Stack interp_stack(void);

// allocations.c
// Zeroed memory of the interpreter's own. Running out ends the program, as it would a compiled one.
void *interp_allocate(uint64_t size) __attribute__((returns_nonnull));
// `bytes` are the runtime's, or NULL. The allocation starts uninitialised.
Allocation *allocation_new(Machine *machine, AllocationKind kind, uint64_t size, void *bytes);
// Takes the place of `old`, which ends, once the runtime has resized its memory to `bytes`.
Allocation *allocation_resize(Machine *machine, Allocation *old, uint64_t size, void *bytes);
Allocation *allocation_sharing(Machine *machine, AllocationKind kind, uint64_t size, Memory memory);
// An allocation that stands for something that is not the program's memory.
Allocation *allocation_for_host(Machine *machine, AllocationKind kind, const void *host);
void allocation_adopt(Allocation *parent, Allocation *child);
// What the runtime allocated, the caller gives back to it.
void allocation_end(Machine *machine, Allocation *allocation);
void allocation_end_children(Machine *machine, Allocation *allocation);
// NULL if there never was one, or it ended long ago.
Allocation *allocation_find(const Machine *machine, Address address);
// For a report: it searches, so it also finds one whose real memory has been given back.
const Allocation *allocation_recall(const Machine *machine, Address address);
// Unchecked, but for what C may have done there.
Memory allocation_memory(Machine *machine, const Allocation *allocation, uint64_t offset,
                         uint64_t size, Access access);
void allocations_free(Machine *machine);

// space.c
// Gives the allocation a real address, and zeroed bytes there.
void space_place(Machine *machine, Allocation *allocation);
void space_release(Space *space, const Allocation *allocation);
// Of the allocation that is or was nearest, or 0.
uint32_t space_number(const Space *space, Address address);
// Whether the address is or was the program's, and so is not C's.
bool space_holds(const Space *space, Address address);
bool space_is_overrun(const Allocation *allocation);

// memory.c
Memory memory_at(Machine *machine, Address address, uint64_t size, uint32_t align, Access access);
// Whether the program meets C, and the address is one that C's own memory could have.
bool memory_may_be_c(const Machine *machine, Address address);
// The live allocation of this kind that starts at `address`.
Allocation *memory_object(Machine *machine, Address address, AllocationKind kind, Access access);
// An address for the same sum, which is valid only while the sum holds `variant`.
Address memory_guard_payload(Machine *machine, Address address, const Type *sum, uint32_t variant);
// The address without any such guard, as the program must see it when it compares or transmutes.
Address memory_unguarded(const Machine *machine, Address address);
// The bytes of a view, which must all be initialised.
const char *memory_text(Machine *machine, Address address, uint64_t length);

// values.c
void require_initialised(Machine *machine, Memory memory, uint64_t size, Access access);
// Stops unless the memory holds a valid value of the type.
void value_check(Machine *machine, const Type *type, Memory memory, Access access);
// False only for what is no `bool` or no `char`.
bool bits_are_valid(const Type *type, Uint128 bits);
// Scalars travel as their bits, extended with zeros.
Uint128 bits_load(Memory memory, uint64_t size);
void bits_store(Memory memory, uint64_t size, Uint128 bits);
Uint128 scalar_load(Machine *machine, const Type *type, Memory memory);
void pair_store(Memory memory, Pair pair);
void bytes_copy(Memory to, Memory from, uint64_t size);
void bytes_mark(Memory memory, uint64_t size, ByteState state);
uint32_t variant_load(Machine *machine, const Type *sum, Memory memory, Access access);
void variant_store(const Type *sum, Memory memory, uint32_t variant);
// Makes a valid value into plain bytes: zeroes its padding, and unguards its pointers.
void value_expose(Machine *machine, const Type *type, Memory memory);

// places.c
// With ACCESS_WRITE, a payload on the way need not be its sum's yet.
Spot place_locate(Machine *machine, PlaceId id, Access access);
Address spot_address(Machine *machine, Spot spot);
Memory place_memory(Machine *machine, PlaceId id, Access access);
// The address of a place that must exist, though it need not hold a value.
Address place_borrow(Machine *machine, PlaceId id);
Memory target_memory(Machine *machine);
void target_store(Machine *machine, Uint128 bits);
// Each of these three completes a move.
Uint128 operand_bits(Machine *machine, Operand operand);
Pair operand_words(Machine *machine, Operand operand);
void operand_store(Machine *machine, Operand operand, Memory to);
void local_begin(Machine *machine, uint32_t local);
void local_end(Machine *machine, uint32_t local);

// globals.c
Uint128 constant_bits(Machine *machine, uint32_t value);
Pair constant_pair(Machine *machine, uint32_t value);
Address literal_new(Machine *machine, Text text);
Address static_address(Machine *machine, const Decl *decl);
// The one address that stands for `host`, with `type` if it is a table.
Address symbol_address(Machine *machine, AllocationKind kind, const void *host, const Type *type);

// From here on, a function that returns `bool` returns whether the program panicked.

// numbers.c
Uint128 float_bits(const Type *type, double value);
bool run_operator(Machine *machine, const Statement *statement);
bool run_cast(Machine *machine, const Statement *statement);

// calls.c
// The frame is not yet the running one, so that the caller's operands can still be read.
Frame *frame_new(Machine *machine, const Instance *instance);
// Leaves the result at the start of the frame's memory.
bool frame_run(Machine *machine, Frame *frame);
void frame_free(Machine *machine, Frame *frame);
// Runs a body whose one parameter, if it has any, is a scalar. `result` may be NULL.
bool call_instance(Machine *machine, const Instance *instance, Address argument,
                   const Memory *result);
bool run_call(Machine *machine, const Statement *statement);

// exclusivity.c
// `frame` has its arguments, and is about to run.
void check_exclusive_arguments(Machine *machine, const Frame *frame);

// drops.c
bool drop_value(Machine *machine, const Type *type, Address address);
bool run_drop(Machine *machine, const Drop *drop);

// statements.c
// Any statement that neither runs other code nor ends a block.
bool run_simple(Machine *machine, const Statement *statement);

// control.c
bool run_body(Machine *machine);

// host.c
HostFunction *host_find(const char *name);
// Adds the running frames to a panic's backtrace. `context` is the machine.
void walk_frames(void *context, Backtrace *backtrace);
bool raise_panic(Machine *machine, PanicReason reason);
bool raise_bounds_panic(Machine *machine, uint64_t index, uint64_t length);
// Gives the running statement's place to a panic that began in `std`, unless this is in `std` too.
void locate_panic(Machine *machine);
bool raise_message(Machine *machine, Pair message);
// Stores through a `unique` parameter.
void host_store(Machine *machine, Address address, uint64_t size, uint64_t value);
uint64_t host_load_word(Machine *machine, Address address);
// The view that is stored at `address`, and a slice of views.
View host_view(Machine *machine, Address address);
Views host_views(Machine *machine, Arena *arena, Address first, uint64_t count);

// A `unique [u8]` that the runtime may fill. The caller marks the bytes that it did fill.
typedef struct {
    Slice slice;
    Memory memory;
} HostSlice;

HostSlice host_slice(Machine *machine, Address address);

// The other host_*.c. Each list ends with an entry that has no name.
extern const HostProcedure HOST_MEMORY[], HOST_BYTES[], HOST_NUMBERS[], HOST_FILES[], HOST_GRANTS[],
    HOST_NETWORK[], HOST_CHILDREN[], HOST_TASKS[], HOST_ATOMICS[];
Heap *host_heap(Machine *machine, Address address);
const Grant *host_grant(Machine *machine, Address address);
// The runtime's handle for one that the program holds, and the reverse.
size_t host_file(Machine *machine, Address handle);
void host_store_file(Machine *machine, Address address, size_t handle);
// Starts to track a buffer that the runtime has filled in, and stores it at `address`.
void host_store_buffer(Machine *machine, Address address, Buffer buffer);

// The c_*.c files, for a program that meets C.
void c_begin(Machine *machine);
_Noreturn void c_exit(Machine *machine, int32_t status);
// These two let other threads run, and the handlers of signals.
void c_give_way(Machine *machine);
void c_sleep(Machine *machine, const Grant *grant, uint64_t duration);
void c_bind_exports(Machine *machine);
// This thread's `errno`, as the program knows it.
int *c_error_number(void);
// Of what an `extern` declaration names.
Address c_symbol_address(Machine *machine, const Decl *decl);
// An address that C can call, if the value's type is one of C's. Otherwise `own`, its allocation's.
Address c_function_value(Machine *machine, const Value *value, Address own);
// Makes the running statement's call. For a global, `code` is the variable.
void c_call(Machine *machine, const Call *call, Address code);
// These two give memory for an access: of a shared allocation, and of none.
Memory c_shared_memory(Machine *machine, Memory memory, uint64_t size, Access access);
Memory c_own_memory(Machine *machine, Address address, uint64_t size, Access access);
// Shares what the last write gave C the address of.
void c_search_last_write(Machine *machine);
void c_check_overrun(Machine *machine, const Allocation *allocation);

// report.c
// Where the program is, as a place in its own source and not in the standard library.
uint32_t current_offset(const Machine *machine);
// "file:line:column"
const char *position_text(Machine *machine, uint32_t offset);
const char *access_name(Access access);
const char *allocation_kind_name(AllocationKind kind);
const char *allocation_name(Machine *machine, const Allocation *allocation);
// `subject` is the allocation concerned, or NULL.
_Noreturn void undefined(Machine *machine, const Allocation *subject, const char *format, ...)
    PRINTF_LIKE(3);
// Returns whether there were any.
bool report_leaks(Machine *machine);
