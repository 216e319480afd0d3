// Chooses where the call graph may be cut: at calls that LLVM would not inline, or that would gain
// nothing by it. All sizes count statements of MIR.
#include "llvm/division.h"

enum {
    // Several times what LLVM inlines of a procedure that has more than one caller.
    THIN = 150,
    // A procedure that comes to no more than this, with all that it brings along, is copied.
    LIGHT = 600,
    // Past this, LLVM's time for a function grows faster than the function does.
    LARGE = 3000,
    // Past this, one function would keep a core busy long after the others had finished.
    HUGE = 20000,
};

typedef struct {
    uint32_t sites;        // How many statements call it.
    bool is_repeated;      // It may run more than once.
    bool takes_a_constant; // From some caller.
    uint64_t load;         // Its weight, and the loads of those callees that are not roots.
} Use;

typedef struct {
    const Plan *plan;
    const uint32_t *weights;
    Use *uses;
    Placement *placements;
} Chooser;

static uint32_t weigh(const Body *body) {
    uint32_t weight = 0;
    VEC_EACH(block, body->blocks) {
        VEC_EACH(statement, *block)
            weight += statement->kind > STATEMENT_DEAD && statement->kind < STATEMENT_INSPECT;
    }
    return weight + 1;
}

// A chain of calls may be as long as the program, so this does not recurse.
CallOrder order_calls(const Plan *plan, const Unit *whole) {
    typedef struct {
        Instance *instance;
        uint32_t next;
    } Visit;
    Arena *arena = plan->instances->arena;
    CallOrder calls = {.weights = NEW_ARRAY(arena, uint32_t, plan->instances->all.count)};
    bool *is_met = NEW_ARRAY(arena, bool, plan->instances->all.count);
    VEC(Visit) path = {0};
    VEC_EACH(start, whole->instances) {
        if (!is_met[(*start)->index]) VEC_PUSH(arena, path, (Visit){*start, 0});
        is_met[(*start)->index] = true;
        while (path.count) {
            Instance *instance = VEC_LAST(path).instance;
            Instance *next = referent_of(instance, VEC_LAST(path).next++);
            if (!next) {
                path.count--;
                VEC_PUSH(arena, calls.order, instance);
                calls.weights[instance->index] = weigh(instance->body);
                calls.total += calls.weights[instance->index];
            } else if (next->body && !is_met[next->index]) {
                is_met[next->index] = true;
                VEC_PUSH(arena, path, (Visit){next, 0});
            }
        }
    }
    return calls;
}

static void note_call(Chooser *chooser, const Call *call, bool is_in_loop) {
    Use *use = &chooser->uses[call->callee->index];
    use->sites++;
    use->is_repeated |= is_in_loop;
    for (uint32_t i = 0; i < call->count; i++)
        use->takes_a_constant |= call->arguments[i].kind == OPERAND_VALUE;
}

// Blocks are in reverse post-order, so a loop lies between a jump backwards and its target.
static void note_calls(Chooser *chooser, const Body *body) {
    uint32_t loop_start = UINT32_MAX;
    for (uint32_t id = body->blocks.count; id--;) {
        Block block = body->blocks.items[id];
        BlockId next[2];
        for (uint32_t i = block.count ? mir_successors(&VEC_LAST(block), next) : 0; i--;)
            if (next[i] <= id && next[i] < loop_start) loop_start = next[i];
        VEC_EACH(statement, block)
            if (statement->kind == STATEMENT_CALL && statement->call->callee)
                note_call(chooser, statement->call, loop_start <= id);
    }
}

static void find_repeated(Chooser *chooser, InstanceList order) {
    for (uint32_t i = order.count; i--;) {
        const Instance *instance = order.items[i];
        Use *use = &chooser->uses[instance->index];
        if (instance->decl)
            use->is_repeated |= use->sites != 1 || instance->is_value || instance->is_in_table;
        VEC_EACH(callee, instance->calls)
            chooser->uses[(*callee)->index].is_repeated |= use->is_repeated;
    }
}

static bool is_inline(const Instance *instance) {
    return instance->decl && instance->decl->attributes && instance->decl->attributes->is_inline;
}

// Two copies of it would have two of that storage.
static bool has_lasting_storage(const Body *body) {
    VEC_EACH(local, body->locals)
        if (local->is_lasting) return true;
    return false;
}

// Whether something reaches it that the call graph does not show, or relies on its address.
static bool is_pinned(const Plan *plan, const Instance *instance) {
    if (!instance->decl) return !program_start(plan->instances->program);
    return instance->is_value || instance->is_in_table || has_lasting_storage(instance->body) ||
           (!plan->instances->entry && instance->decl->visibility == PUBLIC &&
            instance->decl->file->package == plan->instances->program->selected);
}

static uint64_t find_load(const Chooser *chooser, const Instance *instance) {
    uint64_t load = chooser->weights[instance->index];
    VEC_EACH(callee, instance->calls)
        if (!chooser->placements[(*callee)->index].is_root)
            load += chooser->uses[(*callee)->index].load;
    return load < UINT32_MAX ? load : UINT32_MAX;
}

// LLVM inlines whatever has one caller, and then optimises it all over again. That is of no use to
// a callee that runs once and is told nothing, and of little to any that is not light.
static void shed_callees(Chooser *chooser, const Instance *instance, bool even_repeated) {
    VEC_EACH(callee, instance->calls) {
        const Use *use = &chooser->uses[(*callee)->index];
        Placement *placement = &chooser->placements[(*callee)->index];
        if (use->sites != 1 || placement->is_root || is_inline(*callee)) continue;
        bool gains_nothing = !use->is_repeated && !use->takes_a_constant && use->load > THIN;
        if (gains_nothing || (even_repeated && use->load > LIGHT))
            placement->is_root = placement->stays_apart = true;
    }
}

static void place(Chooser *chooser, const Instance *instance) {
    Use *use = &chooser->uses[instance->index];
    Placement *placement = &chooser->placements[instance->index];
    if (find_load(chooser, instance) > LARGE) shed_callees(chooser, instance, false);
    if (find_load(chooser, instance) > HUGE) shed_callees(chooser, instance, true);
    use->load = find_load(chooser, instance);
    placement->is_shared |= is_pinned(chooser->plan, instance);
    placement->is_root |= placement->is_shared || !instance->decl ||
                          (use->sites != 1 && use->load > LIGHT && !is_inline(instance));
    bool is_thin = chooser->weights[instance->index] <= THIN && use->load <= LARGE;
    placement->is_inlinable =
        instance->decl && (is_thin || is_inline(instance)) && !has_lasting_storage(instance->body);
}

Placement *choose_roots(const Plan *plan, const CallOrder *calls) {
    const Instances *instances = plan->instances;
    Chooser chooser = {plan, calls->weights, NEW_ARRAY(instances->arena, Use, instances->all.count),
                       NEW_ARRAY(instances->arena, Placement, instances->all.count)};
    VEC_EACH(instance, calls->order) note_calls(&chooser, (*instance)->body);
    find_repeated(&chooser, calls->order);
    VEC_EACH(export, instances->exports) chooser.placements[(*export)->index].is_shared = true;
    VEC_EACH(instance, calls->order) place(&chooser, *instance);
    return chooser.placements;
}
