// What a task may be given, and what it may reach without being given it. Its captures and its
// value must be `Send` or `Sync`, and no chain of calls may lead it to a static that can change.
#include "base/fault.h"
#include "flow/effects.h"
#include "flow/races.h"
#include "sema/sharing.h"

typedef struct {
    LoanChecker *checker;
    const Statement *start; // The call that runs it.
    const Instance *closure;
    const char *name;
    bool is_dispatch;
    Table reached;
    VEC(Step *) steps;
} TaskCheck;

static const Type *body_receiver(const Body *closure) {
    const Local *receiver = &closure->locals.items[1];
    const Type *type = mir_type(closure, receiver->place);
    return receiver->is_alias ? type->element : type;
}

const Statement *capture_opening(const Body *body, uint64_t capture) {
    VEC_EACH(block, body->blocks) {
        VEC_EACH(statement, *block) {
            if (!mir_is_place(statement->a)) continue;
            for (const Place *place = mir_place(body, statement->a.id); place->base;
                 place = mir_place(body, place->base)) {
                const Place *tuple = mir_place(body, place->base);
                if (place->kind == PLACE_FIELD && place->index == capture && tuple->base &&
                    mir_type(body, tuple->base) == body_receiver(body))
                    return statement;
            }
        }
    }
    return NULL;
}

static Diagnostic *require(const TaskCheck *task, const Type *type, const Decl *class, Span span,
                           const char *deed) {
    Program *program = task->checker->program;
    Arena *arena = task->checker->arena;
    Predicate unmet = sharing_obstacle(program, NULL, type, class);
    if (!unmet.subject) return NULL;
    if (type->decl == program->core.once) type = type->arguments[0];
    Diagnostic *error =
        diag_report(program->diagnostics, E_PAR_9004, span, "%s cannot %s `%s`, which is not `%s`",
                    task->name, deed, type_name(program, arena, type), decl_name(program, class));
    if (unmet.subject != type && unmet.subject->decl != program->core.once)
        diag_note(error, "%s", predicate_failure(program, arena, unmet));
    return diag_help(error, "%s",
                     unmet.subject->kind == TYPE_DYNAMIC
                         ? "have the class demand both of its types: `class Name <: Send, Sync`"
                         : "`std::sync` has `Arc` for `Rc`, and `Mutex` and `Atomic` for cells");
}

// Then no one else can touch it while the task runs.
static bool writes_whole_capture(const TaskCheck *task, uint32_t capture) {
    VEC_EACH(write, task->checker->summaries[task->closure->index].writes) {
        const Storage *place = write->place, *slot = place->parent;
        if (!task->is_dispatch && place->kind == STORAGE_POINTEE && !write->is_assumed &&
            slot->kind == STORAGE_FIELD && slot->depth == 2 && slot->index == capture &&
            slot->object->type == body_receiver(task->closure->body))
            return true;
    }
    return false;
}

static Diagnostic *check_capture(const TaskCheck *task, const Type *type, uint32_t capture) {
    const Core *core = &task->checker->program->core;
    const Statement *opening = capture_opening(task->closure->body, capture);
    Span span = opening ? opening->span : task->start->span;
    if (type->kind == TYPE_POINTER && writes_whole_capture(task, capture))
        return require(task, type->element, core->send, span, "write");
    if (type->kind == TYPE_POINTER || type->kind == TYPE_SLICE)
        return require(task, type->element, core->sync, span, "share");
    return task->is_dispatch ? require(task, type, core->sync, span, "share")
                             : require(task, type, core->send, span, "be given");
}

static Diagnostic *check_types(const TaskCheck *task, const Type *closure) {
    const Decl *send = task->checker->program->core.send;
    const Type *captures = closure->arguments[1];
    Diagnostic *error = NULL;
    for (uint32_t i = 0; i < captures->count && !error; i++)
        error = check_capture(task, captures->parts[i], i);
    VEC_EACH(write, task->checker->summaries[task->closure->index].writes) {
        const Storage *place = write->place;
        if (!error && write->type && !place->is_in_cell && place->object->type != closure)
            error = require(task, write->type, send, write->span, "write");
    }
    return error
               ? error
               : require(task, task->closure->signature->element, send, task->start->span, "give");
}

static void reach(TaskCheck *task, const Step *caller, const Instance *instance) {
    Arena *arena = task->checker->arena;
    if (!instance || !instance->body || table_get(&task->reached, table_key(instance))) return;
    table_put(&task->reached, arena, table_key(instance), task);
    Step *step = NEW(arena, Step);
    *step = (Step){caller ? arena_copy(arena, caller, sizeof *caller) : NULL, .instance = instance};
    VEC_PUSH(arena, task->steps, step);
}

// What is not `Sync` was made by the task itself, so its bodies are among those that it mentions.
static void reach_candidates(TaskCheck *task, const Step *step, const Call *call) {
    const LoanChecker *checker = task->checker;
    const Attributes *owner = step->instance->decl->parent->attributes;
    if (call->object && class_demands(call->object->decl, checker->program->core.sync)) {
        uint32_t slot = class_slot(call->object->decl, call->procedure);
        VEC_EACH(table, checker->instances->tables)
            if ((*table)->object == call->object) reach(task, step, (*table)->methods[slot]);
    }
    if (call->procedure || call->is_erased || (owner && owner->is_thread_bound)) return;
    VEC_EACH(value, checker->procedure_values) {
        if (type_converts(checker->program, (*value)->signature, call->signature))
            reach(task, step, *value);
    }
}

static void reach_callees(TaskCheck *task, Step step) {
    const Instance *instance = step.instance;
    Span dropping = instance->decl->span;
    VEC_EACH(block, instance->body->blocks) {
        VEC_EACH(statement, *block) {
            step.span = statement->span;
            if (statement->kind == STATEMENT_DROP) dropping = statement->span;
            if (statement->kind != STATEMENT_CALL) continue;
            if (statement->call->callee)
                reach(task, &step, statement->call->callee);
            else
                reach_candidates(task, &step, statement->call);
        }
    }
    const InstanceList others[] = {instance->calls, instance->mentions};
    for (size_t i = 0; i < COUNT_OF(others); i++) {
        VEC_EACH(other, others[i]) {
            step.span = (*other)->user == instance && (*other)->used_at.start ? (*other)->used_at
                                                                              : dropping;
            reach(task, &step, *other);
        }
    }
}

static bool mentions_static(const Body *body, PlaceId id, const Decl *decl) {
    const Place *root = mir_place(body, mir_root(body, id));
    return id && root->kind == PLACE_STATIC && root->decl == decl;
}

static Span first_use(const Body *body, const Decl *decl) {
    VEC_EACH(block, body->blocks) {
        VEC_EACH(statement, *block) {
            bool uses = mentions_static(body, statement->target, decl);
            for (uint32_t i = 0; i < mir_operand_count(statement); i++) {
                Operand operand = mir_operand(statement, i);
                uses |= mir_is_place(operand) && mentions_static(body, operand.id, decl);
            }
            if (uses) return statement->span;
        }
    }
    return body->decl->span;
}

// Gives the place in the task's own body where the chain starts.
static Span add_chain(const TaskCheck *task, TextBuilder *chain, const Step *step) {
    if (step->instance == task->closure) return step->span;
    if (!step->caller) return task->start->span;
    Span start = add_chain(task, chain, step->caller);
    if (!instance_is_standard(step->instance))
        text_add_format(chain, "%s`%s`", chain->length ? ", which calls " : "",
                        decl_name(task->checker->program, step->instance->decl));
    return start;
}

static Diagnostic *report_static(const TaskCheck *task, Step step, const Decl *decl, bool is_var) {
    const Program *program = task->checker->program;
    step.span = first_use(step.instance->body, decl);
    TextBuilder chain = {.arena = task->checker->arena};
    Span start = add_chain(task, &chain, &step);
    Diagnostic *error = diag_report(program->diagnostics, E_PAR_9005, start,
                                    is_var ? "%s cannot touch `%s`, which is a `var` static"
                                           : "%s cannot touch the static `%s`, which is not `Sync`",
                                    task->name, decl_name(program, decl));
    if (chain.length) {
        diag_also(error, step.span, "it happens here");
        diag_note(error, "it calls %s", text_finish(&chain));
    }
    return diag_help(error, "pass the value in, or make it a `let` static of `Atomic` or `Mutex`");
}

static Diagnostic *check_named_statics(TaskCheck *task) {
    LoanChecker *checker = task->checker;
    reach(task, NULL, task->closure);
    reach(task, NULL, task->start->call->callee);
    for (uint32_t i = 0; i < task->steps.count; i++) {
        Step step = *task->steps.items[i];
        VEC_EACH(decl, step.instance->statics) {
            bool is_var = storage_of_static(&checker->storages, *decl)->is_writable;
            if (is_var ||
                sharing_obstacle(checker->program, NULL, (*decl)->type, checker->program->core.sync)
                    .subject)
                return report_static(task, step, *decl, is_var);
        }
        reach_callees(task, step);
    }
    return NULL;
}

// A static that cannot change may still point to what can.
static Diagnostic *check_pointers_in_statics(const TaskCheck *task) {
    LoanChecker *checker = task->checker;
    const Summary *summary = &checker->summaries[task->closure->index];
    bool reaches = false;
    VEC_EACH(touched, summary->statics) reaches |= may_be_var_static(checker, touched->target);
    VEC_EACH(write, summary->writes)
        reaches |= write->place->root->kind == STORAGE_LASTING && write->place->root->type &&
                   !write->place->is_in_cell && !write->is_assumed;
    if (!reaches) return NULL;
    return diag_help(diag_report(checker->program->diagnostics, E_PAR_9005, task->start->span,
                                 "%s cannot follow a static's pointer to what can change",
                                 task->name),
                     "give it a copy of the value");
}

// The instance of `decl` that `runner` calls, itself or by way of the compiler's glue.
static const Instance *find_closure(const Program *program, const Instance *runner,
                                    const Decl *decl) {
    VEC_EACH(callee, runner->calls) {
        const Instance *found = (*callee)->decl == decl ? *callee : NULL;
        if (instance_is_glue(program, *callee)) found = find_closure(program, *callee, decl);
        if (found) return found;
    }
    return NULL;
}

static void check_task(LoanChecker *checker, const Instance *instance, const Statement *start) {
    const Call *call = start->call;
    const Type *closure = call->signature->parts[call->count - 1];
    bool is_dispatch = call->procedure != checker->program->core.spawn_task;
    TaskCheck task = {checker, start,
                      find_closure(checker->program, call->callee, closure->arguments[0]->decl),
                      is_dispatch ? "a `dispatch`" : "a task", .is_dispatch = is_dispatch};
    REQUIRE(task.closure);
    Diagnostic *error = check_types(&task, closure);
    if (!error) error = check_named_statics(&task);
    if (!error) error = check_pointers_in_statics(&task);
    if (error) instance_explain(checker->instances, instance, error);
}

void check_task_sharing(LoanChecker *checker, const Instance *instance) {
    Table checked = {0};
    if (instance->is_abstract || !has_tasks(checker->program, instance)) return;
    VEC_EACH(block, instance->body->blocks) {
        VEC_EACH(statement, *block) {
            // A `defer` block is lowered several times.
            if (!runs_closure_as_task(checker->program, statement) ||
                table_get(&checked, statement->span.start))
                continue;
            table_put(&checked, checker->arena, statement->span.start, checker);
            check_task(checker, instance, statement);
        }
    }
}
