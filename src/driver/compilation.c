// The pipeline. Declarations are resolved on one thread, bodies are checked and lowered on all of
// them, and what concerns the whole program follows on one again.
#include "driver/compilation_state.h"

#include "base/fault.h"
#include "base/paths.h"
#include "base/threads.h"
#include "driver/doc_examples.h"
#include "driver/load.h"
#include "flow/declassifiers.h"
#include "flow/flow.h"
#include "mir/lower.h"
#include "sema/grants.h"

#include <stdlib.h>
#include <string.h>

Compilation *compilation_new(const Project *project, Sources *sources, Diagnostics *diagnostics,
                             CompilationOptions options) {
    Compilation *compilation = calloc(1, sizeof(Compilation));
    if (!compilation) fault_out_of_memory();
    *compilation = (Compilation){
        .project = project, .sources = sources, .diagnostics = diagnostics, .options = options};
    Arena *arena = &compilation->arena;
    symbols_init(&compilation->symbols, arena);
    token_intern_words(&compilation->symbols);
    program_init(&compilation->program, arena, &compilation->symbols, sources, diagnostics);
    compilation->program.is_testing = options.is_testing;
    compilation->workers = NEW_ARRAY(arena, Worker, options.thread_count);
    for (uint32_t i = 0; i < options.thread_count; i++)
        compilation->workers[i].diagnostics.arena = &compilation->workers[i].kept;
    return compilation;
}

void compilation_free(Compilation *compilation) {
    for (uint32_t i = 0; i < compilation->options.thread_count; i++) {
        arena_free(&compilation->workers[i].kept);
        arena_free(&compilation->workers[i].scratch);
    }
    backend_free(&compilation->plan);
    types_free(&compilation->program.types);
    loans_free(compilation->loans);
    arena_free(&compilation->whole);
    arena_free(&compilation->arena);
    free(compilation);
}

void compilation_run_tasks(Compilation *compilation, uint32_t count, ThreadTask *task,
                           void *context) {
    threads_run(compilation->options.thread_count, count, task, context);
    for (uint32_t i = 0; i < compilation->options.thread_count; i++)
        diag_merge(compilation->diagnostics, &compilation->workers[i].diagnostics);
}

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
    if (!compilation->is_loaded) compilation->has_declarations = check_declarations(compilation);
    compilation->is_loaded = true;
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

static void check_whole_program(Compilation *compilation) {
    Program *program = &compilation->program;
    Instances *instances = &compilation->instances;
    loans_free(compilation->loans);
    compilation->loans = NULL;
    compilation->revised.count = 0;
    arena_reset(&compilation->whole);
    *instances = (Instances){.program = program,
                             .arena = &compilation->whole,
                             .find_body = find_body,
                             .spares_bodies = compilation->options.is_revisable,
                             .context = compilation};
    VEC_EACH(decl, program->bodies) {
        const Package *package = (*decl)->file->package;
        bool is_whole = package->is_standard ? compilation->options.checks_library
                                             : compilation->options.checks_packages;
        if (package == program->selected || (is_whole && (*decl)->kind == DECL_PROCEDURE))
            instances_require(instances, *decl);
    }
    instances_add_exports(instances);
    compilation->initialisers = statics_order(instances);
    program_warn_unused_imports(program);
    Worker *worker = &compilation->workers[0];
    if (program_is_whole(program) && !compilation->diagnostics->error_count) {
        const Body *entry =
            finish_body(compilation, worker,
                        mir_lower_entry(program, &compilation->initialisers, &worker->scratch));
        diag_merge(compilation->diagnostics, &worker->diagnostics);
        if (entry) instances_add_entry(instances, entry);
    }
    program_refuse_endless_types(program);
    REQUIRE(!instances->has_failed || compilation->diagnostics->error_count);
    stopwatch_lap(compilation->options.stopwatch, "instances");
    LoanCheck *loans = compilation->diagnostics->error_count ? NULL : loans_check(instances);
    if (!compilation->diagnostics->error_count && declassifiers_survey(instances))
        grants_check(program);
    compilation->was_sound = !compilation->diagnostics->error_count;
    if (compilation->options.keeps_loans)
        compilation->loans = loans;
    else
        loans_free(loans);
    if (program->meets_c) instances_find_shared_state(instances);
    stopwatch_lap(compilation->options.stopwatch, "loans");
}

static void claim_for_program(const Diagnostics *diagnostics, uint32_t first) {
    for (uint32_t i = first; i < diagnostics->list.count; i++)
        if (!diagnostics->list.items[i]->stage) diagnostics->list.items[i]->stage = STAGE_PROGRAM;
}

static void check_program(Compilation *compilation) {
    const Diagnostics *diagnostics = compilation->diagnostics;
    uint32_t first = diagnostics->list.count;
    refuse_silent_failure(compilation);
    if (!diagnostics->error_count && !compilation_recheck(compilation)) {
        claim_for_program(diagnostics, first);
        compilation_forget(compilation, STAGE_PROGRAM);
        check_whole_program(compilation);
    }
    claim_for_program(diagnostics, first);
}

// What is wrong in the code that `derive` wrote is shown at the attribute.
static void relocate_derived(const Compilation *compilation) {
    VEC_EACH(item, compilation->diagnostics->list) {
        Diagnostic *diagnostic = *item;
        const Source *source = sources_locate(compilation->sources, diagnostic->span.start).source;
        const Span *from = source ? table_get(&compilation->derived, table_key(source)) : NULL;
        if (!from) continue;
        diagnostic->span = *from;
        diagnostic->edits.count = 0;
        diag_label(diagnostic, "derived here");
    }
}

// Says whether the span was in an example.
static bool move_to_comment(const Compilation *compilation, Span *span) {
    const Source *source = sources_locate(compilation->sources, span->start).source;
    const Source *origin = source ? table_get(&compilation->examples, table_key(source)) : NULL;
    if (origin) *span = doc_examples_relocate(compilation->sources, origin, *span);
    return origin;
}

// An example has no warnings: it often names a value only to show it.
static void relocate_examples(const Compilation *compilation) {
    Diagnostics *diagnostics = compilation->diagnostics;
    uint32_t kept = 0;
    VEC_EACH(item, diagnostics->list) {
        Diagnostic *diagnostic = *item;
        VEC_EACH(label, diagnostic->labels) move_to_comment(compilation, &label->span);
        VEC_EACH(edit, diagnostic->edits) move_to_comment(compilation, &edit->span);
        if (!move_to_comment(compilation, &diagnostic->span) || code_is_error(diagnostic->code))
            diagnostics->list.items[kept++] = diagnostic;
    }
    diagnostics->list.count = kept;
}

static void check_on_deep_stack(void *context, uint32_t index, uint32_t worker) {
    (void)index, (void)worker;
    Compilation *compilation = context;
    compilation_declare(compilation);
    stopwatch_lap(compilation->options.stopwatch, "declarations");
    compilation_forget(compilation, STAGE_PROGRAM);
    if (compilation->has_declarations && !compilation->program.types.endless)
        compilation_run_tasks(compilation, compilation->program.bodies.count, check_body_task,
                              compilation);
    stopwatch_lap(compilation->options.stopwatch, "bodies");
    if (compilation->has_declarations && !must_stop(compilation)) check_program(compilation);
    relocate_derived(compilation);
    relocate_examples(compilation);
    compilation_drop_borrowed_warnings(compilation);
}

bool compilation_check(Compilation *compilation) {
    threads_run(1, 1, check_on_deep_stack, compilation);
    return compilation->diagnostics->error_count == 0;
}

const Program *compilation_program(const Compilation *compilation) {
    return &compilation->program;
}

const char *compilation_summary(const Compilation *compilation, Arena *arena, const Decl *decl) {
    return compilation->loans ? loans_summary(compilation->loans, arena, decl) : NULL;
}

typedef struct {
    Compilation *compilation;
    Dump dump;
    FILE *stream;
} DumpRequest;

static void dump_on_deep_stack(void *context, uint32_t index, uint32_t worker) {
    (void)index, (void)worker;
    const DumpRequest *request = context;
    Compilation *compilation = request->compilation;
    const Program *program = &compilation->program;
    VEC_EACH(tree, compilation->trees) {
        if (request->dump == DUMP_TOKENS)
            tree_print_tokens(request->stream, *tree, compilation->sources);
        if (request->dump == DUMP_TREE)
            tree_print(request->stream, *tree, compilation->sources, &compilation->symbols);
    }
    VEC_EACH(item, compilation->instances.all) {
        const Instance *instance = *item;
        if (request->dump == DUMP_MIR && instance->body && !instance->is_abstract &&
            (!instance->decl || instance->decl->file->package == program->selected))
            mir_print(request->stream, program, instance->body,
                      instance_name(program, &compilation->arena, instance));
    }
}

void compilation_dump(Compilation *compilation, Dump dump, FILE *stream) {
    threads_run(1, 1, dump_on_deep_stack, &(DumpRequest){compilation, dump, stream});
}

uint32_t compilation_test_count(const Compilation *compilation) {
    return compilation->program.tests.count;
}

// As in "geo::area (src/geo/area.cursive:12)".
static TestInfo example_info(Compilation *compilation, const Decl *test, const Example *example) {
    const Program *program = &compilation->program;
    const char *path = decl_path(program, &compilation->arena, example->item);
    if (example->module == program->selected->root && example->item != example->module)
        path += strlen(example->module->module.path) + strlen("::");
    Location at = sources_locate(compilation->sources, example->fence.start);
    const char *name = arena_format(&compilation->arena, "%s (%s:%u)", path,
                                    path_printable(&compilation->arena, at.source->path), at.line);
    if (!decl_is_test(test)) return (TestInfo){name, example->panics ? "" : NULL};
    return (TestInfo){arena_format(&compilation->arena, "%s %s", name, decl_name(program, test)),
                      test->attributes->expected_panic};
}

TestInfo compilation_test(Compilation *compilation, uint32_t number) {
    const Program *program = &compilation->program;
    const Decl *test = program->tests.items[number];
    if (test->parent->module.example)
        return example_info(compilation, test, test->parent->module.example);
    const char *name = decl_name(program, test);
    if (test->parent != program->selected->root)
        name = arena_format(&compilation->arena, "%s::%s", test->parent->module.path, name);
    return (TestInfo){name, test->attributes->expected_panic};
}

bool compilation_load_c(Compilation *compilation) {
    Linking linking = {&compilation->arena, compilation->diagnostics, &compilation->program,
                       .library_folder = compilation->options.library_folder};
    return load_c_symbols(linking, &compilation->instances, &compilation->c_symbols);
}

int compilation_interpret(const Compilation *compilation, char *const *arguments, size_t count) {
    interp_set_arguments(arguments, count);
    return interp_run(&compilation->instances, &compilation->c_symbols);
}

const char *compilation_debugger_script(const Compilation *compilation, Arena *arena) {
    return arena_format(arena, "%s/cursive_gdb.py", compilation->options.library_folder);
}

uint32_t compilation_plan_units(Compilation *compilation, bool splits_modules) {
    const CompilationOptions *options = &compilation->options;
    backend_free(&compilation->plan);
    compilation->plan = (Plan){
        .instances = &compilation->instances,
        // No product says where it was built. Only Valgrind's reports need that.
        .folder = options->checks_timing ? compilation->project->root : ".",
        .library_folder = options->library_folder,
        .debugger_script = compilation_debugger_script(compilation, compilation->instances.arena),
        .debugs_library = options->debugs_library,
        .release = options->release,
        .is_native = options->is_native,
        .checks_timing = options->checks_timing,
        .splits_modules = splits_modules};
    backend_plan(&compilation->plan);
    return compilation->plan.units.count;
}

const char *compilation_unit_name(const Compilation *compilation, uint32_t unit) {
    return compilation->plan.units.items[unit].name;
}

Digest compilation_unit_key(const Compilation *compilation, uint32_t unit, Arena *scratch) {
    return backend_key(&compilation->plan, &compilation->plan.units.items[unit], scratch);
}

uint32_t compilation_unit_line(const Compilation *compilation, uint32_t unit) {
    return compilation->plan.units.items[unit].start.line;
}

void compilation_place(const Compilation *compilation, uint32_t unit, char *object,
                       Arena *scratch) {
    backend_place(&compilation->plan.units.items[unit], object, scratch);
}

const char *compilation_generate(const Compilation *compilation, uint32_t unit, Arena *arena,
                                 const bool wanted[PRODUCT_COUNT], Text products[PRODUCT_COUNT]) {
    return backend_generate(&compilation->plan, &compilation->plan.units.items[unit], arena, wanted,
                            products);
}
