// Generators. The body becomes a closure that runs once, and `yield` stores an item and calls
// `pause`, where mir/generators.c later splits it. See std/effects/sequence.cursive.
#include "sema/checker.h"

struct GeneratorScope {
    const ClosureScope *closure;
    Binding *item; // Where the next item goes.
    const Type *type;
};

// One that has no `yield`, and gives a value, only passes on another's sequence.
bool is_generator(const Checker *checker, const Node *block, const Type *result) {
    if (!type_is_of(result, checker->program->core.sequence) ||
        checker->site.file->module == checker->program->extras[EXTRA_EFFECTS])
        return false;
    bool gives_value = block->block.tail;
    for (const Node *node = block;
         node > tree_of(checker)->nodes.items && node->span.start >= block->span.start; node--) {
        if (node->kind == NODE_YIELD) return true;
        gives_value |= node->kind == NODE_JUMP && node->token == TOKEN_RETURN && node->jump.value;
    }
    return !gives_value;
}

// A parameter that the body never names, such as a guard, lasts as long as the others.
static void keep_owners(Checker *checker, uint32_t count) {
    for (uint32_t i = 0; i < count; i++) {
        Binding *parameter = checker->scope.items[i];
        if (parameter->is_borrowed) continue;
        bool is_used = parameter->is_used;
        use_binding(checker, parameter, parameter->span);
        parameter->is_used = is_used;
    }
}

Expr *check_generator(Checker *checker, const Node *block, const Type *result) {
    Program *program = checker->program;
    const Type *type = result->arguments[0];
    VEC_EACH(parameter, checker->scope) {
        if (((*parameter)->type->flags & IS_LINEAR) && !(*parameter)->is_borrowed)
            diag_note(report(checker, E_EFF_9016, (*parameter)->span,
                             "a generator cannot own the linear `%s`",
                             show(checker, (*parameter)->type)),
                      "its sequence may be dropped before it has started");
    }
    uint32_t parameter_count = checker->scope.count;
    GeneratorScope scope = {
        closure_begin(checker, block, (ClosureStyle){.moves = true, .runs_once = true}),
        .type = type};
    closure_add_parameter(checker, 0, block->span, checker->types->usize, MODE_WRITE);
    closure_add_parameter(checker, 0, block->span,
                          type_raw_pointer(program, type_primitive(program, WORD_U8), UNIQUE),
                          MODE_READ);
    scope.item = closure_add_parameter(
        checker, 0, block->span, type_applied(program, TYPE_ENUM, program->core.option, &type, 1),
        MODE_WRITE);
    closure_set_result(checker, checker->types->unit);
    keep_owners(checker, parameter_count);
    checker->generator = &scope;
    Expr *body = closure_end(checker, check_branch(checker, block, checker->result));
    checker->generator = NULL;
    closure_last(checker)->procedure.is_generator = true;
    return call_standard(checker, "start_generator", (const Type *[]){type, body->type},
                         checker->decl->span, &body);
}

static bool refuse_yield(Checker *checker, Span span) {
    const GeneratorScope *generator = checker->generator;
    if (!generator)
        diag_help(report(checker, E_EFF_9015, span, "`yield` is outside any generator"),
                  "make the procedure's result `Sequence<T>`");
    else if (generator->closure != checker->closure)
        diag_help(
            report(checker, E_EFF_9015, span, "`yield` cannot leave a closure, a clause or a task"),
            "give the item as its value, and yield that outside");
    else if (checker->defer_depth)
        report(checker, E_EFF_9011, span, "`yield` cannot leave a `defer` block");
    else
        return refuse_leaving_reveal(checker, span, "`yield`", NULL);
    return true;
}

static Expr *yield_all(Checker *checker, const Node *node) {
    const GeneratorScope *generator = checker->generator;
    Expr *items = known(
        checker,
        follow_pointers(checker, check_expr(checker, node_at(checker, node->operand), ANYTHING)));
    Expr *iterator = as_iterator(checker, items);
    if (!iterator) {
        if (!is_broken(items->type))
            diag_help(report(checker, E_TYP_9008, items->span,
                             "`yield from` takes an iterator, and not `%s`",
                             show(checker, items->type)),
                      "write `loop item in items { yield item }`");
        return error_expr(checker, node->span);
    }
    Expr *holder = hold_iterator(checker, iterator),
         *loop = new_expr(checker, EXPR_LOOP, node->span, checker->types->unit);
    Expr *arguments[] = {use_binding(checker, generator->item, items->span),
                         use_binding(checker, holder->let.pattern->binding, items->span)};
    loop->loop.head = call_standard(checker, "offer_next", (const Type *[]){iterator->type},
                                    node->span, arguments);
    loop->loop.body = call_standard(checker, "pause", NULL, node->span, NULL);
    return block_of(checker, holder, loop);
}

Expr *check_yield(Checker *checker, const Node *node) {
    if (refuse_yield(checker, node->span)) {
        check_expr(checker, node_at(checker, node->operand),
                   expect_type(checker->types->error, E_TYP_9001));
        return unit_expr(checker, node->span);
    }
    if (node->flags & FLAG_FROM) return yield_all(checker, node);
    const GeneratorScope *generator = checker->generator;
    Expr *value = check_consumed(checker, node_at(checker, node->operand),
                                 expect_type(generator->type, E_TYP_9001));
    Expr *arguments[] = {use_binding(checker, generator->item, node->span), value};
    return block_of(
        checker,
        call_standard(checker, "offer", (const Type *[]){generator->type}, node->span, arguments),
        call_standard(checker, "pause", NULL, node->span, NULL));
}
