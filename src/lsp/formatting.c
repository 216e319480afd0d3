// What `cursive fmt` would write, as one edit of the lines from the first that changes to the last.
#include "format/format.h"
#include "lsp/server.h"

json_t *answer_formatting(Request *request) {
    const File *file = request->view->file;
    Text old = view_source(request->view)->text;
    Text new = format_text(request->arena, old, file->language, file->package->is_standard);
    if (!new.bytes) return NULL;
    if (text_equal(old, new)) return json_array();
    Text changed = text_difference(old, new);
    Extent extent = {(uint32_t)(changed.bytes - old.bytes),
                     (uint32_t)(changed.bytes - old.bytes + changed.length)};
    while (extent.start && old.bytes[extent.start - 1] != '\n') extent.start--;
    while (extent.end < old.length && old.bytes[extent.end] != '\n') extent.end++;
    return json_pack("[{so ss%}]", "range", request_range(request, request->view, extent),
                     "newText", new.bytes + extent.start,
                     extent.end - extent.start + new.length - old.length);
}
