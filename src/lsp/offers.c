// The editor filters and ranks as the user types on, so it gets every candidate unless they are
// very many. Then it gets the likeliest, and is told to ask again.
#include "lsp/offers.h"

#include "doc/describe.h"
#include "lsp/built_ins.h"

#include <ctype.h>
#include <string.h>

enum { MOST_OFFERS = 400, TAG_DEPRECATED = 1 };

// The protocol's CompletionItemKind.
typedef enum {
    ITEM_METHOD = 2,
    ITEM_FUNCTION = 3,
    ITEM_FIELD = 5,
    ITEM_VARIABLE = 6,
    ITEM_INTERFACE = 8,
    ITEM_MODULE = 9,
    ITEM_ENUM = 13,
    ITEM_KEYWORD = 14,
    ITEM_ENUM_MEMBER = 20,
    ITEM_CONSTANT = 21,
    ITEM_STRUCT = 22,
    ITEM_TYPE_PARAMETER = 25,
} ItemKind;

static ItemKind kind_of(const Decl *decl) {
    switch (decl->kind) {
    case DECL_MODULE:
    case DECL_IMPORT: return ITEM_MODULE;
    case DECL_PROCEDURE: return decl->procedure.has_receiver ? ITEM_METHOD : ITEM_FUNCTION;
    case DECL_INITIALISER:
    case DECL_STATIC: return decl->node->flags & FLAG_VAR ? ITEM_VARIABLE : ITEM_CONSTANT;
    case DECL_ENUM:
    case DECL_MODAL: return ITEM_ENUM;
    case DECL_CLASS: return ITEM_INTERFACE;
    case DECL_ASSOCIATED:
    case DECL_PARAMETER: return ITEM_TYPE_PARAMETER;
    case DECL_STATE:
    case DECL_VARIANT: return ITEM_ENUM_MEMBER;
    case DECL_FIELD: return ITEM_FIELD;
    case DECL_RECORD:
    case DECL_EXTENSION:
    case DECL_ALIAS:
    case DECL_OPAQUE:
    case DECL_PRODUCT: break;
    }
    return ITEM_STRUCT;
}

static const char *on_one_line(Arena *arena, const char *text) {
    TextBuilder out = {.arena = arena};
    while (*text) {
        size_t length = strcspn(text, "\n");
        const char *next = text + length + strspn(text + length, "\n ");
        bool is_last = *next == ')' && length && text[length - 1] == ',';
        text_add_bytes(&out, text, length - is_last);
        if (*next && *next != ')' && length && text[length - 1] != '(') text_add(&out, " ");
        text = next;
    }
    return text_finish(&out);
}

static json_t *describe(const Request *request, const Candidate *candidate, bool is_method) {
    const Program *program = request->analysis->program;
    Arena *arena = request->arena;
    const Decl *decl = candidate->decl;
    Symbol word = symbols_find(program->symbols, text_of(candidate->name));
    const BuiltIn *built_in = decl || candidate->type ? NULL : built_in_named(word, is_method);
    ItemKind kind = word_is_primitive(word) ? ITEM_STRUCT : ITEM_KEYWORD;
    const char *detail = NULL, *comment = "";
    if (built_in) {
        kind = is_method ? ITEM_METHOD : ITEM_FUNCTION;
        detail = built_in_signature(arena, program->symbols, built_in);
        comment = built_in->comment;
    } else if (decl) {
        kind = kind_of(decl);
        detail = on_one_line(arena, describe_signature(arena, program, decl));
        comment = describe_comment(arena, program, decl);
    }
    if (candidate->type) {
        kind = candidate->binding ? ITEM_VARIABLE : ITEM_FIELD;
        detail = type_name(program, arena, candidate->type);
    }
    json_t *item =
        json_pack("{ss si ss*}", "label", candidate->name, "kind", kind, "detail", detail);
    if (*comment) json_put(item, "documentation", request_markup(request, comment));
    if (decl && decl->attributes && decl->attributes->deprecation)
        json_put(item, "tags", json_pack("[i]", TAG_DEPRECATED));
    return item;
}

bool offers_match(const char *name, Text typed) {
    size_t matched = 0;
    for (; *name && matched < typed.length; name++)
        matched += tolower((uint8_t)*name) == tolower((uint8_t)typed.bytes[matched]);
    return matched == typed.length;
}

// Those that start with what is typed come before those that only have its letters.
static Candidates likeliest(Arena *arena, const Candidates *candidates, Text typed) {
    Candidates chosen = {0};
    for (int wants_start = 1; wants_start >= 0; wants_start--) {
        VEC_EACH(candidate, *candidates) {
            bool starts = strncmp(candidate->name, typed.bytes, typed.length) == 0;
            if (chosen.count < MOST_OFFERS && starts == wants_start &&
                offers_match(candidate->name, typed))
                VEC_PUSH(arena, chosen, *candidate);
        }
    }
    return chosen;
}

json_t *offers_list(const Request *request, const Candidates *candidates, Extent typed,
                    bool are_methods) {
    Text text = {view_source(request->view)->text.bytes + typed.start, typed.end - typed.start};
    bool is_cut = candidates->count > MOST_OFFERS;
    Candidates offered = is_cut ? likeliest(request->arena, candidates, text) : *candidates;
    json_t *items = json_array(), *range = request_range(request, request->view, typed);
    VEC_EACH(candidate, offered) {
        json_t *item = describe(request, candidate, are_methods);
        json_put(item, "sortText", json_sprintf("%03zu", json_array_size(items)));
        json_put(item, "textEdit",
                 json_pack("{sO ss}", "range", range, "newText", candidate->name));
        json_push(items, item);
    }
    json_decref(range);
    return json_pack("{sb so}", "isIncomplete", is_cut, "items", items);
}
