// Format strings. `f"a{x:>5}b"` becomes FORMAT, with the text "a"; the tokens of `x`; FORMAT_STYLE;
// FORMAT_TEXT, with "b"; and FORMAT_END. All of it is on one line.
#include "base/unicode.h"
#include "syntax/bounds.h"
#include "syntax/lexer.h"

#include <ctype.h>
#include <string.h>

static void add(Lexer *lexer, TokenKind kind, const char *start, Literal literal) {
    Token token = {kind, .value = lexer->tree->literals.count,
                   .span = lexer_span(lexer, start, lexer->at)};
    VEC_PUSH(lexer->scratch, lexer->tree->literals, literal);
    VEC_PUSH(lexer->scratch, lexer->tree->tokens, token);
}

static bool refuse(Lexer *lexer, const char *at, const char *problem, const char *help) {
    diag_help(diag_report(lexer->context->diagnostics, E_SRC_9002, lexer_span(lexer, at, at + 1),
                          "%s", problem),
              "%s", help);
    return false;
}

static bool at_line_end(const Lexer *lexer) {
    return lexer->at >= lexer->end || *lexer->at == '\n';
}

// Up to the next value, or the closing quote.
static bool scan_text(Lexer *lexer, TokenKind kind, const char *start) {
    TextBuilder text = {.arena = lexer->context->arena};
    while (!at_line_end(lexer) && *lexer->at != '"') {
        bool is_brace = *lexer->at == '{' || *lexer->at == '}';
        if (is_brace && lexer->at[1] != *lexer->at) break;
        lexer->at += is_brace;
        if (!lexer_text_unit(lexer, &text)) return false;
    }
    if (at_line_end(lexer))
        return refuse(lexer, start, "this format string is not closed on its line", "add `\"`");
    if (*lexer->at == '}') return refuse(lexer, lexer->at, "this `}` closes nothing", "write `}}`");
    Text bytes = {text_finish(&text), text.length};
    if (utf8_valid_prefix(bytes) < bytes.length)
        return refuse(lexer, start, "the `\\x` escapes here do not make valid UTF-8",
                      "write the character as `\\u{...}`");
    add(lexer, kind, start, (Literal){.text = bytes});
    return true;
}

static bool scan_count(Lexer *lexer, int32_t most, int32_t *count) {
    const char *start = lexer->at;
    for (*count = 0; isdigit((uint8_t)*lexer->at) && *count <= most; lexer->at++)
        *count = *count * 10 + (*lexer->at - '0');
    return *count <= most || refuse(lexer, start, "this number is too large for a format",
                                    "a width is at most 65535, and a precision at most 800");
}

static bool is_alignment(char mark) {
    return mark == '<' || mark == '>' || mark == '^';
}

static bool scan_style(Lexer *lexer) {
    const char *start = lexer->at++;
    FormatStyle style = {.fill = ' ', .precision = -1};
    size_t length;
    uint32_t first = lexer_scalar(lexer, lexer->at, &length);
    if (!at_line_end(lexer) && first != '}' && is_alignment(lexer->at[length])) {
        style.fill = first;
        lexer->at += length;
    }
    if (is_alignment(*lexer->at)) {
        style.alignment = *lexer->at++;
    } else if (*lexer->at == '0') {
        style.fill = '0';
        style.alignment = '=';
    }
    if (!scan_count(lexer, UINT16_MAX, &style.width)) return false;
    if (*lexer->at == '.' && isdigit((uint8_t)lexer->at[1])) {
        lexer->at++;
        if (!scan_count(lexer, LIMIT_PRECISION, &style.precision)) return false;
    }
    if (*lexer->at && strchr("xXobe", *lexer->at)) style.notation = *lexer->at++;
    if (*lexer->at != '}')
        return refuse(lexer, lexer->at, "this has no meaning in a format",
                      "after `:` come a fill and `<`, `^` or `>`, a width, `.` and a precision, "
                      "and one of `x`, `X`, `o`, `b` and `e`");
    add(lexer, TOKEN_FORMAT_STYLE, start, (Literal){.style = style});
    return true;
}

static bool scan_value(Lexer *lexer) {
    const char *open = lexer->at++;
    for (uint32_t depth = 0;;) {
        while (*lexer->at == ' ' || *lexer->at == '\t') lexer->at++;
        if (at_line_end(lexer) || (*lexer->at == '"' && !lexer_string_closes(lexer)))
            return refuse(lexer, open, "this `{` is not closed", "write `{{` for a brace");
        if (!depth && *lexer->at == '}') return true;
        if (!depth && lexer->at[0] == ':' && lexer->at[1] != ':') return scan_style(lexer);
        TokenKind kind = lexer_token(lexer, false);
        if (kind == TOKEN_INVALID) return false;
        depth += kind == TOKEN_OPEN_PAREN || kind == TOKEN_OPEN_BRACKET || kind == TOKEN_OPEN_BRACE;
        depth -= depth && (kind == TOKEN_CLOSE_PAREN || kind == TOKEN_CLOSE_BRACKET ||
                           kind == TOKEN_CLOSE_BRACE);
    }
}

void lexer_format(Lexer *lexer, bool starts_line) {
    const char *start = lexer->at;
    uint32_t first = lexer->tree->tokens.count;
    lexer->at += strlen("f\"");
    bool is_sound = ++lexer->format_depth <= LIMIT_NESTING
                        ? scan_text(lexer, TOKEN_FORMAT, start)
                        : refuse(lexer, start, "format strings nest too deeply", "name a part");
    while (is_sound && *lexer->at == '{')
        is_sound = scan_value(lexer) && scan_text(lexer, TOKEN_FORMAT_TEXT, lexer->at++);
    lexer->format_depth--;
    if (is_sound) {
        add(lexer, TOKEN_FORMAT_END, lexer->at++, (Literal){0});
    } else {
        // A control character has made the lexer give up every token.
        if (first > lexer->tree->tokens.count) first = 0;
        lexer->tree->tokens.count = first;
        while (!at_line_end(lexer)) lexer->at++;
        add(lexer, TOKEN_INVALID, start, (Literal){0});
    }
    lexer->tree->tokens.items[first].starts_line = starts_line;
}
