// An example keeps the lines and columns that it has in its comment, so errors, panics and debug
// information need no map.
#include "driver/doc_examples.h"

#include "syntax/doc_comments.h"
#include "syntax/markdown.h"
#include "syntax/syntax.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    const Program *program;
    Language language;
    Arena scratch;
    ExampleSources found;
} Finder;

static void add_repeated(TextBuilder *out, char byte, uint32_t count) {
    while (count--) text_add_bytes(out, &byte, 1);
}

// A line of the block is the end of its line in the comment: a list or a quote takes the start.
static Text place_block(Finder *finder, DocLines lines, uint32_t fence, const char *code) {
    const Sources *sources = finder->program->sources;
    TextBuilder out = {.arena = &finder->scratch};
    uint32_t line = 1;
    for (uint32_t i = fence + 1; *code && i < lines.count; i++) {
        uint32_t length = (uint32_t)strcspn(code, "\n");
        Location end = sources_locate(sources, lines.items[i].end);
        add_repeated(&out, '\n', end.line - line);
        add_repeated(&out, ' ', end.column > length ? end.column - 1 - length : 0);
        text_add_bytes(&out, code, length);
        line = end.line;
        code += length + (code[length] == '\n');
    }
    return (Text){text_finish(&out), out.length};
}

static bool is_word(const Tree *tree, const Token *token, const char *word) {
    Text text = {tree_text_at(tree, token->span.start), token->span.end - token->span.start};
    return text_equal(text, text_of(word));
}

static bool starts_declaration(const Tree *tree, const Token *token) {
    TokenKind next = token[1].kind;
    switch (token->kind) {
    case TOKEN_PUBLIC:
    case TOKEN_INTERNAL:
    case TOKEN_PRIVATE:
    case TOKEN_USING:
    case TOKEN_IMPORT:
    case TOKEN_PROCEDURE:
    case TOKEN_RECORD:
    case TOKEN_ENUM:
    case TOKEN_MODAL:
    case TOKEN_CLASS:
    case TOKEN_TYPE: return true;
    case TOKEN_UNSAFE: return next == TOKEN_PROCEDURE;
    case TOKEN_OPEN_BRACKET: return next == TOKEN_OPEN_BRACKET && token[2].kind == TOKEN_IDENTIFIER;
    default: break;
    }
    if (token->kind != TOKEN_IDENTIFIER || token[1].starts_line) return false;
    if (is_word(tree, token, "extend"))
        return next != TOKEN_EQUAL && next != TOKEN_DOT && next != TOKEN_TILDE_ARROW;
    return (is_word(tree, token, "extern") && next == TOKEN_STRING) ||
           (is_word(tree, token, "opaque") && next == TOKEN_TYPE) ||
           ((is_word(tree, token, "union") || is_word(tree, token, "product")) &&
            next == TOKEN_IDENTIFIER);
}

// Whether a line that starts with this goes on with what the line above began.
static bool continues(const Tree *tree, const Token *token) {
    return token->kind == TOKEN_OPEN_BRACE || token->kind == TOKEN_ARROW ||
           token->kind == TOKEN_IMPLEMENTS || token->kind == TOKEN_BAR ||
           is_word(tree, token, "where") || token[-1].kind == TOKEN_COMMA ||
           token[-1].kind == TOKEN_EQUAL;
}

static void blank(char *text, const Tree *tree, uint32_t start, uint32_t end) {
    for (uint32_t i = start - tree->source->base; i < end - tree->source->base; i++)
        if (text[i] != '\n') text[i] = ' ';
}

// Blanks the statements in one copy and the declarations in the other. False if there is a `main`.
static bool divide(Finder *finder, Text code, char *declarations, char *statements) {
    const Tree *tree = syntax_parse_snippet(&finder->scratch, code, finder->language);
    uint32_t depth = 0, start = tree->source->base;
    bool is_declaration = false;
    for (const Token *token = tree->tokens.items; token->kind != TOKEN_END; token++) {
        if (!depth && token->kind == TOKEN_PROCEDURE && is_word(tree, token + 1, "main"))
            return false;
        if (token == tree->tokens.items ||
            (!depth && token->starts_line && !continues(tree, token))) {
            blank(is_declaration ? statements : declarations, tree, start, token->span.start);
            start = token->span.start;
            is_declaration = starts_declaration(tree, token);
        }
        TokenKind kind = token->kind;
        depth += kind == TOKEN_OPEN_PAREN || kind == TOKEN_OPEN_BRACKET || kind == TOKEN_OPEN_BRACE;
        depth -= depth && (kind == TOKEN_CLOSE_PAREN || kind == TOKEN_CLOSE_BRACKET ||
                           kind == TOKEN_CLOSE_BRACE);
    }
    blank(is_declaration ? statements : declarations, tree, start,
          tree->source->base + (uint32_t)code.length);
    return true;
}

// The opening of `main` takes the line of the fence, and its end the line after the block.
static Text wrap_in_main(const Finder *finder, const char *statements, uint32_t fence_line) {
    TextBuilder out = {.arena = finder->program->arena};
    add_repeated(&out, '\n', fence_line - 1);
    bool is_cursive_0 = finder->language == CURSIVE_0;
    text_add_format(&out, "public procedure main(ctx: Context) %s{", is_cursive_0 ? "-> i32 " : "");
    if (*statements) text_add(&out, statements + fence_line - 1);
    text_add(&out, is_cursive_0 ? "\nreturn 0; }\n" : "\nreturn }\n");
    return (Text){text_finish(&out), out.length};
}

static void add_example(Finder *finder, const Decl *item, DocLines lines, cmark_node *block) {
    const Program *program = finder->program;
    Arena *arena = program->arena;
    Fence fence = markdown_fence(&finder->scratch, block);
    uint32_t index = (uint32_t)cmark_node_get_start_line(block) - 1;
    if (!fence.is_cursive || index >= lines.count) return;
    Span opening = lines.items[index];
    if (fence.unknown)
        diag_help(diag_report(program->diagnostics, E_SRC_9003, opening,
                              "an example cannot be marked `%s`", fence.unknown),
                  "the marks are `ignore`, `no_run` and `panics`");
    if (fence.unknown || fence.is_ignored) return;
    const Decl *module = item->kind == DECL_MODULE ? item : item->file->module;
    Location at = sources_locate(program->sources, opening.start);
    Text code = place_block(finder, lines, index, cmark_node_get_literal(block));
    char *declarations = arena_string(arena, code.bytes, code.length);
    char *statements = arena_string(&finder->scratch, code.bytes, code.length);
    bool is_statements = divide(finder, code, declarations, statements);
    if (!is_statements) memcpy(declarations, code.bytes, code.length);
    ExampleSource source = {{item, module, opening, is_statements, fence.runs, fence.panics},
                            .origin = at.source};
    VEC_PUSH(arena, source.files, (Text){declarations, code.length});
    if (is_statements) VEC_PUSH(arena, source.files, wrap_in_main(finder, statements, at.line));
    VEC_PUSH(arena, finder->found, source);
}

static void search_comment(Finder *finder, const Decl *item, const Tree *tree, DocLines lines) {
    const char *text = doc_comment_text(&finder->scratch, tree, lines);
    if (strstr(text, "```") || strstr(text, "~~~")) {
        cmark_node *document = markdown_parse(text);
        cmark_iter *walk = cmark_iter_new(document);
        while (cmark_iter_next(walk) != CMARK_EVENT_DONE) {
            cmark_node *node = cmark_iter_get_node(walk);
            if (cmark_node_get_type(node) == CMARK_NODE_CODE_BLOCK)
                add_example(finder, item, lines, node);
        }
        cmark_iter_free(walk);
        cmark_node_free(document);
    }
    arena_reset(&finder->scratch);
}

// An initialiser stands for its statics, and for the constants of types too.
static void search_all(Finder *finder, const DeclList *decls) {
    VEC_EACH(item, *decls) {
        const Decl *decl = *item;
        if (decl->kind == DECL_STATIC || decl->kind == DECL_IMPORT) continue;
        const Tree *tree = decl->file->tree;
        bool has_static = decl->kind == DECL_INITIALISER && decl->parts.count;
        search_comment(finder, has_static ? decl->parts.items[0] : decl, tree,
                       doc_comment_lines(&finder->scratch, tree, decl->node, decl->span.start));
        search_all(finder, &decl->parts);
        search_all(finder, &decl->members);
        search_all(finder, &decl->methods);
    }
}

static int compare_places(const void *left, const void *right) {
    uint32_t a = ((const ExampleSource *)left)->example.fence.start;
    uint32_t b = ((const ExampleSource *)right)->example.fence.start;
    return (a > b) - (a < b);
}

ExampleSources doc_examples_find(const Program *program, const Package *package,
                                 Language language) {
    Finder finder = {.program = program, .language = language};
    VEC_EACH(module, program->modules) {
        if ((*module)->module.package != package || (*module)->module.example) continue;
        VEC_EACH(file, (*module)->module.files)
            search_comment(&finder, *module, (*file)->tree,
                           doc_comment_lines_of_file(&finder.scratch, (*file)->tree));
        search_all(&finder, &(*module)->parts);
    }
    arena_free(&finder.scratch);
    if (finder.found.count)
        qsort(finder.found.items, finder.found.count, sizeof(ExampleSource), compare_places);
    return finder.found;
}

static uint32_t relocate(const Sources *sources, const Source *origin, uint32_t offset) {
    Location at = sources_locate(sources, offset);
    uint32_t line = at.line < origin->line_starts.count ? at.line : origin->line_starts.count;
    uint32_t length = (uint32_t)source_line(origin, line).length;
    return origin->base + origin->line_starts.items[line - 1] +
           (at.column - 1 < length ? at.column - 1 : length);
}

Span doc_examples_relocate(const Sources *sources, const Source *origin, Span span) {
    return (Span){relocate(sources, origin, span.start), relocate(sources, origin, span.end)};
}
