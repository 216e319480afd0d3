// The order of levels, and their joins.
#include "sema/levels.h"

// The variants of the prelude's `Levels`.
enum { RANK_PUBLIC = 0, RANK_PRODUCT = 4, RANK_SYSTEM = 5 };

const Type *type_labeled(Program *program, const Type *payload, const Type *level) {
    const Type *arguments[] = {payload, level};
    return type_applied(program, TYPE_RECORD, program->core.labeled, arguments, 2);
}

static bool is_join(const Type *level) {
    return level->kind == TYPE_LEVEL && level->argument_count;
}

static bool is_fixed(const Type *level) {
    return level->kind == TYPE_LEVEL && !level->argument_count;
}

static uint32_t rank_of(const Type *fixed) {
    return fixed->decl->kind == DECL_PRODUCT ? RANK_PRODUCT : fixed->decl->index;
}

static const Type *level_at(Program *program, uint32_t rank) {
    return type_applied(program, TYPE_LEVEL, program->core.levels->parts.items[rank], NULL, 0);
}

// Whatever the parameters stand for. `low` is no join.
static bool is_below(const Type *low, const Type *high) {
    if (low == high || (is_fixed(low) && rank_of(low) == RANK_PUBLIC)) return true;
    if (is_fixed(high))
        return rank_of(high) == RANK_SYSTEM || (is_fixed(low) && rank_of(low) < rank_of(high));
    for (uint32_t i = 0; is_join(high) && i < high->argument_count; i++)
        if (is_below(low, high->arguments[i])) return true;
    return false;
}

// At most one member is fixed, and it comes first.
typedef struct {
    Arguments members;
    uint32_t count;
} Join;

static void add_member(Program *program, Join *join, const Type *level) {
    const Type **members = join->members;
    if (is_join(level)) {
        for (uint32_t i = 0; i < level->argument_count; i++)
            add_member(program, join, level->arguments[i]);
    } else if (is_fixed(level)) {
        if (!is_below(level, members[0]))
            members[0] = is_below(members[0], level) ? level : level_at(program, RANK_SYSTEM);
    } else {
        for (uint32_t i = 1; i < join->count; i++)
            if (members[i] == level) return;
        // Too many to list is as high as can be.
        if (join->count == COUNT_OF(join->members)) {
            members[0] = level_at(program, RANK_SYSTEM);
            return;
        }
        uint32_t at = join->count++;
        for (; at > 1 && members[at - 1]->length > level->length; at--)
            members[at] = members[at - 1];
        members[at] = level;
    }
}

const Type *level_join(Program *program, const Type *const *levels, uint32_t count) {
    Join join = {{level_at(program, RANK_PUBLIC)}, 1};
    for (uint32_t i = 0; i < count; i++) {
        if (levels[i]->flags & HAS_ERROR) return program->types.error;
        add_member(program, &join, levels[i]);
    }
    uint32_t rank = rank_of(join.members[0]), first = rank == RANK_PUBLIC;
    if (join.count == 1 || rank == RANK_SYSTEM) return join.members[0];
    if (join.count - first == 1) return join.members[first];
    return type_applied(program, TYPE_LEVEL, program->core.levels, join.members + first,
                        join.count - first);
}

// Follows the facts upward from `low`. Each is of use only once.
static bool leads_to(const PredicateList *facts, bool *used, const Type *low, const Type *high) {
    if (is_below(low, high)) return true;
    for (uint32_t i = 0; i < facts->count; i++) {
        Predicate fact = facts->items[i];
        if (used[i] || fact.kind != PREDICATE_FLOWS || !is_below(low, fact.subject)) continue;
        used[i] = true;
        if (leads_to(facts, used, fact.bound, high)) return true;
    }
    return false;
}

bool level_flows(const Generics *scope, const Type *from, const Type *to) {
    if (is_join(from)) {
        for (uint32_t i = 0; i < from->argument_count; i++)
            if (!level_flows(scope, from->arguments[i], to)) return false;
        return true;
    }
    if (((from->flags | to->flags) & HAS_ERROR) || is_below(from, to)) return true;
    if (!scope && to->kind == TYPE_PARAMETER) scope = to->decl->generics;
    if (!scope && from->kind == TYPE_PARAMETER) scope = from->decl->generics;
    if (!scope) return false;
    Arena scratch = {0};
    bool flows =
        leads_to(&scope->predicates, NEW_ARRAY(&scratch, bool, scope->predicates.count), from, to);
    arena_free(&scratch);
    return flows;
}

bool label_rises(const Program *program, const Generics *scope, const Type *from, const Type *to) {
    return type_is_labeled(program, from) && type_is_labeled(program, to) &&
           payload_type(from) == payload_type(to) &&
           level_flows(scope, level_of(from), level_of(to));
}
