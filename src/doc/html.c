// What every page has. Text reaches a page through `html_text`, or through cmark's own escaping.
// Paths and anchors need neither: the plan makes them of harmless characters.
#include "doc/pages.h"
#include "sema/protocol.h"

#include <string.h>

// These reorder a line, so that code would not read as it compiles.
static bool is_bidirectional_control(const uint8_t *bytes, size_t length) {
    return length >= 3 && bytes[0] == 0xE2 &&
           ((bytes[1] == 0x80 && bytes[2] >= 0xAA && bytes[2] <= 0xAE) ||
            (bytes[1] == 0x81 && bytes[2] >= 0xA6 && bytes[2] <= 0xA9));
}

void html_text(TextBuilder *out, Text text) {
    const uint8_t *bytes = (const uint8_t *)text.bytes;
    for (size_t i = 0; i < text.length; i++) {
        if (bytes[i] == '<') {
            text_add(out, "&lt;");
        } else if (bytes[i] == '>') {
            text_add(out, "&gt;");
        } else if (bytes[i] == '&') {
            text_add(out, "&amp;");
        } else if (bytes[i] == '"') {
            text_add(out, "&quot;");
        } else if (bytes[i] < ' ' && bytes[i] != '\n' && bytes[i] != '\t') {
            text_add_format(out, "&lt;U+%04X&gt;", bytes[i]);
        } else if (is_bidirectional_control(bytes + i, text.length - i)) {
            text_add_format(out, "&lt;U+%04X&gt;",
                            0x2000 | (bytes[i + 1] & 0x3F) << 6 | (bytes[i + 2] & 0x3F));
            i += 2;
        } else {
            text_add_bytes(out, text.bytes + i, 1);
        }
    }
}

const char *html_escaped(Arena *arena, const char *text) {
    TextBuilder out = {.arena = arena};
    html_text(&out, text_of(text));
    return text_finish(&out);
}

const char *html_url(const Sheet *sheet, Address address) {
    if (address.page == sheet->page && address.anchor)
        return arena_format(sheet->arena, "#%s", address.anchor);
    return arena_format(sheet->arena, "%s%s%s%s", sheet->top, address.page->path,
                        address.anchor ? "#" : "", address.anchor ? address.anchor : "");
}

void html_link(const Sheet *sheet, TextBuilder *out, Address address, const char *text) {
    text_add_format(out, "<a href=\"%s\">%s</a>", html_url(sheet, address),
                    html_escaped(sheet->arena, text));
}

void html_section(Sheet *sheet, const char *id, const char *title) {
    text_add_format(&sheet->main, "<h2 id=\"%s\">%s</h2>\n", id, title);
    text_add_format(&sheet->contents, "<a class=\"section\" href=\"#%s\">%s</a>\n", id, title);
}

void html_list_in_contents(Sheet *sheet, const char *anchor, const char *name) {
    html_link(sheet, &sheet->contents, (Address){sheet->page, anchor}, name);
    text_add(&sheet->contents, "\n");
}

static void add_trail(Sheet *sheet, const Page *page) {
    if (page->parent) {
        add_trail(sheet, page->parent);
        text_add(&sheet->main, sheet->page->kind == PAGE_SOURCE ? "/<wbr>" : "::<wbr>");
    }
    html_link(sheet, &sheet->main, (Address){page, NULL}, page->name);
}

void html_heading(Sheet *sheet) {
    const Page *page = sheet->page;
    TextBuilder *out = &sheet->main;
    if (page->parent) {
        text_add(out, "<p class=\"trail\">");
        add_trail(sheet, page->parent);
        text_add(out, "</p>\n");
    }
    text_add_format(out, "<div class=\"heading\"><h1><span>%s</span> %s</h1>", page->word,
                    html_escaped(sheet->arena, page->name));
    if (page->kind == PAGE_ITEM) html_source_link(sheet, page->decl);
    text_add(out, "</div>\n");
}

void html_source_link(Sheet *sheet, const Decl *decl) {
    Span span = decl_origin(decl);
    Location at = sources_locate(sheet->plan->program->sources, span.start);
    const Page *page = table_get(&sheet->plan->sources, table_key(at.source));
    if (page)
        text_add_format(&sheet->main, "<a class=\"to-source\" href=\"%s#L%u\">source</a>",
                        html_url(sheet, (Address){page, NULL}), at.line);
}

static void add_page_links(const Sheet *sheet, TextBuilder *out, Pages pages) {
    bool lists_all = sheet->page->kind == PAGE_MODULE;
    VEC_EACH(page, pages) {
        if ((*page)->kind != PAGE_MODULE) continue;
        bool is_current = false;
        for (const Page *step = sheet->page; step; step = step->parent) is_current |= step == *page;
        // To list every module on every page would make a large site grow by their product.
        if (!is_current && (*page)->parent && !lists_all) continue;
        text_add_format(out, "<a%s href=\"%s\">%s</a>\n", is_current ? " class=\"current\"" : "",
                        html_url(sheet, (Address){*page, NULL}),
                        html_escaped(sheet->arena, (*page)->name));
        if (!is_current) continue;
        text_add(out, "<div>\n");
        add_page_links(sheet, out, (*page)->children);
        text_add(out, "</div>\n");
    }
}

// The policy is a second defence: no script in a page runs, and nothing is fetched from afar.
static void add_head(const Sheet *sheet, TextBuilder *out) {
    text_add_format(
        out,
        "<!DOCTYPE html>\n<html lang=\"en\" data-top=\"%s\">\n<head>\n<meta charset=\"utf-8\">\n"
        "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
        "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; "
        "script-src 'self' file:; style-src 'self' file:; img-src data:\">\n"
        "<title>%s</title>\n<link rel=\"icon\" href=\"data:,\">\n"
        "<link rel=\"stylesheet\" href=\"%ssite.css\">\n<script src=\"%ssite.js\"></script>\n"
        "<script defer src=\"%ssearch.js\"></script>\n</head>\n",
        sheet->top, html_escaped(sheet->arena, page_title(sheet->arena, sheet->page)), sheet->top,
        sheet->top, sheet->top);
}

Text html_finish(const Sheet *sheet) {
    TextBuilder out = {.arena = sheet->arena};
    const Page *home = address_of_decl(sheet->plan, sheet->plan->program->selected->root)->page;
    add_head(sheet, &out);
    text_add(&out, "<body>\n<header>\n<button id=\"menu\" aria-label=\"Contents\" "
                   "aria-controls=\"sidebar\" aria-expanded=\"false\"></button>\n");
    html_link(sheet, &out, (Address){home, NULL}, home->name);
    text_add(&out, "\n<input id=\"search\" type=\"search\" placeholder=\"Search (press /)\" "
                   "aria-label=\"Search\" role=\"combobox\" aria-controls=\"results\" "
                   "aria-expanded=\"false\" autocomplete=\"off\" autocapitalize=\"off\" "
                   "spellcheck=\"false\">\n<button id=\"theme\" aria-label=\"Dark theme\" "
                   "title=\"Switch between the light and dark themes\"></button>\n</header>\n"
                   "<nav id=\"sidebar\">\n<p>Packages</p>\n");
    add_page_links(sheet, &out, sheet->plan->roots);
    if (sheet->contents.length)
        text_add_format(&out, "<p>On this page</p>\n<div class=\"contents\">\n%s</div>\n",
                        text_finish(&sheet->contents));
    text_add_format(&out,
                    "</nav>\n<section id=\"found\" hidden><p role=\"status\"></p>"
                    "<div id=\"results\" role=\"listbox\" aria-label=\"Results\"></div></section>\n"
                    "<main%s>\n",
                    sheet->page->kind == PAGE_SOURCE ? " class=\"wide\"" : "");
    text_add(&out, text_finish(&sheet->main));
    text_add(&out, "</main>\n</body>\n</html>\n");
    return (Text){out.bytes, out.length};
}
