// From MIR's places to storage, and reading and storing the references that it holds.
#include "base/fault.h"
#include "flow/races.h"

LoanSet project_loans(LoanChecker *checker, LoanSet places, const Type *type, StorageKind kind,
                      uint64_t index) {
    LoanSet parts = {0};
    VEC_EACH(place, places) {
        Loan part = *place;
        part.target = storage_step(&checker->storages, place->target, type, kind, index);
        loans_add(checker->arena, &parts, part);
    }
    return parts;
}

LoanSet watched_by(LoanChecker *checker, const Storage *target) {
    VEC_EACH(holding, checker->state) {
        if (holding->slot->kind == STORAGE_WATCH && holding->slot->object == target->object)
            return holding->loans;
    }
    return (LoanSet){0};
}

LoanSet loans_inside(LoanChecker *checker, LoanSet places) {
    LoanSet inside = {0};
    VEC_EACH(place, places) {
        // A stand-in's buffers belong to the place that it stands for.
        LoanSet owners = watched_by(checker, place->target);
        if (!owners.count) owners = (LoanSet){place, 1};
        VEC_EACH(owner, owners) {
            loans_add(checker->arena, &inside,
                      (Loan){storage_inside(&checker->storages, owner->target), owner->loss,
                             checker->statement->span, .is_frozen = place->is_frozen,
                             .is_barred = place->is_barred, .own_element = owner->own_element,
                             .half = owner->half, .cursor = owner->cursor});
        }
    }
    return inside;
}

static bool is_frozen(const LoanChecker *checker, const Type *reference) {
    return reference->permission == CONST || type_is_view(checker->program, reference);
}

// `type` is NULL for any reference within the place.
static void read_slot(LoanChecker *checker, const Storage *slot, const Type *type, LoanSet *found) {
    Storages *all = &checker->storages;
    VEC_EACH(holding, checker->state) {
        if (holding->slot->family == FAMILY_OF_STATICS ||
            !storage_overlaps(all, holding->slot, slot))
            continue;
        bool is_exact = holding->slot == slot && !storage_is_vague(slot);
        if (is_exact || !type) *found = loans_union(checker->arena, *found, holding->loans);
        for (uint32_t i = 0; type && !is_exact && i < holding->loans.count; i++) {
            Loan loan = holding->loans.items[i];
            loan.target = storage_seen_by(all, loan.target, type);
            if (loan.target) loans_add(checker->arena, found, loan);
        }
    }
    const Storage *first =
        slot->is_outside || slot->is_in_cell ? storage_first_target(all, slot, type) : NULL;
    if (first)
        loans_add(checker->arena, found,
                  (Loan){first, .is_frozen = type && is_frozen(checker, type)});
}

LoanSet read_reference(LoanChecker *checker, LoanSet places, const Type *type) {
    LoanSet found = {0};
    VEC_EACH(place, places) read_slot(checker, place->target, type, &found);
    return found;
}

static bool all_are_vague(LoanSet places) {
    VEC_EACH(place, places)
        if (!storage_is_vague(place->target)) return false;
    return true;
}

// Walks the references in a value, at two sets of places at once. Where nothing more can be told
// apart it stops, with a `type` of NULL.
typedef struct Walk Walk;
struct Walk {
    LoanChecker *checker;
    void (*visit)(Walk *walk, LoanSet slots, LoanSet others, const Type *type);
    LoanSet loans;
    LoanState copied;
};

static LoanSet insides_of(LoanChecker *checker, LoanSet places) {
    LoanSet insides = {0};
    VEC_EACH(place, places) {
        Loan inside = *place;
        inside.target = storage_inside(&checker->storages, place->target);
        loans_add(checker->arena, &insides, inside);
    }
    return insides;
}

static void walk_slots(Walk *walk, LoanSet places, LoanSet others, const Type *type) {
    enum { LARGE_AGGREGATE = 256 };
    LoanChecker *checker = walk->checker;
    if (!(type->flags & HOLDS_REFERENCE) || !places.count) return;
    bool is_reference = type_is_reference(checker->program, type);
    if (is_reference || (all_are_vague(places) && type->layout.size > LARGE_AGGREGATE)) {
        walk->visit(walk, places, others, is_reference ? type : NULL);
        return;
    }
    if ((type->flags & HIDES_REFERENCE) || type_is_bundle(&checker->storages, type) ||
        (type_is_owning(type) && type_contains(&checker->storages, type->element, type))) {
        walk->visit(walk, insides_of(checker, places), insides_of(checker, others), NULL);
        return;
    }
    StorageKind kind = type_is_sum(type) ? STORAGE_VARIANT : STORAGE_FIELD;
    if (type->element) kind = type_is_owning(type) ? STORAGE_BUFFER : STORAGE_ELEMENT;
    for (uint32_t i = 0; i < (type->element ? 1 : type->count); i++) {
        const Type *part = type->element ? type->element : type->parts[i];
        if (part->flags & HOLDS_REFERENCE)
            walk_slots(walk, project_loans(checker, places, type, kind, i),
                       project_loans(checker, others, type, kind, i), part);
    }
}

static void gather(Walk *walk, LoanSet slots, LoanSet others, const Type *type) {
    (void)others;
    VEC_EACH(slot, slots) read_slot(walk->checker, slot->target, type, &walk->loans);
}

LoanSet held_in(LoanChecker *checker, LoanSet places, const Type *type) {
    Walk walk = {checker, .visit = gather};
    if (type) walk_slots(&walk, places, (LoanSet){0}, type);
    for (uint32_t i = 0; !type && i < places.count; i++) {
        const Storage *place = places.items[i].target;
        if (!place->type || place->is_erased)
            read_slot(checker, place, NULL, &walk.loans);
        else
            walk_slots(&walk, (LoanSet){&places.items[i], 1}, (LoanSet){0}, place->type);
    }
    return walk.loans;
}

LoanSet loans_reach(LoanChecker *checker, LoanSet loans, bool freezes) {
    VEC(Loan) pending = {0};
    VEC_EACH(loan, loans) VEC_PUSH(checker->arena, pending, *loan);
    while (pending.count) {
        Loan from = pending.items[--pending.count];
        LoanSet next = loans_union(checker->arena, watched_by(checker, from.target),
                                   held_in(checker, (LoanSet){&from, 1}, NULL));
        VEC_EACH(held, next) {
            Loan loan = *held;
            uint32_t count = loans.count;
            loan.is_frozen |= (freezes || from.is_suspended) && from.is_frozen;
            loan.is_suspended |= from.is_suspended;
            loan.is_dormant |= from.is_dormant;
            loans_add(checker->arena, &loans, loan);
            if (loans.count > count) VEC_PUSH(checker->arena, pending, loan);
        }
    }
    return loans;
}

void clear_place(LoanChecker *checker, LoanSet places) {
    if (places.count != 1 || !places.items[0].target->is_single) return;
    uint32_t kept = 0;
    VEC_EACH(holding, checker->state) {
        if (!storage_covers(places.items[0].target, holding->slot))
            checker->state.items[kept++] = *holding;
    }
    checker->state.count = kept;
}

// A temporary that a `let` borrows from lasts as long as its binding.
static void extend_temporaries(LoanChecker *checker, const Storage *slot, LoanSet loans) {
    const Local *locals = checker->body->locals.items;
    if (slot->object->kind != STORAGE_LOCAL || !locals[slot->object->index].name) return;
    LoanSet reached = loans_reach(checker, loans, false);
    VEC_EACH(loan, reached) {
        const Storage *owner = loan->target->object;
        if (owner->kind == STORAGE_LOCAL && !locals[owner->index].name &&
            locals[slot->object->index].span.start < locals[owner->index].span.start)
            extend_temporary(checker, (uint32_t)owner->index);
    }
}

static bool lasts_for_ever(const Storage *target) {
    if (target->root->kind != STORAGE_STATIC) return target->is_outside;
    return target->object == target->root && !(target->root->type->flags & NEEDS_DROP) &&
           !(target->is_writable && storage_is_interior(target));
}

static void note_read_only_target(LoanChecker *checker, const Type *type) {
    VEC_EACH(known, checker->read_only_targets)
        if (*known == type) return;
    VEC_PUSH(checker->kept, checker->read_only_targets, type);
}

// What is known to last need not be listed. The rest comes from a parameter, and the summary
// passes the demand on to callers.
static LoanSet demand_lasting(LoanChecker *checker, const Storage *slot, LoanSet loans) {
    LoanSet demanded = {0};
    VEC_EACH(loan, loans) {
        if (!lasts_for_ever(loan->target))
            report_escape(checker, *loan, slot);
        else if (loan->target->root->kind == STORAGE_LOCAL)
            loans_add(checker->arena, &demanded, *loan);
        else if (!loan->is_frozen && !loan->target->is_writable)
            note_read_only_target(checker, storage_is_vague(slot)
                                               ? NULL
                                               : type_referent(checker->program, slot->type));
    }
    return demanded;
}

// A loan that was handed to the body has no origin, until it is put where a caller will find it.
static LoanSet with_origins(LoanChecker *checker, LoanSet loans) {
    Loan *items = arena_copy(checker->arena, loans.items, loans.count * sizeof(Loan));
    for (uint32_t i = 0; i < loans.count; i++)
        if (!items[i].origin.start) items[i].origin = checker->statement->span;
    return (LoanSet){items, loans.count};
}

static Loan held_as(const LoanChecker *checker, Loan loan, const Type *reference) {
    loan.is_barred =
        loan.is_frozen && !is_frozen(checker, reference) && reference->kind != TYPE_DYNAMIC;
    return loan;
}

// The loans, as a reference of this type holds them.
static LoanSet all_held_as(LoanChecker *checker, LoanSet loans, const Type *reference) {
    LoanSet held = {0};
    bool changes = false;
    VEC_EACH(loan, loans)
        changes |= held_as(checker, *loan, reference).is_barred != loan->is_barred;
    if (!changes) return loans;
    VEC_EACH(loan, loans) loans_add(checker->arena, &held, held_as(checker, *loan, reference));
    return held;
}

void store_reference(LoanChecker *checker, LoanSet slots, LoanSet given) {
    VEC_EACH(place, slots) {
        const Storage *slot = place->target;
        LoanSet loans = storage_is_vague(slot) || !type_is_reference(checker->program, slot->type)
                            ? given
                            : all_held_as(checker, given, slot->type);
        if (slot->is_outside || (slot->root->kind == STORAGE_LOCAL && !slot->root->index))
            loans = with_origins(checker, loans);
        if (slot->kind == STORAGE_LITERAL) continue;
        note_store(checker, slot);
        if (slot->is_in_cell) slot = storage_of_any_static(&checker->storages);
        if (checker->is_updating) check_store_in_region(checker, slot, loans);
        if (checker->has_early_drops) extend_temporaries(checker, slot, loans);
        if (slot->bundle) slot = storage_inside(&checker->storages, slot->bundle);
        state_add(checker->arena, &checker->state, slot,
                  slot->family == FAMILY_OF_STATICS ? demand_lasting(checker, slot, loans) : loans);
    }
}

static void scatter(Walk *walk, LoanSet slots, LoanSet others, const Type *type) {
    (void)others;
    LoanChecker *checker = walk->checker;
    LoanSet suited = {0};
    VEC_EACH(item, walk->loans) {
        Loan loan = *item;
        if (type) loan.target = storage_seen_by(&checker->storages, loan.target, type);
        if (!loan.target) continue;
        loan.is_frozen |= type && is_frozen(checker, type);
        if (type) loan.is_suspended = loan.is_dormant = false;
        loans_add(checker->arena, &suited, type ? held_as(checker, loan, type) : loan);
    }
    store_reference(checker, slots, suited);
}

void store_throughout(LoanChecker *checker, LoanSet places, const Type *type, LoanSet loans) {
    Walk walk = {checker, scatter, .loans = loans};
    if (type)
        walk_slots(&walk, places, (LoanSet){0}, type);
    else
        scatter(&walk, places, (LoanSet){0}, NULL);
}

static void remember(Walk *walk, LoanSet slots, LoanSet sources, const Type *type) {
    LoanSet loans = read_reference(walk->checker, sources, type);
    VEC_EACH(slot, slots) state_add(walk->checker->arena, &walk->copied, slot->target, loans);
}

void copy_references(LoanChecker *checker, LoanSet to, LoanSet from, const Type *type) {
    Walk walk = {checker, .visit = remember};
    walk_slots(&walk, to, from, type);
    clear_place(checker, to);
    VEC_EACH(holding, walk.copied)
        store_reference(checker, (LoanSet){&(Loan){.target = holding->slot}, 1}, holding->loans);
}

static void receive(Walk *walk, LoanSet slots, LoanSet others, const Type *type) {
    (void)others;
    LoanChecker *checker = walk->checker;
    REQUIRE(slots.count);
    const Storage *slot = slots.items[0].target;
    Loan first = {storage_first_target(&checker->storages, slot, type),
                  .is_frozen = type && is_frozen(checker, type)};
    state_add(checker->arena, &checker->state, slot, loans_of(checker->arena, first));
}

void receive_references(LoanChecker *checker, LoanSet parameter, const Type *type) {
    walk_slots(&(Walk){checker, .visit = receive}, parameter, (LoanSet){0}, type);
}

static LoanSet follow(LoanChecker *checker, PlaceId reference) {
    const Type *type = mir_type(checker->body, reference);
    if (type->kind == TYPE_RAW_POINTER) return (LoanSet){0};
    LoanSet targets = read_reference(checker, resolve_place(checker, reference), type);
    use_loans(checker, targets);
    return derive_from(checker, reference, targets);
}

static LoanSet find_place(LoanChecker *checker, PlaceId id) {
    const Place *place = mir_place(checker->body, id);
    const Type *base = mir_type(checker->body, place->base);
    if (type_is_owning(base))
        return project_loans(checker, resolve_place(checker, place->base), base, STORAGE_BUFFER, 0);
    if (place->kind == PLACE_DEREFERENCE || base->kind == TYPE_SLICE)
        return follow(checker, place->base);
    if (place->kind == PLACE_LOCAL || place->kind == PLACE_STATIC) {
        if (checker->roots[id].count) return checker->roots[id];
        return checker->roots[id] = loans_to(
                   checker->arena, place->kind == PLACE_STATIC
                                       ? storage_of_static(&checker->storages, place->decl)
                                       : storage_of_local(&checker->storages, checker->body,
                                                          (uint32_t)place->index));
    }
    LoanSet whole = resolve_place(checker, place->base);
    if (base->kind != TYPE_ARRAY)
        return project_loans(checker, whole, base,
                             place->kind == PLACE_VARIANT ? STORAGE_VARIANT : STORAGE_FIELD,
                             place->index);
    bool is_one = place->kind == PLACE_ELEMENT && place->type == base->element;
    return project_loans(checker, whole, base, STORAGE_ELEMENT, is_one ? place->index + 1 : 0);
}

LoanSet resolve_place(LoanChecker *checker, PlaceId id) {
    LoanSet places = find_place(checker, id), own = {0};
    const uint8_t *own_elements = checker->deeds ? checker->deeds->own_elements : NULL;
    if (!own_elements || !own_elements[id]) return places;
    VEC_EACH(place, places) {
        Loan element = *place;
        element.own_element = own_elements[id];
        loans_add(checker->arena, &own, element);
    }
    return own;
}

LoanSet resolve_operand(LoanChecker *checker, Operand operand) {
    if (mir_is_place(operand)) return resolve_place(checker, operand.id);
    if (!type_is_pair(checker->program, mir_operand_type(checker->body, operand)))
        return (LoanSet){0};
    return loans_to(checker->arena, storage_of_literals(&checker->storages));
}
