// The check of loans over a whole program. Bodies are solved callees first, and one is solved again
// whenever the summary of something that it calls grows, which happens only in a cycle.
#include "flow/flow.h"
#include "flow/loan_checker.h"

typedef struct {
    InstanceList callers;
    bool *extended;
    bool is_ordered, is_queued, is_solved, has_error, is_bound;
} Standing;

typedef struct {
    LoanChecker checker;
    Standing *standings; // By instance.
    InstanceList queue;
} Schedule;

static bool is_checked(const Instance *instance) {
    return instance->body && !(instance->decl && instance->decl->file->package->is_standard);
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
        if (next && is_checked(next) && !schedule->standings[next->index].is_ordered) {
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

static void survey_body(LoanChecker *checker) {
    const Body *body = checker->body;
    bool is_opaque = false;
    checker->has_early_drops = false;
    VEC_EACH(block, body->blocks) {
        VEC_EACH(statement, *block) {
            checker->has_early_drops |= statement->ending == ENDING_EARLY;
            is_opaque |= statement->kind == STATEMENT_TRANSMUTE &&
                         ((mir_type(body, statement->target)->flags |
                           mir_operand_type(body, statement->a)->flags) &
                          HOLDS_REFERENCE);
        }
    }
    VEC_EACH(place, body->places)
        is_opaque |= place->kind == PLACE_DEREFERENCE &&
                     mir_type(body, place->base)->kind == TYPE_RAW_POINTER;
    checker->summary_grew = is_opaque && !checker->summary->is_opaque;
    checker->summary->is_opaque = is_opaque;
}

static void solve_instance(Schedule *schedule, const Instance *instance) {
    LoanChecker *checker = &schedule->checker;
    Standing *standing = &schedule->standings[instance->index];
    arena_reset(checker->arena);
    checker->reported = checker->crowds = (Table){0};
    checker->body = instance->body;
    checker->summary = &checker->summaries[instance->index];
    survey_body(checker);
    if (!standing->extended && checker->has_early_drops)
        standing->extended = NEW_ARRAY(checker->kept, bool, instance->body->locals.count);
    checker->extended = standing->extended;
    checker->consulted.count = checker->consulted.capacity = 0;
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
        if (!type_is_reference(checker->program, type) || type->kind == TYPE_DYNAMIC) continue;
        parameter->is_unwritten = !parameter->is_writable;
        VEC_EACH(write, summary->writes) {
            const Storage *root = write->place->root;
            if (root->kind == STORAGE_LOCAL && root->index == i) parameter->is_unwritten = false;
        }
        bool is_unique = parameter->is_alias && parameter->is_writable;
        parameter->is_exclusive =
            parameter->is_unwritten ||
            (is_unique && !type_is_linked(&checker->storages, type->element) &&
             !(instance->decl->name == WORD_DROP && (type->element->flags & HOLDS_REFERENCE)));
    }
}

static void conclude(Schedule *schedule, const Instance *instance) {
    LoanChecker *checker = &schedule->checker;
    const Standing *standing = &schedule->standings[instance->index];
    uint32_t errors = checker->program->diagnostics->error_count;
    if (standing->has_error) solve_instance(schedule, instance);
    if (standing->is_bound && is_checked(instance) &&
        checker->program->diagnostics->error_count == errors) {
        checker->body = instance->body;
        checker->summary = &checker->summaries[instance->index];
        check_assumptions(checker, instance->decl);
    }
    if (is_checked(instance)) describe_parameters(checker, instance);
    if (instance->body) settle_temporaries(instance->body, standing->extended);
}

static void note_erasure(Storages *all, Erasure erasure) {
    VEC_EACH(known, all->erasures)
        if (known->class == erasure.class && known->type == erasure.type) return;
    VEC_PUSH(all->arena, all->erasures, erasure);
}

// Finds what the body makes callable without a name: procedures as values, and `$Class` objects.
static void find_bindings(Schedule *schedule, const Instance *instance) {
    LoanChecker *checker = &schedule->checker;
    const Body *body = instance->body;
    if (!instance->mentions.count || !is_checked(instance)) return;
    VEC_EACH(mention, instance->mentions) {
        Standing *standing = &schedule->standings[(*mention)->index];
        if (!standing->is_bound && !(*mention)->decl->procedure.has_receiver)
            VEC_PUSH(checker->kept, checker->procedure_values, *mention);
        standing->is_bound = true;
    }
    VEC_EACH(block, body->blocks) {
        VEC_EACH(statement, *block) {
            if (statement->kind == STATEMENT_DYNAMIC)
                note_erasure(&checker->storages, (Erasure){mir_type(body, statement->target)->decl,
                                                           mir_type(body, statement->a.id)});
        }
    }
}

void loans_check(Instances *instances) {
    Arena kept = {0}, scratch = {0};
    uint32_t count = instances->all.count;
    Schedule schedule = {{instances, instances->program,
                          .storages = {.program = instances->program, .arena = &kept},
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
    for (uint32_t i = 0; i < count; i++) find_bindings(&schedule, instances->all.items[i]);
    for (uint32_t i = 0; i < count; i++) enqueue_in_order(&schedule, instances->all.items[i]);
    for (uint32_t i = 0; i < schedule.queue.count; i++) {
        const Instance *instance = schedule.queue.items[i];
        Standing *standing = &schedule.standings[instance->index];
        standing->is_queued = false;
        solve_instance(&schedule, instance);
        for (uint32_t j = 0; schedule.checker.summary_grew && j < standing->callers.count; j++)
            enqueue(&schedule, standing->callers.items[j]);
    }
    schedule.checker.reports = true;
    VEC_EACH(instance, instances->all) conclude(&schedule, *instance);
    arena_free(&scratch);
    arena_free(&kept);
}
