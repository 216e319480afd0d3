// Breaks of last resort. They belong to no group, and are taken only where a line would otherwise
// run past the page.
#include "format/document.h"

static Spare spare_by_kind(const Piece *piece) {
    TokenKind kind = piece->kind, previous = piece[-1].kind;
    if (previous == TOKEN_COLON || previous == TOKEN_EQUAL) return SPARE_MAJOR;
    bool is_minor = kind == TOKEN_DOT || kind == TOKEN_TILDE_ARROW || kind == TOKEN_ARROW ||
                    previous == TOKEN_AS;
    return is_minor ? SPARE_MINOR : SPARE_NONE;
}

static uint32_t first_enclosed(const Document *document, NodeId id) {
    uint32_t first = piece_first(document, tree_at(document->tree, id));
    while (piece_at(document, first - 1)->kind == TOKEN_OPEN_PAREN) first--;
    return first;
}

static void spare_before(Document *document, uint32_t piece, Spare spare) {
    piece_at(document, piece)->spare = spare;
}

static void spare_in_node(Document *document, const Node *node) {
    if (node->kind == NODE_ARM && node->branch.condition)
        spare_before(document, first_enclosed(document, node->branch.condition) - 1, SPARE_LIKELY);
    if (node->kind == NODE_DISPATCH ||
        (node->kind == NODE_LOOP && node->loop.pattern && node->token != TOKEN_LET))
        spare_before(document, first_enclosed(document, node->loop.head), SPARE_LIKELY);
    if (node->kind == NODE_CLOSURE && !node->procedure.result)
        spare_before(document, first_enclosed(document, node->procedure.body), SPARE_MAJOR);
    if (node->kind == NODE_RANGE && node->binary.left && node->binary.right)
        spare_before(document, first_enclosed(document, node->binary.right), SPARE_MINOR);
    if (node->kind != NODE_REVEAL) return;
    for (uint32_t i = 1; i < tree_count(document->tree, node->reveal.names); i++)
        spare_before(document, piece_first(document, node) + 1 + i, SPARE_MINOR);
}

void spares_find(Document *document) {
    for (uint32_t i = 1; i < document->pieces.count; i++)
        piece_at(document, i)->spare = spare_by_kind(piece_at(document, i));
    for (NodeId id = 1; id < document->tree->nodes.count; id++) {
        const Node *node = tree_at(document->tree, id);
        if (node->kind != NODE_NAME && !node_is_in_format(document, node))
            spare_in_node(document, node);
    }
}
