// Processor time is that of all threads, and of the tools that have been waited for.
#include "driver/stopwatch.h"

#include <sys/resource.h>
#include <time.h>

// In milliseconds.
typedef struct {
    double clock, processor;
} Reading;

typedef struct {
    const char *stage, *note;
    Reading end;
} Lap;

struct Stopwatch {
    Arena *arena;
    Reading start;
    VEC(Lap) laps;
};

static double read_clock(clockid_t clock) {
    struct timespec now = {0};
    clock_gettime(clock, &now);
    return (double)now.tv_sec * 1e3 + (double)now.tv_nsec / 1e6;
}

static double milliseconds(struct timeval time) {
    return (double)time.tv_sec * 1e3 + (double)time.tv_usec / 1e3;
}

static Reading read_clocks(void) {
    struct rusage tools = {0};
    getrusage(RUSAGE_CHILDREN, &tools);
    return (Reading){read_clock(CLOCK_MONOTONIC), read_clock(CLOCK_PROCESS_CPUTIME_ID) +
                                                      milliseconds(tools.ru_utime) +
                                                      milliseconds(tools.ru_stime)};
}

Stopwatch *stopwatch_start(Arena *arena) {
    return arena_copy(arena, &(Stopwatch){arena, .start = read_clocks()}, sizeof(Stopwatch));
}

void stopwatch_lap(Stopwatch *stopwatch, const char *stage) {
    if (stopwatch) VEC_PUSH(stopwatch->arena, stopwatch->laps, (Lap){stage, NULL, read_clocks()});
}

void stopwatch_note(Stopwatch *stopwatch, const char *format, ...) {
    if (!stopwatch) return;
    va_list arguments;
    va_start(arguments, format);
    VEC_LAST(stopwatch->laps).note = arena_vformat(stopwatch->arena, format, arguments);
    va_end(arguments);
}

static void print_lap(FILE *stream, Reading start, Lap lap) {
    fprintf(stream, "%-14s %9.1f %14.1f%s%s\n", lap.stage, lap.end.clock - start.clock,
            lap.end.processor - start.processor, lap.note ? "  " : "", lap.note ? lap.note : "");
}

void stopwatch_print(const Stopwatch *stopwatch, FILE *stream) {
    if (!stopwatch) return;
    fprintf(stream, "%-14s %9s %14s\n", "stage", "clock ms", "processor ms");
    Reading last = stopwatch->start;
    VEC_EACH(lap, stopwatch->laps) {
        print_lap(stream, last, *lap);
        last = lap->end;
    }
    print_lap(stream, stopwatch->start, (Lap){"total", NULL, read_clocks()});
}
