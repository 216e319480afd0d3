// What surrounds the name of a declaration: its attributes, its type parameters and its `where`.
#include "syntax/parser.h"

bool parser_at_attributes(const Parser *parser) {
    return !parser_is_cursive_0(parser) && parser_at(parser, TOKEN_OPEN_BRACKET) &&
           parser_ahead(parser, 1)->kind == TOKEN_OPEN_BRACKET;
}

NodeId parse_setting(Parser *parser, ParseRule *value) {
    uint32_t start = parser_here(parser);
    if (!parser_at(parser, TOKEN_IDENTIFIER) || parser_ahead(parser, 1)->kind != TOKEN_EQUAL)
        return value(parser);
    Node node = {NODE_FIELD, .field.name = parse_name(parser)};
    parser_advance(parser);
    node.field.value = value(parser);
    return parser_add(parser, start, node);
}

static NodeId parse_attribute_argument(Parser *parser) {
    return parse_setting(parser, parse_expression);
}

static NodeId parse_attribute(Parser *parser) {
    uint32_t start = parser_here(parser);
    Node node = {NODE_ATTRIBUTE, .call.callee = parse_name(parser)};
    if (parser_at(parser, TOKEN_OPEN_PAREN))
        node.call.arguments = parse_list(parser, TOKEN_OPEN_PAREN, parse_attribute_argument);
    return parser_add(parser, start, node);
}

NodeList parse_attributes(Parser *parser) {
    uint32_t mark = parser->pending.count;
    while (parser_at_attributes(parser)) {
        parser_advance(parser);
        parser_advance(parser);
        do parser_push(parser, parse_attribute(parser));
        while (parser_accept(parser, TOKEN_COMMA));
        parser_expect(parser, TOKEN_CLOSE_BRACKET);
        parser_expect(parser, TOKEN_CLOSE_BRACKET);
    }
    return parser_finish_list(parser, mark);
}

NodeList parse_bounds(Parser *parser, TokenKind separator) {
    uint32_t mark = parser->pending.count;
    do parser_push(parser, parse_bound(parser));
    while (parser_accept(parser, separator));
    return parser_finish_list(parser, mark);
}

static NodeId parse_type_parameter(Parser *parser) {
    uint32_t start = parser_here(parser);
    Node node = {.kind = NODE_TYPE_PARAMETER};
    if (parser_is_word(parser, parser->token, "linear") &&
        parser_ahead(parser, 1)->kind == TOKEN_IDENTIFIER) {
        parser_advance(parser);
        node.flags = FLAG_LINEAR;
    } else if (parser_at_word_before_name(parser, "level")) {
        parser_advance(parser);
        node.flags = FLAG_LEVEL;
    }
    bool is_constant = parser_accept(parser, TOKEN_CONST);
    node.parameter.name = parse_name(parser);
    Span next = parser->token->span;
    if (node.flags & FLAG_LEVEL) {
        if (parser_at(parser, TOKEN_LESS_EQUAL) || parser_at(parser, TOKEN_IMPLEMENTS))
            diag_help(parser_fail(parser, "`;` or `>`"), "a level's bound is `where L <= User`");
    } else if (is_constant) {
        parser_expect(parser, TOKEN_COLON);
        node.parameter.type = parse_type(parser);
    } else if (parser_accept(parser, TOKEN_COLON)) {
        diag_edit(diag_help(parser_report(parser, E_SRC_0520, next, "a bound follows `<:`"),
                            "write `T <: Class`"),
                  next, " <:");
        node.parameter.bounds = parse_bounds(parser, TOKEN_COMMA);
    } else if (parser_accept(parser, TOKEN_IMPLEMENTS)) {
        node.parameter.bounds = parse_bounds(parser, TOKEN_COMMA);
    }
    if (parser_at(parser, TOKEN_IMPLEMENTS) || parser_at(parser, TOKEN_PLUS))
        diag_help(parser_fail(parser, "`;` or `>`"),
                  "`;` parts the parameters and `,` parts one's bounds: `<K <: Hash, Eq; V>`");
    if (parser_accept(parser, TOKEN_EQUAL)) node.parameter.fallback = parse_type_argument(parser);
    return parser_add(parser, start, node);
}

NodeId parse_header(Parser *parser, NodeId name) {
    NodeList parameters = 0;
    if (parser_at(parser, TOKEN_LESS)) {
        if (parser_is_cursive_0(parser))
            diag_needs_cursive_1(parser_unsupported(parser, E_UNS_0101, "generics are"), "this");
        uint32_t mark = parser->pending.count;
        parser_advance(parser);
        do parser_push(parser, parse_type_parameter(parser));
        while (parser_accept(parser, TOKEN_SEMICOLON) || parser_accept(parser, TOKEN_COMMA));
        parser_close_angle(parser);
        parameters = parser_finish_list(parser, mark);
    }
    Node *header = parser_node(parser, name);
    header->kind = NODE_HEADER;
    header->header.parameters = parameters;
    return name;
}

// After a `,` only the `<:` that follows a type tells a new subject from a further bound.
void parse_where(Parser *parser, NodeId header) {
    if (parser->lost || !parser_is_word(parser, parser->token, "where") ||
        parser_ahead(parser, 1)->kind == TOKEN_COLON)
        return;
    if (parser_is_cursive_0(parser) || parser_ahead(parser, 1)->kind == TOKEN_OPEN_BRACE)
        parser_unsupported(parser, E_UNS_0101, "`where` clauses are");
    parser_advance(parser);
    uint32_t mark = parser->pending.count;
    NodeId subject = 0;
    do {
        uint32_t start = parser_here(parser);
        NodeId bound = parse_bound(parser);
        if (parser_accept(parser, TOKEN_LESS_EQUAL)) {
            Node order = {NODE_PREDICATE, TOKEN_LESS_EQUAL, .binary = {bound, parse_type(parser)}};
            parser_push(parser, parser_add(parser, start, order));
            subject = 0;
            continue;
        }
        if (!subject || parser_at(parser, TOKEN_IMPLEMENTS)) {
            subject = bound;
            parser_expect(parser, TOKEN_IMPLEMENTS);
            bound = parse_bound(parser);
        }
        parser_push(parser,
                    parser_add(parser, start, (Node){NODE_PREDICATE, .binary = {subject, bound}}));
    } while (parser_accept(parser, TOKEN_COMMA) || parser_accept(parser, TOKEN_SEMICOLON));
    NodeList predicates = parser_finish_list(parser, mark);
    parser_node(parser, header)->header.predicates = predicates;
}
