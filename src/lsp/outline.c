// The symbols of a document and of the workspace. They come from the syntax tree, so a declaration
// that has errors, or that `when` leaves out, is listed too.
#include "base/files.h"
#include "base/paths.h"
#include "doc/describe.h"
#include "lsp/offers.h"

enum { MOST_IN_A_SEARCH = 1000 };

// The protocol's SymbolKind.
typedef enum {
    SYMBOL_NONE = 0,
    SYMBOL_NAMESPACE = 3,
    SYMBOL_CLASS = 5,
    SYMBOL_METHOD = 6,
    SYMBOL_FIELD = 8,
    SYMBOL_ENUM = 10,
    SYMBOL_INTERFACE = 11,
    SYMBOL_FUNCTION = 12,
    SYMBOL_VARIABLE = 13,
    SYMBOL_CONSTANT = 14,
    SYMBOL_ENUM_MEMBER = 22,
    SYMBOL_STRUCT = 23,
} SymbolKind;

typedef struct {
    const Request *request;
    const View *view;
    bool nests;
    Text query;
} Outline;

static SymbolKind kind_of(const Node *node, bool is_member) {
    static const SymbolKind KINDS[] = {
        [NODE_PROCEDURE] = SYMBOL_FUNCTION,  [NODE_STATIC] = SYMBOL_CONSTANT,
        [NODE_RECORD] = SYMBOL_STRUCT,       [NODE_ENUM] = SYMBOL_ENUM,
        [NODE_MODAL] = SYMBOL_ENUM,          [NODE_CLASS] = SYMBOL_INTERFACE,
        [NODE_EXTENSION] = SYMBOL_NAMESPACE, [NODE_STATE] = SYMBOL_ENUM_MEMBER,
        [NODE_VARIANT] = SYMBOL_ENUM_MEMBER, [NODE_PRODUCT] = SYMBOL_CONSTANT,
        [NODE_FIELD] = SYMBOL_FIELD,         [NODE_ALIAS] = SYMBOL_CLASS,
        [NODE_PROTOCOL] = SYMBOL_INTERFACE,  [NODE_STEPS] = SYMBOL_ENUM_MEMBER};
    if (node->kind == NODE_PROCEDURE && is_member) return SYMBOL_METHOD;
    if (node->kind == NODE_STATIC && (node->flags & FLAG_VAR)) return SYMBOL_VARIABLE;
    return node->kind < COUNT_OF(KINDS) ? KINDS[node->kind] : SYMBOL_NONE;
}

static void add_symbols(const Outline *outline, json_t *list, NodeList nodes,
                        const char *container);

static void add_symbol(const Outline *outline, json_t *list, const Node *node,
                       const char *container) {
    const Request *request = outline->request;
    const View *view = outline->view;
    const Tree *tree = view->file->tree;
    SymbolKind kind = kind_of(node, container);
    if (!kind) return;
    // Every other declaration keeps its name, or its pattern, in its first slot.
    bool is_extension = node->kind == NODE_EXTENSION;
    const Node *name =
        tree_node(tree, is_extension ? node->aggregate.discriminant : node->slots[0]);
    if (!name || name->span.start == name->span.end) return;
    const char *text = arena_format(
        request->arena, "%s%s", is_extension ? "extend " : "",
        describe_text(request->arena, describe_span(request->arena, tree, name->span)));
    NodeList members =
        node->kind >= NODE_RECORD && node->kind <= NODE_VARIANT ? node->aggregate.members : 0;
    if (node->kind == NODE_PROTOCOL) members = node->protocol.body;
    Extent selected = view_extent(view, name->span);
    if (outline->nests) {
        json_t *children = json_array();
        add_symbols(outline, children, members, text);
        json_push(list, json_pack("{ss si so so so}", "name", text, "kind", kind, "range",
                                  request_range(request, view, view_extent(view, node->span)),
                                  "selectionRange", request_range(request, view, selected),
                                  "children", children));
        return;
    }
    if (offers_match(text, outline->query) &&
        (request->view || json_array_size(list) < MOST_IN_A_SEARCH))
        json_push(list, json_pack("{ss si so ss*}", "name", text, "kind", kind, "location",
                                  view_location(view, request->arena, selected,
                                                request->server->client.units),
                                  "containerName", container));
    add_symbols(outline, list, members, text);
}

static void add_symbols(const Outline *outline, json_t *list, NodeList nodes,
                        const char *container) {
    TREE_EACH(node, outline->view->file->tree, nodes) {
        if (node->kind == NODE_EXTERN)
            add_symbols(outline, list, node->items, container);
        else
            add_symbol(outline, list, node, container);
    }
}

json_t *answer_document_symbols(Request *request) {
    Outline outline = {request, request->view, request->server->client.nests_symbols, {"", 0}};
    json_t *list = json_array();
    add_symbols(&outline, list, request->view->file->tree->items, NULL);
    return list;
}

// Those of the open documents and of the client's folders, each with all of its assemblies.
static void open_projects(const Request *request) {
    Server *server = request->server;
    Workspace *workspace = &server->workspace;
    workspace_refresh(workspace, &server->documents);
    VEC_EACH(document, server->documents.list)
        workspace_find(workspace, &server->documents, (*document)->path);
    VEC_EACH(folder, server->client.folders) {
        const char *root = path_resolve(request->arena, *folder);
        if (root && file_exists(path_join(request->arena, root, MANIFEST_NAME)))
            workspace_add_project(workspace, &server->documents, root);
    }
    for (uint32_t i = 0; i < workspace->analyses.count; i++)
        workspace_add_siblings(workspace, &server->documents, workspace->analyses.items[i]);
}

json_t *answer_workspace_symbols(Request *request) {
    const char *query = json_string_value(json_object_get(request->parameters, "query"));
    open_projects(request);
    json_t *list = json_array();
    VEC_EACH(analysis, request->server->workspace.analyses) {
        VEC_EACH(view, (*analysis)->views) {
            Outline outline = {request, *view, false, text_of(query ? query : "")};
            if ((*view)->is_own && (*view)->file)
                add_symbols(&outline, list, (*view)->file->tree->items, NULL);
        }
    }
    return list;
}
