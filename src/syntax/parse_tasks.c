// `parallel`, `spawn`, `wait` and `dispatch`. Each is an ordinary name wherever one could stand.
#include "syntax/parser.h"

static bool at_spawn(const Parser *parser) {
    const Token *next = parser_ahead(parser, 1);
    bool has_block = next->kind == TOKEN_MOVE
                         ? parser_ahead(parser, 2)->kind == TOKEN_OPEN_BRACE
                         : next->kind == TOKEN_OPEN_BRACE && !parser->surroundings.in_head;
    return has_block && !next->starts_line && !parser->lost && !parser_is_cursive_0(parser) &&
           parser_is_word(parser, parser->token, "spawn");
}

bool parser_at_task_block(const Parser *parser) {
    return at_spawn(parser) || parser_at_word_before_name(parser, "parallel") ||
           parser_at_word_before_name(parser, "dispatch");
}

bool parser_at_wait(const Parser *parser) {
    return parser_at_word_before_name(parser, "wait");
}

bool parser_at_options(const Parser *parser) {
    return parser_at(parser, TOKEN_OPEN_BRACKET) && parser->surroundings.in_head &&
           parser_ahead(parser, 1)->kind == TOKEN_IDENTIFIER &&
           parser_ahead(parser, 2)->kind == TOKEN_COLON;
}

static NodeId parse_option(Parser *parser) {
    uint32_t start = parser_here(parser);
    Node node = {NODE_FIELD, .field.name = parse_name(parser)};
    parser_expect(parser, TOKEN_COLON);
    node.field.value = parse_expression(parser);
    return parser_add(parser, start, node);
}

static Node parse_parallel(Parser *parser) {
    Node node = {NODE_PARALLEL, .parallel.head = parse_head(parser, false)};
    if (parser_at(parser, TOKEN_OPEN_BRACKET))
        node.parallel.options = parse_list(parser, TOKEN_OPEN_BRACKET, parse_option);
    node.parallel.body = parse_block(parser);
    return node;
}

static Node parse_spawn(Parser *parser) {
    Node node = {NODE_SPAWN, .flags = parser_accept(parser, TOKEN_MOVE) ? FLAG_MOVE : 0};
    node.operand = parse_block(parser);
    return node;
}

static void parse_reduction(Parser *parser) {
    Surroundings outer = parser_open(parser, TOKEN_OPEN_BRACKET);
    if (!parser_is_word(parser, parser->token, "reduce")) parser_fail(parser, "`reduce`");
    parser_advance(parser);
    parser_expect(parser, TOKEN_COLON);
    parser_expect(parser, TOKEN_PLUS);
    parser_close(parser, TOKEN_CLOSE_BRACKET, outer);
}

static Node parse_dispatch(Parser *parser) {
    Node node = {NODE_DISPATCH, .loop.pattern = parse_name(parser)};
    if (parser_accept(parser, TOKEN_COLON)) node.loop.type = parse_type(parser);
    if (!parser_is_word(parser, parser->token, "in")) parser_fail(parser, "`in`");
    parser_advance(parser);
    node.loop.head = parse_head(parser, false);
    if (parser_at(parser, TOKEN_OPEN_BRACKET)) {
        node.token = TOKEN_PLUS;
        parse_reduction(parser);
    }
    node.loop.body = parse_block(parser);
    return node;
}

NodeId parse_task_block(Parser *parser) {
    const Token *word = parser->token;
    parser_advance(parser);
    Node node = parser_is_word(parser, word, "parallel") ? parse_parallel(parser)
                : parser_is_word(parser, word, "spawn")  ? parse_spawn(parser)
                                                         : parse_dispatch(parser);
    return parser_add(parser, word->span.start, node);
}
