// The platform layer for Linux: clocks, and waiting.
#include "grant.h"
#include "platform_linux.h"

#include <errno.h>
#include <time.h>

enum { SECOND = 1000000000 };

static uint64_t read_clock(clockid_t clock) {
    struct timespec now;
    if (clock_gettime(clock, &now) != 0 || now.tv_sec < 0) return 0;
    return (uint64_t)now.tv_sec * SECOND + (uint64_t)now.tv_nsec;
}

static struct timespec timespec_of(uint64_t duration) {
    return (struct timespec){(time_t)(duration / SECOND), (long)(duration % SECOND)};
}

uint64_t cursive_os_monotonic(void) {
    return read_clock(CLOCK_MONOTONIC);
}

uint64_t cursive_os_wall_time(void) {
    return read_clock(CLOCK_REALTIME);
}

void cursive_os_sleep(uint64_t duration) {
    struct timespec left = timespec_of(duration);
    while (nanosleep(&left, &left) != 0 && errno == EINTR) {
    }
}

// Time is up even if something is ready, or a steady stream could outlast any deadline.
int cursive_linux_poll(struct pollfd *requests, size_t count, uint64_t deadline) {
    for (;;) {
        uint64_t now = cursive_os_monotonic();
        if (now >= deadline) return 0;
        struct timespec left = timespec_of(deadline - now);
        int ready = ppoll(requests, count, deadline == NO_DEADLINE ? NULL : &left, NULL);
        if (ready >= 0 || errno != EINTR) return ready;
    }
}
