// What a call or a drop can run, for the search of an assertion, and what the runtime and C count
// as.
#include "flow/assertions.h"

#include "sema/foreign.h"
#include "sema/generics.h"

#include <string.h>

// The runtime's procedures, by how their names start. None panics. The first row that fits counts,
// and one that has no row is taken to allocate.
static const struct {
    const char *start;
    BreachKind allocates;
    bool only_reads;
} RUNTIME[] = {
    {"float_parse", BREACH_NONE, false},  {"float_format", BREACH_NONE, false},
    {"float_", BREACH_NONE, true},        {"word_", BREACH_NONE, true},
    {"memory_", BREACH_NONE, false},      {"is_utf8", BREACH_NONE, true},
    {"hash_seed", BREACH_NONE, true},     {"speculation_", BREACH_NONE, true},
    {"reveal_", BREACH_NONE, false},      {"timing_", BREACH_NONE, false},
    {"unwind", BREACH_NONE, false},       {"c_", BREACH_NONE, false},
    {"process", BREACH_NONE, false},      {"clock_monotonic", BREACH_NONE, true},
    {"clock_wall", BREACH_NONE, true},    {"random_fill", BREACH_NONE, false},
    {"file_close", BREACH_NONE, false},   {"listing_close", BREACH_NONE, false},
    {"socket_close", BREACH_NONE, false}, {"heap_root", BREACH_NONE, true},
    {"heap_in_force", BREACH_NONE, true}, {"heap_release", BREACH_NONE, false},
    {"heap_", BREACH_HEAP, false},        {"block_release", BREACH_NONE, false},
    {"block_refusal", BREACH_NONE, true}, {"block_", BREACH_HEAP, false},
    {"buffer_free", BREACH_NONE, false},  {"buffer_heap", BREACH_NONE, true},
    {"buffer_", BREACH_HEAP, false},      {"arena_close", BREACH_NONE, false},
    {"arena_reset", BREACH_NONE, false},  {"arena_", BREACH_REGION, false},
    {"fiber_new", BREACH_STACK, false},   {"fiber_", BREACH_NONE, false},
    {"scope_open", BREACH_STACK, false},  {"task_spawn", BREACH_STACK, false},
    {"range_run", BREACH_STACK, false},   {"task_is_", BREACH_NONE, true},
    {"is_unwinding", BREACH_NONE, true},  {"is_panicking", BREACH_NONE, true},
    {"atomic_", BREACH_NONE, false},      {"unpark", BREACH_NONE, false},
};

// The counts of bits are small, which is what makes them fit for shifts and indices.
static Interval result_of_runtime(const char *name) {
    bool counts = strcmp(name, "word_count_ones") == 0 || strcmp(name, "word_leading_zeros") == 0 ||
                  strcmp(name, "word_trailing_zeros") == 0;
    return counts ? (Interval){0, 64} : any_outcome().result;
}

static Outcome search_runtime(Search *search, Step step, const Decl *decl) {
    const char *name = decl_name(search->instances->program, decl);
    Outcome outcome = any_outcome();
    BreachKind allocates = BREACH_RUNTIME;
    for (size_t i = 0; i < COUNT_OF(RUNTIME) && allocates == BREACH_RUNTIME; i++) {
        if (strncmp(name, RUNTIME[i].start, strlen(RUNTIME[i].start)) != 0) continue;
        allocates = RUNTIME[i].allocates;
        outcome.writes = !RUNTIME[i].only_reads;
    }
    if (allocates && search->assertion == ASSERTS_NO_ALLOC)
        note_breach(search, (Breach){allocates, .step = step});
    outcome.result = result_of_runtime(name);
    outcome.unwinds = false;
    return outcome;
}

// What C defines is taken at its declaration's word.
static Outcome search_callee(Search *search, Step step, const Instance *callee,
                             const Interval *arguments) {
    if (search->breach.kind) return any_outcome();
    if (decl_is_foreign(callee->decl) && !decl_asserting(callee->decl, search->assertion))
        note_breach(search, (Breach){BREACH_C, step, .decl = callee->decl});
    if (decl_is_foreign(callee->decl)) return any_outcome();
    if (!callee->body) return search_runtime(search, step, callee->decl);
    return search_body(search, &step, callee, arguments);
}

static void add_outcome(Outcome *all, Outcome one) {
    all->unwinds |= one.unwinds;
    all->writes |= one.writes;
}

// That of a call with no candidate, to which each candidate's is added.
static Outcome least_outcome(void) {
    return (Outcome){any_outcome().result, .returns = true};
}

static Outcome search_method(Search *search, Step step, const Call *call) {
    if (decl_asserting(call->procedure, search->assertion)) return any_outcome();
    uint32_t slot = class_slot(call->object->decl, call->procedure);
    Outcome outcome = least_outcome();
    bool has_any = false;
    VEC_EACH(table, search->instances->tables) {
        if ((*table)->object != call->object || !(*table)->methods[slot]) continue;
        has_any = true;
        add_outcome(&outcome, search_callee(search, step, (*table)->methods[slot], NULL));
    }
    if (!has_any && !step.instance->is_abstract)
        note_breach(search, (Breach){BREACH_UNKNOWN_METHOD, step, .decl = call->procedure});
    return outcome;
}

// A region keeps the destructors of its values as function values.
static Outcome search_adopted(Search *search, Step step) {
    Outcome outcome = least_outcome();
    VEC_EACH(instance, search->instances->all) {
        if (!(*instance)->body || !(*instance)->body->has_claims) continue;
        VEC_EACH(value, (*instance)->body->values)
            if (value->kind == VALUE_DESTRUCTOR)
                add_outcome(&outcome, search_drop(search, step, value->destroyed));
    }
    return outcome;
}

static Outcome search_value(Search *search, Step step, const Call *call) {
    const Program *program = search->instances->program;
    bool is_standard = instance_is_standard(step.instance), has_any = false;
    if (is_standard && strcmp(decl_name(program, step.instance->decl), "destroy_until_panic") == 0)
        return search_adopted(search, step);
    Outcome outcome = least_outcome();
    VEC_EACH(value, search->instances->all) {
        if (!(*value)->is_value || !type_converts(program, (*value)->signature, call->signature))
            continue;
        has_any = true;
        add_outcome(&outcome, search_callee(search, step, *value, NULL));
    }
    bool may_be_c = program->meets_c && type_is_c_function(program, call->signature);
    if (may_be_c || (!has_any && !step.instance->is_abstract))
        note_breach(search, (Breach){BREACH_UNKNOWN_VALUE, .step = step});
    return outcome;
}

// What the runtime is given to run, on a stack of its own or as a task.
static void search_errand(Search *search, Step step, const Call *call) {
    if (!call->count || call->signature->parts[0]->kind != TYPE_FUNCTION) return;
    Operand errand = call->arguments[0];
    if (errand.kind == OPERAND_VALUE && !step.instance->is_abstract)
        search_callee(search, step, step.instance->body->values.items[errand.id].instance, NULL);
    else
        search_value(search, step, &(Call){.signature = call->signature->parts[0]});
}

// A call that depends on a type parameter is left for each instance to judge.
Outcome search_call(Search *search, Step step, const Call *call, const Interval *arguments) {
    if (call->callee && !call->callee->body && instance_is_standard(call->callee))
        search_errand(search, step, call);
    if (call->callee) return search_callee(search, step, call->callee, arguments);
    if (call->object) return search_method(search, step, call);
    return call->procedure ? any_outcome() : search_value(search, step, call);
}

static Outcome search_parts(Search *search, Step step, const Type *type) {
    const Core *core = &search->instances->program->core;
    Outcome outcome = least_outcome();
    if (type->decl == core->erased) {
        VEC_EACH(instance, search->instances->all) {
            const Type *code = (*instance)->code;
            if ((*instance)->decl == core->call_erased && code &&
                code->arguments[1] == type->arguments[0])
                add_outcome(&outcome, search_drop(search, step, code->arguments[0]));
        }
        outcome.writes = true;
        return outcome;
    }
    const Instance *destructor = instances_destructor(search->instances, type);
    if (destructor) add_outcome(&outcome, search_callee(search, step, destructor, NULL));
    if (type->element) add_outcome(&outcome, search_drop(search, step, type->element));
    for (uint32_t i = 0; i < type->count; i++)
        add_outcome(&outcome, search_drop(search, step, type->parts[i]));
    return outcome;
}

Outcome search_drop(Search *search, Step step, const Type *type) {
    if (!(type->flags & NEEDS_DROP)) return least_outcome();
    Outcome *outcome = table_get(&search->dropped, table_key(type));
    if (outcome) return *outcome;
    outcome = NEW(search->arena, Outcome);
    *outcome = any_outcome();
    table_put(&search->dropped, search->arena, table_key(type), outcome);
    return *outcome = search_parts(search, step, type);
}
