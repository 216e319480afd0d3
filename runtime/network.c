// TCP. Each operation checks its grant, even on a socket that is already open, and then leaves the
// work to the platform, with the time at which it must stop waiting.
#include "grant.h"
#include "internal.h"
#include "platform.h"

#include <string.h>

// The longest name in the DNS has 253 bytes. One read takes at most READ_LIMIT from its heap.
enum { HOST_LIMIT = 256, READ_LIMIT = 64 << 10 };

static NetworkStatus admit_host(const Grant *grant, Right right, View host, char *name) {
    if (!cursive_grant_allows(grant, right) || !cursive_grant_lists(grant, host))
        return NETWORK_PERMISSION_DENIED;
    if (host.length == 0 || host.length >= HOST_LIMIT || memchr(host.pointer, '\0', host.length))
        return NETWORK_INVALID_ADDRESS;
    *(char *)mempcpy(name, host.pointer, host.length) = '\0';
    return NETWORK_OK;
}

static bool is_usable(const Socket *socket) {
    return cursive_grant_allows(socket->grant, RIGHT_BASIC);
}

// Whoever is on the other side may be waiting for what was printed.
static uint64_t begin_wait(const Socket *socket) {
    cursive_console_drain();
    return cursive_grant_deadline(socket->grant, socket->timeout);
}

NetworkStatus cursive_rt_socket_connect(const Grant *grant, const char *host, size_t length,
                                        uint16_t port, uint64_t timeout, size_t *handle) {
    char name[HOST_LIMIT];
    NetworkStatus status = admit_host(grant, RIGHT_BASIC, (View){host, length}, name);
    if (status != NETWORK_OK) return status;
    if (cursive_rt_must_stop()) return NETWORK_CANCELLED;
    return cursive_os_connect(name, port, begin_wait(&(Socket){0, grant, timeout}), handle);
}

NetworkStatus cursive_rt_socket_listen(const Grant *grant, const char *host, size_t length,
                                       uint16_t port, size_t *handle) {
    char name[HOST_LIMIT];
    NetworkStatus status = admit_host(grant, RIGHT_LISTEN, (View){host, length}, name);
    return status == NETWORK_OK ? cursive_os_listen(name, port, handle) : status;
}

NetworkStatus cursive_rt_socket_accept(const Socket *socket, size_t *handle) {
    if (!is_usable(socket)) return NETWORK_PERMISSION_DENIED;
    if (cursive_rt_must_stop()) return NETWORK_CANCELLED;
    return cursive_os_accept(socket->handle, begin_wait(socket), handle);
}

// The memory is taken first, so that a refusal loses no data.
NetworkStatus cursive_rt_socket_read(const Socket *socket, size_t limit, Heap *heap,
                                     const void *table, Buffer *data) {
    if (!is_usable(socket)) return NETWORK_PERMISSION_DENIED;
    if (cursive_rt_must_stop()) return NETWORK_CANCELLED;
    if (limit > READ_LIMIT) limit = READ_LIMIT;
    if (cursive_rt_buffer_create(heap, table, limit, data) != HEAP_OK) return NETWORK_OUT_OF_MEMORY;
    if (limit == 0) return NETWORK_OK;
    NetworkStatus status =
        cursive_os_receive(socket->handle, data->pointer, limit, begin_wait(socket), &data->length);
    cursive_buffer_trim(data);
    return status == NETWORK_OK && data->length == 0 ? NETWORK_END : status;
}

NetworkStatus cursive_rt_socket_write(const Socket *socket, const char *data, size_t length) {
    if (!is_usable(socket)) return NETWORK_PERMISSION_DENIED;
    if (cursive_rt_must_stop()) return NETWORK_CANCELLED;
    return cursive_os_send(socket->handle, data, length, begin_wait(socket));
}

NetworkStatus cursive_rt_socket_shutdown(const Socket *socket, Direction direction) {
    if (!is_usable(socket)) return NETWORK_PERMISSION_DENIED;
    return cursive_os_shutdown(socket->handle, direction);
}

NetworkStatus cursive_rt_socket_address(const Socket *socket, bool of_peer, Buffer *host,
                                        uint16_t *port) {
    if (!is_usable(socket)) return NETWORK_PERMISSION_DENIED;
    char text[HOST_LIMIT];
    NetworkStatus status = cursive_os_address(socket->handle, of_peer, text, sizeof text, port);
    if (status != NETWORK_OK) return status;
    if (!cursive_rt_is_utf8(text, strlen(text))) return NETWORK_FAILURE;
    bool fits = cursive_rt_buffer_create(cursive_rt_heap_root(), NULL, 0, host) == HEAP_OK &&
                cursive_rt_buffer_append(host, text, strlen(text)) == HEAP_OK;
    return fits ? NETWORK_OK : NETWORK_OUT_OF_MEMORY;
}
