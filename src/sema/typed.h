// A checked body. Every name is resolved, every conversion and move is explicit, and sugar such as
// `if let`, `assert` and `region` is gone. It lives only until the body has been lowered to MIR.
//
// A place that stands where a value is needed is copied. An expression of type `!` may stand for
// one of any type.
#pragma once

#include "sema/program.h"

typedef struct Binding Binding;
typedef struct Expr Expr;
typedef struct Pattern Pattern;

struct Binding {
    Symbol name; // 0 if the compiler made it.
    Span span;
    const Type *type;
    const Decl *static_decl; // What a module-level pattern binds.
    uint32_t index;          // Among the body's bindings.
    Permission permission;
    bool is_alias; // It names a place that something else owns.
    bool takes;    // A pattern moves a part of the matched value into it.
    bool is_var;
    bool is_parameter;
    bool is_writable;  // In Cursive 1.
    bool is_read_only; // Even through the pointers that it holds.
    bool is_pinned;    // It cannot be moved.
    bool is_borrowed;  // Its value is someone else's, though it may hold a copy.
    bool is_arena;     // The handle of a `region` or `frame` block.
    bool is_revealed;  // It names the payload of a labelled value.

    // The checker's own records.
    bool is_used;
    bool is_element;   // Of an array or a slice, in a loop over it.
    bool may_be_alias; // It is a copy of a matched part, unless its address is taken.
    uint32_t depth;
    Binding *hidden;
    uint32_t provenance, region_tag; // Cursive 0 §5.2.17: 0, or how deep its region is nested.
    const Binding *frame_target;
    Binding *freezes;
    const Binding *frozen_by;
};

typedef enum __attribute__((packed)) {
    PATTERN_ANY,      // It may bind.
    PATTERN_CONSTANT, // `low`.
    PATTERN_RANGE,    // From `low` to `high`.
    PATTERN_PARTS,    // One of `parts` for each part of a product; NULL matches anything.
    PATTERN_VARIANT,  // `parts[0]` matches the payload of `variant`.
    PATTERN_NARROW,   // Some members of a union, or one state of a pointer. It may bind.
    PATTERN_OR,
} PatternKind;

struct Pattern {
    PatternKind kind;
    bool inclusive;
    bool takes;   // Some binding within does.
    bool is_lent; // It matches what the part of an EXPR_LENT_PARTS points to.
    uint32_t variant, count;
    Span span;
    const Type *type; // Of the value that it matches.
    const Type *narrowed;
    Binding *binding;
    Pattern **parts;
    Expr *low_expr, *high_expr;
    Constant low, high; // `high` is inclusive.
};

typedef struct {
    Pattern *pattern;
    Expr *guard, *body;
} Arm;

typedef struct {
    uint32_t part;
    Expr *value;
} Initialiser;

typedef enum __attribute__((packed)) {
    // Places.
    EXPR_LOCAL,   // binding
    EXPR_STATIC,  // decl
    EXPR_FIELD,   // field
    EXPR_ELEMENT, // binary: the base and the index
    // operand. With the token `~>` that is a call, and the place counts as a part of its receiver.
    EXPR_DEREFERENCE,
    // Values.
    EXPR_ERROR,
    EXPR_INTEGER,          // number; also a `bool`, a `char` and a null pointer
    EXPR_FLOAT,            // number
    EXPR_TEXT,             // text; a view or a slice of bytes
    EXPR_PROCEDURE,        // procedure
    EXPR_MEASURE,          // measure
    EXPR_MOVE,             // operand
    EXPR_ADDRESS,          // operand
    EXPR_ALLOCATE,         // binary: the region and the value. Used as a place, it is in the region
    EXPR_SUBSLICE,         // subslice
    EXPR_LENGTH,           // operand
    EXPR_AGGREGATE,        // aggregate
    EXPR_REPEAT,           // operand
    EXPR_UNARY,            // operand
    EXPR_BINARY,           // binary
    EXPR_CAST,             // operand
    EXPR_DYNAMIC,          // operand
    EXPR_TRANSMUTE,        // operand
    EXPR_CONVERT,          // operand
    EXPR_CONVERT_IN_PLACE, // operand, a place that keeps its value while the result is read
    EXPR_LENT_PARTS,       // lent; a tuple that is only matched, and leaves its parts in place
    EXPR_CALL,             // call
    EXPR_REPLACE,          // binary
    EXPR_PANIC,            // operand; with none, it goes on unwinding and reports nothing
    EXPR_TRY,              // attempt
    EXPR_DISCARD,          // operand; with the token `move`, it is forgotten and not dropped
    EXPR_IF,               // branch
    EXPR_MATCH,            // match
    EXPR_LOOP,             // loop
    EXPR_REVEAL,           // binary: the call that begins it, and its block. Not yet labelled
    // branch: the value of `then`. If that unwinds and `condition` then holds, that of `otherwise`.
    EXPR_CATCH,
    EXPR_PARALLEL, // parallel
    EXPR_BLOCK,    // block
    EXPR_LET,      // let
    EXPR_ASSIGN,   // binary
    EXPR_DEFER,    // operand
    EXPR_JUMP,     // jump
} ExprKind;

typedef enum __attribute__((packed)) {
    LOOP_PLAIN,
    LOOP_RANGE,
    LOOP_ELEMENTS,
    LOOP_TAKING, // The elements of an array that the loop owns, each moved out in its turn.
} LoopKind;

struct Expr {
    ExprKind kind;
    TokenKind token;       // An operator, or a jump's keyword.
    Permission permission; // Of a fresh value.
    Span span;
    const Type *type;
    // clang-format off
    union {
        Binding *binding;
        const Decl *decl;
        Expr *operand;
        Text text;
        // `code` has the type arguments, if there are any.
        struct { const Decl *decl; const Type *code; bool is_value; } procedure;
        struct { const Type *type; Measure what; } measure;
        struct { Uint128 magnitude; const char *digits; bool negative, too_large; } number;
        struct { Expr *base; uint32_t index; const Decl *decl; } field;
        struct { Expr *left, *right; } binary;
        // `tuple` has the address of each of `places`, and a value where that is NULL.
        struct { Expr *tuple, **places; } lent;
        // `token` tells `..` from `..=`.
        struct { Expr *base, *low, *high; } subslice;
        // `values` are in the order of evaluation.
        struct { Initialiser *values; uint32_t count, variant; } aggregate;
        // A `procedure` has its `code`, and otherwise there is a `function`. `signature` has a
        // parameter for each argument.
        struct {
            const Decl *procedure;
            union { Expr *function; const Type *code; };
            Expr **arguments;
            const Type *signature;
        } call;
        // The members of the union that the result lacks are returned, or else panic.
        struct { Expr *value; bool panics; } attempt;
        struct { Expr *condition, *then, *otherwise; } branch;
        // A place is matched where it is, and any other value is owned by the match.
        struct { Expr *value; Arm *arms; uint32_t count; } match;
        // `head` is a condition, the start of a range, or what holds the elements.
        struct { Expr *head, *end, *body; Binding *item; LoopKind kind; } loop;
        // `join` ends the tasks on an ordinary way out of `body`, and `abandon` on any other.
        struct { Expr *body, *join, *abandon; } parallel;
        struct { Expr **statements, *tail; uint32_t count; } block;
        struct { Pattern *pattern; Expr *value, *otherwise; } let;
        struct { Expr *value; const Expr *loop; } jump;
    };
    // clang-format on
};

static inline bool expr_is_place(const Expr *expr) {
    return expr->kind <= EXPR_DEREFERENCE;
}

typedef struct TypedBody {
    const Decl *decl;
    const Type *result;
    Binding **parameters;
    uint32_t parameter_count, binding_count;
    Expr *value;
    const struct TypedBody *closures; // All those within it, however deep.
    uint32_t closure_count;
} TypedBody;

// Checks the body of one of `program->bodies`, allocating in `arena`. False if it has errors.
bool check_body(Program *program, const Decl *decl, Arena *arena, Diagnostics *diagnostics,
                TypedBody *body);

// The value of an expression made of literals, constants and operators. False if it is anything
// else, or if evaluating it would panic.
bool constant_evaluate(const Expr *expr, Constant *value);

// Writes the bytes of an array of constants, lowest first.
bool table_evaluate(const Expr *expr, char *bytes);

static inline bool static_is_constant(const Decl *decl) {
    return decl->constant.constness >= CONSTANT_COMPUTED;
}
