// Shares out the roots of a release build among units of about one size. They are taken callees
// first, so a root is mostly beside what it calls.
#include "llvm/division.h"

#include <stdlib.h>

enum {
    // In statements of MIR. A smaller program stays whole: it takes a few seconds at most.
    LEAST_DIVIDED = 16000,
    // It takes some twenty times as long as what LLVM spends on an empty unit.
    LEAST_UNIT = 2000,
    // A unit grows until no more than one part in so many is what other units have too.
    WEIGHT_PER_REPEAT = 3,
    // About. Each unit studies the whole program.
    MOST_UNITS = 32,
};

typedef struct {
    Arena *arena;
    const uint32_t *weights;
    Placement *placements;
    uint32_t *last_unit; // By instance: one more than the last unit that was found to have it.
    bool knows_homes;
    uint64_t weight, repeated; // Of what the unit has, and of the part that an earlier has too.
    InstanceList pending;
} Walk;

typedef struct {
    InstanceList roots;
    uint64_t weight;
    uint32_t number;
} Group;

typedef VEC(Group) Groups;

static bool gets_body(const Walk *walk, const Instance *instance, uint32_t unit) {
    Placement *placement = &walk->placements[instance->index];
    if (!placement->is_root) return instance->body != NULL;
    if (!walk->knows_homes || placement->home == unit) return false;
    placement->is_shared = true;
    return placement->is_inlinable && !placement->stays_apart;
}

static void walk_from(Walk *walk, Instance *root, uint32_t unit) {
    walk->weight += walk->weights[root->index];
    VEC_PUSH(walk->arena, walk->pending, root);
    while (walk->pending.count) {
        const Instance *instance = walk->pending.items[--walk->pending.count];
        Instance *next;
        for (uint32_t i = 0; (next = referent_of(instance, i)); i++) {
            uint32_t *last_unit = &walk->last_unit[next->index];
            if (*last_unit == unit + 1 || !gets_body(walk, next, unit)) continue;
            walk->weight += walk->weights[next->index];
            if (*last_unit) walk->repeated += walk->weights[next->index];
            *last_unit = unit + 1;
            VEC_PUSH(walk->arena, walk->pending, next);
        }
    }
}

static Groups group_roots(Walk *walk, const CallOrder *calls) {
    // It goes up by steps, so that most edits leave it as it was.
    uint64_t size = LEAST_UNIT;
    while (size * MOST_UNITS < calls->total) size += size / 4;
    Groups groups = {0};
    VEC_EACH(instance, calls->order) {
        if (!walk->placements[(*instance)->index].is_root) continue;
        if (!groups.count || walk->weight >= size + walk->repeated * WEIGHT_PER_REPEAT) {
            Group next = {.number = groups.count};
            VEC_PUSH(walk->arena, groups, next);
            walk->weight = walk->repeated = 0;
        }
        Group *group = &VEC_LAST(groups);
        VEC_PUSH(walk->arena, group->roots, *instance);
        walk_from(walk, *instance, groups.count - 1);
        group->weight = walk->weight;
    }
    return groups;
}

static int compare_groups(const void *left, const void *right) {
    const Group *a = left, *b = right;
    if (a->weight != b->weight) return a->weight > b->weight ? -1 : 1;
    return (a->number > b->number) - (a->number < b->number);
}

// Threads take units in order, so with the heaviest first they finish together. Their names do not
// follow that order, which any edit may change. The first unit keeps the statics.
static void make_units(Plan *plan, Walk *walk, Groups groups) {
    const char *whole = plan->units.items[0].name;
    qsort(groups.items, groups.count, sizeof(Group), compare_groups);
    for (uint32_t i = 0; i < groups.count; i++) {
        uint32_t number = groups.items[i].number;
        if (i) VEC_PUSH(walk->arena, plan->units, (Unit){0});
        plan->units.items[i].name =
            number ? arena_format(walk->arena, "%s-%u", whole, number + 1) : whole;
        plan->units.items[i].instances = groups.items[i].roots;
        VEC_EACH(root, groups.items[i].roots) walk->placements[(*root)->index].home = i;
    }
}

static void find_shared(const Plan *plan, Walk *walk) {
    walk->knows_homes = true;
    walk->last_unit = NEW_ARRAY(walk->arena, uint32_t, plan->instances->all.count);
    for (uint32_t unit = 0; unit < plan->units.count; unit++)
        VEC_EACH(root, plan->units.items[unit].instances) walk_from(walk, *root, unit);
}

// What keeps secrets needs to see all the code at once, and sets an option that all of LLVM shares.
void plan_division(Plan *plan) {
    if (plan->has_secrets || plan->checks_timing) return;
    Arena *arena = plan->instances->arena;
    Unit whole = plan->units.items[0];
    CallOrder calls = order_calls(plan, &whole);
    if (calls.total < LEAST_DIVIDED) return;
    Division *division = NEW(arena, Division);
    *division = (Division){whole, choose_roots(plan, &calls)};
    Walk walk = {arena, calls.weights, division->placements,
                 .last_unit = NEW_ARRAY(arena, uint32_t, plan->instances->all.count)};
    Groups groups = group_roots(&walk, &calls);
    if (!groups.count) return;
    make_units(plan, &walk, groups);
    find_shared(plan, &walk);
    plan->division = division;
}
