// The check of loans over a whole program. Bodies are solved callees first, and one is solved again
// whenever the summary of something that it calls grows, which happens only in a cycle.
#include "base/fault.h"
#include "flow/assertions.h"
#include "flow/effects.h"
#include "flow/flow.h"
#include "flow/races.h"
#include "mir/generators.h"
#include "sema/foreign.h"
#include "sema/generics.h"

typedef struct {
    InstanceList callers;
    bool *extended;
    bool is_settled; // By an earlier round, which a recheck does not solve again.
    bool is_ordered, is_queued, is_solved, has_error;
} Standing;

struct LoanCheck {
    LoanChecker checker;
    Standing *standings;      // By instance.
    uint32_t count, capacity; // Of those, and of the summaries.
    InstanceList queue;
    Arena kept, scratch;
};

static bool is_checked(const LoanCheck *check, const Instance *instance) {
    REQUIRE(instance);
    return !is_trusted(check->checker.program, instance);
}

static void enqueue(LoanCheck *check, Instance *instance) {
    Standing *standing = &check->standings[instance->index];
    if (standing->is_settled) return;
    if (!standing->is_queued) VEC_PUSH(check->checker.kept, check->queue, instance);
    standing->is_queued = true;
}

// Queues the instance after all that it calls. A chain of calls may be too long to recurse on.
static void enqueue_in_order(LoanCheck *check, Instance *start) {
    typedef struct {
        Instance *instance;
        uint32_t next;
    } Visit;
    REQUIRE(start);
    VEC(Visit) stack = {0};
    Arena *arena = check->checker.kept;
    for (Instance *next = start;;) {
        if (next && is_checked(check, next) && !check->standings[next->index].is_ordered) {
            check->standings[next->index].is_ordered = true;
            VEC_PUSH(check->checker.arena, stack, (Visit){next, 0});
        }
        if (!stack.count) return;
        Visit *top = &VEC_LAST(stack);
        next =
            top->next < top->instance->calls.count ? top->instance->calls.items[top->next++] : NULL;
        if (next)
            VEC_PUSH(arena, check->standings[next->index].callers, top->instance);
        else
            enqueue(check, stack.items[--stack.count].instance);
    }
}

// C may follow any raw pointer, and an `unsafe` procedure may make a reference of one.
static bool goes_unseen(const Call *call) {
    const Decl *callee = call->procedure;
    return callee && callee->kind == DECL_PROCEDURE && (callee->node->flags & FLAG_UNSAFE) &&
           (decl_is_foreign(callee) || (call->signature->element->flags & HOLDS_REFERENCE));
}

static void survey_body(LoanChecker *checker) {
    const Body *body = checker->body;
    bool is_opaque = false;
    checker->has_early_drops = checker->has_cursors = false;
    VEC_EACH(block, body->blocks) {
        VEC_EACH(statement, *block) {
            checker->has_early_drops |= statement->ending == ENDING_EARLY;
            is_opaque |= statement->kind == STATEMENT_CALL && goes_unseen(statement->call);
            is_opaque |= statement->kind == STATEMENT_TRANSMUTE &&
                         ((mir_type(body, statement->target)->flags |
                           mir_operand_type(body, statement->a)->flags) &
                          HOLDS_REFERENCE);
        }
    }
    VEC_EACH(place, body->places)
        is_opaque |= place->kind == PLACE_DEREFERENCE &&
                     mir_type(body, place->base)->kind == TYPE_RAW_POINTER;
    // What `std` reaches by raw pointers holds no references.
    is_opaque &= !checker->is_standard;
    checker->summary_grew = is_opaque && !checker->summary->is_opaque;
    checker->summary->is_opaque = is_opaque;
}

static void solve_instance(LoanCheck *check, const Instance *instance) {
    LoanChecker *checker = &check->checker;
    Standing *standing = &check->standings[instance->index];
    arena_reset(checker->arena);
    checker->reported = checker->crowds = (Table){0};
    checker->body = instance->body;
    checker->is_abstract = instance->is_abstract;
    checker->is_standard = instance_is_standard(instance);
    checker->summary = &checker->summaries[instance->index];
    survey_body(checker);
    if (!standing->extended && checker->has_early_drops)
        standing->extended = NEW_ARRAY(checker->kept, bool, instance->body->locals.count);
    checker->extended = standing->extended;
    checker->consulted.count = checker->consulted.capacity = 0;
    checker->journal.count = checker->journal.capacity = 0;
    if (instance_is_dispatch(instance) || has_tasks(checker->program, instance))
        solve_with_races(checker, instance);
    else
        solve_loans(checker);
    for (uint32_t i = 0; !standing->is_solved && i < checker->consulted.count; i++)
        VEC_PUSH(checker->kept, check->standings[checker->consulted.items[i]->index].callers,
                 check->checker.instances->all.items[instance->index]);
    standing->is_solved = true;
    standing->has_error = checker->has_error;
}

// Keeps one of the two endings of each temporary that might have outlived its statement.
static void settle_temporaries(const Body *body, const bool *extended) {
    VEC_EACH(block, body->blocks) {
        VEC_EACH(statement, *block) {
            if (statement->ending == ENDING_SURE) continue;
            bool is_late = !extended || extended[mir_place(body, statement->target)->index];
            if (is_late != (statement->ending == ENDING_LATE))
                *statement = (Statement){STATEMENT_NOTHING, .span = statement->span};
        }
    }
}

// Every caller is held to exclusivity, so what the summary shows can be promised to the optimiser.
static void describe_parameters(LoanChecker *checker, const Instance *instance) {
    const Body *body = instance->body;
    const Summary *summary = &checker->summaries[instance->index];
    for (uint32_t i = 1; i <= body->parameter_count && !summary->is_opaque; i++) {
        Local *parameter = &body->locals.items[i];
        const Type *type = mir_type(body, parameter->place);
        if (!type_is_reference(checker->program, type) || type->kind == TYPE_DYNAMIC ||
            (type->element && (type->element->flags & HOLDS_CELL)))
            continue;
        parameter->is_unwritten = !parameter->is_writable;
        VEC_EACH(write, summary->writes) {
            const Storage *root = write->place->root;
            if (root->kind == STORAGE_LOCAL && root->index == i) parameter->is_unwritten = false;
        }
        bool is_unique = parameter->is_alias && parameter->is_writable && type->element;
        parameter->is_exclusive =
            parameter->is_unwritten ||
            (is_unique && !type_is_linked(&checker->storages, type->element) &&
             !(instance->decl->name == WORD_DROP && (type->element->flags & HOLDS_REFERENCE)));
    }
}

// Of the abstract instances, only the declaration itself has anything to tell its author.
static bool is_reported(const Instance *instance) {
    if (!instance->is_abstract) return true;
    const Generics *generics = instance->decl->generics;
    for (uint32_t i = 0; i < generics->parameters.count; i++)
        if (instance->code->arguments[i] != generics->identity[i]) return false;
    // Two fields that a class declares cannot be told apart until `Self` is known.
    VEC_EACH(place, instance->body->places)
        if (place->kind == PLACE_CLASS_FIELD) return false;
    return !instance_is_standard(instance);
}

static void report_on(LoanCheck *check, const Instance *instance) {
    LoanChecker *checker = &check->checker;
    Diagnostics *diagnostics = checker->program->diagnostics;
    uint32_t first = diagnostics->list.count;
    if (check->standings[instance->index].has_error) solve_instance(check, instance);
    checker->body = instance->body;
    checker->summary = &checker->summaries[instance->index];
    const Decl *decl = instance->decl;
    if (decl && decl->kind == DECL_PROCEDURE && !instance_is_standard(instance)) {
        if (diagnostics->list.count == first) check_statements(checker, decl);
        if (diagnostics->list.count == first &&
            (instance->is_value || instance->is_in_table || decl_is_export(decl)))
            check_assumptions(checker, decl);
    }
    for (uint32_t i = first; i < diagnostics->list.count; i++)
        instance_explain(checker->instances, instance, diagnostics->list.items[i]);
}

// An error that only some type arguments cause is likely to follow from any other, so it waits.
static void report_all(LoanCheck *check, InstanceList instances) {
    const Diagnostics *diagnostics = check->checker.program->diagnostics;
    check->checker.reports = true;
    for (int depends = 0; depends < 2; depends++) {
        check->checker.reports_once = depends;
        VEC_EACH(instance, instances) {
            if (instance_depends_on_user(*instance) == depends &&
                !(depends && diagnostics->error_count) && is_checked(check, *instance) &&
                is_reported(*instance))
                report_on(check, *instance);
        }
    }
}

static void judge_purity(LoanCheck *check, const Instance *instance) {
    check_pure(&check->checker, instance);
    check_task_sharing(&check->checker, instance);
    check_abandonment(check->checker.program, instance, &check->scratch);
    check_assertions(check->checker.instances, check->checker.arena, instance);
}

static void judge_labels(LoanCheck *check, const Instance *instance) {
    LoanChecker *checker = &check->checker;
    check_payload(checker, instance);
    if (!has_reveal(checker->program, instance)) return;
    checker->keeps_journal = true;
    solve_instance(check, instance);
    checker->keeps_journal = false;
    check_reveals(checker, instance);
}

// Each round waits for those before it to find nothing, as its errors could follow from theirs.
static void judge_effects(LoanCheck *check) {
    const Instances *instances = check->checker.instances;
    for (int round = 0; round < 4 && !instances->program->diagnostics->error_count; round++) {
        VEC_EACH(instance, instances->all) {
            if (instance_depends_on_user(*instance) == round / 2 && is_checked(check, *instance) &&
                is_reported(*instance))
                (round % 2 ? judge_labels : judge_purity)(check, *instance);
        }
    }
}

// Bodies that may be solved again are left as they are. No code is made from those.
static void conclude(LoanCheck *check, const Instance *instance) {
    const Instances *instances = check->checker.instances;
    check->standings[instance->index].is_settled = true;
    if (instances->is_revisable) return;
    if (is_checked(check, instance)) describe_parameters(&check->checker, instance);
    if (instance->body && instance->body->has_unsure_endings)
        settle_temporaries(instance->body, check->standings[instance->index].extended);
    const Decl *decl = instance->decl;
    if (instance->body && !instance->is_abstract && decl && decl->kind == DECL_PROCEDURE &&
        decl->procedure.is_generator)
        generator_split(instances, instance);
}

static void find_region_types(LoanChecker *checker, const Body *body) {
    if (!body || !body->has_claims) return;
    VEC_EACH(block, body->blocks) {
        VEC_EACH(statement, *block) {
            if (statement->kind != STATEMENT_CLAIM) continue;
            const Type *type = mir_type(body, statement->target)->element;
            bool is_new = (type->flags & (NEEDS_DROP | IS_ABSTRACT)) == NEEDS_DROP;
            VEC_EACH(known, checker->region_types) is_new &= *known != type;
            if (is_new) VEC_PUSH(checker->kept, checker->region_types, type);
        }
    }
}

static void make_room(LoanCheck *check) {
    uint32_t count = check->checker.instances->all.count;
    if (count > check->capacity) {
        check->capacity = count + check->capacity / 2;
        Summary *summaries = NEW_ARRAY(&check->kept, Summary, check->capacity);
        Standing *standings = NEW_ARRAY(&check->kept, Standing, check->capacity);
        for (uint32_t i = 0; i < check->count; i++)
            summaries[i] = check->checker.summaries[i], standings[i] = check->standings[i];
        check->checker.summaries = summaries;
        check->standings = standings;
    }
    check->count = count;
}

static void solve_all(LoanCheck *check, InstanceList instances) {
    check->queue.count = 0;
    check->checker.reports = check->checker.reports_once = false;
    VEC_EACH(instance, instances) enqueue_in_order(check, *instance);
    for (uint32_t i = 0; i < check->queue.count; i++) {
        const Instance *instance = check->queue.items[i];
        Standing *standing = &check->standings[instance->index];
        standing->is_queued = false;
        solve_instance(check, instance);
        for (uint32_t j = 0; check->checker.summary_grew && j < standing->callers.count; j++)
            enqueue(check, standing->callers.items[j]);
    }
    report_all(check, instances);
    judge_effects(check);
    VEC_EACH(instance, instances) conclude(check, *instance);
}

LoanCheck *loans_check(Instances *instances) {
    LoanCheck *check = NEW(instances->arena, LoanCheck);
    Arena *kept = &check->kept;
    check->checker = (LoanChecker){
        instances, instances->program,
        .storages = {.program = instances->program, .instances = instances, .arena = kept},
        .kept = kept, .arena = &check->scratch};
    make_room(check);
    Storages *storages = &check->checker.storages;
    VEC_EACH(decl, instances->program->bodies) {
        VEC_EACH(part, (*decl)->parts) {
            const Storage *storage = storage_of_static(storages, *part);
            if (storage->is_writable) VEC_PUSH(kept, storages->writable_statics, storage);
        }
    }
    VEC_EACH(instance, instances->all) {
        if ((*instance)->is_value) VEC_PUSH(kept, check->checker.procedure_values, *instance);
        find_region_types(&check->checker, (*instance)->body);
    }
    solve_all(check, instances->all);
    return check;
}

// What every body is solved against. Each of these only grows.
static uint32_t count_shared_facts(const LoanChecker *checker) {
    return checker->region_types.count + checker->read_only_targets.count;
}

// What only the old bodies needed is still there. That can add errors, but never hide one.
bool loans_recheck(LoanCheck *check, InstanceList renewed) {
    LoanChecker *checker = &check->checker;
    const Instances *instances = checker->instances;
    uint32_t known = check->count, facts = count_shared_facts(checker), values = 0;
    VEC_EACH(instance, instances->all) values += (*instance)->is_value;
    if (values != checker->procedure_values.count) return false;
    make_room(check);
    InstanceList changed = {0};
    Summary *before = NEW_ARRAY(&check->kept, Summary, renewed.count);
    VEC_EACH(instance, renewed) {
        uint32_t index = (*instance)->index;
        before[changed.count] = checker->summaries[index];
        checker->summaries[index] = (Summary){0};
        check->standings[index] = (Standing){0};
        VEC_PUSH(&check->kept, changed, *instance);
    }
    for (uint32_t i = known; i < check->count; i++)
        VEC_PUSH(&check->kept, changed, instances->all.items[i]);
    VEC_EACH(instance, changed) find_region_types(checker, (*instance)->body);
    solve_all(check, changed);
    bool is_confined =
        !checker->program->diagnostics->error_count && facts == count_shared_facts(checker);
    for (uint32_t i = 0; i < renewed.count; i++)
        is_confined &= summaries_agree(&before[i], &checker->summaries[renewed.items[i]->index]);
    return is_confined;
}

bool loans_reach_far(const Program *program, const Instance *instance) {
    if (!instance->body || !instance->decl) return false;
    return has_tasks(program, instance) || instance->body->has_claims ||
           has_reveal(program, instance) || decl_is_pure(instance->decl) ||
           instance_asserts(instance) || instance->decl == program->core.label;
}

uint64_t loans_hash_summary(const LoanCheck *check, Hasher *hasher, const Instance *instance) {
    return hash_summary(hasher, &check->checker.summaries[instance->index]);
}

uint64_t loans_hash_shared(const LoanCheck *check, Hasher *hasher) {
    uint64_t sum = 0;
    VEC_EACH(type, check->checker.region_types)
        sum += hash_mix(stable_hash_of_type(hasher, *type), 1);
    VEC_EACH(type, check->checker.read_only_targets)
        sum += hash_mix(stable_hash_of_type(hasher, *type), 2);
    return sum;
}

// That of the declaration itself, or else the first with any type arguments.
static const Instance *instance_to_describe(const Instances *instances, const Decl *decl) {
    const Instance *own = instances_find(instances, decl);
    for (uint32_t i = 0; !own && decl->generics && i < instances->all.count; i++)
        if (instances->all.items[i]->decl == decl) own = instances->all.items[i];
    return own;
}

const char *loans_summary(LoanCheck *check, Arena *arena, const Decl *decl) {
    if (decl->kind != DECL_PROCEDURE) return NULL;
    const Instance *instance =
        decl->body ? instance_to_describe(check->checker.instances, decl) : NULL;
    return instance && is_checked(check, instance)
               ? word_summary(&check->checker, arena, instance)
               : word_assumed_summary(check->checker.program, arena, decl);
}

void loans_free(LoanCheck *check) {
    if (!check) return;
    arena_free(&check->scratch);
    arena_free(&check->kept);
}
