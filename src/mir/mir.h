// MIR: one control-flow graph for each body, flat and typed. Every flow check and every back end
// reads this, and never the syntax tree.
//
// Statements speak of places: a local or a static, and a path from it. A parameter that is passed
// by address, and an alias, is a local that holds a pointer. A statement that can panic names the
// block to go on with if it does, so a block has one entry but may have many exits.
#pragma once

#include "sema/program.h"

#include <stdio.h>

typedef struct Instance Instance;
typedef struct MethodTable MethodTable;

typedef uint32_t PlaceId; // 0 is no place.
typedef uint32_t BlockId; // Nothing jumps to block 0, the entry, so 0 is also no block.

typedef enum __attribute__((packed)) {
    PLACE_LOCAL,       // `index` is into `Body.locals`.
    PLACE_STATIC,      // `decl`
    PLACE_FIELD,       // `index`
    PLACE_CLASS_FIELD, // `decl`, in a body that is still generic
    PLACE_ELEMENT,     // `index`. As the whole of an array type, it is a run of elements from there
    PLACE_INDEX,       // `index` is the place of a `usize` that is known to be in bounds
    PLACE_VARIANT,     // `index`: the payload, which is known to be that variant's
    PLACE_DEREFERENCE,
} PlaceKind;

// A place comes after its base in `Body.places`.
typedef struct {
    PlaceKind kind;
    PlaceId base;
    const Type *type;
    union {
        uint64_t index;
        const Decl *decl;
    };
} Place;

typedef struct {
    PlaceId place;
    Symbol name; // 0 for a temporary.
    Span span;
    uint32_t scope_start, scope_end; // The offsets between which its name has a value.
    bool is_alias;                   // The name stands for what this pointer points to.
    bool is_writable;   // By a `var`, or by being `unique`. For an alias, what it names is.
    bool is_lasting;    // A temporary that a static borrows, whose storage never ends.
    bool is_arena;      // The handle of a `region` or `frame` block.
    uint8_t defer_copy; // As for a statement.
    uint16_t
        reveal_depth; // How many `reveal` blocks it is declared in; all, if it serves one call.
    // What the loan checker has shown of the memory that a parameter points to, during the call.
    bool is_exclusive; // If it is written at all, that is through this parameter.
    bool is_unwritten;
} Local;

typedef enum __attribute__((packed)) {
    VALUE_DATA,
    VALUE_PROCEDURE,
    VALUE_DESTRUCTOR,
    VALUE_MEASURE, // In a body that is still generic.
} ValueKind;

// A constant operand.
typedef struct {
    ValueKind kind;
    const Type *type;
    union {
        Constant data;
        struct {
            const Decl *procedure;
            union {
                const Type *code;         // Its type arguments, or NULL.
                const Instance *instance; // In their place, once the body is an instance's.
            };
        };
        struct {
            const Type *measured;
            Measure measure;
        };
        const Type *destroyed; // A function that drops one of these, given its address.
    };
} Value;

typedef enum { OPERAND_NONE, OPERAND_COPY, OPERAND_MOVE, OPERAND_VALUE } OperandKind;

typedef struct {
    uint32_t kind : 2;
    uint32_t id : 30; // A place, or an index into `Body.values`.
} Operand;

// clang-format off
#define OPERATORS(X) \
    /* On integers, these panic if the result does not fit. */ \
    X(ADD, "+") X(SUBTRACT, "-") X(MULTIPLY, "*") X(DIVIDE, "/") X(REMAINDER, "%") \
    X(POWER, "**") X(NEGATE, "-") \
    /* These panic unless the amount is below the width. */ \
    X(SHIFT_LEFT, "<<") X(SHIFT_RIGHT, ">>") X(SHIFT_RIGHT_ZEROS, ">>>") \
    X(ADD_WRAPPING, "+%") X(SUBTRACT_WRAPPING, "-%") X(MULTIPLY_WRAPPING, "*%") \
    X(ADD_EXACT, "+!") /* Known not to overflow. */ \
    X(IEEE_REMAINDER, "remainder") X(AND, "&") X(OR, "|") X(XOR, "^") X(NOT, "!") \
    X(EQUAL, "==") X(NOT_EQUAL, "!=") X(LESS, "<") X(LESS_EQUAL, "<=") X(GREATER, ">") \
    X(GREATER_EQUAL, ">=")
// clang-format on

typedef enum __attribute__((packed)) {
#define X(name, spelling) OPERATOR_##name,
    OPERATORS(X)
#undef X
} Operator;

// The exit statuses of Cursive 0 §6.8.
typedef enum {
    PANIC_DIVISION = 3,
    PANIC_OVERFLOW = 4,
    PANIC_SHIFT = 5,
    PANIC_BOUNDS = 6,
    PANIC_CAST = 7,
} PanicReason;

// `a`, `b` and `c` are the operands.
typedef enum __attribute__((packed)) {
    STATEMENT_NOTHING,
    STATEMENT_LIVE,        // The storage of `target` begins.
    STATEMENT_DEAD,        // It ends.
    STATEMENT_USE,         // target = a
    STATEMENT_REINTERPRET, // target = a, as another type that holds the same references
    STATEMENT_TRANSMUTE,   // target = the bytes of a
    STATEMENT_UNARY,       // target = operator a
    STATEMENT_BINARY,      // target = a operator b
    STATEMENT_CAST,        // target = a as a number
    STATEMENT_ADDRESS,     // target = the address of the place a
    STATEMENT_DYNAMIC,     // target = the place a as a `$Class`
    STATEMENT_CLAIM,       // target = the raw pointer b, into the region at the place a
    STATEMENT_SLICE,       // target = the place a, from b up to c; both are known to be in bounds
    STATEMENT_LENGTH,      // target = the length of the place a
    STATEMENT_IS_VARIANT,  // target = whether the place a is `variant`
    STATEMENT_FINISH,      // The parts of `target` are stored: it is now a whole `variant`.
    STATEMENT_REPEAT,      // Each element of target = a
    STATEMENT_COPY_SLICE,  // The elements of the slice a = those of b, which may overlap them.
    STATEMENT_CHECK_INDEX, // Panics unless a < b.
    STATEMENT_CHECK_RANGE, // Panics unless a is true.
    STATEMENT_PANIC,       // With the message a. With none, it only takes its edge.
    STATEMENT_CALL,        // target = `call`
    STATEMENT_DROP,        // Drops `target`, or `drop` once that is known.
    // The place a must hold a value. It does nothing when it runs. A `target` stands in for a from
    // here on, and may be used only until a changes.
    STATEMENT_INSPECT,
    STATEMENT_FORGET, // The parts of a have been copied out, and it is no longer whole.
    // Each block ends with one of these, and has no other.
    STATEMENT_GOTO,
    STATEMENT_BRANCH, // On a.
    STATEMENT_RETURN,
    STATEMENT_RESUME, // Returns to the caller, still panicking.
    STATEMENT_UNREACHABLE,
} StatementKind;

typedef struct {
    const Decl *procedure; // Or NULL, and operand `a` is a function value.
    const Type *code;      // Its type arguments, or NULL.
    // These three are set in an instance. Only an abstract one has a `procedure` with neither of
    // the first two.
    const Instance *callee;
    const Type *object; // The `$Class` that is the first argument, whose table has the callee.
    bool is_erased;     // The function value is that of a closure in a `Box`.
    const Type *signature;
    uint32_t count;
    Operand arguments[];
} Call;

// What a drop comes to, in order. A panic in one part does not keep the rest from being dropped.
typedef struct {
    uint32_t count;
    struct {
        PlaceId place;
        PlaceId flag; // A `bool` that says whether it holds a value, or 0 if it always does.
    } parts[];
} Drop;

// A temporary ends later if a `let`, or the value of a branch, borrows from it. Both endings are
// lowered, and the loan checker removes one.
typedef enum __attribute__((packed)) { ENDING_SURE, ENDING_EARLY, ENDING_LATE } Ending;

typedef struct {
    StatementKind kind;
    Operator operator;
    Ending ending;
    bool is_update : 1; // The program assigns to `target`, which already holds a value or once did.
    bool is_implicit : 1; // It is no step of the source, so a debugger does not stop at it.
    // A `defer` block is lowered once for each way out. This tells the copies apart; 0 is in none.
    uint8_t defer_copy : 6;
    Span span;
    PlaceId target;
    Operand a, b, c;
    // Where a panic goes. It is 0 if none can happen, or if one would end the process: in a
    // `reveal` block, or when another is under way.
    BlockId unwind;
    union {
        uint32_t variant;
        BlockId next[2];          // For a branch, if true and if false.
        const MethodTable *table; // For a `$Class`, in an instance.
        const Call *call;
        const Drop *drop;
    };
} Statement;

typedef VEC(Statement) Block;

// The first local is the result, and the parameters follow it.
typedef struct Body {
    const Decl *decl; // NULL for the program's entry.
    const struct Body *const *closures;
    bool is_abstract;                    // It has a type that each instance must settle.
    bool has_claims, has_unsure_endings; // Most have neither, which spares a search for them.
    uint32_t parameter_count;
    VEC(Local) locals;
    VEC(Place) places;
    VEC(Value) values;
    VEC(Block) blocks;
} Body;

enum { RESULT_PLACE = 1, MOST_DEFER_COPIES = 63 };

static inline const Place *mir_place(const Body *body, PlaceId id) {
    return &body->places.items[id];
}

static inline const Type *mir_type(const Body *body, PlaceId id) {
    return body->places.items[id].type;
}

static inline Operand mir_copy(PlaceId place) {
    return (Operand){OPERAND_COPY, place};
}

static inline bool mir_is_place(Operand operand) {
    return operand.kind == OPERAND_COPY || operand.kind == OPERAND_MOVE;
}

static inline const Type *mir_operand_type(const Body *body, Operand operand) {
    if (operand.kind == OPERAND_VALUE) return body->values.items[operand.id].type;
    return mir_type(body, operand.id);
}

static inline PlaceId mir_root(const Body *body, PlaceId place) {
    while (mir_place(body, place)->base) place = mir_place(body, place)->base;
    return place;
}

// The operands of a statement, with a call's arguments, by index from 0. Some may be OPERAND_NONE.
static inline uint32_t mir_operand_count(const Statement *statement) {
    if (statement->kind == STATEMENT_CALL) return 1 + statement->call->count;
    if (statement->c.kind) return 3;
    return statement->b.kind ? 2 : statement->a.kind != OPERAND_NONE;
}

static inline Operand mir_operand(const Statement *statement, uint32_t index) {
    if (index == 0) return statement->a;
    if (statement->kind == STATEMENT_CALL) return statement->call->arguments[index - 1];
    return index == 1 ? statement->b : statement->c;
}

// Whether operand `a` is a place that the statement refers to without reading its value.
static inline bool mir_names_place(const Statement *statement) {
    return statement->kind >= STATEMENT_ADDRESS && statement->kind <= STATEMENT_IS_VARIANT;
}

// Whether the statement gives `target` a value.
static inline bool mir_writes_target(const Statement *statement) {
    return statement->target && statement->kind >= STATEMENT_USE &&
           statement->kind <= STATEMENT_CALL;
}

// The blocks that can follow the statement, a panic's included. Returns how many.
static inline uint32_t mir_successors(const Statement *statement, BlockId successors[static 2]) {
    if (statement->kind != STATEMENT_GOTO && statement->kind != STATEMENT_BRANCH) {
        successors[0] = statement->unwind;
        return statement->unwind != 0;
    }
    successors[0] = statement->next[0];
    successors[1] = statement->next[1];
    return statement->kind == STATEMENT_GOTO ? 1 : 2;
}

// The reachable blocks in reverse post-order. Sets `count`.
BlockId *mir_order(const Body *body, Arena *arena, uint32_t *count);

PlaceId mir_add_place(Body *body, Arena *arena, Place place);
PlaceId mir_add_local(Body *body, Arena *arena, const Type *type, Local local);
Operand mir_add_value(Body *body, Arena *arena, Value value);

// Moves a body to `arena` with its blocks in reverse post-order, leaving out those that cannot be
// reached and statements that do nothing.
Body *mir_compact(const Body *original, Arena *arena, Arena *scratch);
// One that can be changed without changing the original. The two share their closures.
Body *mir_duplicate(const Body *original, Arena *arena);
// A fault if the body is not well formed.
void mir_verify(const Program *program, const Body *body);
// A place as the user would write it, or NULL if it is part of a temporary.
const char *mir_place_name(const Program *program, Arena *arena, const Body *body, PlaceId place);
void mir_print(FILE *stream, const Program *program, const Body *body, const char *name);
