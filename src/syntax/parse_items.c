// Declarations: the items of a file, and the members of records, enums, modals and classes.
#include "syntax/bounds.h"
#include "syntax/parser.h"

TokenKind parse_visibility(Parser *parser) {
    TokenKind kind = parser_peek(parser);
    if (kind != TOKEN_PUBLIC && kind != TOKEN_INTERNAL && kind != TOKEN_PRIVATE &&
        kind != TOKEN_PROTECTED)
        return TOKEN_END;
    parser_advance(parser);
    return kind;
}

NodeId parse_declared_name(Parser *parser) {
    TokenKind kind = parser_peek(parser);
    if (token_is_keyword(kind)) {
        diag_help(parser_report(parser, E_CNF_0401, parser->token->span,
                                "`%s` is a reserved word, and cannot be declared",
                                token_spelling(kind)),
                  "choose another name");
        parser->lost = true;
    }
    return parse_header(parser, parse_name(parser));
}

void attach_attributes(Parser *parser, NodeId item, NodeList attributes) {
    if (!attributes || parser->lost) return;
    Node *node = parser_node(parser, item);
    if (node_is_headless(node)) {
        node->slots[ATTRIBUTE_SLOT] = attributes;
    } else {
        Node *name = parser_node(parser, node->slots[0]);
        name->kind = NODE_HEADER;
        name->header.attributes = attributes;
    }
}

static NodeId parse_receiver(Parser *parser, uint32_t start, uint16_t flags) {
    if (flags & FLAG_MOVE) parser_gate(parser, E_SRC_0520, parser->token->span, "`move ~`");
    if (parser_at(parser, TOKEN_TILDE_BANG)) flags |= FLAG_UNIQUE;
    uint32_t name_start = parser_here(parser);
    parser_advance(parser);
    Span span = parser->token->span;
    if (parser_accept(parser, TOKEN_PERCENT))
        diag_help(parser_report(parser, E_TYP_1101, span, "a shared receiver is not supported"),
                  "use `~` to read or `~!` to write");
    NodeId name = parser_add(parser, name_start, (Node){NODE_NAME, .symbol = WORD_SELF});
    return parser_add(parser, start,
                      (Node){NODE_PARAMETER, .flags = flags | FLAG_RECEIVER, .field.name = name});
}

NodeId parse_parameter(Parser *parser) {
    uint32_t start = parser_here(parser);
    bool first = parser->token[-1].kind == TOKEN_OPEN_PAREN;
    uint16_t flags = parser_accept(parser, TOKEN_MOVE) ? FLAG_MOVE : 0;
    if (first && (parser_at(parser, TOKEN_TILDE) || parser_at(parser, TOKEN_TILDE_BANG)))
        return parse_receiver(parser, start, flags);
    NodeId name = parse_name(parser);
    if (first && parser_node(parser, name)->symbol == WORD_SELF) flags |= FLAG_RECEIVER;
    parser_expect(parser, TOKEN_COLON);
    NodeId type = parse_type(parser);
    return parser_add(parser, start,
                      (Node){NODE_PARAMETER, .flags = flags, .field = {name, .type = type}});
}

// Holds each kind of owner to the receivers that its procedures may have.
static void check_receiver(Parser *parser, NodeKind owner, Node *procedure) {
    NodeList parameters = procedure->procedure.parameters;
    Node *first =
        parameters ? parser_node(parser, parser->tree->lists.items[parameters + 1]) : NULL;
    bool has_receiver = first && (first->flags & FLAG_RECEIVER);
    if (!has_receiver) {
        Span name = parser_node(parser, procedure->procedure.name)->span;
        if (owner == NODE_CLASS && parser_is_cursive_0(parser))
            diag_help(parser_report(parser, E_SRC_0520, name, "a class's method needs a receiver"),
                      "make `~` or `~!` its first parameter");
        if (owner == NODE_RECORD)
            parser_gate(parser, E_SRC_0520, name, "a record's procedure with no receiver");
    } else if (owner == NODE_ERROR && first->field.type) {
        first->flags &= (uint16_t)~FLAG_RECEIVER;
    } else if (owner == NODE_ERROR) {
        diag_help(parser_report(parser, E_SEM_3011, first->span,
                                "a procedure with a receiver stands outside any type"),
                  "move it into the body of a record, or give the parameter a name and a type");
    } else if (procedure->flags & FLAG_TRANSITION) {
        diag_help(parser_report(parser, E_SRC_0520, first->span, "a transition takes no receiver"),
                  "it always consumes `self`");
    } else if (owner == NODE_STATE) {
        parser_gate(parser, E_SRC_0520, first->span, "a receiver on a state's method");
    }
}

static void parse_procedure_body(Parser *parser, NodeKind owner, Node *procedure) {
    bool may_lack_body = owner == NODE_CLASS || parser->context->is_standard;
    if (may_lack_body && !parser_at(parser, TOKEN_OPEN_BRACE)) return;
    procedure->procedure.first = parser->tree->nodes.count;
    procedure->procedure.body = parse_body(parser);
}

// `owner` is NODE_ERROR at the top level.
static NodeId parse_procedure(Parser *parser, NodeKind owner) {
    uint32_t start = parser_here(parser);
    Node node = {.kind = NODE_PROCEDURE};
    if (owner == NODE_CLASS && parser_at(parser, TOKEN_OVERRIDE))
        parser_unsupported(parser, E_UNS_0101, "`override` in a class is");
    if (owner != NODE_ERROR && parser_accept(parser, TOKEN_OVERRIDE)) node.flags |= FLAG_OVERRIDE;
    if (parser_at(parser, TOKEN_UNSAFE))
        parser_gate(parser, E_SRC_0520, parser->token->span, "an `unsafe` procedure");
    if (parser_accept(parser, TOKEN_UNSAFE)) node.flags |= FLAG_UNSAFE;
    if (owner == NODE_STATE && parser_accept(parser, TOKEN_TRANSITION))
        node.flags |= FLAG_TRANSITION;
    else
        parser_expect(parser, TOKEN_PROCEDURE);
    node.procedure.name = parse_declared_name(parser);
    node.procedure.parameters = parse_list(parser, TOKEN_OPEN_PAREN, parse_parameter);
    if (tree_count(parser->tree, node.procedure.parameters) > LIMIT_PARAMETERS)
        parser_past_limit(parser, parser_node(parser, node.procedure.name)->span, "parameters",
                          LIMIT_PARAMETERS);
    check_receiver(parser, owner, &node);
    if (node.flags & FLAG_TRANSITION) {
        parser_expect(parser, TOKEN_ARROW);
        parser_expect(parser, TOKEN_AT);
        node.procedure.result = parse_name(parser);
    } else if (parser_accept(parser, TOKEN_ARROW)) {
        node.procedure.result = parse_type(parser);
    }
    parse_performs(parser, node.procedure.name);
    parse_where(parser, node.procedure.name);
    if (parser_at(parser, TOKEN_BAR_EQUAL)) parser_unsupported(parser, E_UNS_0101, "contracts are");
    parse_procedure_body(parser, owner, &node);
    return parser_add(parser, start, node);
}

static bool at_procedure(const Parser *parser) {
    if (parser_ahead(parser, 1)->kind == TOKEN_COLON) return false;
    return parser_at(parser, TOKEN_PROCEDURE) || parser_at(parser, TOKEN_OVERRIDE) ||
           parser_at(parser, TOKEN_TRANSITION) ||
           (parser_at(parser, TOKEN_UNSAFE) && parser_ahead(parser, 1)->kind == TOKEN_PROCEDURE);
}

static NodeId parse_field(Parser *parser, bool may_have_default) {
    uint32_t start = parser_here(parser);
    if (parser_at(parser, TOKEN_HASH)) parser_unsupported(parser, E_UNS_0101, "keys are");
    Node node = {NODE_FIELD, .field.name = parse_name(parser)};
    parser_expect(parser, TOKEN_COLON);
    node.field.type = parse_type(parser);
    if (may_have_default && parser_accept(parser, TOKEN_EQUAL))
        node.field.value = parse_expression(parser);
    return parser_add(parser, start, node);
}

static NodeId parse_named_payload(Parser *parser) {
    parse_visibility(parser);
    return parse_field(parser, false);
}

static NodeId parse_positional_payload(Parser *parser) {
    uint32_t start = parser_here(parser);
    NodeId type = parse_type(parser);
    return parser_add(parser, start, (Node){NODE_FIELD, .field.type = type});
}

static NodeId parse_variant(Parser *parser) {
    uint32_t start = parser_here(parser);
    Node node = {NODE_VARIANT, .aggregate.name = parse_name(parser)};
    if (parser_at(parser, TOKEN_OPEN_PAREN)) {
        node.flags = FLAG_TUPLE_PAYLOAD;
        node.aggregate.members = parse_list(parser, TOKEN_OPEN_PAREN, parse_positional_payload);
    } else if (parser_at(parser, TOKEN_OPEN_BRACE)) {
        node.flags = FLAG_RECORD_PAYLOAD;
        node.aggregate.members = parse_list(parser, TOKEN_OPEN_BRACE, parse_named_payload);
    }
    if (parser_accept(parser, TOKEN_EQUAL)) node.aggregate.discriminant = parse_expression(parser);
    return parser_add(parser, start, node);
}

static NodeId parse_aggregate(Parser *parser, NodeKind kind);

static bool at_opaque_alias(const Parser *parser) {
    return !parser->lost && !parser_is_cursive_0(parser) &&
           parser_is_word(parser, parser->token, "opaque") &&
           parser_ahead(parser, 1)->kind == TOKEN_TYPE;
}

// `owner` is NODE_ERROR at the top level.
static NodeId parse_alias(Parser *parser, NodeKind owner) {
    uint32_t start = parser_here(parser);
    Node node = {NODE_ALIAS, .flags = at_opaque_alias(parser) ? FLAG_OPAQUE : 0};
    if (node.flags) parser_advance(parser);
    parser_advance(parser);
    node.field.name = parse_declared_name(parser);
    if ((node.flags || owner == NODE_CLASS) && parser_accept(parser, TOKEN_IMPLEMENTS))
        node.field.bounds = parse_bounds(parser, TOKEN_COMMA);
    if (owner != NODE_CLASS) {
        parser_expect(parser, TOKEN_EQUAL);
        node.field.type = parse_type(parser);
    }
    return parser_add(parser, start, node);
}

static NodeId parse_member_after_visibility(Parser *parser, NodeKind owner) {
    if (at_procedure(parser)) {
        if (owner == NODE_ENUM || owner == NODE_MODAL)
            parser_gate(parser, E_SRC_0520, parser->token->span,
                        owner == NODE_ENUM ? "a method of an enum" : "a method outside any state");
        return parse_procedure(parser, owner);
    }
    if (parser_at(parser, TOKEN_TYPE) && parser_ahead(parser, 1)->kind != TOKEN_COLON &&
        owner != NODE_STATE && !parser_is_cursive_0(parser))
        return parse_alias(parser, owner);
    if (owner == NODE_EXTENSION) {
        if (!parser_at(parser, TOKEN_LET)) parser_fail(parser, "a procedure, a `type` or a `let`");
        return parse_binding(parser, NODE_STATIC);
    }
    if (owner == NODE_ENUM) return parse_variant(parser);
    if (owner == NODE_MODAL) {
        if (!parser_at(parser, TOKEN_AT)) parser_fail(parser, "a state, such as `@Open { }`");
        return parse_aggregate(parser, NODE_STATE);
    }
    if (owner == NODE_CLASS && parser_at(parser, TOKEN_TYPE))
        parser_unsupported(parser, E_UNS_0101, "associated types are");
    if (owner == NODE_CLASS && parser_at(parser, TOKEN_AT))
        parser_unsupported(parser, E_UNS_0101, "states in a class are");
    return parse_field(parser, owner == NODE_RECORD);
}

static NodeId parse_member(Parser *parser, NodeKind owner) {
    NodeList attributes = parse_attributes(parser);
    TokenKind visibility = parse_visibility(parser);
    habits_refuse_item(parser);
    NodeId member = parse_member_after_visibility(parser, owner);
    attach_attributes(parser, member, attributes);
    parser_node(parser, member)->token = visibility;
    return member;
}

static void parse_member_end(Parser *parser, NodeKind owner, const Node *member) {
    if (parser_restarts_at(parser, parser->token)) return;
    if (owner == NODE_RECORD || owner == NODE_ENUM) {
        parser_more(parser, TOKEN_CLOSE_BRACE);
        return;
    }
    Span next = parser->token->span;
    if (parser_accept(parser, TOKEN_COMMA)) {
        parser_gate(parser, E_SRC_0520, next, "a comma between these members");
        return;
    }
    bool has_body = member->kind == NODE_PROCEDURE && member->procedure.body;
    if (owner != NODE_CLASS || has_body || parser_accept(parser, TOKEN_SEMICOLON)) return;
    if (parser_at(parser, TOKEN_CLOSE_BRACE) || parser_line_ended(parser)) return;
    Diagnostic *error = parser_report(parser, E_SRC_0510, next, "expected `;` before this");
    diag_edit(error, (Span){parser->previous_end, parser->previous_end}, ";");
    if (parser->token->starts_line)
        diag_needs_cursive_1(error, "ending it by a line break");
    else
        parser->lost = true;
}

static NodeList parse_members(Parser *parser, NodeKind owner) {
    uint32_t mark = parser->pending.count;
    Span opening = parser->token->span;
    Surroundings outer = parser_open(parser, TOKEN_OPEN_BRACE);
    while (!parser_at(parser, TOKEN_CLOSE_BRACE) && !parser_at(parser, TOKEN_END) &&
           !parser_restarts_at(parser, parser->token)) {
        Token *first = parser->token;
        NodeId member = parse_member(parser, owner);
        parse_member_end(parser, owner, parser_node(parser, member));
        if (parser_keeps_entry(parser)) parser_push(parser, member);
        parser_recover(parser, first, TOKEN_COMMA);
    }
    if (!parser_at(parser, TOKEN_CLOSE_BRACE))
        diag_also(parser_fail(parser, "`}`"), opening, "this is still open");
    parser_close(parser, TOKEN_CLOSE_BRACE, outer);
    return parser_finish_list(parser, mark);
}

static NodeList parse_classes(Parser *parser, NodeKind owner) {
    uint32_t mark = parser->pending.count;
    if (owner == NODE_STATE || !parser_accept(parser, TOKEN_IMPLEMENTS)) return 0;
    bool is_cursive_0 = parser_is_cursive_0(parser);
    do {
        parser_push(parser, is_cursive_0 ? parse_path(parser) : parse_bound(parser));
        if (parser_at(parser, TOKEN_LESS)) parser_unsupported(parser, E_UNS_0101, "generics are");
    } while (parser_accept(parser, owner == NODE_CLASS ? TOKEN_PLUS : TOKEN_COMMA) ||
             (!is_cursive_0 && parser_accept(parser, TOKEN_COMMA)));
    return parser_finish_list(parser, mark);
}

static void check_field_count(Parser *parser, const Node *aggregate) {
    uint32_t fields = 0;
    TREE_EACH(member, parser->tree, aggregate->aggregate.members) {
        fields += member->kind == NODE_FIELD;
        if (member->kind == NODE_VARIANT) check_field_count(parser, member);
    }
    if (fields > LIMIT_FIELDS)
        parser_past_limit(parser, parser_node(parser, aggregate->aggregate.name)->span, "fields",
                          LIMIT_FIELDS);
}

static NodeId parse_aggregate(Parser *parser, NodeKind kind) {
    uint32_t start = parser_here(parser);
    parser_advance(parser);
    if (kind == NODE_MODAL && parser_at(parser, TOKEN_CLASS))
        parser_unsupported(parser, E_UNS_0101, "modal classes are");
    Node node = {kind, .aggregate.name = parse_declared_name(parser)};
    node.aggregate.classes = parse_classes(parser, kind);
    parse_where(parser, node.aggregate.name);
    node.aggregate.members = parse_members(parser, kind);
    check_field_count(parser, &node);
    return parser_add(parser, start, node);
}

// Its operations are written as a class's procedures are.
static NodeId parse_effect(Parser *parser) {
    uint32_t start = parser_here(parser);
    parser_advance(parser);
    Node node = {NODE_RECORD, .flags = FLAG_EFFECT, .aggregate.name = parse_declared_name(parser)};
    parse_where(parser, node.aggregate.name);
    node.aggregate.members = parse_members(parser, NODE_CLASS);
    TREE_EACH(member, parser->tree, node.aggregate.members) {
        const Node *header =
            member->kind == NODE_PROCEDURE ? tree_header(parser->tree, member) : NULL;
        NodeList parameters = header ? member->procedure.parameters : 0;
        if (header && !member->procedure.body && !member->flags && !header->header.parameters &&
            !header->header.effects &&
            !(parameters && (tree_item(parser->tree, parameters, 0)->flags & FLAG_RECEIVER)))
            continue;
        diag_help(
            parser_report(parser, E_EFF_9014, member->span, "an effect holds only operations"),
            "write `procedure name(parameters) -> Type`, with no body, receiver or type "
            "parameters");
    }
    return parser_add(parser, start, node);
}

static bool at_union(const Parser *parser) {
    return !parser->lost && !parser_is_cursive_0(parser) &&
           parser_is_word(parser, parser->token, "union") &&
           parser_ahead(parser, 1)->kind == TOKEN_IDENTIFIER;
}

static NodeId parse_union(Parser *parser) {
    NodeId id = parse_aggregate(parser, NODE_RECORD);
    if (!parser->lost) parser_node(parser, id)->flags |= FLAG_OVERLAID;
    return id;
}

static bool at_extension(const Parser *parser) {
    TokenKind next = parser_ahead(parser, 1)->kind;
    return !parser->lost && !parser_is_cursive_0(parser) &&
           parser_is_word(parser, parser->token, "extend") && next != TOKEN_COLON &&
           next != TOKEN_EQUAL && next != TOKEN_DOT && next != TOKEN_TILDE_ARROW;
}

static NodeId parse_extension(Parser *parser) {
    uint32_t start = parser_here(parser);
    parser_advance(parser);
    NodeId keyword = parser_add(parser, start, (Node){.kind = NODE_NAME});
    Node node = {NODE_EXTENSION, .aggregate.name = parse_header(parser, keyword)};
    node.aggregate.discriminant = parse_type(parser);
    node.aggregate.classes = parse_classes(parser, NODE_EXTENSION);
    parse_where(parser, node.aggregate.name);
    node.aggregate.members = parse_members(parser, NODE_EXTENSION);
    return parser_add(parser, start, node);
}

static NodeId parse_using_specifier(Parser *parser) {
    uint32_t start = parser_here(parser);
    Node node = {NODE_USING, .using_.path = parse_name(parser)};
    if (parser_accept(parser, TOKEN_AS)) node.using_.alias = parse_name(parser);
    return parser_add(parser, start, node);
}

static NodeId parse_using(Parser *parser) {
    Span keyword = parser->token->span;
    Node node = {NODE_USING, .flags = parser_at(parser, TOKEN_IMPORT) ? FLAG_IMPORT : 0};
    if (node.flags) parser_gate(parser, E_UNS_0110, keyword, "`import`");
    parser_advance(parser);
    node.using_.path = parse_path(parser);
    Span separator = parser->token->span;
    if (!node.flags && parser_accept(parser, TOKEN_COLON_COLON))
        parser_gate(parser, E_SRC_0520, separator, "`::` before a list of names");
    if (!node.flags && parser_at(parser, TOKEN_OPEN_BRACE)) {
        node.using_.names = parse_list(parser, TOKEN_OPEN_BRACE, parse_using_specifier);
        if (!node.using_.names) parser_report(parser, E_UNS_0101, separator, "this list is empty");
    } else if (parser_accept(parser, TOKEN_AS)) {
        node.using_.alias = parse_name(parser);
    }
    return parser_add(parser, keyword.start, node);
}

static NodeId parse_item_after_visibility(Parser *parser) {
    TokenKind kind = parser_peek(parser);
    if (at_procedure(parser)) return parse_procedure(parser, NODE_ERROR);
    if (kind == TOKEN_RECORD) return parse_aggregate(parser, NODE_RECORD);
    if (at_union(parser)) return parse_union(parser);
    if (parser_at_effect(parser)) return parse_effect(parser);
    if (parser_at_extern(parser)) return parse_extern(parser);
    if (parser_at_word_before_name(parser, "product")) return parse_product(parser);
    if (parser_at_protocol(parser)) return parse_protocol(parser);
    if (kind == TOKEN_ENUM) return parse_aggregate(parser, NODE_ENUM);
    if (kind == TOKEN_MODAL) return parse_aggregate(parser, NODE_MODAL);
    if (kind == TOKEN_CLASS) return parse_aggregate(parser, NODE_CLASS);
    if (kind == TOKEN_TYPE || at_opaque_alias(parser)) return parse_alias(parser, NODE_ERROR);
    if (at_extension(parser)) return parse_extension(parser);
    if (kind == TOKEN_USING || kind == TOKEN_IMPORT) return parse_using(parser);
    if (kind == TOKEN_LET || kind == TOKEN_VAR) return parse_binding(parser, NODE_STATIC);
    if (kind == TOKEN_RETURN) {
        parser_report(parser, E_SEM_3165, parser->token->span, "`return` is outside any procedure");
        parser->lost = true;
    }
    parser_fail(parser, "a declaration");
    return 0;
}

// Skips to a line, outside any braces, that starts a declaration.
static void recover_item(Parser *parser, Token *first) {
    for (;;) {
        parser_recover(parser, first, TOKEN_END);
        TokenKind kind = parser_peek(parser);
        if (kind == TOKEN_END || kind == TOKEN_LET || kind == TOKEN_VAR ||
            parser_starts_item(kind) || at_extension(parser) || at_union(parser) ||
            parser_at_extern(parser) || parser_at_protocol(parser) || parser_at_effect(parser) ||
            parser_at_attributes(parser))
            return;
        if (habits_refuse_item(parser) && parser->gave_up) return;
        first = parser->token;
        parser->lost = true;
    }
}

NodeList parse_items(Parser *parser) {
    while (!parser_at(parser, TOKEN_END)) {
        Token *first = parser->token;
        // After an error, a stray `}` may have ended a body early: the rest of that is no item.
        if (parser->tree->is_unbalanced && parser->has_failed &&
            !parser_restarts_at(parser, first)) {
            parser->error_count++;
            parser_advance(parser);
            continue;
        }
        NodeList attributes = parse_attributes(parser);
        TokenKind visibility = parse_visibility(parser);
        if (!at_union(parser) && !parser_at_extern(parser) && !parser_at_protocol(parser))
            habits_refuse_item(parser);
        NodeId item = parse_item_after_visibility(parser);
        attach_attributes(parser, item, attributes);
        if (item && parser_keeps_entry(parser)) {
            parser_node(parser, item)->token = visibility;
            parser_push(parser, item);
        }
        if (parser->lost) {
            recover_item(parser, first);
            continue;
        }
        Span span = parser->token->span;
        if (!parser_accept(parser, TOKEN_SEMICOLON) ||
            (parser->tree->is_unbalanced && parser->has_failed))
            continue;
        Diagnostic *error = parser_report(parser, E_SRC_0520, span, "a declaration takes no `;`");
        diag_edit(diag_help(error, "remove it"), span, "");
    }
    if (parser->error_count) parser->tree->lacks_declarations = true;
    return parser_finish_list(parser, 0);
}
