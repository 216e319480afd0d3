// The authority behind a capability. Each grant is its parent with one more limit, so narrowing can
// only take away. Grants are never freed.
#pragma once

#include "runtime.h"

#define NO_DEADLINE UINT64_MAX

struct Grant {
    const Grant *parent;
    const Grant *older; // Keeps them all reachable.
    // These two hold for the whole chain, and the rest for this link alone.
    uint32_t withheld;
    uint64_t deadline;
    const Grant *revoker;
    _Atomic bool is_revoked; // Of a revoker.
    bool is_seeded, has_names;
    _Atomic uint64_t random_state;
    uint64_t resolution; // Of a clock, or 0.
    size_t name_count;
    View names[]; // Their text follows them.
};

// Whether the grant is still in force, with this right and the basic one.
bool cursive_grant_allows(const Grant *grant, Right right);
// Whether the name is on every list in the chain.
bool cursive_grant_lists(const Grant *grant, View name);
bool cursive_grant_has_list(const Grant *grant);
// When a wait that starts now must end. A timeout of 0 is none.
uint64_t cursive_grant_deadline(const Grant *grant, uint64_t timeout);

extern const Grant cursive_root_grant;
