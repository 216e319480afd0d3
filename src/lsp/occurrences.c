// A body is checked only if it has the name among its tokens. Each assembly has declarations of its
// own, so the one that is sought is found again in each, by its place.
#include "lsp/occurrences.h"

#include <stdlib.h>
#include <string.h>

// The search within one analysis.
typedef struct {
    Search *search;
    const Analysis *analysis;
    const Decl *decl; // NULL for a local.
    Span origin;
    Symbol spelling;
    const Decl *module; // The only one that can have the spelling, or NULL.
    Table names;
    Arena scratch;
} Quarry;

const Decl *decl_family(const Decl *decl) {
    if (decl->kind == DECL_PROCEDURE)
        return decl->procedure.implements ? decl->procedure.implements : decl;
    const Decl *owner = decl->parent;
    if ((decl->kind != DECL_FIELD && decl->kind != DECL_ALIAS) || owner->kind == DECL_CLASS ||
        owner->kind < DECL_RECORD || owner->kind > DECL_EXTENSION)
        return decl;
    VEC_EACH(class, owner->classes.all) {
        const Decl *required = find_named(
            decl->kind == DECL_FIELD ? &(*class)->parts : &(*class)->members, decl->name);
        if (required) return required;
    }
    return decl;
}

static bool is_sought(const Quarry *quarry, const Mention *mention) {
    if (!quarry->decl) return !mention->decl && mention->origin.start == quarry->origin.start;
    return mention->decl && mention->decl->name == quarry->decl->name &&
           decl_family(mention->decl) == quarry->decl;
}

// The uses in `std` would drown the program's own.
static bool is_searched(const Quarry *quarry, const View *view) {
    if (!view || !view->file || (quarry->module && view->file->module != quarry->module))
        return false;
    if (quarry->search->only) return view == quarry->search->only;
    return view->is_own || !view->file->package->is_standard;
}

static Shorthand shorthand_of(const Tree *tree, const Mention *mention) {
    const Token *token = tree_token_at(tree, mention->span.start);
    bool may_be =
        token > tree->tokens.items && token[1].kind != TOKEN_COLON &&
        (token->starts_line || token[-1].kind == TOKEN_OPEN_BRACE || token[-1].kind == TOKEN_COMMA);
    for (uint32_t i = 0; may_be && i < tree->nodes.count; i++) {
        const Node *node = tree_at(tree, i);
        if (node->kind == NODE_FIELD && node->span.start == mention->span.start &&
            node->field.name && node->field.name == node->field.value)
            return mention->decl && mention->decl->kind == DECL_FIELD ? ALSO_A_VARIABLE
                                                                      : ALSO_A_FIELD;
    }
    return NOT_SHORTHAND;
}

static void collect(Quarry *quarry, const Observer *observer) {
    Search *search = quarry->search;
    VEC_EACH(mention, observer->mentions) {
        if (!is_sought(quarry, mention)) continue;
        const View *view = analysis_view_at(quarry->analysis, mention->span.start);
        Symbol spelling = mention_symbol(quarry->analysis, mention);
        bool is_declaration = mention->span.start == mention->origin.start;
        bool is_origin =
            is_declaration && mention->decl == quarry->decl && !search->only && !quarry->module;
        if (!spelling || spelling == WORD_SELF_TYPE || !(is_origin || is_searched(quarry, view)) ||
            ((search->keeps_spelling || !quarry->decl) && spelling != quarry->spelling))
            continue;
        table_put(&quarry->names, search->request->arena, spelling, quarry);
        Shorthand shorthand = search->keeps_spelling
                                  ? shorthand_of(view_tree(view, mention->span.start), mention)
                                  : NOT_SHORTHAND;
        VEC_PUSH(search->request->arena, search->found,
                 (Occurrence){view, view_extent(view, mention->span), is_declaration, shorthand});
    }
}

static const Token *next_named(const Quarry *quarry, const Token *token, uint32_t end) {
    for (; token->kind != TOKEN_END && token->span.start < end; token++)
        if (token->kind == TOKEN_IDENTIFIER && table_get(&quarry->names, token->value))
            return token;
    return NULL;
}

static bool is_known(const Observer *observer, const Token *token) {
    VEC_EACH(mention, observer->mentions)
        if (mention->span.start == token->span.start) return true;
    return false;
}

static void search_body(Quarry *quarry, const Decl *decl, const View *view) {
    Search *search = quarry->search;
    const Tree *tree = body_file(decl)->tree;
    Span span = decl->kind == DECL_PROCEDURE ? procedure_block(decl)->span : decl->node->span;
    const Token *token = next_named(quarry, tree_token_at(tree, span.start), span.end);
    if (!token && quarry->decl) return;
    Observer body = {.arena = &quarry->scratch};
    observe_body(quarry->analysis->program, decl, &body);
    collect(quarry, &body);
    search->errors += body.has_errors;
    for (; token && body.has_errors; token = next_named(quarry, token + 1, span.end)) {
        if (token->value == quarry->spelling && !is_known(&body, token) &&
            !is_known(&quarry->analysis->declarations, token))
            search->doubt = (Occurrence){view, .extent = view_extent(view, token->span)};
    }
    arena_reset(&quarry->scratch);
}

// `within` is the one declaration that has a local, or NULL.
static void search_analysis(Quarry *quarry, const Decl *within) {
    enum { BODIES_BETWEEN_LOOKS = 256 };
    Search *search = quarry->search;
    const Program *program = quarry->analysis->program;
    Symbol rival = search->rival ? symbols_find(program->symbols, text_of(search->rival)) : 0;
    if (rival) table_put(&quarry->names, search->request->arena, rival, quarry);
    if (quarry->spelling)
        table_put(&quarry->names, search->request->arena, quarry->spelling, quarry);
    search->errors += quarry->analysis->diagnostics.error_count;
    collect(quarry, &quarry->analysis->declarations);
    for (uint32_t i = 0; i < program->bodies.count; i++) {
        const Decl *decl = program->bodies.items[i];
        if (i % BODIES_BETWEEN_LOOKS == 0 && request_is_cancelled(search->request)) break;
        const View *view = analysis_view_at(quarry->analysis, decl->span.start);
        if ((quarry->decl || decl == within) && is_searched(quarry, view))
            search_body(quarry, decl, view);
    }
    arena_free(&quarry->scratch);
}

static void search_elsewhere(Search *search, const Analysis *analysis, const View *home,
                             const Decl *decl) {
    const View *view = analysis->program ? analysis_view(analysis, home->path) : NULL;
    if (!view || !view->file) return;
    Cursor cursor =
        cursor_at(search->request->arena, analysis, view, view_index(home, decl->span.start));
    const Mention *same = cursor_mention(&cursor, cursor.offset);
    if (same && same->decl)
        search_analysis(&(Quarry){search, analysis, same->decl, .spelling = same->decl->name},
                        NULL);
}

static int compare_occurrences(const void *left, const void *right) {
    const Occurrence *a = left, *b = right;
    int order = strcmp(a->view->path, b->view->path);
    return order ? order
                 : (a->extent.start > b->extent.start) - (a->extent.start < b->extent.start);
}

static void sort_occurrences(Search *search) {
    Occurrence *items = search->found.items;
    if (!items) return;
    qsort(items, search->found.count, sizeof *items, compare_occurrences);
    uint32_t kept = 0;
    VEC_EACH(item, search->found)
        if (!kept || compare_occurrences(item, &items[kept - 1]) != 0) items[kept++] = *item;
    search->found.count = kept;
}

bool occurrences_find(Search *search, const Cursor *cursor, const Mention *mention) {
    const Analysis *analysis = cursor->analysis;
    const Decl *decl = mention->decl ? decl_family(mention->decl) : NULL;
    Quarry quarry = {search, analysis, decl, mention->origin,
                     .spelling = mention_symbol(analysis, mention)};
    if (!decl && !quarry.spelling) quarry.spelling = WORD_SELF;
    if (decl && !search->keeps_spelling) quarry.spelling = decl->name;
    if (decl && quarry.spelling != decl->name) quarry.module = cursor->view->file->module;
    search_analysis(
        &quarry,
        decl ? NULL
             : view_declaration(cursor->view, view_index(cursor->view, mention->origin.start)));
    const View *home = decl ? analysis_view_at(analysis, decl->span.start) : NULL;
    if (home && !search->only && !quarry.module) {
        workspace_add_siblings(search->workspace, search->documents, analysis);
        VEC_EACH(other, search->workspace->analyses)
            if (*other != analysis) search_elsewhere(search, *other, home, decl);
    }
    sort_occurrences(search);
    return !search->request->error;
}
