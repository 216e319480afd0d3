// Hashes of summaries, by which one compilation knows that another found the same. A set is hashed
// as the sum of its members, since its order is that in which they were first met.
#include "flow/loan_checker.h"

static uint64_t hash_storage(Hasher *hasher, const Storage *storage) {
    if (!storage) return 0;
    uint64_t flags = storage->kind << 8 | storage->is_writable | storage->is_alias << 1 |
                     storage->is_erased << 2 | storage->is_in_cell << 3 | storage->is_sealed << 4 |
                     storage->is_single << 5 | storage->is_outside << 6 |
                     storage->is_by_handler << 7;
    uint64_t hash = hash_mix(hash_storage(hasher, storage->parent), flags);
    hash = hash_mix(hash, stable_hash_of_type(hasher, storage->type));
    if (storage->kind == STORAGE_STATIC)
        return hash_mix(hash, stable_hash(hasher, storage->decl, NULL));
    // A crowd is of the body's own locals, which callers cannot tell apart.
    return hash_mix(hash, storage->kind == STORAGE_CROWD ? 0 : storage->index);
}

static uint64_t hash_loans(Hasher *hasher, LoanSet loans) {
    uint64_t sum = 0;
    VEC_EACH(loan, loans) {
        uint64_t flags = loan->is_frozen | loan->is_barred << 1 | loan->is_watching << 2 |
                         (loan->loss != NULL) << 3 | loan->is_suspended << 4 |
                         loan->is_dormant << 5;
        sum += hash_mix(hash_mix(hash_storage(hasher, loan->target), flags),
                        (uint64_t)loan->half << 32 | loan->cursor);
    }
    return sum;
}

static uint64_t hash_write(Hasher *hasher, const Write *write) {
    uint64_t hash =
        hash_mix(hash_storage(hasher, write->place), stable_hash_of_type(hasher, write->type));
    hash = hash_mix(hash, write->is_assumed | write->is_claim << 1 | write->is_by_std << 2);
    return hash_mix(hash, (uint64_t)write->spared[0] << 32 | write->spared[1]);
}

static uint64_t hash_pair(uint64_t first, uint64_t second) {
    return hash_mix(hash_mix(1, first), second);
}

uint64_t hash_summary(Hasher *hasher, const Summary *summary) {
    uint64_t holdings = 0, writes = 0, demands = 0;
    VEC_EACH(holding, summary->holdings)
        holdings +=
            hash_pair(hash_storage(hasher, holding->slot), hash_loans(hasher, holding->loans));
    VEC_EACH(write, summary->writes) writes += hash_write(hasher, write);
    VEC_EACH(demand, summary->demands)
        demands +=
            hash_pair(hash_storage(hasher, demand->written), hash_storage(hasher, demand->other));
    return hash_mix(hash_pair(hash_pair(holdings, writes),
                              hash_pair(demands, hash_loans(hasher, summary->statics))),
                    summary->is_opaque);
}
