// A message is lines of headers, an empty line, and as many bytes as `Content-Length` says.
#include "lsp/transport.h"

#include "base/fault.h"
#include "base/files.h"
#include "base/text.h"
#include "base/unicode.h"

#include <ctype.h>
#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

// A message may hold the largest source file with every byte escaped.
enum { LONGEST_HEADERS = 8 << 10, LONGEST_MESSAGE = 1 << 30, LEAST_ROOM = 64 << 10 };

void transport_init(Transport *transport) {
    *transport = (Transport){0};
    pthread_mutex_init(&transport->sending, NULL);
}

void transport_free(Transport *transport) {
    pthread_mutex_destroy(&transport->sending);
    free(transport->bytes);
}

static void make_room(Transport *transport) {
    size_t held = transport->end - transport->start;
    if (transport->start) memmove(transport->bytes, transport->bytes + transport->start, held);
    transport->start = 0;
    transport->end = held;
    if (transport->capacity - held >= LEAST_ROOM) return;
    transport->capacity = 2 * held + LEAST_ROOM;
    char *grown = realloc(transport->bytes, transport->capacity);
    if (!grown) fault_out_of_memory();
    transport->bytes = grown;
}

// False if there is nothing more to read for now.
static bool read_more(Transport *transport, bool waits) {
    struct pollfd input = {STDIN_FILENO, POLLIN, 0};
    if (transport->has_ended || poll(&input, 1, waits ? -1 : 0) == 0) return false;
    make_room(transport);
    ssize_t count =
        read(STDIN_FILENO, transport->bytes + transport->end, transport->capacity - transport->end);
    if (count > 0) transport->end += (size_t)count;
    transport->has_ended = count == 0 || (count < 0 && errno != EINTR && errno != EAGAIN);
    return !transport->has_ended;
}

// Each header ends in a line break, which stops the number. SIZE_MAX if there is no such header.
static size_t content_length(const char *headers, const char *end) {
    static const char NAME[] = "Content-Length:";
    for (const char *line = headers; line < end; line = (const char *)rawmemchr(line, '\n') + 1) {
        if (strncasecmp(line, NAME, strlen(NAME)) != 0) continue;
        const char *digits = line + strlen(NAME);
        while (*digits == ' ') digits++;
        return isdigit((unsigned char)*digits) ? strtoul(digits, NULL, 10) : SIZE_MAX;
    }
    return SIZE_MAX;
}

// With no length there is no telling where the next message starts.
static void give_up(Transport *transport) {
    fputs("cursive lsp: a message has no usable Content-Length; an editor starts this command\n",
          stderr);
    transport->has_ended = true;
    transport->start = transport->end;
}

static bool take_content(Transport *transport, Text *content) {
    size_t held = transport->end - transport->start;
    if (!held) return false;
    const char *headers = transport->bytes + transport->start;
    const char *gap =
        memmem(headers, held < LONGEST_HEADERS ? held : LONGEST_HEADERS, "\r\n\r\n", 4);
    if (!gap && held < LONGEST_HEADERS) return false;
    size_t length = gap ? content_length(headers, gap + 2) : SIZE_MAX;
    if (length > LONGEST_MESSAGE) {
        give_up(transport);
        return false;
    }
    size_t whole = (size_t)(gap + 4 - headers) + length;
    if (whole > held) return false;
    *content = (Text){gap + 4, length};
    transport->start += whole;
    return true;
}

// 1 for the escape of a high surrogate, 2 for that of a low one, and otherwise 0.
static int surrogate_at(const char *text) {
    if (strncasecmp(text, "\\ud", 3) != 0 || !isxdigit((unsigned char)text[3]) || text[3] < '8' ||
        !text[4] || !text[5])
        return 0;
    return tolower(text[3]) >= 'c' ? 2 : 1;
}

// An editor's buffer may hold half of a surrogate pair, or bytes that are not UTF-8. Each becomes
// U+FFFD, since dropping the message would leave the server with the wrong text for good.
static json_t *decode_mended(Text content) {
    enum { ESCAPE_LENGTH = 6 };
    Arena arena = {0};
    Text valid = utf8_mend(&arena, content);
    char *text = arena_string(&arena, valid.bytes, valid.length);
    for (char *next = text; (next = strchr(next, '\\')) && next[1]; next += 2) {
        if (surrogate_at(next) == 1 && surrogate_at(next + ESCAPE_LENGTH) == 2)
            next += ESCAPE_LENGTH;
        else if (surrogate_at(next))
            for (int i = 2; i < ESCAPE_LENGTH; i++) next[i] = "\\uFFFD"[i];
    }
    json_t *message = json_loadb(text, valid.length, JSON_ALLOW_NUL | JSON_DECODE_ANY, NULL);
    arena_free(&arena);
    return message;
}

json_t *transport_receive(Transport *transport, bool waits) {
    for (;;) {
        Text content;
        while (!take_content(transport, &content))
            if (!read_more(transport, waits)) return NULL;
        json_t *message = json_loadb(content.bytes, content.length, JSON_ALLOW_NUL, NULL);
        if (!message) message = decode_mended(content);
        if (json_is_object(message)) return message;
        transport_refuse(transport, NULL, message ? ERROR_INVALID_REQUEST : ERROR_PARSE,
                         "a message is a JSON object");
        json_decref(message);
    }
}

// A client that has stopped reading closes the input too, which is what ends the server.
void transport_send(Transport *transport, json_t *message) {
    json_put(message, "jsonrpc", json_string("2.0"));
    char *content = json_dumps(message, JSON_COMPACT), header[64];
    if (!content) fault_out_of_memory();
    json_decref(message);
    snprintf(header, sizeof header, "Content-Length: %zu\r\n\r\n", strlen(content));
    pthread_mutex_lock(&transport->sending);
    if (!file_write_all(STDOUT_FILENO, text_of(header)))
        file_write_all(STDOUT_FILENO, text_of(content));
    pthread_mutex_unlock(&transport->sending);
    free(content);
}

void transport_notify(Transport *transport, const char *method, json_t *parameters) {
    transport_send(transport, json_pack("{ss so}", "method", method, "params", parameters));
}

void transport_answer(Transport *transport, json_t *id, json_t *result) {
    transport_send(transport, json_pack("{sO so?}", "id", id, "result", result));
}

void transport_refuse(Transport *transport, json_t *id, ProtocolError code, const char *message) {
    transport_send(transport, json_pack("{sO? s{si ss}}", "id", id, "error", "code", code,
                                        "message", message));
}

void transport_cancel(Transport *transport, json_t *messages, const json_t *id) {
    for (size_t i = 0; i < json_array_size(messages); i++) {
        const json_t *message = json_array_get(messages, i);
        json_t *own = json_object_get(message, "id");
        if (!json_object_get(message, "method") || !json_equal(own, id)) continue;
        transport_refuse(transport, own, ERROR_CANCELLED, "the request was cancelled");
        json_array_remove(messages, i);
        return;
    }
}
