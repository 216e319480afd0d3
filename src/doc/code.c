// Cursive in colour: signatures, examples and whole files, all from the compiler's own tokens.
#include "doc/pages.h"
#include "syntax/doc_comments.h"
#include "syntax/syntax.h"

#include <ctype.h>
#include <string.h>

static bool is_among(Text text, const char *const *words) {
    for (; *words; words++)
        if (text_equal(text, text_of(*words))) return true;
    return false;
}

// These words are also ordinary names.
static bool acts_as_keyword(const Token *token, Text text) {
    static const char *const BEFORE_NAME[] = {
        "level",  "linear",   "own",     "product",  "reveal",   "union",
        "where",  "parallel", "wait",    "dispatch", "protocol", "remote",
        "choice", "effect",   "perform", "performs", NULL};
    static const char *const BEFORE_ANYTHING[] = {"extend", "extern", "in", "opaque", NULL};
    TokenKind next = token[1].kind;
    if (token->value == WORD_SELF) return true;
    if (token[1].starts_line) return false;
    if ((next == TOKEN_OPEN_BRACE || next == TOKEN_MOVE) && text_equal(text, text_of("spawn")))
        return true;
    if (is_among(text, BEFORE_NAME)) return next == TOKEN_IDENTIFIER;
    bool is_apart = token[1].span.start > token->span.end || next == TOKEN_LESS;
    return is_among(text, BEFORE_ANYTHING) && is_apart && next != TOKEN_EQUAL;
}

// Its class in the style sheet, or NULL.
static const char *colour_of(const Token *token, Text text) {
    static const char *const TEXT_TYPES[] = {"string", "bytes", NULL};
    TokenKind kind = token->kind;
    if (token_is_keyword(kind)) return "keyword";
    if (kind == TOKEN_INTEGER || kind == TOKEN_FLOAT) return "number";
    if (kind >= TOKEN_STRING && kind <= TOKEN_FORMAT_END) return "text";
    if (kind != TOKEN_IDENTIFIER || !text.length) return NULL;
    if (acts_as_keyword(token, text)) return "keyword";
    if (word_is_primitive(token->value) || isupper((uint8_t)text.bytes[0]) ||
        (token[1].kind == TOKEN_AT && is_among(text, TEXT_TYPES)))
        return "type";
    return token[1].kind == TOKEN_OPEN_PAREN ? "call" : NULL;
}

static void add_run(TextBuilder *out, Text text, const char *colour, const char *url) {
    if (!text.length) return;
    if (url) text_add_format(out, "<a href=\"%s\"", url);
    if (colour) text_add_format(out, "%s class=\"%s\"", url ? "" : "<span", colour);
    if (url || colour) text_add(out, ">");
    html_text(out, text);
    if (url || colour) text_add(out, url ? "</a>" : "</span>");
}

// The path that is being read.
typedef struct {
    Address address;
    const Decl *decl;
} Path;

static Path follow(const Sheet *sheet, const Decl *scope, const Token *token, Path path) {
    const Plan *plan = sheet->plan;
    const char *name = symbol_text(plan->program->symbols, token->value);
    TokenKind before = token[-1].kind, after = token[1].kind;
    // A transition names only the state of its result.
    if (before == TOKEN_AT && token[-2].kind == TOKEN_ARROW) {
        path.decl = scope->parent->parent;
        path.address = (Address){sheet->page, NULL};
    }
    if (before == TOKEN_COLON_COLON || before == TOKEN_AT)
        path.address = names_member(plan, path.address, name, &path.decl);
    else if (after == TOKEN_COLON || before == TOKEN_DOT || before == TOKEN_TILDE_ARROW)
        path = (Path){0};
    else
        path.address = names_first(plan, scope, name, after == TOKEN_COLON_COLON, &path.decl);
    return path;
}

static void add_pieces(Sheet *sheet, const Decl *scope, Signature pieces, bool as_link) {
    Path path = {0};
    VEC_EACH(piece, pieces) {
        const Token *token = piece->token;
        bool is_visibility = !token && piece == pieces.items;
        add_run(&sheet->main, text_of(piece->before), is_visibility ? "keyword" : NULL, NULL);
        if (!token) continue;
        const char *colour = colour_of(token, piece->text), *url = NULL;
        bool is_name = token->kind == TOKEN_IDENTIFIER && scope;
        if (is_name && scope->name && token->span.start == scope->span.start) {
            colour = "name";
            if (as_link) url = html_url(sheet, *address_of_decl(sheet->plan, scope));
        } else if (is_name && !acts_as_keyword(token, piece->text)) {
            path = follow(sheet, scope, token, path);
            if (path.address.page) url = html_url(sheet, path.address);
            if (path.decl && path.decl->kind >= DECL_RECORD) colour = "type";
        }
        add_run(&sheet->main, piece->text, colour, url);
    }
}

void code_signature(Sheet *sheet, const Decl *decl, bool as_link) {
    Signature pieces = describe_pieces(sheet->arena, sheet->plan->program, decl);
    // Where all is public, the word says nothing.
    if (decl->node->token == TOKEN_PUBLIC && !shows_everything(sheet->plan, decl->file->package))
        pieces.items[0].before = "";
    add_pieces(sheet, decl, pieces, as_link);
}

void code_attributes(Sheet *sheet, const Decl *decl) {
    static const char *const OF_NO_CONCERN[] = {"cold", "deprecated", "derive", "inline", NULL};
    const Tree *tree = decl->file->tree;
    TREE_EACH(attribute, tree, tree_attributes(tree, decl->node)) {
        Signature pieces = describe_span(sheet->arena, tree, attribute->span);
        if (!pieces.count || is_among(pieces.items[0].text, OF_NO_CONCERN)) continue;
        text_add(&sheet->main, "<span class=\"comment\">[[");
        VEC_EACH(piece, pieces) {
            text_add(&sheet->main, piece->before);
            html_text(&sheet->main, piece->text);
        }
        text_add(&sheet->main, "]]</span>\n");
    }
}

// Writes a file's text in order.
typedef struct {
    TextBuilder *out;
    const Tree *tree;
    const Sheet *sheet; // NULL for an example, which has neither numbers nor links.
    uint32_t done, line;
} Painter;

static void open_line(Painter *painter) {
    if (!painter->sheet) return;
    painter->line++;
    text_add_format(painter->out, "<span id=\"L%u\"><a href=\"#L%u\" tabindex=\"-1\"></a>",
                    painter->line, painter->line);
}

// No element may cross the end of a line.
static void paint_until(Painter *painter, uint32_t end, const char *colour, const char *url) {
    while (painter->done < end) {
        const char *start = tree_text_at(painter->tree, painter->done);
        const char *newline = memchr(start, '\n', end - painter->done);
        uint32_t length = newline ? (uint32_t)(newline - start) : end - painter->done;
        add_run(painter->out, (Text){start, length}, colour, url);
        painter->done += length + (newline != NULL);
        if (!newline) return;
        text_add(painter->out, painter->sheet ? "\n</span>" : "\n");
        open_line(painter);
    }
}

static void paint_token(Painter *painter, const Token *token) {
    const Sheet *sheet = painter->sheet;
    Text text = {tree_text_at(painter->tree, token->span.start),
                 token->span.end - token->span.start};
    const Decl *decl = sheet ? table_get(&sheet->plan->named_at, token->span.start) : NULL;
    paint_until(painter, token->span.start, NULL, NULL);
    paint_until(painter, token->span.end, colour_of(token, text),
                decl ? html_url(sheet, *address_of_decl(sheet->plan, decl)) : NULL);
}

static void paint(Painter painter) {
    const Tree *tree = painter.tree;
    Text text = tree->source->text;
    uint32_t comment = 0, end = tree->source->base + (uint32_t)text.length;
    end -= text.length && text.bytes[text.length - 1] == '\n';
    painter.done = tree->source->base;
    open_line(&painter);
    VEC_EACH(token, tree->tokens) {
        for (;
             comment < tree->comments.count &&
             (token->kind == TOKEN_END || tree->comments.items[comment].start < token->span.start);
             comment++) {
            Span span = tree->comments.items[comment];
            paint_until(&painter, span.start, NULL, NULL);
            paint_until(&painter, span.end, doc_comment_kind(tree, span) ? "doc" : "comment", NULL);
        }
        if (token->kind != TOKEN_END) paint_token(&painter, token);
    }
    paint_until(&painter, end, NULL, NULL);
    if (painter.sheet) text_add(painter.out, "\n</span>");
}

void code_block(TextBuilder *out, const char *code) {
    paint((Painter){out, .tree = syntax_parse_snippet(out->arena, text_of(code), CURSIVE_1)});
}

void code_source_page(Sheet *sheet) {
    html_heading(sheet);
    text_add(&sheet->main, "<pre class=\"source\"><code>");
    paint((Painter){&sheet->main, sheet->page->file->tree, .sheet = sheet});
    text_add(&sheet->main, "</code></pre>\n");
}
