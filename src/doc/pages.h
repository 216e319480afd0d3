// The plan of a site, and the writing of one page, shared by the files of this folder. Every page
// and anchor is planned before any is written, so a link is made only to what exists.
#pragma once

#include "doc/describe.h"
#include "doc/site.h"

typedef enum { PAGE_MODULE, PAGE_ITEM, PAGE_BUILT_IN, PAGE_SOURCE } PageKind;

typedef struct Page Page;
typedef VEC(Page *) Pages;
typedef VEC(const Decl *) Decls;

// A type, an extension or a subclass.
typedef struct {
    const Decl *decl;
    const Page *home;
} Implementor;

struct Page {
    PageKind kind;
    const char *name;
    const char *word; // What it is: "record".
    const char *path;
    const char *folder; // Of a module: where its items are.
    const Package *package;
    const Page *parent;            // A module's, or NULL for the root of a package.
    const Decl *decl;              // Of a module or an item.
    const File *file;              // Of a source.
    Pages children;                // Of a module, in the order of their names.
    Decls members;                 // All that has an anchor here, but for extensions.
    Decls extensions;              // Whose members are shown here.
    VEC(Implementor) implementors; // Of a class, in the order of their pages' names.
};

// Where a declaration is described.
typedef struct {
    const Page *page;
    const char *anchor; // NULL for the top.
} Address;

typedef struct {
    Arena *arena;
    Diagnostics *diagnostics;
    const Compilation *compilation;
    const Program *program;
    Pages pages, roots;
    Table addresses; // By declaration.
    Table named_at;  // Declarations with an address, by the offset of their name.
    Table sources;   // Pages, by `Source`.
    Table built_ins; // Pages, by the hash of their name.
    Symbols taken;   // Paths and anchors, in lower case.
} Plan;

// plan.c
void plan_site(Plan *plan);
// NULL if it is not shown.
const Address *address_of_decl(const Plan *plan, const Decl *decl);
// Of a type that has no declaration: "i32", "slice". NULL if there is none.
const Page *built_in_page(const Plan *plan, const char *name);
// A program has no users, so its pages are for its authors.
bool shows_everything(const Plan *plan, const Package *package);
// What the site calls its kind: "record", "constant".
const char *member_word(const Decl *decl);
// As in "std::json::Json". For a source, "std/json/value.cursive".
const char *page_title(Arena *arena, const Page *page);

// names.c: each gives an address whose `page` is NULL if it finds nothing that is shown.
// `scope` is the declaration whose signature or comment has the name.
Address names_first(const Plan *plan, const Decl *scope, const char *name, bool is_prefix,
                    const Decl **found);
// `*found` is the owner, and becomes the member.
Address names_member(const Plan *plan, Address owner, const char *name, const Decl **found);
// A path as a comment has it: `Vec::push`, `File@Read`, `$Console~>println()`.
Address names_path(const Plan *plan, Arena *arena, const Decl *scope, const char *path);
// Those that the page's type implements, superclasses included.
Decls classes_of_page(const Plan *plan, Arena *arena, const Page *page);

// A page as it is written.
typedef struct {
    const Plan *plan;
    const Page *page;
    Arena *arena;
    const char *top; // The way from it to the top of the site: "../".
    TextBuilder main, contents;
} Sheet;

// html.c
void html_text(TextBuilder *out, Text text);
const char *html_escaped(Arena *arena, const char *text);
const char *html_url(const Sheet *sheet, Address address);
// `text` is not yet escaped.
void html_link(const Sheet *sheet, TextBuilder *out, Address address, const char *text);
// Each adds to the sheet's contents too.
void html_section(Sheet *sheet, const char *id, const char *title);
void html_list_in_contents(Sheet *sheet, const char *anchor, const char *name);
// The page's path, and its heading.
void html_heading(Sheet *sheet);
// Does nothing if the declaration's file is not shown.
void html_source_link(Sheet *sheet, const Decl *decl);
// The whole document.
Text html_finish(const Sheet *sheet);

// code.c
// With `as_link`, the declaration's own name leads to its address.
void code_signature(Sheet *sheet, const Decl *decl, bool as_link);
void code_attributes(Sheet *sheet, const Decl *decl);
void code_block(TextBuilder *out, const char *code);
void code_source_page(Sheet *sheet);

// prose.c
// A declaration's comment. Its warnings are given here, so this is called once for each.
void prose_comment(Sheet *sheet, const Decl *decl);
// The first paragraph of that, with no element around it.
void prose_summary(Sheet *sheet, const Decl *decl);
// The same as plain text.
const char *prose_plain_summary(const Plan *plan, Arena *arena, const Decl *decl);
// A procedure's loan summary.
void prose_loans(Sheet *sheet, const Decl *decl);

// item_page.c
void item_page(Sheet *sheet);
// One line for a type or an extension, which leads to it.
void extension_row(Sheet *sheet, const Decl *decl);
const char *built_in_summary(const char *name);

// module_page.c and search_index.c
void module_page(Sheet *sheet);
Text search_index(const Plan *plan, Arena *scratch);

// assets.c
extern const char ASSET_STYLE[], ASSET_SCRIPT[], ASSET_SEARCH[];
