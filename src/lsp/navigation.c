// From a name to its declaration, its type, its implementations and its uses.
#include "lsp/occurrences.h"
#include "sema/protocol.h"

static const Mention *find_mention(const Request *request, Cursor *cursor) {
    *cursor = cursor_at(request->arena, request->analysis, request->view, request->index);
    cursor_observe(cursor);
    return cursor_mention(cursor, cursor->offset);
}

static void add_location(const Request *request, json_t *list, const View *view, Extent extent) {
    json_push(list, view_location(view, request->arena, extent, request->server->client.units));
}

static void add_span(const Request *request, json_t *list, Span span) {
    const View *view = analysis_view_at(request->analysis, span.start);
    if (view) add_location(request, list, view, view_extent(view, span));
}

// A module is where its first file starts, and what `derive` wrote is where it was asked for.
static void add_declaration(const Request *request, json_t *list, const Decl *decl) {
    if (!decl || !decl->file) return;
    uint32_t start = decl->file->tree->source->base;
    if (decl->kind == DECL_MODULE)
        add_span(request, list, (Span){start, start});
    else
        add_span(request, list, decl_origin(decl));
}

json_t *answer_definition(Request *request) {
    Cursor cursor;
    const Mention *mention = find_mention(request, &cursor);
    if (!mention) return NULL;
    json_t *list = json_array();
    const Decl *decl = mention->decl;
    // From an implementation's own name, the way leads on to what it implements.
    if (decl && mention->span.start == decl->span.start) decl = decl_family(decl);
    if (decl && decl->kind == DECL_EXTENSION) decl = decl->type->decl;
    if (mention->decl)
        add_declaration(request, list, decl);
    else
        add_span(request, list, mention->origin);
    return list;
}

json_t *answer_type_definition(Request *request) {
    Cursor cursor;
    const Mention *mention = find_mention(request, &cursor);
    const Type *type = mention && mention->decl ? mention->decl->type : NULL;
    if (mention && mention->binding) type = mention->binding->type;
    while (type && !type->decl) type = type->element;
    json_t *list = json_array();
    if (type) add_declaration(request, list, type->decl);
    return list;
}

static void add_implementers(const Request *request, json_t *list, const Decl *item,
                             const Decl *sought) {
    if (item->kind < DECL_RECORD || item->kind > DECL_EXTENSION) return;
    if (decl_list_has(&item->classes.direct, sought)) add_declaration(request, list, item);
    VEC_EACH(method, item->methods)
        if ((*method)->procedure.implements == sought) add_declaration(request, list, *method);
}

json_t *answer_implementation(Request *request) {
    Cursor cursor;
    const Mention *mention = find_mention(request, &cursor);
    if (!mention || !mention->decl) return NULL;
    json_t *list = json_array();
    VEC_EACH(module, cursor.program->modules)
        VEC_EACH(item, (*module)->parts)
            add_implementers(request, list, *item, decl_family(mention->decl));
    return list;
}

static bool search_here(Request *request, Search *search) {
    Cursor cursor;
    const Mention *mention = find_mention(request, &cursor);
    search->request = request;
    search->workspace = &request->server->workspace;
    search->documents = &request->server->documents;
    return mention && occurrences_find(search, &cursor, mention);
}

json_t *answer_references(Request *request) {
    const json_t *context = json_object_get(request->parameters, "context");
    bool wants_declarations = json_is_true(json_object_get(context, "includeDeclaration"));
    Search search = {0};
    if (!search_here(request, &search)) return NULL;
    json_t *list = json_array();
    VEC_EACH(item, search.found)
        if (wants_declarations || !item->is_declaration)
            add_location(request, list, item->view, item->extent);
    return list;
}

json_t *answer_highlights(Request *request) {
    Search search = {.only = request->view};
    if (!search_here(request, &search)) return NULL;
    json_t *list = json_array();
    VEC_EACH(item, search.found)
        json_push(list,
                  json_pack("{so}", "range", request_range(request, item->view, item->extent)));
    return list;
}
