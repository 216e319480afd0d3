// As much of ws2_32.dll as the runtime uses. Functions and constants have Microsoft's names.
#pragma once

#include "system_calls.h"

typedef uintptr_t SystemSocket;
#define INVALID_SOCKET UINTPTR_MAX

enum {
    WSAEINTR = 10004,
    WSAEACCES = 10013,
    WSAEWOULDBLOCK = 10035,
    WSAEAFNOSUPPORT = 10047,
    WSAEADDRINUSE = 10048,
    WSAEADDRNOTAVAIL = 10049,
    WSAENETDOWN = 10050,
    WSAENETUNREACH = 10051,
    WSAENETRESET = 10052,
    WSAECONNABORTED = 10053,
    WSAECONNRESET = 10054,
    WSAENOBUFS = 10055,
    WSAENOTCONN = 10057,
    WSAESHUTDOWN = 10058,
    WSAETIMEDOUT = 10060,
    WSAECONNREFUSED = 10061,
    WSAEHOSTUNREACH = 10065,
};

enum { WINSOCK_2_2 = 0x202, WSA_FLAG_OVERLAPPED = 1, WSA_FLAG_NO_HANDLE_INHERIT = 0x80 };
enum { SOCK_STREAM = 1, SOMAXCONN = INT32_MAX, FIONBIO = (int32_t)0x8004667E, NI_NUMERICHOST = 2 };
enum { IPPROTO_TCP = 6, TCP_NODELAY = 1, SOL_SOCKET = 0xFFFF, SO_ERROR = 0x1007 };
enum { POLLWRNORM = 0x10, POLLRDNORM = 0x100 };
enum { SD_RECEIVE, SD_SEND, SD_BOTH };

// Large enough for both versions of IP. The port has its high byte first.
typedef struct {
    uint16_t family, port;
    uint32_t rest[6];
} SocketAddress;

typedef struct AddressInformation {
    int flags, family, type, protocol;
    size_t address_size;
    wchar_t *name;
    SocketAddress *address;
    struct AddressInformation *next;
} AddressInformation;

typedef struct {
    SystemSocket socket;
    int16_t events, happened;
} PollRequest;

typedef struct {
    uint32_t count;
    SystemSocket sockets[1];
} SocketSet;

typedef struct {
    int32_t seconds, microseconds;
} Interval;

typedef struct {
    void *words[51];
} WinsockDetails;

IMPORTED int WSAStartup(uint16_t version, WinsockDetails *details);
IMPORTED int WSAGetLastError(void);
IMPORTED int WSAPoll(PollRequest *requests, uint32_t count, int32_t milliseconds);
IMPORTED SystemSocket WSASocketW(int family, int type, int protocol, void *details, uint32_t group,
                                 uint32_t flags);
IMPORTED int GetAddrInfoW(const wchar_t *host, const wchar_t *service,
                          const AddressInformation *hints, AddressInformation **found);
IMPORTED void FreeAddrInfoW(AddressInformation *found);
IMPORTED SystemSocket accept(SystemSocket listener, SocketAddress *address, int *size);
IMPORTED int bind(SystemSocket socket, const SocketAddress *address, int size);
IMPORTED int closesocket(SystemSocket socket);
IMPORTED int connect(SystemSocket socket, const SocketAddress *address, int size);
IMPORTED int getnameinfo(const SocketAddress *address, int size, char *host, uint32_t host_size,
                         char *service, uint32_t service_size, int flags);
IMPORTED int getpeername(SystemSocket socket, SocketAddress *address, int *size);
IMPORTED int getsockname(SystemSocket socket, SocketAddress *address, int *size);
IMPORTED int getsockopt(SystemSocket socket, int level, int option, void *value, int *size);
IMPORTED int ioctlsocket(SystemSocket socket, int32_t command, uint32_t *value);
IMPORTED int listen(SystemSocket socket, int backlog);
IMPORTED int recv(SystemSocket socket, char *data, int size, int flags);
IMPORTED int select(int ignored, SocketSet *readable, SocketSet *writable, SocketSet *failed,
                    const Interval *timeout);
IMPORTED int send(SystemSocket socket, const char *data, int length, int flags);
IMPORTED int setsockopt(SystemSocket socket, int level, int option, const void *value, int size);
IMPORTED int shutdown(SystemSocket socket, int how);
