// The life of the process: its start, its exit, its environment, and the failures that it cannot
// survive.
#include "internal.h"
#include "platform.h"
#include "stacks.h"
#include "waits.h"

#include <stdlib.h>
#include <string.h>

const Waits *_Atomic cursive_waits;
const FiberStack *(*_Atomic cursive_stack_finder)(const void *address);

int cursive_rt_start(int argc, char **argv, int32_t (*entry)(void)) {
    if (argc > 0) cursive_set_arguments(argv + 1, (size_t)argc - 1);
    int32_t status = cursive_os_run(entry);
    cursive_console_drain();
    return cursive_panic_status() ? cursive_panic_status() : status;
}

void cursive_rt_process_exit(int32_t status) {
    // No other task prints after this, or exits too.
    cursive_console_lock();
    cursive_console_drain();
    exit(status);
}

bool cursive_rt_must_stop(void) {
    return cursive_waits && cursive_waits->is_cancelled();
}

size_t cursive_rt_processor_count(void) {
    return cursive_os_processor_count();
}

bool cursive_rt_environment_find(const char *key, size_t length, View *value) {
    if (length == 0 || memchr(key, '\0', length) || memchr(key, '=', length)) return false;
    const char *text = cursive_os_environment(key, length);
    if (!text || !cursive_rt_is_utf8(text, strlen(text))) return false;
    *value = (View){text, strlen(text)};
    return true;
}

void cursive_abort(const char *reason) {
    static const char PREFIX[] = "fatal: ";
    cursive_console_lock();
    cursive_console_drain();
    cursive_os_write(STANDARD_ERROR, PREFIX, sizeof PREFIX - 1);
    cursive_os_write(STANDARD_ERROR, reason, strlen(reason));
    cursive_os_write(STANDARD_ERROR, "\n", 1);
    cursive_os_abort();
}

void *cursive_allocate(size_t size) {
    void *memory = malloc(size);
    if (!memory) cursive_abort("out of memory");
    return memory;
}
