// The check of loans over a whole program. Bodies are solved callees first, and one is solved again
// whenever the summary of something that it calls grows, which happens only in a cycle.
#include "base/fault.h"
#include "flow/flow.h"
#include "flow/loan_checker.h"
#include "sema/foreign.h"
#include "sema/generics.h"

typedef struct {
    InstanceList callers;
    bool *extended;
    bool is_ordered, is_queued, is_solved, has_error;
} Standing;

typedef struct {
    LoanChecker checker;
    Standing *standings; // By instance.
    InstanceList queue;
} Schedule;

static bool is_checked(const Schedule *schedule, const Instance *instance) {
    return !is_trusted(schedule->checker.program, instance);
}

static void enqueue(Schedule *schedule, Instance *instance) {
    Standing *standing = &schedule->standings[instance->index];
    if (!standing->is_queued) VEC_PUSH(schedule->checker.kept, schedule->queue, instance);
    standing->is_queued = true;
}

// Queues the instance after all that it calls. A chain of calls may be too long to recurse on.
static void enqueue_in_order(Schedule *schedule, Instance *start) {
    typedef struct {
        Instance *instance;
        uint32_t next;
    } Visit;
    VEC(Visit) stack = {0};
    Arena *arena = schedule->checker.kept;
    for (Instance *next = start;;) {
        if (next && is_checked(schedule, next) && !schedule->standings[next->index].is_ordered) {
            schedule->standings[next->index].is_ordered = true;
            VEC_PUSH(schedule->checker.arena, stack, (Visit){next, 0});
        }
        if (!stack.count) return;
        Visit *top = &VEC_LAST(stack);
        next =
            top->next < top->instance->calls.count ? top->instance->calls.items[top->next++] : NULL;
        if (next)
            VEC_PUSH(arena, schedule->standings[next->index].callers, top->instance);
        else
            enqueue(schedule, stack.items[--stack.count].instance);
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

static void solve_instance(Schedule *schedule, const Instance *instance) {
    LoanChecker *checker = &schedule->checker;
    Standing *standing = &schedule->standings[instance->index];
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
    solve_loans(checker);
    for (uint32_t i = 0; !standing->is_solved && i < checker->consulted.count; i++)
        VEC_PUSH(checker->kept, schedule->standings[checker->consulted.items[i]->index].callers,
                 schedule->checker.instances->all.items[instance->index]);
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
    REQUIRE(instance);
    if (!instance->is_abstract) return true;
    const Generics *generics = instance->decl->generics;
    for (uint32_t i = 0; i < generics->parameters.count; i++)
        if (instance->code->arguments[i] != generics->identity[i]) return false;
    // Two fields that a class declares cannot be told apart until `Self` is known.
    VEC_EACH(place, instance->body->places)
        if (place->kind == PLACE_CLASS_FIELD) return false;
    return !instance_is_standard(instance);
}

static void report_on(Schedule *schedule, const Instance *instance) {
    LoanChecker *checker = &schedule->checker;
    Diagnostics *diagnostics = checker->program->diagnostics;
    uint32_t first = diagnostics->list.count;
    if (schedule->standings[instance->index].has_error) solve_instance(schedule, instance);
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
static void report_all(Schedule *schedule) {
    const Instances *instances = schedule->checker.instances;
    const Diagnostics *diagnostics = instances->program->diagnostics;
    schedule->checker.reports = true;
    for (int depends = 0; depends < 2; depends++) {
        schedule->checker.reports_once = depends;
        VEC_EACH(instance, instances->all) {
            if (instance_depends_on_user(*instance) == depends &&
                !(depends && diagnostics->error_count) && is_checked(schedule, *instance) &&
                is_reported(*instance))
                report_on(schedule, *instance);
        }
    }
}

static void judge_purity(Schedule *schedule, const Instance *instance) {
    check_pure(&schedule->checker, instance);
}

static void judge_labels(Schedule *schedule, const Instance *instance) {
    LoanChecker *checker = &schedule->checker;
    check_payload(checker, instance);
    if (!has_reveal(checker->program, instance)) return;
    checker->keeps_journal = true;
    solve_instance(schedule, instance);
    checker->keeps_journal = false;
    check_reveals(checker, instance);
}

// Each round waits for those before it to find nothing, as its errors could follow from theirs.
static void judge_effects(Schedule *schedule) {
    const Instances *instances = schedule->checker.instances;
    for (int round = 0; round < 4 && !instances->program->diagnostics->error_count; round++) {
        VEC_EACH(instance, instances->all) {
            if (instance_depends_on_user(*instance) == round / 2 &&
                is_checked(schedule, *instance) && is_reported(*instance))
                (round % 2 ? judge_labels : judge_purity)(schedule, *instance);
        }
    }
}

static void conclude(Schedule *schedule, const Instance *instance) {
    if (is_checked(schedule, instance)) describe_parameters(&schedule->checker, instance);
    if (is_checked(schedule, instance) && schedule->checker.instances->words_summaries)
        word_summary(&schedule->checker, instance);
    if (instance->body)
        settle_temporaries(instance->body, schedule->standings[instance->index].extended);
}

static void find_region_types(LoanChecker *checker, const Body *body) {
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

void loans_check(Instances *instances) {
    Arena kept = {0}, scratch = {0};
    uint32_t count = instances->all.count;
    Schedule schedule = {
        {instances, instances->program,
         .storages = {.program = instances->program, .instances = instances, .arena = &kept},
         .summaries = NEW_ARRAY(&kept, Summary, count), &kept, &scratch},
        .standings = NEW_ARRAY(&kept, Standing, count)};
    Storages *storages = &schedule.checker.storages;
    const DeclList *bodies = &instances->program->bodies;
    for (uint32_t i = 0; i < bodies->count; i++) {
        VEC_EACH(part, bodies->items[i]->parts) {
            const Storage *storage = storage_of_static(storages, *part);
            if (storage->is_writable) VEC_PUSH(&kept, storages->writable_statics, storage);
        }
    }
    VEC_EACH(instance, instances->all) {
        if ((*instance)->is_value) VEC_PUSH(&kept, schedule.checker.procedure_values, *instance);
        if ((*instance)->body) find_region_types(&schedule.checker, (*instance)->body);
    }
    for (uint32_t i = 0; i < count; i++) enqueue_in_order(&schedule, instances->all.items[i]);
    for (uint32_t i = 0; i < schedule.queue.count; i++) {
        const Instance *instance = schedule.queue.items[i];
        Standing *standing = &schedule.standings[instance->index];
        standing->is_queued = false;
        solve_instance(&schedule, instance);
        for (uint32_t j = 0; schedule.checker.summary_grew && j < standing->callers.count; j++)
            enqueue(&schedule, standing->callers.items[j]);
    }
    report_all(&schedule);
    judge_effects(&schedule);
    VEC_EACH(instance, instances->all) conclude(&schedule, *instance);
    arena_free(&scratch);
    arena_free(&kept);
}
