// Making, narrowing, revoking and checking grants.
#include "grant.h"

#include "internal.h"
#include "platform.h"

#include <stdatomic.h>
#include <string.h>

const Grant cursive_root_grant = {.deadline = NO_DEADLINE};
static const Grant empty_grant = {.withheld = UINT32_MAX};
static const Grant *_Atomic newest_grant;

const Grant *cursive_rt_grant_root(void) {
    return &cursive_root_grant;
}

const Grant *cursive_rt_grant_none(void) {
    return &empty_grant;
}

static Grant *derive(const Grant *parent, size_t extra_bytes) {
    Grant *grant = cursive_allocate(sizeof(Grant) + extra_bytes);
    *grant = (Grant){.parent = parent, .withheld = parent->withheld, .deadline = parent->deadline};
    grant->older = atomic_exchange(&newest_grant, grant);
    return grant;
}

const Grant *cursive_rt_grant_narrow(const Grant *parent, Limit limit, uint64_t amount) {
    Grant *grant = derive(parent, 0);
    switch (limit) {
    case LIMIT_RIGHTS: grant->withheld |= (uint32_t)amount; break;
    case LIMIT_DEADLINE:
        if (amount < grant->deadline) grant->deadline = amount;
        break;
    case LIMIT_RESOLUTION: grant->resolution = amount; break;
    case LIMIT_SEED:
        grant->is_seeded = true;
        grant->random_state = amount;
        break;
    }
    return grant;
}

const Grant *cursive_rt_grant_tie(const Grant *parent, const Grant *revoker) {
    Grant *grant = derive(parent, 0);
    grant->revoker = revoker;
    return grant;
}

const Grant *cursive_rt_grant_list(const Grant *parent, const View *names, size_t count) {
    size_t size = count * sizeof(View);
    for (size_t i = 0; i < count; i++)
        if (__builtin_add_overflow(size, names[i].length, &size) || size > PTRDIFF_MAX)
            cursive_abort("out of memory");
    Grant *grant = derive(parent, size);
    grant->has_names = true;
    grant->name_count = count;
    char *text = (char *)(grant->names + count);
    for (size_t i = 0; i < count; i++) {
        grant->names[i] = (View){text, names[i].length};
        if (names[i].length) text = mempcpy(text, names[i].pointer, names[i].length);
    }
    return grant;
}

void cursive_rt_grant_revoke(Grant *revoker) {
    revoker->is_revoked = true;
}

bool cursive_grant_allows(const Grant *grant, Right right) {
    if (grant->withheld & (right | RIGHT_BASIC)) return false;
    if (grant->deadline != NO_DEADLINE && cursive_os_monotonic() >= grant->deadline) return false;
    for (; grant; grant = grant->parent)
        if (grant->revoker && grant->revoker->is_revoked) return false;
    return true;
}

static bool is_named(const Grant *grant, View name) {
    for (size_t i = 0; i < grant->name_count; i++)
        if (grant->names[i].length == name.length &&
            (name.length == 0 || memcmp(grant->names[i].pointer, name.pointer, name.length) == 0))
            return true;
    return false;
}

bool cursive_grant_lists(const Grant *grant, View name) {
    for (; grant; grant = grant->parent)
        if (grant->has_names && !is_named(grant, name)) return false;
    return true;
}

bool cursive_grant_has_list(const Grant *grant) {
    while (grant && !grant->has_names) grant = grant->parent;
    return grant != NULL;
}

uint64_t cursive_grant_deadline(const Grant *grant, uint64_t timeout) {
    uint64_t end;
    if (timeout == 0 || __builtin_add_overflow(cursive_os_monotonic(), timeout, &end))
        return grant->deadline;
    return end < grant->deadline ? end : grant->deadline;
}
