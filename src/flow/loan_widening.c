// Widening. A reference that may point to very many locals holds one loan on a crowd in their
// place, which keeps each step of the check short. A crowd knows which locals it has ever stood
// for, but not when, nor which parts of them.
#include "flow/loan_checker.h"

static bool can_join_crowd(const LoanChecker *checker, const Loan *loan) {
    const Storage *object = loan->target->object;
    return object->kind == STORAGE_LOCAL && !loan->loss && !loan->is_watching &&
           checker->body->locals.items[object->index].name &&
           !(object->type->flags & HOLDS_REFERENCE);
}

// A slot has one crowd for what can be written, and one for the rest.
static Storage *crowd_for(LoanChecker *checker, const Storage *slot, bool is_writable) {
    uint64_t key = (uint64_t)slot->id << 1 | is_writable;
    Storage *crowd = table_get(&checker->crowds, key);
    if (crowd) return crowd;
    crowd = storage_new_crowd(&checker->storages, is_writable);
    table_put(&checker->crowds, checker->arena, key, crowd);
    return crowd;
}

void widen_loans(LoanChecker *checker, Holding *holding) {
    Storages *all = &checker->storages;
    uint32_t candidates = 0;
    VEC_EACH(loan, holding->loans) candidates += can_join_crowd(checker, loan);
    LoanSet fewer = {0};
    if (!candidates) return;
    VEC_EACH(item, holding->loans) {
        Loan loan = *item;
        if (can_join_crowd(checker, item)) {
            Storage *crowd = crowd_for(checker, holding->slot, loan.target->is_writable);
            // Blocks that are already solved have not seen this member end.
            checker->must_restart |= storage_join_crowd(all, crowd, loan.target->object);
            loan.target = storage_is_interior(loan.target) ? storage_inside(all, crowd) : crowd;
        }
        loans_add(checker->arena, &fewer, loan);
    }
    holding->loans = fewer;
}
