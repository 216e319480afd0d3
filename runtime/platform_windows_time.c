// The platform layer for Windows: clocks, and waiting.
#include "platform_windows.h"

enum { SECOND = 1000000000, MILLISECOND = 1000000, FILE_TIME_TICK = 100 };

uint64_t cursive_os_monotonic(void) {
    uint64_t ticks, per_second;
    QueryPerformanceCounter(&ticks);
    QueryPerformanceFrequency(&per_second);
    return ticks / per_second * SECOND + ticks % per_second * SECOND / per_second;
}

// The system counts from the start of 1601.
uint64_t cursive_windows_time(uint64_t file_time) {
    const uint64_t start_of_1970 = 11644473600ull * (SECOND / FILE_TIME_TICK);
    return file_time < start_of_1970 ? 0 : (file_time - start_of_1970) * FILE_TIME_TICK;
}

uint64_t cursive_os_wall_time(void) {
    uint64_t now;
    GetSystemTimePreciseAsFileTime(&now);
    return cursive_windows_time(now);
}

int32_t cursive_windows_milliseconds_until(uint64_t deadline) {
    uint64_t now = cursive_os_monotonic();
    if (now >= deadline) return 0;
    uint64_t left = (deadline - now - 1) / MILLISECOND + 1;
    return left < INT32_MAX ? (int32_t)left : INT32_MAX;
}

// The system's timer is coarser than the clock, so one sleep may end early.
void cursive_os_sleep(uint64_t duration) {
    uint64_t end;
    if (__builtin_add_overflow(cursive_os_monotonic(), duration, &end)) end = UINT64_MAX;
    for (int32_t left; (left = cursive_windows_milliseconds_until(end));) Sleep((uint32_t)left);
}
