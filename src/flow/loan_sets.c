// Sets of loans, and the states that map slots to them. Both are small, sorted arrays.
#include "flow/loan_checker.h"

#include <string.h>

static Uint128 rank(const Loan *loan) {
    return (Uint128)loan->target->id << 96 | (Uint128)loan->cursor << 64 |
           (uint64_t)loan->own_element << 40 | (uint64_t)loan->is_barred << 63 |
           (uint64_t)loan->is_suspended << 62 | (uint64_t)loan->is_dormant << 61 |
           (uint64_t)loan->half << 3 | (loan->loss != NULL) << 2 | loan->is_frozen << 1 |
           loan->is_watching;
}

LoanSet loans_of(Arena *arena, Loan loan) {
    return (LoanSet){arena_copy(arena, &loan, sizeof loan), 1};
}

LoanSet loans_to(Arena *arena, const Storage *target) {
    return loans_of(arena, (Loan){.target = target});
}

static uint32_t count_missing(LoanSet a, LoanSet b) {
    uint32_t missing = 0, i = 0;
    VEC_EACH(loan, b) {
        while (i < a.count && rank(&a.items[i]) < rank(loan)) i++;
        missing += i == a.count || rank(&a.items[i]) != rank(loan);
    }
    return missing;
}

LoanSet loans_union(Arena *arena, LoanSet a, LoanSet b) {
    uint32_t missing = a.items == b.items ? 0 : count_missing(a, b);
    if (!missing) return a;
    Loan *items = arena_reserve(arena, (a.count + missing) * sizeof(Loan));
    for (uint32_t i = 0, j = 0, at = 0; i < a.count || j < b.count; at++) {
        Uint128 left = i < a.count ? rank(&a.items[i]) : ~(Uint128)0;
        Uint128 right = j < b.count ? rank(&b.items[j]) : ~(Uint128)0;
        items[at] = left <= right ? a.items[i++] : b.items[j];
        j += right <= left;
    }
    return (LoanSet){items, a.count + missing};
}

void loans_add(Arena *arena, LoanSet *set, Loan loan) {
    *set = set->count ? loans_union(arena, *set, (LoanSet){&loan, 1}) : loans_of(arena, loan);
}

static bool add_at(Arena *arena, LoanState *state, uint32_t *at, Holding holding) {
    while (*at < state->count && state->items[*at].slot->id < holding.slot->id) ++*at;
    if (*at == state->count || state->items[*at].slot != holding.slot) {
        VEC_PUSH(arena, *state, holding);
        memmove(&state->items[*at + 1], &state->items[*at],
                (state->count - 1 - *at) * sizeof(Holding));
        state->items[*at] = holding;
        return true;
    }
    LoanSet *held = &state->items[*at].loans;
    uint32_t count = held->count;
    *held = loans_union(arena, *held, holding.loans);
    return held->count > count;
}

bool state_add(Arena *arena, LoanState *state, const Storage *slot, LoanSet loans) {
    return loans.count && add_at(arena, state, &(uint32_t){0}, (Holding){slot, loans});
}

bool state_merge(Arena *arena, LoanState *into, LoanState from) {
    bool grew = false;
    uint32_t at = 0;
    VEC_EACH(holding, from) grew |= add_at(arena, into, &at, *holding);
    return grew;
}

static bool sets_agree(LoanSet a, LoanSet b) {
    return a.count == b.count && !count_missing(a, b);
}

static bool writes_agree(const Write *a, const Write *b) {
    return a->place == b->place && a->type == b->type && a->is_assumed == b->is_assumed &&
           a->is_claim == b->is_claim && a->is_by_std == b->is_by_std &&
           a->spared[0] == b->spared[0] && a->spared[1] == b->spared[1];
}

bool summaries_agree(const Summary *a, const Summary *b) {
    bool agree = a->is_opaque == b->is_opaque && sets_agree(a->statics, b->statics) &&
                 a->holdings.count == b->holdings.count && a->writes.count == b->writes.count &&
                 a->demands.count == b->demands.count;
    for (uint32_t i = 0; agree && i < a->holdings.count; i++)
        agree = a->holdings.items[i].slot == b->holdings.items[i].slot &&
                sets_agree(a->holdings.items[i].loans, b->holdings.items[i].loans);
    for (uint32_t i = 0; agree && i < a->writes.count; i++)
        agree = writes_agree(&a->writes.items[i], &b->writes.items[i]);
    for (uint32_t i = 0; agree && i < a->demands.count; i++)
        agree = a->demands.items[i].written == b->demands.items[i].written &&
                a->demands.items[i].other == b->demands.items[i].other;
    return agree;
}
