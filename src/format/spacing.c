// Which pieces touch. One space parts any two, unless the kind of one of them, or its part in the
// tree, says otherwise.
#include "format/document.h"

#include <string.h>

static void mark_operator(Document *document, const Node *node) {
    if (node->kind != NODE_BINARY || node_is_in_format(document, node)) return;
    const Node *left = tree_at(document->tree, node->binary.left);
    piece_at(document, piece_last_enclosed(document, left) + 1)->is_operator = true;
}

static bool opens(const Piece *piece) {
    return piece->kind == TOKEN_OPEN_PAREN || piece->kind == TOKEN_OPEN_BRACKET ||
           piece->kind == TOKEN_OPEN_BRACE || (piece->kind == TOKEN_LESS && !piece->is_operator);
}

static bool closes(const Piece *piece) {
    return piece->kind == TOKEN_CLOSE_PAREN || piece->kind == TOKEN_CLOSE_BRACKET ||
           piece->kind == TOKEN_CLOSE_BRACE ||
           (piece->kind == TOKEN_GREATER && !piece->is_operator);
}

// Until it is closed, a bracket's `partner` is the open one around it.
static void pair_brackets(Document *document) {
    uint32_t innermost = 0;
    for (uint32_t i = 1; i < document->pieces.count; i++) {
        Piece *piece = piece_at(document, i);
        if (opens(piece)) {
            piece->partner = innermost;
            innermost = i;
        } else if (closes(piece)) {
            Piece *open = piece_at(document, innermost);
            piece->partner = innermost;
            innermost = open->partner;
            open->partner = i;
            bool is_empty = piece->partner == i - 1 && !piece->comment_count;
            open->hugs_next = piece->hugs_previous = open->kind != TOKEN_OPEN_BRACE || is_empty;
            open->hugs_previous = open->kind == TOKEN_LESS;
        }
    }
}

static void space_by_kind(Piece *piece) {
    TokenKind kind = piece->kind;
    bool joins = kind == TOKEN_DOT || kind == TOKEN_COLON_COLON || kind == TOKEN_TILDE_ARROW;
    piece->hugs_previous |= joins || kind == TOKEN_COLON || kind == TOKEN_QUESTION;
    piece->hugs_next |= joins || kind == TOKEN_AT || kind == TOKEN_DOLLAR;
}

static void space_bars(Document *document, const Node *closure) {
    uint32_t open = piece_first(document, closure) + !!(closure->flags & FLAG_MOVE);
    if (piece_at(document, open)->kind == TOKEN_OR_OR) return;
    uint32_t count = tree_count(document->tree, closure->procedure.parameters), last = open;
    if (count)
        last = piece_last_enclosed(
            document, tree_item(document->tree, closure->procedure.parameters, count - 1));
    piece_at(document, open)->hugs_next = piece_at(document, last + 1)->hugs_previous = true;
    piece_at(document, last)->separator = 0;
}

static void space_range(Document *document, const Node *range) {
    const Node *low = tree_node(document->tree, range->binary.left);
    Piece *dots = piece_at(document, low ? piece_last_enclosed(document, low) + 1
                                         : piece_first(document, range));
    dots->hugs_previous = low != NULL;
    dots->hugs_next = range->binary.right != 0;
}

// For `f(x)` and `a[i]`. What ends in a brace, or in no bracket, is left alone.
static void attach_last_brackets(Document *document, const Node *node) {
    const Piece *last = piece_at(document, piece_last(document, node));
    if (last->kind == TOKEN_CLOSE_PAREN || last->kind == TOKEN_CLOSE_BRACKET)
        piece_at(document, last->partner)->hugs_previous = true;
}

static void space_by_node(Document *document, const Node *node) {
    NodeKind kind = node->kind;
    if (kind == NODE_NAME || kind == NODE_LITERAL || node_is_in_format(document, node)) return;
    if (kind == NODE_RAW_POINTER_TYPE || (kind == NODE_UNARY && !token_is_keyword(node->token))) {
        piece_at(document, piece_first(document, node))->hugs_next = true;
    } else if (kind == NODE_CLOSURE || kind == NODE_CLOSURE_TYPE) {
        space_bars(document, node);
    } else if (kind == NODE_RANGE) {
        space_range(document, node);
    } else if ((kind == NODE_STATE_TYPE || kind == NODE_POINTER_TYPE) && node->member.base &&
               node->member.name) {
        piece_at(document, piece_last(document, node) - 1)->hugs_previous = true;
    } else if (kind == NODE_PROCEDURE || kind == NODE_VARIANT || kind == NODE_PROTOCOL) {
        Piece *next = piece_at(document, piece_after_header(document, node));
        next->hugs_previous |= next->kind == TOKEN_OPEN_PAREN;
    } else if (kind == NODE_CLAUSE && node->procedure.name) {
        piece_at(document, piece_first(document, node) + 1)->hugs_previous = true;
    } else if (kind == NODE_USING && node->using_.names) {
        Piece *close = piece_at(document, piece_last(document, node));
        close->hugs_previous = piece_at(document, close->partner)->hugs_next = true;
    } else if ((kind == NODE_CALL && !node_is_pipe(document->tree, node)) ||
               kind == NODE_METHOD_CALL || kind == NODE_TRANSMUTE || kind == NODE_INDEX ||
               kind == NODE_ATTRIBUTE || kind == NODE_PAYLOAD_PATTERN || kind == NODE_MESSAGE ||
               kind == NODE_NULL_POINTER) {
        attach_last_brackets(document, node);
    }
}

// Whether the two would be read as something else, or warned of, if they touched.
static bool would_fuse(const Document *document, const Piece *left, const Piece *right) {
    char next = *document_text(document, right->span).bytes;
    Text text = document_text(document, left->span);
    if (left->kind == TOKEN_INTEGER) return right->kind == TOKEN_DOT && left[-1].kind != TOKEN_DOT;
    if (left->kind == TOKEN_FLOAT) return next == '.' && text.bytes[text.length - 1] == '.';
    if (left->kind < TOKEN_COMMA || token_is_keyword(left->kind)) return false;
    if (left->kind == right->kind && (next == '-' || next == '>')) return next == '-';
    if (right->kind < TOKEN_COMMA || token_is_keyword(right->kind)) return false;
    for (TokenKind kind = TOKEN_COMMA; !token_is_keyword(kind); kind++) {
        const char *longer = token_spelling(kind);
        if (!strncmp(longer, text.bytes, text.length) && longer[text.length] == next) return true;
    }
    return false;
}

void spacing_decide(Document *document) {
    const Tree *tree = document->tree;
    for (NodeId id = 1; id < tree->nodes.count; id++) mark_operator(document, tree_at(tree, id));
    pair_brackets(document);
    VEC_EACH(piece, document->pieces) space_by_kind(piece);
    for (NodeId id = 1; id < tree->nodes.count; id++) space_by_node(document, tree_at(tree, id));
    for (uint32_t i = 1; i < document->pieces.count; i++) {
        Piece *piece = piece_at(document, i), *previous = piece - 1;
        bool touches = piece->hugs_previous || (previous->hugs_next && !previous->separator);
        piece->hugs_previous = touches && !would_fuse(document, previous, piece);
    }
}
