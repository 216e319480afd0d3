// Slots: the places of a body that `bounds.h` can know something about. Each is a local, and a path
// of fields and safe pointers. Two places that are spelt alike have one slot.
#pragma once

#include "mir/instances.h"

typedef struct Slot {
    const struct Slot *base; // NULL for a local.
    struct Slot *first_part, *next_part;
    const Type *type;
    uint64_t step; // A field's index, or one of `slots.c`'s own.
    bool is_behind_pointer;
    bool is_shared; // It may be written by way of another place.
    // For a local that only one block mentions: the last statement to do so.
    const Statement *last_use;
} Slot;

typedef struct {
    const Body *body;
    Arena *arena;
    Slot **of_place; // NULL for a place that has none.
    Slot **pointees; // For a local that is only ever given one address, the slot that is there.
} Slots;

Slots slots_find(const Body *body, Arena *arena);
// That of an argument or a parameter, or of what it points to if it is an address. It may be NULL.
const Slot *slots_of_argument(const Slots *slots, PlaceId argument);
// The slot that a call only reads and returns, as `Vec`'s `length` does. Otherwise NULL.
const Slot *slots_find_returned(const Slots *slots, const Call *call);
// The local in whose own storage the place is, or 0 if it is reached through a reference.
PlaceId place_holder(const Body *body, PlaceId id);

static inline bool slot_is_within(const Slot *slot, const Slot *whole) {
    while (slot && slot != whole) slot = slot->base;
    return slot != NULL;
}
