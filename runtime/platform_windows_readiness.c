// The platform layer for Windows: parks a task until a socket is ready. One thread polls all that
// are waited for, and a datagram that it sends itself tells it of a new one.
#include "internal.h"
#include "platform_windows.h"
#include "spin_lock.h"
#include "waits.h"
#include "windows/socket_calls.h"

#include <stdlib.h>

typedef struct Interest {
    struct Interest *next, **link;
    PollRequest request;
    size_t position; // In the poll that is under way, or 0.
    _Atomic uint32_t is_ready;
} Interest;

static SpinLock lock;
static Interest *interests;
static size_t interest_count;
static SystemSocket bell = INVALID_SOCKET;
static _Atomic bool has_rung;

static void watch(Thread *thread) {
    (void)thread;
    for (;;) {
        for (char byte; recv(bell, &byte, 1, 0) > 0;) continue;
        has_rung = false;
        spin_lock(&lock);
        PollRequest *requests = cursive_allocate((interest_count + 1) * sizeof *requests);
        uint32_t count = 0;
        requests[count++] = (PollRequest){bell, POLLRDNORM, 0};
        for (Interest *interest = interests; interest; interest = interest->next) {
            interest->position = interest->is_ready ? 0 : count;
            if (interest->position) requests[count++] = interest->request;
        }
        spin_unlock(&lock);
        WSAPoll(requests, count, -1);
        spin_lock(&lock);
        for (Interest *interest = interests; interest; interest = interest->next) {
            if (!interest->position || !requests[interest->position].happened) continue;
            interest->is_ready = true;
            cursive_waits->unpark(&interest->is_ready, 1);
        }
        spin_unlock(&lock);
        free(requests);
    }
}

// With the lock.
static bool start_watching(void) {
    enum { AF_INET = 2, SOCK_DGRAM = 2, LOOPBACK = 0x0100007F };
    static Thread thread = {watch};
    if (bell != INVALID_SOCKET) return true;
    bell = WSASocketW(AF_INET, SOCK_DGRAM, 0, NULL, 0,
                      WSA_FLAG_OVERLAPPED | WSA_FLAG_NO_HANDLE_INHERIT);
    SocketAddress address = {AF_INET, 0, {LOOPBACK}};
    int size = sizeof address;
    if (bind(bell, &address, size) == 0 && getsockname(bell, &address, &size) == 0 &&
        connect(bell, &address, size) == 0 && ioctlsocket(bell, FIONBIO, &(uint32_t){1}) == 0 &&
        cursive_os_thread_start(&thread))
        return true;
    closesocket(bell);
    bell = INVALID_SOCKET;
    return false;
}

NetworkStatus cursive_windows_park_on_socket(uintptr_t socket, int16_t event, uint64_t deadline) {
    spin_lock(&lock);
    Interest interest = {interests, &interests, .request = {socket, event, 0}};
    bool is_watched = start_watching();
    if (is_watched) {
        if (interests) interests->link = &interest.next;
        interests = &interest;
        interest_count++;
    }
    spin_unlock(&lock);
    if (!is_watched) return NETWORK_FAILURE;
    if (!atomic_exchange(&has_rung, true)) send(bell, "", 1, 0);
    WaitOutcome outcome = WAIT_WOKEN;
    while (outcome == WAIT_WOKEN && !interest.is_ready)
        outcome = cursive_waits->park(&interest.is_ready, false, deadline, true);
    spin_lock(&lock);
    *interest.link = interest.next;
    if (interest.next) interest.next->link = interest.link;
    interest_count--;
    spin_unlock(&lock);
    if (outcome == WAIT_WOKEN) return NETWORK_OK;
    // A socket that is being polled is not really closed.
    if (!atomic_exchange(&has_rung, true)) send(bell, "", 1, 0);
    return outcome == WAIT_TIMED_OUT ? NETWORK_TIMED_OUT : NETWORK_CANCELLED;
}
