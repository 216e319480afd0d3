// `handle`. Each clause becomes a closure, and `perform` a call of that.
//
// If every clause resumes as its last act or not at all, the body stays in line: to resume is to
// return, and a clause that does not stores the outcome and unwinds to the `handle`. Otherwise the
// handler *pauses*: its body becomes a closure too, and runs on a fiber. See std/effects.
#include "sema/checker.h"
#include "sema/clause_shapes.h"

typedef struct {
    Checker *checker;
    const Node *node;
    const Type *effect, *result;
    const Node **clauses, *on_return; // The first is by operation.
    ClauseShape *shapes;
    bool abandons, pauses;
    Binding *outcome; // If it abandons. If it pauses, this is the rehearsal.
    Binding *control; // If it pauses.
    Binding *handler;
} Handle;

struct ClauseScope {
    const Handle *handle;
    const ClauseShape *shape;
    const Type *reply;
    Binding *continuation; // NULL unless it is given one.
};

static Binding *hidden_local(Checker *checker, Span span, const Type *type) {
    Binding *binding = new_binding(checker, 0, span, type);
    binding->takes = binding->is_writable = true;
    declare(checker, binding, false);
    return binding;
}

static const Type *resolve_effect(Checker *checker, const Node *node) {
    bool is_bare = node->kind == NODE_NAME || node->kind == NODE_PATH;
    const Decl *named = is_bare ? lookup_path(&checker->site, node, WANT_TYPE) : NULL;
    if (is_bare && !named) return NULL;
    const Type *type = named && decl_is_effect(named)
                           ? with_fresh_arguments(checker, named, node->span)
                           : written_type(checker, node).type;
    if (type->decl && decl_is_effect(type->decl)) return type;
    if (!is_broken(type))
        report(checker, E_EFF_9014, node->span, "`%s` is not an effect", show(checker, type));
    return NULL;
}

// Where the clause belongs, or NULL after an error.
static const Node **place_of_clause(Handle *handle, const Node *clause) {
    Checker *checker = handle->checker;
    if (clause->token == TOKEN_RETURN) return &handle->on_return;
    const Decl *effect = handle->effect->decl;
    const Node *name = node_at(checker, clause->procedure.name);
    for (uint32_t i = 0; i < effect->methods.count; i++) {
        const Decl *operation = effect->methods.items[i];
        if (operation->name != name->symbol) continue;
        observe_decl(&checker->site, name, operation);
        uint32_t wanted = operation->type->count,
                 given = tree_count(tree_of(checker), clause->procedure.parameters);
        if (given == wanted) return &handle->clauses[i];
        diag_also(report(checker, E_EFF_9012, name->span,
                         "`%s` has %u parameter%s, and this clause names %u",
                         text_for(checker, name->symbol), wanted, wanted == 1 ? "" : "s", given),
                  operation->span, "declared here");
        return NULL;
    }
    diag_suggest(report(checker, E_EFF_9012, name->span, "`%s` has no operation named `%s`",
                        decl_name(checker->program, effect), text_for(checker, name->symbol)),
                 suggest_among(&checker->site, name->symbol, &effect->methods));
    return NULL;
}

static bool match_clauses(Handle *handle) {
    Checker *checker = handle->checker;
    const DeclList *operations = &handle->effect->decl->methods;
    handle->clauses = NEW_ARRAY(checker->arena, const Node *, operations->count);
    handle->shapes = NEW_ARRAY(checker->arena, ClauseShape, operations->count);
    TREE_EACH(clause, tree_of(checker), handle->node->handle.clauses) {
        const Node **place = place_of_clause(handle, clause);
        if (place && *place)
            diag_also(report(checker, E_EFF_9012, clause->span, "this clause is given twice"),
                      (*place)->span, "first given here");
        if (!place || *place) return false;
        *place = clause;
    }
    for (uint32_t i = 0; i < operations->count; i++) {
        if (!handle->clauses[i]) {
            diag_also(report(checker, E_EFF_9012,
                             node_at(checker, handle->node->handle.effect)->span,
                             "this handler has no clause for `%s`",
                             decl_name(checker->program, operations->items[i])),
                      operations->items[i]->span, "declared here");
            return false;
        }
        handle->shapes[i] = clause_shape(checker->arena, tree_of(checker), handle->clauses[i]);
        handle->pauses |= !handle->shapes[i].only_resumes_last;
        handle->abandons |= !handle->shapes[i].always_resumes;
    }
    return true;
}

// `value` is owned, or is a place that the pattern names parts of.
static Expr *bind_parameter(Checker *checker, const Node *parameter, Expr *value, Mode mode) {
    const Node *pattern = node_at(checker, parameter->field.name);
    if (parameter->field.type) {
        const Node *written = node_at(checker, parameter->field.type);
        Expect expect = {written_type(checker, written).type, E_TYP_9001, .reason = written->span};
        if (!unify(checker, value->type, expect.type)) report_mismatch(checker, value, expect);
    }
    const Type *type = resolved(checker, value->type);
    if (pattern->kind == NODE_NAME) {
        Binding *binding = new_parameter(checker, pattern->symbol, pattern->span, type, mode);
        binding->is_parameter = false;
        binding->takes = mode == MODE_MOVE;
        // A copy outlasts the pause, where the performer's own value might not.
        binding->is_alias = mode == MODE_WRITE || (mode == MODE_READ && !copies(checker, type));
        if (mode == MODE_READ && !binding->is_alias && has_unknowns(checker, type))
            demand_copy(checker, type, pattern->span);
        declare(checker, binding, true);
        return let_expr(checker, binding, value);
    }
    Expr *let = new_expr(checker, EXPR_LET, pattern->span, checker->types->unit);
    let->let.value = value;
    let->let.pattern = check_pattern(
        checker, pattern, type,
        (Subject){mode == MODE_MOVE ? NULL : value, .flags = mode == MODE_WRITE ? FLAG_UNIQUE : 0});
    return let;
}

static void unpack_arguments(Checker *checker, const Node *clause, const Decl *operation,
                             const Type *signature) {
    const Type *packed = packed_arguments(checker, operation, signature);
    Binding *all = closure_add_parameter(checker, 0, clause->span, packed, MODE_MOVE);
    TREE_EACH(parameter, tree_of(checker), clause->procedure.parameters) {
        uint32_t i = parameter_index;
        Expr *value = field_expr(checker, use_binding(checker, all, parameter->span),
                                 parameter->span, packed->parts[i], i);
        if (packed->parts[i] != signature->parts[i])
            value = wrap_expr(checker, EXPR_DEREFERENCE, value, signature->parts[i]);
        if (signature->modes[i] == MODE_MOVE)
            value = wrap_expr(checker, EXPR_MOVE, value, value->type);
        closure_add_statement(checker,
                              bind_parameter(checker, parameter, value, signature->modes[i]));
    }
}

// `resume()` gives `()`.
static Expr *check_reply(Checker *checker, const Node *call, Expect expect) {
    if (!check_argument_count(checker, call, "resume", !type_is_unit(shallow(checker, expect.type)),
                              1))
        return error_expr(checker, call->span);
    if (!call->call.arguments) return unit_expr(checker, call->span);
    const Node *value = tree_item(tree_of(checker), call->call.arguments, 0);
    return expect.releases_from ? check_value(checker, value, expect)
                                : check_consumed(checker, value, expect);
}

Expr *call_continuation(Checker *checker, const Node *call, Expr *continuation) {
    const Type *type = continuation->type;
    Expr *reply = check_reply(checker, call, expect_type(type->arguments[0], E_SEM_2533));
    Expr *arguments[] = {move_from(checker, continuation, continuation->span), reply};
    if (is_broken(arguments[0]->type)) return arguments[0];
    return call_standard(checker, "resume_body", (const Type **)type->arguments, call->span,
                         arguments);
}

Expr *check_last_resume(Checker *checker, const Node *call) {
    const ClauseScope *clause = checker->clause;
    bool is_last = false;
    VEC_EACH(last, clause->shape->last_resumes) is_last |= *last == call;
    if (!is_last ||
        (clause->continuation && table_get(&checker->locals, WORD_RESUME) != clause->continuation))
        return NULL;
    Expr *jump = new_expr(checker, EXPR_JUMP, call->span, checker->types->never);
    jump->token = TOKEN_RETURN;
    jump->jump.value = check_reply(checker, call,
                                   (Expect){resolved(checker, clause->reply), E_SEM_2533,
                                            .releases_from = checker->result.releases_from});
    if (!clause->continuation) return jump;
    Span name = node_at(checker, call->call.callee)->span;
    Expr *arguments[] = {move_from(checker, use_binding(checker, clause->continuation, name), name),
                         jump->jump.value};
    jump->jump.value =
        call_standard(checker, "resume_last", (const Type **)clause->continuation->type->arguments,
                      call->span, arguments);
    return jump;
}

static const Type *standard_type(Checker *checker, TypeKind kind, const Decl *decl,
                                 const Type *const *arguments) {
    return type_applied(checker->program, kind, decl, arguments, generics_count(decl->generics));
}

static void take_continuation(const Handle *handle, ClauseScope *scope, Span span) {
    Checker *checker = handle->checker;
    const Core *core = &checker->program->core;
    const Type *type = standard_type(checker, TYPE_RECORD, core->continuation,
                                     (const Type *[]){scope->reply, handle->result});
    scope->continuation = closure_add_parameter(checker, WORD_RESUME, span, type, MODE_MOVE);
    scope->continuation->is_used = true;
    closure_add_parameter(checker, 0, span, core->suspended->type, MODE_WRITE);
    closure_set_result(checker, standard_type(checker, TYPE_ENUM, core->once, &handle->result));
}

// What follows its value, on the paths that have one.
static Expr *end_clause(const Handle *handle, const ClauseScope *scope, Expr *value) {
    Checker *checker = handle->checker;
    const Type **result = (const Type *[]){handle->result};
    if (scope->shape->always_resumes)
        return block_of(checker, discard(checker, value),
                        new_expr(checker, EXPR_PANIC, value->span, checker->types->never));
    if (scope->continuation)
        return call_standard(checker, "hold_once", result, value->span, &value);
    Expr *arguments[] = {use_binding(checker, handle->outcome, value->span), value};
    note_write(checker, arguments[0]);
    return call_standard(checker, "abandon", result, value->span, arguments);
}

static Expr *check_clause(const Handle *handle, uint32_t index) {
    Checker *checker = handle->checker;
    const Node *node = handle->clauses[index];
    const Decl *operation = handle->effect->decl->methods.items[index];
    const Type *effect = resolved(checker, handle->effect);
    const Type *signature = as_seen(
        checker, type_substitute(checker->program, operation->type, effect->arguments), node->span);
    ClauseScope scope = {handle, &handle->shapes[index], signature->element, NULL},
                *outer = checker->clause;
    bool pauses =
        handle->pauses && !(scope.shape->always_resumes && scope.shape->only_resumes_last);
    closure_begin(checker, node,
                  (ClosureStyle){"a clause", .copies_values = true, .is_clause = true});
    unpack_arguments(checker, node, operation, signature);
    if (pauses)
        take_continuation(handle, &scope, node_at(checker, node->procedure.name)->span);
    else
        closure_set_result(checker, scope.reply);
    checker->clause = &scope;
    Expect expect = {resolved(checker, handle->result), E_TYP_9001,
                     .releases_from = checker->depth};
    Expr *body = end_clause(handle, &scope,
                            check_branch(checker, node_at(checker, node->procedure.body), expect));
    checker->clause = outer;
    Expr *clause = closure_end(checker, body);
    closure_last(checker)->procedure.is_pausing = pauses;
    const Type *types[] = {packed_arguments(checker, operation, signature), scope.reply,
                           handle->result, clause->type};
    if (pauses) {
        Expr *arguments[] = {clause, use_binding(checker, handle->control, node->span),
                             use_binding(checker, handle->outcome, node->span)};
        clause = call_standard(checker, "new_pausing", types, node->span, arguments);
    }
    const Decl *owner = checker->decl;
    if (owner->kind != DECL_PROCEDURE || !owner->procedure.effect_count ||
        !node_mentions(tree_of(checker), node_at(checker, handle->node->handle.body), owner->name))
        return clause;
    if (!pauses) types[2] = types[3];
    return call_standard(checker, pauses ? "erase_pausing" : "erase_clause", types, node->span,
                         &clause);
}

static Expr *make_handler(const Handle *handle) {
    Checker *checker = handle->checker;
    uint32_t count = handle->effect->decl->methods.count;
    Expr **clauses = NEW_ARRAY(checker->arena, Expr *, count);
    const Type **types = NEW_ARRAY(checker->arena, const Type *, count);
    for (uint32_t i = 0; i < count; i++) types[i] = (clauses[i] = check_clause(handle, i))->type;
    Expr *tuple = aggregate_expr(checker, handle->node->span,
                                 type_tuple(checker->program, types, count), clauses, count);
    if (is_broken(tuple->type) ||
        !unify(checker, handle->handler->type->arguments[1], tuple->type)) {
        unify(checker, handle->handler->type->arguments[1], checker->types->unit);
        return error_expr(checker, tuple->span);
    }
    return aggregate_expr(checker, tuple->span, handle->handler->type, &tuple, 1);
}

// The body with its `return` clause, which is outside the handler. `owner` holds the handler.
static Expr *check_handled(Handle *handle, Binding *owner, Expect expect) {
    Checker *checker = handle->checker;
    const Node *block = node_at(checker, handle->node->handle.body);
    const HandlerScope *outer = checker->handlers;
    ClauseScope *clause = checker->clause;
    uint32_t mark = scope_enter(checker);
    Binding *alias = new_parameter(checker, 0, owner->span, owner->type, MODE_READ);
    alias->is_parameter = false;
    alias->is_alias = true;
    declare(checker, alias, false);
    declare_handler(checker, alias);
    Expr *body = check_branch(
        checker, block, handle->on_return ? (Expect){.releases_from = checker->depth} : expect);
    checker->handlers = outer;
    checker->clause = clause;
    if (handle->on_return) {
        const Node *last = handle->on_return;
        Expr *let = bind_parameter(
            checker, tree_item(tree_of(checker), last->procedure.parameters, 0), body, MODE_MOVE);
        if (!expect.releases_from) expect.releases_from = checker->depth;
        body = block_of(checker, let,
                        check_branch(checker, node_at(checker, last->procedure.body), expect));
    }
    scope_leave(checker, mark);
    if (body->type->kind != TYPE_NEVER) unify(checker, handle->result, body->type);
    body =
        block_of(checker, let_expr(checker, alias, use_binding(checker, owner, owner->span)), body);
    body->span = block->span;
    return body;
}

static Expr *catch_abandonment(const Handle *handle, Expr *body) {
    Checker *checker = handle->checker;
    Span span = handle->node->span;
    Expr *catch = new_expr(checker, EXPR_CATCH, span, handle->result);
    const Type **result = (const Type *[]){handle->result};
    catch->branch.then = body;
    catch->branch.condition =
        call_standard(checker, "has_landed", result, span,
                      (Expr *[]){use_binding(checker, handle->outcome, span)});
    catch->branch.otherwise = call_standard(
        checker, "land", result, span, (Expr *[]){use_binding(checker, handle->outcome, span)});
    return catch;
}

static Expr *check_in_line(Handle *handle, Expect expect) {
    Checker *checker = handle->checker;
    Span span = handle->node->span;
    Expr *none = call_standard(checker, "no_outcome", (const Type *[]){handle->result}, span, NULL);
    handle->outcome = hidden_local(checker, span, none->type);
    Expr *body = check_handled(handle, handle->handler, expect);
    Expr *let = let_expr(checker, handle->handler, make_handler(handle));
    if (!handle->abandons) return block_of(checker, let, body);
    return block_of(checker, let_expr(checker, handle->outcome, none),
                    block_of(checker, let, catch_abandonment(handle, body)));
}

static Expr *check_body_on_fiber(Handle *handle, Expect expect) {
    Checker *checker = handle->checker;
    Span span = handle->node->span;
    closure_begin(checker, node_at(checker, handle->node->handle.body),
                  (ClosureStyle){"the body of a `handle` whose clause uses `resume` before its end",
                                 .runs_once = true, .copies_values = true});
    closure_set_result(checker, handle->result);
    Binding *own = hidden_local(checker, span, handle->handler->type);
    closure_add_statement(
        checker, let_expr(checker, own,
                          move_from(checker, use_binding(checker, handle->handler, span), span)));
    expect.releases_from = checker->depth;
    return closure_end(checker, check_handled(handle, own, expect));
}

static Expr *check_on_fiber(Handle *handle, Expect expect) {
    Checker *checker = handle->checker;
    Span span = handle->node->span;
    Expr *rehearsal =
        call_standard(checker, "new_rehearsal", (const Type *[]){handle->result}, span, NULL);
    Expr *control = call_standard(checker, "new_control", NULL, span, NULL);
    handle->outcome = hidden_local(checker, span, rehearsal->type);
    handle->control = hidden_local(checker, span, control->type);
    Expr *closure = check_body_on_fiber(handle, expect), *handler = make_handler(handle);
    Binding *body = hidden_local(checker, span, closure->type);
    const Type *types[] = {handle->result, closure->type};
    Expr *arguments[] = {
        use_binding(checker, handle->control, span),
        call_standard(checker, "adopt_body", types, span,
                      (Expr *[]){use_binding(checker, body, span)}),
        wrap_expr(checker, EXPR_MOVE, use_binding(checker, body, span), body->type),
        use_binding(checker, handle->outcome, span)};
    Expr *whole = block_of(checker, let_expr(checker, body, closure),
                           call_standard(checker, "run_handled", types, span, arguments));
    whole = block_of(checker, let_expr(checker, handle->handler, handler), whole);
    whole = block_of(checker, let_expr(checker, handle->control, control), whole);
    return block_of(checker, let_expr(checker, handle->outcome, rehearsal), whole);
}

Expr *check_handle(Checker *checker, const Node *node, Expect expect) {
    Handle handle = {checker, node,
                     .effect = resolve_effect(checker, node_at(checker, node->handle.effect))};
    if (!handle.effect || !match_clauses(&handle)) return error_expr(checker, node->span);
    if (expect.is_unused) expect.type = checker->types->unit;
    handle.result = expect.type ? expect.type : new_unknown(checker, node->span);
    if (!expect.type) variable_of(checker, handle.result)->fallback = checker->types->unit;
    uint32_t mark = scope_enter(checker);
    const Type *arguments[] = {handle.effect, new_unknown(checker, node->span)};
    handle.handler = hidden_local(
        checker, node->span,
        standard_type(checker, TYPE_RECORD, checker->program->core.handler, arguments));
    Expr *whole = handle.pauses ? check_on_fiber(&handle, expect) : check_in_line(&handle, expect);
    scope_leave(checker, mark);
    whole->span = node->span;
    return whole;
}
