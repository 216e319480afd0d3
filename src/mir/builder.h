// The state of lowering one body, shared by the lower_*.c files.
//
// What must happen when a scope is left is a stack of cleanups. Falling off the end of a scope, or
// a `break`, runs its part of the stack in line. Returns and panics run all of it, so each of
// those shares one chain of blocks, which is built as it is needed.
#pragma once

#include "mir/lower.h"

typedef enum {
    CLEANUP_SCOPE, // Marks the bottom of a scope.
    CLEANUP_STORAGE,
    CLEANUP_DROP,
    CLEANUP_RESULT, // A drop that only a panic runs.
    CLEANUP_REST,   // Drops an element and those after it: the ones that a loop has not taken.
    CLEANUP_DEFER,
    CLEANUP_JOIN,  // Ends the tasks of the `parallel` block that `deferred` is.
    CLEANUP_CATCH, // Unwinding goes no further, but to `landing`, if `deferred` holds.
} CleanupKind;

typedef struct Cleanup {
    CleanupKind kind;
    Ending ending;
    PlaceId place;
    Span span;
    const Expr *deferred;
    bool may_be_caught; // So the body may go on after unwinding past it.
    BlockId landing;
    // Of the scope of a `parallel` block's own locals: the one that ends after its tasks have.
    struct Cleanup *after_join;
    struct Cleanup *below;
    struct Cleanup *outer;       // Of a scope.
    BlockId on_panic, on_return; // The chains from here down, once they are built.
} Cleanup;

typedef Cleanup Scope;

typedef struct LoopTarget {
    struct LoopTarget *outer;
    const Expr *loop;
    BlockId next, exit;
    PlaceId result;
    const Scope *iteration; // A jump leaves this scope and those inside it.
} LoopTarget;

// Where temporaries go that are made now.
typedef struct {
    Scope *statement; // Those with nothing to drop last to the end of the statement.
    Scope *extension; // If the statement binds a reference, the scope of that binding.
    bool is_lasting;  // That binding is a static.
} Lifetimes;

typedef struct {
    Program *program;
    const Types *types;
    Arena *arena;
    Language language;
    Body *body;
    BlockId block;
    PlaceId *bindings; // By `Binding.index`.
    Table projections;
    Cleanup *top;
    Scope *scope;
    Lifetimes lifetimes;
    LoopTarget *loop;
    bool is_implicit;   // Of the statements that are emitted,
    uint8_t defer_copy; // as is this.
    uint32_t defer_copies;
    bool is_panicking, has_tasks;
    uint16_t reveal_depth, catch_depth;
    Span span; // Of what is being lowered.
} Builder;

// builder.c
void builder_init(Builder *builder, Program *program, Arena *arena, const Decl *decl,
                  const Type *result);
BlockId new_block(Builder *builder);
void emit(Builder *builder, Statement statement);
// Emits a statement that can panic.
void emit_checked(Builder *builder, Statement statement);
// Ends the block. What is emitted next cannot be reached, unless `builder->block` is set.
void terminate(Builder *builder, Statement terminator);
void jump_to(Builder *builder, BlockId target);
// Jumps to `target`, and goes on there.
void continue_in(Builder *builder, BlockId target);
// Goes on in a new block if `condition` holds.
void branch_unless(Builder *builder, Operand condition, BlockId otherwise);
void store(Builder *builder, PlaceId target, Operand value);
void finish(Builder *builder, PlaceId target, uint32_t variant);
// Emits a statement into a new temporary of type `type`, which needs no drop, and reads that.
Operand compute(Builder *builder, const Type *type, Statement statement);
Operand compare(Builder *builder, Operator operator, Operand a, Operand b);
Operand is_variant(Builder *builder, PlaceId sum, uint32_t variant);
Operand address_of(Builder *builder, PlaceId place, Permission permission);
void call_procedure(Builder *builder, PlaceId target, const Decl *procedure,
                    const Operand *arguments);
Call *new_call(Builder *builder, const Decl *procedure, const Type *signature);
Operand integer(Builder *builder, const Type *type, Uint128 bits);
Operand measure(Builder *builder, const Type *result, const Type *type, Measure what);
Operand text_value(Builder *builder, const Type *type, Text text);
// Moves from a temporary if it has something to drop, and copies from it otherwise.
Operand consume(const Builder *builder, PlaceId temporary);
PlaceId new_temporary(Builder *builder, const Type *type);
// Equal paths give equal places.
PlaceId project(Builder *builder, Place place);
PlaceId field_of(Builder *builder, PlaceId base, uint32_t index);
PlaceId payload_of(Builder *builder, PlaceId sum, uint32_t variant);
PlaceId element_of(Builder *builder, PlaceId base, PlaceId index);
PlaceId pointee_of(Builder *builder, PlaceId pointer);
PlaceId static_place(Builder *builder, const Decl *decl);
PlaceId in_place(Builder *builder, Operand operand);

static inline const Type *type_at(const Builder *builder, PlaceId place) {
    return mir_type(builder->body, place);
}

// lower_scopes.c
Scope *open_scope(Builder *builder);
void close_scope(Builder *builder, Scope *scope, Span end);
void schedule(Builder *builder, Scope *scope, Cleanup cleanup);
// Starts the storage of a local, and ends it with `scope`.
void begin_storage(Builder *builder, Scope *scope, PlaceId local);
void schedule_drop(Builder *builder, Scope *scope, PlaceId local);
// Runs the cleanups of `scope` and those inside it, and leaves them scheduled for other paths.
void leave_scopes(Builder *builder, const Scope *scope);
BlockId panic_target(Builder *builder);
void leave_body(Builder *builder);

// lower_expressions.c
// Stores the value in `target`, which holds nothing. It may be 0 for a value of type `()` or `!`.
void lower_into(Builder *builder, const Expr *expr, PlaceId target);
// Stores the value in a local, which `scope` drops.
void lower_owned(Builder *builder, const Expr *expr, PlaceId local, Scope *scope);
// The operand keeps its value whatever is evaluated after it.
Operand lower_operand(Builder *builder, const Expr *expr);
// The operand is to be used at once.
Operand lower_operand_now(Builder *builder, const Expr *expr);
// Any expression that is not a place is evaluated into a temporary.
PlaceId lower_place(Builder *builder, const Expr *expr);
PlaceId lower_allocation(Builder *builder, const Expr *expr);
Operand lower_length(Builder *builder, PlaceId items);
// Whether evaluating the expression changes nothing.
bool is_simple(const Expr *expr);

// lower_operators.c
void lower_unary(Builder *builder, const Expr *expr, PlaceId target);
void lower_binary(Builder *builder, const Expr *expr, PlaceId target);
void lower_cast(Builder *builder, const Expr *expr, PlaceId target);
void lower_assignment(Builder *builder, const Expr *expr);
// Goes on in a new block if the condition holds.
void lower_condition(Builder *builder, const Expr *expr, BlockId otherwise);
// A `bytes@View` of text in any state.
Operand bytes_of(Builder *builder, PlaceId text);
Operand same_bytes(Builder *builder, Operand a, Operand b);

// lower_conversions.c
void lower_conversion(Builder *builder, const Expr *expr, PlaceId target);
// Copies the bytes of `source` into `target`, converted to its type. Ownership is the caller's
// affair.
void convert(Builder *builder, PlaceId target, PlaceId source);
// Converts without taking: `target` is a new local that shares what `source` owns.
void convert_in_place(Builder *builder, PlaceId target, PlaceId source);
void forget(Builder *builder, PlaceId place);
void lower_try(Builder *builder, const Expr *expr, PlaceId target);
// Text that names the error in `error`, after `prefix`.
Operand error_name(Builder *builder, PlaceId error, const char *prefix);

// lower_tasks.c
void lower_parallel(Builder *builder, const Expr *expr, PlaceId target);
// Goes to `chain`, but first ends the tasks of the `parallel` block that unwinding is sure to
// leave.
BlockId after_abandoning_tasks(Builder *builder, const Cleanup *from, BlockId chain);

// lower_calls.c
void lower_call(Builder *builder, const Expr *expr, PlaceId target);

// lower_patterns.c
void lower_match(Builder *builder, const Expr *expr, PlaceId target);
void lower_let(Builder *builder, const Expr *expr, Scope *scope);
PlaceId declare_local(Builder *builder, const Binding *binding, uint32_t scope_end);

// lower_control.c
void lower_if(Builder *builder, const Expr *expr, PlaceId target);
void lower_loop(Builder *builder, const Expr *expr, PlaceId target);
// Drops `element` and steps its index, until that reaches the end of the array.
void lower_drop_of_rest(Builder *builder, PlaceId element);
void lower_jump(Builder *builder, const Expr *expr);
void lower_block(Builder *builder, const Expr *expr, PlaceId target);
void lower_catch(Builder *builder, const Expr *expr, PlaceId target);
void lower_reveal(Builder *builder, const Expr *expr, PlaceId target);
// Lowers a statement, whose temporaries end with it.
void lower_statement(Builder *builder, const Expr *expr);
// Lowers a branch or a tail, whose temporaries are dropped at its end.
void lower_tail(Builder *builder, const Expr *expr, PlaceId target);
