// The parser's state, shared by its files. The rest of the compiler uses syntax.h.
//
// After a syntax error the parser is `lost`: it sees only the end of the file, so every rule
// returns at once, and nothing more is reported. The nearest list of statements, members or items
// then finds its next entry and goes on.
#pragma once

#include "base/table.h"
#include "syntax/bounds.h"
#include "syntax/syntax.h"

// What the nearest enclosing bracket implies.
typedef struct {
    bool lines_matter; // A line break can end an expression.
    bool in_head;      // Of `if`, `match` or `loop`, where `{` opens the body.
    bool in_list;      // Directly inside ( ) or [ ].
} Surroundings;

typedef struct {
    const SyntaxContext *context;
    Tree *tree;
    Arena *scratch;
    Token *token;
    uint32_t previous_end;
    Surroundings surroundings;
    bool lost, gave_up;
    bool has_failed;      // The way was lost before.
    uint32_t error_count; // With the lexer's errors that were met.
    uint32_t nesting, chain_length;
    Table heights;       // Of the nodes that are long enough to be too tall.
    VEC(NodeId) pending; // The items of the lists that are being parsed.
} Parser;

static inline TokenKind parser_peek(const Parser *parser) {
    return parser->lost ? TOKEN_END : parser->token->kind;
}

static inline bool parser_at(const Parser *parser, TokenKind kind) {
    return parser_peek(parser) == kind;
}

static inline bool parser_is_cursive_0(const Parser *parser) {
    return parser->context->language == CURSIVE_0;
}

// Whether the entry that has just been parsed belongs in the tree.
static inline bool parser_keeps_entry(const Parser *parser) {
    return !parser->lost || (parser->context->keeps_fragments && !parser->gave_up);
}

// Whether a line break before the current token ends what is being parsed.
static inline bool parser_line_ended(const Parser *parser) {
    return parser->surroundings.lines_matter && parser->token->starts_line;
}

static inline uint32_t parser_here(const Parser *parser) {
    return parser->token->span.start;
}

static inline const Token *parser_ahead(const Parser *parser, uint32_t distance) {
    const Token *token = parser->token;
    for (; distance && token->kind != TOKEN_END; distance--) token++;
    return token;
}

static inline void parser_advance(Parser *parser) {
    if (parser_at(parser, TOKEN_END)) return;
    parser->previous_end = parser->token->span.end;
    parser->token++;
}

static inline bool parser_accept(Parser *parser, TokenKind kind) {
    if (!parser_at(parser, kind)) return false;
    parser_advance(parser);
    return true;
}

bool parser_is_word(const Parser *parser, const Token *token, const char *word);
void parser_expect(Parser *parser, TokenKind kind);

// Reports, and goes on as if nothing were wrong. NULL if the parser is lost.
Diagnostic *parser_report(Parser *parser, Code code, Span span, const char *format, ...)
    PRINTF_LIKE(4);
// Reports "expected WHAT" at the current token, and loses the way.
Diagnostic *parser_fail(Parser *parser, const char *what);
// Refuses a construct that this compiler does not have, and loses the way.
Diagnostic *parser_unsupported(Parser *parser, Code code, const char *what);
// Refuses `feature` with `code` if this is Cursive 0.
void parser_gate(Parser *parser, Code code, Span span, const char *feature);
void parser_past_limit(Parser *parser, Span span, const char *limit, int value);
// Skips the rest of the entry that began at `first`, up to `separator`, a new line or a `}`.
void parser_recover(Parser *parser, Token *first, TokenKind separator);
bool parser_starts_item(TokenKind kind);
// Where braces do not pair up, a declaration in the first column is trusted more than they are.
bool parser_restarts_at(const Parser *parser, const Token *token);

// Recursion is counted between these. A chain is recursion that the user does not see as nesting.
void parser_nest(Parser *parser);
void parser_chain(Parser *parser);
// `open` takes the bracket, and returns the surroundings for `close` to restore.
Surroundings parser_open(Parser *parser, TokenKind bracket);
void parser_close(Parser *parser, TokenKind bracket, Surroundings outer);

void parser_check_height(Parser *parser, NodeId id);

// Adds a node that spans from `start` to the last token taken.
static inline NodeId parser_add(Parser *parser, uint32_t start, Node node) {
    // No byte of text makes more levels than this, so a shorter node cannot be too tall.
    enum { LEVELS_IN_A_BYTE = 4 };
    node.span = (Span){start, parser->previous_end > start ? parser->previous_end : start};
    VEC_PUSH(parser->scratch, parser->tree->nodes, node);
    NodeId id = parser->tree->nodes.count - 1;
    if (node.span.end - start > LIMIT_TREE_HEIGHT / LEVELS_IN_A_BYTE)
        parser_check_height(parser, id);
    return id;
}

Node *parser_node(Parser *parser, NodeId id);
void parser_push(Parser *parser, NodeId item);
// Makes a list of the items pushed since `pending.count` was `mark`.
NodeList parser_finish_list(Parser *parser, uint32_t mark);

typedef NodeId ParseRule(Parser *parser);
// After an item: takes its separator, and says whether another item follows before `close`.
bool parser_more(Parser *parser, TokenKind close);
// Items between brackets, parted by commas or, between braces in Cursive 1, by lines.
NodeList parse_list(Parser *parser, TokenKind open, ParseRule *rule);
// What is between ( ): sets `is_tuple` unless that is one item with no `,` or `;` after it.
NodeList parse_tuple(Parser *parser, ParseRule *rule, bool *is_tuple);

NodeId parse_name(Parser *parser);
NodeId parse_path(Parser *parser);
NodeList parse_items(Parser *parser);
NodeId parse_type(Parser *parser);
NodeId parse_cast_type(Parser *parser);
// A class, or a closure type.
NodeId parse_bound(Parser *parser);
NodeList parse_bounds(Parser *parser, TokenKind separator);
NodeId parse_type_argument(Parser *parser);
NodeList parse_type_arguments(Parser *parser);
void parser_close_angle(Parser *parser);
// What stands between the bars of a closure or its type.
NodeList parse_between_bars(Parser *parser, ParseRule *rule);
bool parser_at_attributes(const Parser *parser);
NodeList parse_attributes(Parser *parser);
// A value, or `name = value`.
NodeId parse_setting(Parser *parser, ParseRule *value);
// Makes a header of `name`, with the type parameters that follow it.
NodeId parse_header(Parser *parser, NodeId name);
void parse_where(Parser *parser, NodeId header);
bool parser_at_closure(const Parser *parser);
NodeId parse_expression(Parser *parser);
// The rest of an expression whose first operand, begun at `start`, is already parsed.
NodeId parse_expression_after(Parser *parser, uint32_t start, NodeId first);
NodeId parse_literal(Parser *parser);
bool parser_starts_expression(TokenKind kind);
bool parser_starts_literal(TokenKind kind);
// `if`, `match`, `loop` or a block.
NodeId parse_control(Parser *parser);
// What stands between a keyword and its body.
NodeId parse_head(Parser *parser, bool is_match);
bool parser_starts_control(TokenKind kind);
NodeId parse_block(Parser *parser);
// A procedure's block. An error in it is not counted, since it hides no declaration.
NodeId parse_body(Parser *parser);
NodeId parse_arm_body(Parser *parser);
NodeId parse_binding(Parser *parser, NodeKind kind);
NodeId parse_pattern(Parser *parser);
// One with no `|` outside brackets.
NodeId parse_single_pattern(Parser *parser);
// A pattern that `: Type` may follow as an annotation.
NodeId parse_binding_pattern(Parser *parser);

// Each reports a habit from another language, or a construct that is not supported, if one starts
// at the current token.
bool habits_refuse_item(Parser *parser);
bool habits_refuse_statement(Parser *parser);
bool habits_refuse_operand(Parser *parser);
// Adds advice to an error at the current token, where `what` was expected.
void parser_advise(const Parser *parser, Diagnostic *error, const char *what);

// parse_items.c, for parse_foreign.c
TokenKind parse_visibility(Parser *parser);
NodeId parse_declared_name(Parser *parser);
NodeId parse_parameter(Parser *parser);
void attach_attributes(Parser *parser, NodeId item, NodeList attributes);

// parse_effects.c: each `at` says whether its construct starts here.
bool parser_at_effect(const Parser *parser);
void parse_performs(Parser *parser, NodeId header);
bool parser_at_perform(const Parser *parser);
NodeId parse_perform(Parser *parser);
bool parser_at_handle(const Parser *parser);
NodeId parse_handle(Parser *parser);
bool parser_at_yield(const Parser *parser);
NodeId parse_yield(Parser *parser);
// For that file.
NodeId parse_closure_parameter(Parser *parser);
NodeId parse_named_call(Parser *parser);
// The token after the brackets that open at `token`.
const Token *parser_skip_brackets(const Token *token);

// parse_foreign.c
bool parser_at_extern(const Parser *parser);
NodeId parse_extern(Parser *parser);

// parse_tasks.c
// Whether `parallel`, `spawn` or `dispatch` starts a construct here, and is no ordinary name.
bool parser_at_task_block(const Parser *parser);
NodeId parse_task_block(Parser *parser);
bool parser_at_wait(const Parser *parser);
// Whether `[name:` is next. No index starts so.
bool parser_at_options(const Parser *parser);

// parse_protocols.c
bool parser_at_protocol(const Parser *parser);
NodeId parse_protocol(Parser *parser);

// parse_labels.c
bool parser_at_word_before_name(const Parser *parser, const char *word);
NodeId parse_product(Parser *parser);
NodeId parse_reveal(Parser *parser);
