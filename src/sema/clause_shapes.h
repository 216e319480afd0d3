// How a clause of a handler uses `resume`. This is told from its syntax, before it is checked.
#pragma once

#include "syntax/tree.h"

typedef struct {
    VEC(const Node *) last_resumes; // The calls of `resume` that nothing follows.
    bool always_resumes;            // It has no other end, but a panic.
    bool only_resumes_last;         // It names `resume` nowhere else.
} ClauseShape;

ClauseShape clause_shape(Arena *arena, const Tree *tree, const Node *clause);
// Whether the node, or one within it, is this name.
bool node_mentions(const Tree *tree, const Node *node, Symbol name);
