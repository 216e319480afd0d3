// `parallel`, `spawn`, `wait` and `dispatch`, which become calls of `std/tasks`. A task's body is a
// closure. Whether tasks race is judged later, on instances, in flow/races.c.
#include "sema/checker.h"

#include <string.h>

// Where tasks may be started: directly in a `parallel` block, or for `dispatch` in a task too.
struct ParallelScope {
    Binding *tasks; // The block's `TaskScope`. NULL in a task.
    const ClosureScope *closure;
    uint32_t defer_depth;
};

static const Type *standard_type(const Checker *checker, const char *name) {
    return standard_decl(checker->program, name)->type;
}

static Expr *call_on_scope(Checker *checker, const char *name, Binding *tasks, Span span,
                           Expr *argument) {
    Expr *arguments[] = {use_binding(checker, tasks, span), argument};
    take_address(arguments[0]);
    return call_standard(checker, name, NULL, span, arguments);
}

// Each option is evaluated before the block opens, so that it runs outside the block.
typedef struct {
    Expr *timeout, *token;
} Options;

static Expr *check_timeout(Checker *checker, const Node *node) {
    const Type *duration = standard_decl(checker->program, "nanoseconds_of")->type->parts[0];
    Expr *value = check_value(checker, node, expect_type(duration, E_TYP_9001));
    return call_standard(checker, "nanoseconds_of", NULL, node->span, &value);
}

static Expr *check_token(Checker *checker, const Node *node) {
    const Type *type = standard_type(checker, "CancelToken");
    Expr *token = follow_pointers(checker, check_expr(checker, node, ANYTHING));
    Expr *content = open_owner(checker, token);
    token = lend(checker, content ? content : token, expect_type(type, E_TYP_9001));
    take_address(token);
    return wrap_expr(checker, EXPR_ADDRESS, token,
                     type_pointer(checker->program, type, POINTER_VALID, CONST));
}

static Expr *hold(Checker *checker, ExprList *statements, Expr *value) {
    Binding *binding = new_binding(checker, 0, value->span, value->type);
    binding->depth = checker->depth;
    VEC_PUSH(checker->arena, *statements, let_expr(checker, binding, value));
    return use_binding(checker, binding, value->span);
}

static Options check_options(Checker *checker, NodeList list, ExprList *statements) {
    Options options = {0};
    TREE_EACH(option, tree_of(checker), list) {
        const Node *name = node_at(checker, option->field.name);
        const Node *value = node_at(checker, option->field.value);
        const char *word = text_for(checker, name->symbol);
        bool is_timeout = strcmp(word, "timeout") == 0;
        Expr **slot = is_timeout ? &options.timeout : &options.token;
        if (!is_timeout && strcmp(word, "cancel") != 0)
            diag_help(
                report(checker, E_PAR_9006, name->span, "`parallel` has no option `%s`", word),
                "its options are `timeout` and `cancel`");
        else if (*slot)
            report(checker, E_PAR_9006, name->span, "`%s` is given twice", word);
        else
            *slot = hold(checker, statements,
                         (is_timeout ? check_timeout : check_token)(checker, value));
    }
    return options;
}

static bool holds_handle(const Checker *checker, const Type *type, const Decl *handle) {
    if (type->decl == handle) return true;
    for (uint32_t i = 0; i < type->argument_count; i++)
        if (holds_handle(checker, type->arguments[i], handle)) return true;
    for (uint32_t i = 0; (type->kind == TYPE_TUPLE || type->kind == TYPE_UNION) && i < type->count;
         i++)
        if (holds_handle(checker, type->parts[i], handle)) return true;
    return type->kind == TYPE_ARRAY && holds_handle(checker, type->element, handle);
}

static bool ends_with_spawn(const Checker *checker, const Node *block) {
    return block->block.tail && node_at(checker, block->block.tail)->kind == NODE_SPAWN;
}

static Expect as_statement(const Checker *checker) {
    return (Expect){checker->types->unit, E_TYP_9001, .is_unused = true};
}

static Expr *check_parallel_body(Checker *checker, const Node *node, Binding *tasks,
                                 Expect expect) {
    // A last `spawn` is a statement, unless the block's value is plainly wanted.
    if (ends_with_spawn(checker, node) && expect.releases_from &&
        (!expect.type || is_unknown(checker, expect.type)))
        expect = as_statement(checker);
    const ParallelScope *outer = checker->parallel;
    checker->parallel = &(ParallelScope){tasks, checker->closure, checker->defer_depth};
    Expr *body = check_block(checker, node, expect);
    checker->parallel = outer;
    // A handle borrows its block's scope, so the loan checker refuses any other way out.
    if (body->block.tail && !expect.is_unused &&
        holds_handle(checker, resolved(checker, body->type),
                     standard_decl(checker->program, "Task")))
        diag_help(report(checker, E_PAR_9006, body->block.tail->span,
                         "a task's handle cannot leave a `parallel` block"),
                  "`wait` for the task here, and give its value");
    Span end = {node->span.end - 1, node->span.end};
    Expr *expr = new_expr(checker, EXPR_PARALLEL, node->span, body->type);
    expr->permission = body->permission;
    expr->parallel.body = body;
    expr->parallel.join = call_on_scope(checker, "join_tasks", tasks, end, NULL);
    expr->parallel.abandon = call_on_scope(checker, "abandon_tasks", tasks, end, NULL);
    return expr;
}

// What is expected of the body, given what is expected of `T | Cancelled`.
static Expect without_cancelled(Checker *checker, Expect expect, const Type *cancelled) {
    const Type *whole = expect.type ? resolved(checker, expect.type) : NULL;
    bool is_pair = whole && whole->kind == TYPE_UNION && whole->count == 2 &&
                   type_find_part(whole, cancelled) < 2;
    expect.type = is_pair ? whole->parts[whole->parts[0] == cancelled] : NULL;
    expect.is_unused = false;
    return expect;
}

static Expr *check_cancellable_body(Checker *checker, const Node *node, Binding *tasks,
                                    Expect expect) {
    const Type *cancelled = standard_type(checker, "Cancelled");
    expect = ends_with_spawn(checker, node) ? as_statement(checker)
                                            : without_cancelled(checker, expect, cancelled);
    Expr *body = check_parallel_body(checker, node, tasks, expect);
    if (is_broken(body->type)) return body;
    const Type *members[] = {concrete(checker, body->type), cancelled};
    Expect whole = expect_type(type_union(checker->program, members, 2), E_TYP_9001);
    if (members[0]->kind != TYPE_NEVER) {
        Expr *arguments[] = {body, use_binding(checker, tasks, node->span)};
        body = call_standard(checker, "unless_cancelled", members, node->span, arguments);
    }
    Expr *expr = new_expr(checker, EXPR_CATCH, node->span, whole.type);
    expr->branch.then = coerce(checker, body, whole);
    expr->branch.condition = call_on_scope(checker, "stops_unwinding", tasks, node->span, NULL);
    expr->branch.otherwise =
        coerce(checker, aggregate_expr(checker, node->span, cancelled, NULL, 0), whole);
    return expr;
}

Expr *check_parallel(Checker *checker, const Node *node, Expect expect) {
    const Node *head = node_at(checker, node->parallel.head);
    const Node *block = node_at(checker, node->parallel.body);
    const Type *processors = standard_decl(checker->program, "open_tasks")->type->parts[0];
    ExprList statements = {0};
    Expr *cpu =
        hold(checker, &statements, check_value(checker, head, expect_type(processors, E_TYP_9001)));
    Options options = check_options(checker, node->parallel.options, &statements);
    Span span = {node->span.start, head->span.end};
    Binding *tasks = new_binding(checker, 0, span, checker->program->core.task_scope->type);
    tasks->depth = checker->depth;
    tasks->takes = tasks->is_writable = true;
    VEC_PUSH(checker->arena, statements,
             let_expr(checker, tasks, call_standard(checker, "open_tasks", NULL, span, &cpu)));
    if (options.token)
        VEC_PUSH(checker->arena, statements,
                 call_on_scope(checker, "watch_token", tasks, options.token->span, options.token));
    if (options.timeout)
        VEC_PUSH(checker->arena, statements,
                 call_on_scope(checker, "limit_time", tasks, span, options.timeout));
    // Its catch could not tell an abandoned body from a cancelled one.
    const HandlerScope *handlers = checker->handlers;
    if (node->parallel.options) bar_effects(checker, "a `parallel` block with options");
    Expr *expr = node->parallel.options ? check_cancellable_body(checker, block, tasks, expect)
                                        : check_parallel_body(checker, block, tasks, expect);
    checker->handlers = handlers;
    for (uint32_t i = statements.count; i-- > 0;) {
        expr = block_of(checker, statements.items[i], expr);
        expr->span = node->span;
    }
    return expr;
}

// Reports a `spawn` or a `dispatch` that has no block to run in.
static bool is_well_placed(Checker *checker, const Node *node) {
    const ParallelScope *scope = checker->parallel;
    const char *word = node->kind == NODE_SPAWN ? "spawn" : "dispatch", *problem = NULL;
    if (!scope)
        problem = "is outside any `parallel` block";
    else if (scope->closure != checker->closure)
        problem = "is in a closure, and its `parallel` block is outside that";
    else if (scope->defer_depth != checker->defer_depth)
        problem = "is in a `defer` block, which may run after the tasks have ended";
    else if (!scope->tasks && node->kind == NODE_SPAWN)
        problem = "is in a task, which could end before the one that it starts";
    if (problem)
        diag_help(report(checker, E_PAR_9006,
                         (Span){node->span.start, node->span.start + (uint32_t)strlen(word)},
                         "this `%s` %s", word, problem),
                  "put it in a block of its own: `parallel ctx.cpu { … }`");
    return !problem;
}

// The closure has been begun, and has its parameters.
static Expr *check_task_body(Checker *checker, const Node *block, const char *name,
                             const Type *result) {
    const ParallelScope *outer = checker->parallel;
    const HandlerScope *handlers = bar_effects(checker, name);
    checker->parallel = &(ParallelScope){.closure = checker->closure};
    closure_set_result(checker, result);
    checker->result.code = E_TYP_9001;
    checker->result.is_unused = type_is_unit(result);
    Expr *body = check_branch(checker, block, checker->result);
    checker->parallel = outer;
    checker->handlers = handlers;
    return closure_end(checker, body);
}

Expr *check_spawn(Checker *checker, const Node *node) {
    if (!is_well_placed(checker, node)) return error_expr(checker, node->span);
    ClosureStyle style = {"a task", .moves = node->flags & FLAG_MOVE, .runs_once = true,
                          .copies_values = true};
    closure_begin(checker, node, style);
    Expr *body = check_task_body(checker, node_at(checker, node->operand), style.name,
                                 new_unknown(checker, node->span));
    if (is_broken(resolved(checker, body->type))) return error_expr(checker, node->span);
    return call_on_scope(checker, "spawn_task", checker->parallel->tasks, node->span, body);
}

Expr *check_wait(Checker *checker, const Node *node) {
    Expr *task = known(checker, check_expr(checker, node_at(checker, node->operand), ANYTHING));
    if (is_broken(task->type)) return task;
    if (!checker->program->extras[EXTRA_TASKS] ||
        shallow(checker, task->type)->decl != standard_decl(checker->program, "Task")) {
        report(checker, E_PAR_9006, task->span, "`wait` takes the handle of a task, not `%s`",
               show(checker, task->type));
        return error_expr(checker, node->span);
    }
    if (expr_is_place(task)) task = move_from(checker, task, task->span);
    if (is_broken(task->type)) return task;
    return call_standard(checker, "wait_for_task", NULL, node->span, &task);
}

// The two ends, which have one integer type. False after an error.
static bool check_indices(Checker *checker, const Node *node, Expr *ends[static 2]) {
    const Node *range = node_at(checker, node->loop.head);
    if (range->kind != NODE_RANGE || !range->binary.left || !range->binary.right) {
        report(checker, E_PAR_9006, range->span, "`dispatch` needs a range with both its ends");
        return false;
    }
    const Type *type =
        node->loop.type ? written_type(checker, node_at(checker, node->loop.type)).type : NULL;
    ends[0] = known(checker, check_value(checker, node_at(checker, range->binary.left),
                                         expect_type(type, E_TYP_9001)));
    if (is_broken(ends[0]->type)) return false;
    if (!is_integer(checker, ends[0]->type)) {
        report(checker, E_TYP_9008, ends[0]->span, "`dispatch` counts in integers, not in `%s`",
               show(checker, ends[0]->type));
        return false;
    }
    ends[1] = check_value(checker, node_at(checker, range->binary.right),
                          expect_type(ends[0]->type, E_TYP_9001));
    return !is_broken(ends[1]->type);
}

Expr *check_dispatch(Checker *checker, const Node *node, Expect expect) {
    Expr *arguments[4];
    if (!is_well_placed(checker, node) || !check_indices(checker, node, arguments))
        return error_expr(checker, node->span);
    bool reduces = node->token == TOKEN_PLUS;
    const Type *result = reduces ? new_unknown(checker, node->span) : checker->types->unit;
    if (reduces && expect.type && is_number(checker, expect.type))
        unify(checker, result, expect.type);
    arguments[2] = integer_expr(checker, node->span, checker->types->boolean,
                                node_at(checker, node->loop.head)->token == TOKEN_DOT_DOT_EQUAL);
    const Node *index = node_at(checker, node->loop.pattern);
    ClosureStyle style = {"a `dispatch`", .copies_values = true};
    closure_begin(checker, node, style);
    closure_add_parameter(checker, index->symbol, index->span, arguments[0]->type, MODE_READ);
    arguments[3] = check_task_body(checker, node_at(checker, node->loop.body), style.name, result);
    if (is_broken(resolved(checker, arguments[3]->type))) return error_expr(checker, node->span);
    return call_standard(checker, reduces ? "dispatch_sum" : "dispatch_each", NULL, node->span,
                         arguments);
}
