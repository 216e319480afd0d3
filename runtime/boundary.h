// What generated code calls where C calls the program, and where the program calls a function value
// that may be C's. `entry` is the name of what C called.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// What an export that catches panics returns. Generated headers have the same numbers.
typedef enum {
    BOUNDARY_OK,
    BOUNDARY_PANIC,
    BOUNDARY_NULL_POINTER,
    BOUNDARY_INVALID_POINTER,
    BOUNDARY_INVALID_VALUE,
    BOUNDARY_INVALID_UTF8,
    BOUNDARY_OVERLAP,
} BoundaryStatus;

enum { ENTRY_CATCHES = 1, ENTRY_LOCKS = 2, ENTRY_FLUSHES = 4, ENTRY_NEEDS_OWNERS = 8 };
enum { EXTENT_MAY_BE_EMPTY = 1, EXTENT_WRITABLE = 2, EXTENT_TEXT = 4, EXTENT_RESULT = 8 };

// The memory that one argument points to.
typedef struct {
    const char *first;
    size_t count;
    const char *name;
    size_t size, alignment; // Of one element.
    size_t flags;
} Extent;

// A guard that fails aborts, unless the entry catches. This gives an empty extent an address.
BoundaryStatus cursive_rt_guard_memory(const char *entry, uint32_t flags, Extent *extents,
                                       size_t count);
void cursive_rt_guard_refuse(const char *entry, uint32_t flags, const char *parameter,
                             BoundaryStatus status);

// Of the panics among some tasks, only the first is reported.
typedef struct {
    _Atomic int32_t status;
    char *message; // If it is caught.
} FirstPanic;

// What a task, or a thread outside any, knows of its panic, and of what could cancel it.
typedef struct {
    int32_t status;
    bool is_caught;  // So its message is kept, and not printed.
    bool is_silent;  // Another task's came first.
    bool is_under_c; // There are frames of C's on this stack.
    char *backtrace; // From the start of a panic until its message is printed.
    struct Scope *scope;
    FirstPanic *first_panic;
    char *held_reason; // Until its location is known.
    size_t held_length;
    uint32_t unwindings; // Those under way that are no panic, and that something will end.
} PanicState;

static inline bool panic_is_unwinding(const PanicState *state) {
    return state->status || state->unwindings;
}

// One call from C, while it lasts.
typedef struct {
    const char *entry;
    uint32_t flags;
    bool is_from_cursive;
    PanicState outer;
} Visit;

// `self` is the entry, if it is a function value. `initialise` gives a library's statics their
// values, and says whether it panicked; it may be null. False if the callee must not run.
bool cursive_rt_enter(const char *entry, uint32_t flags, Visit *visit, const void *self,
                      bool (*initialise)(void));
BoundaryStatus cursive_rt_leave(Visit *visit, int32_t panicked);
_Noreturn void cursive_rt_panic_at_boundary(const char *entry);
// The message of the last failure that this thread caught.
const char *cursive_rt_last_error(void);

// Around the call of a function value. The second says whether it was ours, and panicked.
void cursive_rt_call_begin(const void *function);
bool cursive_rt_call_end(void);
