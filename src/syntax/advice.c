// The help line of a syntax error: a guess, from the tokens around it, at what was meant.
#include "base/text.h"
#include "syntax/parser.h"

#include <string.h>

typedef struct {
    const Parser *parser;
    const char *expected;
    // The token at fault, and the three before it. At the start of a file those are its end.
    const Token *at, *before[3];
    bool adjacent; // To the token before.
} Mistake;

static bool expected(const Mistake *mistake, const char *what) {
    return strcmp(mistake->expected, what) == 0;
}

static bool is_primitive(const Token *token) {
    return token->kind == TOKEN_IDENTIFIER && word_is_primitive(token->value);
}

static const char *advice_on_word(const Parser *parser, const Token *word) {
    if (parser_is_word(parser, word, "and")) return "write `&&`";
    if (parser_is_word(parser, word, "or")) return "write `||`";
    if (parser_is_word(parser, word, "not")) return "write `!`";
    if (parser_is_word(parser, word, "result"))
        return "a block's last expression is its value, so leave `result` out";
    return NULL;
}

static const char *advice_on_operator(const Mistake *mistake) {
    TokenKind at = mistake->at->kind, before = mistake->before[0]->kind;
    bool wants_operand = expected(mistake, "an expression");
    if (at == TOKEN_PLUS && (mistake->adjacent ? before : mistake->at[1].kind) == TOKEN_PLUS)
        return "write `+= 1`";
    if (mistake->adjacent && before == TOKEN_IDENTIFIER && at == TOKEN_BANG)
        return "Cursive has no macros: call a procedure, with no `!`";
    if ((mistake->adjacent && before == TOKEN_IDENTIFIER && at == TOKEN_ARROW) ||
        (mistake->before[1]->kind == TOKEN_TILDE_ARROW && expected(mistake, "`(`")))
        return "a field is `value.name`, and a method call is `value~>name()`";
    if (before == TOKEN_AMPERSAND && at == TOKEN_MUT)
        return "pass the place itself: a `unique` parameter borrows it for writing";
    if (before == TOKEN_QUESTION && parser_starts_expression(at))
        return "choose between values with `if condition { a } else { b }`";
    if (before == TOKEN_CLOSE_PAREN && is_primitive(mistake->before[1]) &&
        mistake->before[2]->kind == TOKEN_OPEN_PAREN && parser_starts_expression(at))
        return "a cast is `value as Type`";
    if (at == TOKEN_TILDE && wants_operand) return "`!` flips the bits of an integer";
    if (wants_operand && mistake->at->starts_line && at >= TOKEN_EQUAL_EQUAL && at < TOKEN_TILDE)
        return "to go on over two lines, put the operator at the end of the first";
    return NULL;
}

static const char *advice_on_declaration(const Mistake *mistake) {
    const Parser *parser = mistake->parser;
    const Token *before = mistake->before[0];
    TokenKind at = mistake->at->kind;
    bool is_reference = at == TOKEN_AMPERSAND && mistake->at[1].kind == TOKEN_MUT;
    if (parser_is_word(parser, before, "self") ||
        parser_is_word(parser, parser_ahead(parser, 1 + is_reference), "self"))
        return "the receiver is written `~` to read, `~!` to write, `move ~` to consume";
    if (at == TOKEN_MUT && parser->surroundings.in_list)
        return "write `name: unique Type` to change the caller's value, or `move name: Type` to "
               "own one";
    if (at == TOKEN_CONST) return "a constant is `let NAME: Type = value`";
    if (at == TOKEN_COLON_EQUAL) return "a new binding starts with `let` or `var`";
    if (is_primitive(before) && at == TOKEN_IDENTIFIER)
        return parser->surroundings.in_list ? "the name comes first: `name: Type`"
                                            : "write `let name: Type = value`, or `var`";
    if (is_primitive(before) && at == TOKEN_OPEN_BRACKET) return "an array is `[Type; length]`";
    if (expected(mistake, "`imm` or `mut`")) return "a safe pointer is `Ptr<Type>@Valid`";
    if (at == TOKEN_HASH && expected(mistake, "a declaration"))
        return "there is no preprocessor: `using` brings in names, and `let` names a constant; a "
               "comment starts with `//`";
    if (parser_starts_item(at) && expected(mistake, "an expression"))
        return "declarations do not nest: move this out of the procedure";
    return NULL;
}

static const char *advice_on_punctuation(const Mistake *mistake) {
    TokenKind at = mistake->at->kind, before = mistake->before[0]->kind;
    if (expected(mistake, "`{`")) {
        if (at == TOKEN_EQUAL) return "compare with `==`";
        if (at == TOKEN_COLON && before == TOKEN_CLOSE_PAREN) return "a result is `-> Type`";
        if (at != TOKEN_END) return "a body needs braces, even around one statement";
    }
    if (expected(mistake, "`,` or `}`")) {
        if (at == TOKEN_EQUAL) return "a field is given as `name: value`";
        if (at == TOKEN_SEMICOLON) return "these are parted by `,`";
    }
    if (at == TOKEN_COMMA && mistake->before[1]->kind == TOKEN_OPEN_BRACE)
        return "an array is `[a, b]`, and a tuple is `(a, b)`";
    if (before != TOKEN_IDENTIFIER || at != TOKEN_COLON) return NULL;
    if (expected(mistake, "`,` or `)`")) return "arguments go by position, and have no names";
    return "in the head of `if`, `match` or `loop`, a record literal needs parentheses; a new "
           "binding starts with `let` or `var`";
}

static bool suggest_keyword(const Parser *parser, Diagnostic *error, const Token *word) {
    static const char *const KEYWORDS[] = {
#define X(name, spelling) spelling,
        RESERVED_WORDS(X)
#undef X
    };
    if (word->kind != TOKEN_IDENTIFIER) return false;
    Speller speller = {.word = symbol_text(parser->context->symbols, word->value)};
    for (size_t i = 0; i < COUNT_OF(KEYWORDS); i++) speller_offer(&speller, KEYWORDS[i]);
    if (speller.best)
        diag_edit(diag_help(error, "did you mean `%s`?", speller.best), word->span, speller.best);
    return speller.best != NULL;
}

void parser_advise(const Parser *parser, Diagnostic *error, const char *what) {
    if (!error) return;
    const Token *at = parser->token, *first = parser->tree->tokens.items;
    Mistake mistake = {parser, what, at, {0}, false};
    for (size_t i = 0; i < COUNT_OF(mistake.before); i++)
        mistake.before[i] = at > first + i ? at - i - 1 : &VEC_LAST(parser->tree->tokens);
    const Token *before = mistake.before[0];
    mistake.adjacent = before->span.end == at->span.start;
    const char *advice = advice_on_word(parser, at);
    if (!advice && !at->starts_line) advice = advice_on_word(parser, before);
    if (!advice) advice = advice_on_operator(&mistake);
    if (!advice) advice = advice_on_declaration(&mistake);
    if (!advice &&
        (suggest_keyword(parser, error, at) ||
         (before->starts_line && !at->starts_line && suggest_keyword(parser, error, before))))
        return;
    if (!advice) advice = advice_on_punctuation(&mistake);
    if (advice) diag_help(error, "%s", advice);
}
