// A `unique` slice is passed as the address of its two words, since the callee may shorten it. That
// hides the elements from LLVM, which can call only a parameter `noalias`. So where the callee only
// reads the two words, and all its callers are known, it is passed *unpacked*: as the words.
#include "llvm/whole_program.h"

bool is_unpacked(const Generator *generator, const Instance *instance, uint32_t parameter) {
    if (!generator->whole || !instance) return false;
    const bool *by_local = generator->whole->is_unpacked[instance->index];
    return by_local && by_local[parameter];
}

static bool is_candidate(const Body *body, const Local *parameter) {
    const Type *slice = mir_type(body, parameter->place)->element;
    return parameter->is_alias && parameter->is_writable && parameter->is_exclusive &&
           slice->kind == TYPE_SLICE && !(slice->element->flags & HOLDS_CELL);
}

// The parameter that the place is, or that the place is a copy of; or 0.
static uint32_t holder_of(const Body *body, const uint32_t *holds, PlaceId id) {
    const Place *place = mir_place(body, id);
    return place->kind == PLACE_LOCAL ? holds[place->index] : 0;
}

// The parameter whose two words the place is, or 0.
static uint32_t words_of(const Body *body, const uint32_t *holds, PlaceId id) {
    const Place *place = mir_place(body, id);
    return place->kind == PLACE_DEREFERENCE ? holder_of(body, holds, place->base) : 0;
}

// Gives a parameter that the statement may change or keep the address of, or 0. An address that is
// taken only to be passed on is noted in `holds`.
static uint32_t misused_by(Generator *generator, const Body *body, const Statement *statement,
                           uint32_t *holds, const bool *unpacked) {
    uint32_t found = statement->target ? words_of(body, holds, statement->target) : 0;
    if (unpacked[found]) return found;
    uint32_t count = mir_operand_count(statement);
    for (uint32_t i = 0; i < count; i++) {
        Operand operand = mir_operand(statement, i);
        if (!mir_is_place(operand)) continue;
        const Call *call = statement->kind == STATEMENT_CALL ? statement->call : NULL;
        bool is_argument = call && count - i <= call->count;
        found = holder_of(body, holds, operand.id);
        if (unpacked[found] &&
            !(is_argument && is_unpacked(generator, call->callee, call->count - (count - i) + 1)))
            return found;
        found = words_of(body, holds, operand.id);
        if (!unpacked[found] ||
            (statement->kind != STATEMENT_ADDRESS && statement->kind != STATEMENT_DYNAMIC))
            continue;
        const Place *target = mir_place(body, statement->target);
        if (statement->kind == STATEMENT_DYNAMIC || target->kind != PLACE_LOCAL ||
            target->index <= body->parameter_count || body->locals.items[target->index].name ||
            (holds[target->index] && holds[target->index] != found))
            return found;
        holds[target->index] = found;
    }
    return 0;
}

// Says whether it found a parameter that must stay packed. A temporary is set before its uses.
static bool review(Generator *generator, const Instance *instance) {
    const Body *body = instance->body;
    bool *unpacked = generator->whole->is_unpacked[instance->index], has_found = false;
    uint32_t *holds = NEW_ARRAY(generator->arena, uint32_t, body->locals.count);
    for (uint32_t i = 1; i <= body->parameter_count; i++) holds[i] = i;
    VEC_EACH(block, body->blocks) {
        VEC_EACH(statement, *block) {
            uint32_t misused = misused_by(generator, body, statement, holds, unpacked);
            unpacked[misused] = false;
            has_found = has_found || misused;
        }
    }
    return has_found;
}

static bool has_unknown_callers(const Generator *generator, const Instance *instance) {
    const Instances *instances = generator->plan->instances;
    VEC_EACH(export, instances->exports)
        if (*export == instance) return true;
    return instance->is_value || instance->is_in_table || is_public_symbol(generator, instance);
}

void find_unpacked_slices(Generator *generator) {
    WholeProgram *whole = generator->whole;
    Arena *arena = generator->arena;
    whole->is_unpacked = NEW_ARRAY(arena, bool *, generator->plan->instances->all.count);
    InstanceList candidates = {0};
    VEC_EACH(instance, whole->unit->instances) {
        const Body *body = (*instance)->body;
        bool **unpacked = &whole->is_unpacked[(*instance)->index];
        for (uint32_t i = 1; i <= body->parameter_count; i++) {
            if (!is_candidate(body, &body->locals.items[i]) ||
                has_unknown_callers(generator, *instance))
                continue;
            if (!*unpacked) VEC_PUSH(arena, candidates, *instance);
            if (!*unpacked) *unpacked = NEW_ARRAY(arena, bool, body->parameter_count + 1);
            (*unpacked)[i] = true;
        }
    }
    for (bool has_changed = true; has_changed;) {
        has_changed = false;
        VEC_EACH(instance, candidates) has_changed |= review(generator, *instance);
    }
}
