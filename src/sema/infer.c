// Type variables, and unification. A variable stands for an integer, for a float, or, if it is
// unknown, for any type at all.
#include "sema/checker.h"

static const Type *add_variable(Checker *checker, Variable variable) {
    VEC_PUSH(checker->arena, checker->variables, variable);
    return type_variable(checker->program, checker->variables.count - 1);
}

const Type *new_variable(Checker *checker, bool is_float) {
    return add_variable(checker, (Variable){.kind = is_float ? TYPE_FLOAT : TYPE_INTEGER});
}

const Type *new_unknown(Checker *checker, Span span) {
    return add_variable(checker, (Variable){.kind = TYPE_VARIABLE, .span = span});
}

const Type *new_argument(Checker *checker, const Decl *parameter, Span span) {
    Variable variable = {.kind = TYPE_VARIABLE, .span = span, .parameter = parameter};
    const Type *fallback = parameter->kind == DECL_PARAMETER ? parameter->abstract.fallback : NULL;
    if (fallback && !(fallback->flags & HAS_PARAMETER)) variable.fallback = fallback;
    return add_variable(checker, variable);
}

Variable *variable_of(const Checker *checker, const Type *type) {
    return &checker->variables.items[type->length];
}

const Type *shallow(const Checker *checker, const Type *type) {
    while (type->kind == TYPE_VARIABLE && variable_of(checker, type)->solution)
        type = variable_of(checker, type)->solution;
    return type;
}

bool is_unknown(const Checker *checker, const Type *type) {
    type = shallow(checker, type);
    return type->kind == TYPE_VARIABLE && variable_of(checker, type)->kind == TYPE_VARIABLE;
}

static void solve(Checker *checker, const Type *variable, const Type *solution) {
    variable_of(checker, variable)->solution = solution;
    VEC_PUSH(checker->arena, checker->trail, (uint32_t)variable->length);
}

Snapshot take_snapshot(const Checker *checker) {
    return (Snapshot){checker->trail.count, checker->variables.count};
}

void roll_back(Checker *checker, Snapshot snapshot) {
    while (checker->trail.count > snapshot.solved)
        checker->variables.items[checker->trail.items[--checker->trail.count]].solution = NULL;
    checker->variables.count = snapshot.made;
}

// What becomes of a variable that has no solution.
typedef enum { KEEP, SHOW_DEFAULTS, DEFAULT_NUMBERS, DEFAULT_ALL } Policy;

typedef struct {
    Checker *checker;
    Policy policy;
    bool *met_unknown;
} Resolution;

static const Type *refuse_unknown(Checker *checker, const Variable *variable) {
    // An earlier error is the likelier cause.
    if (checker->site.diagnostics->error_count > checker->earlier_errors)
        return checker->types->error;
    const Decl *parameter = variable->parameter;
    Span span = variable->span.start ? variable->span : checker->site.scope->span;
    Diagnostic *error =
        parameter && parameter->kind == DECL_PARAMETER && parameter->name
            ? report(checker, E_TYP_9014, span, "nothing says what `%s` is in this use of `%s`",
                     decl_name(checker->program, parameter),
                     parameter->parent->name ? decl_name(checker->program, parameter->parent)
                                             : "its type")
            : report(checker, E_TYP_9014, span, "nothing says what type this has");
    diag_help(error, "give the binding a type, or write the arguments, as in `name::<i32>`");
    return checker->types->error;
}

static const Type *resolve_leaf(const void *context, const Type *leaf) {
    const Resolution *resolution = context;
    Checker *checker = resolution->checker;
    if (leaf->kind != TYPE_VARIABLE) return leaf;
    leaf = shallow(checker, leaf);
    if (leaf->kind != TYPE_VARIABLE)
        return type_map(checker->program, leaf, HAS_VARIABLE, resolve_leaf, context);
    Variable variable = *variable_of(checker, leaf);
    bool is_number = variable.kind != TYPE_VARIABLE;
    if (!is_number && resolution->met_unknown) *resolution->met_unknown = true;
    if (resolution->policy == KEEP || (!is_number && resolution->policy != DEFAULT_ALL))
        return leaf;
    Symbol word = variable.is_shift_amount ? WORD_U32 : WORD_I32;
    const Type *chosen = variable.fallback;
    if (is_number)
        chosen = type_primitive(checker->program, variable.kind == TYPE_FLOAT ? WORD_F64 : word);
    if (!chosen) chosen = refuse_unknown(checker, &variable);
    if (resolution->policy != SHOW_DEFAULTS) solve(checker, leaf, chosen);
    return chosen;
}

static const Type *resolve_by(Checker *checker, const Type *type, Policy policy) {
    if (!(type->flags & HAS_VARIABLE)) return type;
    return type_map(checker->program, type, HAS_VARIABLE, resolve_leaf,
                    &(Resolution){checker, policy, NULL});
}

const Type *resolved(Checker *checker, const Type *type) {
    return resolve_by(checker, type, KEEP);
}

const Type *with_defaults(Checker *checker, const Type *type) {
    return resolve_by(checker, type, SHOW_DEFAULTS);
}

const Type *default_numbers(Checker *checker, const Type *type) {
    return resolve_by(checker, type, DEFAULT_NUMBERS);
}

const Type *concrete(Checker *checker, const Type *type) {
    return resolve_by(checker, type, DEFAULT_ALL);
}

bool has_unknowns(Checker *checker, const Type *type) {
    bool found = false;
    type_map(checker->program, type, HAS_VARIABLE, resolve_leaf,
             &(Resolution){checker, KEEP, &found});
    return found;
}

const char *show(Checker *checker, const Type *type) {
    return type_name(checker->program, checker->arena, with_defaults(checker, type));
}

// TYPE_INTEGER or TYPE_FLOAT for whatever stands for such a number, and otherwise its own kind.
static TypeKind kind_of(const Checker *checker, const Type *type) {
    type = shallow(checker, type);
    return type->kind == TYPE_VARIABLE ? variable_of(checker, type)->kind
                                       : number_kind(checker->program, checker->generics, type);
}

bool is_integer(const Checker *checker, const Type *type) {
    return kind_of(checker, type) == TYPE_INTEGER;
}

bool is_number(const Checker *checker, const Type *type) {
    TypeKind kind = kind_of(checker, type);
    return kind == TYPE_INTEGER || kind == TYPE_FLOAT;
}

// Of two alike, the newer points to the older, which keeps chains short.
static bool yields_to(const Checker *checker, const Type *a, const Type *b) {
    if (a->kind != TYPE_VARIABLE || b->kind != TYPE_VARIABLE) return a->kind == TYPE_VARIABLE;
    if (is_unknown(checker, a) != is_unknown(checker, b)) return is_unknown(checker, a);
    return a->length > b->length;
}

static bool bind_variable(Checker *checker, const Type *variable, const Type *type) {
    if (is_unknown(checker, variable)) {
        type = resolved(checker, type);
        if (type_mentions(type, variable)) return false;
    } else if (is_broken(type)) {
        return true;
    } else if (kind_of(checker, variable) != kind_of(checker, type)) {
        return false;
    }
    solve(checker, variable, type);
    if (type->kind != TYPE_VARIABLE) return true;
    Variable *kept = variable_of(checker, type), *gone = variable_of(checker, variable);
    kept->is_shift_amount |= gone->is_shift_amount;
    if (!kept->fallback) kept->fallback = gone->fallback;
    return true;
}

static bool pair(void *context, const Type *a, const Type *b);

// The order of members is settled only once they are known, so each finds its own partner.
static bool pair_unions(Checker *checker, const Type *a, const Type *b) {
    if (a->count != b->count) return false;
    bool *taken = NEW_ARRAY(checker->arena, bool, b->count);
    for (int bare = 0; bare < 2; bare++) {
        for (uint32_t i = 0; i < a->count; i++) {
            if ((a->parts[i]->kind == TYPE_VARIABLE) != bare) continue;
            uint32_t j = type_find_part(b, a->parts[i]);
            for (int loose = 0; loose < 2 && (j == b->count || taken[j]); loose++)
                for (j = 0; j < b->count; j++)
                    if (!taken[j] && is_unknown(checker, b->parts[j]) == loose &&
                        unify(checker, a->parts[i], b->parts[j]))
                        break;
            if (j == b->count) return false;
            taken[j] = true;
        }
    }
    return true;
}

static bool pair(void *context, const Type *a, const Type *b) {
    Checker *checker = context;
    a = shallow(checker, a);
    b = shallow(checker, b);
    if (a == b) return true;
    if (yields_to(checker, a, b)) return bind_variable(checker, a, b);
    if (b->kind == TYPE_VARIABLE) return bind_variable(checker, b, a);
    if (is_broken(a) || is_broken(b)) return true;
    if (!((a->flags | b->flags) & HAS_VARIABLE)) return false;
    if (a->kind != TYPE_UNION && b->kind != TYPE_UNION)
        return type_pair_up(checker->program, a, b, pair, checker);
    a = resolved(checker, a);
    b = resolved(checker, b);
    return a == b || (a->kind == b->kind && pair_unions(checker, a, b));
}

bool unify(Checker *checker, const Type *a, const Type *b) {
    Snapshot snapshot = take_snapshot(checker);
    if (pair(checker, a, b)) return true;
    roll_back(checker, snapshot);
    return false;
}

bool could_unify(Checker *checker, const Type *a, const Type *b) {
    Snapshot snapshot = take_snapshot(checker);
    bool could = pair(checker, a, b);
    roll_back(checker, snapshot);
    return could;
}

Expr *known(Checker *checker, Expr *expr) {
    if (!(expr->type->flags & HAS_VARIABLE)) return expr;
    advance_obligations(checker);
    expr->type = resolved(checker, expr->type);
    if (!is_unknown(checker, expr->type)) return expr;
    if (checker->site.diagnostics->error_count == checker->earlier_errors)
        diag_help(report(checker, E_TYP_9014, expr->span, "the type of `%s` must be known here",
                         quote(checker, expr->span)),
                  "write it where the value is bound");
    solve(checker, expr->type, checker->types->error);
    return error_expr(checker, expr->span);
}
