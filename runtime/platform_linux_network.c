// The platform layer for Linux: TCP. No socket blocks, so every wait is a poll with a deadline.
#include "platform_linux.h"
#include "waits.h"

#include <errno.h>
#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

enum { SOCKET_FLAGS = SOCK_NONBLOCK | SOCK_CLOEXEC };

// A task may change threads when it waits, and the compiler would keep the address of `errno`.
__attribute__((noinline)) static int *error_number(void) {
    __asm__ volatile("");
    return &errno;
}
#undef errno
#define errno (*error_number())

static NetworkStatus status_of(int error) {
    switch (error) {
    case 0: return NETWORK_OK;
    case EACCES:
    case EPERM: return NETWORK_PERMISSION_DENIED;
    case EADDRNOTAVAIL:
    case EAFNOSUPPORT: return NETWORK_INVALID_ADDRESS;
    case EADDRINUSE: return NETWORK_ADDRESS_IN_USE;
    case ECONNREFUSED: return NETWORK_REFUSED;
    case ENETDOWN:
    case ENETUNREACH:
    case EHOSTUNREACH: return NETWORK_UNREACHABLE;
    case ETIMEDOUT: return NETWORK_TIMED_OUT;
    case EPIPE:
    case ENOTCONN:
    case ECONNRESET:
    case ECONNABORTED: return NETWORK_CLOSED;
    case ENOMEM:
    case ENOBUFS: return NETWORK_OUT_OF_MEMORY;
    default: return NETWORK_FAILURE;
    }
}

static NetworkStatus wait_for(int file, short event, uint64_t deadline) {
    if (task_waits()) return cursive_linux_park_on_socket(file, event, deadline);
    int ready = cursive_linux_poll(&(struct pollfd){.fd = file, .events = event}, 1, deadline);
    return ready > 0 ? NETWORK_OK : ready == 0 ? NETWORK_TIMED_OUT : NETWORK_FAILURE;
}

// After a call has failed: NETWORK_OK once it is worth making again.
static NetworkStatus await_retry(int file, short event, uint64_t deadline) {
    return errno == EAGAIN || errno == EINTR ? wait_for(file, event, deadline) : status_of(errno);
}

static void turn_on(int file, int level, int option) {
    setsockopt(file, level, option, &(int){1}, sizeof(int));
}

typedef NetworkStatus Attempt(int file, const struct addrinfo *address, uint64_t deadline);

static NetworkStatus try_connect(int file, const struct addrinfo *address, uint64_t deadline) {
    turn_on(file, IPPROTO_TCP, TCP_NODELAY);
    if (connect(file, address->ai_addr, address->ai_addrlen) == 0) return NETWORK_OK;
    if (errno != EINPROGRESS && errno != EINTR) return status_of(errno);
    NetworkStatus status = wait_for(file, POLLOUT, deadline);
    if (status != NETWORK_OK) return status;
    int error = 0;
    if (getsockopt(file, SOL_SOCKET, SO_ERROR, &error, &(socklen_t){sizeof error}) != 0)
        error = errno;
    return status_of(error);
}

// Accepted sockets inherit TCP_NODELAY.
static NetworkStatus try_listen(int file, const struct addrinfo *address, uint64_t deadline) {
    (void)deadline;
    turn_on(file, SOL_SOCKET, SO_REUSEADDR);
    turn_on(file, IPPROTO_TCP, TCP_NODELAY);
    if (bind(file, address->ai_addr, address->ai_addrlen) != 0 || listen(file, SOMAXCONN) != 0)
        return status_of(errno);
    return NETWORK_OK;
}

static NetworkStatus open_socket(const struct addrinfo *address, Attempt *attempt,
                                 uint64_t deadline, size_t *handle) {
    int file =
        cursive_linux_avoid_streams(socket(address->ai_family, SOCK_STREAM | SOCKET_FLAGS, 0));
    if (file < 0) return status_of(errno);
    NetworkStatus status = attempt(file, address, deadline);
    if (status == NETWORK_OK)
        *handle = (size_t)file;
    else
        close(file);
    return status;
}

typedef struct {
    const char *host, *service;
    struct addrinfo *found;
    int error;
} Lookup;

static void look_up(void *argument) {
    Lookup *lookup = argument;
    struct addrinfo hints = {.ai_flags = AI_NUMERICSERV, .ai_socktype = SOCK_STREAM};
    lookup->error = getaddrinfo(lookup->host, lookup->service, &hints, &lookup->found);
}

// Tries each address of the host in turn, until one serves or the time is up.
static NetworkStatus open_first(const char *host, uint16_t port, Attempt *attempt,
                                uint64_t deadline, size_t *handle) {
    char service[sizeof "65535"];
    snprintf(service, sizeof service, "%u", port);
    Lookup lookup = {.host = host, .service = service};
    // Numbers need no server, so they are not worth another thread.
    if (strchr(host, ':') || !host[strspn(host, "0123456789.")])
        look_up(&lookup);
    else
        call_blocking(look_up, &lookup);
    struct addrinfo *found = lookup.found;
    int error = lookup.error;
    if (error == EAI_MEMORY) return NETWORK_OUT_OF_MEMORY;
    if (error) return error == EAI_SYSTEM ? NETWORK_FAILURE : NETWORK_UNKNOWN_HOST;
    NetworkStatus status = NETWORK_UNKNOWN_HOST;
    for (const struct addrinfo *address = found; address; address = address->ai_next) {
        status = open_socket(address, attempt, deadline, handle);
        if (status == NETWORK_OK || status == NETWORK_CANCELLED ||
            cursive_os_monotonic() >= deadline)
            break;
    }
    freeaddrinfo(found);
    return status;
}

NetworkStatus cursive_os_connect(const char *host, uint16_t port, uint64_t deadline,
                                 size_t *handle) {
    return open_first(host, port, try_connect, deadline, handle);
}

NetworkStatus cursive_os_listen(const char *host, uint16_t port, size_t *handle) {
    return open_first(host, port, try_listen, UINT64_MAX, handle);
}

NetworkStatus cursive_os_accept(size_t listener, uint64_t deadline, size_t *handle) {
    for (;;) {
        int file = cursive_linux_avoid_streams(accept4((int)listener, NULL, NULL, SOCKET_FLAGS));
        if (file >= 0) {
            *handle = (size_t)file;
            return NETWORK_OK;
        }
        // A client that gave up is no failure of the listener.
        if (errno == ECONNABORTED) errno = EAGAIN;
        NetworkStatus status = await_retry((int)listener, POLLIN, deadline);
        if (status != NETWORK_OK) return status;
    }
}

NetworkStatus cursive_os_receive(size_t handle, char *data, size_t size, uint64_t deadline,
                                 size_t *count) {
    ssize_t got;
    while ((got = recv((int)handle, data, size, 0)) < 0) {
        NetworkStatus status = await_retry((int)handle, POLLIN, deadline);
        if (status != NETWORK_OK) return status;
    }
    *count = (size_t)got;
    return NETWORK_OK;
}

NetworkStatus cursive_os_send(size_t handle, const char *data, size_t length, uint64_t deadline) {
    NetworkStatus status = NETWORK_OK;
    for (size_t done = 0; done < length && status == NETWORK_OK;) {
        ssize_t sent = send((int)handle, data + done, length - done, MSG_NOSIGNAL);
        if (sent < 0)
            status = await_retry((int)handle, POLLOUT, deadline);
        else
            done += (size_t)sent;
    }
    return status;
}

NetworkStatus cursive_os_shutdown(size_t handle, Direction direction) {
    static const int HOW[] = {
        [DIRECTION_READ] = SHUT_RD, [DIRECTION_WRITE] = SHUT_WR, [DIRECTION_BOTH] = SHUT_RDWR};
    return shutdown((int)handle, HOW[direction]) == 0 ? NETWORK_OK : status_of(errno);
}

NetworkStatus cursive_os_address(size_t handle, bool of_peer, char *host, size_t size,
                                 uint16_t *port) {
    union {
        struct sockaddr any;
        struct sockaddr_in four;
        struct sockaddr_in6 six;
    } address = {.six = {0}};
    socklen_t length = sizeof address;
    if ((of_peer ? getpeername : getsockname)((int)handle, &address.any, &length) != 0)
        return status_of(errno);
    *port = ntohs(address.any.sa_family == AF_INET ? address.four.sin_port : address.six.sin6_port);
    int error = getnameinfo(&address.any, length, host, (socklen_t)size, NULL, 0, NI_NUMERICHOST);
    return error ? NETWORK_FAILURE : NETWORK_OK;
}
