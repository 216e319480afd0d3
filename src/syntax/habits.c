// What people write from habit in other languages, and constructs that this compiler does not
// have. All these words are ordinary names: only what follows one makes it a mistake.
#include "base/text.h"
#include "syntax/parser.h"

typedef struct {
    const char *foreign;
    const char *spelling; // A replacement for the word alone, or NULL.
    const char *advice;
} Habit;

static const Habit ITEM_HABITS[] = {
    {"fn", "procedure", "write `procedure name(parameters) -> Type { }`"},
    {"func", "procedure", "write `procedure name(parameters) -> Type { }`"},
    {"function", "procedure", "write `procedure name(parameters) -> Type { }`"},
    {"def", "procedure", "write `procedure name(parameters) -> Type { }`"},
    {"void", NULL, "write `procedure name(parameters) { }`"},
    {"int", NULL, "write `procedure name(parameters) -> i32 { }`, or `let name: i32 = value`"},
    {"struct", "record", "write `record Name { field: Type }`"},
    {"trait", "class", "write `class Name { }`"},
    {"interface", "class", "write `class Name { }`"},
    {"impl", NULL, "methods go in the type's own body, or in `extend Type <: Class { }`"},
    {"pub", "public", "write `public`"},
    {"static", "let", "write `let NAME: Type = value`, or `var`"},
    {"mod", NULL, "each folder of source files is a module, and needs no declaration"},
};

static const Habit STATEMENT_HABITS[] = {
    {"for", "loop", "write `loop item in items { }` or `loop i in 0..n { }`"},
    {"foreach", "loop", "write `loop item in items { }`"},
    {"while", "loop", "write `loop condition { }`"},
    {"do", NULL, "write `loop { }`, and end it with `if !condition { break }`"},
    {"switch", "match", "write `match value { pattern => result }`"},
    {"elif", "else if", "write `else if`"},
    {"int", NULL, "write `let name: i32 = value`, or `var`"},
    {"auto", "let", "write `let name = value`, or `var`"},
};

static const char *const UNSUPPORTED_WORDS[] = {"async",    "comptime", "quote",  "derive", "spawn",
                                                "parallel", "dispatch", "extend", "opaque"};
enum { WORDS_OF_CURSIVE_1 = 5 }; // The last of those.

static bool refuse_habit(Parser *parser, const Habit *habits, size_t count) {
    for (const Habit *habit = habits; habit < habits + count; habit++) {
        if (!parser_is_word(parser, parser->token, habit->foreign)) continue;
        Span span = parser->token->span;
        Diagnostic *error =
            parser_report(parser, E_SRC_0520, span, "Cursive has no `%s`", habit->foreign);
        diag_help(error, "%s", habit->advice);
        if (habit->spelling) diag_edit(error, span, habit->spelling);
        parser->lost = true;
        return true;
    }
    return false;
}

static bool refuse_unsupported_word(Parser *parser) {
    for (size_t i = 0; i < COUNT_OF(UNSUPPORTED_WORDS); i++) {
        if (!parser_is_word(parser, parser->token, UNSUPPORTED_WORDS[i])) continue;
        if (i >= COUNT_OF(UNSUPPORTED_WORDS) - WORDS_OF_CURSIVE_1 && !parser_is_cursive_0(parser))
            return false;
        parser_unsupported(parser, E_UNS_0101,
                           arena_format(parser->scratch, "`%s` is", UNSUPPORTED_WORDS[i]));
        return true;
    }
    return false;
}

static bool refuse_attribute(Parser *parser) {
    bool unwind = parser_is_word(parser, parser_ahead(parser, 2), "unwind");
    if (!parser_is_cursive_0(parser)) {
        parser_report(parser, E_SRC_9003, parser->token->span,
                      "an attribute stands only before a declaration, and before its visibility");
        return parser->lost = true;
    }
    parser_unsupported(parser, unwind ? E_UNS_0111 : E_UNS_0113,
                       unwind ? "`[[unwind]]` is" : "attributes are");
    return true;
}

// A name is never directly followed, on its line, by another name or a literal.
static bool word_has_operand(const Parser *parser) {
    const Token *next = parser_ahead(parser, 1);
    return !next->starts_line && next->kind != TOKEN_AS && next->kind != TOKEN_ELSE &&
           (next->kind == TOKEN_IDENTIFIER || token_is_keyword(next->kind) ||
            parser_starts_literal(next->kind) || next->kind == TOKEN_BANG);
}

bool habits_refuse_item(Parser *parser) {
    if (parser_at(parser, TOKEN_OPEN_BRACKET) &&
        parser_ahead(parser, 1)->kind == TOKEN_OPEN_BRACKET)
        return refuse_attribute(parser);
    if (!parser_at(parser, TOKEN_IDENTIFIER) || !word_has_operand(parser)) return false;
    if (parser_is_word(parser, parser->token, "extern")) {
        if (parser_is_cursive_0(parser))
            parser_gate(parser, E_UNS_0112, parser->token->span, "`extern`");
        else
            diag_help(parser_report(parser, E_SRC_0520, parser->token->span,
                                    "`extern` opens a block, outside any type or procedure"),
                      "write `extern \"C\" { procedure name(...) }`");
        parser->lost = true;
        return true;
    }
    if (parser_is_word(parser, parser->token, "use")) {
        Span span = parser->token->span;
        Diagnostic *error = parser_report(parser, E_UNS_0101, span, "Cursive has no `use`");
        diag_edit(diag_help(error, "write `using`"), span, "using");
        parser->lost = true;
        return true;
    }
    return refuse_habit(parser, ITEM_HABITS, COUNT_OF(ITEM_HABITS)) ||
           refuse_unsupported_word(parser);
}

const Token *parser_skip_brackets(const Token *token) {
    TokenKind open = token->kind, close = (TokenKind)(open + 1);
    for (uint32_t depth = 0; token->kind != TOKEN_END; token++) {
        depth += token->kind == open;
        if (token->kind == close && !--depth) return token + 1;
    }
    return token;
}

bool habits_refuse_statement(Parser *parser) {
    const Token *next = parser_ahead(parser, 1);
    if (parser_at(parser, TOKEN_OPEN_BRACKET) && next->kind == TOKEN_OPEN_BRACKET) {
        TokenKind after = parser_skip_brackets(parser->token)->kind;
        return (after == TOKEN_LET || after == TOKEN_VAR) && refuse_attribute(parser);
    }
    if (parser_at(parser, TOKEN_HASH)) {
        diag_help(parser_unsupported(parser, E_UNS_0101, "keys are"), "a comment starts with `//`");
        return true;
    }
    if (!parser_at(parser, TOKEN_IDENTIFIER)) return false;
    bool has_head = word_has_operand(parser);
    if (next->kind == TOKEN_OPEN_PAREN) {
        const Token *after = parser_skip_brackets(next);
        has_head = (after->kind == TOKEN_OPEN_BRACE && !after->starts_line) ||
                   parser_is_word(parser, after, "in");
    }
    if (next->kind == TOKEN_OPEN_BRACE)
        has_head = parser_is_word(parser, parser_skip_brackets(next), "while");
    return has_head && refuse_habit(parser, STATEMENT_HABITS, COUNT_OF(STATEMENT_HABITS));
}

bool habits_refuse_operand(Parser *parser) {
    if (!parser_at(parser, TOKEN_IDENTIFIER)) return false;
    const Token *next = parser_ahead(parser, 1);
    if (parser->surroundings.in_head) return false;
    if (next->kind == TOKEN_STRING && next->span.start == parser->token->span.end &&
        parser_is_word(parser, parser->token, "f")) {
        diag_needs_cursive_1(parser_unsupported(parser, E_UNS_0101, "format strings are"), "this");
        return true;
    }
    bool opens_block = next->kind == TOKEN_OPEN_BRACE && !next->starts_line &&
                       parser_ahead(parser, 3)->kind != TOKEN_COLON;
    bool takes_name = next->kind == TOKEN_IDENTIFIER && !next->starts_line;
    return (opens_block || takes_name) && refuse_unsupported_word(parser);
}
