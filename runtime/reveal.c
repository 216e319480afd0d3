// Whether this thread is in a `reveal` block, or is dropping a labelled value. While it is, no
// state of the runtime that other code can see may change: quotas, seeds, or the state of a panic.
#include "internal.h"

static _Thread_local size_t depth;

void cursive_rt_reveal_enter(void) {
    depth++;
}

void cursive_rt_reveal_leave(void) {
    depth--;
}

size_t cursive_reveal_exchange(size_t next) {
    size_t previous = depth;
    depth = next;
    return previous;
}

bool cursive_is_revealing(void) {
    return depth;
}
