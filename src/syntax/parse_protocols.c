// The `protocol` declaration. Its words are ordinary names everywhere else, and each of its steps
// has a line to itself.
#include "syntax/parser.h"

static NodeId parse_step(Parser *parser);

static bool at_word(const Parser *parser, const char *word) {
    return !parser->lost && parser_is_word(parser, parser->token, word);
}

bool parser_at_protocol(const Parser *parser) {
    return parser_at_word_before_name(parser, "protocol") ||
           (parser_at_word_before_name(parser, "remote") &&
            parser_is_word(parser, parser_ahead(parser, 1), "protocol"));
}

static NodeList parse_lines(Parser *parser, ParseRule *rule) {
    uint32_t mark = parser->pending.count;
    Surroundings outer = parser_open(parser, TOKEN_OPEN_BRACE);
    while (!parser_at(parser, TOKEN_CLOSE_BRACE) && !parser_at(parser, TOKEN_END)) {
        Token *first = parser->token;
        NodeId entry = rule(parser);
        if (!parser_at(parser, TOKEN_CLOSE_BRACE) && !parser_line_ended(parser))
            parser_fail(parser, "a new line or `}`");
        if (!parser->lost) parser_push(parser, entry);
        parser_recover(parser, first, TOKEN_SEMICOLON);
    }
    parser_close(parser, TOKEN_CLOSE_BRACE, outer);
    return parser_finish_list(parser, mark);
}

static NodeId parse_payload(Parser *parser) {
    uint32_t start = parser_here(parser);
    Node node = {NODE_FIELD, .field.name = parse_name(parser)};
    if (!parser_accept(parser, TOKEN_COLON))
        diag_help(parser_fail(parser, "`:`"), "each value has a name, as in `quote(cents: u32)`");
    node.field.type = parse_type(parser);
    return parser_add(parser, start, node);
}

static NodeId parse_message(Parser *parser) {
    uint32_t start = parser_here(parser);
    if (!parser_at(parser, TOKEN_IDENTIFIER))
        diag_help(parser_fail(parser, "a step of the protocol"),
                  "write `From -> To: label()`, `choice Role { } or { }`, or `-> @State`");
    Node node = {NODE_MESSAGE, .message.from = parse_name(parser)};
    parser_expect(parser, TOKEN_ARROW);
    node.message.to = parse_name(parser);
    parser_expect(parser, TOKEN_COLON);
    node.message.label = parse_name(parser);
    node.message.payload = parse_list(parser, TOKEN_OPEN_PAREN, parse_payload);
    return parser_add(parser, start, node);
}

static NodeId parse_choice(Parser *parser) {
    uint32_t start = parser_here(parser), mark = parser->pending.count;
    parser_advance(parser);
    Node node = {NODE_CHOICE, .match.value = parse_name(parser)};
    for (;;) {
        uint32_t open = parser_here(parser);
        Node branch = {NODE_STEPS, .steps.list = parse_lines(parser, parse_step)};
        parser_push(parser, parser_add(parser, open, branch));
        if (!at_word(parser, "or") || parser_ahead(parser, 1)->kind != TOKEN_OPEN_BRACE) break;
        parser_advance(parser);
    }
    node.match.arms = parser_finish_list(parser, mark);
    return parser_add(parser, start, node);
}

static NodeId parse_step(Parser *parser) {
    uint32_t start = parser_here(parser);
    if (parser_at_word_before_name(parser, "choice")) return parse_choice(parser);
    if (!parser_accept(parser, TOKEN_ARROW)) return parse_message(parser);
    parser_expect(parser, TOKEN_AT);
    return parser_add(parser, start, (Node){NODE_GO_TO, .operand = parse_name(parser)});
}

static NodeId parse_state(Parser *parser) {
    uint32_t start = parser_here(parser);
    if (!parser_accept(parser, TOKEN_AT)) parser_fail(parser, "a state, such as `@Open { }`");
    Node node = {NODE_STEPS, .steps.name = parse_name(parser)};
    node.steps.list = parse_lines(parser, parse_step);
    return parser_add(parser, start, node);
}

NodeId parse_protocol(Parser *parser) {
    uint32_t start = parser_here(parser);
    Node node = {NODE_PROTOCOL, .flags = at_word(parser, "remote") ? FLAG_REMOTE : 0};
    if (node.flags) parser_advance(parser);
    parser_advance(parser);
    node.protocol.name = parse_name(parser);
    if (!parser_at(parser, TOKEN_OPEN_PAREN))
        diag_help(parser_fail(parser, "`(`"),
                  "a protocol lists its roles, as in `(Client, Server)`, and is not generic");
    node.protocol.roles = parse_list(parser, TOKEN_OPEN_PAREN, parse_name);
    bool has_states = parser_ahead(parser, 1)->kind == TOKEN_AT;
    node.protocol.body = parse_lines(parser, has_states ? parse_state : parse_step);
    return parser_add(parser, start, node);
}
