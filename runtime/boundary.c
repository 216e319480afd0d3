// A call from C: the lock, the statics of a library, and what becomes of a panic.
#include "boundary.h"

#include "internal.h"
#include "platform.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

static _Atomic enum { STATICS_UNSET, STATICS_UNDER_WAY, STATICS_SET, STATICS_FAILED } statics;
static _Atomic bool statics_are_dropped;

// The function value that Cursive code on this thread is about to call. A panic can be passed on
// to such a caller, and no call from C is ever of this address without an entry in between.
static _Thread_local const void *expected_callee;
static _Thread_local bool callee_panicked;

void cursive_rt_call_begin(const void *function) {
    expected_callee = function;
}

bool cursive_rt_call_end(void) {
    bool panicked = callee_panicked;
    expected_callee = NULL;
    callee_panicked = false;
    return panicked;
}

static bool begin_panic(const char *message) {
    cursive_rt_panic_message(message, strlen(message), NULL);
    return false;
}

// Only the thread that runs the initialisers can find them under way, since it holds the lock.
static bool prepare_statics(const Visit *visit, bool (*initialise)(void)) {
    if (statics == STATICS_SET) return true;
    cursive_os_lock();
    int found = statics;
    if (found == STATICS_UNSET) {
        statics = STATICS_UNDER_WAY;
        statics = initialise() ? STATICS_FAILED : STATICS_SET;
    }
    cursive_os_unlock();
    if (found == STATICS_FAILED) return begin_panic("an initialiser of the library has panicked");
    if (found != STATICS_UNDER_WAY) return statics == STATICS_SET;
    return visit->is_from_cursive ||
           begin_panic("the library was called while its statics were being initialised");
}

void cursive_rt_statics_dropped(void) {
    statics_are_dropped = true;
}

bool cursive_rt_enter(const char *entry, uint32_t flags, Visit *visit, const void *self,
                      bool (*initialise)(void)) {
    *visit = (Visit){entry, flags, .is_from_cursive = self && self == expected_callee};
    expected_callee = NULL;
    if (!visit->is_from_cursive)
        visit->outer = cursive_panic_exchange(
            (PanicState){.is_caught = flags & ENTRY_CATCHES, .is_under_c = true});
    if (flags & ENTRY_LOCKS) cursive_os_lock();
    if ((flags & ENTRY_NEEDS_OWNERS) && statics_are_dropped)
        cursive_abort("C called back after `main`, into code whose statics have been dropped");
    return !initialise || prepare_statics(visit, initialise);
}

BoundaryStatus cursive_rt_leave(Visit *visit, int32_t panicked) {
    if (panicked && !visit->is_from_cursive && !(visit->flags & ENTRY_CATCHES))
        cursive_rt_panic_at_boundary(visit->entry);
    if (visit->flags & ENTRY_FLUSHES) cursive_console_drain();
    if (visit->flags & ENTRY_LOCKS) cursive_os_unlock();
    if (visit->is_from_cursive) {
        callee_panicked = panicked;
    } else {
        cursive_rt_panic_locate(NULL);
        cursive_panic_exchange(visit->outer);
    }
    return panicked ? BOUNDARY_PANIC : BOUNDARY_OK;
}

void cursive_rt_panic_at_boundary(const char *entry) {
    char message[256];
    cursive_panic_reveal();
    snprintf(message, sizeof message, "a panic cannot cross from `%s` into C", entry);
    cursive_abort(message);
}

int32_t cursive_rt_c_error_number(void) {
    return errno;
}

void cursive_rt_c_set_error_number(int32_t value) {
    errno = value;
}
