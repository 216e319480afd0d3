// An editor shows one text for a diagnostic, so its label, notes and help follow the message.
#include "lsp/findings.h"

#include "base/files.h"
#include "base/unicode.h"

#include <ctype.h>
#include <string.h>

enum { SEVERITY_ERROR = 1, SEVERITY_WARNING = 2, TAG_UNNECESSARY = 1 };
// More than this in one file would only slow the editor down.
enum { MOST_IN_A_FILE = 1000 };

typedef struct {
    const Analysis *analysis;
    Units units;
    Arena arena;
} Reporter;

static json_t *string_of(Reporter *reporter, const char *text) {
    return json_string(utf8_mend(&reporter->arena, text_of(text)).bytes);
}

// NULL if the place is in no file that the editor could show.
static json_t *location_of(Reporter *reporter, Span span) {
    const View *view = analysis_view_at(reporter->analysis, span.start);
    if (!view || (!view->original->file && !file_exists(view->path))) return NULL;
    return view_location(view, &reporter->arena, view_extent(view, span), reporter->units);
}

static json_t *start_of_seed(Reporter *reporter) {
    const char *seed = reporter->analysis->seed;
    const View *view = analysis_view(reporter->analysis, seed);
    if (view) return view_location(view, &reporter->arena, (Extent){0}, reporter->units);
    return json_pack("{ss s{so so}}", "uri", uri_of_path(&reporter->arena, seed), "range", "start",
                     position_json((Position){0}), "end", position_json((Position){0}));
}

static json_t *message_of(Reporter *reporter, const Diagnostic *diagnostic) {
    TextBuilder out = {.arena = &reporter->arena};
    text_add(&out, diagnostic->message);
    if (diagnostic->label) text_add_format(&out, "\n%s", diagnostic->label);
    VEC_EACH(note, diagnostic->notes) text_add_format(&out, "\nnote: %s", *note);
    if (diagnostic->help) text_add_format(&out, "\nhelp: %s", diagnostic->help);
    return string_of(reporter, text_finish(&out));
}

static json_t *diagnostic_json(Reporter *reporter, const Diagnostic *diagnostic, json_t *range) {
    Code code = diagnostic->code;
    json_t *json = json_pack("{sO si ss ss so}", "range", range, "severity",
                             code_is_error(code) ? SEVERITY_ERROR : SEVERITY_WARNING, "code",
                             code_info(code)->name, "source", "cursive", "message",
                             message_of(reporter, diagnostic));
    json_t *related = json_array();
    VEC_EACH(label, diagnostic->labels) {
        json_t *location = location_of(reporter, label->span);
        if (location)
            json_push(related, json_pack("{so so}", "location", location, "message",
                                         string_of(reporter, label->text)));
    }
    json_put(json, "relatedInformation", related);
    if (code == W_SEM_9001 || code == W_MOD_9001)
        json_put(json, "tags", json_pack("[i]", TAG_UNNECESSARY));
    return json;
}

static json_t *list_at(json_t *object, const json_t *key) {
    if (!json_object_get(object, json_string_value(key)))
        json_put(object, json_string_value(key), json_array());
    return json_object_get(object, json_string_value(key));
}

static const char *title_of(Reporter *reporter, const Edit *edit) {
    Text old = sources_text(&reporter->analysis->sources, edit->span);
    const char *text = edit->replacement;
    int length = (int)strlen(text);
    while (length && isspace((uint8_t)text[length - 1])) length--;
    if (!old.length) return arena_format(&reporter->arena, "Insert `%.*s`", length, text);
    if (length) return arena_format(&reporter->arena, "Change to `%.*s`", length, text);
    while (old.length && isspace((uint8_t)old.bytes[old.length - 1])) old.length--;
    return arena_format(&reporter->arena, "Remove `%.*s`", (int)old.length, old.bytes);
}

// NULL if the diagnostic has no fix.
static json_t *action_json(Reporter *reporter, const Diagnostic *diagnostic, json_t *json) {
    if (!diagnostic->edits.count) return NULL;
    json_t *changes = json_object();
    VEC_EACH(edit, diagnostic->edits) {
        json_t *location = location_of(reporter, edit->span);
        if (!location) {
            json_decref(changes);
            return NULL;
        }
        json_push(list_at(changes, json_object_get(location, "uri")),
                  json_pack("{sO so}", "range", json_object_get(location, "range"), "newText",
                            string_of(reporter, edit->replacement)));
        json_decref(location);
    }
    return json_pack("{so ss sb s[O] s{so}}", "title",
                     string_of(reporter, title_of(reporter, diagnostic->edits.items)), "kind",
                     "quickfix", "isPreferred", true, "diagnostics", json, "edit", "changes",
                     changes);
}

// Two assemblies that read one file may both find fault with it.
static bool is_listed(const json_t *list, const json_t *diagnostic) {
    for (size_t i = 0; i < json_array_size(list); i++)
        if (json_equal(json_object_get(json_array_get(list, i), "diagnostic"), diagnostic))
            return true;
    return false;
}

static void add_finding(Reporter *reporter, json_t *findings, const Diagnostic *diagnostic) {
    json_t *location = location_of(reporter, diagnostic->span);
    if (!location) location = start_of_seed(reporter);
    json_t *list = list_at(findings, json_object_get(location, "uri"));
    json_t *json = diagnostic_json(reporter, diagnostic, json_object_get(location, "range"));
    if (json_array_size(list) < MOST_IN_A_FILE && !is_listed(list, json))
        json_push(list, json_pack("{sO so*}", "diagnostic", json, "action",
                                  action_json(reporter, diagnostic, json)));
    json_decref(json);
    json_decref(location);
}

void findings_add(json_t *findings, const Analysis *analysis, Units units) {
    Reporter reporter = {analysis, units, {0}};
    // Sorting also drops repeats, which the compilation still needs.
    Diagnostics sorted = {.arena = &reporter.arena};
    VEC_EACH(item, analysis->diagnostics.list) VEC_PUSH(sorted.arena, sorted.list, *item);
    diag_sort(&sorted);
    VEC_EACH(item, sorted.list) add_finding(&reporter, findings, *item);
    arena_free(&reporter.arena);
}

json_t *findings_diagnostics(const json_t *list) {
    json_t *diagnostics = json_array();
    for (size_t i = 0; i < json_array_size(list); i++)
        json_push(diagnostics,
                  json_deep_copy(json_object_get(json_array_get(list, i), "diagnostic")));
    return diagnostics;
}

static json_int_t line_of(const json_t *owner, const char *end) {
    const json_t *position = json_object_get(json_object_get(owner, "range"), end);
    return json_integer_value(json_object_get(position, "line"));
}

static bool wants_quick_fixes(const json_t *parameters) {
    const json_t *only = json_object_get(json_object_get(parameters, "context"), "only");
    for (size_t i = 0; i < json_array_size(only); i++) {
        const char *kind = json_string_value(json_array_get(only, i));
        if (kind && (!*kind || strcmp(kind, "quickfix") == 0)) return true;
    }
    return !json_array_size(only);
}

// A fix is offered anywhere on its lines, since the cursor is seldom on the very word.
json_t *findings_actions(const json_t *findings, const json_t *parameters) {
    const json_t *uri = json_object_get(json_object_get(parameters, "textDocument"), "uri");
    const json_t *list = json_object_get(findings, json_string_value(uri));
    json_t *actions = json_array();
    for (size_t i = 0; wants_quick_fixes(parameters) && i < json_array_size(list); i++) {
        const json_t *diagnostic = json_object_get(json_array_get(list, i), "diagnostic"),
                     *action = json_object_get(json_array_get(list, i), "action");
        if (action && line_of(diagnostic, "start") <= line_of(parameters, "end") &&
            line_of(diagnostic, "end") >= line_of(parameters, "start"))
            json_push(actions, json_deep_copy(action));
    }
    return actions;
}
