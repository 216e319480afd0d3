// What the client and the server tell each other of themselves.
#include "lsp/server.h"

#include <string.h>

// Follows keys that are parted by dots. NULL if one is missing.
static const json_t *dig(const json_t *json, const char *keys) {
    for (size_t length = 0; json && *keys; keys += length + (keys[length] == '.')) {
        length = strcspn(keys, ".");
        json = json_object_getn(json, keys, length);
    }
    return json;
}

// Which of the names comes first in the list, or `count` if none is there.
static size_t first_listed(const json_t *list, const char *const *names, size_t count) {
    for (size_t i = 0; i < json_array_size(list); i++) {
        const char *item = json_string_value(json_array_get(list, i));
        for (size_t j = 0; item && j < count; j++)
            if (strcmp(item, names[j]) == 0) return j;
    }
    return count;
}

static void add_folder(Server *server, const json_t *uri) {
    const char *path =
        json_is_string(uri) ? uri_path(&server->arena, json_string_value(uri)) : NULL;
    if (path) VEC_PUSH(&server->arena, server->client.folders, path);
}

static const char *const ENCODINGS[] = {
    [UNITS_UTF16] = "utf-16", [UNITS_UTF8] = "utf-8", [UNITS_UTF32] = "utf-32"};

static void read_client(Server *server, const json_t *parameters) {
    static const char *const FORMATS[] = {"markdown", "plaintext"};
    const json_t *offered = json_object_get(parameters, "capabilities"),
                 *editing = json_object_get(offered, "textDocument"),
                 *folders = json_object_get(parameters, "workspaceFolders");
    size_t encoding =
        first_listed(dig(offered, "general.positionEncodings"), ENCODINGS, COUNT_OF(ENCODINGS));
    server->client = (Client){
        .units = encoding < COUNT_OF(ENCODINGS) ? (Units)encoding : UNITS_UTF16,
        .reads_markdown =
            first_listed(dig(editing, "hover.contentFormat"), FORMATS, COUNT_OF(FORMATS)) != 1,
        .nests_symbols =
            json_is_true(dig(editing, "documentSymbol.hierarchicalDocumentSymbolSupport")),
        .takes_label_offsets = json_is_true(dig(
            editing, "signatureHelp.signatureInformation.parameterInformation.labelOffsetSupport")),
        .watches_files =
            json_is_true(dig(offered, "workspace.didChangeWatchedFiles.dynamicRegistration"))};
    for (size_t i = 0; i < json_array_size(folders); i++)
        add_folder(server, json_object_get(json_array_get(folders, i), "uri"));
    if (!json_array_size(folders)) add_folder(server, json_object_get(parameters, "rootUri"));
}

json_t *answer_initialize(Request *request) {
    enum { SYNC_INCREMENTAL = 2 };
    static const char *const PROVIDERS[] = {
        "hoverProvider",          "definitionProvider",      "typeDefinitionProvider",
        "implementationProvider", "referencesProvider",      "documentHighlightProvider",
        "documentSymbolProvider", "workspaceSymbolProvider", "documentFormattingProvider",
        "inlayHintProvider"};
    Server *server = request->server;
    read_client(server, request->parameters);
    server->diagnoser.units = server->client.units;
    server->state = SERVER_RUNNING;
    json_t *offered = json_pack("{ss}", "positionEncoding", ENCODINGS[server->client.units]);
    for (size_t i = 0; i < COUNT_OF(PROVIDERS); i++) json_put(offered, PROVIDERS[i], json_true());
    json_put(offered, "textDocumentSync",
             json_pack("{sb si s{}}", "openClose", true, "change", SYNC_INCREMENTAL, "save"));
    json_put(offered, "completionProvider",
             json_pack("{s[ssss]}", "triggerCharacters", ".", ">", ":", "@"));
    json_put(offered, "signatureHelpProvider", json_pack("{s[ss]}", "triggerCharacters", "(", ","));
    json_put(offered, "codeActionProvider", json_pack("{s[s]}", "codeActionKinds", "quickfix"));
    json_put(
        offered, "renameProvider",
        json_is_true(dig(request->parameters, "capabilities.textDocument.rename.prepareSupport"))
            ? json_pack("{sb}", "prepareProvider", true)
            : json_true());
    return json_pack("{so s{ss ss}}", "capabilities", offered, "serverInfo", "name", "cursive",
                     "version", CURSIVE_VERSION);
}

void server_watch_files(Server *server) {
    if (!server->client.watches_files) return;
    json_t *watch =
        json_pack("{ss ss s{s[{ss} {ss}]}}", "id", "files", "method",
                  "workspace/didChangeWatchedFiles", "registerOptions", "watchers", "globPattern",
                  "**/*" SOURCE_EXTENSION, "globPattern", "**/Cursive.{toml,lock}");
    transport_send(&server->transport,
                   json_pack("{ss ss s{s[o]}}", "id", "files", "method",
                             "client/registerCapability", "params", "registrations", watch));
}
