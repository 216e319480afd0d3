// The search of one body for what breaks an assertion: a forward dataflow of `Bounds`. What is
// known only lessens as it goes on, so a breach that is met on the way is one at the end too.
#include "flow/assertions.h"

#include <string.h>

enum {
    MOST_VISITS = 256, // Past this many lists of arguments, a body is searched once for all.
    MOST_STOPS = 16,   // Past this many rounds of a loop, intervals widen to their types' limits.
};

typedef struct {
    Interval *arguments;
    bool is_vouched;
    Outcome outcome;
} Visit;

typedef struct {
    Slots slots;
    VEC(Int128) stops; // The constants that the body compares with.
    VEC(Visit *) visits;
    uint32_t depth; // How many visits are under way.
} Visited;

typedef struct {
    Bounds bounds;
    bool is_reached, is_pending;
    uint32_t rounds;
} Entry;

typedef struct {
    Search *search;
    Step step;
    const Visited *visited;
    Entry *entries; // For each block.
    BlockId block;
    bool is_vouched;
    Outcome outcome;
} Walk;

const Decl *decl_asserting(const Decl *decl, Assertion assertion) {
    if (!decl || decl->kind != DECL_PROCEDURE) return NULL;
    const Attributes *marks = decl->attributes;
    if (marks && (assertion == ASSERTS_NO_ALLOC ? marks->never_allocates : marks->never_panics))
        return decl;
    const Decl *method = decl->procedure.implements;
    return method == decl ? NULL : decl_asserting(method, assertion);
}

bool instance_asserts(const Instance *instance) {
    return !instance_is_standard(instance) && (decl_asserting(instance->decl, ASSERTS_NO_ALLOC) ||
                                               decl_asserting(instance->decl, ASSERTS_NO_PANIC));
}

// Takes the bounds over.
static void flow_to(Walk *walk, BlockId block, Bounds bounds) {
    static const Int128 NO_STOPS[1];
    Entry *entry = &walk->entries[block];
    bounds_leave_block(&bounds);
    if (!entry->is_reached) {
        *entry = (Entry){bounds, .is_reached = true, .is_pending = true};
        return;
    }
    bool goes_back = block <= walk->block;
    uint32_t count = entry->rounds < MOST_STOPS ? walk->visited->stops.count : 0;
    const Int128 *stops = count ? walk->visited->stops.items : NO_STOPS;
    if (!bounds_join(&entry->bounds, &bounds, goes_back ? stops : NULL, count)) return;
    entry->is_pending = true;
    entry->rounds += goes_back;
}

static void unwind_from(Walk *walk, const Statement *statement, const Bounds *bounds) {
    if (statement->unwind) flow_to(walk, statement->unwind, bounds_copy(bounds));
}

static void note_panic(Walk *walk, const Statement *statement, const Bounds *bounds,
                       Breach breach) {
    if (walk->is_vouched) return;
    if (walk->search->assertion == ASSERTS_NO_PANIC) note_breach(walk->search, breach);
    unwind_from(walk, statement, bounds);
}

static Outcome run_call(Walk *walk, const Bounds *bounds, const Call *call) {
    Interval *arguments = NEW_ARRAY(walk->search->arena, Interval, call->count + 1);
    const Slots *slots = &walk->visited->slots;
    for (uint32_t i = 0; i < call->count; i++) {
        Operand argument = call->arguments[i];
        const Slot *slot = mir_is_place(argument) ? slots_of_argument(slots, argument.id) : NULL;
        arguments[i] =
            (slot ? bounds_term(bounds, slot) : bounds_operand(bounds, slots, argument)).interval;
    }
    return search_call(walk->search, walk->step, call, arguments);
}

static Outcome run_drop(Walk *walk, const Drop *drop) {
    Outcome whole = {.returns = true};
    for (uint32_t i = 0; i < drop->count; i++) {
        const Type *type = mir_type(walk->step.instance->body, drop->parts[i].place);
        Outcome part = search_drop(walk->search, walk->step, type);
        whole.unwinds |= part.unwinds;
        whole.writes |= part.writes;
    }
    return whole;
}

static void branch(Walk *walk, const Bounds *bounds, const Statement *statement) {
    Term condition = bounds_operand(bounds, &walk->visited->slots, statement->a);
    for (int way = 0; way < 2; way++) {
        Bounds taken = bounds_copy(bounds);
        if (bounds_assume_truth(&taken, condition, way == 0))
            flow_to(walk, statement->next[way], taken);
    }
}

static void end_block(Walk *walk, Bounds bounds, const Statement *statement) {
    Outcome *outcome = &walk->outcome;
    if (statement->kind == STATEMENT_GOTO) flow_to(walk, statement->next[0], bounds);
    if (statement->kind == STATEMENT_BRANCH) branch(walk, &bounds, statement);
    if (statement->kind == STATEMENT_RESUME) outcome->unwinds = true;
    if (statement->kind != STATEMENT_RETURN) return;
    Interval result =
        bounds_operand(&bounds, &walk->visited->slots, mir_copy(RESULT_PLACE)).interval;
    outcome->result = outcome->returns ? interval_join(outcome->result, result) : result;
    outcome->returns = true;
}

// Says whether what follows the statement can be reached.
static bool run_statement(Walk *walk, Bounds *bounds, const Statement *statement) {
    const Slots *slots = &walk->visited->slots;
    StatementKind kind = statement->kind;
    Outcome outcome = {.returns = true};
    if (kind == STATEMENT_PANIC) {
        if (statement->a.kind)
            note_panic(walk, statement, bounds, (Breach){BREACH_PANIC, .step = walk->step});
        else
            unwind_from(walk, statement, bounds);
        return false;
    }
    Failure failure = bounds_find_failure(bounds, slots, statement);
    if (failure)
        note_panic(walk, statement, bounds, (Breach){BREACH_CHECK, walk->step, .failure = failure});
    if (kind == STATEMENT_CALL) outcome = run_call(walk, bounds, statement->call);
    if (kind == STATEMENT_DROP) outcome = run_drop(walk, statement->drop);
    if (outcome.writes) bounds_forget_shared(bounds);
    if (outcome.unwinds) unwind_from(walk, statement, bounds);
    walk->outcome.writes |= outcome.writes || kind == STATEMENT_COPY_SLICE ||
                            (statement->target && !place_holder(slots->body, statement->target));
    const Slot *read = kind == STATEMENT_CALL ? slots_find_returned(slots, statement->call) : NULL;
    if (outcome.returns)
        bounds_step(bounds, slots, statement,
                    read ? bounds_term(bounds, read) : (Term){NULL, outcome.result});
    return outcome.returns && !walk->search->breach.kind;
}

static void run_block(Walk *walk) {
    Bounds bounds = bounds_copy(&walk->entries[walk->block].bounds);
    VEC_EACH(statement, walk->step.instance->body->blocks.items[walk->block]) {
        walk->step.span = statement->span;
        if (statement->kind >= STATEMENT_GOTO)
            end_block(walk, bounds, statement);
        else if (!run_statement(walk, &bounds, statement))
            return;
    }
}

static const Slot *parameter_slot(const Visited *visited, uint32_t index) {
    return slots_of_argument(&visited->slots, visited->slots.body->locals.items[index + 1].place);
}

static Outcome run_body(Search *search, Step step, const Visited *visited, const Visit *visit) {
    const Body *body = step.instance->body;
    Walk walk = {search, step, visited, .is_vouched = visit->is_vouched,
                 .entries = NEW_ARRAY(search->arena, Entry, body->blocks.count)};
    Entry *start = walk.entries;
    *start = (Entry){{.arena = search->arena}, .is_reached = true, .is_pending = true};
    for (uint32_t i = 0; i < body->parameter_count; i++)
        bounds_set(&start->bounds, parameter_slot(visited, i), visit->arguments[i]);
    // The earliest block goes first, so that a loop is settled before what follows it.
    while (walk.block < body->blocks.count && !search->breach.kind) {
        Entry *entry = &walk.entries[walk.block];
        if (!entry->is_pending) {
            walk.block++;
            continue;
        }
        entry->is_pending = false;
        run_block(&walk);
        walk.block = 0;
    }
    return walk.outcome;
}

static Visited *find_visited(Search *search, const Instance *instance) {
    Visited *visited = table_get(&search->visits, table_key(instance));
    if (visited) return visited;
    const Body *body = instance->body;
    visited = NEW(search->arena, Visited);
    visited->slots = slots_find(body, search->arena);
    VEC_EACH(block, body->blocks) {
        VEC_EACH(statement, *block) {
            if (statement->kind == STATEMENT_BINARY && statement->operator >= OPERATOR_EQUAL &&
                statement->b.kind == OPERAND_VALUE)
                VEC_PUSH(search->arena, visited->stops,
                         interval_of_value(&body->values.items[statement->b.id]).high);
        }
    }
    table_put(&search->visits, search->arena, table_key(instance), visited);
    return visited;
}

// What an abstract body does may hang on a size that only its instances know.
static bool measures_a_parameter(const Body *body) {
    VEC_EACH(value, body->values)
        if (value->kind == VALUE_MEASURE) return true;
    return false;
}

// In `std`, `[[no_panic]]` vouches for the checks of a procedure, and of those in its file that it
// calls. What else it calls, such as a closure that it is given, is searched as ever.
static bool is_vouched(const Step *caller, const Instance *instance) {
    if (!instance_is_standard(instance)) return false;
    if (decl_asserting(instance->decl, ASSERTS_NO_PANIC)) return true;
    return caller && caller->instance->decl->file == instance->decl->file &&
           is_vouched(caller->caller, caller->instance);
}

Outcome search_body(Search *search, const Step *caller, const Instance *instance,
                    const Interval *arguments) {
    const Body *body = instance->body;
    if (instance->is_abstract && measures_a_parameter(body)) return any_outcome();
    Visited *visited = find_visited(search, instance);
    if (visited->depth || visited->visits.count >= MOST_VISITS) arguments = NULL;
    uint32_t count = body->parameter_count;
    Interval *known = NEW_ARRAY(search->arena, Interval, count + 1);
    for (uint32_t i = 0; i < count; i++) {
        known[i] = interval_of_type(parameter_slot(visited, i)->type);
        if (arguments && type_has_interval(parameter_slot(visited, i)->type))
            known[i] = interval_meet(known[i], arguments[i]);
    }
    Visit *visit = NEW(search->arena, Visit);
    *visit = (Visit){known, is_vouched(caller, instance), any_outcome()};
    VEC_EACH(earlier, visited->visits) {
        if ((*earlier)->is_vouched == visit->is_vouched &&
            memcmp((*earlier)->arguments, known, count * sizeof *known) == 0)
            return (*earlier)->outcome;
    }
    VEC_PUSH(search->arena, visited->visits, visit);
    if (caller) caller = arena_copy(search->arena, caller, sizeof *caller);
    visited->depth++;
    visit->outcome = run_body(search, (Step){caller, .instance = instance}, visited, visit);
    visited->depth--;
    return visit->outcome;
}

static Breach find_breach(Search *search, const Instance *instance) {
    search_body(search, NULL, instance, NULL);
    return search->breach;
}

static const Instance *nearest_asserter(const Search *search) {
    const Step *step = &search->breach.step;
    while (!decl_asserting(step->instance->decl, search->assertion) ||
           instance_is_standard(step->instance))
        step = step->caller;
    return step->instance;
}

// Whether the breach is within a callee that makes the same assertion, and has the error itself.
static bool is_left_to_callee(const Search *search, const Instance *instance) {
    const Instance *callee = nearest_asserter(search);
    if (callee == instance) return false;
    Search own = {search->instances, search->arena, .assertion = search->assertion};
    return find_breach(&own, callee).kind && nearest_asserter(&own) == callee;
}

void check_assertions(const Instances *instances, Arena *arena, const Instance *instance) {
    for (Assertion assertion = ASSERTS_NO_ALLOC; assertion <= ASSERTS_NO_PANIC; assertion++) {
        if (!decl_asserting(instance->decl, assertion) || instance_is_standard(instance)) continue;
        Search search = {instances, arena, .assertion = assertion};
        if (!find_breach(&search, instance).kind || is_left_to_callee(&search, instance)) continue;
        Diagnostic *error = report_breach(&search, instance->decl);
        const char *help = error->help;
        instance_explain(instances, instance, error);
        error->help = help;
        return;
    }
}
