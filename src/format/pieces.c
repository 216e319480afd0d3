// Cutting a file's tokens into pieces, and finding the pieces of a node.
#include "format/document.h"

#include "base/search.h"
#include "base/unicode.h"

#include <string.h>

Text document_text(const Document *document, Span span) {
    const Source *source = document->tree->source;
    return (Text){source->text.bytes + (span.start - source->base), span.end - span.start};
}

Text document_comment(const Document *document, uint32_t index) {
    Text text = document_text(document, document->tree->comments.items[index]);
    while (strchr(" \t\f", text.bytes[text.length - 1])) text.length--;
    return text;
}

uint32_t document_width(const Document *document, Span span) {
    uint32_t width = 0, scalar;
    for (Text text = document_text(document, span); text.length;) {
        bool is_ascii = (uint8_t)*text.bytes < 0x80;
        size_t length = is_ascii ? 1 : utf8_decode(text, &scalar);
        width += is_ascii ? 1 : unicode_width(scalar);
        text = (Text){text.bytes + length, text.length - length};
    }
    return width;
}

bool document_has_break(const Document *document, Span span) {
    Text text = document_text(document, span);
    return memchr(text.bytes, '\n', text.length) != NULL;
}

// How many comments, from the one at `first`, start before `offset`.
static uint32_t count_comments(const Tree *tree, uint32_t first, uint32_t offset) {
    uint32_t end = first;
    while (end < tree->comments.count && tree->comments.items[end].start < offset) end++;
    return end - first;
}

static void add_piece(Document *document, TokenKind kind, Span span, uint32_t early_comments) {
    const Piece *previous = &VEC_LAST(document->pieces);
    Piece piece = {span, kind, .early_comments = early_comments,
                   .first_comment = previous->first_comment + previous->comment_count};
    piece.comment_count = count_comments(document->tree, piece.first_comment, span.start);
    piece.had_break = document_has_break(document, (Span){previous->span.end, span.start});
    piece.must_break = piece.had_break && piece.comment_count;
    VEC_PUSH(document->arena, document->pieces, piece);
}

// The result is how many comments stand between the piece and its separator, on their line.
static uint32_t add_separator(Document *document, const Token *token) {
    Piece *piece = &VEC_LAST(document->pieces);
    piece->separator = *token_spelling(token->kind);
    if (document_has_break(document, (Span){piece->span.end, token->span.start})) return 0;
    return count_comments(document->tree, piece->first_comment + piece->comment_count,
                          token->span.start);
}

// The parser takes the `>` that closes a list off the front of `>>`, `>=` and `>>=`.
static uint32_t start_before_split(const Document *document, const Token *token) {
    uint32_t start = token->span.start, previous_end = VEC_LAST(document->pieces).span.end;
    while (start > previous_end && *document_text(document, (Span){start - 1, start}).bytes == '>')
        start--;
    return token->kind == TOKEN_END ? token->span.start : start;
}

static const Token *end_of_format(const Token *token) {
    for (uint32_t depth = 0;; token++) {
        depth += token->kind == TOKEN_FORMAT;
        if (token->kind == TOKEN_FORMAT_END && !--depth) return token;
    }
}

void pieces_cut(Document *document) {
    const Tree *tree = document->tree;
    uint32_t base = tree->source->base, early_comments = 0;
    document->pieces.capacity = tree->tokens.count + 1;
    document->pieces.items = NEW_ARRAY(document->arena, Piece, document->pieces.capacity);
    VEC_PUSH(document->arena, document->pieces, (Piece){{base, base}, .kind = TOKEN_INVALID});
    VEC_EACH(token, tree->tokens) {
        if (token->kind == TOKEN_COMMA || token->kind == TOKEN_SEMICOLON) {
            early_comments = add_separator(document, token);
            continue;
        }
        for (uint32_t at = start_before_split(document, token); at < token->span.start; at++)
            add_piece(document, TOKEN_GREATER, (Span){at, at + 1}, 0);
        const Token *last = token->kind == TOKEN_FORMAT ? end_of_format(token) : token;
        add_piece(document, token->kind, span_join(token->span, last->span), early_comments);
        early_comments = 0;
        token += last - token;
    }
}

static uint32_t start_of_next(const void *document, uint32_t index) {
    return piece_at(document, index + 1)->span.start;
}

// It is never piece 0.
static uint32_t piece_holding(const Document *document, uint32_t offset) {
    return 1 + search_last_start(document, document->pieces.count - 1, start_of_next, offset);
}

uint32_t piece_first(const Document *document, const Node *node) {
    return piece_holding(document, node->span.start);
}

uint32_t piece_last(const Document *document, const Node *node) {
    return piece_holding(document, node->span.end - 1);
}

uint32_t piece_last_after(const Document *document, const Node *node, uint32_t bound) {
    uint32_t last = piece_last(document, node);
    for (const Piece *next = piece_at(document, last + 1);
         next->kind == TOKEN_CLOSE_PAREN && (!bound || next->partner > bound); next++)
        last++;
    return last;
}

uint32_t piece_after_header(const Document *document, const Node *declaration) {
    uint32_t next = piece_last(document, tree_at(document->tree, declaration->slots[0])) + 1;
    const Piece *piece = piece_at(document, next);
    return piece->kind == TOKEN_LESS ? piece->partner + 1 : next;
}

bool node_is_in_format(const Document *document, const Node *node) {
    const Piece *piece = piece_at(document, piece_first(document, node));
    return piece->kind == TOKEN_FORMAT && node->span.end <= piece->span.end;
}

bool node_is_pipe(const Tree *tree, const Node *node) {
    return node->kind == NODE_CALL && node->call.arguments &&
           tree_item(tree, node->call.arguments, 0)->span.start <
               tree_at(tree, node->call.callee)->span.start;
}
