// The platform layer for Windows: TCP. No socket blocks, so every wait is a poll with a deadline.
#include "platform_windows.h"
#include "waits.h"
#include "windows/socket_calls.h"

#include <string.h>

// The system takes all of one `send` at once, however long, so a short one keeps the peer's pace.
enum { HOST_UNITS = 256, LARGEST_STEP = 256 << 10 };

static NetworkStatus status_of(int error) {
    switch (error) {
    case 0: return NETWORK_OK;
    case WSAEACCES: return NETWORK_PERMISSION_DENIED;
    case WSAEADDRNOTAVAIL:
    case WSAEAFNOSUPPORT: return NETWORK_INVALID_ADDRESS;
    case WSAEADDRINUSE: return NETWORK_ADDRESS_IN_USE;
    case WSAECONNREFUSED: return NETWORK_REFUSED;
    case WSAENETDOWN:
    case WSAENETUNREACH:
    case WSAEHOSTUNREACH: return NETWORK_UNREACHABLE;
    case WSAETIMEDOUT: return NETWORK_TIMED_OUT;
    case WSAESHUTDOWN:
    case WSAENOTCONN:
    case WSAENETRESET:
    case WSAECONNRESET:
    case WSAECONNABORTED: return NETWORK_CLOSED;
    case ERROR_NOT_ENOUGH_MEMORY:
    case WSAENOBUFS: return NETWORK_OUT_OF_MEMORY;
    default: return NETWORK_FAILURE;
    }
}

static NetworkStatus last_error(void) {
    return status_of(WSAGetLastError());
}

static SystemSocket socket_of(size_t handle) {
    return handle & ~SOCKET_MARK;
}

static IoStatus close_socket(size_t handle) {
    return closesocket(socket_of(handle)) == 0 ? IO_OK : IO_FAILURE;
}

// It does no harm if two threads both start the library.
static bool start_library(void) {
    WinsockDetails details;
    if (!cursive_windows_close_socket && WSAStartup(WINSOCK_2_2, &details) == 0)
        cursive_windows_close_socket = close_socket;
    return cursive_windows_close_socket;
}

// After a call has failed: NETWORK_OK once it is worth making again.
static NetworkStatus await_retry(SystemSocket socket, int error, int16_t event, uint64_t deadline) {
    if (error != WSAEWOULDBLOCK && error != WSAEINTR) return status_of(error);
    if (task_waits()) return cursive_windows_park_on_socket(socket, event, deadline);
    for (int32_t left; (left = cursive_windows_milliseconds_until(deadline));) {
        int ready = WSAPoll(&(PollRequest){socket, event, 0}, 1, left);
        if (ready != 0) return ready > 0 ? NETWORK_OK : NETWORK_FAILURE;
    }
    return NETWORK_TIMED_OUT;
}

// Before version 2004 of Windows 10, `WSAPoll` never tells of a connection that fails.
static NetworkStatus await_connection(SystemSocket socket, uint64_t deadline) {
    for (int32_t left; (left = cursive_windows_milliseconds_until(deadline));) {
        if (task_waits()) {
            const uint64_t step = 100 * 1000 * 1000, soon = cursive_os_monotonic() + step;
            NetworkStatus status = cursive_windows_park_on_socket(
                socket, POLLWRNORM, soon < deadline ? soon : deadline);
            if (status != NETWORK_OK && status != NETWORK_TIMED_OUT) return status;
            left = 0;
        }
        SocketSet connected = {1, {socket}}, failed = connected;
        int ready =
            select(0, NULL, &connected, &failed, &(Interval){left / 1000, left % 1000 * 1000});
        if (ready < 0) return last_error();
        if (ready == 0) continue;
        int error = 0;
        getsockopt(socket, SOL_SOCKET, SO_ERROR, &error, &(int){sizeof error});
        return error || !failed.count ? status_of(error) : NETWORK_FAILURE;
    }
    return NETWORK_TIMED_OUT;
}

static NetworkStatus prepare(SystemSocket socket) {
    setsockopt(socket, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
    return ioctlsocket(socket, FIONBIO, &(uint32_t){1}) == 0 ? NETWORK_OK : last_error();
}

static NetworkStatus keep_if_ok(NetworkStatus status, SystemSocket socket, size_t *handle) {
    if (status == NETWORK_OK)
        *handle = socket | SOCKET_MARK;
    else
        closesocket(socket);
    return status;
}

typedef NetworkStatus Attempt(SystemSocket socket, const AddressInformation *to, uint64_t deadline);

static NetworkStatus try_connect(SystemSocket socket, const AddressInformation *to,
                                 uint64_t deadline) {
    if (connect(socket, to->address, (int)to->address_size) == 0) return NETWORK_OK;
    return WSAGetLastError() == WSAEWOULDBLOCK ? await_connection(socket, deadline) : last_error();
}

// A port may be used again at once without SO_REUSEADDR, which here would take it from its owner.
static NetworkStatus try_listen(SystemSocket socket, const AddressInformation *to,
                                uint64_t deadline) {
    (void)deadline;
    if (bind(socket, to->address, (int)to->address_size) != 0 || listen(socket, SOMAXCONN) != 0)
        return last_error();
    return NETWORK_OK;
}

static NetworkStatus open_socket(const AddressInformation *to, Attempt *attempt, uint64_t deadline,
                                 size_t *handle) {
    SystemSocket socket = WSASocketW(to->family, SOCK_STREAM, IPPROTO_TCP, NULL, 0,
                                     WSA_FLAG_OVERLAPPED | WSA_FLAG_NO_HANDLE_INHERIT);
    if (socket == INVALID_SOCKET) return last_error();
    NetworkStatus status = prepare(socket);
    if (status == NETWORK_OK) status = attempt(socket, to, deadline);
    return keep_if_ok(status, socket, handle);
}

typedef struct {
    const wchar_t *name;
    AddressInformation *found;
    int error;
} Lookup;

static void look_up(void *argument) {
    Lookup *lookup = argument;
    lookup->error = GetAddrInfoW(lookup->name, NULL, &(AddressInformation){.type = SOCK_STREAM},
                                 &lookup->found);
}

// Tries each address of the host in turn, until one serves or the time is up.
static NetworkStatus open_first(const char *host, uint16_t port, Attempt *attempt,
                                uint64_t deadline, size_t *handle) {
    wchar_t name[HOST_UNITS];
    if (!start_library()) return NETWORK_FAILURE;
    if (!cursive_windows_widen((View){host, strlen(host)}, name, HOST_UNITS))
        return NETWORK_INVALID_ADDRESS;
    Lookup lookup = {.name = name};
    call_blocking(look_up, &lookup);
    AddressInformation *found = lookup.found;
    int error = lookup.error;
    if (error)
        return error == ERROR_NOT_ENOUGH_MEMORY ? NETWORK_OUT_OF_MEMORY : NETWORK_UNKNOWN_HOST;
    NetworkStatus status = NETWORK_UNKNOWN_HOST;
    for (const AddressInformation *to = found; to; to = to->next) {
        to->address->port = __builtin_bswap16(port);
        status = open_socket(to, attempt, deadline, handle);
        if (status == NETWORK_OK || status == NETWORK_CANCELLED ||
            cursive_os_monotonic() >= deadline)
            break;
    }
    FreeAddrInfoW(found);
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
        SystemSocket socket = accept(socket_of(listener), NULL, NULL);
        if (socket != INVALID_SOCKET) return keep_if_ok(prepare(socket), socket, handle);
        int error = WSAGetLastError();
        // A client that gave up is no failure of the listener.
        if (error == WSAECONNRESET) error = WSAEWOULDBLOCK;
        NetworkStatus status = await_retry(socket_of(listener), error, POLLRDNORM, deadline);
        if (status != NETWORK_OK) return status;
    }
}

static int step_of(size_t length) {
    return length < LARGEST_STEP ? (int)length : LARGEST_STEP;
}

// Once this side has shut down its reading, the stream has ended.
NetworkStatus cursive_os_receive(size_t handle, char *data, size_t size, uint64_t deadline,
                                 size_t *count) {
    int got;
    while ((got = recv(socket_of(handle), data, step_of(size), 0)) < 0) {
        int error = WSAGetLastError();
        if (error == WSAESHUTDOWN) break;
        NetworkStatus status = await_retry(socket_of(handle), error, POLLRDNORM, deadline);
        if (status != NETWORK_OK) return status;
    }
    *count = got < 0 ? 0 : (size_t)got;
    return NETWORK_OK;
}

NetworkStatus cursive_os_send(size_t handle, const char *data, size_t length, uint64_t deadline) {
    NetworkStatus status = NETWORK_OK;
    for (size_t done = 0; done < length && status == NETWORK_OK;) {
        int sent = send(socket_of(handle), data + done, step_of(length - done), 0);
        if (sent < 0)
            status = await_retry(socket_of(handle), WSAGetLastError(), POLLWRNORM, deadline);
        else
            done += (size_t)sent;
    }
    return status;
}

NetworkStatus cursive_os_shutdown(size_t handle, Direction direction) {
    static const int HOW[] = {
        [DIRECTION_READ] = SD_RECEIVE, [DIRECTION_WRITE] = SD_SEND, [DIRECTION_BOTH] = SD_BOTH};
    return shutdown(socket_of(handle), HOW[direction]) == 0 ? NETWORK_OK : last_error();
}

NetworkStatus cursive_os_address(size_t handle, bool of_peer, char *host, size_t size,
                                 uint16_t *port) {
    SocketAddress address = {0};
    int length = sizeof address;
    if ((of_peer ? getpeername : getsockname)(socket_of(handle), &address, &length) != 0)
        return last_error();
    *port = __builtin_bswap16(address.port);
    int error = getnameinfo(&address, length, host, (uint32_t)size, NULL, 0, NI_NUMERICHOST);
    return error ? NETWORK_FAILURE : NETWORK_OK;
}
