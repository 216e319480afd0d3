// The life of the server, and the way from a message to what handles it. Messages are handled one
// at a time and in order, but all that have arrived are read first, to see which are cancelled.
#include "lsp/server.h"

#include "base/paths.h"
#include "base/threads.h"
#include "lsp/lsp.h"
#include "project/lock.h"

#include <string.h>

json_t *request_fail(Request *request, ProtocolError error, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    request->complaint = arena_vformat(request->arena, format, arguments);
    va_end(arguments);
    request->error = error;
    return NULL;
}

static bool has_method(const json_t *message, const char *method) {
    const char *own = json_string_value(json_object_get(message, "method"));
    return own && strcmp(own, method) == 0;
}

// `current` is the request that is being answered, or NULL.
static void collect_messages(Server *server, Request *current) {
    for (json_t *message; (message = transport_receive(
                               &server->transport, !current && !json_array_size(server->inbox)));) {
        if (!has_method(message, "$/cancelRequest")) {
            json_push(server->inbox, message);
            continue;
        }
        const json_t *id = json_object_get(json_object_get(message, "params"), "id");
        if (current && json_equal(id, current->id))
            request_fail(current, ERROR_CANCELLED, "the request was cancelled");
        transport_cancel(&server->transport, server->inbox, id);
        diagnoser_cancel(&server->diagnoser, id);
        json_decref(message);
    }
}

bool request_is_cancelled(Request *request) {
    collect_messages(request->server, request);
    return request->error == ERROR_CANCELLED;
}

static const json_t *document_field(const json_t *parameters, const char *key) {
    return json_object_get(json_object_get(parameters, "textDocument"), key);
}

// NULL if it is not open.
static Document *named_document(const Server *server, const json_t *parameters) {
    const char *uri = json_string_value(document_field(parameters, "uri"));
    return uri ? documents_find_uri(&server->documents, uri) : NULL;
}

// A manifest is read only as it is saved.
static void open_document(Server *server, const json_t *parameters) {
    const json_t *text = document_field(parameters, "text");
    const char *uri = json_string_value(document_field(parameters, "uri"));
    if (!uri || !json_is_string(text) || strcmp(path_name(uri), MANIFEST_NAME) == 0 ||
        strcmp(path_name(uri), LOCK_NAME) == 0)
        return;
    documents_put(&server->documents,
                  document_new(uri, json_integer_value(document_field(parameters, "version")),
                               (Text){json_string_value(text), json_string_length(text)}));
    diagnoser_update(&server->diagnoser, &server->documents, false);
}

static void change_document(Server *server, const json_t *parameters) {
    enum { MESSAGE_ERROR = 1 };
    const Document *old = named_document(server, parameters);
    if (!old) return;
    Document *changed =
        document_change(old, json_integer_value(document_field(parameters, "version")),
                        json_object_get(parameters, "contentChanges"), server->client.units);
    if (!changed) {
        transport_notify(&server->transport, "window/logMessage",
                         json_pack("{si ss}", "type", MESSAGE_ERROR, "message",
                                   "a malformed change was ignored"));
        return;
    }
    documents_put(&server->documents, changed);
    diagnoser_update(&server->diagnoser, &server->documents, false);
}

static void close_document(Server *server, const json_t *parameters) {
    documents_remove(&server->documents, named_document(server, parameters));
    workspace_prune(&server->workspace, &server->documents);
    diagnoser_update(&server->diagnoser, &server->documents, false);
}

static void reload(Server *server) {
    workspace_clear(&server->workspace);
    diagnoser_update(&server->diagnoser, &server->documents, true);
}

static void take_notice(Server *server, const json_t *message) {
    const json_t *parameters = json_object_get(message, "params");
    if (has_method(message, "initialized")) server_watch_files(server);
    if (has_method(message, "textDocument/didOpen")) open_document(server, parameters);
    if (has_method(message, "textDocument/didChange")) change_document(server, parameters);
    if (has_method(message, "textDocument/didClose")) close_document(server, parameters);
    if (has_method(message, "textDocument/didSave") ||
        has_method(message, "workspace/didChangeWatchedFiles"))
        reload(server);
}

static json_t *answer_shutdown(Request *request) {
    diagnoser_wait(&request->server->diagnoser);
    request->server->state = SERVER_SHUT_DOWN;
    return NULL;
}

typedef enum { ABOUT_NOTHING, ABOUT_DOCUMENT, ABOUT_POSITION } Subject;

static const struct {
    const char *name;
    Subject subject;
    json_t *(*answer)(Request *request);
} METHODS[] = {
    {"initialize", ABOUT_NOTHING, answer_initialize},
    {"shutdown", ABOUT_NOTHING, answer_shutdown},
    {"textDocument/completion", ABOUT_POSITION, answer_completion},
    {"textDocument/definition", ABOUT_POSITION, answer_definition},
    {"textDocument/documentHighlight", ABOUT_POSITION, answer_highlights},
    {"textDocument/documentSymbol", ABOUT_DOCUMENT, answer_document_symbols},
    {"textDocument/formatting", ABOUT_DOCUMENT, answer_formatting},
    {"textDocument/hover", ABOUT_POSITION, answer_hover},
    {"textDocument/implementation", ABOUT_POSITION, answer_implementation},
    {"textDocument/inlayHint", ABOUT_DOCUMENT, answer_inlay_hints},
    {"textDocument/prepareRename", ABOUT_POSITION, answer_prepare_rename},
    {"textDocument/references", ABOUT_POSITION, answer_references},
    {"textDocument/rename", ABOUT_POSITION, answer_rename},
    {"textDocument/signatureHelp", ABOUT_POSITION, answer_signature_help},
    {"textDocument/typeDefinition", ABOUT_POSITION, answer_type_definition},
    {"workspace/symbol", ABOUT_NOTHING, answer_workspace_symbols},
};

// False if there is nothing to answer from: the document is not open, or cannot be decoded.
static bool find_subject(Request *request, Subject subject) {
    Server *server = request->server;
    Position position = {0};
    if (!json_is_string(document_field(request->parameters, "uri")) ||
        (subject == ABOUT_POSITION &&
         !position_read(json_object_get(request->parameters, "position"), &position)))
        return request_fail(request, ERROR_INVALID_PARAMS,
                            "the document or the position is missing");
    const Document *document = named_document(server, request->parameters);
    if (!document) return false;
    workspace_refresh(&server->workspace, &server->documents);
    request->analysis = workspace_find(&server->workspace, &server->documents, document->path);
    request->view = analysis_view(request->analysis, document->path);
    request->index = document_offset(document, position, server->client.units);
    return request->analysis->program && request->view && request->view->file;
}

static json_t *dispatch(Request *request, const json_t *message) {
    ServerState state = request->server->state;
    if (state == SERVER_SHUT_DOWN)
        return request_fail(request, ERROR_INVALID_REQUEST, "the server has been shut down");
    if ((state == SERVER_NEW) != has_method(message, "initialize"))
        return request_fail(request,
                            state == SERVER_NEW ? ERROR_NOT_INITIALISED : ERROR_INVALID_REQUEST,
                            "`initialize` comes first, and only once");
    for (size_t i = 0; i < COUNT_OF(METHODS); i++) {
        if (!has_method(message, METHODS[i].name)) continue;
        bool can_answer =
            METHODS[i].subject == ABOUT_NOTHING || find_subject(request, METHODS[i].subject);
        return can_answer ? METHODS[i].answer(request) : NULL;
    }
    return request_fail(request, ERROR_METHOD_NOT_FOUND, "the server has no such method");
}

static void answer(Server *server, json_t *message, json_t *id) {
    if (server->state == SERVER_RUNNING && has_method(message, "textDocument/codeAction")) {
        diagnoser_offer_actions(&server->diagnoser, message);
        return;
    }
    Arena arena = {0};
    Request request = {server, &arena, id, .parameters = json_object_get(message, "params")};
    json_t *result = dispatch(&request, message);
    if (request.error) {
        json_decref(result);
        transport_refuse(&server->transport, id, request.error, request.complaint);
    } else {
        transport_answer(&server->transport, id, result);
    }
    arena_free(&arena);
}

// The client's answers to the server's own requests need nothing.
static void handle(Server *server, json_t *message) {
    json_t *id = json_object_get(message, "id");
    bool has_name = json_is_string(json_object_get(message, "method")),
         has_id = json_is_integer(id) || json_is_string(id);
    if (has_name && has_id)
        answer(server, message, id);
    else if (has_name && !id && server->state == SERVER_RUNNING)
        take_notice(server, message);
    else if ((id || !has_name) && !json_object_get(message, "result") &&
             !json_object_get(message, "error"))
        transport_refuse(&server->transport, has_id ? id : NULL, ERROR_INVALID_REQUEST,
                         "a request has a method, and a number or a string for its id");
}

static void serve_requests(Server *server) {
    for (bool exits = false; !exits;) {
        collect_messages(server, NULL);
        json_t *message = json_incref(json_array_get(server->inbox, 0));
        json_array_remove(server->inbox, 0);
        exits = !message || has_method(message, "exit");
        if (!exits) handle(server, message);
        json_decref(message);
    }
    diagnoser_end(&server->diagnoser);
}

static void play_role(void *context, uint32_t role, uint32_t worker) {
    (void)worker;
    Server *server = context;
    if (role == 0)
        serve_requests(server);
    else
        diagnoser_run(&server->diagnoser);
}

bool lsp_serve(const char *library_folder) {
    Server server = {.inbox = json_array(),
                     .workspace.kind.options = {library_folder, .thread_count = 1}};
    arena_retain_memory();
    transport_init(&server.transport);
    diagnoser_init(&server.diagnoser, &server.transport, library_folder);
    threads_run(2, 2, play_role, &server);
    diagnoser_free(&server.diagnoser);
    workspace_clear(&server.workspace);
    documents_free(&server.documents);
    json_decref(server.inbox);
    transport_free(&server.transport);
    arena_free(&server.arena);
    return server.state == SERVER_SHUT_DOWN;
}
