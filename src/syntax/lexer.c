// Cuts source text into tokens (Cursive 0 §3.2): words, punctuation and comments here, and
// literals in lexer_literals.c. An error yields TOKEN_INVALID or a best guess, and lexing goes on.
#include "syntax/lexer.h"

#include "base/unicode.h"
#include "syntax/bounds.h"

#include <string.h>

Span lexer_span(const Lexer *lexer, const char *start, const char *end) {
    const Source *source = lexer->tree->source;
    return (Span){source->base + (uint32_t)(start - source->text.bytes),
                  source->base + (uint32_t)(end - source->text.bytes)};
}

uint32_t lexer_scalar(const Lexer *lexer, const char *at, size_t *length) {
    uint32_t scalar = 0;
    *length = utf8_decode((Text){at, (size_t)(lexer->end - at)}, &scalar);
    return scalar;
}

// Cursive 0 §3.1.5.
static bool is_prohibited(uint32_t scalar) {
    if (scalar < 0x20) return scalar != '\t' && scalar != '\n' && scalar != '\f';
    return scalar >= 0x7F && scalar <= 0x9F;
}

// Cursive 0 §3.2.2: these can make text read differently from how it compiles.
static bool is_sensitive(uint32_t scalar) {
    return (scalar >= 0x202A && scalar <= 0x202E) || (scalar >= 0x2066 && scalar <= 0x2069) ||
           scalar == 0x200C || scalar == 0x200D;
}

static bool is_noncharacter(uint32_t scalar) {
    return (scalar >= 0xFDD0 && scalar <= 0xFDEF) || (scalar & 0xFFFE) == 0xFFFE;
}

static bool is_ascii_word_byte(char byte) {
    static const bool IS_WORD[256] = {
        ['0' ... '9'] = true, ['A' ... 'Z'] = true, ['_'] = true, ['a' ... 'z'] = true};
    return IS_WORD[(uint8_t)byte];
}

// As the specification says, a file with a control character is lexed no further.
static void refuse_control_character(Lexer *lexer, uint32_t scalar, size_t length) {
    Diagnostic *error = diag_report(lexer->context->diagnostics, E_SRC_0104,
                                    lexer_span(lexer, lexer->at, lexer->at + length),
                                    "the control character U+%04X is outside any literal", scalar);
    diag_help(error, scalar ? "remove it" : "remove it; if the file is UTF-16, save it as UTF-8");
    lexer->at = lexer->end;
    lexer->tree->tokens.count = 0;
    lexer->tree->lacks_declarations = true;
}

static void skip_comment_scalar(Lexer *lexer) {
    if (*lexer->at >= ' ' && *lexer->at <= '~') {
        lexer->at++;
        return;
    }
    size_t length;
    uint32_t scalar = lexer_scalar(lexer, lexer->at, &length);
    if (is_prohibited(scalar))
        refuse_control_character(lexer, scalar, length);
    else
        lexer->at += length;
}

static void skip_line_comment(Lexer *lexer) {
    for (;;) {
        const char *at = lexer->at;
        while (*at >= ' ' && *at <= '~') at++;
        lexer->at = at;
        if (at == lexer->end || *at == '\n') return;
        skip_comment_scalar(lexer);
    }
}

static void skip_block_comment(Lexer *lexer) {
    const char *start = lexer->at;
    uint32_t depth = 0;
    do {
        bool opens = lexer->at[0] == '/' && lexer->at[1] == '*';
        if (opens || (lexer->at[0] == '*' && lexer->at[1] == '/')) {
            depth = opens ? depth + 1 : depth - 1;
            lexer->at += 2;
        } else {
            skip_comment_scalar(lexer);
        }
    } while (depth && lexer->at < lexer->end);
    if (!depth || lexer->tree->lacks_declarations) return;
    Span opening = lexer_span(lexer, start, start + 2);
    diag_help(diag_report(lexer->context->diagnostics, E_SRC_0306, opening,
                          "this comment is never closed"),
              "block comments nest, so each `/*` needs its own `*/`");
    lexer->tree->lacks_declarations = true;
}

// Skips spaces and comments, and says whether a line ended among them.
static bool skip_trivia(Lexer *lexer) {
    bool line_ended = false;
    for (;;) {
        const char *start = lexer->at;
        while (*start == ' ') start++;
        lexer->at = start;
        if (*start > '/' && *start <= '~') return line_ended;
        if (*start == '\n' || *start == '\t' || *start == '\f') {
            line_ended |= *lexer->at++ == '\n';
            continue;
        }
        if ((uint8_t)*start == 0xE2) {
            size_t length;
            if (!is_sensitive(lexer_scalar(lexer, start, &length))) return line_ended;
            lexer->at += length;
            VEC_PUSH(lexer->scratch, lexer->sensitive, lexer_span(lexer, start, lexer->at));
            continue;
        }
        if (start[0] != '/' || (start[1] != '/' && start[1] != '*')) return line_ended;
        if (start[1] == '*') {
            skip_block_comment(lexer);
            line_ended |= memchr(start, '\n', (size_t)(lexer->at - start)) != NULL;
        } else {
            skip_line_comment(lexer);
        }
        VEC_PUSH(lexer->scratch, lexer->tree->comments, lexer_span(lexer, start, lexer->at));
    }
}

// Takes one scalar beyond ASCII into a word, if it belongs there.
static bool extend_word(Lexer *lexer) {
    size_t length;
    uint32_t scalar = lexer_scalar(lexer, lexer->at, &length);
    Span span = lexer_span(lexer, lexer->at, lexer->at + length);
    if (is_noncharacter(scalar))
        diag_report(lexer->context->diagnostics, E_SRC_0307, span,
                    "U+%04X is not a character, and cannot be part of a name", scalar);
    else if (scalar == 0x200C || scalar == 0x200D)
        VEC_PUSH(lexer->scratch, lexer->sensitive, span);
    else if (!unicode_continues_identifier(scalar))
        return false;
    lexer->at += length;
    return true;
}

static Symbol scan_word(Lexer *lexer) {
    const char *start = lexer->at, *at = start;
    while (is_ascii_word_byte(*at)) at++;
    lexer->at = at;
    size_t scalars = (size_t)(at - start);
    for (; (uint8_t)*at >= 0x80; scalars++) {
        if (is_ascii_word_byte(*lexer->at))
            lexer->at++;
        else if ((uint8_t)*lexer->at < 0x80 || !extend_word(lexer))
            break;
    }
    Text text = {start, (size_t)(lexer->at - start)};
    if (scalars > LIMIT_IDENTIFIER_SCALARS)
        diag_report(lexer->context->diagnostics, E_CNF_0301, lexer_span(lexer, start, lexer->at),
                    "this name is past the limit on identifier length, %d characters",
                    LIMIT_IDENTIFIER_SCALARS);
    else if (scalars != text.length)
        text = unicode_nfc(lexer->scratch, text);
    return symbols_intern(lexer->context->symbols, text);
}

static void scan_identifier(Lexer *lexer, Token *token) {
    Symbol word = token->value = scan_word(lexer);
    if (word < NOTED_WORDS) bitset_add(lexer->tree->words, word);
    bool reserved = word <= WORD_WIDEN;
    if (word == WORD_RESULT && lexer->context->language != CURSIVE_0) reserved = false;
    token->kind = reserved ? (TokenKind)(TOKEN_AS + (word - WORD_AS)) : TOKEN_IDENTIFIER;
}

// `'name` is a label, unless a quote closes it.
static bool at_label(const Lexer *lexer) {
    const char *at = lexer->at + 1;
    size_t length;
    if (!unicode_starts_identifier(lexer_scalar(lexer, at, &length))) return false;
    while (unicode_continues_identifier(lexer_scalar(lexer, at, &length))) at += length;
    return *at != '\'';
}

static const char SPELLINGS[][4] = {
#define X(name, spelling) spelling,
    PUNCTUATION(X)
#undef X
};

// Those that start alike stand together, so only they are tried.
static bool scan_punctuation(Lexer *lexer, Token *token) {
    const char *at = lexer->at;
    for (size_t i = lexer->punctuation[(uint8_t)*at];
         i < COUNT_OF(SPELLINGS) && SPELLINGS[i][0] == *at; i++) {
        const char *spelling = SPELLINGS[i];
        size_t length = 1;
        while (spelling[length] && spelling[length] == at[length]) length++;
        if (spelling[length]) continue;
        token->kind = (TokenKind)(TOKEN_OPEN_PAREN + i);
        lexer->at += length;
        return true;
    }
    return false;
}

// Pasted text has many, so only the first on a line is reported.
static void refuse_stray(Lexer *lexer, uint32_t scalar, size_t length) {
    const char *last = lexer->last_stray;
    lexer->last_stray = lexer->at;
    if (last && !memchr(last, '\n', (size_t)(lexer->at - last))) return;
    Diagnostic *error = diag_report(
        lexer->context->diagnostics, E_SRC_0309, lexer_span(lexer, lexer->at, lexer->at + length),
        "`%.*s` (U+%04X) has no meaning here", (int)length, lexer->at, scalar);
    if (scalar >= 0x2018 && scalar <= 0x201D) diag_help(error, "write a straight quote");
    if ((scalar >= 0x2010 && scalar <= 0x2015) || scalar == 0x2212) diag_help(error, "write `-`");
    if (scalar == 0xA0 || (scalar >= 0x2000 && scalar <= 0x200B) || scalar == 0x3000)
        diag_help(error, "this is a special kind of space: write an ordinary one");
    if (scalar >= 0xFF01 && scalar <= 0xFF5E)
        diag_help(error, "this is a full-width form: write `%c`", (int)(scalar - 0xFF01 + '!'));
}

static void scan_unusual(Lexer *lexer, Token *token) {
    size_t length;
    uint32_t scalar = lexer_scalar(lexer, lexer->at, &length);
    token->kind = TOKEN_INVALID;
    if (unicode_starts_identifier(scalar)) {
        scan_identifier(lexer, token);
    } else if (is_prohibited(scalar)) {
        refuse_control_character(lexer, scalar, length);
    } else {
        refuse_stray(lexer, scalar, length);
        lexer->at += length;
    }
}

static void scan_token(Lexer *lexer, Token *token) {
    char first = lexer->at[0], second = lexer->at[1];
    if (scan_punctuation(lexer, token)) return;
    if (first >= '0' && first <= '9') {
        lexer_number(lexer, token);
    } else if ((first == 'b' || first == 'r') && second == '"') {
        lexer->at++;
        lexer_quoted(lexer, token, first == 'b' ? TOKEN_BYTE_STRING : TOKEN_RAW_STRING);
    } else if (first == 'c' && second == '"') {
        lexer->at++;
        lexer_quoted(lexer, token, TOKEN_C_STRING);
    } else if (first == 'b' && second == '\'') {
        lexer->at++;
        lexer_quoted(lexer, token, TOKEN_BYTE);
    } else if (is_ascii_word_byte(first)) {
        scan_identifier(lexer, token);
    } else if (first == '\'' && at_label(lexer)) {
        lexer->at++;
        token->kind = TOKEN_LABEL;
        token->value = scan_word(lexer);
    } else if (first == '"' || first == '\'') {
        lexer_quoted(lexer, token, first == '"' ? TOKEN_STRING : TOKEN_CHARACTER);
    } else {
        scan_unusual(lexer, token);
    }
}

// Cursive 0 §3.2.10: sensitive characters are tolerated only between the braces of `unsafe`.
static void judge_sensitive(const Lexer *lexer) {
    const Token *first = lexer->tree->tokens.items, *token = first;
    uint32_t depth = 0;
    VEC_EACH(span, lexer->sensitive) {
        for (; token->kind != TOKEN_END && token->span.start < span->start; token++) {
            bool after_unsafe = token > first && token[-1].kind == TOKEN_UNSAFE;
            if (token->kind == TOKEN_OPEN_BRACE && (depth || after_unsafe)) depth++;
            if (token->kind == TOKEN_CLOSE_BRACE && depth) depth--;
        }
        diag_help(diag_report(lexer->context->diagnostics, depth ? W_SRC_0308 : E_SRC_0308, *span,
                              "an invisible character here can make the code read misleadingly"),
                  "remove it; a literal or a comment may hold one");
    }
}

static void refuse_label(const Lexer *lexer, Span span) {
    diag_needs_cursive_1(diag_report(lexer->context->diagnostics, E_SRC_0303, span,
                                     "this character literal is never closed"),
                         "a loop label");
}

TokenKind lexer_token(Lexer *lexer, bool starts_line) {
    bool is_cursive_0 = lexer->context->language == CURSIVE_0;
    const char *start = lexer->at;
    if (start[0] == 'f' && start[1] == '"' && !is_cursive_0) {
        lexer_format(lexer, starts_line);
        return VEC_LAST(lexer->tree->tokens).kind;
    }
    Token token = {.starts_line = starts_line};
    if (start < lexer->end) scan_token(lexer, &token);
    token.span = lexer_span(lexer, start, lexer->at);
    if (token.kind == TOKEN_LABEL && is_cursive_0) refuse_label(lexer, token.span);
    VEC_PUSH(lexer->scratch, lexer->tree->tokens, token);
    return token.kind;
}

void lexer_run(const SyntaxContext *context, Tree *tree, Arena *scratch) {
    Text text = tree->source->text;
    Lexer lexer = {context, tree, scratch, text.bytes, .end = text.bytes + text.length};
    for (size_t i = COUNT_OF(SPELLINGS); i-- > 0;)
        lexer.punctuation[(uint8_t)SPELLINGS[i][0]] = (uint8_t)i;
    // Few texts have more tokens than this.
    VEC_RESERVE(scratch, tree->tokens, text.length / 3 + 1);
    while (lexer_token(&lexer, skip_trivia(&lexer)) != TOKEN_END) continue;
    judge_sensitive(&lexer);
}
