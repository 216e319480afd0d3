// `product`, `level` and `reveal`. Each is an ordinary name, except directly before another name.
#include "syntax/parser.h"

bool parser_at_word_before_name(const Parser *parser, const char *word) {
    const Token *next = parser_ahead(parser, 1);
    return !parser->lost && !parser_is_cursive_0(parser) && next->kind == TOKEN_IDENTIFIER &&
           !next->starts_line && parser_is_word(parser, parser->token, word);
}

NodeId parse_product(Parser *parser) {
    uint32_t start = parser_here(parser);
    parser_advance(parser);
    return parser_add(parser, start, (Node){NODE_PRODUCT, .aggregate.name = parse_name(parser)});
}

NodeId parse_reveal(Parser *parser) {
    uint32_t start = parser_here(parser), mark = parser->pending.count;
    parser_advance(parser);
    do parser_push(parser, parse_name(parser));
    while (parser_accept(parser, TOKEN_COMMA));
    Node node = {NODE_REVEAL, .reveal.names = parser_finish_list(parser, mark)};
    if (!parser_at(parser, TOKEN_OPEN_BRACE))
        diag_help(parser_fail(parser, "`,` or `{`"),
                  "`reveal` opens names: give any other value one first, with `let`");
    node.reveal.body = parse_block(parser);
    return parser_add(parser, start, node);
}
