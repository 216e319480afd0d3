// Tokens. A line break is not a token but a mark on the token after it, so that the parser alone
// decides where one matters.
#pragma once

#include "base/reserved.h"
#include "base/symbols.h"
#include "diag/sources.h"

// The lexer takes the first that matches, so longer spellings come before their prefixes. Those
// that start alike stand together.
// clang-format off
#define PUNCTUATION(X) \
    X(OPEN_PAREN, "(") X(CLOSE_PAREN, ")") X(OPEN_BRACKET, "[") X(CLOSE_BRACKET, "]") \
    X(OPEN_BRACE, "{") X(CLOSE_BRACE, "}") X(COMMA, ",") X(SEMICOLON, ";") \
    X(ELLIPSIS, "...") X(DOT_DOT_EQUAL, "..=") X(DOT_DOT, "..") X(DOT, ".") \
    X(COLON_COLON, "::") X(COLON_EQUAL, ":=") X(COLON, ":") \
    X(EQUAL_EQUAL, "==") X(FAT_ARROW, "=>") X(EQUAL, "=") \
    X(PLUS_WRAP_EQUAL, "+%=") X(PLUS_WRAP, "+%") X(PLUS_EQUAL, "+=") X(PLUS, "+") \
    X(MINUS_WRAP_EQUAL, "-%=") X(MINUS_WRAP, "-%") X(MINUS_EQUAL, "-=") X(ARROW, "->") \
    X(MINUS, "-") \
    X(STAR_WRAP_EQUAL, "*%=") X(STAR_WRAP, "*%") X(STAR_EQUAL, "*=") X(STAR_STAR, "**") \
    X(STAR, "*") \
    X(SLASH_EQUAL, "/=") X(SLASH, "/") X(PERCENT_EQUAL, "%=") X(PERCENT, "%") \
    X(SHIFT_LEFT_EQUAL, "<<=") X(SHIFT_LEFT, "<<") X(LESS_EQUAL, "<=") X(IMPLEMENTS, "<:") \
    X(LESS, "<") \
    X(SHIFT_RIGHT_EQUAL, ">>=") X(SHIFT_RIGHT, ">>") X(GREATER_EQUAL, ">=") X(GREATER, ">") \
    X(AND_AND, "&&") X(AMPERSAND_EQUAL, "&=") X(AMPERSAND, "&") \
    X(OR_OR, "||") X(BAR_EQUAL, "|=") X(PIPE, "|>") X(BAR, "|") \
    X(CARET_EQUAL, "^=") X(CARET, "^") \
    X(BANG_EQUAL, "!=") X(BANG, "!") \
    X(TILDE_ARROW, "~>") X(TILDE_BANG, "~!") X(TILDE, "~") \
    X(QUESTION, "?") X(HASH, "#") X(AT, "@") X(DOLLAR, "$")

#define OTHER_TOKENS(X) \
    X(END, "the end of the file") X(INVALID, "invalid text") X(IDENTIFIER, "a name") \
    X(LABEL, "a label") X(INTEGER, "an integer") X(FLOAT, "a float") X(STRING, "a string") \
    X(CHARACTER, "a character") X(BYTE, "a byte") X(BYTE_STRING, "a byte string") \
    X(C_STRING, "a C string") \
    X(RAW_STRING, "a raw string") X(FORMAT, "a format string") X(FORMAT_STYLE, "a format") \
    X(FORMAT_TEXT, "the `}` of a format string") X(FORMAT_END, "the end of a format string")

// The primitive types, which are also the suffixes of numbers.
#define PRIMITIVE_WORDS(X) \
    X(I8, "i8") X(I16, "i16") X(I32, "i32") X(I64, "i64") X(I128, "i128") X(ISIZE, "isize") \
    X(U8, "u8") X(U16, "u16") X(U32, "u32") X(U64, "u64") X(U128, "u128") X(USIZE, "usize") \
    X(F16, "f16") X(F32, "f32") X(F64, "f64") X(BOOL, "bool") X(CHAR, "char")

// Ordinary identifiers that some rule of the language names.
#define KNOWN_WORDS(X) \
    X(UNDERSCORE, "_") X(SELF, "self") X(SELF_TYPE, "Self") X(IN, "in") X(MAIN, "main") \
    X(PTR, "Ptr") X(VALID, "Valid") X(NULL_STATE, "Null") X(EXPIRED, "Expired") \
    X(CURSIVE, "cursive") X(LENGTH, "length") X(UNWRAP, "unwrap") X(CLONE, "clone") \
    X(DROP, "drop") X(ALLOC, "alloc") X(WITH_QUOTA, "with_quota") X(STD, "std") \
    X(SELECT, "select") X(EXTERN, "extern") X(EXPORT, "export") \
    X(ITER, "iter") X(SPLIT_AT, "split_at") X(INTO_ITER, "into_iter") X(CLOSURE, "{closure}") \
    X(RESUME, "resume") \
    /* The built-in procedures. Those after `replace` are for `std` alone. */ \
    X(ASSERT, "assert") X(PANIC, "panic") X(SIZE_OF, "size_of") X(ALIGN_OF, "align_of") \
    X(DECLASSIFY, "declassify") X(ZEROED, "zeroed") X(REPLACE, "replace") X(NEEDS_DROP, "needs_drop") \
    X(HOLDS_CELL, "holds_cell") X(HOLDS_SECRET, "holds_secret") X(INITIALISE, "initialise") \
    X(UNWIND, "unwind") X(FORGET, "forget")
// clang-format on

typedef enum __attribute__((packed)) {
#define X(name, spelling) TOKEN_##name,
    OTHER_TOKENS(X) PUNCTUATION(X) RESERVED_WORDS(X)
#undef X
} TokenKind;

// The symbols that `token_intern_words` makes, in order.
enum {
    WORD_NONE,
#define X(name, spelling) WORD_##name,
    RESERVED_WORDS(X) PRIMITIVE_WORDS(X) KNOWN_WORDS(X)
#undef X
};

typedef struct {
    TokenKind kind;
    bool starts_line;
    uint8_t suffix; // A number's suffix as a WORD_, or WORD_NONE.
    uint32_t value; // The symbol of a word or label, or the index of a literal.
    Span span;
} Token;

// What follows the `:` in a format string's braces.
typedef struct {
    uint32_t fill;
    int32_t width, precision; // -1 is no precision.
    char alignment;           // 0, `<`, `^` or `>`; or `=`, for zeros after the sign.
    char notation;            // 0, or the letter.
} FormatStyle;

typedef union {
    FormatStyle style;
    Uint128 integer; // Also a character or a byte.
    Text text;       // A string's bytes, or a float's digits with a final zero.
} Literal;

// In `Token.suffix`: the integer does not fit in 128 bits.
enum { SUFFIX_TOO_LARGE = 0xFF };

// Must be called first on a new table of symbols.
void token_intern_words(Symbols *symbols);
// The spelling of a keyword or of punctuation, and a description of any other kind.
const char *token_spelling(TokenKind kind);

enum { PRECEDENCE_LOWEST = 1, PRECEDENCE_POWER = 10, PRECEDENCE_CAST = 11 };

// 0 for a token that is no binary operator.
int token_precedence(TokenKind kind);

static inline bool token_is_keyword(TokenKind kind) {
    return kind >= TOKEN_AS;
}

static inline bool token_is_equality(TokenKind kind) {
    return kind == TOKEN_EQUAL_EQUAL || kind == TOKEN_BANG_EQUAL;
}

static inline bool token_is_ordering(TokenKind kind) {
    return kind == TOKEN_LESS || kind == TOKEN_LESS_EQUAL || kind == TOKEN_GREATER ||
           kind == TOKEN_GREATER_EQUAL;
}

static inline bool word_is_primitive(Symbol word) {
    return word >= WORD_I8 && word <= WORD_CHAR;
}
