// `reveal` blocks, and those of their rules that the text alone decides: what may leave the block,
// what may be moved into it, and `unsafe`. What it writes and calls is judged on MIR, in
// flow/reveals.c.
#include "sema/checker.h"
#include "sema/levels.h"

struct RevealScope {
    const RevealScope *outer;
    const Type *level;
    Span span;      // Of the word and its names.
    uint32_t depth; // Bindings that are no deeper are outside the block.
    // Those that are open around it.
    const LoopScope *loop;
    const ClosureScope *closure;
};

static Diagnostic *point_to_block(Diagnostic *error, const RevealScope *block) {
    return diag_also(error, block->span, "the block starts here");
}

bool refuse_leaving_reveal(Checker *checker, Span span, const char *what, const LoopScope *loop) {
    const RevealScope *block = checker->reveal;
    if (!block || block->closure != checker->closure) return false;
    for (const LoopScope *inner = checker->loop; inner != block->loop; inner = inner->outer)
        if (inner == loop) return false;
    Diagnostic *error = report(checker, E_SEC_9024, span, "%s cannot leave a `reveal` block", what);
    diag_note(point_to_block(error, block), "the code after it would learn which way it went");
    return diag_help(error, "make the outcome a part of the block's value");
}

void refuse_unsafe_in_reveal(Checker *checker, Span block) {
    if (!checker->reveal) return;
    Span word = {block.start, block.start + (uint32_t)sizeof "unsafe" - 1};
    diag_help(point_to_block(report(checker, E_SEC_9028, word, "a `reveal` block uses `unsafe`"),
                             checker->reveal),
              "do that before the block, or after it with a value that is declassified");
}

void refuse_unmetered_outside_reveal(Checker *checker, const Decl *procedure, Span span) {
    if (checker->reveal || procedure->parent != checker->program->core.unmetered) return;
    diag_help(report(checker, E_SEC_9030, span, "this heap exists only inside a `reveal` block"),
              "use `ctx.heap`; a procedure that a block calls takes the heap as a parameter");
}

bool refuse_revealed_write(Checker *checker, const Expr *place, Access access) {
    const Expr *cause = access.cause;
    if (access.kind == ACCESS_WRITE || cause->kind != EXPR_LOCAL || !cause->binding->is_revealed)
        return false;
    const char *name = text_for(checker, cause->binding->name);
    Diagnostic *error =
        report(checker, E_SEC_9025, place->span, "`%s` is read-only while it is revealed", name);
    diag_also(error, cause->binding->span, "revealed here");
    return diag_help(error, "give the new value as the block's: `%s = reveal %s { ... }`", name,
                     name);
}

bool refuse_move_into_reveal(Checker *checker, const Expr *place) {
    const Expr *root = place_root(place);
    if (root->kind != EXPR_LOCAL || (root->binding->is_borrowed && copies(checker, place->type)))
        return false;
    const Type *type = resolved(checker, place->type);
    const RevealScope *block = checker->reveal;
    for (; block && root->binding->depth <= block->depth; block = block->outer) {
        if (is_labeled(checker, type) &&
            level_flows(checker->generics, block->level, level_of(type)) &&
            !root->binding->is_revealed)
            continue;
        Diagnostic *error = report(checker, E_SEC_9025, place->span,
                                   "a `reveal` block moves `%s`, which is declared outside it",
                                   quote(checker, place->span));
        if (root->binding->is_revealed)
            return diag_help(point_to_block(error, block),
                             "a name in the list is read-only: clone it");
        return diag_help(point_to_block(error, block),
                         "read it where it is, or clone it; only what is labelled `%s` or higher "
                         "can be moved in",
                         show(checker, block->level));
    }
    return false;
}

// The value that a name in the head stands for. Its type is broken after an error.
static Expr *check_revealed(Checker *checker, const Node *name) {
    Expr *value = follow_pointers(checker, known(checker, check_name(checker, name, ANYTHING)));
    value->type = resolved(checker, value->type);
    if (is_broken(value->type)) return error_expr(checker, name->span);
    if (!is_labeled(checker, value->type)) {
        diag_help(report(checker, E_SEC_9023, name->span, "`%s` is `%s`, which is not labelled",
                         quote(checker, name->span), show(checker, value->type)),
                  "the block can read it without listing it; a labelled field needs a name of its "
                  "own first, as in `let age = patient.age`");
        return error_expr(checker, name->span);
    }
    return is_broken(concrete(checker, level_of(value->type))) ? error_expr(checker, name->span)
                                                               : value;
}

// Hides the name with a read-only one for its payload, and gives the `let` of that.
static Expr *open_name(Checker *checker, const Node *name, RevealScope *block) {
    Expr *value = check_revealed(checker, name);
    const Type *level = value->type;
    if (!is_broken(value->type)) {
        level = shallow(checker, level_of(value->type));
        value = field_expr(checker, value, name->span, payload_type(value->type), 0);
    }
    block->level = join_levels(checker, block->level, level);
    block->span.end = name->span.end;
    Binding *binding = new_binding(checker, name->symbol, name->span, value->type);
    binding->is_alias = binding->is_borrowed = binding->is_read_only = true;
    binding->is_revealed = binding->is_used = true;
    declare(checker, binding, true);
    return let_expr(checker, binding, value);
}

// What the context asks of the payload, or NULL.
static const Type *wanted_payload(const Checker *checker, Expect expect) {
    const Type *wanted = expect.type ? shallow(checker, expect.type) : NULL;
    if (!wanted || type_is_unit(wanted)) return wanted;
    return is_labeled(checker, wanted) ? payload_type(wanted) : NULL;
}

Expr *check_reveal(Checker *checker, const Node *node, Expect expect) {
    const Core *core = &checker->program->core;
    uint32_t mark = scope_enter(checker);
    RevealScope block = {checker->reveal, NULL,          node->span,
                         checker->depth,  checker->loop, checker->closure};
    ExprList lets = {0};
    TREE_EACH(name, tree_of(checker), node->reveal.names)
        VEC_PUSH(checker->arena, lets, open_name(checker, name, &block));
    checker->reveal = &block;
    Expect inner = {wanted_payload(checker, expect), expect.code, .reason = expect.reason};
    Expr *body = check_branch(checker, node_at(checker, node->reveal.body), inner);
    checker->reveal = block.outer;
    scope_leave(checker, mark);
    if (!block.level || is_broken(block.level) || is_broken(body->type))
        return error_expr(checker, node->span);

    // Code after a block that cannot end is checked as if it could.
    const Type *payload = body->type;
    if (payload->kind == TYPE_NEVER) payload = inner.type ? inner.type : checker->types->unit;
    Expr *reveal = new_expr(checker, EXPR_REVEAL, node->span, payload);
    reveal->binary.left = call_generic(checker, core->begin_reveal, &block.level, block.span, NULL);
    reveal->binary.right = body;
    Expr *value = label_expr(checker, node->span, block.level, payload, reveal);
    for (uint32_t i = lets.count; i-- > 0;) value = block_of(checker, lets.items[i], value);
    value->span = node->span;
    return value;
}
