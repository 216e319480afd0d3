// Comments as HTML. The tree of a comment is first rid of all that is not text: HTML is shown as it
// was typed, an image becomes a link, and a link leads only to an item, the web or an e-mail
// address.
#include "base/unicode.h"
#include "doc/pages.h"
#include "syntax/doc_comments.h"
#include "syntax/markdown.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    Sheet *sheet;
    const Decl *scope; // Whose comment it is.
    bool warns;
} Prose;

typedef VEC(cmark_node *) MarkdownNodes;

// In the order of the text. A walk must not see the tree change.
static MarkdownNodes nodes_within(Arena *arena, cmark_node *root) {
    MarkdownNodes nodes = {0};
    cmark_iter *walk = cmark_iter_new(root);
    for (cmark_event_type event; (event = cmark_iter_next(walk)) != CMARK_EVENT_DONE;)
        if (event == CMARK_EVENT_ENTER) VEC_PUSH(arena, nodes, cmark_iter_get_node(walk));
    cmark_iter_free(walk);
    return nodes;
}

static void replace(cmark_node *old, cmark_node *new) {
    cmark_node_replace(old, new);
    cmark_node_free(old);
}

static cmark_node *text_node(const char *text) {
    cmark_node *node = cmark_node_new(CMARK_NODE_TEXT);
    cmark_node_set_literal(node, text);
    return node;
}

static void replace_block(const Prose *prose, cmark_node *block) {
    const char *code = cmark_node_get_literal(block);
    TextBuilder out = {.arena = prose->sheet->arena};
    bool is_html = cmark_node_get_type(block) == CMARK_NODE_HTML_BLOCK;
    Fence fence = is_html ? (Fence){0} : markdown_fence(out.arena, block);
    const char *note = fence.is_ignored                  ? "not checked"
                       : fence.is_cursive && !fence.runs ? "not run"
                       : fence.panics                    ? "panics"
                                                         : NULL;
    text_add(&out, is_html ? "<p>" : "<pre");
    if (note) text_add_format(&out, " data-note=\"%s\"", note);
    if (!is_html) text_add(&out, "><code>");
    if (fence.is_cursive)
        code_block(&out, code);
    else
        html_text(&out, text_of(code));
    text_add(&out, is_html ? "</p>" : "</code></pre>");
    cmark_node *custom = cmark_node_new(CMARK_NODE_CUSTOM_BLOCK);
    cmark_node_set_on_enter(custom, text_finish(&out));
    replace(block, custom);
}

static bool leads_outside(const char *url) {
    static const char *const SCHEMES[] = {"https://", "http://", "mailto:"};
    for (size_t i = 0; i < COUNT_OF(SCHEMES); i++)
        if (strncasecmp(url, SCHEMES[i], strlen(SCHEMES[i])) == 0) return true;
    return false;
}

static Span place_of_name(const Prose *prose, const char *name) {
    Arena *arena = prose->sheet->arena;
    const Decl *scope = prose->scope;
    bool is_module = scope->kind == DECL_MODULE;
    for (uint32_t i = 0; i < (is_module ? scope->module.files.count : 1); i++) {
        const Tree *tree = (is_module ? scope->module.files.items[i] : scope->file)->tree;
        DocLines lines = is_module ? doc_comment_lines_of_file(arena, tree)
                                   : doc_comment_lines(arena, tree, scope->node, scope->span.start);
        VEC_EACH(line, lines) {
            const char *text = tree_text_at(tree, line->start);
            const char *found = memmem(text, line->end - line->start, name, strlen(name));
            uint32_t start = found ? line->start + (uint32_t)(found - text) : 0;
            if (found) return (Span){start, start + (uint32_t)strlen(name)};
        }
    }
    return scope->span;
}

// NULL if the path names nothing that is shown. `written` is how the comment has the link.
static const char *url_of_item(const Prose *prose, const char *path, const char *written) {
    const Sheet *sheet = prose->sheet;
    Address address = names_path(sheet->plan, sheet->arena, prose->scope, path);
    if (address.page) return html_url(sheet, address);
    if (prose->warns)
        diag_help(diag_report(sheet->plan->diagnostics, W_OUT_9106, place_of_name(prose, written),
                              "this link leads nowhere: the site has nothing named `%s`", path),
                  "name an item that is shown, as code here would, or give a URL of the web");
    return NULL;
}

static bool is_in_link(cmark_node *node) {
    enum { DEEPEST = 32 };
    for (int depth = 0; (node = cmark_node_parent(node)); depth++)
        if (depth == DEEPEST || cmark_node_get_type(node) == CMARK_NODE_LINK) return true;
    return false;
}

static void replace_link(const Prose *prose, cmark_node *old) {
    const char *url = cmark_node_get_url(old);
    if (!leads_outside(url)) url = url_of_item(prose, url, url);
    cmark_node *link = url && !is_in_link(old) ? cmark_node_new(CMARK_NODE_LINK) : NULL;
    if (link) {
        cmark_node_set_url(link, url);
        cmark_node_insert_before(old, link);
    }
    for (cmark_node *child; (child = cmark_node_first_child(old));) {
        if (link)
            cmark_node_append_child(link, child);
        else
            cmark_node_insert_before(old, child);
    }
    cmark_node_free(old);
}

static const char *literal_of_text(cmark_node *node) {
    return node && cmark_node_get_type(node) == CMARK_NODE_TEXT ? cmark_node_get_literal(node) : "";
}

// Markdown leaves [`Name`] as code between two texts, since nothing defines it.
static void link_bracketed(const Prose *prose, cmark_node *code) {
    Arena *arena = prose->sheet->arena;
    cmark_node *previous = cmark_node_previous(code), *next = cmark_node_next(code);
    const char *before = literal_of_text(previous), *after = literal_of_text(next);
    size_t length = strlen(before);
    if (!length || before[length - 1] != '[' || after[0] != ']' || is_in_link(code)) return;
    const char *path = cmark_node_get_literal(code);
    const char *url = url_of_item(prose, path, arena_format(arena, "[`%s`]", path));
    cmark_node_set_literal(previous, arena_string(arena, before, length - 1));
    cmark_node_set_literal(next, arena_format(arena, "%s", after + 1));
    if (!url) return;
    cmark_node *link = cmark_node_new(CMARK_NODE_LINK);
    cmark_node_set_url(link, url);
    cmark_node_insert_before(code, link);
    cmark_node_append_child(link, code);
}

// A comment's headings rank below those of the page.
static void demote(cmark_node *heading) {
    enum { BY = 2, LOWEST = 6 };
    int level = cmark_node_get_heading_level(heading) + BY;
    cmark_node_set_heading_level(heading, level < LOWEST ? level : LOWEST);
}

static void tame(const Prose *prose, cmark_node *root) {
    MarkdownNodes nodes = nodes_within(prose->sheet->arena, root);
    VEC_EACH(item, nodes) {
        cmark_node *node = *item;
        cmark_node_type type = cmark_node_get_type(node);
        if (type == CMARK_NODE_HTML_INLINE)
            replace(node, text_node(cmark_node_get_literal(node)));
        else if (type == CMARK_NODE_HTML_BLOCK || type == CMARK_NODE_CODE_BLOCK)
            replace_block(prose, node);
        else if (type == CMARK_NODE_LINK || type == CMARK_NODE_IMAGE)
            replace_link(prose, node);
        else if (type == CMARK_NODE_CODE)
            link_bracketed(prose, node);
        else if (type == CMARK_NODE_HEADING)
            demote(node);
    }
}

static void render(TextBuilder *out, cmark_node *node) {
    char *html = cmark_render_html(node, CMARK_OPT_DEFAULT, NULL);
    text_add(out, html);
    free(html);
}

// NULL if it does not start with one, after any headings.
static cmark_node *first_paragraph(cmark_node *document) {
    cmark_node *node = cmark_node_first_child(document);
    while (node && cmark_node_get_type(node) == CMARK_NODE_HEADING) node = cmark_node_next(node);
    return node && cmark_node_get_type(node) == CMARK_NODE_PARAGRAPH ? node : NULL;
}

static void add_first_paragraph(const Prose *prose, const char *comment) {
    cmark_node *document = markdown_parse(comment), *paragraph = first_paragraph(document);
    if (paragraph) tame(prose, paragraph);
    for (cmark_node *node = cmark_node_first_child(paragraph); node; node = cmark_node_next(node))
        render(&prose->sheet->main, node);
    cmark_node_free(document);
}

void prose_summary(Sheet *sheet, const Decl *decl) {
    add_first_paragraph(&(Prose){sheet, decl, false},
                        describe_comment(sheet->arena, sheet->plan->program, decl));
}

void prose_comment(Sheet *sheet, const Decl *decl) {
    const Program *program = sheet->plan->program;
    const char *comment = describe_comment(sheet->arena, program, decl);
    if (!*comment) return;
    const Decl *origin = describe_origin(sheet->arena, decl);
    text_add(&sheet->main, "<div class=\"prose\">");
    // What it only inherits is said in full on its class's page.
    if (origin != decl) {
        text_add(&sheet->main, "<p>");
        prose_summary(sheet, origin);
        text_add(&sheet->main, "</p>");
    } else {
        cmark_node *document = markdown_parse(comment);
        tame(&(Prose){sheet, decl, decl->file && decl->file->package == program->selected},
             document);
        render(&sheet->main, document);
        cmark_node_free(document);
    }
    text_add(&sheet->main, "</div>\n");
}

const char *prose_plain_summary(const Plan *plan, Arena *arena, const Decl *decl) {
    enum { MOST_BYTES = 140 };
    cmark_node *document = markdown_parse(describe_comment(arena, plan->program, decl));
    cmark_node *paragraph = first_paragraph(document);
    MarkdownNodes nodes = paragraph ? nodes_within(arena, paragraph) : (MarkdownNodes){0};
    TextBuilder out = {.arena = arena};
    VEC_EACH(node, nodes) {
        const char *literal = cmark_node_get_literal(*node);
        cmark_node_type type = cmark_node_get_type(*node);
        bool is_break = type == CMARK_NODE_SOFTBREAK || type == CMARK_NODE_LINEBREAK;
        if (type == CMARK_NODE_TEXT) {
            // The brackets of a link.
            cmark_node *next = cmark_node_next(*node), *previous = cmark_node_previous(*node);
            literal += *literal == ']' && cmark_node_get_type(previous) == CMARK_NODE_CODE;
            size_t length = strlen(literal);
            length -= length && literal[length - 1] == '[' &&
                      cmark_node_get_type(next) == CMARK_NODE_CODE;
            text_add_bytes(&out, literal, length);
        } else {
            text_add(&out, literal ? literal : is_break ? " " : "");
        }
    }
    cmark_node_free(document);
    if (out.length <= MOST_BYTES) return text_finish(&out);
    return arena_format(arena, "%.*s…", (int)utf8_valid_prefix((Text){out.bytes, MOST_BYTES}),
                        out.bytes);
}

void prose_loans(Sheet *sheet, const Decl *decl) {
    const char *summary = compilation_summary(sheet->plan->compilation, sheet->arena, decl);
    if (!summary) return;
    text_add(&sheet->main, "<p class=\"loans\"><span>Loans</span> ");
    add_first_paragraph(&(Prose){sheet, decl, false}, summary);
    text_add(&sheet->main, "</p>\n");
}
