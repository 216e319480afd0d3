// Questions about the tree that need no names, and the printers behind `--emit=tokens|ast`.
#include "syntax/tree.h"

#include <ctype.h>

#define X(name, shape) shape,
static const char *const SHAPES[] = {NODE_KINDS(X)};
#undef X
#define X(name, shape) #name,
static const char *const KIND_NAMES[] = {NODE_KINDS(X)};
#undef X

// In the order of their bits.
static const char *const FLAG_NAMES[] = {
    "var",    "shadow", "pinned", "move",          "unique", "receiver", "override", "transition",
    "unsafe", "tuple",  "record", "parenthesised", "broken", "import",   "linear",   "opaque"};

const char *node_shape(NodeKind kind) {
    return SHAPES[kind];
}

const Node *tree_header(const Tree *tree, const Node *declaration) {
    const Node *name = tree_at(tree, declaration->slots[0]);
    return node_shape(declaration->kind)[0] == 'n' && name->kind == NODE_HEADER ? name : NULL;
}

NodeList tree_attributes(const Tree *tree, const Node *declaration) {
    if (node_is_headless(declaration)) return declaration->slots[ATTRIBUTE_SLOT];
    const Node *header = tree_header(tree, declaration);
    return header ? header->header.attributes : 0;
}

bool tree_is_place(const Tree *tree, const Node *node) {
    while (node->kind == NODE_UNARY && node->token == TOKEN_STAR)
        node = tree_at(tree, node->operand);
    return node->kind == NODE_NAME || node->kind == NODE_PATH || node->kind == NODE_MEMBER ||
           node->kind == NODE_INDEX;
}

void tree_print_tokens(FILE *stream, const Tree *tree, const Sources *sources) {
    VEC_EACH(token, tree->tokens) {
        Location at = sources_locate(sources, token->span.start);
        Text text = sources_text(sources, token->span);
        const char *kind = token->kind < TOKEN_OPEN_PAREN  ? token_spelling(token->kind)
                           : token_is_keyword(token->kind) ? "a keyword"
                                                           : "punctuation";
        fprintf(stream, "%s:%u:%u\t%s\t%.*s\n", at.source->path, at.line, at.column, kind,
                (int)text.length, text.bytes);
    }
}

typedef struct {
    FILE *stream;
    const Tree *tree;
    const Sources *sources;
    const Symbols *symbols;
} Printer;

static void print_heading(const Printer *printer, const Node *node, uint32_t depth) {
    // Indentation stops growing, so that a long chain does not print in quadratic space.
    enum { DEEPEST_INDENT = 60 };
    FILE *stream = printer->stream;
    fprintf(stream, "%*s", (int)(depth < DEEPEST_INDENT ? depth : DEEPEST_INDENT) * 2, "");
    NodeKind kind = node->kind == NODE_HEADER ? NODE_NAME : node->kind;
    for (const char *letter = KIND_NAMES[kind]; *letter; letter++) fputc(tolower(*letter), stream);
    if (kind == NODE_NAME) {
        fprintf(stream, " %s", symbol_text(printer->symbols, node->symbol));
    } else if (node->kind == NODE_LITERAL) {
        Text text = sources_text(printer->sources, node->span);
        fprintf(stream, " %.*s", (int)text.length, text.bytes);
    } else if (node->token != TOKEN_END) {
        fprintf(stream, " %s", token_spelling(node->token));
    }
    for (size_t bit = 0; bit < COUNT_OF(FLAG_NAMES); bit++)
        if (node->flags & (1U << bit)) fprintf(stream, " [%s]", FLAG_NAMES[bit]);
    Location at = sources_locate(printer->sources, node->span.start);
    fprintf(stream, " @%u:%u\n", at.line, at.column);
}

static void print_node(const Printer *printer, const Node *node, uint32_t depth) {
    print_heading(printer, node, depth);
    const char *shape = node_shape(node->kind);
    for (size_t i = 0; shape[i]; i++) {
        uint32_t slot = node->slots[i];
        if (shape[i] == 'n' && slot) print_node(printer, tree_at(printer->tree, slot), depth + 1);
        if (shape[i] != 'l') continue;
        TREE_EACH(item, printer->tree, slot) print_node(printer, item, depth + 1);
    }
}

void tree_print(FILE *stream, const Tree *tree, const Sources *sources, const Symbols *symbols) {
    Printer printer = {stream, tree, sources, symbols};
    fprintf(stream, "file %s\n", tree->source->path);
    TREE_EACH(item, tree, tree->items) print_node(&printer, item, 1);
}

const Token *tree_token_at(const Tree *tree, uint32_t offset) {
    uint32_t low = 0, high = tree->tokens.count - 1;
    while (low < high) {
        uint32_t middle = low + (high - low) / 2;
        if (tree->tokens.items[middle].span.start < offset)
            low = middle + 1;
        else
            high = middle;
    }
    return &tree->tokens.items[low];
}
