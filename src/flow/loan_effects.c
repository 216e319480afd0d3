// What uses, writes and ends of storage do to loans, and to the body's summary.
#include "flow/loan_checker.h"

void extend_temporary(LoanChecker *checker, uint32_t local) {
    checker->must_restart |= !checker->extended[local];
    checker->extended[local] = true;
}

void use_loans(LoanChecker *checker, LoanSet loans) {
    VEC_EACH(loan, loans) {
        const Statement *ender = loan->loss ? loan->loss->statement : NULL;
        if (ender && ender->ending == ENDING_EARLY && loan->loss->how == ENDED_BY_SCOPE)
            extend_temporary(checker, (uint32_t)mir_place(checker->body, ender->target)->index);
        else if (ender)
            report_lost_loan(checker, *loan);
        else if (!loan->is_watching && loan->target->object->kind == STORAGE_LOCAL)
            use_loans(checker, watched_by(checker, loan->target));
    }
}

void note_statics(LoanChecker *checker, LoanSet places) {
    Summary *summary = checker->summary;
    uint32_t count = summary->statics.count;
    VEC_EACH(place, places) {
        const Storage *storage = place->target, *root = storage->root;
        if (storage->family == FAMILY_OF_STATICS &&
            (root->kind == STORAGE_LASTING || storage->is_writable ||
             (root->type->flags & NEEDS_DROP)))
            loans_add(checker->kept, &summary->statics, (Loan){.target = storage});
    }
    checker->summary_grew |= summary->statics.count > count;
}

// All that some value leads to is sure to include `written`, if that is reached by way of the
// value.
static bool may_be_apart(const Storage *written, const Storage *other) {
    if (other->object->kind != STORAGE_DEEP) return other->object->kind == STORAGE_POINTEE;
    for (const Storage *slot = written->object->parent; slot; slot = slot->object->parent)
        if (slot->object == other->object->parent->object) return false;
    return true;
}

bool demand_apart(LoanChecker *checker, const Storage *written, const Storage *other) {
    if (written->object == other->object || written->object->kind != STORAGE_POINTEE ||
        !may_be_apart(written, other))
        return false;
    VEC_EACH(known, checker->summary->demands)
        if (known->written == written && known->other == other) return true;
    VEC_PUSH(checker->kept, checker->summary->demands,
             (Demand){written, other, checker->statement->span});
    return checker->summary_grew = true;
}

void require_writable(LoanChecker *checker, Loan place, Span in_callee) {
    const Storage *object = place.target->object;
    bool is_writable = place.target->is_writable && !place.is_barred;
    if (object->kind == STORAGE_LASTING) {
        // What statics point to is known only once every body is solved.
        checker->has_error = true;
        VEC_EACH(type, checker->read_only_targets)
            is_writable &= *type && object->type && *type != object->type;
    }
    if (!is_writable) report_read_only(checker, place, in_callee);
}

typedef bool Ends(LoanChecker *checker, const Loan *loan, const Write *write);

static void end_loans(LoanChecker *checker, Ends *ends, const Write *write, Loss loss) {
    VEC_EACH(holding, checker->state) {
        uint32_t first = 0;
        const LoanSet held = holding->loans;
        uint64_t local = holding->slot->kind == STORAGE_LOCAL ? holding->slot->index : 0;
        if (local && (local == write->spared[0] || local == write->spared[1])) continue;
        while (first < held.count &&
               (held.items[first].loss || !ends(checker, &held.items[first], write)))
            first++;
        if (first == held.count) continue;
        holding->loans = (LoanSet){0};
        VEC_EACH(item, held) {
            Loan loan = *item;
            if (!loan.loss && ends(checker, item, write))
                loan.loss = arena_copy(checker->arena, &loss, sizeof loss);
            loans_add(checker->arena, &holding->loans, loan);
        }
    }
}

static bool ends_by_write(LoanChecker *checker, const Loan *loan, const Write *write) {
    Storages *all = &checker->storages;
    if (write->is_by_suspended && loan->is_suspended && !loan->is_frozen) return false;
    return (loan->is_watching && storage_overlaps(all, loan->target, write->place)) ||
           (storage_is_disturbed(all, loan->target, write->place, write->type) &&
            !demand_apart(checker, write->place, loan->target));
}

void write_storage(LoanChecker *checker, Write write) {
    if (checker->keeps_journal)
        VEC_PUSH(checker->arena, checker->journal, (JournalEntry){checker->statement, write});
    if (!write.is_claim)
        end_loans(checker, ends_by_write, &write,
                  (Loss){checker->statement, ENDED_BY_WRITE, write.span});
    // What the body allocates itself is new to its callers.
    if (!write.place->is_outside || write.place->object->kind == STORAGE_ARENA) return;
    write.place = storage_abridged(&checker->storages, write.place);
    VEC_EACH(known, checker->summary->writes)
        if (known->place == write.place && known->type == write.type &&
            known->is_assumed == write.is_assumed && known->is_claim == write.is_claim &&
            known->is_by_std == write.is_by_std && known->is_by_suspended == write.is_by_suspended)
            return;
    write.span = checker->statement->span;
    VEC_PUSH(checker->kept, checker->summary->writes, write);
    checker->summary_grew = true;
}

static bool ends_with_storage(LoanChecker *checker, const Loan *loan, const Write *write) {
    const Storage *target = loan->target;
    if (target->object->kind == STORAGE_ARENA) target = target->object->parent;
    return storage_overlaps(&checker->storages, target, write->place);
}

void end_storage(LoanChecker *checker, LoanSet places, bool is_move) {
    clear_place(checker, places);
    VEC_EACH(place, places)
        end_loans(checker, ends_with_storage, &(Write){.place = place->target},
                  (Loss){checker->statement, .how = is_move ? ENDED_BY_MOVE : ENDED_BY_SCOPE});
}

void leave_body_with_loans(LoanChecker *checker) {
    if (!checker->body->decl) return; // The entry has no caller.
    Storages *all = &checker->storages;
    bool has_result = checker->statement->kind == STATEMENT_RETURN;
    VEC_EACH(holding, checker->state) {
        const Storage *slot = holding->slot;
        bool is_result = slot->object->kind == STORAGE_LOCAL && slot->object->index == 0;
        if (!slot->is_outside && !(is_result && has_result)) continue;
        LoanSet sound = {0};
        VEC_EACH(loan, holding->loans) {
            if (!loan->target->is_outside)
                report_escape(checker, *loan, slot);
            else if (loan->loss)
                report_lost_loan(checker, *loan);
            else
                loans_add(checker->arena, &sound,
                          (Loan){storage_abridged(all, loan->target), NULL, loan->origin,
                                 loan->is_frozen, loan->is_barred, .is_watching = loan->is_watching,
                                 .is_suspended = loan->is_suspended,
                                 .is_dormant = loan->is_dormant});
        }
        LoanState *holdings = &checker->summary->holdings;
        VEC_EACH(known, *holdings) {
            if (known->slot == slot &&
                loans_union(checker->arena, known->loans, sound).count == known->loans.count)
                sound.count = 0;
        }
        sound.items = arena_copy(checker->kept, sound.items, sound.count * sizeof(Loan));
        checker->summary_grew |= state_add(checker->kept, holdings, slot, sound);
    }
}
