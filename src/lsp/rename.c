// Renaming, which is tried before it is offered: the edited program is read afresh, and must have
// the same uses of the name and no more errors. So no rule of scope is repeated here.
#include "base/unicode.h"
#include "lsp/occurrences.h"
#include "project/language.h"
#include "sema/foreign.h"

#include <string.h>

// NULL after failing the request.
static const Mention *find_renamable(Request *request, Cursor *cursor) {
    *cursor = cursor_at(request->arena, request->analysis, request->view, request->index);
    cursor_observe(cursor);
    const Mention *mention = cursor_mention(cursor, cursor->offset);
    Symbol spelling = mention ? mention_symbol(request->analysis, mention) : 0;
    const Decl *decl = mention && mention->decl ? decl_family(mention->decl) : NULL;
    // A name that `using ... as` made can be changed, whatever it stands for.
    if (decl && decl->name != spelling) decl = NULL;
    const Package *package =
        decl && decl->file ? decl->file->package : request->view->file->package;
    const char *objection = NULL;
    if (!spelling || spelling == WORD_SELF || spelling == WORD_SELF_TYPE)
        objection = "there is no name here that can be changed";
    else if (decl && decl->kind == DECL_MODULE)
        objection = "a module is named by its folder";
    else if (decl && decl->file && decl->file->protocol)
        objection = "this name is made from a protocol, and its peers may know it by that";
    else if (package->is_standard)
        objection = "this name belongs to the standard library";
    else if (package_is_dependency(package) && package->assembly->project->origin.pin)
        objection = "this name belongs to a package that was fetched";
    else if (decl && decl->kind == DECL_PROCEDURE &&
             (decl_is_foreign(decl) || decl_is_export(decl)) &&
             !(decl->attributes && decl->attributes->symbol))
        objection = "C knows this by its name: first keep that with `[[symbol(\"...\")]]`";
    if (objection) request_fail(request, ERROR_REQUEST_FAILED, "%s", objection);
    return objection ? NULL : mention;
}

static bool is_label(const View *view, Extent extent) {
    return view_source(view)->text.bytes[extent.start] == '\'';
}

static Extent name_within(const View *view, Extent extent) {
    return (Extent){extent.start + is_label(view, extent), extent.end};
}

json_t *answer_prepare_rename(Request *request) {
    Cursor cursor;
    const Mention *mention = find_renamable(request, &cursor);
    if (!mention) return NULL;
    return request_range(request, request->view,
                         name_within(request->view, view_extent(request->view, mention->span)));
}

// What takes the place of the occurrence's name. `*start` gets where the new name is in that.
static const char *replacement(Arena *arena, const Occurrence *item, const char *name,
                               uint32_t *start) {
    const char *old = view_source(item->view)->text.bytes + item->extent.start;
    int length = (int)(item->extent.end - item->extent.start);
    *start = item->shorthand == ALSO_A_FIELD ? (uint32_t)length + 2 : 0;
    if (item->shorthand == ALSO_A_FIELD) return arena_format(arena, "%.*s: %s", length, old, name);
    return item->shorthand == ALSO_A_VARIABLE ? arena_format(arena, "%s: %.*s", name, length, old)
                                              : name;
}

typedef struct {
    Request *request;
    const char *name;
    json_t *changes;
    Documents documents;  // As they would be.
    VEC(uint32_t) starts; // Where the name would then be, for each occurrence.
    uint32_t asked;       // The same, for the one at the cursor.
} Plan;

static bool is_at_cursor(const Request *request, const Occurrence *item) {
    return strcmp(item->view->path, request->view->path) == 0 &&
           item->extent.start <= request->index && request->index <= item->extent.end;
}

// Returns the first occurrence in the next file.
static const Occurrence *plan_file(Plan *plan, const Occurrence *item, const Occurrence *end) {
    Arena *arena = plan->request->arena;
    const View *view = item->view;
    Text old = view_source(view)->text;
    TextBuilder text = {.arena = arena};
    json_t *edits = json_array();
    uint32_t copied = 0, start;
    for (; item < end && strcmp(item->view->path, view->path) == 0; item++) {
        Extent extent = name_within(view, item->extent);
        const char *written = replacement(arena, item, plan->name, &start);
        text_add_bytes(&text, old.bytes + copied, extent.start - copied);
        VEC_PUSH(arena, plan->starts, text.length + start);
        if (is_at_cursor(plan->request, item)) plan->asked = VEC_LAST(plan->starts);
        text_add(&text, written);
        copied = extent.end;
        json_push(edits, json_pack("{so ss}", "range", request_range(plan->request, view, extent),
                                   "newText", written));
    }
    text_add_bytes(&text, old.bytes + copied, old.length - copied);
    json_put(plan->changes, view_uri(view, arena), edits);
    documents_put(&plan->documents,
                  document_new(view_uri(view, arena), 0, (Text){text.bytes, text.length}));
    return item;
}

// The same analyses must be searched as before, so each is opened again.
static bool keeps_meaning(const Plan *plan, const Search *before) {
    Request *request = plan->request;
    Workspace trial = {.kind = before->workspace->kind};
    const Analysis *analysis = NULL;
    VEC_EACH(old, before->workspace->analyses) {
        const Project *project = &(*old)->project;
        Analysis *opened =
            analysis_open(&trial.kind, &plan->documents, (*old)->seed,
                          project->is_single_file ? NULL : project->selected->name, NULL);
        VEC_PUSH(&trial.arena, trial.analyses, opened);
        if (*old == request->analysis) analysis = opened;
    }
    const View *view =
        analysis && analysis->program ? analysis_view(analysis, request->view->path) : NULL;
    Search after = {request, &trial, &plan->documents, .keeps_spelling = true};
    if (view && view->file) {
        Cursor cursor = cursor_at(request->arena, analysis, view, plan->asked);
        cursor_observe(&cursor);
        const Mention *mention = cursor_mention(&cursor, cursor.offset);
        if (mention) occurrences_find(&after, &cursor, mention);
    }
    bool is_same = after.found.count == before->found.count && after.errors <= before->errors;
    for (uint32_t i = 0; is_same && i < after.found.count && i < plan->starts.count; i++) {
        const Occurrence *item = &after.found.items[i];
        is_same = name_within(item->view, item->extent).start == plan->starts.items[i];
    }
    workspace_clear(&trial);
    return is_same;
}

static json_t *make_changes(Request *request, const Search *search, const char *name) {
    Plan plan = {request, name, json_object(), .documents = documents_copy(search->documents)};
    const Occurrence *item = search->found.items, *end = item + search->found.count;
    while (item < end) item = plan_file(&plan, item, end);
    if (!keeps_meaning(&plan, search) && !request->error)
        request_fail(request, ERROR_REQUEST_FAILED,
                     "with the name `%s` the program would break, or mean something else", name);
    documents_free(&plan.documents);
    return json_pack("{so}", "changes", plan.changes);
}

json_t *answer_rename(Request *request) {
    const json_t *wanted = json_object_get(request->parameters, "newName");
    Text name = {json_string_value(wanted), json_string_length(wanted)};
    if (!name.bytes) return request_fail(request, ERROR_INVALID_PARAMS, "the new name is missing");
    if (!unicode_is_identifier(name) ||
        language_reserves(request->view->file->language, name.bytes))
        return request_fail(request, ERROR_REQUEST_FAILED, "`%s` cannot be a name", name.bytes);
    Cursor cursor;
    const Mention *mention = find_renamable(request, &cursor);
    Search search = {request, &request->server->workspace, &request->server->documents,
                     .keeps_spelling = true, .rival = unicode_nfc(request->arena, name).bytes};
    if (!mention || !occurrences_find(&search, &cursor, mention)) return NULL;
    const View *doubtful = search.doubt.view;
    if (doubtful)
        return request_fail(request, ERROR_REQUEST_FAILED,
                            "an error hides what the name means at %s:%u; mend that first",
                            doubtful->original->path,
                            source_locate(view_source(doubtful), search.doubt.extent.start).line);
    return make_changes(request, &search, name.bytes);
}
