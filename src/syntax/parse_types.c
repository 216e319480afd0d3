// Types (Cursive 0 §3.3.7). A named type is a bare NODE_NAME or NODE_PATH.
#include "syntax/parser.h"

// `>>`, `>=` and `>>=` give up their first character to close a list of type arguments.
void parser_close_angle(Parser *parser) {
    TokenKind kind = parser_peek(parser);
    if (kind != TOKEN_SHIFT_RIGHT && kind != TOKEN_GREATER_EQUAL &&
        kind != TOKEN_SHIFT_RIGHT_EQUAL) {
        parser_expect(parser, TOKEN_GREATER);
        return;
    }
    Token *token = parser->token;
    if (kind == TOKEN_SHIFT_RIGHT)
        token->kind = TOKEN_GREATER;
    else
        token->kind = kind == TOKEN_GREATER_EQUAL ? TOKEN_EQUAL : TOKEN_GREATER_EQUAL;
    token->starts_line = false;
    parser->previous_end = ++token->span.start;
}

NodeId parse_type_argument(Parser *parser) {
    return parser_at(parser, TOKEN_INTEGER) ? parse_literal(parser) : parse_type(parser);
}

NodeList parse_type_arguments(Parser *parser) {
    uint32_t mark = parser->pending.count;
    parser_nest(parser);
    parser_expect(parser, TOKEN_LESS);
    do parser_push(parser, parse_setting(parser, parse_type_argument));
    while (parser_accept(parser, TOKEN_COMMA));
    parser->nesting--;
    parser_close_angle(parser);
    return parser_finish_list(parser, mark);
}

static NodeId parse_parameter_type(Parser *parser) {
    uint32_t start = parser_here(parser);
    if (!parser_accept(parser, TOKEN_MOVE)) return parse_type(parser);
    NodeId type = parse_type(parser);
    return parser_add(parser, start, (Node){NODE_MOVE_TYPE, .operand = type});
}

NodeList parse_between_bars(Parser *parser, ParseRule *rule) {
    uint32_t mark = parser->pending.count;
    if (parser_is_cursive_0(parser))
        diag_needs_cursive_1(parser_unsupported(parser, E_UNS_0101, "closures are"), "this");
    if (parser_accept(parser, TOKEN_OR_OR)) return 0;
    parser_advance(parser);
    while (!parser->lost && !parser_at(parser, TOKEN_BAR)) {
        parser_push(parser, rule(parser));
        if (!parser_accept(parser, TOKEN_COMMA)) break;
    }
    parser_expect(parser, TOKEN_BAR);
    return parser_finish_list(parser, mark);
}

static NodeId parse_closure_parameter_type(Parser *parser) {
    uint32_t start = parser_here(parser);
    if (!parser_accept(parser, TOKEN_MOVE)) return parse_bound(parser);
    NodeId type = parse_bound(parser);
    return parser_add(parser, start, (Node){NODE_MOVE_TYPE, .operand = type});
}

static NodeId parse_closure_type(Parser *parser) {
    uint32_t start = parser_here(parser);
    parser_nest(parser);
    Node node = {NODE_CLOSURE_TYPE,
                 .procedure.parameters = parse_between_bars(parser, parse_closure_parameter_type)};
    if (parser_accept(parser, TOKEN_ARROW)) node.procedure.result = parse_type(parser);
    parser->nesting--;
    return parser_add(parser, start, node);
}

static NodeId parse_parenthesised_type(Parser *parser) {
    uint32_t start = parser_here(parser);
    bool is_tuple;
    NodeList items = parse_tuple(parser, parse_parameter_type, &is_tuple);
    if (parser_accept(parser, TOKEN_ARROW)) {
        parser_nest(parser);
        NodeId result = parse_type(parser);
        parser->nesting--;
        return parser_add(
            parser, start,
            (Node){NODE_FUNCTION_TYPE, .procedure = {.parameters = items, .result = result}});
    }
    TREE_EACH(item, parser->tree, items) {
        if (item->kind == NODE_MOVE_TYPE) parser_fail(parser, "`->` after a list of parameters");
    }
    if (!is_tuple) return parser->tree->lists.items[items + 1];
    return parser_add(parser, start, (Node){NODE_TUPLE_TYPE, .items = items});
}

static NodeId parse_array_type(Parser *parser) {
    uint32_t start = parser_here(parser);
    Surroundings outer = parser_open(parser, TOKEN_OPEN_BRACKET);
    Node node = {NODE_ARRAY_TYPE, .repeat.element = parse_type(parser)};
    if (parser_accept(parser, TOKEN_SEMICOLON)) node.repeat.count = parse_expression(parser);
    parser_close(parser, TOKEN_CLOSE_BRACKET, outer);
    return parser_add(parser, start, node);
}

static NodeId parse_pointer_type(Parser *parser) {
    uint32_t start = parser_here(parser);
    parser_nest(parser);
    parser_advance(parser);
    parser_advance(parser);
    Node node = {NODE_POINTER_TYPE, .member.base = parse_type(parser)};
    parser_close_angle(parser);
    parser->nesting--;
    if (parser_accept(parser, TOKEN_AT)) {
        Symbol state = parser_at(parser, TOKEN_IDENTIFIER) ? parser->token->value : WORD_NONE;
        if (state != WORD_VALID && state != WORD_NULL_STATE && state != WORD_EXPIRED)
            parser_fail(parser, "`Valid`, `Null` or `Expired`");
        node.member.name = parse_name(parser);
    }
    return parser_add(parser, start, node);
}

static NodeId parse_raw_pointer_type(Parser *parser, ParseRule *pointee) {
    uint32_t start = parser_here(parser);
    parser_nest(parser);
    parser_advance(parser);
    Node node = {.kind = NODE_RAW_POINTER_TYPE, .token = parser_peek(parser)};
    if (parser->context->is_standard && parser_is_word(parser, parser->token, "own")) {
        node.token = TOKEN_MOVE;
        parser_advance(parser);
    } else if (!parser_accept(parser, TOKEN_IMM) && !parser_accept(parser, TOKEN_MUT))
        parser_fail(parser, "`imm` or `mut`");
    node.operand = pointee(parser);
    parser->nesting--;
    return parser_add(parser, start, node);
}

// In `x as T < y` the sign is an operator, so after `as` the arguments must touch their type.
static NodeId parse_applied_path(Parser *parser, bool is_cast) {
    uint32_t start = parser_here(parser);
    NodeId path = parse_path(parser);
    if (!parser_at(parser, TOKEN_LESS)) return path;
    if (parser_is_cursive_0(parser))
        diag_needs_cursive_1(parser_unsupported(parser, E_UNS_0101, "generics are"), "this");
    if (is_cast && parser_here(parser) != parser->previous_end) return path;
    NodeList types = parse_type_arguments(parser);
    return parser_add(parser, start, (Node){NODE_GENERIC, .call = {path, .types = types}});
}

static NodeId parse_opaque_type(Parser *parser) {
    uint32_t start = parser_here(parser);
    if (parser_is_cursive_0(parser)) parser_unsupported(parser, E_UNS_0101, "opaque types are");
    parser_nest(parser);
    parser_advance(parser);
    NodeList bounds = parse_bounds(parser, TOKEN_PLUS);
    parser->nesting--;
    return parser_add(parser, start, (Node){NODE_OPAQUE_TYPE, .items = bounds});
}

static NodeId parse_named_type(Parser *parser, bool is_cast) {
    uint32_t start = parser_here(parser);
    const Token *first = parser->token;
    if (first->value == WORD_PTR && first[1].kind == TOKEN_LESS) return parse_pointer_type(parser);
    TokenKind next = first[1].kind;
    if (parser_is_word(parser, first, "opaque") && !first[1].starts_line &&
        (next == TOKEN_IDENTIFIER || next == TOKEN_BAR || next == TOKEN_OR_OR ||
         next == TOKEN_UNIQUE))
        return parse_opaque_type(parser);
    if (word_is_primitive(first->value)) return parse_path(parser);
    NodeId path = parse_applied_path(parser, is_cast);
    if (parser_line_ended(parser) || !parser_accept(parser, TOKEN_AT)) return path;
    NodeId state = parse_name(parser);
    return parser_add(parser, start, (Node){NODE_STATE_TYPE, .member = {path, state}});
}

static NodeId parse_single_type(Parser *parser, ParseRule *pointee) {
    uint32_t start = parser_here(parser);
    bool is_cast = pointee == parse_cast_type;
    if (parser_at(parser, TOKEN_IDENTIFIER)) return parse_named_type(parser, is_cast);
    if (parser_at(parser, TOKEN_OPEN_PAREN)) return parse_parenthesised_type(parser);
    if (parser_at(parser, TOKEN_OPEN_BRACKET)) return parse_array_type(parser);
    if (parser_at(parser, TOKEN_STAR)) return parse_raw_pointer_type(parser, pointee);
    if (parser_accept(parser, TOKEN_BANG))
        return parser_add(parser, start, (Node){.kind = NODE_NEVER_TYPE});
    if (parser_accept(parser, TOKEN_DOLLAR)) {
        NodeId class_path = parse_applied_path(parser, is_cast);
        return parser_add(parser, start, (Node){NODE_DYNAMIC_TYPE, .operand = class_path});
    }
    if (parser_at(parser, TOKEN_BAR) || parser_at(parser, TOKEN_OR_OR))
        return parse_closure_type(parser);
    Diagnostic *error = parser_fail(parser, "a type");
    if (parser->token->kind == TOKEN_AMPERSAND)
        diag_help(error, "a parameter is borrowed unless it says `move`: write `T` to read it, or "
                         "`unique T` to write it; a pointer is `Ptr<T>@Valid`");
    return parser_add(parser, start, (Node){.kind = NODE_ERROR});
}

static NodeId parse_union_type(Parser *parser) {
    uint32_t start = parser_here(parser), mark = parser->pending.count;
    NodeId first = parse_single_type(parser, parse_type);
    if (!parser_at(parser, TOKEN_BAR)) return first;
    parser_push(parser, first);
    while (parser_accept(parser, TOKEN_BAR))
        parser_push(parser, parse_single_type(parser, parse_type));
    NodeList members = parser_finish_list(parser, mark);
    return parser_add(parser, start, (Node){NODE_UNION_TYPE, .items = members});
}

static NodeId parse_permitted_type(Parser *parser, ParseRule *self) {
    Span span = parser->token->span;
    TokenKind permission = parser_peek(parser);
    if (parser_accept(parser, TOKEN_SHARED))
        diag_help(parser_report(parser, E_TYP_1101, span, "`shared` is not supported"),
                  "use `const` to read or `unique` to write");
    bool permitted = parser_accept(parser, TOKEN_CONST) || parser_accept(parser, TOKEN_UNIQUE);
    NodeId type = self == parse_type ? parse_union_type(parser) : parse_single_type(parser, self);
    TokenKind next = parser_ahead(parser, 1)->kind;
    if (parser_is_word(parser, parser->token, "where") &&
        (parser_is_cursive_0(parser) ? next != TOKEN_COLON : next == TOKEN_OPEN_BRACE))
        parser_unsupported(parser, E_UNS_0101, "`where` clauses are");
    if (!permitted) return type;
    return parser_add(parser, span.start,
                      (Node){NODE_PERMISSION_TYPE, permission, .operand = type});
}

NodeId parse_type(Parser *parser) {
    return parse_permitted_type(parser, parse_type);
}

NodeId parse_bound(Parser *parser) {
    return parse_permitted_type(parser, parse_bound);
}

// In `x as u32 | y` the bar is an operator.
NodeId parse_cast_type(Parser *parser) {
    return parse_permitted_type(parser, parse_cast_type);
}
