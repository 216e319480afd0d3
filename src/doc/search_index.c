// What search.js looks through. It is a script, since a page from a file may fetch nothing else.
// Each row has a name, what it is in, its kind, its URL, a summary and its package's rank.
#include "base/unicode.h"
#include "doc/pages.h"

#include <string.h>

// Nothing in it can end a string, a line or a script.
static void add_string(TextBuilder *out, const char *string) {
    text_add(out, "\"");
    for (Text rest = text_of(string); rest.length;) {
        uint32_t scalar;
        size_t length = utf8_decode(rest, &scalar);
        if (!length) scalar = 0xFFFD, length = 1;
        if (scalar < ' ' || scalar == 0x2028 || scalar == 0x2029 || scalar == 0xFFFD ||
            strchr("\"\\<>&", *rest.bytes))
            text_add_format(out, "\\u%04x", scalar);
        else
            text_add_bytes(out, rest.bytes, length);
        rest = (Text){rest.bytes + length, rest.length - length};
    }
    text_add(out, "\",");
}

typedef struct {
    const Plan *plan;
    Arena *scratch;
    TextBuilder out;
} Index;

typedef struct {
    const char *name, *within, *word;
    Address address;
    const Decl *decl; // NULL for a built-in type.
} Row;

// Lower comes first among equal matches. What has an example is taken to be much used.
static int rank_of(const Index *index, Row row) {
    enum { WITHOUT_EXAMPLE = 1, MEMBER = 2, IMPLEMENTATION = 2, DEPENDENCY = 6, STANDARD = 12 };
    const Program *program = index->plan->program;
    const Decl *decl = row.decl;
    const Package *package = decl && decl->file ? decl->file->package : row.address.page->package;
    int rank = package == program->selected ? 0 : package->is_standard ? STANDARD : DEPENDENCY;
    if (row.address.anchor) rank += MEMBER;
    if (decl && decl->kind == DECL_PROCEDURE && decl->procedure.implements) rank += IMPLEMENTATION;
    if (!decl || !strstr(describe_comment(index->scratch, program, decl), "```"))
        rank += WITHOUT_EXAMPLE;
    return rank;
}

static void add_row(Index *index, Row row) {
    const char *anchor = row.address.anchor;
    const char *columns[] = {row.name, row.within, row.word,
                             arena_format(index->scratch, "%s%s%s", row.address.page->path,
                                          anchor ? "#" : "", anchor ? anchor : ""),
                             row.decl ? prose_plain_summary(index->plan, index->scratch, row.decl)
                                      : built_in_summary(row.name)};
    text_add(&index->out, "[");
    for (size_t i = 0; i < COUNT_OF(columns); i++) add_string(&index->out, columns[i]);
    text_add_format(&index->out, "%d],\n", rank_of(index, row));
}

// One row serves for a method that several extensions of one type have.
static void add_members(Index *index, const Page *page) {
    const Program *program = index->plan->program;
    const char *title = page_title(index->scratch, page);
    Symbols seen;
    symbols_init(&seen, index->scratch);
    VEC_EACH(item, page->members) {
        const Decl *member = *item, *owner = member->parent;
        if (owner->kind == DECL_EXTENSION && owner->type->decl) owner = owner->type->decl;
        const char *within = title, *name = decl_name(program, member), *word = member_word(member);
        if (owner->kind == DECL_STATE || owner->kind == DECL_VARIANT)
            within =
                arena_format(index->scratch, "%s%s%s", title,
                             owner->kind == DECL_STATE ? "@" : "::", decl_name(program, owner));
        Text key = text_of(arena_format(index->scratch, "%s %s %s", word, within, name));
        if (symbols_find(&seen, key)) continue;
        symbols_intern(&seen, key);
        add_row(index, (Row){name, within, word, *address_of_decl(index->plan, member), member});
    }
}

// An item is also found by each name that a module gives it.
static void add_exports(Index *index, const Page *page) {
    VEC_EACH(item, page->decl->parts) {
        const Decl *import = *item;
        if (import->kind != DECL_IMPORT || import->visibility != PUBLIC) continue;
        const Decl *target = import->import.target;
        const Address *address = address_of_decl(index->plan, target);
        if (address)
            add_row(index,
                    (Row){decl_name(index->plan->program, import), page_title(index->scratch, page),
                          member_word(target), *address, target});
    }
}

Text search_index(const Plan *plan, Arena *scratch) {
    Index index = {plan, scratch, {.arena = plan->arena}};
    text_add(&index.out, "window.cursiveIndex = [\n");
    VEC_EACH(item, plan->pages) {
        const Page *page = *item;
        if (page->kind == PAGE_SOURCE) continue;
        const char *within = page->parent && page->decl ? page_title(scratch, page->parent) : "";
        add_row(&index, (Row){page->name, within, page->word, {page, NULL}, page->decl});
        add_members(&index, page);
        if (page->kind == PAGE_MODULE) add_exports(&index, page);
        arena_reset(scratch);
    }
    text_add(&index.out, "];\n");
    return (Text){index.out.bytes, index.out.length};
}
