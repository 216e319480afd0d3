// Gives the places of a body their slots.
#include "flow/slots.h"

#include "sema/foreign.h"

static const uint64_t POINTEE = UINT64_MAX;

// What a body does with one local.
typedef struct {
    uint32_t writes;
    PlaceId address; // What a write stores the address of.
    bool is_lent, is_in_many;
    const Block *block;
    const Statement *last;
} Uses;

PlaceId place_holder(const Body *body, PlaceId id) {
    const Place *place = mir_place(body, id);
    if (!place->base) return place->kind == PLACE_LOCAL ? id : 0;
    TypeKind base = mir_type(body, place->base)->kind;
    if (base == TYPE_SLICE || base == TYPE_RAW_POINTER || place->kind == PLACE_DEREFERENCE)
        return 0;
    return place_holder(body, place->base);
}

static void note_mention(const Body *body, Uses *all, PlaceId id, const Block *block,
                         const Statement *statement) {
    const Place *place = mir_place(body, id);
    if (place->kind == PLACE_INDEX)
        note_mention(body, all, (PlaceId)place->index, block, statement);
    if (place->base) note_mention(body, all, place->base, block, statement);
    all[id].is_in_many |= all[id].block && all[id].block != block;
    all[id].block = block;
    all[id].last = statement;
}

static void note_uses(const Body *body, Uses *all, const Block *block, const Statement *statement) {
    if (statement->kind == STATEMENT_LIVE || statement->kind == STATEMENT_DEAD) return;
    for (uint32_t i = 0; i < mir_operand_count(statement); i++) {
        Operand operand = mir_operand(statement, i);
        if (mir_is_place(operand)) note_mention(body, all, operand.id, block, statement);
    }
    if (statement->kind == STATEMENT_ADDRESS || statement->kind == STATEMENT_DYNAMIC)
        all[place_holder(body, statement->a.id)].is_lent = true;
    if (!statement->target) return;
    note_mention(body, all, statement->target, block, statement);
    all[statement->target].writes++;
    if (statement->kind == STATEMENT_ADDRESS) all[statement->target].address = statement->a.id;
}

static Slot *part_of(Arena *arena, Slot *base, uint64_t step, const Type *type) {
    for (Slot *part = base->first_part; part; part = part->next_part)
        if (part->step == step) return part;
    Slot *part = NEW(arena, Slot);
    *part = (Slot){base, .next_part = base->first_part, .type = type, .step = step,
                   .is_shared = base->is_shared || step == POINTEE};
    part->is_behind_pointer = base->is_behind_pointer || step == POINTEE;
    return base->first_part = part;
}

static bool is_set_once(const Body *body, const Uses *all, PlaceId id) {
    const Place *place = mir_place(body, id);
    return place->kind == PLACE_LOCAL && !all[id].is_lent &&
           all[id].writes + (place->index <= body->parameter_count) <= 1;
}

// Whether the place is the same memory wherever it is mentioned.
static bool stays_put(const Body *body, const Uses *all, PlaceId id) {
    const Place *place = mir_place(body, id);
    if (place->kind == PLACE_DEREFERENCE) return is_set_once(body, all, place->base);
    return !place->base || stays_put(body, all, place->base);
}

static Slot *pointee_at(const Slots *slots, PlaceId pointer) {
    const Type *type = mir_type(slots->body, pointer);
    if (!slots->of_place[pointer] || type->kind != TYPE_POINTER) return NULL;
    if (slots->pointees[pointer]) return slots->pointees[pointer];
    return part_of(slots->arena, slots->of_place[pointer], POINTEE, type->element);
}

const Slot *slots_of_argument(const Slots *slots, PlaceId argument) {
    const Slot *pointee = pointee_at(slots, argument);
    return pointee ? pointee : slots->of_place[argument];
}

static Slot *make_part(const Slots *slots, PlaceId id) {
    const Place *place = mir_place(slots->body, id);
    Slot *base = slots->of_place[place->base];
    if (place->kind == PLACE_DEREFERENCE) return pointee_at(slots, place->base);
    if (place->kind == PLACE_FIELD && base && !decl_is_overlaid(base->type->decl))
        return part_of(slots->arena, base, place->index, place->type);
    return NULL;
}

static Slot *make_local(const Slots *slots, const Uses *all, const Local *declared) {
    PlaceId id = declared->place;
    const Place *place = mir_place(slots->body, id);
    Slot *local = NEW(slots->arena, Slot);
    bool lasts =
        all[id].is_in_many || all[id].is_lent || place->index <= slots->body->parameter_count;
    bool is_fixed = declared->name && !declared->is_writable && type_is_scalar(place->type);
    *local = (Slot){.type = place->type,
                    .is_shared = all[id].is_lent && !is_fixed,
                    .last_use = lasts ? NULL : all[id].last};
    return local;
}

Slots slots_find(const Body *body, Arena *arena) {
    uint32_t count = body->places.count;
    Slots slots = {body, arena, NEW_ARRAY(arena, Slot *, count), NEW_ARRAY(arena, Slot *, count)};
    Uses *all = NEW_ARRAY(arena, Uses, count);
    VEC_EACH(block, body->blocks) {
        VEC_EACH(statement, *block) note_uses(body, all, block, statement);
    }
    VEC_EACH(local, body->locals) slots.of_place[local->place] = make_local(&slots, all, local);
    for (PlaceId id = 1; id < count; id++) {
        if (mir_place(body, id)->base) slots.of_place[id] = make_part(&slots, id);
        PlaceId address = all[id].address;
        if (address && is_set_once(body, all, id) && stays_put(body, all, address))
            slots.pointees[id] = slots.of_place[address];
    }
    return slots;
}

// The place that the body copies to its result, if it does nothing else.
static PlaceId find_returned(const Body *body) {
    PlaceId returned = 0;
    VEC_EACH(block, body->blocks) {
        VEC_EACH(statement, *block) {
            StatementKind kind = statement->kind;
            if (kind == STATEMENT_USE && statement->target == RESULT_PLACE && !returned &&
                mir_is_place(statement->a))
                returned = statement->a.id;
            else if (kind > STATEMENT_DEAD && kind != STATEMENT_GOTO && kind != STATEMENT_RETURN)
                return 0;
        }
    }
    return returned;
}

static Slot *slot_in_caller(const Slots *slots, const Body *callee, PlaceId id, PlaceId argument) {
    const Place *place = mir_place(callee, id), *base = mir_place(callee, place->base);
    if (place->kind == PLACE_DEREFERENCE && base->kind == PLACE_LOCAL)
        return pointee_at(slots, argument);
    if (place->kind != PLACE_FIELD || decl_is_overlaid(base->type->decl)) return NULL;
    Slot *whole = slot_in_caller(slots, callee, place->base, argument);
    return whole ? part_of(slots->arena, whole, place->index, place->type) : NULL;
}

const Slot *slots_find_returned(const Slots *slots, const Call *call) {
    const Body *callee = call->callee ? call->callee->body : NULL;
    if (!callee || call->count != 1 || !mir_is_place(call->arguments[0])) return NULL;
    PlaceId returned = find_returned(callee);
    return returned ? slot_in_caller(slots, callee, returned, call->arguments[0].id) : NULL;
}
