// Closures. The body is checked in place, as if it used the outer bindings themselves. Each use is
// then redirected to a capture, and the body becomes a procedure whose receiver holds those.
//
// A closure captures the shortest path that it uses, so `|x| self.total += x` leaves `self.items`
// free. Its type is `Closure<code, captures>`.
#include "sema/checker.h"

struct ClosureScope {
    ClosureScope *outer;
    ClosureStyle style;
    const Node *node;
    const Type *wanted; // The signature that its context asks for, or NULL.
    uint32_t depth;     // Bindings that are shallower are captured.
    bool writes;
    bool writes_by_reference; // Through one that it makes, which may lead to a capture.
    ExprList uses;            // Each is a captured binding, or a path of fields from one.
    VEC(const Binding *) taken;
    VEC(Binding *) parameters; // The receiver is first.
    VEC(Mode) modes;
    ExprList statements;
    const Type *result;
    // What the checker had outside it.
    Expect outer_result;
    LoopScope *outer_loop;
    uint32_t outer_defer_depth, mark;
};

bool is_captured(const Checker *checker, const Binding *binding) {
    return checker->closure && binding->depth < checker->closure->depth;
}

bool may_take_capture(const Checker *checker, const Binding *binding) {
    for (const ClosureScope *scope = checker->closure; scope && binding->depth < scope->depth;
         scope = scope->outer)
        if (!scope->style.runs_once) return false;
    return true;
}

void note_take(Checker *checker, const Binding *binding) {
    if (is_captured(checker, binding)) VEC_PUSH(checker->arena, checker->closure->taken, binding);
}

bool refuse_leaving_closure(Checker *checker, Span span, const char *what) {
    const char *name = checker->closure ? checker->closure->style.name : NULL;
    if (name)
        diag_help(report(checker, E_SEM_3152, span, "%s cannot leave %s", what, name),
                  "make the outcome a part of its value, and act on that outside");
    return name;
}

void note_use(Checker *checker, Expr *use) {
    if (is_captured(checker, place_root(use)->binding))
        VEC_PUSH(checker->arena, checker->closure->uses, use);
}

void note_field_use(Checker *checker, Expr *field) {
    ClosureScope *closure = checker->closure;
    if (closure && closure->uses.count && VEC_LAST(closure->uses) == field->field.base)
        VEC_LAST(closure->uses) = field;
}

static bool follows_reference(const Expr *place) {
    for (; place; place = place_base(place)) {
        bool is_pointer = place->kind == EXPR_DEREFERENCE && place->token != TOKEN_TILDE_ARROW;
        if (is_pointer || (place->type->kind == TYPE_SLICE && place->kind != EXPR_SUBSLICE))
            return true;
    }
    return false;
}

void note_write(Checker *checker, const Expr *place) {
    const Expr *root = place_root(place);
    const Binding *binding = root->kind == EXPR_LOCAL ? root->binding : NULL;
    for (ClosureScope *closure = checker->closure; closure; closure = closure->outer) {
        closure->writes |= binding && binding->depth < closure->depth;
        closure->writes_by_reference |=
            !(binding && binding->is_parameter) && follows_reference(place);
    }
}

static uint32_t path_length(const Expr *use) {
    return use->kind == EXPR_FIELD ? 1 + path_length(use->field.base) : 0;
}

static Expr *cut_to(Expr *use, uint32_t length) {
    for (uint32_t extra = path_length(use); extra > length; extra--) use = use->field.base;
    return use;
}

static bool same_path(const Expr *a, const Expr *b) {
    if (a->kind != b->kind) return false;
    if (a->kind == EXPR_LOCAL) return a->binding == b->binding;
    return a->field.decl == b->field.decl && a->field.index == b->field.index &&
           same_path(a->field.base, b->field.base);
}

typedef struct {
    Expr *place;    // As the enclosing body has it.
    Binding *alias; // As the closure's has it.
    bool by_value;
    bool is_taken; // The body of a closure that runs once starts by moving it out.
} Capture;

typedef VEC(Capture) Captures;

static Capture *find_capture(const Captures *captures, Expr *use) {
    VEC_EACH(capture, *captures)
        if (same_path(capture->place, cut_to(use, path_length(capture->place)))) return capture;
    return NULL;
}

static bool is_taken(const ClosureScope *scope, const Binding *root) {
    bool is_moved = scope->style.moves;
    VEC_EACH(taken, scope->taken) is_moved |= *taken == root;
    return is_moved && !root->is_borrowed && !root->is_arena;
}

static bool is_copied_in(Checker *checker, ClosureStyle style, const Expr *place) {
    const Binding *root = place_root(place)->binding;
    if (style.moves)
        return copies(checker, place->type) && !(root->is_borrowed && root->is_writable);
    const Type *type = resolved(checker, place->type);
    return style.copies_values && !root->is_writable && !root->is_var &&
           root->permission != UNIQUE &&
           (is_number(checker, type) ||
            (type_is_small(checker->program, type) && copies(checker, type)));
}

// `move` takes the whole of a binding that is owned. Of one that is only borrowed it copies what it
// can, and borrows the rest.
static Captures choose_captures(Checker *checker, const ClosureScope *scope) {
    ExprList uses = scope->uses;
    Captures captures = {0};
    uint32_t longest = 0;
    VEC_EACH(use, uses)
        if (path_length(*use) > longest) longest = path_length(*use);
    for (uint32_t length = 0; length <= longest; length++) {
        VEC_EACH(use, uses) {
            bool takes = is_taken(scope, place_root(*use)->binding);
            if ((takes ? 0 : path_length(*use)) != length || find_capture(&captures, *use))
                continue;
            Expr *place = new_expr(checker, EXPR_LOCAL, (*use)->span, (*use)->type);
            *place = *cut_to(*use, length);
            bool by_value = takes || is_copied_in(checker, scope->style, place);
            VEC_PUSH(checker->arena, captures,
                     (Capture){place, NULL, by_value, takes && scope->style.runs_once});
        }
    }
    return captures;
}

static void redirect_uses(Checker *checker, ExprList uses, const Captures *captures, bool writes) {
    VEC_EACH(capture, *captures) {
        const Expr *place = capture->place;
        Binding *alias = capture->alias = new_binding(
            checker,
            place->kind == EXPR_FIELD && place->field.decl ? place->field.decl->name
                                                           : place_root(place)->binding->name,
            place_root(place)->binding->span, place->type);
        alias->is_alias = alias->is_borrowed = !capture->is_taken;
        alias->takes = capture->is_taken;
        alias->is_used = true;
        alias->is_writable = writes;
    }
    VEC_EACH(use, uses) {
        const Capture *capture = find_capture(captures, *use);
        Expr *node = cut_to(*use, path_length(capture->place));
        *node =
            (Expr){EXPR_LOCAL, .span = node->span, .type = node->type, .binding = capture->alias};
    }
}

static Expr *capture_value(Checker *checker, Capture capture) {
    Expr *place = capture.place;
    note_use(checker, place);
    if (capture.by_value) {
        Expr *value = copies(checker, place->type) &&
                              !(capture.is_taken && has_unknowns(checker, place->type))
                          ? as_value(checker, place, ANYTHING)
                          : move_from(checker, place, place->span);
        return capture.is_taken ? call_standard(checker, "hold_once", NULL, place->span, &value)
                                : value;
    }
    take_address(place);
    return wrap_expr(checker, EXPR_ADDRESS, place,
                     type_pointer(checker->program, place->type, POINTER_VALID, PLAIN));
}

// The value of a closure whose code is `procedure`, with the arguments that `code` has.
static Expr *closure_value(Checker *checker, const Decl *procedure, const Type *const *arguments,
                           const Type *signature, Expr *captures) {
    Arguments all;
    uint32_t count = generics_count(procedure->generics);
    for (uint32_t i = 0; i < count; i++) all[i] = arguments[i];
    all[count] = signature;
    const Type *parts[] = {type_applied(checker->program, TYPE_CODE, procedure, all, count + 1),
                           captures->type};
    const Type *type =
        type_applied(checker->program, TYPE_RECORD, checker->program->core.closure, parts, 2);
    return aggregate_expr(checker, captures->span, type, &captures, 1);
}

Expr *procedure_as_closure(Checker *checker, Expr *procedure) {
    const Type *code = procedure->procedure.code;
    procedure->procedure.is_value = false;
    if (refuse_effectful_value(checker, procedure->decl, procedure->span))
        return error_expr(checker, procedure->span);
    return closure_value(checker, procedure->decl, code ? code->arguments : NULL, procedure->type,
                         unit_expr(checker, procedure->span));
}

Expr *closure_as_function(Checker *checker, Expr *closure) {
    const Type *type = resolved(checker, closure->type);
    if (type->decl != checker->program->core.closure) return NULL;
    if (!type_is_unit(type->arguments[1])) {
        diag_help(report(checker, E_TYP_9018, closure->span,
                         "this closure captures something, so it is not a function value"),
                  "give the parameter a closure type, as in `|i32| -> i32`");
        return error_expr(checker, closure->span);
    }
    const Type *code = type->arguments[0];
    uint32_t count = code->argument_count - 1U;
    Expr *value = new_expr(checker, EXPR_PROCEDURE, closure->span, code->arguments[count]);
    value->procedure.decl = code->decl;
    if (count)
        value->procedure.code =
            type_applied(checker->program, TYPE_CODE, code->decl, code->arguments, count);
    return block_of(checker, discard(checker, closure), value);
}

ClosureScope *closure_begin(Checker *checker, const Node *node, ClosureStyle style) {
    ClosureScope *scope = NEW(checker->arena, ClosureScope);
    uint32_t mark = scope_enter(checker);
    *scope = (ClosureScope){checker->closure,
                            style,
                            node,
                            .depth = checker->depth,
                            .outer_result = checker->result,
                            checker->loop,
                            checker->defer_depth,
                            mark};
    VEC_PUSH(checker->arena, scope->parameters, NULL);
    VEC_PUSH(checker->arena, scope->modes, MODE_READ);
    checker->closure = scope;
    checker->loop = NULL;
    checker->defer_depth = 0;
    return scope;
}

Binding *closure_add_parameter(Checker *checker, Symbol name, Span span, const Type *type,
                               Mode mode) {
    Binding *binding = new_parameter(checker, name, span, type, mode);
    declare(checker, binding, true);
    VEC_PUSH(checker->arena, checker->closure->parameters, binding);
    VEC_PUSH(checker->arena, checker->closure->modes, mode);
    return binding;
}

void closure_add_statement(Checker *checker, Expr *statement) {
    VEC_PUSH(checker->arena, checker->closure->statements, statement);
}

void closure_destructure(Checker *checker, const Node *pattern, Binding *parameter) {
    Expr *value = use_binding(checker, parameter, pattern->span);
    bool takes = !parameter->is_borrowed && !copies(checker, parameter->type);
    bool is_unique = parameter->is_borrowed && parameter->is_writable;
    Subject subject = {takes ? NULL : value, .flags = is_unique ? FLAG_UNIQUE : 0};
    Expr *let = new_expr(checker, EXPR_LET, pattern->span, checker->types->unit);
    let->let.value = takes ? move_from(checker, value, value->span) : value;
    let->let.pattern = check_pattern(checker, pattern, parameter->type, subject);
    closure_add_statement(checker, let);
}

void closure_set_result(Checker *checker, const Type *result) {
    checker->closure->result = result;
    checker->result =
        (Expect){resolved(checker, result), E_TYP_9018, .releases_from = checker->depth};
}

static void declare_closure_parameter(Checker *checker, const Node *node, uint32_t index) {
    const Type *wanted = checker->closure->wanted;
    const Node *pattern = node_at(checker, node->field.name);
    WrittenType written = node->field.type
                              ? written_type(checker, node_at(checker, node->field.type))
                              : (WrittenType){new_unknown(checker, node->span), PLAIN};
    Mode mode = mode_of(node->flags & FLAG_MOVE, written.permission);
    if (wanted) {
        unify(checker, written.type, wanted->parts[index]);
        if (mode == MODE_READ) mode = wanted->modes[index];
    }
    bool is_name = pattern->kind == NODE_NAME;
    Binding *binding = closure_add_parameter(checker, is_name ? pattern->symbol : 0, pattern->span,
                                             resolved(checker, written.type), mode);
    if (!is_name) closure_destructure(checker, pattern, binding);
}

// Starts the body with a binding for each capture.
static Expr *open_captures(Checker *checker, const ClosureScope *scope, const Captures *captures,
                           const Type *tuple, Expr *body) {
    for (uint32_t i = scope->statements.count; i-- > 0;)
        body = block_of(checker, scope->statements.items[i], body);
    for (uint32_t i = captures->count; i-- > 0;) {
        Capture capture = captures->items[i];
        Span span = capture.place->span;
        Expr *place = new_expr(checker, EXPR_LOCAL, span, scope->parameters.items[0]->type);
        place->binding = scope->parameters.items[0];
        place = field_expr(checker, field_expr(checker, place, span, tuple, 0), span,
                           tuple->parts[i], i);
        if (!capture.by_value)
            place = wrap_expr(checker, EXPR_DEREFERENCE, place, capture.alias->type);
        if (capture.is_taken) place = call_standard(checker, "take_once", NULL, span, &place);
        body = block_of(checker, let_expr(checker, capture.alias, place), body);
    }
    return body;
}

static Decl *new_closure_decl(Checker *checker, const Node *node) {
    Types *types = &checker->program->types;
    pthread_mutex_lock(&types->lock);
    Decl *decl = NEW(&types->arena, Decl);
    pthread_mutex_unlock(&types->lock);
    const Decl *parent = checker->decl;
    *decl = (Decl){DECL_PROCEDURE,
                   PRIVATE,
                   FINISHED,
                   .name = WORD_CLOSURE,
                   .body = parent->body,
                   .span = node->span,
                   .node = node,
                   .file = parent->file,
                   .parent = (Decl *)parent,
                   .generics = parent->generics,
                   .procedure.closure = checker->closures.count + 1};
    return decl;
}

static const Type *wanted_signature(Checker *checker, const Node *node, const Type *expected) {
    const Type *wanted = !expected                         ? NULL
                         : expected->kind == TYPE_FUNCTION ? expected
                                                           : demanded_signature(checker, expected);
    return wanted && wanted->count == tree_count(tree_of(checker), node->procedure.parameters)
               ? wanted
               : NULL;
}

static bool may_be_written(Checker *checker, const Expr *place) {
    bool has_references = resolved(checker, place->type)->flags & HOLDS_REFERENCE;
    return (has_references ? access_through : access_to)(checker, place).kind == ACCESS_WRITE;
}

static void leave_closure(Checker *checker, const ClosureScope *scope) {
    scope_leave(checker, scope->mark);
    checker->closure = scope->outer;
    checker->result = scope->outer_result;
    checker->loop = scope->outer_loop;
    checker->defer_depth = scope->outer_defer_depth;
}

// Gives the tuple of what it captures.
static Expr *make_captures(Checker *checker, ClosureScope *scope, Captures *captures) {
    // Of a closure that must not write, the loan checker judges where such a write lands.
    if (scope->writes_by_reference && !(scope->wanted && scope->wanted->permission == PLAIN)) {
        VEC_EACH(use, scope->uses) scope->writes |= may_be_written(checker, *use);
    }
    *captures = choose_captures(checker, scope);
    VEC_EACH(capture, *captures) scope->writes |= capture->is_taken;
    redirect_uses(checker, scope->uses, captures, scope->writes);
    Expr **values = NEW_ARRAY(checker->arena, Expr *, captures->count);
    const Type **held = NEW_ARRAY(checker->arena, const Type *, captures->count);
    for (uint32_t i = 0; i < captures->count; i++) {
        values[i] = capture_value(checker, captures->items[i]);
        held[i] = values[i]->type;
    }
    return aggregate_expr(checker, scope->node->span,
                          type_tuple(checker->program, held, captures->count), values,
                          captures->count);
}

Expr *closure_end(Checker *checker, Expr *body) {
    Program *program = checker->program;
    ClosureScope *scope = checker->closure;
    if (is_unknown(checker, scope->result) && body->type->kind == TYPE_NEVER)
        variable_of(checker, shallow(checker, scope->result))->fallback = checker->types->unit;
    leave_closure(checker, scope);
    Captures captures;
    Expr *tuple = make_captures(checker, scope, &captures);
    uint32_t count = scope->parameters.count;
    const Type **types = NEW_ARRAY(checker->arena, const Type *, count);
    for (uint32_t i = 1; i < count; i++) types[i] = scope->parameters.items[i]->type;
    Mode *modes = scope->modes.items;
    modes[0] = scope->writes && !scope->style.is_clause ? MODE_WRITE : MODE_READ;
    const Type *signature = type_signature(
        program, type_function(program, types + 1, modes + 1, count - 1, scope->result),
        modes[0] == MODE_WRITE ? UNIQUE : PLAIN);
    Decl *decl = new_closure_decl(checker, scope->node);
    Expr *value = closure_value(checker, decl, decl->generics ? decl->generics->identity : NULL,
                                signature, tuple);
    uint32_t first = !(decl->procedure.has_receiver = captures.count);
    types[0] = value->type;
    scope->parameters.items[0] = new_parameter(checker, 0, scope->node->span, value->type,
                                               scope->writes ? MODE_WRITE : MODE_READ);
    decl->type = type_function(program, types + first, modes + first, count - first, scope->result);
    body = open_captures(checker, scope, &captures, tuple->type, body);
    VEC_PUSH(checker->arena, checker->closures,
             (TypedBody){decl, scope->result, scope->parameters.items + first, count - first,
                         .value = body});
    return value;
}

// The declaration is this body's own, until the body is finished.
Decl *closure_last(const Checker *checker) {
    return (Decl *)VEC_LAST(checker->closures).decl;
}

Expr *check_closure(Checker *checker, const Node *node, Expect expect) {
    advance_obligations(checker);
    const Type *wanted = wanted_signature(checker, node, expect.type);
    closure_begin(checker, node, (ClosureStyle){.moves = node->flags & FLAG_MOVE})->wanted = wanted;
    TREE_EACH(parameter, tree_of(checker), node->procedure.parameters)
        declare_closure_parameter(checker, parameter, parameter_index);
    const Type *result = node->procedure.result
                             ? written_type(checker, node_at(checker, node->procedure.result)).type
                             : new_unknown(checker, node->span);
    if (wanted) unify(checker, result, wanted->element);
    closure_set_result(checker, result);
    return closure_end(
        checker, check_branch(checker, node_at(checker, node->procedure.body), checker->result));
}

void finish_closures(Checker *checker) {
    VEC_EACH(body, checker->closures) {
        // The declaration is this body's own, until the body is finished.
        Decl *decl = (Decl *)body->decl;
        decl->type = concrete(checker, decl->type);
        body->result = decl->type->element;
        body->binding_count = checker->bindings.count;
        for (uint32_t i = 0; i < body->parameter_count; i++)
            body->parameters[i]->is_alias =
                passes_by_address(checker->program, decl, decl->type, i);
    }
}

Expr *call_closure(Checker *checker, const Node *node, Expr *closure, const Type *signature) {
    Program *program = checker->program;
    const Type **types = NEW_ARRAY(checker->arena, const Type *, signature->count + 1);
    Mode *modes = NEW_ARRAY(checker->arena, Mode, signature->count + 1);
    types[0] = closure->type;
    modes[0] = signature->permission == UNIQUE ? MODE_WRITE : MODE_READ;
    for (uint32_t i = 0; i < signature->count; i++) {
        types[i + 1] = signature->parts[i];
        modes[i + 1] = signature->modes[i];
    }
    if (modes[0] == MODE_WRITE) require_unique(checker, closure, E_TYP_1601);
    const Decl *invoke = program->core.invoke->methods.items[0];
    Expr *call = new_call_expression(
        checker, node->span, invoke, type_applied(program, TYPE_CODE, invoke, types, 1),
        type_function(program, types, modes, signature->count + 1, signature->element));
    call->call.arguments[0] = closure;
    return check_arguments(checker, node, call, 1, ANYTHING);
}
