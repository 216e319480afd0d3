// Blocks and statements (Cursive 0 §3.3.10), and the rules for where a statement ends.
#include "syntax/parser.h"

// `let x: T = value else { }` tests the value, so the annotation becomes part of the pattern.
static void parse_let_else(Parser *parser, Node *node) {
    parser_gate(parser, E_SRC_0510, parser->token->span, "`let ... else`");
    parser_advance(parser);
    Node name = *parser_node(parser, node->let.pattern);
    if (node->let.type && name.kind == NODE_NAME) {
        Node typed = {NODE_TYPED_PATTERN, .field = {node->let.pattern, .type = node->let.type}};
        node->let.pattern = parser_add(parser, name.span.start, typed);
        parser_node(parser, node->let.pattern)->span.end =
            parser_node(parser, node->let.type)->span.end;
        node->let.type = 0;
    }
    node->let.otherwise = parse_block(parser);
}

static void refuse_missing_value(Parser *parser, uint32_t start) {
    Diagnostic *error = parser->token->starts_line
                            ? parser_report(parser, E_SRC_0520, (Span){start, parser->previous_end},
                                            "this binding has no value")
                            : parser_fail(parser, "`=`");
    diag_help(error, "every binding starts with a value");
    parser->lost = true;
}

NodeId parse_binding(Parser *parser, NodeKind kind) {
    uint32_t start = parser_here(parser);
    Node node = {kind, .flags = parser_accept(parser, TOKEN_SHADOW) ? FLAG_SHADOW : 0};
    Span keyword = parser->token->span;
    if (parser_accept(parser, TOKEN_VAR))
        node.flags |= FLAG_VAR;
    else
        parser_expect(parser, TOKEN_LET);
    Span span = parser->token->span;
    if (parser_accept(parser, TOKEN_MUT)) {
        Diagnostic *error = parser_report(parser, E_SRC_0520, span, "a binding takes no `mut`");
        diag_help(error, "write `var` for a binding that changes");
        diag_edit(error, span_join(keyword, span), "var");
    }
    node.let.pattern = parse_binding_pattern(parser);
    const Node *pattern = parser_node(parser, node.let.pattern);
    if ((node.flags & FLAG_SHADOW) && pattern->kind != NODE_NAME)
        parser_gate(parser, E_SRC_0520, pattern->span, "`shadow` with a pattern");
    if (parser_accept(parser, TOKEN_COLON)) node.let.type = parse_type(parser);
    if (parser_accept(parser, TOKEN_COLON_EQUAL))
        node.flags |= FLAG_PINNED;
    else if (!parser_accept(parser, TOKEN_EQUAL))
        refuse_missing_value(parser, start);
    node.let.value = parse_expression(parser);
    if (kind == NODE_LET && parser_at(parser, TOKEN_ELSE)) parse_let_else(parser, &node);
    return parser_add(parser, start, node);
}

static NodeId parse_jump(Parser *parser) {
    uint32_t start = parser_here(parser);
    Node node = {.kind = NODE_JUMP, .token = parser_peek(parser)};
    parser_advance(parser);
    Token next = *parser->token;
    bool in_loop = node.token == TOKEN_BREAK || node.token == TOKEN_CONTINUE;
    if (in_loop && !parser_line_ended(parser) && parser_accept(parser, TOKEN_LABEL))
        node.jump.label =
            parser_add(parser, next.span.start, (Node){NODE_NAME, .symbol = next.value});
    bool has_value = !parser_line_ended(parser) &&
                     (parser_starts_expression(parser_peek(parser)) || parser_at_closure(parser));
    if (node.token == TOKEN_RESULT || (has_value && node.token != TOKEN_CONTINUE))
        node.jump.value = parse_expression(parser);
    return parser_add(parser, start, node);
}

static NodeId parse_region(Parser *parser) {
    uint32_t start = parser_here(parser);
    Node node = {.kind = NODE_REGION, .token = TOKEN_FRAME};
    if (parser_accept(parser, TOKEN_REGION)) {
        node.token = TOKEN_REGION;
        if (parser_at(parser, TOKEN_OPEN_PAREN)) {
            Surroundings outer = parser_open(parser, TOKEN_OPEN_PAREN);
            node.region.options = parse_expression(parser);
            parser_close(parser, TOKEN_CLOSE_PAREN, outer);
        }
        if (parser_accept(parser, TOKEN_AS)) node.region.name = parse_name(parser);
    } else if (!parser_accept(parser, TOKEN_FRAME)) {
        node.region.name = parse_name(parser);
        parser_expect(parser, TOKEN_DOT);
        parser_expect(parser, TOKEN_FRAME);
    }
    node.region.body = parse_block(parser);
    return parser_add(parser, start, node);
}

static const struct {
    TokenKind written, operation;
    Code in_cursive_0; // CODE_COUNT if it is allowed there.
} ASSIGNMENTS[] = {
    {TOKEN_EQUAL, TOKEN_EQUAL, CODE_COUNT},
    {TOKEN_PLUS_EQUAL, TOKEN_PLUS, CODE_COUNT},
    {TOKEN_MINUS_EQUAL, TOKEN_MINUS, CODE_COUNT},
    {TOKEN_STAR_EQUAL, TOKEN_STAR, CODE_COUNT},
    {TOKEN_SLASH_EQUAL, TOKEN_SLASH, CODE_COUNT},
    {TOKEN_PERCENT_EQUAL, TOKEN_PERCENT, CODE_COUNT},
    {TOKEN_AMPERSAND_EQUAL, TOKEN_AMPERSAND, E_SRC_0510},
    {TOKEN_BAR_EQUAL, TOKEN_BAR, E_SRC_0510},
    {TOKEN_CARET_EQUAL, TOKEN_CARET, E_SRC_0510},
    {TOKEN_SHIFT_LEFT_EQUAL, TOKEN_SHIFT_LEFT, E_SRC_0510},
    {TOKEN_SHIFT_RIGHT_EQUAL, TOKEN_SHIFT_RIGHT, E_SRC_0510},
    {TOKEN_PLUS_WRAP_EQUAL, TOKEN_PLUS_WRAP, E_SRC_0520},
    {TOKEN_MINUS_WRAP_EQUAL, TOKEN_MINUS_WRAP, E_SRC_0520},
    {TOKEN_STAR_WRAP_EQUAL, TOKEN_STAR_WRAP, E_SRC_0520},
};

static NodeId parse_assignment(Parser *parser, uint32_t start, NodeId place) {
    if (parser_line_ended(parser)) return place;
    for (size_t i = 0; i < COUNT_OF(ASSIGNMENTS); i++) {
        if (!parser_at(parser, ASSIGNMENTS[i].written)) continue;
        if (ASSIGNMENTS[i].in_cursive_0 != CODE_COUNT)
            parser_gate(parser, ASSIGNMENTS[i].in_cursive_0, parser->token->span, "this operator");
        parser_advance(parser);
        NodeId value = parse_expression(parser);
        return parser_add(parser, start,
                          (Node){NODE_ASSIGN, ASSIGNMENTS[i].operation, .binary = {place, value}});
    }
    return place;
}

// After `if`, `match`, `loop` or a block, a token that could start a statement does.
static NodeId parse_control_statement(Parser *parser) {
    uint32_t start = parser_here(parser);
    NodeId control = parse_control(parser);
    if (parser_starts_expression(parser_peek(parser))) return control;
    return parse_expression_after(parser, start, control);
}

static NodeId parse_statement(Parser *parser) {
    uint32_t start = parser_here(parser);
    habits_refuse_statement(parser);
    TokenKind kind = parser_peek(parser);
    if (kind == TOKEN_LET || kind == TOKEN_VAR || kind == TOKEN_SHADOW)
        return parse_binding(parser, NODE_LET);
    if (kind == TOKEN_RETURN || kind == TOKEN_RESULT || kind == TOKEN_BREAK ||
        kind == TOKEN_CONTINUE)
        return parse_jump(parser);
    if (kind == TOKEN_REGION || kind == TOKEN_FRAME ||
        (kind == TOKEN_IDENTIFIER && parser_ahead(parser, 1)->kind == TOKEN_DOT &&
         parser_ahead(parser, 2)->kind == TOKEN_FRAME))
        return parse_region(parser);
    if (parser_at_yield(parser)) return parse_yield(parser);
    if (parser_accept(parser, TOKEN_DEFER)) {
        NodeId block = parse_block(parser);
        return parser_add(parser, start, (Node){NODE_DEFER, .operand = block});
    }
    if (parser_starts_control(kind)) return parse_control_statement(parser);
    return parse_assignment(parser, start, parse_expression(parser));
}

static bool is_expression(const Node *node) {
    return node->kind < NODE_LET;
}

static bool needs_terminator(const Node *node) {
    if (node->flags & FLAG_PARENTHESISED) return true;
    return node->kind != NODE_IF && node->kind != NODE_MATCH && node->kind != NODE_LOOP &&
           node->kind != NODE_BLOCK && node->kind != NODE_DEFER && node->kind != NODE_REGION &&
           node->kind != NODE_PARALLEL && node->kind != NODE_DISPATCH && node->kind != NODE_JUMP &&
           node->kind != NODE_REVEAL && node->kind != NODE_HANDLE;
}

static void expect_terminator(Parser *parser) {
    if (parser_at(parser, TOKEN_CLOSE_BRACE) || parser_at(parser, TOKEN_END)) return;
    if (parser_line_ended(parser)) return;
    Span gap = {parser->previous_end, parser->previous_end};
    Diagnostic *error =
        parser_report(parser, E_SRC_0510, parser->token->span, "expected %s before this",
                      parser_is_cursive_0(parser) ? "`;`" : "`;` or a new line");
    if (parser->token->starts_line) {
        diag_also(error, (Span){gap.start - 1, gap.end}, "add `;` after this");
        diag_edit(diag_needs_cursive_1(error, "ending a statement by a line break"), gap, ";");
    } else {
        parser_advise(parser, error, "`;`");
        parser->lost = true;
    }
}

// A line that starts a declaration is better read as following a block that lacks its `}`.
static bool at_block_end(const Parser *parser) {
    return parser_at(parser, TOKEN_CLOSE_BRACE) || parser_at(parser, TOKEN_END) ||
           (parser_starts_item(parser_peek(parser)) &&
            sources_locate(parser->context->sources, parser_here(parser)).column == 1);
}

NodeId parse_block(Parser *parser) {
    Span opening = parser->token->span;
    uint32_t mark = parser->pending.count;
    Node block = {.kind = NODE_BLOCK};
    Surroundings outer = parser_open(parser, TOKEN_OPEN_BRACE);
    while (!at_block_end(parser)) {
        Token *first = parser->token;
        NodeId statement = parse_statement(parser);
        const Node *node = parser_node(parser, statement);
        if (is_expression(node) && parser_at(parser, TOKEN_CLOSE_BRACE)) {
            block.block.tail = statement;
            break;
        }
        if (!parser_accept(parser, TOKEN_SEMICOLON) && needs_terminator(node))
            expect_terminator(parser);
        if (parser_keeps_entry(parser)) parser_push(parser, statement);
        parser_recover(parser, first, TOKEN_SEMICOLON);
    }
    if (!parser_at(parser, TOKEN_CLOSE_BRACE))
        diag_also(parser_fail(parser, "`}`"), opening, "this block is still open");
    parser_close(parser, TOKEN_CLOSE_BRACE, outer);
    block.block.statements = parser_finish_list(parser, mark);
    return parser_add(parser, opening.start, block);
}

NodeId parse_body(Parser *parser) {
    uint32_t errors = parser->error_count;
    bool has_opened = parser_at(parser, TOKEN_OPEN_BRACE);
    NodeId body = parse_block(parser);
    if (has_opened && parser->lost && parser->context->keeps_fragments) {
        parser_node(parser, body)->flags |= FLAG_UNCLOSED;
        parser_node(parser, body)->span.end = parser->previous_end = parser_here(parser);
    }
    if (parser->error_count == errors || parser->lost) return body;
    if (!parser->context->keeps_fragments) parser_node(parser, body)->flags |= FLAG_BROKEN;
    parser->error_count = errors;
    return body;
}

// An arm that is a statement becomes a block that holds it.
NodeId parse_arm_body(Parser *parser) {
    Span first = parser->token->span;
    uint32_t mark = parser->pending.count;
    bool any_expression = parser_is_cursive_0(parser) && parser_starts_control(parser_peek(parser));
    NodeId body = any_expression ? parse_expression(parser) : parse_statement(parser);
    if (is_expression(parser_node(parser, body))) return body;
    parser_gate(parser, E_SRC_0520, first, "a statement as an arm");
    parser_push(parser, body);
    NodeList statements = parser_finish_list(parser, mark);
    return parser_add(parser, first.start, (Node){NODE_BLOCK, .block.statements = statements});
}
