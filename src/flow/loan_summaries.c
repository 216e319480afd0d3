// Translating a callee's summary into the caller's storage.
#include "flow/loan_call_site.h"

static LoanSet translate(const CallSite *site, const Storage *storage);

static LoanSet translate_deep(const CallSite *site, const Storage *deep) {
    LoanChecker *checker = site->checker;
    Storages *all = &checker->storages;
    LoanSet start = held_in(checker, translate(site, deep->parent), NULL), found = {0};
    LoanSet reached = loans_reach(checker, start, false);
    VEC_EACH(item, reached) {
        Loan loan = *item;
        loan.target = storage_narrowed(all, loan.target, deep->type, deep->is_erased);
        if (deep->type) loan.is_suspended = loan.is_dormant = false;
        // A reference of the wanted type was read, so its target has that type or is vague.
        bool is_exact = loan.target->type == deep->type && !storage_is_vague(loan.target);
        if (deep->is_erased ? storage_suits(all, loan.target, deep->type)
                            : is_exact || !deep->type ||
                                  (storage_is_vague(loan.target) &&
                                   storage_may_contain(all, loan.target, deep->type)))
            loans_add(checker->arena, &found, loan);
    }
    return found;
}

// The caller's storage that the callee's stands for.
static LoanSet translate(const CallSite *site, const Storage *storage) {
    LoanChecker *checker = site->checker;
    const Storage *parent = storage->parent;
    if (storage->kind == STORAGE_LOCAL)
        return storage->index ? site->arguments[storage->index - 1].value : site->result;
    if (!parent || storage->root->kind != STORAGE_LOCAL) return loans_to(checker->arena, storage);
    if (storage->kind == STORAGE_DEEP) return translate_deep(site, storage);
    LoanSet wholes = translate(site, parent), parts = {0};
    if (storage->kind == STORAGE_POINTEE)
        return parent->is_alias ? wholes : read_reference(checker, wholes, parent->type);
    bool enters_cell = storage->is_in_cell && !parent->is_in_cell;
    if (storage->kind == STORAGE_INSIDE && !storage->is_sealed && !enters_cell)
        return loans_inside(checker, wholes);
    if (storage->kind < STORAGE_PART && storage->kind != STORAGE_ARENA)
        return project_loans(checker, wholes, parent->type, storage->kind, storage->index);
    VEC_EACH(whole, wholes) {
        Loan part = *whole;
        Storages *all = &checker->storages;
        if (storage->kind == STORAGE_ARENA)
            part.target = storage_in_arena(all, part.target, storage->index, storage->type);
        else if (storage->kind == STORAGE_PART)
            part.target = storage_part(all, part.target);
        else
            part.target = storage->is_sealed ? storage_sealed(all, part.target)
                                             : storage_inside_cell(all, part.target);
        loans_add(checker->arena, &parts, part);
    }
    return parts;
}

// A capability's methods only read it, whatever is assumed of a call that is given one.
static bool is_behind_capability(const Storage *storage) {
    for (; storage; storage = storage->parent)
        if (storage->is_erased && storage->type && storage->type->decl &&
            decl_is_capability(storage->type->decl))
            return true;
    return false;
}

void add_writes(CallSite *site, LoanSet places, CalleeWrite write) {
    VEC_EACH(place, places) {
        if (write.certainty == WRITE_ASSUMED && is_behind_capability(place->target)) continue;
        if (write.certainty == WRITE_ASSUMED ? place->is_frozen || !place->target->is_writable
                                             : place->is_frozen && !place->is_barred)
            continue;
        if (storage_is_machinery(&site->checker->storages, place->target) && !site->is_drop)
            continue;
        CalleeWrite one = write;
        one.place = *place;
        if (!one.type && !place->target->is_erased) one.type = place->target->type;
        VEC_PUSH(site->checker->arena, site->writes, one);
    }
}

void add_store(CallSite *site, CalleeStore store) {
    LoanSet loans = store.loans;
    store.loans = (LoanSet){0};
    VEC_EACH(item, loans) {
        Loan loan = *item;
        if (!loan.origin.start) loan.origin = site->checker->statement->span;
        if (!loan.is_watching) loans_add(site->checker->arena, &store.loans, loan);
    }
    VEC_PUSH(site->checker->arena, site->stores, store);
}

void add_vague_store(CallSite *site, LoanSet places, LoanSet loans) {
    VEC_EACH(place, places) {
        const Type *type = place->target->is_erased ? NULL : place->target->type;
        if (!place->is_frozen && place->target->is_writable &&
            (!type || (type->flags & HOLDS_REFERENCE)))
            add_store(site, (CalleeStore){{place, 1}, type, .loans = loans});
    }
}

// Where the callee cannot say just what it writes, the value's type still rules places out.
static LoanSet written_places(const CallSite *site, const Write *write) {
    LoanSet places = translate(site, write->place), fitting = {0};
    if (!storage_is_vague(write->place)) return places;
    VEC_EACH(place, places) {
        if (storage_may_contain(&site->checker->storages, place->target, write->type))
            loans_add(site->checker->arena, &fitting, *place);
    }
    return fitting;
}

static void meet_demand(const CallSite *site, Demand demand) {
    LoanSet places = translate(site, demand.written), others = translate(site, demand.other);
    VEC_EACH(place, places) {
        const Loan *other = find_overlap(site->checker, *place, others);
        if (other) report_overlap(site->checker, *place, other, demand.span);
    }
}

void follow_summary(CallSite *site, const Summary *summary) {
    // A body that calls itself may add to these as it goes.
    for (uint32_t i = 0; i < summary->demands.count; i++)
        meet_demand(site, summary->demands.items[i]);
    Arena *arena = site->checker->arena;
    site->statics = loans_union(arena, site->statics, summary->statics);
    VEC_EACH(write, summary->writes) {
        const Storage *root = write->place->root;
        uint32_t argument = root->kind == STORAGE_LOCAL ? (uint32_t)root->index - 1 : site->count;
        CalleeWrite done = {
            .type = write->type, write->span, argument, WRITE_MADE, write->is_by_std};
        done.is_by_handler = write->place->is_by_handler;
        if (write->is_assumed) done.certainty = WRITE_ASSUMED;
        if (write->is_claim) done.certainty = WRITE_CLAIMED;
        uint32_t first = site->writes.count;
        add_writes(site, written_places(site, write), done);
        for (uint32_t i = first; i < site->writes.count; i++)
            site->writes.items[i].place.is_suspended |= write->is_by_suspended;
    }
    VEC_EACH(holding, summary->holdings) {
        LoanSet loans = {0};
        VEC_EACH(kept, holding->loans) {
            LoanSet targets = translate(site, kept->target);
            VEC_EACH(target, targets) {
                Loan loan = *target;
                loan.is_barred = kept->is_frozen ? kept->is_barred : loan.is_frozen;
                loan.is_frozen |= kept->is_frozen;
                loan.is_suspended |= kept->is_suspended;
                loan.is_dormant |= kept->is_dormant;
                loans_add(arena, &loans, loan);
            }
        }
        const Storage *slot = holding->slot;
        bool is_first = slot->object->kind == STORAGE_ARENA;
        if (storage_is_vague(slot) && slot->is_outside && !is_first &&
            slot->family != FAMILY_OF_STATICS)
            add_vague_store(site, translate(site, slot), loans);
        else
            add_store(site, (CalleeStore){translate(site, slot), NULL, loans, is_first});
    }
}
