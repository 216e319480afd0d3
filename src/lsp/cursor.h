// A place in a file, and what the checker knows there. The one body around it is checked afresh for
// each request, into the request's arena.
#pragma once

#include "lsp/analysis.h"

typedef struct {
    Arena *arena;
    const Analysis *analysis;
    Program *program;
    const View *view;
    uint32_t offset;
    const Tree *tree;
    const Token *token; // The first that ends at or after the offset, or else the last.
    const Decl *scope;  // The innermost declaration around it, or NULL.
    Observer body;      // Its questions may be set before `cursor_observe`.
} Cursor;

Cursor cursor_at(Arena *arena, const Analysis *analysis, const View *view, uint32_t index);
void cursor_observe(Cursor *cursor);
// After that: the name that has the offset, or else ends there. NULL if nothing is known of one.
// Where a name is both a field and a variable, as in `Point { x }`, it is the variable.
const Mention *cursor_mention(const Cursor *cursor, uint32_t offset);
// The smallest expression that has all of the span, among those of one kind unless that is
// EXPR_ERROR. NULL if there is none.
const Expr *cursor_expression(const Cursor *cursor, Span span, ExprKind kind);

// The token before another, or one of the kind TOKEN_END at the start of the tree.
const Token *cursor_before(const Cursor *cursor, const Token *token);
// How the mention is spelled, which is not its declaration's name if it goes through `using ...
// as`.
Symbol mention_symbol(const Analysis *analysis, const Mention *mention);
