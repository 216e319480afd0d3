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
