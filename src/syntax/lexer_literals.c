// Numbers, strings and characters (Cursive 0 §3.2.6). The value of each is decoded here, once,
// into the tree's table of literals.
#include "base/text.h"
#include "base/unicode.h"
#include "syntax/lexer.h"

#include <ctype.h>
#include <string.h>

static void store_literal(Lexer *lexer, Token *token, Literal literal) {
    token->value = lexer->tree->literals.count;
    VEC_PUSH(lexer->scratch, lexer->tree->literals, literal);
}

static uint32_t digit_value(char digit) {
    if (isdigit((uint8_t)digit)) return (uint32_t)(digit - '0');
    return isxdigit((uint8_t)digit) ? (uint32_t)(tolower((uint8_t)digit) - 'a' + 10) : UINT32_MAX;
}

typedef struct {
    const char *start, *digits;
    uint32_t base;
    bool has_point, has_exponent;
    const char *problem;
} Number;

static void scan_digits(Lexer *lexer, Number *number) {
    const char *first = lexer->at;
    while (digit_value(*lexer->at) < number->base || *lexer->at == '_') lexer->at++;
    if (lexer->at == first)
        number->problem = "a digit is missing";
    else if (*first == '_' || lexer->at[-1] == '_')
        number->problem = "`_` may stand only between digits";
}

// `1.` is a float, but `1..2` is a range and `t.0.1` is two indices.
static void scan_fraction_and_exponent(Lexer *lexer, Number *number) {
    if (lexer->tree->tokens.count && VEC_LAST(lexer->tree->tokens).kind == TOKEN_DOT) return;
    if (lexer->at[0] == '.' && lexer->at[1] != '.') {
        number->has_point = true;
        lexer->at++;
        if (isdigit((uint8_t)*lexer->at) || *lexer->at == '_') scan_digits(lexer, number);
    }
    if (*lexer->at != 'e' && *lexer->at != 'E') return;
    number->has_exponent = true;
    lexer->at++;
    if (*lexer->at == '+' || *lexer->at == '-') lexer->at++;
    scan_digits(lexer, number);
}

static Symbol scan_suffix(Lexer *lexer, Number *number) {
    const char *start = lexer->at;
    while (isalnum((uint8_t)*lexer->at) || *lexer->at == '_') lexer->at++;
    if (lexer->at == start) return WORD_NONE;
    Symbol word = symbols_find(lexer->context->symbols, (Text){start, (size_t)(lexer->at - start)});
    if (word < WORD_I8 || word > WORD_F64) {
        number->problem = isdigit((uint8_t)*start) ? "a digit is too large for the base"
                                                   : "its suffix is not the name of a number type";
        return WORD_NONE;
    }
    if (word < WORD_F16 && (number->has_point || number->has_exponent))
        number->problem = "a float cannot have an integer suffix";
    if (word >= WORD_F16 && number->base != 10) number->problem = "a float must be decimal";
    return word;
}

static void store_integer(Lexer *lexer, Token *token, const Number *number, const char *end) {
    Uint128 value = 0;
    uint32_t digit_count = 0;
    for (const char *at = number->digits; at < end; at++) {
        if (*at == '_') continue;
        digit_count++;
        if (__builtin_mul_overflow(value, number->base, &value) ||
            __builtin_add_overflow(value, digit_value(*at), &value))
            token->suffix = SUFFIX_TOO_LARGE;
    }
    if (number->base == 10 && digit_count > 1 && *number->digits == '0')
        diag_help(diag_report(lexer->context->diagnostics, W_SRC_0301,
                              lexer_span(lexer, number->start, lexer->at),
                              "this number is decimal, despite its leading zero"),
                  "remove the zero, or write `0o` for octal");
    token->kind = TOKEN_INTEGER;
    store_literal(lexer, token, (Literal){.integer = value});
}

static void store_float(Lexer *lexer, Token *token, const Number *number, const char *end) {
    if (!number->has_point && lexer->context->language == CURSIVE_0)
        diag_needs_cursive_1(diag_report(lexer->context->diagnostics, E_SRC_0304,
                                         lexer_span(lexer, number->start, lexer->at),
                                         "a float needs a decimal point"),
                             "leaving it out");
    TextBuilder digits = {.arena = lexer->context->arena};
    for (const char *at = number->digits; at < end; at++)
        if (*at != '_') text_add_bytes(&digits, at, 1);
    token->kind = TOKEN_FLOAT;
    store_literal(lexer, token, (Literal){.text = {digits.bytes, digits.length}});
}

void lexer_number(Lexer *lexer, Token *token) {
    Number number = {.start = lexer->at, .base = 10};
    if (lexer->at[0] == '0' && lexer->at[1] == 'x') number.base = 16;
    if (lexer->at[0] == '0' && lexer->at[1] == 'o') number.base = 8;
    if (lexer->at[0] == '0' && lexer->at[1] == 'b') number.base = 2;
    if (number.base != 10) lexer->at += 2;
    number.digits = lexer->at;
    scan_digits(lexer, &number);
    if (number.base == 10) scan_fraction_and_exponent(lexer, &number);
    const char *end = lexer->at;
    token->suffix = (uint8_t)scan_suffix(lexer, &number);
    if (number.problem) {
        diag_report(lexer->context->diagnostics, E_SRC_0304,
                    lexer_span(lexer, number.start, lexer->at), "malformed number: %s",
                    number.problem);
        token->kind = TOKEN_INVALID;
    } else if (number.has_point || number.has_exponent || token->suffix >= WORD_F16) {
        store_float(lexer, token, &number, end);
    } else {
        store_integer(lexer, token, &number, end);
    }
}

typedef struct {
    uint32_t value;
    bool is_byte; // From `\x`: a byte as it is, not a scalar to encode.
    bool valid;
} Unit;

static Unit scan_unicode_escape(Lexer *lexer) {
    Unit unit = {0};
    if (*lexer->at != '{') return unit;
    int digits = 0;
    for (lexer->at++; isxdigit((uint8_t)*lexer->at); lexer->at++, digits++)
        unit.value = unit.value << 4 | digit_value(*lexer->at);
    if (*lexer->at != '}') return unit;
    lexer->at++;
    unit.valid = digits >= 1 && digits <= 6 && unicode_is_scalar(unit.value);
    return unit;
}

static Unit scan_escape(Lexer *lexer) {
    static const char NAMES[] = "nrt0\\\"'", VALUES[] = "\n\r\t\0\\\"'";
    size_t length;
    uint32_t name = lexer_scalar(lexer, ++lexer->at, &length);
    lexer->at += length;
    if (name == 'u') return scan_unicode_escape(lexer);
    if (name == 'x' && isxdigit((uint8_t)lexer->at[0]) && isxdigit((uint8_t)lexer->at[1])) {
        lexer->at += 2;
        return (Unit){digit_value(lexer->at[-2]) << 4 | digit_value(lexer->at[-1]), true, true};
    }
    const char *known = name && name < 0x80 ? strchr(NAMES, (int)name) : NULL;
    return known ? (Unit){.value = (uint32_t)VALUES[known - NAMES], .valid = true} : (Unit){0};
}

static Unit scan_unit(Lexer *lexer, bool raw) {
    const char *start = lexer->at;
    if (*start != '\\' || raw) {
        size_t length;
        Unit unit = {.value = lexer_scalar(lexer, start, &length), .valid = true};
        lexer->at += length;
        return unit;
    }
    Unit unit = scan_escape(lexer);
    if (!unit.valid)
        diag_help(diag_report(lexer->context->diagnostics, E_SRC_0302,
                              lexer_span(lexer, start, lexer->at), "invalid escape sequence"),
                  "the escapes are \\n \\r \\t \\0 \\\\ \\\" \\' \\x7F and \\u{10FFFF}, which "
                  "cannot be a surrogate");
    return unit;
}

// The closing quote, or else the end of the line.
static const char *find_close(const Lexer *lexer, bool raw) {
    const char *at = lexer->at + 1;
    for (; at < lexer->end && *at != *lexer->at && *at != '\n'; at++)
        if (*at == '\\' && !raw && at + 1 < lexer->end && at[1] != '\n') at++;
    return at;
}

bool lexer_string_closes(const Lexer *lexer) {
    return *find_close(lexer, false) == '"';
}

bool lexer_text_unit(Lexer *lexer, TextBuilder *text) {
    Unit unit = scan_unit(lexer, false);
    char bytes[4] = {(char)unit.value};
    if (unit.valid) text_add_bytes(text, bytes, unit.is_byte ? 1 : utf8_encode(unit.value, bytes));
    return unit.valid;
}

static void scan_string(Lexer *lexer, Token *token, const char *close) {
    const char *start = lexer->at - 1;
    // No escape is shorter than what it stands for.
    char *bytes = arena_allocate(lexer->context->arena, (size_t)(close - start) + 4);
    size_t length = 0;
    while (lexer->at < close) {
        Unit unit = scan_unit(lexer, token->kind == TOKEN_RAW_STRING);
        if (unit.is_byte)
            bytes[length++] = (char)unit.value;
        else if (unit.valid)
            length += utf8_encode(unit.value, bytes + length);
    }
    Text text = {bytes, length + (token->kind == TOKEN_C_STRING)};
    if (token->kind == TOKEN_STRING && utf8_valid_prefix(text) < length)
        diag_help(diag_report(lexer->context->diagnostics, E_SRC_0302,
                              lexer_span(lexer, start, close + 1),
                              "the `\\x` escapes in this string do not make valid UTF-8"),
                  "write the character as `\\u{...}`");
    if (token->kind == TOKEN_C_STRING && memchr(bytes, 0, length))
        diag_help(diag_report(lexer->context->diagnostics, E_SRC_0302,
                              lexer_span(lexer, start, close + 1),
                              "this zero byte would end the C string early"),
                  "write `b\"...\\0\"~>as_ptr()` if that is meant");
    store_literal(lexer, token, (Literal){.text = text});
}

static void scan_character(Lexer *lexer, Token *token, const char *close) {
    Span span = lexer_span(lexer, lexer->at - 1, close + 1);
    Unit unit = {.valid = true};
    uint32_t count = 0;
    for (; lexer->at < close && unit.valid; count++) unit = scan_unit(lexer, false);
    Diagnostics *diagnostics = lexer->context->diagnostics;
    if (unit.valid && count != 1)
        diag_help(diag_report(diagnostics, E_SRC_0303, span,
                              "a character literal holds exactly one character"),
                  "text goes between double quotes");
    else if (unit.valid && token->kind == TOKEN_BYTE && !unit.is_byte && unit.value >= 0x80)
        diag_report(diagnostics, E_SRC_0303, span, "a byte literal is ASCII, or a `\\x` escape");
    if (!unit.valid || count != 1) token->kind = TOKEN_INVALID;
    store_literal(lexer, token, (Literal){.integer = unit.value});
}

void lexer_quoted(Lexer *lexer, Token *token, TokenKind kind) {
    bool is_string = *lexer->at == '"';
    const char *close = find_close(lexer, kind == TOKEN_RAW_STRING);
    if (*close != *lexer->at) {
        diag_report(lexer->context->diagnostics, is_string ? E_SRC_0301 : E_SRC_0303,
                    lexer_span(lexer, lexer->at, lexer->at + 1),
                    "this %s is not closed on its line",
                    is_string ? "string" : "character literal");
        token->kind = TOKEN_INVALID;
        lexer->at = close;
        return;
    }
    token->kind = kind;
    lexer->at++;
    if (is_string)
        scan_string(lexer, token, close);
    else
        scan_character(lexer, token, close);
    lexer->at = close + 1;
}
