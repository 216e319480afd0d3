// The page of a module or a package: its comment, and a list of each kind of thing in it.
#include "doc/pages.h"

#include <string.h>

static const struct {
    const char *word, *id, *title;
} SECTIONS[] = {
    {"module", "modules", "Modules"},
    {"built-in type", "built-in-types", "Built-in types"},
    {"record", "records", "Records"},
    {"union", "unions", "Unions"},
    {"enum", "enums", "Enums"},
    {"modal", "modals", "Modals"},
    {"class", "classes", "Classes"},
    {"effect", "effects", "Effects"},
    {"type", "types", "Types"},
    {"product", "products", "Products"},
    {"procedure", "procedures", "Procedures"},
    {"constant", "constants", "Constants"},
    {"static", "statics", "Statics"},
};

static void open_list(Sheet *sheet, uint32_t *count, const char *id, const char *title) {
    if ((*count)++) return;
    html_section(sheet, id, title);
    text_add(&sheet->main, "<dl class=\"items\">\n");
}

static void close_list(Sheet *sheet, uint32_t count) {
    if (count) text_add(&sheet->main, "</dl>\n");
}

// `decl` is NULL for a built-in type.
static void add_row(Sheet *sheet, Address address, const char *name, const Decl *decl) {
    text_add(&sheet->main, "<dt>");
    html_link(sheet, &sheet->main, address, name);
    text_add(&sheet->main, "</dt><dd>");
    if (decl && decl->attributes && decl->attributes->deprecation)
        text_add(&sheet->main, "<span class=\"badge\">deprecated</span> ");
    if (decl)
        prose_summary(sheet, decl);
    else
        text_add(&sheet->main, built_in_summary(address.page->name));
    text_add(&sheet->main, "</dd>\n");
}

static void list_children(Sheet *sheet) {
    for (size_t i = 0; i < COUNT_OF(SECTIONS); i++) {
        uint32_t count = 0;
        VEC_EACH(child, sheet->page->children) {
            if (strcmp((*child)->word, SECTIONS[i].word) != 0) continue;
            open_list(sheet, &count, SECTIONS[i].id, SECTIONS[i].title);
            add_row(sheet, (Address){*child, NULL}, (*child)->name, (*child)->decl);
        }
        close_list(sheet, count);
    }
}

static void list_exports(Sheet *sheet) {
    uint32_t count = 0;
    VEC_EACH(item, sheet->page->decl->parts) {
        const Decl *import = *item;
        if (import->kind != DECL_IMPORT || import->visibility != PUBLIC || import->import.repeats)
            continue;
        const Address *address = address_of_decl(sheet->plan, import->import.target);
        if (!address) continue;
        open_list(sheet, &count, "re-exports", "Re-exports");
        add_row(sheet, *address, decl_name(sheet->plan->program, import), import->import.target);
    }
    close_list(sheet, count);
}

// What a package adds to the types of another would otherwise be hard to find.
static void list_foreign_extensions(Sheet *sheet) {
    uint32_t count = 0;
    VEC_EACH(item, sheet->page->decl->parts) {
        const Address *address = address_of_decl(sheet->plan, *item);
        if ((*item)->kind != DECL_EXTENSION || !address ||
            address->page->package == sheet->page->package)
            continue;
        if (!count++) html_section(sheet, "extensions", "Extensions");
        extension_row(sheet, *item);
    }
}

static void list_packages(Sheet *sheet) {
    uint32_t count = 0;
    VEC_EACH(root, sheet->plan->roots) {
        if (*root == sheet->page) continue;
        open_list(sheet, &count, "packages", "Other packages");
        add_row(sheet, (Address){*root, NULL}, (*root)->name, (*root)->decl);
    }
    close_list(sheet, count);
}

static void list_sources(Sheet *sheet) {
    uint32_t count = 0;
    VEC_EACH(child, sheet->page->children) {
        if ((*child)->kind != PAGE_SOURCE) continue;
        if (!count++) {
            html_section(sheet, "sources", "Source files");
            text_add(&sheet->main, "<p class=\"names\">");
        }
        html_link(sheet, &sheet->main, (Address){*child, NULL}, (*child)->name);
        text_add(&sheet->main, "\n");
    }
    if (count) text_add(&sheet->main, "</p>\n");
}

void module_page(Sheet *sheet) {
    const Decl *module = sheet->page->decl;
    html_heading(sheet);
    prose_comment(sheet, module);
    list_children(sheet);
    list_exports(sheet);
    list_foreign_extensions(sheet);
    list_sources(sheet);
    if (module == sheet->plan->program->selected->root) list_packages(sheet);
}
