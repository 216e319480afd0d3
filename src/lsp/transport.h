// JSON-RPC messages over standard input and output, as the Language Server Protocol frames them.
// One thread reads. Any may send.
#pragma once

#include "tools/json.h"

#include <pthread.h>

typedef enum {
    ERROR_NONE = 0,
    ERROR_PARSE = -32700,
    ERROR_INVALID_REQUEST = -32600,
    ERROR_METHOD_NOT_FOUND = -32601,
    ERROR_INVALID_PARAMS = -32602,
    ERROR_NOT_INITIALISED = -32002,
    ERROR_CANCELLED = -32800,
    ERROR_CONTENT_MODIFIED = -32801,
    ERROR_REQUEST_FAILED = -32803,
} ProtocolError;

typedef struct {
    pthread_mutex_t sending;
    char *bytes; // Those from `start` to `end` have been read, and are no whole message yet.
    size_t start, end, capacity;
    bool has_ended; // The input is closed, or is not the protocol.
} Transport;

void transport_init(Transport *transport);
void transport_free(Transport *transport);

// The next message, or NULL if the input has ended or, unless it `waits`, none has arrived. What is
// not a JSON object is answered here.
json_t *transport_receive(Transport *transport, bool waits);

// These take over the JSON that they send, but not `id`, which may be NULL in an error.
void transport_send(Transport *transport, json_t *message);
void transport_notify(Transport *transport, const char *method, json_t *parameters);
void transport_answer(Transport *transport, json_t *id, json_t *result);
void transport_refuse(Transport *transport, json_t *id, ProtocolError code, const char *message);
// If the list of messages has a request with this id, removes it and answers that it is cancelled.
void transport_cancel(Transport *transport, json_t *messages, const json_t *id);
