// The platform layer for Linux: parks a task until a socket is ready. One thread waits in epoll for
// all of them, and counts the edges of each socket in a word that its tasks park on.
#include "platform_linux.h"
#include "race_detector.h"
#include "spin_lock.h"
#include "waits.h"

#include <errno.h>
#include <sys/epoll.h>

// Sockets that share a word only wake each other for nothing.
enum { WORDS = 1 << 14, EVENTS_AT_ONCE = 256 };

static _Atomic uint32_t edges[WORDS][2];
static _Atomic int watched = -1;

static void announce(_Atomic uint32_t *word) {
    ++*word;
    cursive_waits->unpark(word, SIZE_MAX);
}

static void watch(Thread *thread) {
    (void)thread;
    race_ignore_begin();
    for (struct epoll_event events[EVENTS_AT_ONCE];;) {
        int count = epoll_wait(watched, events, EVENTS_AT_ONCE, -1);
        for (int i = 0; i < count; i++) {
            _Atomic uint32_t *words = edges[events[i].data.fd % WORDS];
            if (events[i].events & ~EPOLLOUT) announce(&words[false]);
            if (events[i].events & ~EPOLLIN) announce(&words[true]);
        }
    }
}

static bool start_watching(void) {
    static SpinLock lock;
    static Thread thread = {watch};
    static _Atomic bool has_started;
    if (has_started) return true;
    spin_lock(&lock);
    if (watched < 0) watched = cursive_linux_avoid_streams(epoll_create1(EPOLL_CLOEXEC));
    if (!has_started) has_started = watched >= 0 && cursive_os_thread_start(&thread);
    spin_unlock(&lock);
    return has_started;
}

// A socket stays in the set until it is closed, so adding it usually fails, and does no harm. It
// is polled once its count has been read, since an edge before that would wake nobody.
NetworkStatus cursive_linux_park_on_socket(int file, short event, uint64_t deadline) {
    const _Atomic uint32_t *word = &edges[file % WORDS][event == POLLOUT];
    struct epoll_event interest = {EPOLLIN | EPOLLOUT | EPOLLET, {.fd = file}};
    race_ignore_begin();
    bool is_watched = start_watching() &&
                      (epoll_ctl(watched, EPOLL_CTL_ADD, file, &interest) == 0 || errno == EEXIST);
    race_ignore_end();
    if (!is_watched) return NETWORK_FAILURE;
    for (;;) {
        uint32_t seen = *word;
        if (deadline != NO_DEADLINE && cursive_os_monotonic() >= deadline) return NETWORK_TIMED_OUT;
        if (poll(&(struct pollfd){.fd = file, .events = event}, 1, 0) > 0) return NETWORK_OK;
        if (cursive_waits->park(word, seen, deadline, true) == WAIT_CANCELLED)
            return NETWORK_CANCELLED;
    }
}
