// The pipeline. Declarations are resolved on one thread, bodies are checked and lowered on all of
// them, and what concerns the whole program follows on one again.
#include "driver/compilation_state.h"

#include "base/fault.h"
#include "flow/declassifiers.h"
#include "mir/lower.h"
#include "sema/grants.h"

// Settles the drops of a freshly lowered body, and keeps it. NULL after an error.
static Body *finish_body(Compilation *compilation, Worker *worker, Body *lowered) {
    if (!moves_check(&compilation->program, lowered, &worker->scratch, &worker->diagnostics) ||
        !linear_check(&compilation->program, lowered, &worker->scratch, &worker->diagnostics))
        return NULL;
    Body *body = mir_compact(lowered, &worker->kept, &worker->scratch);
    // A generic body is verified in each of its instances.
    if (!body->is_abstract) mir_verify(&compilation->program, body);
    return body;
}

static Body *lower_with_closures(Compilation *compilation, Worker *worker, const TypedBody *typed) {
    Program *program = &compilation->program;
    Body *body = finish_body(compilation, worker, mir_lower(program, typed, &worker->scratch));
    const Body **closures = NEW_ARRAY(&worker->kept, const Body *, typed->closure_count);
    for (uint32_t i = 0; i < typed->closure_count; i++) {
        closures[i] = finish_body(compilation, worker,
                                  mir_lower(program, &typed->closures[i], &worker->scratch));
        if (!closures[i]) body = NULL;
    }
    if (body) body->closures = closures;
    return body;
}

static void check_one_body(Compilation *compilation, Worker *worker, uint32_t index) {
    Program *program = &compilation->program;
    const Decl *decl = program->bodies.items[index];
    Location at = sources_locate(compilation->sources, decl->span.start);
    fault_set_place(at.source->path, at.line);
    uint32_t first = worker->diagnostics.list.count;
    TypedBody typed;
    if (check_body(program, decl, &worker->scratch, &worker->diagnostics, &typed) &&
        compilation->declarations_are_sound)
        compilation->bodies[index] = lower_with_closures(compilation, worker, &typed);
    for (uint32_t i = first; i < worker->diagnostics.list.count; i++)
        worker->diagnostics.list.items[i]->stage = decl->body;
    compilation->is_checked[index] = true;
    arena_reset(&worker->scratch);
}

static bool must_stop(const Compilation *compilation) {
    return compilation->options.should_stop && *compilation->options.should_stop;
}

// A body of `std` waits until an instance needs it, unless callers need the type that it hides.
static bool is_checked_at_once(const Compilation *compilation, const Decl *decl) {
    return !decl->file->package->is_standard || decl->members.count ||
           compilation->options.checks_library;
}

static void check_body_task(void *context, uint32_t index, uint32_t number) {
    Compilation *compilation = context;
    if (!compilation->is_checked[index] && !must_stop(compilation) &&
        is_checked_at_once(compilation, compilation->program.bodies.items[index]))
        check_one_body(compilation, &compilation->workers[number], index);
}

static const Body *find_body(void *context, const Decl *decl) {
    Compilation *compilation = context;
    Worker *worker = &compilation->workers[0];
    if (!compilation->is_checked[decl->body - 1]) {
        check_one_body(compilation, worker, decl->body - 1);
        diag_merge(compilation->diagnostics, &worker->diagnostics);
    }
    return compilation->bodies[decl->body - 1];
}

static bool check_declarations(Compilation *compilation) {
    uint32_t before_loading = compilation->diagnostics->list.count;
    if (!compilation_load(compilation)) return false;
    stopwatch_lap(compilation->options.stopwatch, "parse");
    if (!program_resolve(&compilation->program)) {
        diag_help(diag_report(compilation->diagnostics, E_OUT_9003, (Span){0},
                              "the standard library in `%s` is not whole",
                              compilation->options.library_folder),
                  "install the compiler again");
        return false;
    }
    // An error inside one body, or in `main`'s signature, does not stop the others being lowered.
    compilation->declarations_are_sound = true;
    for (uint32_t i = before_loading; i < compilation->diagnostics->list.count; i++) {
        const Diagnostic *diagnostic = compilation->diagnostics->list.items[i];
        bool in_declaration = diagnostic->phase == PHASE_NAMES ||
                              diagnostic->phase == PHASE_TYPES || diagnostic->code == E_CNF_0301;
        if (in_declaration && code_is_error(diagnostic->code))
            compilation->declarations_are_sound = false;
    }
    uint32_t count = compilation->program.bodies.count;
    compilation->bodies = NEW_ARRAY(&compilation->arena, Body *, count);
    compilation->is_checked = NEW_ARRAY(&compilation->arena, bool, count);
    return true;
}

void compilation_declare(Compilation *compilation) {
    if (compilation->is_loaded) return;
    compilation->has_declarations = check_declarations(compilation);
    compilation->is_loaded = true;
    stopwatch_lap(compilation->options.stopwatch, "declarations");
}

// Only a declaration that is met while it is being resolved has the error type in silence.
static void refuse_silent_failure(Compilation *compilation) {
    uint32_t count = compilation->program.bodies.count;
    for (uint32_t i = 0; i < count && !compilation->diagnostics->error_count; i++) {
        if (!compilation->bodies[i] &&
            is_checked_at_once(compilation, compilation->program.bodies.items[i]))
            diag_report(compilation->diagnostics, E_TYP_9005,
                        compilation->program.bodies.items[i]->span,
                        "this needs a type whose size depends on itself");
    }
}

typedef struct {
    Compilation *compilation;
    DeclList bodies;
} Selection;

static void check_selected_task(void *context, uint32_t index, uint32_t number) {
    const Selection *selection = context;
    Compilation *compilation = selection->compilation;
    check_one_body(compilation, &compilation->workers[number],
                   selection->bodies.items[index]->body - 1);
}

bool compilation_check_bodies(Compilation *compilation, DeclList bodies) {
    compilation_run_tasks(compilation, bodies.count, check_selected_task,
                          &(Selection){compilation, bodies});
    VEC_EACH(decl, bodies)
        if (!compilation->bodies[(*decl)->body - 1]) return false;
    return !compilation->diagnostics->error_count && !compilation->program.types.endless;
}

Instances *compilation_begin_instances(Compilation *compilation, bool spares_bodies) {
    loans_free(compilation->loans);
    compilation->loans = NULL;
    backend_free(&compilation->plan);
    compilation->revised.count = 0;
    arena_reset(&compilation->whole);
    compilation->instances = (Instances){.program = &compilation->program,
                                         .arena = &compilation->whole,
                                         .find_body = find_body,
                                         .spares_bodies = spares_bodies,
                                         .is_revisable = compilation->options.is_revisable,
                                         .context = compilation};
    return &compilation->instances;
}

void compilation_finish_instances(Compilation *compilation, DeclList checked) {
    Program *program = &compilation->program;
    Instances *instances = &compilation->instances;
    instances_add_exports(instances);
    compilation->initialisers = statics_order(instances);
    program_warn_unused_imports(program, checked);
    Worker *worker = &compilation->workers[0];
    if (program_is_whole(program) && !compilation->diagnostics->error_count) {
        const Body *entry =
            finish_body(compilation, worker,
                        mir_lower_entry(program, &compilation->initialisers, &worker->scratch));
        diag_merge(compilation->diagnostics, &worker->diagnostics);
        if (entry) instances_add_entry(instances, entry);
    }
    program_refuse_endless_types(program);
}

static void check_whole_program(Compilation *compilation) {
    Program *program = &compilation->program;
    Instances *instances =
        compilation_begin_instances(compilation, compilation->whole_checks++ > 0);
    VEC_EACH(decl, program->bodies) {
        const Package *package = (*decl)->file->package;
        bool is_whole = package->is_standard ? compilation->options.checks_library
                                             : compilation->options.checks_packages;
        if (package == program->selected || (is_whole && (*decl)->kind == DECL_PROCEDURE))
            instances_require(instances, *decl);
    }
    compilation_finish_instances(compilation, program->modules);
    REQUIRE(!instances->has_failed || compilation->diagnostics->error_count);
    stopwatch_lap(compilation->options.stopwatch, "instances");
    LoanCheck *loans = compilation->diagnostics->error_count ? NULL : loans_check(instances);
    compilation->declassifies =
        !compilation->diagnostics->error_count && declassifiers_survey(instances);
    if (compilation->declassifies) grants_check(program);
    compilation->was_sound = !compilation->diagnostics->error_count;
    if (compilation->options.keeps_loans || compilation->options.keeps_baseline)
        compilation->loans = loans;
    else
        loans_free(loans);
    if (program->meets_c) instances_find_shared_state(instances);
    stopwatch_lap(compilation->options.stopwatch, "loans");
}

void compilation_claim_for_program(const Compilation *compilation, uint32_t first) {
    const Diagnostics *diagnostics = compilation->diagnostics;
    for (uint32_t i = first; i < diagnostics->list.count; i++)
        if (!diagnostics->list.items[i]->stage) diagnostics->list.items[i]->stage = STAGE_PROGRAM;
}

// The first whole check changes the bodies, which saves copying them if it is also the last.
// Returns the number of diagnostics.
static uint32_t lower_again(Compilation *compilation) {
    uint32_t count = compilation->program.bodies.count;
    compilation->whole_checks++;
    compilation->was_sound = false;
    for (uint32_t i = 0; i < count; i++)
        compilation->is_checked[i] &= compilation->program.bodies.items[i]->members.count > 0;
    compilation_run_tasks(compilation, count, check_body_task, compilation);
    return compilation->diagnostics->list.count;
}

static void check_program(Compilation *compilation) {
    const Diagnostics *diagnostics = compilation->diagnostics;
    uint32_t first = diagnostics->list.count;
    refuse_silent_failure(compilation);
    if (!diagnostics->error_count && !compilation_recheck(compilation)) {
        compilation_claim_for_program(compilation, first);
        compilation_forget(compilation, STAGE_PROGRAM);
        if (compilation->whole_checks == 1) first = lower_again(compilation);
        if (!must_stop(compilation)) check_whole_program(compilation);
    }
    compilation_claim_for_program(compilation, first);
}

static void check_on_deep_stack(void *context, uint32_t index, uint32_t worker) {
    (void)index, (void)worker;
    Compilation *compilation = context;
    compilation_declare(compilation);
    compilation->baseline = NULL;
    compilation->modules = NULL;
    compilation_forget(compilation, STAGE_PROGRAM);
    if (compilation->has_declarations && !compilation->program.types.endless)
        compilation_run_tasks(compilation, compilation->program.bodies.count, check_body_task,
                              compilation);
    stopwatch_lap(compilation->options.stopwatch, "bodies");
    if (compilation->has_declarations && !must_stop(compilation)) check_program(compilation);
    compilation_relocate(compilation);
}

bool compilation_check(Compilation *compilation) {
    threads_run(1, 1, check_on_deep_stack, compilation);
    return compilation->diagnostics->error_count == 0;
}
