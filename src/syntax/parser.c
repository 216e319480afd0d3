// What all the grammar's rules stand on: taking tokens, reporting, recovering, building nodes
// and lists, and the limits on depth.
#include "syntax/parser.h"

#include "syntax/bounds.h"
#include "syntax/lexer.h"

#include <string.h>

bool parser_is_word(const Parser *parser, const Token *token, const char *word) {
    return token->kind == TOKEN_IDENTIFIER &&
           strcmp(symbol_text(parser->context->symbols, token->value), word) == 0;
}

void parser_expect(Parser *parser, TokenKind kind) {
    if (parser_accept(parser, kind) || parser->lost) return;
    parser_fail(parser, arena_format(parser->scratch, "`%s`", token_spelling(kind)));
}

Diagnostic *parser_report(Parser *parser, Code code, Span span, const char *format, ...) {
    if (parser->lost) return NULL;
    parser->error_count++;
    // The lexer has already explained invalid text, and a file that it cut short.
    bool cut_short = parser->token->kind == TOKEN_END && parser->tree->lacks_declarations;
    if (parser->token->kind == TOKEN_INVALID || cut_short) return NULL;
    va_list arguments;
    va_start(arguments, format);
    Diagnostic *error = diag_vreport(parser->context->diagnostics, code, span, format, arguments);
    va_end(arguments);
    if (error->phase > PHASE_SYNTAX) error->phase = PHASE_SYNTAX;
    return error;
}

Diagnostic *parser_fail(Parser *parser, const char *what) {
    if (parser->lost) return NULL;
    const Token *token = parser->token;
    const char *found = token_spelling(token->kind);
    if (token->kind == TOKEN_IDENTIFIER)
        found = symbol_text(parser->context->symbols, token->value);
    const char *quote =
        token->kind == TOKEN_IDENTIFIER || token->kind >= TOKEN_OPEN_PAREN ? "`" : "";
    Diagnostic *error = parser_report(parser, E_SRC_0520, token->span, "expected %s, found %s%s%s",
                                      what, quote, found, quote);
    parser_advise(parser, error, what);
    parser->lost = true;
    return error;
}

Diagnostic *parser_unsupported(Parser *parser, Code code, const char *what) {
    Diagnostic *error =
        parser_report(parser, code, parser->token->span, "%s not supported %s", what,
                      parser_is_cursive_0(parser) ? "in Cursive 0" : "by this compiler");
    parser->lost = true;
    return error;
}

void parser_gate(Parser *parser, Code code, Span span, const char *feature) {
    if (!parser_is_cursive_0(parser)) return;
    diag_needs_cursive_1(parser_report(parser, code, span, "%s is not part of Cursive 0", feature),
                         "this");
}

void parser_past_limit(Parser *parser, Span span, const char *limit, int value) {
    if (parser->gave_up) return;
    diag_report(parser->context->diagnostics, E_CNF_0301, span,
                "this is past the limit on %s, which is %d", limit, value);
    parser->error_count++;
    parser->lost = parser->gave_up = parser->tree->lacks_declarations = true;
}

bool parser_starts_item(TokenKind kind) {
    return kind == TOKEN_PROCEDURE || kind == TOKEN_RECORD || kind == TOKEN_ENUM ||
           kind == TOKEN_MODAL || kind == TOKEN_CLASS || kind == TOKEN_TYPE ||
           kind == TOKEN_USING || kind == TOKEN_IMPORT || kind == TOKEN_PUBLIC ||
           kind == TOKEN_INTERNAL || kind == TOKEN_PRIVATE || kind == TOKEN_PROTECTED;
}

bool parser_restarts_at(const Parser *parser, const Token *token) {
    return parser->tree->is_unbalanced && token->starts_line && parser_starts_item(token->kind) &&
           sources_locate(parser->context->sources, token->span.start).column == 1;
}

// Whether a token at the start of a line, outside any brace, begins a new entry.
static bool begins_entry(const Token *token, uint32_t open_lists) {
    TokenKind kind = token->kind;
    if (kind == TOKEN_LET || kind == TOKEN_VAR || kind == TOKEN_RETURN || parser_starts_item(kind))
        return true;
    return !open_lists && kind != TOKEN_ELSE && kind != TOKEN_DOT && kind != TOKEN_TILDE_ARROW &&
           kind != TOKEN_AND_AND && kind != TOKEN_OR_OR && kind != TOKEN_PIPE &&
           kind != TOKEN_OPEN_BRACE;
}

// Counts brackets from the entry's first token, so that those open at the error are known.
void parser_recover(Parser *parser, Token *first, TokenKind separator) {
    if (!parser->lost || parser->gave_up) return;
    parser->has_failed = true;
    uint32_t braces = 0, lists = 0;
    Token *token = first;
    for (; token->kind != TOKEN_END; token++) {
        bool past_error = token >= parser->token && token > first;
        if (past_error && parser_restarts_at(parser, token)) break;
        if (past_error && !braces) {
            if (token->kind == TOKEN_CLOSE_BRACE) break;
            if (token->starts_line && begins_entry(token, lists)) break;
            if (token[-1].kind == separator && !lists && token > parser->token) break;
        }
        braces += token->kind == TOKEN_OPEN_BRACE;
        braces -= token->kind == TOKEN_CLOSE_BRACE && braces;
        lists += token->kind == TOKEN_OPEN_PAREN || token->kind == TOKEN_OPEN_BRACKET;
        lists -= (token->kind == TOKEN_CLOSE_PAREN || token->kind == TOKEN_CLOSE_BRACKET) && lists;
        // An unclosed string took the rest of its line, and any closing brackets there.
        if (token->kind == TOKEN_INVALID && token[1].starts_line) lists = 0;
    }
    parser->token = token;
    parser->lost =
        token->kind == TOKEN_END || (separator != TOKEN_END && parser_restarts_at(parser, token));
}

void parser_nest(Parser *parser) {
    if (++parser->nesting > LIMIT_NESTING)
        parser_past_limit(parser, parser->token->span, "nesting depth", LIMIT_NESTING);
}

static void refuse_height(Parser *parser) {
    parser_past_limit(parser, parser->token->span,
                      "tree height (the length of a chain or an `else if` ladder)",
                      LIMIT_TREE_HEIGHT);
}

void parser_chain(Parser *parser) {
    if (++parser->chain_length > LIMIT_TREE_HEIGHT) refuse_height(parser);
}

Surroundings parser_open(Parser *parser, TokenKind bracket) {
    Surroundings outer = parser->surroundings;
    parser_nest(parser);
    parser_expect(parser, bracket);
    bool braces = bracket == TOKEN_OPEN_BRACE;
    parser->surroundings =
        (Surroundings){.lines_matter = braces && !parser_is_cursive_0(parser), .in_list = !braces};
    return outer;
}

void parser_close(Parser *parser, TokenKind bracket, Surroundings outer) {
    parser_expect(parser, bracket);
    parser->nesting--;
    parser->surroundings = outer;
}

// Only the height of a long node is remembered. That of a short one is found again by the one long
// node above it, if there is any.
static uint32_t height_of(const Parser *parser, NodeId id) {
    if (!id) return 0;
    const uint32_t *known = table_get(&parser->heights, id), *lists = parser->tree->lists.items;
    if (known) return *known;
    const Node *node = tree_at(parser->tree, id);
    uint32_t tallest = 0;
    const char *shape = node_shape(node->kind);
    for (size_t i = 0; shape[i] == 'n' || shape[i] == 'l'; i++) {
        const NodeId *children = shape[i] == 'n' ? &node->slots[i] : &lists[node->slots[i] + 1];
        uint32_t count = shape[i] == 'n' ? 1 : lists[node->slots[i]];
        for (uint32_t j = 0; j < count; j++) {
            uint32_t height = height_of(parser, children[j]);
            if (height > tallest) tallest = height;
        }
    }
    return tallest + 1;
}

void parser_check_height(Parser *parser, NodeId id) {
    uint32_t height = height_of(parser, id);
    table_put(&parser->heights, parser->scratch, id,
              arena_copy(parser->scratch, &height, sizeof height));
    if (height > LIMIT_TREE_HEIGHT) refuse_height(parser);
}

Node *parser_node(Parser *parser, NodeId id) {
    return &parser->tree->nodes.items[id];
}

void parser_push(Parser *parser, NodeId item) {
    VEC_PUSH(parser->scratch, parser->pending, item);
}

NodeList parser_finish_list(Parser *parser, uint32_t mark) {
    if (parser->pending.count == mark) return 0;
    NodeList list = parser->tree->lists.count;
    VEC_PUSH(parser->scratch, parser->tree->lists, parser->pending.count - mark);
    for (uint32_t i = mark; i < parser->pending.count; i++)
        VEC_PUSH(parser->scratch, parser->tree->lists, parser->pending.items[i]);
    parser->pending.count = mark;
    return list;
}

bool parser_more(Parser *parser, TokenKind close) {
    Span comma = parser->token->span;
    if (parser_accept(parser, TOKEN_COMMA)) {
        if (parser_at(parser, close)) parser_gate(parser, E_UNS_0101, comma, "a trailing comma");
        return !parser_at(parser, close);
    }
    if (parser->lost || parser_at(parser, close)) return false;
    if (parser_line_ended(parser) && !parser_at(parser, TOKEN_END)) return true;
    bool on_new_line = close == TOKEN_CLOSE_BRACE && parser->token->starts_line;
    Diagnostic *error =
        parser_fail(parser, arena_format(parser->scratch, "`,` or `%s`", token_spelling(close)));
    if (on_new_line && parser->token->kind != TOKEN_END) {
        diag_needs_cursive_1(error, "parting by a line break alone");
        diag_edit(error, (Span){parser->previous_end, parser->previous_end}, ",");
    }
    return false;
}

NodeList parse_list(Parser *parser, TokenKind open, ParseRule *rule) {
    TokenKind close = (TokenKind)(open + 1);
    uint32_t mark = parser->pending.count;
    Surroundings outer = parser_open(parser, open);
    for (bool more = !parser->lost && !parser_at(parser, close); more;) {
        parser_push(parser, rule(parser));
        more = parser_more(parser, close);
    }
    parser_close(parser, close, outer);
    return parser_finish_list(parser, mark);
}

NodeList parse_tuple(Parser *parser, ParseRule *rule, bool *is_tuple) {
    uint32_t mark = parser->pending.count;
    Surroundings outer = parser_open(parser, TOKEN_OPEN_PAREN);
    *is_tuple = true;
    if (!parser->lost && !parser_at(parser, TOKEN_CLOSE_PAREN)) {
        parser_push(parser, rule(parser));
        *is_tuple = !parser_at(parser, TOKEN_CLOSE_PAREN);
        if (parser_ahead(parser, 1)->kind != TOKEN_CLOSE_PAREN ||
            !parser_accept(parser, TOKEN_SEMICOLON))
            while (parser_more(parser, TOKEN_CLOSE_PAREN)) parser_push(parser, rule(parser));
    }
    parser_close(parser, TOKEN_CLOSE_PAREN, outer);
    return parser_finish_list(parser, mark);
}

NodeId parse_name(Parser *parser) {
    uint32_t start = parser_here(parser);
    Symbol symbol = parser->token->value;
    if (parser_accept(parser, TOKEN_IDENTIFIER))
        return parser_add(parser, start, (Node){NODE_NAME, .symbol = symbol});
    Diagnostic *error = parser_fail(parser, "a name");
    if (token_is_keyword(parser->token->kind) && parser->token->kind != TOKEN_MUT)
        diag_help(error, "`%s` is a reserved word: choose another name",
                  token_spelling(parser->token->kind));
    if (parser->token->kind == TOKEN_RESULT) diag_needs_cursive_1(error, "`result` as a name");
    return parser_add(parser, start, (Node){NODE_NAME, .symbol = WORD_UNDERSCORE});
}

NodeId parse_path(Parser *parser) {
    uint32_t start = parser_here(parser);
    NodeId path = parse_name(parser);
    while (parser_at(parser, TOKEN_COLON_COLON)) {
        TokenKind next = parser_ahead(parser, 1)->kind;
        if (next == TOKEN_LESS || next == TOKEN_OPEN_BRACE) break;
        parser_advance(parser);
        NodeId name = parse_name(parser);
        path = parser_add(parser, start, (Node){NODE_PATH, .member = {path, name}});
    }
    return path;
}

// The arrays grew in the scratch arena; only their final contents are kept.
#define KEEP(arena, vec) \
    ((vec).items = arena_copy(arena, (vec).items, sizeof *(vec).items * (vec).count))

static Tree *parse_source(const SyntaxContext *context, const Source *source,
                          NodeList (*rule)(Parser *)) {
    Arena own = {0}, *scratch = context->scratch ? context->scratch : &own;
    Tree *tree = NEW(context->arena, Tree);
    tree->source = source;
    lexer_run(context, tree, scratch);
    Parser parser = {context, tree, scratch, tree->tokens.items, .surroundings.lines_matter = true};
    int64_t braces = 0;
    VEC_EACH(token, tree->tokens)
        braces += (token->kind == TOKEN_OPEN_BRACE) - (token->kind == TOKEN_CLOSE_BRACE);
    tree->is_unbalanced = braces != 0;
    VEC_RESERVE(scratch, tree->nodes, tree->tokens.count);
    VEC_RESERVE(scratch, tree->lists, tree->tokens.count / 2);
    // Index 0 is no node, and the empty list.
    VEC_PUSH(scratch, tree->nodes, (Node){0});
    VEC_PUSH(scratch, tree->lists, 0);
    tree->items = rule(&parser);
    if (context->drops_tokens) tree->tokens.count = 0;
    KEEP(context->arena, tree->tokens);
    KEEP(context->arena, tree->comments);
    KEEP(context->arena, tree->literals);
    KEEP(context->arena, tree->nodes);
    KEEP(context->arena, tree->lists);
    arena_reset(scratch);
    arena_free(&own);
    return tree;
}

Tree *syntax_parse(const SyntaxContext *context, const Source *source) {
    return parse_source(context, source, parse_items);
}

// An editor's user has most likely not yet closed a brace, so there the block may be left open.
static NodeList parse_lone_body(Parser *parser) {
    parser_push(parser, parse_body(parser));
    bool ends_well =
        parser->context->keeps_fragments || !(parser->lost || parser->tree->is_unbalanced);
    return ends_well && parser->token->kind == TOKEN_END ? parser_finish_list(parser, 0) : 0;
}

Tree *syntax_parse_body(const SyntaxContext *context, const Source *source) {
    Tree *tree = parse_source(context, source, parse_lone_body);
    return tree->items && !tree->lacks_declarations ? tree : NULL;
}

const Tree *syntax_parse_snippet(Arena *arena, Text text, Language language) {
    Symbols symbols;
    symbols_init(&symbols, arena);
    token_intern_words(&symbols);
    Sources sources = {.arena = arena};
    Diagnostics ignored = {.arena = arena};
    SyntaxContext context = {arena, &symbols, &sources, &ignored, .language = language};
    return syntax_parse(&context, sources_add(&sources, "", text));
}
