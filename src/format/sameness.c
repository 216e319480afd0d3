// The check that formatting changed nothing but white space and separators. Equal programs are
// parsed in the same order, so their nodes, lists and symbols have the same numbers.
#include "format/document.h"

#include <string.h>

static bool nodes_agree(const Node *a, const Node *b) {
    return a->kind == b->kind && a->token == b->token && a->flags == b->flags &&
           !memcmp(a->slots, b->slots, strlen(node_shape(a->kind)) * sizeof *a->slots);
}

static bool trees_agree(const Tree *a, const Tree *b) {
    if (a->nodes.count != b->nodes.count || a->lists.count != b->lists.count) return false;
    for (NodeId id = 1; id < a->nodes.count; id++)
        if (!nodes_agree(tree_at(a, id), tree_at(b, id))) return false;
    return a->items == b->items &&
           !memcmp(a->lists.items, b->lists.items, a->lists.count * sizeof *a->lists.items);
}

bool documents_agree(const Document *a, const Document *b) {
    if (!trees_agree(a->tree, b->tree) || a->pieces.count != b->pieces.count) return false;
    for (uint32_t i = 1; i < a->pieces.count; i++) {
        const Piece *left = piece_at(a, i), *right = piece_at(b, i);
        if (left->comment_count != right->comment_count) return false;
        if (!text_equal(document_text(a, left->span), document_text(b, right->span))) return false;
    }
    for (uint32_t i = 0; i < a->tree->comments.count; i++)
        if (!text_equal(document_comment(a, i), document_comment(b, i))) return false;
    return true;
}
