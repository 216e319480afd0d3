// The standard streams. Output waits in a buffer until anything else could show that it is late,
// and a write that fails is remembered for `flush` to report. Where there is C, there may be
// threads and other writers, so the buffer for output is then the C library's.
#include "grant.h"
#include "internal.h"
#include "platform.h"
#include "race_detector.h"
#include "waits.h"

#include <stdatomic.h>
#include <stdio.h>
#include <string.h>

enum { BUFFER_BYTES = 64 << 10 };

static char output_bytes[BUFFER_BYTES];
static Buffer output = {.pointer = output_bytes, .capacity = BUFFER_BYTES};
static enum {
    OUTPUT_UNKNOWN,
    OUTPUT_TERMINAL,
    OUTPUT_ELSEWHERE,
    OUTPUT_LOCKED, // Elsewhere, in a program with tasks.
    OUTPUT_SHARED
} output_kind = IS_LIBRARY ? OUTPUT_SHARED : OUTPUT_UNKNOWN;
static _Atomic IoStatus output_failure, error_failure;

static char input[BUFFER_BYTES];
static size_t input_start, input_end;
static _Atomic uint32_t input_is_locked;
// A read that another thread makes for a task.
static struct {
    bool is_pending;
    _Atomic uint32_t is_done;
    IoStatus status;
    size_t count;
} fetch;

// Once output is lost, no more is sent, so what did arrive has no gap in it.
static void send_output(const char *data, size_t length) {
    if (output_failure == IO_OK) output_failure = cursive_os_write(STANDARD_OUTPUT, data, length);
}

static void note_shared(IoStatus status) {
    if (status != IO_OK && output_failure == IO_OK) output_failure = status;
}

// A library's output is shared from the start, and other threads may be reading that.
void cursive_rt_console_share(void) {
    if (!IS_LIBRARY) output_kind = OUTPUT_SHARED;
}

bool cursive_console_is_shared(void) {
    return output_kind == OUTPUT_SHARED;
}

// The lock orders nothing of the program's, so the race detector sees neither it nor the buffer.
void cursive_console_lock(void) {
    race_ignore_begin();
    if (cursive_waits && output_kind != OUTPUT_SHARED) cursive_waits->lock_output();
}

void cursive_console_unlock(void) {
    if (cursive_waits && output_kind != OUTPUT_SHARED) cursive_waits->unlock_output();
    race_ignore_end();
}

void cursive_console_drain(void) {
    if (output_kind == OUTPUT_SHARED) {
        note_shared(cursive_os_flush_shared());
        return;
    }
    cursive_console_lock();
    size_t length = output.length;
    output.length = 0;
    send_output(output_bytes, length);
    cursive_console_unlock();
}

static bool output_is_terminal(void) {
    if (output_kind == OUTPUT_SHARED) return cursive_os_is_terminal(STANDARD_OUTPUT);
    if (output_kind == OUTPUT_UNKNOWN)
        output_kind = cursive_os_is_terminal(STANDARD_OUTPUT) ? OUTPUT_TERMINAL : OUTPUT_ELSEWHERE;
    return output_kind == OUTPUT_TERMINAL;
}

void cursive_console_expect_tasks(void) {
    if (output_kind != OUTPUT_SHARED && !output_is_terminal()) output_kind = OUTPUT_LOCKED;
}

static void write_locked(const char *data, size_t length) {
    if (output_kind == OUTPUT_SHARED) {
        if (output_failure == IO_OK) note_shared(cursive_os_write_shared(data, length));
        return;
    }
    if (length > BUFFER_BYTES - output.length) cursive_console_drain();
    if (length > BUFFER_BYTES) {
        send_output(data, length);
        return;
    }
    memcpy(output_bytes + output.length, data, length);
    output.length += length;
    if (output_is_terminal() && memchr(data, '\n', length)) cursive_console_drain();
}

__attribute__((noinline)) static void write_slowly(const char *data, size_t length) {
    cursive_console_lock();
    write_locked(data, length);
    cursive_console_unlock();
}

// A console has no deadline and no revoker, so its rights are all that there is to check.
void cursive_rt_console_write(const Grant *grant, const char *data, size_t length) {
    if (grant->withheld & RIGHT_BASIC || length == 0) return;
    if (output_kind != OUTPUT_ELSEWHERE || length > BUFFER_BYTES - output.length) {
        write_slowly(data, length);
        return;
    }
    output.length += length;
    memcpy(output_bytes + output.length - length, data, length);
}

void cursive_rt_console_hold(void) {
    if (cursive_waits) cursive_waits->hold_output();
}

void cursive_rt_console_release(void) {
    if (cursive_waits) cursive_waits->release_output();
}

Buffer *cursive_rt_console_buffer(const Grant *grant) {
    return output_kind == OUTPUT_ELSEWHERE && !(grant->withheld & RIGHT_BASIC) ? &output : NULL;
}

void cursive_rt_console_write_error(const Grant *grant, const char *data, size_t length) {
    if (!cursive_grant_allows(grant, RIGHT_BASIC)) return;
    cursive_console_lock();
    IoStatus status = cursive_rt_file_write(STANDARD_ERROR, data, length);
    cursive_console_unlock();
    if (error_failure == IO_OK) error_failure = status;
}

IoStatus cursive_rt_console_flush(const Grant *grant) {
    if (!cursive_grant_allows(grant, RIGHT_BASIC)) return IO_PERMISSION_DENIED;
    cursive_console_drain();
    return output_failure != IO_OK ? output_failure : error_failure;
}

bool cursive_rt_console_is_terminal(const Grant *grant) {
    return cursive_grant_allows(grant, RIGHT_BASIC) && output_is_terminal();
}

// Where there may be tasks, a reader may change threads, so the lock is one to park on. Elsewhere
// C's lock on its own standard input serves. False if the task is cancelled.
static bool lock_input(const Waits *waits) {
    if (!waits) {
        if (output_kind == OUTPUT_SHARED) flockfile(stdin);
        return true;
    }
    while (atomic_exchange(&input_is_locked, true))
        if (waits->park(&input_is_locked, true, NO_DEADLINE, true) == WAIT_CANCELLED) return false;
    race_acquire(&input_is_locked);
    return true;
}

static void unlock_input(const Waits *waits) {
    if (!waits) {
        if (output_kind == OUTPUT_SHARED) funlockfile(stdin);
        return;
    }
    race_release(&input_is_locked);
    input_is_locked = false;
    waits->unpark(&input_is_locked, SIZE_MAX);
}

static void read_input(void *unused) {
    (void)unused;
    fetch.status = cursive_os_read(STANDARD_INPUT, input, sizeof input, &fetch.count);
}

// A read goes on when its task is cancelled, and the next reader gets what it brings.
static bool fetch_input(const Waits *waits) {
    if (!fetch.is_pending) {
        fetch.is_pending = true;
        fetch.is_done = false;
        waits->delegate(read_input, NULL, &fetch.is_done);
    }
    do {
        if (waits->park(&fetch.is_done, false, NO_DEADLINE, true) == WAIT_CANCELLED) return false;
    } while (!fetch.is_done);
    fetch.is_pending = false;
    return true;
}

// Leaves the buffer empty only at the end of the input. Output is sent before any wait.
static IoStatus fill_input(void) {
    if (input_start < input_end) return IO_OK;
    cursive_console_drain();
    input_start = input_end = 0;
    if (!cursive_waits) return cursive_os_read(STANDARD_INPUT, input, sizeof input, &input_end);
    if (!fetch_input(cursive_waits)) return IO_FAILURE;
    if (fetch.status == IO_OK) input_end = fetch.count;
    return fetch.status;
}

IoStatus cursive_rt_console_read(const Grant *grant, const Slice *into, size_t *count) {
    *count = 0;
    if (!cursive_grant_allows(grant, RIGHT_INPUT)) return IO_PERMISSION_DENIED;
    if (into->length == 0) return IO_OK;
    const Waits *waits = cursive_waits;
    if (!lock_input(waits)) return IO_FAILURE;
    IoStatus status = fill_input();
    *count = input_end - input_start < into->length ? input_end - input_start : into->length;
    memcpy(into->pointer, input + input_start, *count);
    input_start += *count;
    unlock_input(waits);
    return status;
}

// A line that the heap refuses is still read to its end, so that the next call starts a line.
static IoStatus read_line(Buffer *line) {
    bool fits = true, has_ending = false;
    for (bool is_first = true; !has_ending; is_first = false) {
        IoStatus status = fill_input();
        if (status != IO_OK) return status;
        size_t waiting = input_end - input_start;
        if (waiting == 0 && is_first) return IO_END;
        if (waiting == 0) break;
        size_t length = cursive_rt_memory_find_byte(input + input_start, waiting, '\n');
        fits = fits && cursive_rt_buffer_append(line, input + input_start, length) == HEAP_OK;
        has_ending = length < waiting;
        input_start += length + has_ending;
    }
    if (has_ending && line->length > 0 && line->pointer[line->length - 1] == '\r') line->length--;
    return fits && cursive_rt_is_utf8(line->pointer, line->length) ? IO_OK : IO_FAILURE;
}

IoStatus cursive_rt_console_read_line(const Grant *grant, Heap *heap, const void *table,
                                      Buffer *line) {
    if (!cursive_grant_allows(grant, RIGHT_INPUT)) return IO_PERMISSION_DENIED;
    if (cursive_rt_buffer_create(heap, table, 0, line) != HEAP_OK) return IO_FAILURE;
    const Waits *waits = cursive_waits;
    if (!lock_input(waits)) return IO_FAILURE;
    IoStatus status = read_line(line);
    unlock_input(waits);
    return status;
}
