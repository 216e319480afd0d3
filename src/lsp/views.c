// A view has few patches, since its compilation is replaced after a number of revisions.
#include "lsp/views.h"

static bool source_has(const Source *source, uint32_t offset) {
    return offset >= source->base && offset - source->base <= source->text.length;
}

// It wraps around if the patch is the shorter, which the sums that it enters undo.
static uint32_t growth_of(const Patch *patch) {
    return (uint32_t)patch->text->text.length - (patch->replaced.end - patch->replaced.start);
}

uint32_t view_index(const View *view, uint32_t offset) {
    uint32_t shift = -view->original->base;
    VEC_EACH(patch, view->patches) {
        if (source_has(patch->text, offset))
            return patch->replaced.start + shift + (offset - patch->text->base);
        if (offset < patch->replaced.end) break;
        shift += growth_of(patch);
    }
    return offset + shift;
}

uint32_t view_offset(const View *view, uint32_t index) {
    uint32_t shift = -view->original->base;
    VEC_EACH(patch, view->patches) {
        uint32_t start = patch->replaced.start + shift;
        if (index < start) break;
        bool is_open = procedure_block(patch->procedure)->flags & FLAG_UNCLOSED;
        if (index - start < patch->text->text.length + is_open)
            return patch->text->base + (index - start);
        shift += growth_of(patch);
    }
    return index - shift;
}

Extent view_extent(const View *view, Span span) {
    return (Extent){view_index(view, span.start), view_index(view, span.end)};
}

const Tree *view_tree(const View *view, uint32_t offset) {
    VEC_EACH(patch, view->patches)
        if (source_has(patch->text, offset)) return body_file(patch->procedure)->tree;
    return view->file->tree;
}

// After a syntax error outside any body, where a declaration ends is unsure: it runs on to the
// next.
static const Decl *find_innermost(const View *view, const DeclList *list, uint32_t index) {
    const Decl *found = NULL;
    VEC_EACH(item, *list) {
        if ((*item)->file != view->file || view_index(view, (*item)->node->span.start) > index)
            continue;
        if (view->file->tree->lacks_declarations ||
            index <= view_index(view, (*item)->node->span.end))
            found = *item;
    }
    if (!found || found->kind == DECL_INITIALISER) return found;
    const Decl *part = find_innermost(view, &found->parts, index),
               *method = find_innermost(view, &found->methods, index);
    if (part && (!method || part->span.start > method->span.start)) return part;
    return method ? method : found;
}

const Decl *view_declaration(const View *view, uint32_t index) {
    return view->file ? find_innermost(view, &view->file->module->parts, index) : NULL;
}

void view_add_patch(View *view, Arena *arena, const Decl *procedure, Span old) {
    const Source *text = body_file(procedure)->tree->source;
    VEC_EACH(patch, view->patches) {
        if (patch->procedure != procedure) continue;
        patch->text = text;
        return;
    }
    Patch added = {procedure, old, text};
    VEC_PUSH(arena, view->patches, added);
    Patch *slot = &VEC_LAST(view->patches);
    for (; slot > view->patches.items && slot[-1].replaced.start > old.start; slot--)
        *slot = slot[-1];
    *slot = added;
}

const char *view_uri(const View *view, Arena *arena) {
    return view->document ? view->document->uri : uri_of_path(arena, view->path);
}

static json_t *view_position(const View *view, uint32_t index, Units units) {
    return position_json(view->document ? document_position(view->document, index, units)
                                        : position_at(view->original, index, units));
}

json_t *view_range(const View *view, Extent extent, Units units) {
    return json_pack("{so so}", "start", view_position(view, extent.start, units), "end",
                     view_position(view, extent.end, units));
}

json_t *view_location(const View *view, Arena *arena, Extent extent, Units units) {
    return json_pack("{ss so}", "uri", view_uri(view, arena), "range",
                     view_range(view, extent, units));
}
