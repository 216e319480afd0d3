// There is no delay before a check: a newer edit stops it instead, and the next one keeps the
// bodies that it finished.
#include "lsp/diagnoser.h"

#include "base/threads.h"
#include "lsp/findings.h"

#include <string.h>

void diagnoser_init(Diagnoser *diagnoser, Transport *transport, const char *library_folder) {
    CompilationOptions options = {library_folder, .thread_count = threads_available(),
                                  .keeps_loans = true, .is_revisable = true,
                                  .should_stop = &diagnoser->has_news};
    *diagnoser =
        (Diagnoser){transport, .workspace.kind = {options, .checks = true},
                    .findings = json_object(), .versions = json_object(), .waiting = json_array()};
    pthread_mutex_init(&diagnoser->lock, NULL);
    pthread_cond_init(&diagnoser->signal, NULL);
}

void diagnoser_free(Diagnoser *diagnoser) {
    workspace_clear(&diagnoser->workspace);
    documents_free(&diagnoser->documents);
    json_decref(diagnoser->findings);
    json_decref(diagnoser->versions);
    json_decref(diagnoser->waiting);
    pthread_cond_destroy(&diagnoser->signal);
    pthread_mutex_destroy(&diagnoser->lock);
}

// NULL if it was overtaken by news.
static json_t *check(Diagnoser *diagnoser, const Documents *documents) {
    Workspace *workspace = &diagnoser->workspace;
    workspace_prune(workspace, documents);
    workspace_refresh(workspace, documents);
    VEC_EACH(document, documents->list) workspace_find(workspace, documents, (*document)->path);
    json_t *findings = json_object();
    VEC_EACH(item, workspace->analyses) {
        Analysis *analysis = *item;
        if (analysis->compilation && !analysis->is_checked)
            compilation_check(analysis->compilation);
        if (diagnoser->has_news) {
            json_decref(findings);
            return NULL;
        }
        analysis->is_checked = true;
        findings_add(findings, analysis, diagnoser->units);
    }
    return findings;
}

// An open document hears of each new version, so that its editor knows that the check has ended.
static void publish_file(Diagnoser *diagnoser, const char *uri, const json_t *findings,
                         const json_t *versions) {
    const json_t *list = json_object_get(findings, uri),
                 *old = json_object_get(diagnoser->findings, uri);
    json_t *version = json_object_get(versions, uri);
    bool is_same = list == old || json_equal(list, old);
    if (is_same && (!version || json_equal(version, json_object_get(diagnoser->versions, uri))))
        return;
    transport_notify(diagnoser->transport, "textDocument/publishDiagnostics",
                     json_pack("{ss so sO*}", "uri", uri, "diagnostics", findings_diagnostics(list),
                               "version", version));
}

static void publish(Diagnoser *diagnoser, json_t *findings) {
    json_t *versions = json_object(), *uris = json_object(), *value;
    VEC_EACH(document, diagnoser->documents.list)
        json_put(versions, (*document)->uri, json_integer((*document)->version));
    json_object_update(uris, versions);
    json_object_update(uris, findings);
    json_object_update(uris, diagnoser->findings);
    const char *uri;
    json_object_foreach(uris, uri, value) publish_file(diagnoser, uri, findings, versions);
    json_decref(uris);
    json_decref(diagnoser->findings);
    json_decref(diagnoser->versions);
    diagnoser->findings = findings;
    diagnoser->versions = versions;
}

static void answer_waiting(Diagnoser *diagnoser, bool is_outdated) {
    for (size_t i = 0; i < json_array_size(diagnoser->waiting); i++) {
        const json_t *request = json_array_get(diagnoser->waiting, i);
        json_t *id = json_object_get(request, "id");
        if (is_outdated)
            transport_refuse(diagnoser->transport, id, ERROR_CONTENT_MODIFIED,
                             "the text has changed");
        else
            transport_answer(
                diagnoser->transport, id,
                findings_actions(diagnoser->findings, json_object_get(request, "params")));
    }
    json_array_clear(diagnoser->waiting);
}

void diagnoser_run(Diagnoser *diagnoser) {
    pthread_mutex_lock(&diagnoser->lock);
    for (;;) {
        while (!diagnoser->has_news) pthread_cond_wait(&diagnoser->signal, &diagnoser->lock);
        if (diagnoser->must_end) break;
        Documents documents = documents_copy(&diagnoser->documents);
        bool reloads = diagnoser->must_reload;
        diagnoser->has_news = diagnoser->must_reload = false;
        pthread_mutex_unlock(&diagnoser->lock);

        if (reloads) workspace_clear(&diagnoser->workspace);
        json_t *findings = check(diagnoser, &documents);
        documents_free(&documents);

        pthread_mutex_lock(&diagnoser->lock);
        if (diagnoser->has_news) {
            json_decref(findings);
            continue;
        }
        publish(diagnoser, findings);
        answer_waiting(diagnoser, false);
        diagnoser->is_busy = false;
        pthread_cond_broadcast(&diagnoser->signal);
    }
    pthread_mutex_unlock(&diagnoser->lock);
}

void diagnoser_end(Diagnoser *diagnoser) {
    pthread_mutex_lock(&diagnoser->lock);
    diagnoser->must_end = diagnoser->has_news = true;
    pthread_cond_broadcast(&diagnoser->signal);
    pthread_mutex_unlock(&diagnoser->lock);
}

void diagnoser_update(Diagnoser *diagnoser, const Documents *documents, bool reloads) {
    pthread_mutex_lock(&diagnoser->lock);
    documents_free(&diagnoser->documents);
    diagnoser->documents = documents_copy(documents);
    // A document that is opened again may have the version that it had before.
    const char *uri;
    json_t *version;
    void *next;
    json_object_foreach_safe(diagnoser->versions, next, uri,
                             version) if (!documents_find_uri(documents, uri))
        json_object_del(diagnoser->versions, uri);
    if (!reloads) answer_waiting(diagnoser, true);
    diagnoser->must_reload |= reloads;
    diagnoser->is_busy = diagnoser->has_news = true;
    pthread_cond_broadcast(&diagnoser->signal);
    pthread_mutex_unlock(&diagnoser->lock);
}

void diagnoser_wait(Diagnoser *diagnoser) {
    pthread_mutex_lock(&diagnoser->lock);
    while (diagnoser->is_busy) pthread_cond_wait(&diagnoser->signal, &diagnoser->lock);
    pthread_mutex_unlock(&diagnoser->lock);
}

void diagnoser_offer_actions(Diagnoser *diagnoser, json_t *request) {
    pthread_mutex_lock(&diagnoser->lock);
    json_push(diagnoser->waiting, json_deep_copy(request));
    if (!diagnoser->is_busy) answer_waiting(diagnoser, false);
    pthread_mutex_unlock(&diagnoser->lock);
}

void diagnoser_cancel(Diagnoser *diagnoser, const json_t *id) {
    pthread_mutex_lock(&diagnoser->lock);
    transport_cancel(diagnoser->transport, diagnoser->waiting, id);
    pthread_mutex_unlock(&diagnoser->lock);
}

const char *diagnoser_summary(Diagnoser *diagnoser, Arena *arena, const char *path,
                              uint32_t index) {
    const char *words = NULL;
    pthread_mutex_lock(&diagnoser->lock);
    for (uint32_t i = 0; !diagnoser->is_busy && !words && i < diagnoser->workspace.analyses.count;
         i++) {
        const Analysis *analysis = diagnoser->workspace.analyses.items[i];
        const View *view = analysis_view(analysis, path);
        const Decl *decl = view ? view_declaration(view, index) : NULL;
        if (decl && view_index(view, decl->span.start) == index)
            words = compilation_summary(analysis->compilation, arena, decl);
    }
    if (words) words = arena_string(arena, words, strlen(words));
    pthread_mutex_unlock(&diagnoser->lock);
    return words;
}
