// Cursors: references that walk down a structure that owns others of its kind, such as a list of
// boxes. The checker cannot tell one depth from another there, so a write below a cursor would
// seem to free what the cursor points to. Nothing owns itself, so it cannot. Loans that are derived
// from a cursor therefore name it, and a write by way of one spares the cursor.
#include "flow/loan_checker.h"

enum { EVERY_CURSOR = INT32_MAX };

static bool is_cursor_type(LoanChecker *checker, const Type *type) {
    return (type->kind == TYPE_POINTER || type->kind == TYPE_SLICE) &&
           type_owns_itself(&checker->storages, type->element);
}

// Loans on what `from` names get `to` in its place.
static LoanSet renamed(LoanChecker *checker, LoanSet loans, uint32_t from, uint32_t to) {
    LoanSet result = {0};
    VEC_EACH(item, loans) {
        Loan loan = *item;
        if (from == EVERY_CURSOR || loan.cursor == from) loan.cursor = to;
        loans_add(checker->arena, &result, loan);
    }
    return result;
}

LoanSet derive_from(LoanChecker *checker, PlaceId reference, LoanSet targets) {
    const Place *place = mir_place(checker->body, reference);
    if (place->kind != PLACE_LOCAL || !is_cursor_type(checker, place->type)) return targets;
    const Local *local = &checker->body->locals.items[place->index];
    if (!local->name || local->is_alias) return targets;
    checker->has_cursors = true;
    return renamed(checker, targets, EVERY_CURSOR, (uint32_t)place->index);
}

void note_store(LoanChecker *checker, const Storage *slot) {
    const Storage *object = slot->object;
    if (object->kind != STORAGE_LOCAL || !checker->body->locals.items[object->index].name ||
        !is_cursor_type(checker, object->type))
        return;
    uint32_t moved = (uint32_t)object->index, earlier = checker->moved_cursor;
    checker->moved_cursor = earlier && earlier != moved ? EVERY_CURSOR : moved;
}

void forget_moved_cursors(LoanChecker *checker) {
    if (checker->moved_cursor && checker->has_cursors) {
        VEC_EACH(holding, checker->state)
            holding->loans = renamed(checker, holding->loans, checker->moved_cursor, 0);
    }
    checker->moved_cursor = 0;
}

uint32_t reference_followed(const Body *body, PlaceId id) {
    for (const Place *place = mir_place(body, id); place->base;) {
        const Place *base = mir_place(body, place->base);
        bool follows = base->type->kind == TYPE_POINTER || base->type->kind == TYPE_SLICE;
        if (follows) return base->kind == PLACE_LOCAL ? (uint32_t)base->index : 0;
        place = base;
    }
    return 0;
}
