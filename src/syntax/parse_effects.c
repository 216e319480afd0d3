// `effect`, `performs`, `perform`, `handle` and `yield`. Each is an ordinary name, except where
// what follows it could not follow a name, or for `yield`, is an expression.
#include "syntax/parser.h"

static bool at_word(const Parser *parser, const char *word) {
    return parser_at(parser, TOKEN_IDENTIFIER) && !parser_is_cursive_0(parser) &&
           parser_is_word(parser, parser->token, word);
}

bool parser_at_effect(const Parser *parser) {
    return parser_at_word_before_name(parser, "effect");
}

void parse_performs(Parser *parser, NodeId header) {
    if (!parser_at_word_before_name(parser, "performs")) return;
    parser_advance(parser);
    uint32_t mark = parser->pending.count;
    do {
        uint32_t start = parser_here(parser);
        parser_push(parser, parser_add(parser, start,
                                       (Node){NODE_FIELD, .field.type = parse_bound(parser)}));
    } while (parser_accept(parser, TOKEN_COMMA));
    NodeList effects = parser_finish_list(parser, mark);
    parser_node(parser, header)->header.effects = effects;
}

bool parser_at_perform(const Parser *parser) {
    return parser_at_word_before_name(parser, "perform");
}

NodeId parse_perform(Parser *parser) {
    uint32_t start = parser_here(parser);
    parser_advance(parser);
    return parser_add(parser, start, (Node){NODE_PERFORM, .operand = parse_named_call(parser)});
}

// A record may be called `handle`, and so may what a `match` is of. Only `with` tells them apart.
bool parser_at_handle(const Parser *parser) {
    const Token *next = parser_ahead(parser, 1);
    if (next->kind != TOKEN_OPEN_BRACE || !at_word(parser, "handle")) return false;
    const Token *after = parser_skip_brackets(next);
    return parser_is_word(parser, after, "with") && after[1].kind == TOKEN_IDENTIFIER;
}

static NodeId parse_clause(Parser *parser) {
    uint32_t start = parser_here(parser), mark = parser->pending.count;
    Node node = {.kind = NODE_CLAUSE};
    if (parser_accept(parser, TOKEN_RETURN)) {
        node.token = TOKEN_RETURN;
        parser_push(parser, parse_closure_parameter(parser));
        node.procedure.parameters = parser_finish_list(parser, mark);
    } else {
        node.procedure.name = parse_name(parser);
        node.procedure.parameters = parse_list(parser, TOKEN_OPEN_PAREN, parse_closure_parameter);
    }
    parser_expect(parser, TOKEN_FAT_ARROW);
    node.procedure.first = parser->tree->nodes.count;
    node.procedure.body = parse_arm_body(parser);
    return parser_add(parser, start, node);
}

NodeId parse_handle(Parser *parser) {
    uint32_t start = parser_here(parser);
    parser_advance(parser);
    Node node = {NODE_HANDLE, .handle.body = parse_block(parser)};
    parser_advance(parser);
    node.handle.effect = parse_bound(parser);
    node.handle.clauses = parse_list(parser, TOKEN_OPEN_BRACE, parse_clause);
    return parser_add(parser, start, node);
}

bool parser_at_yield(const Parser *parser) {
    const Token *next = parser_ahead(parser, 1);
    return !next->starts_line &&
           (parser_starts_expression(next->kind) || next->kind == TOKEN_BAR) &&
           at_word(parser, "yield");
}

// A variable may be called `from`.
static bool at_from(const Parser *parser) {
    const Token *next = parser_ahead(parser, 1);
    bool is_apart = next->span.start > parser->token->span.end;
    return at_word(parser, "from") && !next->starts_line && parser_starts_expression(next->kind) &&
           !token_precedence(next->kind) && is_apart;
}

NodeId parse_yield(Parser *parser) {
    uint32_t start = parser_here(parser);
    parser_advance(parser);
    Node node = {NODE_YIELD, .flags = at_from(parser) ? FLAG_FROM : 0};
    if (node.flags) parser_advance(parser);
    parser_nest(parser);
    node.operand = parse_expression(parser);
    parser->nesting--;
    return parser_add(parser, start, node);
}
