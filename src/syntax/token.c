// The spellings of tokens and of the words that have fixed symbols.
#include "syntax/token.h"

#include "base/text.h"

#define X(name, spelling) spelling,
static const char *const SPELLINGS[] = {OTHER_TOKENS(X) PUNCTUATION(X) RESERVED_WORDS(X)};
static const char *const WORDS[] = {RESERVED_WORDS(X) PRIMITIVE_WORDS(X) KNOWN_WORDS(X)};
#undef X

void token_intern_words(Symbols *symbols) {
    for (size_t i = 0; i < COUNT_OF(WORDS); i++) symbols_intern(symbols, text_of(WORDS[i]));
}

const char *token_spelling(TokenKind kind) {
    return SPELLINGS[kind];
}

int token_precedence(TokenKind kind) {
    // clang-format off
    static const uint8_t PRECEDENCE[TOKEN_WIDEN + 1] = {
        [TOKEN_OR_OR] = PRECEDENCE_LOWEST,
        [TOKEN_AND_AND] = 2,
        [TOKEN_EQUAL_EQUAL] = 3, [TOKEN_BANG_EQUAL] = 3, [TOKEN_LESS] = 3, [TOKEN_LESS_EQUAL] = 3,
        [TOKEN_GREATER] = 3, [TOKEN_GREATER_EQUAL] = 3,
        [TOKEN_BAR] = 4,
        [TOKEN_CARET] = 5,
        [TOKEN_AMPERSAND] = 6,
        [TOKEN_SHIFT_LEFT] = 7, [TOKEN_SHIFT_RIGHT] = 7,
        [TOKEN_PLUS] = 8, [TOKEN_MINUS] = 8, [TOKEN_PLUS_WRAP] = 8, [TOKEN_MINUS_WRAP] = 8,
        [TOKEN_STAR] = 9, [TOKEN_SLASH] = 9, [TOKEN_PERCENT] = 9, [TOKEN_STAR_WRAP] = 9,
        [TOKEN_STAR_STAR] = PRECEDENCE_POWER,
        [TOKEN_AS] = PRECEDENCE_CAST,
    };
    // clang-format on
    return PRECEDENCE[kind];
}
