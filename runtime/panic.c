// Reports a panic and remembers its exit status (Cursive 0 §6.8). Unwinding is the job of generated
// code. Only the boundary with C ends a panic, so until then a second has happened during
// unwinding.
#include "internal.h"
#include "platform.h"

#include <stdatomic.h>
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

enum { KEPT_BYTES = 1024, CONTINUATION_MASK = 0xC0, CONTINUATION = 0x80 };

static _Atomic bool statics_ready;
static _Thread_local PanicState state;
static _Thread_local char kept_message[KEPT_BYTES];

static void print(const char *text) {
    cursive_os_write(STANDARD_ERROR, text, strlen(text));
}

// Adds to the kept message as many whole characters as fit in `room`.
static void keep(const char *text, size_t length, size_t room) {
    size_t used = strlen(kept_message);
    if (length >= room - used) {
        length = room - used - 1;
        while (length && (text[length] & CONTINUATION_MASK) == CONTINUATION) length--;
    }
    memcpy(kept_message + used, text, length);
    kept_message[used + length] = '\0';
}

void cursive_keep_error(const char *message) {
    kept_message[0] = '\0';
    keep(message, strlen(message), KEPT_BYTES);
}

const char *cursive_rt_last_error(void) {
    return kept_message;
}

static void report_panic(const char *reason, size_t length, const char *location) {
    if (state.is_silent) return;
    if (state.is_caught) {
        cursive_keep_error("panic: ");
        keep(reason, length, KEPT_BYTES - KEPT_BYTES / 4);
        if (location) keep(" at ", strlen(" at "), KEPT_BYTES);
        if (location) keep(location, strlen(location), KEPT_BYTES);
        if (state.first_panic && !state.first_panic->message) {
            size_t size = strlen(kept_message) + 1;
            state.first_panic->message = memcpy(cursive_allocate(size), kept_message, size);
        }
        return;
    }
    cursive_console_lock();
    cursive_console_drain();
    print("panic: ");
    cursive_os_write(STANDARD_ERROR, reason, length);
    if (location) print(" at ");
    if (location) print(location);
    print("\n");
    if (state.backtrace) print(state.backtrace);
    cursive_console_unlock();
    free(state.backtrace);
    state.backtrace = NULL;
}

void cursive_rt_panic_locate(const char *location) {
    if (!state.held_reason) return;
    report_panic(state.held_reason, state.held_length, location);
    free(state.held_reason);
    state.held_reason = NULL;
}

void cursive_panic_reveal(void) {
    state.is_silent = false;
    cursive_rt_panic_locate(NULL);
    if (!state.is_caught) return;
    state.is_caught = false;
    print(kept_message);
    print("\n");
}

PanicState *cursive_panic_state(void) {
    return &state;
}

PanicState cursive_panic_exchange(PanicState next) {
    PanicState previous = state;
    state = next;
    return previous;
}

// The reason, the place and the status could each tell what was revealed, and so could unwinding.
static _Noreturn void end_in_reveal(void) {
    if (state.status) cursive_panic_reveal();
    cursive_console_drain();
    print("panic: a computation on labelled values failed\n");
    cursive_rt_process_exit(PANIC_OTHER);
}

// Every panic starts here, and the manual gives this name for a breakpoint.
__attribute__((noinline, used)) static void cursive_panic(int32_t status, const char *reason,
                                                          size_t length, const char *location,
                                                          StackFrame frame) {
    if (cursive_is_revealing()) end_in_reveal();
    if (state.status) cursive_panic_reveal();
    if (!statics_ready) status = PANIC_INITIALISER;
    state.is_silent =
        state.first_panic && !panic_is_unwinding(&state) &&
        !atomic_compare_exchange_strong(&state.first_panic->status, &(int32_t){0}, status);
    if (!state.is_caught && !state.is_silent) {
        free(state.backtrace);
        state.backtrace = cursive_backtrace_take(frame);
    }
    state.held_reason = location || state.status || state.unwindings ? NULL : malloc(length + 1);
    state.held_length = length;
    if (state.held_reason)
        memcpy(state.held_reason, reason, length);
    else
        report_panic(reason, length, location);
    if (state.status) cursive_abort("a second panic while unwinding from the first");
    if (state.unwindings) cursive_abort("a panic while unwinding");
    state.status = status;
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

void cursive_rt_unwind_begin(void) {
    state.unwindings++;
}

void cursive_rt_unwind_end(void) {
    state.unwindings--;
}

void cursive_rt_unwind_astray(void) {
    if (state.status) cursive_panic_reveal();
    cursive_abort("a handler abandoned its body from where that cannot be reached");
}

int32_t cursive_panic_status(void) {
    if (state.unwindings && !state.status) cursive_rt_unwind_astray();
    cursive_rt_panic_locate(NULL);
    return state.status;
}

void cursive_rt_panic_end(void) {
    cursive_rt_process_exit(cursive_panic_status());
}

void cursive_rt_panic(int32_t status, const char *location) {
    const char *reason = reason_for(status);
    cursive_panic(status, reason, strlen(reason), location, CALLER_FRAME);
}

void cursive_rt_panic_bounds(size_t index, size_t length, const char *location) {
    char reason[96];
    snprintf(reason, sizeof reason, "index %zu out of bounds for length %zu", index, length);
    cursive_panic(PANIC_BOUNDS, reason, strlen(reason), location, CALLER_FRAME);
}

void cursive_rt_panic_message(const char *text, size_t length, const char *location) {
    cursive_panic(PANIC_OTHER, text, length, location, CALLER_FRAME);
}
