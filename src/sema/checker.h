// The state of checking one body, shared by the check_*.c files.
//
// Checking is bidirectional. An expectation flows down into literals and branches, and `settle`
// makes the result meet it. An unsuffixed number and an unstated type argument get a type
// variable, which Cursive 1 solves over the whole body and Cursive 0 by the end of its binding.
// After an error an expression has the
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
    const Type *solution; // Or NULL.
    TypeKind kind;        // TYPE_INTEGER, TYPE_FLOAT, or TYPE_VARIABLE for any type.
    bool is_shift_amount;
    Span span;
    const Decl *parameter; // That it is the argument for, or NULL.
    const Type *fallback;  // What it is if nothing says, or NULL.
} Variable;

typedef struct {
    Predicate predicate;
    Span span;
    const Decl *demander; // Or NULL.
    uint32_t depth;       // Of implementations that led to it.
    bool is_copy;         // A value was copied before its type was known.
} Obligation;

typedef VEC(Obligation) ObligationList;

// A use of a generic declaration.
typedef struct {
    const Type *code;
    Span span;
} Application;

// A declaration, and the type arguments that are known so far. The others are NULL.
typedef struct {
    const Decl *decl; // NULL after an error.
    const Type **arguments;
} Item;

typedef struct ClosureScope ClosureScope;
typedef struct RevealScope RevealScope;
typedef struct ParallelScope ParallelScope;
typedef struct GeneratorScope GeneratorScope;
typedef struct ClauseScope ClauseScope;

// A handler that is in force, or with no `binding`, a place that no effect may leave.
typedef struct HandlerScope {
    const struct HandlerScope *outer;
    Binding *binding;
    const char *barrier; // Such as "a task".
} HandlerScope;

typedef VEC(Expr *) ExprList;

typedef struct LoopScope {
    struct LoopScope *outer;
    Expr *loop;
    const Node *label; // Or NULL.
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
    const Generics *generics;
    uint32_t earlier_errors; // Of other bodies.
    VEC(Variable) variables;
    VEC(uint32_t) trail;  // The variables that have been solved, in order.
    uint32_t advanced_at; // Its length when the pending obligations were last tried.
    ObligationList pending, spare, parked;
    VEC(Application) applications;
    ClosureScope *closure;
    const RevealScope *reveal;
    const ParallelScope *parallel;
    const HandlerScope *handlers;
    const GeneratorScope *generator;
    ClauseScope *clause;
    VEC(TypedBody) closures;
    bool matches_value; // The pattern being checked is of a value that the match owns.
    Expr **compared[2]; // The operands of the last comparison.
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

// Each step opens an owner or makes a view. No real value is wrapped nearly so deep.
enum { MOST_RECEIVER_STEPS = 16 };

// observer.c
void observe_binding(const Checker *checker, Span span, const Binding *binding);
// The locals that are now in scope are those at `offset`.
void observe_scope(const Checker *checker, uint32_t offset);

// candidates.c: for the name that the observer asks about.
static inline bool is_asked(const Checker *checker, const Node *name) {
    return checker->site.observer && checker->site.observer->asked == name;
}

void list_fields(Checker *checker, Expr *base);
void list_methods(Checker *checker, Expr *receiver);

// check_body.c
Site body_site(Program *program, const Decl *decl, Arena *arena, Diagnostics *diagnostics);
bool check_body_at(const Site *site, const Decl *decl, TypedBody *body);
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
// The values are its parts, in order.
Expr *aggregate_expr(Checker *checker, Span span, const Type *type, Expr *const *values,
                     uint32_t count);
// Gives a binding of the compiler's own its value or, if it is an alias, its place.
Expr *let_expr(Checker *checker, Binding *binding, Expr *value);
Binding *new_parameter(Checker *checker, Symbol name, Span span, const Type *type, Mode mode);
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
Expr *check_name(Checker *checker, const Node *node, Expect expect);
// What a name or path refers to, if that is no local. Sets `failed` after an error.
Item resolve_callee(Checker *checker, const Node *node, bool *failed);
Expr *use_item(Checker *checker, Item item, const Node *node, Expect expect);
void warn_unused_bindings(Checker *checker);

// check_paths.c
Item resolve_item(Checker *checker, const Node *node, Want want);
// The type of a generic declaration, with its arguments left to be inferred.
const Type *with_fresh_arguments(Checker *checker, const Decl *decl, Span span);
// The record, state or variant that a literal or a pattern names.
Item resolve_constructor(Checker *checker, const Node *node);
// Looks through `Self` or an alias, if that stands for a record.
Item as_record(Checker *checker, Item item, const Node *node);
// False after an error.
bool give_type_arguments(Checker *checker, Item item, NodeList types, Span span);

// members.c
typedef struct {
    Item item;
    const Decl *rival; // Another that is just as good.
    Predicate unmet;   // If there is none, a bound that kept one from applying.
    bool is_guest;     // Another package gives it to a type that is not that package's own.
} Member;

// `owner` gives the first arguments, and may be NULL.
Item item_of(Checker *checker, const Decl *decl, const Type *owner);
Member find_member(Checker *checker, const Type *type, Symbol name);
// Whether a type of this form does, given the right arguments.
bool may_implement(Checker *checker, const Type *type, const Decl *class);
// Visits the visible procedures that `owner` has, or that the type may have by its form.
typedef void ProcedureVisitor(void *context, const Decl *procedure);
void visit_procedures_of(const Checker *checker, const Decl *owner, ProcedureVisitor *visit,
                         void *context);
void visit_procedures(Checker *checker, const Type *type, ProcedureVisitor *visit, void *context);
void offer_member_names(Checker *checker, const Type *type, Speller *speller);

// infer.c
typedef struct {
    uint32_t solved, made;
} Snapshot;

const Type *new_variable(Checker *checker, bool is_float);
const Type *new_unknown(Checker *checker, Span span);
const Type *new_argument(Checker *checker, const Decl *parameter, Span span);
Variable *variable_of(const Checker *checker, const Type *type);
Snapshot take_snapshot(const Checker *checker);
void roll_back(Checker *checker, Snapshot snapshot);
// Follows solved variables at the top of a type; or all through it.
const Type *shallow(const Checker *checker, const Type *type);
const Type *resolved(Checker *checker, const Type *type);
// The type as it would be if its numbers took their defaults; or after they have.
const Type *with_defaults(Checker *checker, const Type *type);
const Type *default_numbers(Checker *checker, const Type *type);
// Gives each unsolved variable in a type its default, and reports one that has none.
const Type *concrete(Checker *checker, const Type *type);
// Whether it is, or holds, a variable that could be any type at all.
bool is_unknown(const Checker *checker, const Type *type);
bool has_unknowns(Checker *checker, const Type *type);
// Reports an expression whose type is needed now, and is unknown.
Expr *known(Checker *checker, Expr *expr);
const char *show(Checker *checker, const Type *type);
bool is_integer(const Checker *checker, const Type *type);
bool is_number(const Checker *checker, const Type *type);
// Solves nothing if it fails.
bool unify(Checker *checker, const Type *a, const Type *b);
bool could_unify(Checker *checker, const Type *a, const Type *b);

// obligations.c
void demand(Checker *checker, Predicate predicate, Span span, const Decl *demander);
void demand_copy(Checker *checker, const Type *type, Span span);
// Tries those that are waiting, if a variable has been solved since they were last tried.
void advance_obligations(Checker *checker);
void finish_obligations(Checker *checker);
// How an unknown type is required to be callable, or NULL.
const Type *demanded_signature(Checker *checker, const Type *type);
// A declared type as this body sees it, through associated types and its module's opaque ones.
const Type *as_seen(Checker *checker, const Type *type, Span span);
WrittenType written_type(Checker *checker, const Node *node);
// Makes a variable of each NULL argument, and demands the bounds. Gives a TYPE_CODE, or NULL if
// the declaration is not generic.
const Type *instantiate(Checker *checker, const Decl *decl, const Type **arguments, Span span);
void finish_application(Checker *checker, Application application);

// coercions.c
// Whether the shapes agree once numbers and the states of pointers are set aside.
bool could_fit(Checker *checker, const Type *from, const Type *to);
// Whether `from` converts to `to`, solving variables to make it so.
bool fits(Checker *checker, const Type *from, const Type *to);
// Of an array or a `Vec`, and otherwise NULL.
const Type *element_type(const Checker *checker, const Type *type);
// The signature in a `Box` of a closure type, and otherwise NULL.
const Type *erased_in_box(const Checker *checker, const Type *type);
// A view of an owned string, and otherwise NULL.
Expr *view_of_text(Checker *checker, Expr *text);
// What stands for `expr` where a `to` is wanted, with no move. NULL if nothing does.
Expr *adapt(Checker *checker, Expr *expr, const Type *to);
Expr *coerce(Checker *checker, Expr *value, Expect expect);
Expr *settle(Checker *checker, Expr *expr, Expect expect);
// Converts branches to one type, and returns it.
const Type *join(Checker *checker, Expr ***branches, uint32_t count, Code code);

// check_closures.c
// How a closure that the compiler makes of a block differs from one that is written.
typedef struct {
    const char *name;   // Such as "a task". If there is one, `return` and `?` cannot leave it.
    bool moves;         // As with `move`.
    bool runs_once;     // So its body may move what it captures, which is then captured by value.
    bool copies_values; // It copies what is small and cannot change.
    bool is_clause;     // It may write what it captures, and is still called as if it only read.
} ClosureStyle;

// A closure is begun, given its parameters and its result, checked in place, and ended.
ClosureScope *closure_begin(Checker *checker, const Node *node, ClosureStyle style);
// `name` may be 0.
Binding *closure_add_parameter(Checker *checker, Symbol name, Span span, const Type *type,
                               Mode mode);
// Runs before the body.
void closure_add_statement(Checker *checker, Expr *statement);
// Binds a pattern to a parameter that has no name.
void closure_destructure(Checker *checker, const Node *pattern, Binding *parameter);
// Sets `checker->result`, which is what the body must give. The type may be unknown.
void closure_set_result(Checker *checker, const Type *result);
Expr *closure_end(Checker *checker, Expr *body);
// Of the closure that was ended last.
Decl *closure_last(const Checker *checker);
// `what` is `return` or `?`. Says whether it refused.
bool refuse_leaving_closure(Checker *checker, Span span, const char *what);
// Whether a closure's body may move this out of what it captures.
bool may_take_capture(const Checker *checker, const Binding *binding);
void note_take(Checker *checker, const Binding *binding);
Expr *check_closure(Checker *checker, const Node *node, Expect expect);
Expr *call_closure(Checker *checker, const Node *node, Expr *closure, const Type *signature);
Expr *procedure_as_closure(Checker *checker, Expr *procedure);
// NULL if it is no closure.
Expr *closure_as_function(Checker *checker, Expr *closure);
bool is_captured(const Checker *checker, const Binding *binding);
// These tell the enclosing closures what their bodies do.
void note_use(Checker *checker, Expr *use);
void note_field_use(Checker *checker, Expr *field);
void note_write(Checker *checker, const Expr *place);
void finish_closures(Checker *checker);

// check_effects.c
// No effect leaves what is checked until `checker->handlers` is set back to the result.
const HandlerScope *bar_effects(Checker *checker, const char *barrier);
void declare_handler(Checker *checker, Binding *binding);
// Gives a call the handlers that its procedure's `performs` asks for.
void pass_handlers(Checker *checker, Expr *call);
// If it is an operation, or performs, and so can only be called in its own way.
bool refuse_effectful_value(Checker *checker, const Decl *procedure, Span span);
Expr *check_perform(Checker *checker, const Node *node, Expect expect);
// What a clause is handed for the parameters of an operation.
const Type *packed_arguments(Checker *checker, const Decl *operation, const Type *signature);

// check_handlers.c
Expr *check_handle(Checker *checker, const Node *node, Expect expect);
// NULL unless the call is of `resume` as the last act of a clause.
Expr *check_last_resume(Checker *checker, const Node *call);
Expr *call_continuation(Checker *checker, const Node *call, Expr *continuation);

// check_generators.c
bool is_generator(const Checker *checker, const Node *block, const Type *result);
Expr *check_generator(Checker *checker, const Node *block, const Type *result);
Expr *check_yield(Checker *checker, const Node *node);

// check_formats.c
Expr *check_format(Checker *checker, const Node *node);
// A `Format` with no values.
Expr *format_of_literal(Checker *checker, Expr *text);
// A `Format` that shows the two sides of a comparison.
Expr *format_sides(Checker *checker, const char *heading, Expr *left, Expr *right);

// check_overloads.c
// The class behind a binary operator. NULL if there is none, or if `type` is given and lacks it.
const Decl *operator_class(Checker *checker, TokenKind token, const Type *type);
Expr *check_overloaded(Checker *checker, TokenKind token, Expr *left, const Node *right, Span span);
Expr *check_overloaded_negation(Checker *checker, Expr *operand, Span span);
Expr *check_overloaded_update(Checker *checker, const Node *node, Expr *place);
Expr *check_overloaded_index(Checker *checker, const Node *node, Expr *base);
// What a `Box` or the like holds. NULL for any other value.
Expr *open_owner(Checker *checker, Expr *owner);

// check_options.c
Expr *check_try_option(Checker *checker, const Node *node, Expr *value);
// NULL if the value is not looped over by an iterator.
Expr *as_iterator(Checker *checker, Expr *items);
// The `let` before such a loop, and the one at the top of its body.
Expr *hold_iterator(Checker *checker, Expr *iterator);
Expr *check_next_item(Checker *checker, const Node *node, Expr *loop, Binding *iterator);

// mismatches.c
Diagnostic *report_mismatch(Checker *checker, const Expr *expr, Expect expect);

// check_places.c
Expr *check_member(Checker *checker, const Node *node);
Expr *check_field(Checker *checker, Expr *base, const Node *name);
Expr *field_expr(Checker *checker, Expr *base, Span last, const Type *type, uint32_t index);
// The type of a field of `owner`, as this body sees it.
const Type *field_type(Checker *checker, const Type *owner, const Decl *field, Span span);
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
// A variable counts as `Bitcopy`.
bool copies(Checker *checker, const Type *type);
bool is_copyable(Checker *checker, const Expr *place);
// Whether a value of this type must stay whole, for its destructor or because it is linear.
bool is_indivisible(const Checker *checker, const Type *type);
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
Expr *check_record_literal(Checker *checker, const Node *node, Expect expect);
Expr *check_default_record(Checker *checker, Item item, Span span, Expect expect);
// `arguments` is NULL if the variant is named with no brackets.
Expr *check_variant(Checker *checker, Item named, Span span, const NodeList *arguments,
                    Expect expect);
bool field_is_visible(const Checker *checker, const Decl *field);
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
Expr *check_call(Checker *checker, const Node *node, Expect expect);
Expr *new_call_expression(Checker *checker, Span span, const Decl *procedure, const Type *code,
                          const Type *signature);
// A call whose arguments are left for the caller to give.
Expr *call_item(Checker *checker, Item item, Span span);
// Calls of core procedures, with arguments that are already checked.
Expr *call_core(Checker *checker, const Decl *procedure, Span span, Expr *argument);
Expr *call_generic(Checker *checker, const Decl *procedure, const Type **types, Span span,
                   Expr **arguments);
// Of the core or the prelude, by name. `types` may be NULL for it to infer them.
Expr *call_standard(Checker *checker, const char *name, const Type **types, Span span,
                    Expr **arguments);
Expr *abandon_call(Checker *checker, const Node *call);
void require_unsafe(Checker *checker, Code code, Span span, const char *what);

// check_arguments.c
// `call` has its callee and signature, and its receiver if `first` is 1.
Expr *check_arguments(Checker *checker, const Node *node, Expr *call, uint32_t first,
                      Expect expect);
// Lets what is expected of a generic result say what its type arguments are.
void guide_result(Checker *checker, const Type *result, Expect expect);
bool check_argument_count(Checker *checker, const Node *call, const char *name, uint32_t least,
                          uint32_t most);
// An argument that is consumed, but for which Cursive 0 asks no `move` of a copy.
Expr *check_consumed(Checker *checker, const Node *node, Expect expect);
// The argument stays where it is, so it is never an error that it cannot be copied.
Expr *lend(Checker *checker, Expr *value, Expect expect);
Expr *lend_unique(Checker *checker, Expr *value, Code code);

// check_methods.c
Expr *check_method_call(Checker *checker, const Node *node, Expect expect);
// Whether the method that a name found may be called here.
bool admit_method(Checker *checker, const Type *type, Member member, Span span);
// What else has methods that the value can use: what it holds, its elements, or its text.
Expr *next_receiver(Checker *checker, Expr *receiver);
bool is_destructor(const Program *program, const Decl *method);
bool refuse_destructor(Checker *checker, const Decl *method, Span span);
// NULL unless the receiver has a method of this name that takes nothing else.
Expr *call_by_name(Checker *checker, Expr *receiver, Symbol name);

// check_builtins.c
bool is_builtin_procedure(const Checker *checker, const Node *callee);
Expr *check_builtin_call(Checker *checker, const Node *node);
bool has_builtin_method(Checker *checker, const Type *type, Symbol word);
// NULL if no built-in method of that name applies to the receiver.
Expr *check_builtin_method(Checker *checker, const Node *node, Expr *receiver);
Expr *check_transmute(Checker *checker, const Node *node);
Expr *check_try(Checker *checker, const Node *node);
Expr *check_widen(Checker *checker, const Node *node);
bool holds_errors(Checker *checker, const Type *type);

// check_secret_operators.c
// Whether an operator with this on its left could have a secret on either side.
bool may_meet_secret(const Checker *checker, const Type *left);
// NULL if neither side is secret. Then `right` may have been checked, and made to fit the left.
Expr *check_with_secret(Checker *checker, const Node *node, Expr *left, Expr **right);
// The right side of a compound assignment to a secret.
Expr *check_secret_update(Checker *checker, const Node *node, const Expr *place);
Expr *refuse_secret_negation(Checker *checker, Span span);
void finish_secret_division(Checker *checker, const Expr *expr);

// check_secrets.c
static inline bool is_secret(const Checker *checker, const Type *type) {
    return shallow(checker, type)->kind == TYPE_SECRET;
}

// `Secret<T>` may be an array for all that a program's generic code knows. In the prelude it is
// not.
static inline bool is_any_secret_scalar(const Checker *checker, const Type *plain) {
    return plain->kind == TYPE_BOOL || is_integer(checker, plain) ||
           (type_is_abstract(plain) &&
            checker->site.file->module == checker->program->prelude_module);
}

// Whether secrecy is all that keeps a `from` from being a `to`.
bool would_leak(Checker *checker, const Type *from, const Type *to);
Diagnostic *report_leak(Checker *checker, const Expr *expr, Expect expect);
// Reports that "a secret cannot `deed`".
Expr *refuse_secret(Checker *checker, Span span, const char *deed);
// Public elements as a slice of secret ones. NULL if that is not what is wanted.
Expr *conceal_items(Checker *checker, Expr *items, const Type *slice);
Expr *check_declassify(Checker *checker, const Node *node);
Expr *check_select(Checker *checker, const Node *node, Expr *condition);

// check_foreign.c
// The place that a variable of C is, given its declaration as a procedure.
Expr *use_global(Checker *checker, const Decl *global, Span span);
// Checks the arguments that follow the declared ones, and gives `call` a parameter for each.
void check_variadic_arguments(Checker *checker, const Node *node, Expr *call);
Expr *zeroed_expr(Checker *checker, Span span, const Type *type);
// `aggregate` has the fields that the literal gives.
// A `*mut T` serves as a `*imm T`. Gives NULL for anything else.
Expr *as_read_only_pointer(Checker *checker, Expr *expr, const Type *to);
void advise_on_raw_pointer(Checker *checker, Diagnostic *error, const Expr *expr, const Type *to);
// `value` is about to be kept in a `let`.
void warn_if_dangling(Checker *checker, const Expr *value);
Expr *finish_union_literal(Checker *checker, Expr *aggregate);

// check_labels.c
bool is_labeled(const Checker *checker, const Type *type);
// As `fits`, for two labelled types.
bool label_fits(Checker *checker, const Type *from, const Type *to);
// As simple as the body's `where` lets it be. `a` may be NULL for no level.
const Type *join_levels(Checker *checker, const Type *a, const Type *b);
// `label::<L>` leaves its payload's type to be inferred. False if the item is anything else.
bool give_level(Checker *checker, Item item, NodeList types);
Expr *label_expr(Checker *checker, Span span, const Type *level, const Type *payload, Expr *value);
// `value` is the first argument of `call`, and is labelled.
Expr *declassify_labeled(Checker *checker, const Node *call, Expr *value);
// If `type` is labelled, makes the error one about using it as if it were plain.
Diagnostic *blame_label(const Checker *checker, Diagnostic *error, const Type *type);
// Refuses a field of a labelled value, and says whether it did.
bool refuse_payload_part(Checker *checker, const Expr *base, const Node *name);
// Where a parameter's level is still to be inferred, each argument is first checked against a type
// with a level of its own. The parameter's is then the join of those.
const Type *with_own_level(Checker *checker, const Type *parameter, Span span);
void join_argument_levels(Checker *checker, Expr *call, uint32_t first);
// False if no label is the cause.
bool explain_label_mismatch(Checker *checker, Diagnostic *error, const Expr *expr, const Type *to);

// check_reveal.c: those with a `bool` say whether they refused.
Expr *check_reveal(Checker *checker, const Node *node, Expect expect);
// `loop` is what the jump is to, or NULL for the procedure's end.
bool refuse_leaving_reveal(Checker *checker, Span span, const char *what, const LoopScope *loop);
bool refuse_revealed_write(Checker *checker, const Expr *place, Access access);
bool refuse_move_into_reveal(Checker *checker, const Expr *place);
void refuse_unsafe_in_reveal(Checker *checker, Span block);
void refuse_unmetered_outside_reveal(Checker *checker, const Decl *procedure, Span span);

// check_tasks.c
Expr *check_parallel(Checker *checker, const Node *node, Expect expect);
Expr *check_spawn(Checker *checker, const Node *node);
Expr *check_wait(Checker *checker, const Node *node);
Expr *check_dispatch(Checker *checker, const Node *node, Expect expect);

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
                     uint16_t flags, Expect expect);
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

// check_patterns.c, and the pattern_*.c files
// What is matched, and so what the pattern's bindings become.
typedef struct {
    const Expr *place; // NULL for a value that the match owns.
    Permission permission;
    uint16_t flags; // FLAG_VAR, FLAG_SHADOW, FLAG_PINNED and FLAG_UNIQUE.
    bool can_fail;
    bool is_element; // Of a loop over an array or a slice.
    bool freezes;    // Cursive 0's read-only alias of a `unique` place.
    Expr **lent;     // Of an EXPR_LENT_PARTS, its places.
} Subject;

// Checks a pattern, and declares its bindings.
Pattern *check_pattern(Checker *checker, const Node *node, const Type *type, Subject subject);
Pattern *new_pattern(Checker *checker, PatternKind kind, Span span, const Type *type,
                     uint32_t count);
void set_part(Pattern *pattern, uint32_t index, Pattern *part);
Pattern *variant_pattern(Checker *checker, const Type *sum, uint32_t variant, Pattern *payload);
Pattern *any_pattern(Checker *checker, Span span, const Type *type);
void finish_pattern(Checker *checker, Pattern *pattern);

// exhaustive.c
void check_arms(Checker *checker, const Expr *match);
void check_irrefutable(Checker *checker, const Pattern *pattern);
