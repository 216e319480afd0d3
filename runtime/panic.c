// Reports a panic and remembers its exit status (Cursive 0 §6.8). Unwinding is the job of generated
// code. Nothing catches a panic, so any panic after the first has happened during unwinding.
#include "internal.h"
#include "platform.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    PANIC_DIVISION = 3,
    PANIC_OVERFLOW = 4,
    PANIC_SHIFT = 5,
    PANIC_BOUNDS = 6,
    PANIC_CAST = 7,
    PANIC_INITIALISER = 10,
    PANIC_OTHER = 255,
};

static bool statics_ready;
static _Thread_local int32_t panic_status;
static _Thread_local char *held_reason; // Until its location is known.
static _Thread_local size_t held_length;

static void print(const char *text) {
    cursive_os_write(STANDARD_ERROR, text, strlen(text));
}

static void print_panic(const char *reason, size_t length, const char *location) {
    cursive_console_drain();
    print("panic: ");
    cursive_os_write(STANDARD_ERROR, reason, length);
    if (location) print(" at ");
    if (location) print(location);
    print("\n");
}

void cursive_rt_panic_locate(const char *location) {
    if (!held_reason) return;
    print_panic(held_reason, held_length, location);
    free(held_reason);
    held_reason = NULL;
}

static void begin_panic(int32_t status, const char *reason, size_t length, const char *location) {
    cursive_rt_panic_locate(NULL);
    held_reason = location || panic_status ? NULL : malloc(length + 1);
    held_length = length;
    if (held_reason)
        memcpy(held_reason, reason, length);
    else
        print_panic(reason, length, location);
    if (panic_status) cursive_abort("a second panic while unwinding from the first");
    panic_status = statics_ready ? status : PANIC_INITIALISER;
}

static const char *reason_for(int32_t status) {
    switch (status) {
    case PANIC_DIVISION: return "division by zero";
    case PANIC_OVERFLOW: return "arithmetic overflow";
    case PANIC_SHIFT: return "shift too large";
    case PANIC_BOUNDS: return "range out of bounds";
    case PANIC_CAST: return "value does not fit the cast";
    default: return "the program cannot continue";
    }
}

void cursive_rt_statics_ready(void) {
    statics_ready = true;
}

int32_t cursive_panic_status(void) {
    cursive_rt_panic_locate(NULL);
    return panic_status;
}

void cursive_rt_panic(int32_t status, const char *location) {
    const char *reason = reason_for(status);
    begin_panic(status, reason, strlen(reason), location);
}

void cursive_rt_panic_bounds(size_t index, size_t length, const char *location) {
    char reason[96];
    snprintf(reason, sizeof reason, "index %zu out of bounds for length %zu", index, length);
    begin_panic(PANIC_BOUNDS, reason, strlen(reason), location);
}

void cursive_rt_panic_message(const char *text, size_t length, const char *location) {
    begin_panic(PANIC_OTHER, text, length, location);
}
