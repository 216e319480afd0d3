// The inferred type after each variable that is declared without one.
#include "lsp/cursor.h"
#include "lsp/server.h"

// A longer type would push the code aside, and hovering shows it anyway.
enum { LONGEST_HINT = 48, HINT_TYPE = 1 };

static void add_hints(const Request *request, json_t *hints, const Decl *decl) {
    const View *view = request->view;
    Observer body = {.arena = request->arena};
    observe_body(request->analysis->program, decl, &body);
    VEC_EACH(mention, body.mentions) {
        const Binding *binding = mention->binding;
        if (!binding || mention->span.start != mention->origin.start ||
            binding->name == WORD_SELF || binding->is_arena || (binding->type->flags & HAS_ERROR) ||
            tree_token_at(view_tree(view, mention->span.start), mention->span.end)->kind ==
                TOKEN_COLON)
            continue;
        const char *type = type_name(request->analysis->program, request->arena, binding->type);
        Position position = document_position(view->document, view_index(view, mention->span.end),
                                              request->server->client.units);
        if (text_of(type).length <= LONGEST_HINT)
            json_push(hints, json_pack("{so ss+ si}", "position", position_json(position), "label",
                                       ": ", type, "kind", HINT_TYPE));
    }
}

json_t *answer_inlay_hints(Request *request) {
    const json_t *range = json_object_get(request->parameters, "range");
    const View *view = request->view;
    Position from, to;
    if (!position_read(json_object_get(range, "start"), &from) ||
        !position_read(json_object_get(range, "end"), &to))
        return request_fail(request, ERROR_INVALID_PARAMS, "the range is missing");
    uint32_t start = document_offset(view->document, from, request->server->client.units),
             end = document_offset(view->document, to, request->server->client.units);
    json_t *hints = json_array();
    VEC_EACH(decl, request->analysis->program->bodies) {
        if ((*decl)->file != view->file) continue;
        Extent extent = view_extent(view, (*decl)->node->span);
        if (extent.start <= end && start <= extent.end && !request_is_cancelled(request))
            add_hints(request, hints, *decl);
    }
    return hints;
}
