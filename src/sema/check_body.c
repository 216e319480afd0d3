// The entry to checking a body: its parameters, the dispatch on each kind of expression, and the
// last pass that gives every node its final type.
#include "sema/checker.h"

#include "base/fault.h"

#include <string.h>

// The site is a checker's first member.
static const Type *infer_at(const Site *site, Span span) {
    return new_unknown((Checker *)site, span);
}

void checker_init(Checker *checker, const Site *site) {
    *checker = (Checker){*site, site->program, &site->program->types, site->scratch,
                         .language = site->file->language};
    checker->site.locals = &checker->locals;
    checker->site.infer = site->file->language == CURSIVE_0 ? NULL : infer_at;
    checker->generics = site->scope ? site->scope->generics : NULL;
    checker->earlier_errors = site->diagnostics->error_count;
}

Diagnostic *report(Checker *checker, Code code, Span span, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    Diagnostic *diagnostic = diag_vreport(checker->site.diagnostics, code, span, format, arguments);
    va_end(arguments);
    return diagnostic;
}

bool gate(Checker *checker, Code code, Span span, const char *feature) {
    if (checker->language != CURSIVE_0) return false;
    diag_needs_cursive_1(report(checker, code, span, "%s is not part of Cursive 0", feature),
                         "this");
    return true;
}

const char *quote(Checker *checker, Span span) {
    enum { LONGEST_QUOTE = 60 };
    Text text = sources_text(checker->program->sources, span);
    if (text.length > LONGEST_QUOTE || memchr(text.bytes, '\n', text.length)) return "...";
    return arena_string(checker->arena, text.bytes, text.length);
}

Expr *new_expr(Checker *checker, ExprKind kind, Span span, const Type *type) {
    Expr *expr = NEW(checker->arena, Expr);
    expr->kind = kind;
    expr->span = span;
    expr->type = type;
    VEC_PUSH(checker->arena, checker->expressions, expr);
    return expr;
}

Expr *wrap_expr(Checker *checker, ExprKind kind, Expr *operand, const Type *type) {
    Expr *expr = new_expr(checker, kind, operand->span, type);
    expr->operand = operand;
    return expr;
}

Expr *aggregate_expr(Checker *checker, Span span, const Type *type, Expr *const *values,
                     uint32_t count) {
    Expr *expr = new_expr(checker, EXPR_AGGREGATE, span, type);
    expr->aggregate.count = count;
    expr->aggregate.values = NEW_ARRAY(checker->arena, Initialiser, count);
    for (uint32_t i = 0; i < count; i++) expr->aggregate.values[i] = (Initialiser){i, values[i]};
    return expr;
}

Expr *let_expr(Checker *checker, Binding *binding, Expr *value) {
    Expr *let = new_expr(checker, EXPR_LET, value->span, checker->types->unit);
    let->let.value = value;
    let->let.pattern = any_pattern(checker, value->span, binding->type);
    let->let.pattern->binding = binding;
    let->let.pattern->takes = binding->takes;
    return let;
}

Expr *error_expr(Checker *checker, Span span) {
    REQUIRE(checker->types->error);
    return new_expr(checker, EXPR_ERROR, span, checker->types->error);
}

static Expr *refuse_range(Checker *checker, const Node *node) {
    diag_help(report(checker, E_UNS_0108, node->span, "a range is not a value"),
              "it can stand as an index, `items[a..b]`%s",
              checker->language == CURSIVE_0 ? "" : ", or after `loop i in`");
    return error_expr(checker, node->span);
}

// clang-format off
#define NOT_EXPRESSIONS \
    case NODE_USING: case NODE_STATIC: case NODE_PROCEDURE: case NODE_PARAMETER: \
    case NODE_EXTERN: case NODE_PRODUCT: case NODE_CLAUSE: \
    case NODE_RECORD: case NODE_ENUM: case NODE_MODAL: case NODE_CLASS: case NODE_STATE: \
    case NODE_PROTOCOL: case NODE_STEPS: case NODE_MESSAGE: case NODE_CHOICE: case NODE_GO_TO: \
    case NODE_VARIANT: case NODE_FIELD: case NODE_ALIAS: case NODE_PERMISSION_TYPE: \
    case NODE_MOVE_TYPE: case NODE_NEVER_TYPE: case NODE_TUPLE_TYPE: case NODE_UNION_TYPE: \
    case NODE_ARRAY_TYPE: case NODE_FUNCTION_TYPE: case NODE_POINTER_TYPE: \
    case NODE_RAW_POINTER_TYPE: case NODE_DYNAMIC_TYPE: case NODE_STATE_TYPE: case NODE_ARM: \
    case NODE_LET: case NODE_ASSIGN: case NODE_DEFER: case NODE_REGION: case NODE_JUMP: \
    case NODE_TYPED_PATTERN: case NODE_TUPLE_PATTERN: case NODE_OR_PATTERN: \
    case NODE_PAYLOAD_PATTERN: case NODE_HEADER: case NODE_ATTRIBUTE: case NODE_TYPE_PARAMETER: \
    case NODE_PREDICATE: case NODE_EXTENSION: case NODE_CLOSURE_TYPE: case NODE_OPAQUE_TYPE
// clang-format on

static Expr *dispatch(Checker *checker, const Node *node, Expect expect) {
    switch (node->kind) {
    case NODE_ERROR: return error_expr(checker, node->span);
    case NODE_NAME:
    case NODE_GENERIC:
    case NODE_PATH: return check_name(checker, node, expect);
    case NODE_FORMAT: return check_format(checker, node);
    case NODE_CLOSURE: return check_closure(checker, node, expect);
    case NODE_LITERAL: return check_literal(checker, node, expect);
    case NODE_NULL_POINTER: return check_null(checker, node, expect);
    case NODE_TUPLE: return check_tuple(checker, node, expect);
    case NODE_ARRAY: return check_array(checker, node, expect);
    case NODE_REPEAT: return check_repeat(checker, node, expect);
    case NODE_RECORD_LITERAL: return check_record_literal(checker, node, expect);
    case NODE_MEMBER: return check_member(checker, node);
    case NODE_INDEX: return check_index(checker, node);
    case NODE_CALL: return check_call(checker, node, expect);
    case NODE_METHOD_CALL: return check_method_call(checker, node, expect);
    case NODE_TRANSMUTE: return check_transmute(checker, node);
    case NODE_UNARY: return check_unary(checker, node, expect);
    case NODE_TRY: return check_try(checker, node);
    case NODE_BINARY: return check_binary(checker, node);
    case NODE_CAST: return check_cast(checker, node);
    case NODE_RANGE: return refuse_range(checker, node);
    case NODE_IF: return check_if(checker, node, expect);
    case NODE_MATCH: return check_match(checker, node, expect);
    case NODE_LOOP: return check_loop(checker, node, expect);
    case NODE_PARALLEL: return check_parallel(checker, node, expect);
    case NODE_SPAWN: return check_spawn(checker, node);
    case NODE_WAIT: return check_wait(checker, node);
    case NODE_DISPATCH: return check_dispatch(checker, node, expect);
    case NODE_PERFORM: return check_perform(checker, node, expect);
    case NODE_YIELD: return check_yield(checker, node);
    case NODE_HANDLE: return check_handle(checker, node, expect);
    case NODE_REVEAL: return check_reveal(checker, node, expect);
    case NODE_BLOCK:
        return check_block(checker, node, expect);
    NOT_EXPRESSIONS:
        break;
    }
    UNREACHABLE();
}

// An expectation that is still unknown guides nothing but a closure, through its bound.
Expr *check_expr(Checker *checker, const Node *node, Expect expect) {
    if (expect.type && (expect.type->flags & HAS_VARIABLE)) {
        expect.type = resolved(checker, expect.type);
        if (is_unknown(checker, expect.type) && !demanded_signature(checker, expect.type))
            expect.type = NULL;
    }
    if (checker->site.observer) observe_scope(checker, node->span.start);
    Expr *expr = dispatch(checker, node, expect);
    if (!(expr->type->flags & HAS_VARIABLE)) return expr;
    advance_obligations(checker);
    expr->type = resolved(checker, expr->type);
    return expr;
}

Expr *check_value(Checker *checker, const Node *node, Expect expect) {
    return settle(checker, check_expr(checker, node, expect), expect);
}

void check_for_errors(Checker *checker, NodeList nodes) {
    TREE_EACH(node, tree_of(checker), nodes) {
        const Node *value = node->kind == NODE_FIELD ? node_at(checker, node->field.value) : node;
        if (value->kind != NODE_CLOSURE)
            check_expr(checker, value, expect_type(checker->types->error, E_TYP_9001));
    }
}

static void solve_within(Checker *checker, Expr *expr) {
    if (expr->kind == EXPR_CALL) expr->call.signature = concrete(checker, expr->call.signature);
    if (expr->kind == EXPR_CALL && expr->call.procedure && expr->call.code)
        expr->call.code = concrete(checker, expr->call.code);
    if (expr->kind == EXPR_PROCEDURE && expr->procedure.code)
        expr->procedure.code = concrete(checker, expr->procedure.code);
    if (expr->kind == EXPR_MEASURE) expr->measure.type = concrete(checker, expr->measure.type);
}

// Gives every node its final type, and says whether all are sound.
static bool solve(Checker *checker) {
    uint16_t flags = 0;
    Span too_large = {0};
    finish_obligations(checker);
    VEC_EACH(application, checker->applications) finish_application(checker, *application);
    VEC_EACH(expr, checker->expressions) {
        solve_within(checker, *expr);
        (*expr)->type = concrete(checker, (*expr)->type);
        flags |= (*expr)->type->flags;
        if (((*expr)->type->flags & IS_TOO_LARGE) && !too_large.start) too_large = (*expr)->span;
    }
    VEC_EACH(binding, checker->bindings) {
        (*binding)->type = concrete(checker, (*binding)->type);
        flags |= (*binding)->type->flags;
    }
    VEC_EACH(pattern, checker->patterns) {
        (*pattern)->type = concrete(checker, (*pattern)->type);
        if ((*pattern)->narrowed) (*pattern)->narrowed = concrete(checker, (*pattern)->narrowed);
        flags |= (*pattern)->type->flags;
    }
    if (too_large.start)
        report(checker, E_CNF_0301, too_large,
               "this is past the limit on the size of a type, which is %ju bytes",
               (uintmax_t)LIMIT_TYPE_BYTES);
    return !(flags & HAS_ERROR);
}

bool checker_finish(Checker *checker) {
    // Before the types of their handlers are found to be unknown.
    VEC_EACH(use, checker->expressions)
        if ((*use)->kind == EXPR_PROCEDURE && (*use)->procedure.is_value &&
            (*use)->decl->procedure.effect_count)
            refuse_effectful_value(checker, (*use)->decl, (*use)->span);
    bool sound = solve(checker);
    VEC_EACH(pattern, checker->patterns) finish_pattern(checker, *pattern);
    // An error here may make an expression, and so move the list.
    for (uint32_t i = 0; i < checker->expressions.count; i++) {
        const Expr *expr = checker->expressions.items[i];
        if (expr->kind == EXPR_INTEGER)
            finish_integer(checker, expr);
        else if (expr->kind == EXPR_FLOAT)
            finish_float(checker, expr);
        else if (expr->kind == EXPR_MATCH)
            check_arms(checker, expr);
        else if (expr->kind == EXPR_LET && !expr->let.otherwise)
            check_irrefutable(checker, expr->let.pattern);
        else if (expr->kind == EXPR_LET && expr->token == TOKEN_LOOP)
            check_irrefutable(checker, expr->let.pattern->parts[0]->parts[0]);
        else if (expr->kind == EXPR_PROCEDURE && expr->procedure.is_value &&
                 expr->decl->procedure.is_virtual)
            diag_help(report(checker, E_TYP_9018, expr->span,
                             "a class's procedure is not a function value"),
                      "write a closure that calls it");
        else
            finish_operator(checker, expr);
    }
    return sound;
}

Binding *new_parameter(Checker *checker, Symbol name, Span span, const Type *type, Mode mode) {
    Binding *binding = new_binding(checker, name, span, type);
    binding->is_parameter = true;
    binding->is_borrowed = mode != MODE_MOVE;
    binding->is_writable = mode != MODE_READ;
    binding->is_read_only = mode == MODE_READ;
    return binding;
}

static Binding *declare_parameter(Checker *checker, const Decl *procedure, const Type *signature,
                                  uint32_t index) {
    const Parameter *parameter = &procedure->procedure.parameters[index];
    Binding *binding = new_parameter(checker, parameter->name, parameter->span,
                                     signature->parts[index], signature->modes[index]);
    binding->permission = parameter->permission;
    binding->is_alias = passes_by_address(checker->program, procedure, signature, index);
    // These have their parameters chosen for them.
    binding->is_used = procedure->procedure.is_virtual || procedure == checker->program->main ||
                       parameter->name == WORD_SELF;
    declare(checker, binding, false);
    if (index + procedure->procedure.effect_count >= signature->count)
        declare_handler(checker, binding);
    return binding;
}

// Cursive 0 §5.2.14, WF-ProcBody-ExplicitReturn-Err.
static bool lacks_final_return(Checker *checker, const Decl *procedure, const Node *body) {
    const Type *result = procedure->type->element;
    if (checker->language != CURSIVE_0 || (procedure->node->flags & FLAG_TRANSITION) ||
        type_is_unit(result) || is_broken(result))
        return false;
    uint32_t count = tree_count(tree_of(checker), body->block.statements);
    const Node *last =
        count ? tree_item(tree_of(checker), body->block.statements, count - 1) : NULL;
    if (!body->block.tail && last && last->kind == NODE_JUMP && last->token == TOKEN_RETURN)
        return false;
    Diagnostic *error = report(checker, E_TYP_1507, procedure->span, "`%s` must end with `return`",
                               decl_name(checker->program, procedure));
    if (body->block.tail) diag_also(error, node_at(checker, body->block.tail)->span, "return this");
    diag_needs_cursive_1(error, "ending with any other statement or a value");
    return true;
}

// Each `opaque` in the result is a type for the body to decide.
typedef struct {
    const Decl *procedure;
    const Type **hidden; // Parallel to its members.
} Hiding;

static const Type *take_hidden(const void *context, const Type *leaf) {
    const Hiding *hiding = context;
    for (uint32_t i = 0; i < hiding->procedure->members.count; i++)
        if (hiding->procedure->members.items[i]->type == leaf) return hiding->hidden[i];
    return leaf;
}

static const Type *open_result(Checker *checker, const Hiding *hiding, const Type *result) {
    Program *program = checker->program;
    const DeclList *opaques = &hiding->procedure->members;
    for (uint32_t i = 0; i < opaques->count; i++)
        hiding->hidden[i] = new_unknown(checker, opaques->items[i]->span);
    VEC_EACH(opaque, *opaques) {
        VEC_EACH(bound, (*opaque)->abstract.bounds) {
            Predicate needed = {bound->kind,
                                type_map(program, bound->subject, HAS_OPAQUE, take_hidden, hiding),
                                type_map(program, bound->bound, HAS_OPAQUE, take_hidden, hiding)};
            demand(checker, needed, (*opaque)->span, NULL);
        }
    }
    return type_map(program, result, HAS_OPAQUE, take_hidden, hiding);
}

static void close_result(Checker *checker, const Hiding *hiding) {
    for (uint32_t i = 0; i < hiding->procedure->members.count; i++) {
        Decl *opaque = hiding->procedure->members.items[i];
        const Type *hidden = opaque->abstract.hidden = concrete(checker, hiding->hidden[i]);
        if (type_mentions(hidden, opaque->type))
            report(checker, E_TYP_9005, opaque->span, "this hides a type that contains itself");
        if (hidden->flags & (IS_LINEAR | HOLDS_REGION))
            report(checker, E_MEM_9002, opaque->span,
                   "`%s` must be consumed where it is, so it cannot be hidden",
                   show(checker, hidden));
    }
}

static void check_procedure(Checker *checker, const Hiding *hiding, TypedBody *body) {
    const Decl *decl = hiding->procedure;
    const Node *node = decl->node;
    const Type *signature = as_seen(checker, decl->type, decl->span);
    body->result = open_result(checker, hiding, signature->element);
    body->parameter_count = decl->type->count;
    body->parameters = NEW_ARRAY(checker->arena, Binding *, body->parameter_count);
    for (uint32_t i = 0; i < body->parameter_count; i++)
        body->parameters[i] = declare_parameter(checker, decl, signature, i);
    checker->result =
        expect_type(body->result, node->flags & FLAG_TRANSITION ? E_TYP_2055 : E_SEM_3161);
    checker->result.releases_from = checker->depth;
    if (node->procedure.result)
        checker->result.reason = tree_at(decl->file->tree, node->procedure.result)->span;
    if ((body->result->flags & HOLDS_REGION) && !decl->file->package->is_standard)
        report(checker, E_MEM_3020, checker->result.reason, "a `Region` cannot leave its scope");
    const Node *block = procedure_block(decl);
    Expect expect = checker->result;
    if (lacks_final_return(checker, decl, block)) expect.type = checker->types->error;
    if (checker->language == CURSIVE_0 && expect.code == E_SEM_3161) expect.code = E_TYP_9001;
    body->value = is_generator(checker, block, body->result)
                      ? check_generator(checker, block, body->result)
                      : check_value(checker, block, expect);
}

Site body_site(Program *program, const Decl *decl, Arena *arena, Diagnostics *diagnostics) {
    Site site = site_of(program, decl);
    site.file = body_file(decl);
    site.diagnostics = diagnostics;
    site.scratch = arena;
    return site;
}

bool check_body_at(const Site *site, const Decl *decl, TypedBody *body) {
    if (decl->kind == DECL_PROCEDURE && (procedure_block(decl)->flags & FLAG_BROKEN)) return false;
    Program *program = site->program;
    Arena *arena = site->scratch;
    const Diagnostics *diagnostics = site->diagnostics;
    Checker checker;
    checker_init(&checker, site);
    checker.decl = decl;
    uint32_t errors = diagnostics->error_count;
    *body = (TypedBody){.decl = decl, .result = program->types.unit};
    scope_enter(&checker);
    Hiding hiding = {decl, NEW_ARRAY(arena, const Type *, decl->members.count)};
    if (decl->kind == DECL_PROCEDURE) {
        check_procedure(&checker, &hiding, body);
    } else if (decl->kind == DECL_INITIALISER) {
        body->value = block_of(&checker, check_let(&checker, decl->node), NULL);
    } else {
        body->result = as_seen(&checker, decl->type, decl->span);
        body->value = check_value(&checker, node_at(&checker, decl->node->field.value),
                                  expect_type(body->result, E_TYP_9001));
    }
    bool sound = checker_finish(&checker);
    close_result(&checker, &hiding);
    finish_closures(&checker);
    body->result = concrete(&checker, body->result);
    body->closures = checker.closures.items;
    body->closure_count = checker.closures.count;
    sound &= diagnostics->error_count == errors;
    if (sound) warn_unused_bindings(&checker);
    body->binding_count = checker.bindings.count;
    if (site->observer)
        VEC_EACH(expr, checker.expressions) VEC_PUSH(arena, site->observer->expressions, *expr);
    return sound;
}

bool check_body(Program *program, const Decl *decl, Arena *arena, Diagnostics *diagnostics,
                TypedBody *body) {
    Site site = body_site(program, decl, arena, diagnostics);
    return check_body_at(&site, decl, body);
}
