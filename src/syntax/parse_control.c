// `if`, `match` and `loop`: the expressions that have a head and then a body.
#include "syntax/parser.h"

bool parser_starts_control(TokenKind kind) {
    return kind == TOKEN_IF || kind == TOKEN_MATCH || kind == TOKEN_LOOP || kind == TOKEN_LABEL ||
           kind == TOKEN_UNSAFE || kind == TOKEN_OPEN_BRACE;
}

// No statement can end inside a head, so line breaks there mean nothing.
NodeId parse_head(Parser *parser, bool is_match) {
    Surroundings outer = parser->surroundings;
    parser->surroundings = (Surroundings){.in_head = true, .in_list = true};
    parser_nest(parser);
    NodeId head = parse_expression(parser);
    parser->nesting--;
    parser->surroundings = outer;
    // No block starts with `name:`.
    if (parser_at(parser, TOKEN_OPEN_BRACE) && parser->token[-1].kind == TOKEN_IDENTIFIER &&
        !is_match && parser_ahead(parser, 1)->kind == TOKEN_IDENTIFIER &&
        parser_ahead(parser, 2)->kind == TOKEN_COLON) {
        diag_help(parser_report(parser, E_SRC_0520, parser->token[-1].span,
                                "this `{` would start the body, and not a record"),
                  "in the head of `if`, `match` or `loop`, a record literal needs parentheses");
        parser->lost = true;
    }
    return head;
}

// The `let pattern =` of `if let` and `loop let`.
static NodeId parse_let_prefix(Parser *parser, const char *feature, uint16_t *flags) {
    Span span = parser->token->span;
    if (!parser_accept(parser, TOKEN_LET)) return 0;
    parser_gate(parser, E_SRC_0520, span, feature);
    NodeId pattern = parse_pattern(parser);
    parser_expect(parser, TOKEN_EQUAL);
    if (parser_accept(parser, TOKEN_UNIQUE)) *flags |= FLAG_UNIQUE;
    return pattern;
}

static NodeId parse_if(Parser *parser) {
    uint32_t start = parser_here(parser);
    parser_advance(parser);
    Node node = {.kind = NODE_IF};
    node.branch.pattern = parse_let_prefix(parser, "`if let`", &node.flags);
    node.branch.condition = parse_head(parser, false);
    node.branch.then = parse_block(parser);
    if (parser_accept(parser, TOKEN_ELSE)) {
        parser_chain(parser);
        node.branch.otherwise =
            parser_at(parser, TOKEN_IF) ? parse_if(parser) : parse_block(parser);
        parser->chain_length--;
    }
    return parser_add(parser, start, node);
}

static NodeId parse_arm(Parser *parser) {
    uint32_t start = parser_here(parser);
    Node node = {NODE_ARM, .branch.pattern = parse_pattern(parser)};
    if (parser_accept(parser, TOKEN_IF)) {
        bool lines_matter = parser->surroundings.lines_matter;
        parser->surroundings.lines_matter = false;
        node.branch.condition = parse_expression(parser);
        parser->surroundings.lines_matter = lines_matter;
    }
    parser_expect(parser, TOKEN_FAT_ARROW);
    node.branch.then = parse_arm_body(parser);
    return parser_add(parser, start, node);
}

static NodeId parse_match(Parser *parser) {
    uint32_t start = parser_here(parser);
    parser_advance(parser);
    Node node = {.kind = NODE_MATCH};
    Span span = parser->token->span;
    if (parser_accept(parser, TOKEN_UNIQUE)) {
        parser_gate(parser, E_SRC_0520, span, "`match unique`");
        node.flags = FLAG_UNIQUE;
    }
    node.match.value = parse_head(parser, true);
    if (parser_at(parser, TOKEN_OPEN_BRACE) && parser_ahead(parser, 1)->kind == TOKEN_CLOSE_BRACE)
        parser_report(parser, E_SRC_0520, parser->token->span, "a `match` needs at least one arm");
    node.match.arms = parse_list(parser, TOKEN_OPEN_BRACE, parse_arm);
    return parser_add(parser, start, node);
}

// Whether `pattern in` follows. Braces belong to a record pattern only if `in` or `:` follows them.
static bool at_iteration(const Parser *parser) {
    if (parser->lost) return false;
    uint32_t depth = 0;
    for (const Token *token = parser->token; token->kind != TOKEN_END; token++) {
        TokenKind kind = token->kind;
        bool is_in = kind == TOKEN_IDENTIFIER && token->value == WORD_IN;
        if (!depth && is_in && token > parser->token && token[-1].kind != TOKEN_DOT &&
            parser_starts_expression(token[1].kind))
            return true;
        if (token_is_keyword(kind) && kind != TOKEN_CONST && kind != TOKEN_UNIQUE &&
            kind != TOKEN_IMM && kind != TOKEN_MUT && kind != TOKEN_MOVE)
            return false;
        if (kind == TOKEN_OPEN_PAREN || kind == TOKEN_OPEN_BRACKET || kind == TOKEN_OPEN_BRACE)
            depth++;
        if (kind != TOKEN_CLOSE_PAREN && kind != TOKEN_CLOSE_BRACKET && kind != TOKEN_CLOSE_BRACE)
            continue;
        if (!depth--) return false;
        bool pattern_goes_on = token[1].kind == TOKEN_COLON ||
                               (token[1].kind == TOKEN_IDENTIFIER && token[1].value == WORD_IN);
        if (!depth && kind == TOKEN_CLOSE_BRACE && !pattern_goes_on) return false;
    }
    return false;
}

static NodeId parse_loop(Parser *parser) {
    uint32_t start = parser_here(parser);
    Node node = {.kind = NODE_LOOP};
    Symbol label = parser->token->value;
    if (parser_accept(parser, TOKEN_LABEL)) {
        node.loop.label = parser_add(parser, start, (Node){NODE_NAME, .symbol = label});
        // In Cursive 0 the lexer has refused this, as a character literal that is not closed.
        if (parser_is_cursive_0(parser) && !parser_at(parser, TOKEN_COLON)) {
            parser->error_count++;
            parser->lost = true;
        }
        parser_expect(parser, TOKEN_COLON);
    }
    parser_expect(parser, TOKEN_LOOP);
    if (parser_at(parser, TOKEN_LET)) {
        node.token = TOKEN_LET;
        node.loop.pattern = parse_let_prefix(parser, "`loop let`", &node.flags);
    } else if (!parser_at(parser, TOKEN_OPEN_BRACE) && at_iteration(parser)) {
        node.loop.pattern = parse_binding_pattern(parser);
        if (parser_accept(parser, TOKEN_COLON)) node.loop.type = parse_type(parser);
        if (!parser_is_word(parser, parser->token, "in")) parser_fail(parser, "`in`");
        parser_advance(parser);
    }
    if (node.loop.pattern || !parser_at(parser, TOKEN_OPEN_BRACE))
        node.loop.head = parse_head(parser, false);
    node.loop.body = parse_block(parser);
    return parser_add(parser, start, node);
}

NodeId parse_control(Parser *parser) {
    uint32_t start = parser_here(parser);
    if (parser_at(parser, TOKEN_IF)) return parse_if(parser);
    if (parser_at(parser, TOKEN_MATCH)) return parse_match(parser);
    if (parser_at(parser, TOKEN_OPEN_BRACE)) return parse_block(parser);
    if (!parser_accept(parser, TOKEN_UNSAFE)) return parse_loop(parser);
    NodeId block = parse_block(parser);
    parser_node(parser, block)->flags |= FLAG_UNSAFE;
    parser_node(parser, block)->span.start = start;
    return block;
}
