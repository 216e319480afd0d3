#include "sema/clause_shapes.h"

static bool is_call_of(const Tree *tree, const Node *node, Symbol name) {
    const Node *callee = node->kind == NODE_CALL ? tree_at(tree, node->call.callee) : NULL;
    return callee && callee->kind == NODE_NAME && callee->symbol == name;
}

static void find_ends(Arena *arena, const Tree *tree, const Node *node, ClauseShape *shape) {
    if (!node) {
        shape->always_resumes = false;
    } else if (node->kind == NODE_BLOCK) {
        find_ends(arena, tree, tree_node(tree, node->block.tail), shape);
    } else if (node->kind == NODE_IF) {
        find_ends(arena, tree, tree_at(tree, node->branch.then), shape);
        find_ends(arena, tree, tree_node(tree, node->branch.otherwise), shape);
    } else if (node->kind == NODE_MATCH) {
        TREE_EACH(arm, tree, node->match.arms)
            find_ends(arena, tree, tree_at(tree, arm->branch.then), shape);
    } else if (is_call_of(tree, node, WORD_RESUME)) {
        VEC_PUSH(arena, shape->last_resumes, node);
    } else {
        shape->always_resumes &= is_call_of(tree, node, WORD_PANIC);
    }
}

// A clause within it has a `resume` of its own.
static uint32_t count_resumes(const Tree *tree, const Node *clause) {
    uint32_t count = 0;
    for (NodeId id = clause->procedure.body; id >= clause->procedure.first; id--) {
        const Node *node = tree_at(tree, id);
        count += node->kind == NODE_NAME && node->symbol == WORD_RESUME;
        if (node->kind == NODE_CLAUSE && node->token != TOKEN_RETURN) id = node->procedure.first;
    }
    return count;
}

ClauseShape clause_shape(Arena *arena, const Tree *tree, const Node *clause) {
    ClauseShape shape = {.always_resumes = true};
    find_ends(arena, tree, tree_at(tree, clause->procedure.body), &shape);
    shape.only_resumes_last = count_resumes(tree, clause) == shape.last_resumes.count;
    return shape;
}

// The nodes within one come just before it.
bool node_mentions(const Tree *tree, const Node *node, Symbol name) {
    for (const Node *inner = node;
         inner > tree->nodes.items && inner->span.start >= node->span.start; inner--)
        if (inner->kind == NODE_NAME && inner->symbol == name) return true;
    return false;
}
