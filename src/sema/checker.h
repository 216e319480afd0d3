// The state of checking one body, shared by the check_*.c files.
//
// Checking is bidirectional. An expectation flows down into literals and branches, and `settle`
// makes the result meet it. An unsuffixed number gets a type variable, which Cursive 1 solves over
// the whole body and Cursive 0 by the end of its binding. After an error an expression has the
// error type, and nothing that touches that type is reported.
#pragma once

#include "sema/resolve.h"
#include "sema/typed.h"

typedef struct {
    const Type *type; // NULL if anything will do.
    Code code;        // For a mismatch.
    Span reason;      // What asks for the type, if that is written somewhere.
    bool is_unused;   // It stands as a statement.
    // Locals declared at this depth or deeper are about to end, so they need no `move`. 0 for none.
    uint32_t releases_from;
} Expect;

typedef struct {
    const Type *solution; // A number type or another variable, or NULL.
    bool is_float;
    bool is_shift_amount;
} Variable;

typedef VEC(Expr *) ExprList;

typedef struct LoopScope {
    struct LoopScope *outer;
    Expr *loop;
    Symbol label;
    Expect expect;
    uint32_t defer_depth, provenance;
    bool can_finish, has_bare_break;
    ExprList breaks; // Those with values.
} LoopScope;

typedef struct {
    Site site;
    Program *program;
    const Types *types;
    Arena *arena;
    Language language;
    const Decl *decl;
    Expect result; // `type` is NULL outside a procedure.
    Table locals;
    VEC(Binding *) scope, bindings;
    VEC(Variable) variables;
    ExprList expressions;
    VEC(Pattern *) patterns;
    LoopScope *loop;
    uint32_t depth, defer_depth, unsafe_depth;
    // The deepest region that the expression being checked draws on (Cursive 0 §5.2.17).
    uint32_t provenance, region_depth;
} Checker;

static inline const Node *node_at(const Checker *checker, NodeId id) {
    return tree_at(checker->site.file->tree, id);
}

static inline const Tree *tree_of(const Checker *checker) {
    return checker->site.file->tree;
}

static inline const char *text_for(const Checker *checker, Symbol symbol) {
    return site_text(&checker->site, symbol);
}

static inline bool is_broken(const Type *type) {
    return type->flags & HAS_ERROR;
}

static inline Expect expect_type(const Type *type, Code code) {
    return (Expect){.type = type, .code = code};
}

#define ANYTHING ((Expect){0})

// check_body.c
void checker_init(Checker *checker, const Site *site);
// Solves what is left, and makes the checks that wait for final types. False if any type is broken.
bool checker_finish(Checker *checker);
Diagnostic *report(Checker *checker, Code code, Span span, const char *format, ...) PRINTF_LIKE(4);
// In Cursive 0, reports that `feature` is missing from it and returns true.
bool gate(Checker *checker, Code code, Span span, const char *feature);
// The source text of a span if it is short, for quoting in a message.
const char *quote(Checker *checker, Span span);
Expr *new_expr(Checker *checker, ExprKind kind, Span span, const Type *type);
Expr *wrap_expr(Checker *checker, ExprKind kind, Expr *operand, const Type *type);
Expr *error_expr(Checker *checker, Span span);
// May give a place, and need not meet the expectation.
Expr *check_expr(Checker *checker, const Node *node, Expect expect);
// Gives a value that does.
Expr *check_value(Checker *checker, const Node *node, Expect expect);
// Checks expressions only for their own errors, where what holds them is already wrong.
void check_for_errors(Checker *checker, NodeList nodes);

// check_scopes.c
uint32_t scope_enter(Checker *checker);
void scope_leave(Checker *checker, uint32_t mark);
Binding *new_binding(Checker *checker, Symbol name, Span span, const Type *type);
// `shadow_is_written` says whether the binding may hide another. Returns whether it hides one.
bool declare(Checker *checker, Binding *binding, bool shadow_is_written);
Expr *use_binding(Checker *checker, Binding *binding, Span span);
Expr *check_name(Checker *checker, const Node *node);
// What a name or path refers to, if that is no local. Sets `failed` after an error.
const Decl *resolve_callee(Checker *checker, const Node *node, bool *failed);
Expr *use_decl(Checker *checker, const Decl *decl, const Node *node);
void warn_unused_bindings(Checker *checker);

// infer.c
const Type *new_variable(Checker *checker, bool is_float);
// Follows solved variables at the top of a type.
const Type *shallow(const Checker *checker, const Type *type);
// Gives each unsolved variable in a type its default.
const Type *concrete(Checker *checker, const Type *type);
const char *show(Checker *checker, const Type *type);
bool is_integer(const Checker *checker, const Type *type);
bool is_number(const Checker *checker, const Type *type);
bool unify(Checker *checker, const Type *a, const Type *b);
// Whether the shapes agree once numbers and the states of pointers are set aside.
bool could_fit(const Checker *checker, const Type *from, const Type *to);
// Whether `from` converts to `to`, solving variables to make it so.
bool fits(Checker *checker, const Type *from, const Type *to);
// Whether `from` is an array that stands for the slice that `to` is, or has as a member.
bool becomes_slice(Checker *checker, const Type *from, const Type *to);
Expr *coerce(Checker *checker, Expr *value, Expect expect);
Expr *settle(Checker *checker, Expr *expr, Expect expect);
// Converts branches to one type, and returns it.
const Type *join(Checker *checker, Expr ***branches, uint32_t count, Code code);

// mismatches.c
Diagnostic *report_mismatch(Checker *checker, const Expr *expr, Expect expect);

// check_places.c
Expr *check_member(Checker *checker, const Node *node);
Expr *check_field(Checker *checker, Expr *base, const Node *name);
Expr *check_index(Checker *checker, const Node *node);
Expr *check_dereference(Checker *checker, const Node *node);
Expr *check_address(Checker *checker, const Node *node, Expect expect);
// In Cursive 1, follows valid pointers.
Expr *follow_pointers(Checker *checker, Expr *expr);
// Notes that a reference is made to the place.
void take_address(const Expr *place);
Expr *whole_slice(Checker *checker, Expr *array);

// check_access.c
typedef enum { ACCESS_WRITE, ACCESS_LET, ACCESS_ALIAS, ACCESS_READ_ONLY, ACCESS_CONST } AccessKind;

typedef struct {
    AccessKind kind;
    const Expr *cause;
} Access;

Permission permission_of(const Checker *checker, const Expr *expr);
// What Cursive 1 lets code do to a place, or to what a slice or `$Class` refers to.
Access access_to(const Checker *checker, const Expr *expr);
Access access_through(const Checker *checker, const Expr *reference);
void explain_access(Checker *checker, Diagnostic *error, Access access);
// Whether the place may be passed as `unique`. Reports with `code` if not.
bool require_unique(Checker *checker, const Expr *expr, Code code);
void require_assignable(Checker *checker, const Expr *place);
bool is_copyable(const Checker *checker, const Expr *place);
Expr *move_from(Checker *checker, Expr *place, Span span);
Expr *as_value(Checker *checker, Expr *expr, Expect expect);
// Reports a place that is used as a value without the `move` that it needs.
Expr *report_needs_move(Checker *checker, Code code, const Expr *place);
// What a field, element, range or dereference is reached from; NULL for anything else.
const Expr *place_base(const Expr *place);
const Expr *place_root(const Expr *place);
// Whether the place is a part of a temporary that can be moved out of it.
bool is_in_temporary(const Checker *checker, const Expr *place);

// check_literals.c
Expr *check_literal(Checker *checker, const Node *node, Expect expect);
Expr *check_null(Checker *checker, const Node *node, Expect expect);
Expr *check_tuple(Checker *checker, const Node *node, Expect expect);
Expr *check_array(Checker *checker, const Node *node, Expect expect);
Expr *check_repeat(Checker *checker, const Node *node, Expect expect);
Expr *integer_expr(Checker *checker, Span span, const Type *type, Uint128 value);
Expr *text_expr(Checker *checker, Span span, const char *text);
Expr *unit_expr(Checker *checker, Span span);
void finish_integer(Checker *checker, const Expr *expr);
void finish_float(Checker *checker, const Expr *expr);

// check_records.c
Expr *check_record_literal(Checker *checker, const Node *node);
Expr *check_default_record(Checker *checker, const Decl *record, Span span);
// `arguments` is NULL if the variant is named with no brackets.
Expr *check_variant(Checker *checker, const Decl *variant, Span span, const NodeList *arguments);
// The record, state or variant that a literal or a pattern names. NULL after an error.
const Decl *resolve_constructor(Checker *checker, const Node *node);
// Reports a field that is missing or hidden, and then returns NULL.
const Decl *find_field(Checker *checker, const Decl *owner, const Node *name, Code missing);

// check_operators.c
Expr *check_unary(Checker *checker, const Node *node, Expect expect);
Expr *check_binary(Checker *checker, const Node *node);
Expr *check_cast(Checker *checker, const Node *node);
// The right side of an arithmetic, bitwise or shift operator whose left side has type `left`.
Expr *check_right_operand(Checker *checker, TokenKind token, const Type *left, const Node *node,
                          Code code);
bool operator_applies(const Checker *checker, TokenKind token, const Type *type);
void finish_operator(Checker *checker, const Expr *expr);

// check_calls.c
Expr *check_call(Checker *checker, const Node *node);
Expr *check_method_call(Checker *checker, const Node *node);
// A call of a core procedure, with arguments that are already checked.
Expr *call_core(Checker *checker, const Decl *procedure, Span span, Expr *argument);
bool check_argument_count(Checker *checker, const Node *call, const char *name, uint32_t least,
                          uint32_t most);
// An argument that is consumed, but for which Cursive 0 asks no `move` of a copy.
Expr *check_consumed(Checker *checker, const Node *node, Expect expect);
void require_unsafe(Checker *checker, Code code, Span span, const char *what);

// check_builtins.c
bool is_builtin_procedure(const Checker *checker, const Node *callee);
Expr *check_builtin_call(Checker *checker, const Node *node);
// NULL if no built-in method of that name applies to the receiver.
Expr *check_builtin_method(Checker *checker, const Node *node, Expr *receiver);
Expr *check_transmute(Checker *checker, const Node *node);
Expr *check_try(Checker *checker, const Node *node);
Expr *check_widen(Checker *checker, const Node *node);
bool holds_errors(const Checker *checker, const Type *type);

// check_regions.c
Expr *check_region(Checker *checker, const Node *node);
// `region` is NULL for the innermost one.
Expr *check_allocation(Checker *checker, Span span, Expr *region, const Node *value, Expect expect);
bool is_region(const Checker *checker, const Type *type);

// check_control.c
// One arm of `if` or `match`, or the tail of a block.
Expr *check_branch(Checker *checker, const Node *node, Expect expect);
Expr *check_condition(Checker *checker, const Node *node);
Expr *check_if(Checker *checker, const Node *node, Expect expect);
Expr *check_match(Checker *checker, const Node *node, Expect expect);
// `if let`, given how to check its two sides.
Expr *check_let_test(Checker *checker, const Node *pattern, const Node *value, const Node *then,
                     Expect expect);
Expr *discard(Checker *checker, Expr *expr);

// check_loops.c
Expr *check_loop(Checker *checker, const Node *node, Expect expect);
Expr *check_jump(Checker *checker, const Node *node);
// Refuses a jump out of a `defer` block, and says whether it did.
bool refuse_in_defer(Checker *checker, Span span, const char *what, uint32_t target_depth);

// check_statements.c
Expr *check_block(Checker *checker, const Node *node, Expect expect);
Expr *check_let(Checker *checker, const Node *node);
Expr *check_statement(Checker *checker, const Node *node);
Expr *block_of(Checker *checker, Expr *statement, Expr *tail);

// check_patterns.c
// What is matched, and so what the pattern's bindings become.
typedef struct {
    const Expr *place; // NULL for a value that the match owns.
    Permission permission;
    uint16_t flags; // FLAG_VAR, FLAG_SHADOW, FLAG_PINNED and FLAG_UNIQUE.
    bool can_fail;
    bool is_element; // Of a loop over an array or a slice.
    bool freezes;    // Cursive 0's read-only alias of a `unique` place.
} Subject;

// Checks a pattern, and declares its bindings.
Pattern *check_pattern(Checker *checker, const Node *node, const Type *type, Subject subject);
Pattern *any_pattern(Checker *checker, Span span, const Type *type);
void finish_pattern(Checker *checker, Pattern *pattern);

// exhaustive.c
void check_arms(Checker *checker, const Expr *match);
void check_irrefutable(Checker *checker, const Pattern *pattern);
