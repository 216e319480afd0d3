// Operators and operands (Cursive 0 §3.3.8). Binary operators are parsed by precedence climbing.
#include "syntax/bounds.h"
#include "syntax/parser.h"

bool parser_starts_literal(TokenKind kind) {
    return (kind >= TOKEN_INTEGER && kind <= TOKEN_RAW_STRING) || kind == TOKEN_TRUE ||
           kind == TOKEN_FALSE || kind == TOKEN_NULL;
}

static bool is_prefix_operator(TokenKind kind) {
    return kind == TOKEN_BANG || kind == TOKEN_MINUS || kind == TOKEN_STAR ||
           kind == TOKEN_STAR_STAR || kind == TOKEN_AMPERSAND || kind == TOKEN_CARET ||
           kind == TOKEN_MOVE || kind == TOKEN_WIDEN;
}

bool parser_starts_expression(TokenKind kind) {
    return kind == TOKEN_IDENTIFIER || kind == TOKEN_OPEN_PAREN || kind == TOKEN_OPEN_BRACKET ||
           kind == TOKEN_TRANSMUTE || kind == TOKEN_FORMAT || kind == TOKEN_INVALID ||
           parser_starts_literal(kind) || is_prefix_operator(kind) || parser_starts_control(kind);
}

NodeId parse_literal(Parser *parser) {
    Token token = *parser->token;
    if (parser->lost) return parser_add(parser, token.span.start, (Node){.kind = NODE_ERROR});
    // Cursive 0 sees a name and then a literal, which is where its two codes come from.
    if (token.kind >= TOKEN_BYTE && token.kind <= TOKEN_RAW_STRING)
        parser_gate(parser, parser->surroundings.in_list ? E_SRC_0520 : E_SRC_0510, token.span,
                    token_spelling(token.kind));
    parser_advance(parser);
    return parser_add(parser, token.span.start,
                      (Node){NODE_LITERAL, token.kind, .literal = {token.value, token.suffix}});
}

bool parser_at_closure(const Parser *parser) {
    TokenKind kind =
        parser_at(parser, TOKEN_MOVE) ? parser_ahead(parser, 1)->kind : parser_peek(parser);
    return kind == TOKEN_BAR || kind == TOKEN_OR_OR;
}

NodeId parse_closure_parameter(Parser *parser) {
    uint32_t start = parser_here(parser);
    Node node = {NODE_PARAMETER, .flags = parser_accept(parser, TOKEN_MOVE) ? FLAG_MOVE : 0};
    bool is_annotated =
        parser_at(parser, TOKEN_IDENTIFIER) && parser_ahead(parser, 1)->kind == TOKEN_COLON;
    node.field.name = is_annotated ? parse_name(parser) : parse_single_pattern(parser);
    if (parser_accept(parser, TOKEN_COLON)) node.field.type = parse_bound(parser);
    return parser_add(parser, start, node);
}

static NodeId parse_closure(Parser *parser) {
    uint32_t start = parser_here(parser);
    parser_nest(parser);
    Node node = {NODE_CLOSURE, .flags = parser_accept(parser, TOKEN_MOVE) ? FLAG_MOVE : 0};
    node.procedure.parameters = parse_between_bars(parser, parse_closure_parameter);
    if (tree_count(parser->tree, node.procedure.parameters) >= LIMIT_PARAMETERS)
        parser_past_limit(parser, parser->token->span, "parameters", LIMIT_PARAMETERS - 1);
    if (parser_accept(parser, TOKEN_ARROW)) node.procedure.result = parse_type(parser);
    node.procedure.first = parser->tree->nodes.count;
    node.procedure.body = node.procedure.result ? parse_block(parser) : parse_arm_body(parser);
    parser->nesting--;
    return parser_add(parser, start, node);
}

static NodeId parse_format(Parser *parser) {
    uint32_t start = parser_here(parser), mark = parser->pending.count;
    Surroundings outer = parser->surroundings;
    parser->surroundings = (Surroundings){.in_list = true};
    parser_nest(parser);
    NodeId opening = parse_literal(parser);
    parser_push(parser, opening);
    while (!parser->lost && !parser_at(parser, TOKEN_FORMAT_END)) {
        uint32_t value_start = parser_here(parser);
        Node value = {NODE_FIELD, .field.value = parse_expression(parser)};
        if (parser_at(parser, TOKEN_FORMAT_STYLE)) value.field.type = parse_literal(parser);
        parser_push(parser, parser_add(parser, value_start, value));
        if (!parser_at(parser, TOKEN_FORMAT_TEXT)) parser_fail(parser, "`}`");
        // Even in a fragment, a text follows each value.
        parser_push(parser, parser->lost ? opening : parse_literal(parser));
    }
    parser_close(parser, TOKEN_FORMAT_END, outer);
    NodeList items = parser_finish_list(parser, mark);
    return parser_add(parser, start, (Node){NODE_FORMAT, .items = items});
}

// In an argument `move` covers the whole expression, which need not be a place.
static NodeId parse_argument(Parser *parser) {
    uint32_t start = parser_here(parser);
    if (parser_at_closure(parser) || !parser_accept(parser, TOKEN_MOVE))
        return parse_expression(parser);
    NodeId value = parse_expression(parser);
    return parser_add(parser, start, (Node){NODE_UNARY, TOKEN_MOVE, FLAG_MOVE, .operand = value});
}

static NodeId parse_field_initialiser(Parser *parser) {
    uint32_t start = parser_here(parser);
    NodeId name = parse_name(parser);
    NodeId value = parser_accept(parser, TOKEN_COLON) ? parse_expression(parser) : name;
    return parser_add(parser, start, (Node){NODE_FIELD, .field = {.name = name, .value = value}});
}

static NodeId parse_record_literal(Parser *parser, uint32_t start, NodeId type) {
    NodeList fields = parse_list(parser, TOKEN_OPEN_BRACE, parse_field_initialiser);
    if (!fields && parser_node(parser, type)->kind != NODE_STATE_TYPE)
        parser_gate(parser, E_UNS_0101, (Span){start, parser->previous_end},
                    "a record literal with no fields");
    return parser_add(parser, start,
                      (Node){NODE_RECORD_LITERAL, .call = {type, .arguments = fields}});
}

static NodeId parse_typed_call(Parser *parser, uint32_t start, Node node) {
    parser_expect(parser, TOKEN_COLON_COLON);
    node.call.types = parse_type_arguments(parser);
    node.call.arguments = parse_list(parser, TOKEN_OPEN_PAREN, parse_argument);
    return parser_add(parser, start, node);
}

// `path::<T>`, and then a call or a member.
static NodeId parse_applied_operand(Parser *parser, uint32_t start, NodeId path) {
    parser_gate(parser, E_UNS_0101, parser->token->span, "a type argument");
    parser_advance(parser);
    Node node = {NODE_GENERIC, .call = {path, .types = parse_type_arguments(parser)}};
    if (parser_at(parser, TOKEN_OPEN_PAREN) && !parser_line_ended(parser)) {
        node.kind = NODE_CALL;
        node.call.arguments = parse_list(parser, TOKEN_OPEN_PAREN, parse_argument);
        return parser_add(parser, start, node);
    }
    NodeId applied = parser_add(parser, start, node);
    if (!parser_accept(parser, TOKEN_COLON_COLON)) return applied;
    NodeId name = parse_name(parser);
    return parser_add(parser, start, (Node){NODE_PATH, .member = {applied, name}});
}

static NodeId parse_null_pointer(Parser *parser) {
    uint32_t start = parser_here(parser);
    for (int i = 0; i < 3; i++) parser_advance(parser);
    parser_expect(parser, TOKEN_OPEN_PAREN);
    parser_expect(parser, TOKEN_CLOSE_PAREN);
    return parser_add(parser, start, (Node){.kind = NODE_NULL_POINTER});
}

static bool at_record_literal(const Parser *parser) {
    if (!parser_at(parser, TOKEN_OPEN_BRACE) || parser_line_ended(parser)) return false;
    return !parser->surroundings.in_head;
}

static NodeId parse_named_operand(Parser *parser) {
    uint32_t start = parser_here(parser);
    if (parser->token->value == WORD_PTR && parser_ahead(parser, 1)->kind == TOKEN_COLON_COLON &&
        parser_ahead(parser, 2)->kind == TOKEN_NULL)
        return parse_null_pointer(parser);
    NodeId path = parse_path(parser);
    while (parser_at(parser, TOKEN_COLON_COLON)) {
        path = parse_applied_operand(parser, start, path);
        if (parser_node(parser, path)->kind == NODE_CALL) return path;
    }
    if (!parser_line_ended(parser) && parser_accept(parser, TOKEN_AT)) {
        NodeId state = parse_name(parser);
        path = parser_add(parser, start, (Node){NODE_STATE_TYPE, .member = {path, state}});
        return parse_record_literal(parser, start, path);
    }
    return at_record_literal(parser) ? parse_record_literal(parser, start, path) : path;
}

NodeId parse_named_call(Parser *parser) {
    uint32_t start = parser_here(parser);
    NodeId path = parse_path(parser);
    while (parser_at(parser, TOKEN_COLON_COLON)) {
        path = parse_applied_operand(parser, start, path);
        if (parser_node(parser, path)->kind == NODE_CALL) return path;
    }
    NodeList arguments = parse_list(parser, TOKEN_OPEN_PAREN, parse_argument);
    return parser_add(parser, start, (Node){NODE_CALL, .call = {path, .arguments = arguments}});
}

static NodeId parse_array_literal(Parser *parser) {
    uint32_t start = parser_here(parser), mark = parser->pending.count;
    Surroundings outer = parser_open(parser, TOKEN_OPEN_BRACKET);
    Node node = {.kind = NODE_ARRAY};
    NodeId first = parser_at(parser, TOKEN_CLOSE_BRACKET) ? 0 : parse_expression(parser);
    Span next = parser->token->span;
    if (!first) {
        parser_gate(parser, E_UNS_0101, next, "an empty array");
    } else if (parser_accept(parser, TOKEN_SEMICOLON)) {
        parser_gate(parser, E_SRC_0520, next, "`[value; count]`");
        node = (Node){NODE_REPEAT, .repeat = {first, parse_expression(parser)}};
    } else {
        parser_push(parser, first);
        while (parser_more(parser, TOKEN_CLOSE_BRACKET))
            parser_push(parser, parse_expression(parser));
        node.items = parser_finish_list(parser, mark);
    }
    parser_close(parser, TOKEN_CLOSE_BRACKET, outer);
    return parser_add(parser, start, node);
}

static NodeId parse_parenthesised(Parser *parser) {
    uint32_t start = parser_here(parser);
    bool is_tuple;
    NodeList items = parse_tuple(parser, parse_expression, &is_tuple);
    if (is_tuple) return parser_add(parser, start, (Node){NODE_TUPLE, .items = items});
    NodeId inner = parser->tree->lists.items[items + 1];
    parser_node(parser, inner)->flags |= FLAG_PARENTHESISED;
    return inner;
}

static NodeId parse_primary(Parser *parser) {
    uint32_t start = parser_here(parser);
    habits_refuse_operand(parser);
    TokenKind kind = parser_peek(parser);
    if (parser_at_word_before_name(parser, "reveal")) return parse_reveal(parser);
    if (parser_at_task_block(parser)) return parse_task_block(parser);
    if (parser_at_perform(parser)) return parse_perform(parser);
    if (parser_at_handle(parser)) return parse_handle(parser);
    if (kind == TOKEN_IDENTIFIER) return parse_named_operand(parser);
    if (parser_starts_literal(kind)) return parse_literal(parser);
    if (kind == TOKEN_FORMAT) return parse_format(parser);
    if (kind == TOKEN_OPEN_PAREN) return parse_parenthesised(parser);
    if (kind == TOKEN_OPEN_BRACKET) return parse_array_literal(parser);
    if (parser_starts_control(kind)) return parse_control(parser);
    if (parser_accept(parser, TOKEN_TRANSMUTE))
        return parse_typed_call(parser, start, (Node){.kind = NODE_TRANSMUTE});
    parser_fail(parser, "an expression");
    return parser_add(parser, start, (Node){.kind = NODE_ERROR});
}

static Node parse_suffix(Parser *parser, NodeId base) {
    if (parser_accept(parser, TOKEN_DOT)) {
        NodeId name = parser_at(parser, TOKEN_INTEGER) ? parse_literal(parser) : parse_name(parser);
        return (Node){NODE_MEMBER, .member = {base, name}};
    }
    if (parser_accept(parser, TOKEN_QUESTION)) return (Node){NODE_TRY, .operand = base};
    if (parser_at(parser, TOKEN_OPEN_BRACKET)) {
        Surroundings outer = parser_open(parser, TOKEN_OPEN_BRACKET);
        NodeId index = parse_expression(parser);
        parser_close(parser, TOKEN_CLOSE_BRACKET, outer);
        return (Node){NODE_INDEX, .binary = {base, index}};
    }
    Node call = {NODE_CALL, .call.callee = base};
    if (parser_accept(parser, TOKEN_TILDE_ARROW)) {
        call.kind = NODE_METHOD_CALL;
        call.call.method = parse_name(parser);
        if (!parser_is_cursive_0(parser) && parser_accept(parser, TOKEN_COLON_COLON))
            call.call.types = parse_type_arguments(parser);
    }
    call.call.arguments = parse_list(parser, TOKEN_OPEN_PAREN, parse_argument);
    return call;
}

static NodeId parse_postfix(Parser *parser, uint32_t start, NodeId base) {
    for (;;) {
        TokenKind kind = parser_peek(parser);
        bool needs_same_line =
            kind == TOKEN_OPEN_PAREN || kind == TOKEN_OPEN_BRACKET || kind == TOKEN_QUESTION;
        if (needs_same_line ? parser_line_ended(parser)
                            : kind != TOKEN_DOT && kind != TOKEN_TILDE_ARROW)
            return base;
        if (parser_at_options(parser)) return base;
        base = parser_add(parser, start, parse_suffix(parser, base));
    }
}

static NodeId parse_unary(Parser *parser);

static NodeId parse_wait(Parser *parser) {
    uint32_t start = parser_here(parser);
    parser_nest(parser);
    parser_advance(parser);
    NodeId task = parse_unary(parser);
    parser->nesting--;
    return parser_add(parser, start, (Node){NODE_WAIT, .operand = task});
}

static NodeId parse_unary(Parser *parser) {
    Span span = parser->token->span;
    TokenKind kind = parser_peek(parser);
    if (parser_at_closure(parser)) return parse_closure(parser);
    if (parser_at_wait(parser)) return parse_wait(parser);
    if (!is_prefix_operator(kind)) return parse_postfix(parser, span.start, parse_primary(parser));
    const Token *before = parser->token - 1;
    if (kind == TOKEN_MINUS && before->kind == TOKEN_MINUS && before->span.end == span.start)
        diag_help(diag_report(parser->context->diagnostics, W_SRC_9001,
                              span_join(before->span, span), "`--` is two minus signs"),
                  "to count down, write `-= 1`; otherwise put a space between them");
    parser_nest(parser);
    parser_advance(parser);
    NodeId operand = kind == TOKEN_CARET ? parse_expression(parser) : parse_unary(parser);
    parser->nesting--;
    if (kind == TOKEN_STAR_STAR) {
        kind = TOKEN_STAR;
        operand = parser_add(parser, span.start + 1, (Node){NODE_UNARY, kind, .operand = operand});
    }
    const Node *inner = parser_node(parser, operand);
    if (kind == TOKEN_MOVE && !tree_is_place(parser->tree, inner))
        diag_help(parser_report(parser, E_SRC_0520, inner->span, "only a place can be moved"),
                  "a fresh value needs no `move`; to move a receiver, write `(move x)~>f()`");
    return parser_add(parser, span.start, (Node){NODE_UNARY, kind, .operand = operand});
}

static NodeId parse_binary(Parser *parser, int least);

static Node parse_right_operand(Parser *parser, NodeId left, TokenKind kind) {
    if (kind == TOKEN_PLUS_WRAP || kind == TOKEN_MINUS_WRAP || kind == TOKEN_STAR_WRAP)
        parser_gate(parser, E_SRC_0520, parser->token->span, "wrapping arithmetic");
    parser_advance(parser);
    if (kind == TOKEN_AS) return (Node){NODE_CAST, .binary = {left, parse_cast_type(parser)}};
    parser_chain(parser);
    // Only `**` groups to the right.
    NodeId right = parse_binary(parser, token_precedence(kind) + (kind != TOKEN_STAR_STAR));
    parser->chain_length--;
    return (Node){NODE_BINARY, kind, .binary = {left, right}};
}

static NodeId parse_operators(Parser *parser, uint32_t start, NodeId left, int least) {
    for (;;) {
        TokenKind kind = parser_peek(parser);
        if (token_precedence(kind) < least) return left;
        bool continues_line = kind == TOKEN_AND_AND || kind == TOKEN_OR_OR;
        if (parser_line_ended(parser) && !continues_line) return left;
        left = parser_add(parser, start, parse_right_operand(parser, left, kind));
    }
}

static NodeId parse_binary(Parser *parser, int least) {
    uint32_t start = parser_here(parser);
    return parse_operators(parser, start, parse_unary(parser), least);
}

static bool at_range(const Parser *parser) {
    return parser_at(parser, TOKEN_DOT_DOT) || parser_at(parser, TOKEN_DOT_DOT_EQUAL);
}

static NodeId parse_range(Parser *parser, uint32_t start, NodeId low) {
    if (!at_range(parser) || (low && parser_line_ended(parser))) return low;
    Node node = {NODE_RANGE, parser_peek(parser), .binary.left = low};
    parser_advance(parser);
    bool opens_body = parser->surroundings.in_head && parser_at(parser, TOKEN_OPEN_BRACE);
    if (node.token == TOKEN_DOT_DOT_EQUAL ||
        (parser_starts_expression(parser_peek(parser)) && !opens_body))
        node.binary.right = parse_binary(parser, PRECEDENCE_LOWEST);
    return parser_add(parser, start, node);
}

// `x |> f` is the call `f(x)`.
static NodeId parse_pipes(Parser *parser, uint32_t start, NodeId value) {
    while (parser_at(parser, TOKEN_PIPE)) {
        if (parser_is_cursive_0(parser))
            diag_needs_cursive_1(parser_unsupported(parser, E_UNS_0101, "`|>` is"), "this");
        parser_advance(parser);
        uint32_t mark = parser->pending.count;
        parser_push(parser, value);
        Node call = {NODE_CALL, .call.arguments = parser_finish_list(parser, mark)};
        call.call.callee = parse_binary(parser, PRECEDENCE_LOWEST);
        value = parser_add(parser, start, call);
    }
    return value;
}

NodeId parse_expression(Parser *parser) {
    uint32_t start = parser_here(parser);
    NodeId low = at_range(parser) ? 0 : parse_binary(parser, PRECEDENCE_LOWEST);
    return parse_pipes(parser, start, parse_range(parser, start, low));
}

NodeId parse_expression_after(Parser *parser, uint32_t start, NodeId first) {
    NodeId operand = parse_postfix(parser, start, first);
    NodeId low = parse_operators(parser, start, operand, PRECEDENCE_LOWEST);
    return parse_pipes(parser, start, parse_range(parser, start, low));
}
