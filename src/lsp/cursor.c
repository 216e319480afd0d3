// Lists are searched from end to end, which even in a large program takes under a millisecond.
#include "lsp/cursor.h"

Cursor cursor_at(Arena *arena, const Analysis *analysis, const View *view, uint32_t index) {
    uint32_t offset = view_offset(view, index);
    const Tree *tree = view_tree(view, offset);
    const Token *token = tree_token_at(tree, offset);
    if (token > tree->tokens.items && token[-1].span.end >= offset) token--;
    return (Cursor){arena,
                    analysis,
                    analysis->program,
                    view,
                    offset,
                    tree,
                    token,
                    view_declaration(view, index),
                    {.arena = arena}};
}

void cursor_observe(Cursor *cursor) {
    if (cursor->scope && cursor->scope->body)
        observe_body(cursor->program, cursor->scope, &cursor->body);
}

// A state's method has a `self` that is declared by the method's name, if it is not written.
static int rank_of(const Mention *mention, uint32_t offset) {
    if (offset < mention->span.start || offset > mention->span.end) return 0;
    bool is_variable = mention->binding && mention->binding->name != WORD_SELF;
    bool is_item = mention->decl && mention->decl->kind != DECL_FIELD;
    int kind = mention->decl || mention->binding ? 1 + (mention->decl != NULL) : 0;
    return 1 + 4 * (offset < mention->span.end) + (is_variable || is_item ? 3 : kind);
}

const Mention *cursor_mention(const Cursor *cursor, uint32_t offset) {
    const Observer *observers[] = {&cursor->body, &cursor->analysis->declarations};
    const Mention *best = NULL;
    int best_rank = 0;
    for (size_t i = 0; i < COUNT_OF(observers); i++) {
        VEC_EACH(mention, observers[i]->mentions) {
            int rank = rank_of(mention, offset);
            if (rank > best_rank) best = mention, best_rank = rank;
        }
    }
    return best;
}

const Expr *cursor_expression(const Cursor *cursor, Span span, ExprKind kind) {
    const Expr *best = NULL;
    VEC_EACH(item, cursor->body.expressions) {
        Span own = (*item)->span;
        if (own.start <= span.start && span.end <= own.end &&
            (kind == EXPR_ERROR || (*item)->kind == kind) &&
            (!best || own.end - own.start < best->span.end - best->span.start))
            best = *item;
    }
    return best;
}

const Token *cursor_before(const Cursor *cursor, const Token *token) {
    static const Token NOTHING = {.kind = TOKEN_END};
    return token == &NOTHING || token == cursor->tree->tokens.items ? &NOTHING : token - 1;
}

Symbol mention_symbol(const Analysis *analysis, const Mention *mention) {
    const View *view = analysis_view_at(analysis, mention->span.start);
    if (!view) return 0;
    const Token *token = tree_token_at(view_tree(view, mention->span.start), mention->span.start);
    return token->kind == TOKEN_IDENTIFIER || token->kind == TOKEN_LABEL ? token->value : 0;
}
