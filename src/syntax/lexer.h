// The lexer's state, shared by its files. The rest of the compiler uses syntax.h.
#pragma once

#include "base/text.h"
#include "syntax/syntax.h"

typedef struct {
    const SyntaxContext *context;
    Tree *tree;
    Arena *scratch;
    const char *at, *end;
    const char *last_stray; // The last character that has no meaning.
    VEC(Span) sensitive;    // Bidirectional controls and joiners outside literals and comments.
    uint32_t format_depth;
    uint8_t punctuation[256]; // For a byte that starts any, the first spelling that it starts.
} Lexer;

// Fills the tokens, literals and comments of `tree`. The last token is TOKEN_END.
void lexer_run(const SyntaxContext *context, Tree *tree, Arena *scratch);

Span lexer_span(const Lexer *lexer, const char *start, const char *end);
// The scalar at `at`, and its length.
uint32_t lexer_scalar(const Lexer *lexer, const char *at, size_t *length);

// Each adds what starts at `lexer->at` to the tree's tokens. The first gives the last one's kind.
TokenKind lexer_token(Lexer *lexer, bool starts_line);
void lexer_format(Lexer *lexer, bool starts_line);

// Adds one character or escape of a string to `text`. False after an error.
bool lexer_text_unit(Lexer *lexer, TextBuilder *text);
// Whether the string that starts at `lexer->at` ends on its line.
bool lexer_string_closes(const Lexer *lexer);

// Each scans from `lexer->at`, and sets the token's kind and value.
void lexer_number(Lexer *lexer, Token *token);
void lexer_quoted(Lexer *lexer, Token *token, TokenKind kind);
