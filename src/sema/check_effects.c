// `perform`, and finding the handler that is in force for an effect. A handler is a value like any
// other: a local of its `handle`, a last parameter of a procedure that `performs`, or a capture.
#include "sema/checker.h"

static void push_handler(Checker *checker, Binding *binding, const char *barrier) {
    HandlerScope scope = {checker->handlers, binding, barrier};
    checker->handlers = arena_copy(checker->arena, &scope, sizeof scope);
}

const HandlerScope *bar_effects(Checker *checker, const char *barrier) {
    const HandlerScope *outer = checker->handlers;
    push_handler(checker, NULL, barrier);
    return outer;
}

// It is passed as if it were only read, so that a closure that performs need not be `unique`. The
// loan checker still sees all that its clauses write.
void declare_handler(Checker *checker, Binding *binding) {
    binding->is_writable = true;
    binding->is_read_only = false;
    push_handler(checker, binding, NULL);
}

static const Type *effect_of(Checker *checker, const Binding *handler) {
    const Type *type = resolved(checker, handler->type);
    return is_broken(type) ? type : type->arguments[0];
}

static void report_unhandled(Checker *checker, const Type *effect, Span span, const Decl *callee) {
    const char *name = show(checker, effect);
    Diagnostic *error =
        callee ? report(checker, E_EFF_9010, span, "`%s` performs `%s`, which nothing here handles",
                        decl_name(checker->program, callee), name)
               : report(checker, E_EFF_9010, span, "nothing here handles `%s`", name);
    const Decl *owner = checker->decl;
    bool can_list = owner && owner->kind == DECL_PROCEDURE && owner->name != WORD_MAIN &&
                    owner->name != WORD_DROP && !decl_is_test(owner);
    if (checker->clause) diag_note(error, "a clause runs outside its own handler");
    if (can_list)
        diag_help(error, "put this in `handle { } with %s { }`, or add `performs %s` to `%s`", name,
                  name, decl_name(checker->program, owner));
    else
        diag_help(error, "put this in `handle { } with %s { }`", name);
}

// `callee` is NULL for a `perform`.
static Expr *find_handler(Checker *checker, const Type *effect, Span span, const Decl *callee) {
    const char *barrier = NULL;
    for (const HandlerScope *scope = checker->handlers; scope; scope = scope->outer) {
        if (!scope->binding) {
            if (!barrier) barrier = scope->barrier;
            continue;
        }
        const Type *handled = effect_of(checker, scope->binding);
        if (is_broken(handled)) return error_expr(checker, span);
        if (!unify(checker, handled, effect)) continue;
        if (!barrier) return use_binding(checker, scope->binding, span);
        diag_help(report(checker, E_EFF_9011, span, "the effect `%s` cannot leave %s",
                         show(checker, effect), barrier),
                  "handle it inside");
        return error_expr(checker, span);
    }
    if (!is_broken(effect)) report_unhandled(checker, effect, span, callee);
    return error_expr(checker, span);
}

void pass_handlers(Checker *checker, Expr *call) {
    const Decl *procedure = call->call.procedure;
    const Type *signature = call->call.signature;
    if (!procedure) return;
    for (uint32_t i = signature->count - procedure->procedure.effect_count; i < signature->count;
         i++) {
        const Type *wanted = resolved(checker, signature->parts[i]);
        Expr *handler = is_broken(wanted)
                            ? error_expr(checker, call->span)
                            : find_handler(checker, wanted->arguments[0], call->span, procedure);
        if (is_broken(handler->type) && !is_broken(wanted))
            unify(checker, wanted->arguments[1], checker->types->unit);
        else
            unify(checker, wanted, handler->type);
        call->call.arguments[i] = handler;
    }
}

bool refuse_effectful_value(Checker *checker, const Decl *procedure, Span span) {
    const char *name = decl_name(checker->program, procedure);
    if (decl_is_effect(procedure->parent))
        diag_help(report(checker, E_EFF_9014, span, "`%s` is an operation of an effect", name),
                  "write `perform %s::%s(...)`", decl_name(checker->program, procedure->parent),
                  name);
    else if (procedure->procedure.effect_count)
        diag_help(report(checker, E_EFF_9014, span,
                         "`%s` performs effects, so it can only be called", name),
                  "write a closure that calls it, which uses the handlers around it");
    else
        return false;
    return true;
}

// It goes by the declaration, since those who perform and those who handle must agree.
static bool is_packed_by_value(const Checker *checker, const Decl *operation, uint32_t index) {
    Mode mode = operation->type->modes[index];
    return mode == MODE_MOVE ||
           (mode == MODE_READ && type_is_small(checker->program, operation->type->parts[index]));
}

const Type *packed_arguments(Checker *checker, const Decl *operation, const Type *signature) {
    const Type **parts = NEW_ARRAY(checker->arena, const Type *, signature->count);
    for (uint32_t i = 0; i < signature->count; i++) {
        parts[i] = is_packed_by_value(checker, operation, i)
                       ? signature->parts[i]
                       : type_pointer(checker->program, signature->parts[i], POINTER_VALID,
                                      signature->modes[i] == MODE_WRITE ? UNIQUE : CONST);
    }
    return type_tuple(checker->program, parts, signature->count);
}

static Expr *pack_arguments(Checker *checker, const Expr *call) {
    const Type *packed = packed_arguments(checker, call->call.procedure, call->call.signature);
    Expr **values = call->call.arguments;
    for (uint32_t i = 0; i < packed->count; i++) {
        if (is_packed_by_value(checker, call->call.procedure, i)) continue;
        take_address(values[i]);
        values[i] = wrap_expr(checker, EXPR_ADDRESS, values[i], packed->parts[i]);
    }
    return aggregate_expr(checker, call->span, packed, values, packed->count);
}

// If just one handler could serve, it says what the effect's type arguments are.
static void guide_effect(Checker *checker, const Type *effect) {
    const Type *only = NULL;
    for (const HandlerScope *scope = checker->handlers; scope; scope = scope->outer) {
        const Type *handled = scope->binding ? effect_of(checker, scope->binding) : NULL;
        if (!handled || handled->decl != effect->decl || handled == only) continue;
        if (only) return;
        only = handled;
    }
    if (only) unify(checker, only, effect);
}

static Expr *call_clause(Checker *checker, const Expr *call, Expr *handler) {
    Program *program = checker->program;
    const Decl *operation = call->call.procedure, *operate = program->core.invoke->methods.items[1];
    uint32_t index = 0;
    while (operation->parent->methods.items[index] != operation) index++;
    Expr *arguments = pack_arguments(checker, call);
    const Type *code =
        type_applied(program, TYPE_CODE, operate,
                     (const Type *[]){handler->type, type_constant(program, index)}, 2);
    const Type *signature = type_function(program, (const Type *[]){handler->type, arguments->type},
                                          (Mode[]){MODE_READ, MODE_MOVE}, 2, call->type);
    Expr *clause = new_call_expression(checker, call->span, operate, code, signature);
    clause->call.arguments[0] = handler;
    clause->call.arguments[1] = arguments;
    return clause;
}

Expr *check_perform(Checker *checker, const Node *node, Expect expect) {
    const Node *written = node_at(checker, node->operand),
               *callee = node_at(checker, written->call.callee);
    bool failed = false;
    Item item = resolve_callee(checker, callee, &failed);
    if (!item.decl || item.decl->kind != DECL_PROCEDURE || !decl_is_effect(item.decl->parent)) {
        if (!failed)
            diag_help(report(checker, E_EFF_9014, callee->span,
                             "`%s` is not an operation of an effect", quote(checker, callee->span)),
                      "a procedure that `performs` is called like any other");
        return abandon_call(checker, written);
    }
    if (!give_type_arguments(checker, item, written->call.types, callee->span))
        return abandon_call(checker, written);
    Expr *call = call_item(checker, item, node->span);
    const Type *effect = type_substitute(checker->program, item.decl->parent->type,
                                         call->call.code ? item.arguments : NULL);
    guide_effect(checker, effect);
    call->type = resolved(checker, call->type);
    if (check_arguments(checker, written, call, 0, expect) != call)
        return error_expr(checker, node->span);
    Expr *handler = find_handler(checker, effect, node->span, NULL);
    return is_broken(handler->type) ? handler : call_clause(checker, call, handler);
}
