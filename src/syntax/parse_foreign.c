// `extern "C" { }`: the procedures, variables and opaque types that C defines.
#include "base/text.h"
#include "syntax/bounds.h"
#include "syntax/parser.h"

bool parser_at_extern(const Parser *parser) {
    return !parser->lost && !parser_is_cursive_0(parser) &&
           parser_is_word(parser, parser->token, "extern") &&
           parser_ahead(parser, 1)->kind == TOKEN_STRING;
}

static void parse_foreign_parameters(Parser *parser, Node *procedure) {
    uint32_t mark = parser->pending.count;
    Surroundings outer = parser_open(parser, TOKEN_OPEN_PAREN);
    for (bool more = !parser->lost && !parser_at(parser, TOKEN_CLOSE_PAREN); more;) {
        if (parser_accept(parser, TOKEN_ELLIPSIS)) {
            procedure->flags |= FLAG_VARIADIC;
            parser_accept(parser, TOKEN_COMMA);
            break;
        }
        if (!parser_at(parser, TOKEN_IDENTIFIER)) parser_fail(parser, "the name of a parameter");
        NodeId parameter = parse_parameter(parser);
        parser_node(parser, parameter)->flags &= (uint16_t)~FLAG_RECEIVER;
        parser_push(parser, parameter);
        more = parser_more(parser, TOKEN_CLOSE_PAREN);
    }
    parser_close(parser, TOKEN_CLOSE_PAREN, outer);
    procedure->procedure.parameters = parser_finish_list(parser, mark);
    if (tree_count(parser->tree, procedure->procedure.parameters) > LIMIT_PARAMETERS)
        parser_past_limit(parser, parser_node(parser, procedure->procedure.name)->span,
                          "parameters", LIMIT_PARAMETERS);
}

static NodeId parse_foreign_item(Parser *parser) {
    uint32_t start = parser_here(parser);
    Node node = {NODE_PROCEDURE, .flags = FLAG_EXTERN | FLAG_UNSAFE};
    if (parser_accept(parser, TOKEN_TYPE)) {
        node = (Node){NODE_RECORD, .flags = FLAG_EXTERN,
                      .aggregate.name = parse_declared_name(parser)};
    } else if (parser_accept(parser, TOKEN_PROCEDURE)) {
        node.procedure.name = parse_declared_name(parser);
        parse_foreign_parameters(parser, &node);
        if (parser_accept(parser, TOKEN_ARROW)) node.procedure.result = parse_type(parser);
    } else {
        node.flags |= FLAG_GLOBAL;
        if (parser_accept(parser, TOKEN_VAR))
            node.flags |= FLAG_VAR;
        else if (!parser_accept(parser, TOKEN_LET))
            parser_fail(parser, "`procedure`, `type`, `let` or `var`");
        node.procedure.name = parse_declared_name(parser);
        parser_expect(parser, TOKEN_COLON);
        node.procedure.result = parse_type(parser);
    }
    if (parser_at(parser, TOKEN_OPEN_BRACE) || parser_at(parser, TOKEN_EQUAL)) {
        diag_help(parser_report(parser, E_SRC_0520, parser->token->span,
                                "C defines what is in an `extern` block"),
                  "move this out of the block; `[[export(\"C\")]]` lets C call a procedure");
        parser->lost = true;
    }
    return parser_add(parser, start, node);
}

NodeId parse_extern(Parser *parser) {
    uint32_t start = parser_here(parser), mark = parser->pending.count;
    parser_advance(parser);
    if (!text_equal(parser->tree->literals.items[parser->token->value].text, text_of("C")))
        parser_report(parser, E_SRC_0520, parser->token->span,
                      "the only foreign language is `\"C\"`");
    parser_advance(parser);
    Surroundings outer = parser_open(parser, TOKEN_OPEN_BRACE);
    while (!parser_at(parser, TOKEN_CLOSE_BRACE) && !parser_at(parser, TOKEN_END) &&
           !parser_restarts_at(parser, parser->token)) {
        Token *first = parser->token;
        NodeList attributes = parse_attributes(parser);
        TokenKind visibility = parse_visibility(parser);
        NodeId item = parse_foreign_item(parser);
        attach_attributes(parser, item, attributes);
        parser_node(parser, item)->token = visibility;
        if (!parser_accept(parser, TOKEN_SEMICOLON)) parser_more(parser, TOKEN_CLOSE_BRACE);
        if (!parser->lost) parser_push(parser, item);
        parser_recover(parser, first, TOKEN_COMMA);
    }
    parser_close(parser, TOKEN_CLOSE_BRACE, outer);
    return parser_add(parser, start,
                      (Node){NODE_EXTERN, .items = parser_finish_list(parser, mark)});
}
