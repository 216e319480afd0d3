// What the runtime's portable files share with each other, and with the interpreter. The names
// carry a prefix because they are linked into every program, beside whatever C libraries it uses.
#pragma once

#include "boundary.h"
#include "runtime.h"

#include <string.h>

// Prints `fatal: REASON` and aborts. It is safe inside a signal handler.
_Noreturn void cursive_abort(const char *reason);
// Allocates for callers that have no way to report a failure, and aborts on one.
void *cursive_allocate(size_t size) __attribute__((returns_nonnull, malloc));
// Called before any memory of the program's is given up.
static inline void cursive_wipe(void *memory, size_t size) {
    if (__builtin_expect(cursive_rt_wipes_heap, false)) explicit_bzero(memory, size);
}
// The status of the panic that happened, or 0.
int32_t cursive_panic_status(void);
// Gives this thread another state of panic, and returns the one that it had.
PanicState cursive_panic_exchange(PanicState next);
// This thread's, so the address is stale once the task has waited.
PanicState *cursive_panic_state(void);
// Prints the panic that is under way, if it has not been, since nothing will catch it after all.
void cursive_panic_reveal(void);
// Makes this the message that `cursive_rt_last_error` gives.
void cursive_keep_error(const char *message);
// Whether this thread is in a `reveal` block, or is dropping a labelled value.
bool cursive_is_revealing(void);
// These two give this thread another task's or fiber's, and return what it had.
size_t cursive_reveal_exchange(size_t next);
char *cursive_stack_mark_exchange(char *next);
// The words must last as long as the process.
void cursive_set_arguments(char *const *words, size_t count);
// Sends what is waiting for standard output.
void cursive_console_drain(void);
// Whether the program meets C, or is a library.
bool cursive_console_is_shared(void);
// From now on, output is written only between the next two, which may nest.
void cursive_console_expect_tasks(void);
void cursive_console_lock(void);
void cursive_console_unlock(void);

// Whether `size` more bytes are within the quota of the heap, and of each that it came from.
bool cursive_heap_fits_quota(const Heap *heap, size_t size);
// Resizes what `cursive_rt_heap_allocate` gave. The interpreter keeps all its blocks that way.
void *cursive_heap_resize(Heap *heap, void *memory, size_t old_size, size_t new_size);
// Gives a buffer's spare room back to its heap.
void cursive_buffer_trim(Buffer *buffer);

// Case folding makes UTF-8 at most this many times longer.
enum { SORT_KEY_GROWTH = 3 };
// Writes the zero-terminated key that orders `name` in a listing.
void cursive_sort_key(const char *name, char *key);
