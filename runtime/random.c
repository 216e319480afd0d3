// Randomness from the system.
#include "internal.h"
#include "platform.h"

#include <stdatomic.h>

static void fill_from_system(void *data, size_t length) {
    if (!cursive_os_random(data, length)) cursive_abort("the system gives no random bytes");
}

uint64_t cursive_rt_hash_seed(void) {
    static _Atomic uint64_t seed;
    while (!seed) {
        uint64_t none = 0, fresh;
        fill_from_system(&fresh, sizeof fresh);
        atomic_compare_exchange_strong(&seed, &none, fresh);
    }
    return seed;
}
