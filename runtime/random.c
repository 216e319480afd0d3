// Randomness: from the system, or from a seed.
#include "grant.h"
#include "internal.h"
#include "platform.h"

static void fill_from_system(void *data, size_t length) {
    if (!cursive_os_random(data, length)) cursive_abort("the system gives no random bytes");
}

// Each table has a seed of its own, or filling one in the order of another would take quadratic
// time. A `reveal` block takes none from the sequence, whose next seed would show how many it took.
uint64_t cursive_rt_hash_seed(void) {
    static _Thread_local uint64_t seed;
    if (cursive_is_revealing()) {
        uint64_t own;
        fill_from_system(&own, sizeof own);
        return own;
    }
    if (!seed) fill_from_system(&seed, sizeof seed);
    return seed += 0x9E3779B97F4A7C15;
}

// SplitMix64 (Steele, Lea and Flood, 2014).
static uint64_t next_seeded(Grant *grant) {
    uint64_t word = grant->random_state += 0x9E3779B97F4A7C15;
    word = (word ^ word >> 30) * 0xBF58476D1CE4E5B9;
    word = (word ^ word >> 27) * 0x94D049BB133111EB;
    return word ^ word >> 31;
}

bool cursive_rt_random_fill(Grant *grant, const Slice *into) {
    if (!grant->is_seeded) {
        if (!cursive_grant_allows(grant, RIGHT_BASIC)) return false;
        fill_from_system(into->pointer, into->length);
        return true;
    }
    uint64_t word = 0;
    for (size_t at = 0; at < into->length; at++, word >>= 8) {
        if (at % sizeof word == 0) word = next_seeded(grant);
        into->pointer[at] = (char)word;
    }
    return true;
}
