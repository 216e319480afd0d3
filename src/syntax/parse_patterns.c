// Patterns (Cursive 0 §3.3.9). Names, paths, literals and ranges reuse the nodes of expressions.
#include "syntax/parser.h"

static NodeId parse_field_pattern(Parser *parser) {
    uint32_t start = parser_here(parser);
    NodeId name = parse_name(parser);
    NodeId value = parser_accept(parser, TOKEN_COLON) ? parse_pattern(parser) : name;
    return parser_add(parser, start, (Node){NODE_FIELD, .field = {.name = name, .value = value}});
}

static NodeId parse_payload_pattern(Parser *parser, uint32_t start, NodeId head) {
    Node node = {NODE_PAYLOAD_PATTERN, .call.callee = head};
    if (parser_at(parser, TOKEN_OPEN_BRACE)) {
        node.token = TOKEN_OPEN_BRACE;
        node.call.arguments = parse_list(parser, TOKEN_OPEN_BRACE, parse_field_pattern);
    } else if (parser_at(parser, TOKEN_OPEN_PAREN)) {
        bool is_tuple;
        node.token = TOKEN_OPEN_PAREN;
        node.call.arguments = parse_tuple(parser, parse_pattern, &is_tuple);
    }
    return parser_add(parser, start, node);
}

static NodeId parse_named_pattern(Parser *parser) {
    uint32_t start = parser_here(parser);
    NodeId path = parse_path(parser);
    if (parser_at(parser, TOKEN_OPEN_BRACE) || parser_at(parser, TOKEN_OPEN_PAREN))
        return parse_payload_pattern(parser, start, path);
    if (parser_node(parser, path)->kind != NODE_NAME || !parser_accept(parser, TOKEN_COLON))
        return path;
    NodeId type = parse_type(parser);
    return parser_add(parser, start, (Node){NODE_TYPED_PATTERN, .field = {path, .type = type}});
}

static NodeId parse_pattern_atom(Parser *parser) {
    Span first = parser->token->span;
    if (parser_at(parser, TOKEN_IDENTIFIER)) return parse_named_pattern(parser);
    if (parser_starts_literal(parser_peek(parser))) return parse_literal(parser);
    if (parser_accept(parser, TOKEN_MINUS)) {
        parser_gate(parser, E_SRC_0520, first, "a negative number in a pattern");
        if (!parser_at(parser, TOKEN_INTEGER) && !parser_at(parser, TOKEN_FLOAT))
            parser_fail(parser, "a number");
        NodeId number = parse_literal(parser);
        return parser_add(parser, first.start, (Node){NODE_UNARY, TOKEN_MINUS, .operand = number});
    }
    if (parser_accept(parser, TOKEN_AT)) {
        NodeId name = parse_name(parser);
        NodeId state =
            parser_add(parser, first.start, (Node){NODE_STATE_TYPE, .member.name = name});
        return parse_payload_pattern(parser, first.start, state);
    }
    if (parser_at(parser, TOKEN_OPEN_PAREN)) {
        bool is_tuple;
        NodeList items = parse_tuple(parser, parse_pattern, &is_tuple);
        if (!is_tuple) return parser->tree->lists.items[items + 1];
        return parser_add(parser, first.start, (Node){NODE_TUPLE_PATTERN, .items = items});
    }
    if (token_is_keyword(parser_peek(parser))) return parse_name(parser);
    parser_fail(parser, "a pattern");
    return parser_add(parser, first.start, (Node){.kind = NODE_ERROR});
}

NodeId parse_single_pattern(Parser *parser) {
    uint32_t start = parser_here(parser);
    NodeId low = parse_pattern_atom(parser);
    TokenKind kind = parser_peek(parser);
    if (!parser_accept(parser, TOKEN_DOT_DOT) && !parser_accept(parser, TOKEN_DOT_DOT_EQUAL))
        return low;
    NodeId high = parse_pattern_atom(parser);
    return parser_add(parser, start, (Node){NODE_RANGE, kind, .binary = {low, high}});
}

NodeId parse_pattern(Parser *parser) {
    uint32_t start = parser_here(parser), mark = parser->pending.count;
    NodeId first = parse_single_pattern(parser);
    if (!parser_at(parser, TOKEN_BAR)) return first;
    parser_gate(parser, E_SRC_0520, parser->token->span, "`|` between patterns");
    parser_push(parser, first);
    while (parser_accept(parser, TOKEN_BAR)) parser_push(parser, parse_single_pattern(parser));
    NodeList alternatives = parser_finish_list(parser, mark);
    return parser_add(parser, start, (Node){NODE_OR_PATTERN, .items = alternatives});
}

NodeId parse_binding_pattern(Parser *parser) {
    if (parser_at(parser, TOKEN_IDENTIFIER) && parser_ahead(parser, 1)->kind == TOKEN_COLON)
        return parse_name(parser);
    return parse_pattern(parser);
}
