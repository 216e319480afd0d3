// The server's state, and the requests that it answers, shared by the files of this folder.
#pragma once

#include "lsp/diagnoser.h"

typedef enum { SERVER_NEW, SERVER_RUNNING, SERVER_SHUT_DOWN } ServerState;

// What the client has said of itself.
typedef struct {
    Units units;
    bool reads_markdown, nests_symbols, takes_label_offsets, watches_files;
    VEC(const char *) folders;
} Client;

typedef struct {
    Arena arena;
    ServerState state;
    Client client;
    Transport transport;
    json_t *inbox; // Messages that have arrived, and wait their turn.
    Documents documents;
    Workspace workspace;
    Diagnoser diagnoser;
} Server;

typedef struct {
    Server *server;
    Arena *arena; // Freed after the answer.
    json_t *id;
    const json_t *parameters;
    // For a request about a document. Its analysis has a program, and its view a file.
    Analysis *analysis;
    const View *view;
    uint32_t index; // Of its position, if it has one.
    ProtocolError error;
    const char *complaint;
} Request;

// server.c
// Makes the answer an error. Returns NULL, which as a handler's result otherwise stands for null.
json_t *request_fail(Request *request, ProtocolError error, const char *format, ...) PRINTF_LIKE(3);
// Long work asks this now and then. If so, the request has failed.
bool request_is_cancelled(Request *request);

static inline json_t *request_range(const Request *request, const View *view, Extent extent) {
    return view_range(view, extent, request->server->client.units);
}

// `text` is Markdown, which also reads well as it is.
static inline json_t *request_markup(const Request *request, const char *text) {
    return json_pack("{ss ss}", "kind",
                     request->server->client.reads_markdown ? "markdown" : "plaintext", "value",
                     text);
}

// handshake.c
json_t *answer_initialize(Request *request);
void server_watch_files(Server *server);

// Each of these has the file of its name, and gives the result of one method.
json_t *answer_hover(Request *request);
json_t *answer_completion(Request *request);
json_t *answer_signature_help(Request *request);
json_t *answer_formatting(Request *request);
json_t *answer_inlay_hints(Request *request);
json_t *answer_rename(Request *request);
json_t *answer_prepare_rename(Request *request);
// navigation.c
json_t *answer_definition(Request *request);
json_t *answer_type_definition(Request *request);
json_t *answer_implementation(Request *request);
json_t *answer_references(Request *request);
json_t *answer_highlights(Request *request);
// outline.c
json_t *answer_document_symbols(Request *request);
json_t *answer_workspace_symbols(Request *request);
