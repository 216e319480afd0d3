// Time, in nanoseconds. A clock with no authority stands still at zero.
#include "grant.h"
#include "internal.h"
#include "platform.h"
#include "waits.h"

// The source's rounding comes first, so a clock shows nothing that its source does not.
static uint64_t rounded_down(const Grant *grant, uint64_t time) {
    if (grant->parent) time = rounded_down(grant->parent, time);
    return grant->resolution ? time - time % grant->resolution : time;
}

uint64_t cursive_rt_clock_monotonic(const Grant *grant) {
    if (!cursive_grant_allows(grant, RIGHT_BASIC)) return 0;
    return rounded_down(grant, cursive_os_monotonic());
}

uint64_t cursive_rt_clock_wall(const Grant *grant) {
    if (!cursive_grant_allows(grant, RIGHT_BASIC)) return 0;
    return rounded_down(grant, cursive_os_wall_time());
}

void cursive_rt_clock_sleep(const Grant *grant, uint64_t duration) {
    if (!cursive_grant_allows(grant, RIGHT_BASIC)) return;
    cursive_console_drain();
    const Waits *waits = task_waits();
    if (!waits) {
        cursive_os_sleep(duration);
        return;
    }
    uint64_t end;
    if (__builtin_add_overflow(cursive_os_monotonic(), duration, &end)) end = NO_DEADLINE;
    _Atomic uint32_t unchanging = 0;
    while (waits->park(&unchanging, 0, end, true) == WAIT_WOKEN) continue;
}
