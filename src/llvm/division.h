// A large release build is divided into units along its call graph, so that it is optimised on
// every core. How it is divided depends only on the program.
//
// Some procedures are roots, and each root has a unit as its home. Any other procedure is generated
// in each unit that turns out to need it, so that LLVM sees all its callers, as in a whole program.
#pragma once

#include "llvm/backend.h"

typedef struct {
    uint32_t home;
    bool is_root;
    bool is_shared;    // Other units refer to it.
    bool is_inlinable; // They get its body too, which they may inline and never emit.
    bool stays_apart;  // It is not to be inlined into its one caller, which would grow too large.
} Placement;

struct Division {
    Unit whole;            // What the one unit would have been.
    Placement *placements; // By instance.
};

// division.c
// Replaces the plan's one unit by several, if it is large and has no secrets.
void plan_division(Plan *plan);

// division_roots.c
typedef struct {
    InstanceList order; // All that is generated, callees first.
    uint32_t *weights;  // By instance: how many statements it has.
    uint64_t total;
} CallOrder;

CallOrder order_calls(const Plan *plan, const Unit *whole);
// Fills in all but `home`, and `is_shared` only where no call shows the need for it.
Placement *choose_roots(const Plan *plan, const CallOrder *calls);

// What it calls and then what it mentions, by index from 0. NULL after the last.
static inline Instance *referent_of(const Instance *instance, uint32_t index) {
    if (index < instance->calls.count) return instance->calls.items[index];
    index -= instance->calls.count;
    return index < instance->mentions.count ? instance->mentions.items[index] : NULL;
}
