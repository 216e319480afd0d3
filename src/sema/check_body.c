// The entry to checking a body: its parameters, the dispatch on each kind of expression, and the
// last pass that gives every node its final type.
#include "sema/checker.h"

#include "base/fault.h"

#include <string.h>

void checker_init(Checker *checker, const Site *site) {
    *checker = (Checker){*site, site->program, &site->program->types, site->scratch,
                         .language = site->file->language};
    checker->site.locals = &checker->locals;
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

Expr *error_expr(Checker *checker, Span span) {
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
    case NODE_ERROR: case NODE_USING: case NODE_STATIC: case NODE_PROCEDURE: case NODE_PARAMETER: \
    case NODE_RECORD: case NODE_ENUM: case NODE_MODAL: case NODE_CLASS: case NODE_STATE: \
    case NODE_VARIANT: case NODE_FIELD: case NODE_ALIAS: case NODE_PERMISSION_TYPE: \
    case NODE_MOVE_TYPE: case NODE_NEVER_TYPE: case NODE_TUPLE_TYPE: case NODE_UNION_TYPE: \
    case NODE_ARRAY_TYPE: case NODE_FUNCTION_TYPE: case NODE_POINTER_TYPE: \
    case NODE_RAW_POINTER_TYPE: case NODE_DYNAMIC_TYPE: case NODE_STATE_TYPE: case NODE_ARM: \
    case NODE_LET: case NODE_ASSIGN: case NODE_DEFER: case NODE_REGION: case NODE_JUMP: \
    case NODE_TYPED_PATTERN: case NODE_TUPLE_PATTERN: case NODE_OR_PATTERN: \
    case NODE_PAYLOAD_PATTERN
// clang-format on

Expr *check_expr(Checker *checker, const Node *node, Expect expect) {
    switch (node->kind) {
    case NODE_NAME:
    case NODE_PATH: return check_name(checker, node);
    case NODE_LITERAL: return check_literal(checker, node, expect);
    case NODE_NULL_POINTER: return check_null(checker, node, expect);
    case NODE_TUPLE: return check_tuple(checker, node, expect);
    case NODE_ARRAY: return check_array(checker, node, expect);
    case NODE_REPEAT: return check_repeat(checker, node, expect);
    case NODE_RECORD_LITERAL: return check_record_literal(checker, node);
    case NODE_MEMBER: return check_member(checker, node);
    case NODE_INDEX: return check_index(checker, node);
    case NODE_CALL: return check_call(checker, node);
    case NODE_METHOD_CALL: return check_method_call(checker, node);
    case NODE_TRANSMUTE: return check_transmute(checker, node);
    case NODE_UNARY: return check_unary(checker, node, expect);
    case NODE_TRY: return check_try(checker, node);
    case NODE_BINARY: return check_binary(checker, node);
    case NODE_CAST: return check_cast(checker, node);
    case NODE_RANGE: return refuse_range(checker, node);
    case NODE_IF: return check_if(checker, node, expect);
    case NODE_MATCH: return check_match(checker, node, expect);
    case NODE_LOOP: return check_loop(checker, node, expect);
    case NODE_BLOCK:
        return check_block(checker, node, expect);
    NOT_EXPRESSIONS:
        break;
    }
    UNREACHABLE();
}

Expr *check_value(Checker *checker, const Node *node, Expect expect) {
    return settle(checker, check_expr(checker, node, expect), expect);
}

void check_for_errors(Checker *checker, NodeList nodes) {
    TREE_EACH(node, tree_of(checker), nodes) {
        const Node *value = node->kind == NODE_FIELD ? node_at(checker, node->field.value) : node;
        check_expr(checker, value, expect_type(checker->types->error, E_TYP_9001));
    }
}

// Gives every node its final type, and says whether all are sound.
static bool solve(Checker *checker) {
    uint16_t flags = 0;
    Span too_large = {0};
    VEC_EACH(expr, checker->expressions) {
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
        flags |= (*pattern)->type->flags;
    }
    if (too_large.start)
        report(checker, E_CNF_0301, too_large,
               "this is past the limit on the size of a type, which is %ju bytes",
               (uintmax_t)LIMIT_TYPE_BYTES);
    return !(flags & HAS_ERROR);
}

bool checker_finish(Checker *checker) {
    bool sound = solve(checker);
    VEC_EACH(pattern, checker->patterns) finish_pattern(checker, *pattern);
    VEC_EACH(item, checker->expressions) {
        const Expr *expr = *item;
        if (expr->kind == EXPR_INTEGER)
            finish_integer(checker, expr);
        else if (expr->kind == EXPR_FLOAT)
            finish_float(checker, expr);
        else if (expr->kind == EXPR_MATCH)
            check_arms(checker, expr);
        else if (expr->kind == EXPR_LET && !expr->let.otherwise)
            check_irrefutable(checker, expr->let.pattern);
        else
            finish_operator(checker, expr);
    }
    return sound;
}

static Binding *declare_parameter(Checker *checker, const Decl *procedure, uint32_t index) {
    const Parameter *parameter = &procedure->procedure.parameters[index];
    Mode mode = procedure->type->modes[index];
    Binding *binding =
        new_binding(checker, parameter->name, parameter->span, procedure->type->parts[index]);
    binding->permission = parameter->permission;
    binding->is_parameter = true;
    binding->is_alias = passes_by_address(checker->program, procedure, procedure->type, index);
    binding->is_borrowed = mode != MODE_MOVE;
    binding->is_writable = mode != MODE_READ;
    binding->is_read_only = mode == MODE_READ;
    // These have their parameters chosen for them.
    binding->is_used = procedure->procedure.is_virtual || procedure == checker->program->main ||
                       parameter->name == WORD_SELF;
    declare(checker, binding, false);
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

static void check_procedure(Checker *checker, const Decl *decl, TypedBody *body) {
    const Node *node = decl->node;
    body->result = decl->type->element;
    body->parameter_count = decl->type->count;
    body->parameters = NEW_ARRAY(checker->arena, Binding *, body->parameter_count);
    for (uint32_t i = 0; i < body->parameter_count; i++)
        body->parameters[i] = declare_parameter(checker, decl, i);
    checker->result =
        expect_type(body->result, node->flags & FLAG_TRANSITION ? E_TYP_2055 : E_SEM_3161);
    checker->result.releases_from = checker->depth;
    if (node->procedure.result)
        checker->result.reason = node_at(checker, node->procedure.result)->span;
    if ((body->result->flags & HOLDS_REGION) && !decl->file->package->is_standard)
        report(checker, E_MEM_3020, checker->result.reason, "a `Region` cannot leave its scope");
    const Node *block = node_at(checker, node->procedure.body);
    Expect expect = checker->result;
    if (lacks_final_return(checker, decl, block)) expect.type = checker->types->error;
    if (checker->language == CURSIVE_0 && expect.code == E_SEM_3161) expect.code = E_TYP_9001;
    body->value = check_value(checker, block, expect);
}

bool check_body(Program *program, const Decl *decl, Arena *arena, Diagnostics *diagnostics,
                TypedBody *body) {
    if (decl->node->flags & FLAG_BROKEN) return false;
    Site site = site_of(program, decl);
    site.diagnostics = diagnostics;
    site.scratch = arena;
    Checker checker;
    checker_init(&checker, &site);
    checker.decl = decl;
    uint32_t errors = diagnostics->error_count;
    *body = (TypedBody){.decl = decl, .result = program->types.unit};
    scope_enter(&checker);
    if (decl->kind == DECL_PROCEDURE) {
        check_procedure(&checker, decl, body);
    } else if (decl->kind == DECL_INITIALISER) {
        body->value = block_of(&checker, check_let(&checker, decl->node), NULL);
    } else {
        body->result = decl->type;
        body->value = check_value(&checker, node_at(&checker, decl->node->field.value),
                                  expect_type(decl->type, E_TYP_9001));
    }
    bool sound = checker_finish(&checker) && diagnostics->error_count == errors;
    if (sound) warn_unused_bindings(&checker);
    body->binding_count = checker.bindings.count;
    return sound;
}
