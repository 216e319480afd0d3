// The thread that checks programs and publishes their diagnostics. It has analyses of its own, so
// no other request waits for it. All but `diagnoser_run` are for the thread that serves requests.
#pragma once

#include "lsp/transport.h"
#include "lsp/workspace.h"

typedef struct {
    Transport *transport;
    Units units;
    pthread_mutex_t lock; // Over all that follows.
    pthread_cond_t signal;
    Documents documents;
    atomic_bool has_news; // A check of older documents is no longer worth finishing.
    bool must_reload, is_busy, must_end;
    Workspace workspace; // While the thread is busy, it alone uses this, without the lock.
    json_t *findings;    // As they were last published.
    json_t *versions;    // Of the documents then, by URI.
    json_t *waiting;     // Requests for code actions, which need the diagnostics to come.
} Diagnoser;

void diagnoser_init(Diagnoser *diagnoser, Transport *transport, const char *library_folder);
void diagnoser_free(Diagnoser *diagnoser);
// Returns after `diagnoser_end`.
void diagnoser_run(Diagnoser *diagnoser);
void diagnoser_end(Diagnoser *diagnoser);

// Has the documents checked. With `reloads`, everything is read from the disk again.
void diagnoser_update(Diagnoser *diagnoser, const Documents *documents, bool reloads);
void diagnoser_wait(Diagnoser *diagnoser);
// Answers a `textDocument/codeAction`, now or when the check under way has ended.
void diagnoser_offer_actions(Diagnoser *diagnoser, json_t *request);
void diagnoser_cancel(Diagnoser *diagnoser, const json_t *id);
// The loan summary of the procedure whose name is at an index of a file. NULL if a check is under
// way, or if errors ended the last one before loans.
const char *diagnoser_summary(Diagnoser *diagnoser, Arena *arena, const char *path, uint32_t index);
