// The pipeline. Declarations are resolved on one thread, bodies are checked and lowered on all of
// them, and what concerns the whole program follows on one again.
#include "driver/compilation_state.h"

#include "base/fault.h"
#include "base/threads.h"
#include "flow/flow.h"
#include "interp/interp.h"
#include "mir/lower.h"

#include <stdlib.h>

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
    types_free(&compilation->program.types);
    arena_free(&compilation->arena);
    free(compilation);
}

// Settles the drops of a freshly lowered body, and keeps it. NULL after an error.
static Body *finish_body(Compilation *compilation, Worker *worker, Body *lowered) {
    if (!moves_check(&compilation->program, lowered, &worker->scratch, &worker->diagnostics))
        return NULL;
    Body *body = mir_compact(lowered, &worker->kept, &worker->scratch);
    mir_verify(&compilation->program, body);
    return body;
}

static void check_one_body(void *context, uint32_t index, uint32_t number) {
    Compilation *compilation = context;
    Program *program = &compilation->program;
    Worker *worker = &compilation->workers[number];
    const Decl *decl = program->bodies.items[index];
    Location at = sources_locate(compilation->sources, decl->span.start);
    fault_set_place(at.source->path, at.line);
    TypedBody typed;
    if (check_body(program, decl, &worker->scratch, &worker->diagnostics, &typed) &&
        compilation->declarations_are_sound)
        compilation->bodies[index] =
            finish_body(compilation, worker, mir_lower(program, &typed, &worker->scratch));
    arena_reset(&worker->scratch);
}

static bool check_declarations(Compilation *compilation) {
    uint32_t before_loading = compilation->diagnostics->list.count;
    if (!compilation_load(compilation)) return false;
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
    return true;
}

static void check_bodies(Compilation *compilation) {
    uint32_t count = compilation->program.bodies.count;
    compilation->bodies = NEW_ARRAY(&compilation->arena, Body *, count);
    threads_run(compilation->options.thread_count, count, check_one_body, compilation);
    for (uint32_t i = 0; i < compilation->options.thread_count; i++)
        diag_merge(compilation->diagnostics, &compilation->workers[i].diagnostics);
    // Only a declaration that is met while it is being resolved has the error type in silence.
    for (uint32_t i = 0; i < count && !compilation->diagnostics->error_count; i++) {
        if (!compilation->bodies[i])
            diag_report(compilation->diagnostics, E_TYP_9005,
                        compilation->program.bodies.items[i]->span,
                        "this needs a type whose size depends on itself");
    }
}

static void check_whole_program(Compilation *compilation) {
    Program *program = &compilation->program;
    Instances *instances = &compilation->instances;
    *instances = (Instances){
        .program = program, .arena = &compilation->arena, .bodies = compilation->bodies};
    VEC_EACH(decl, program->bodies) {
        if ((*decl)->file->package == program->selected && (*decl)->parent->kind != DECL_CLASS)
            instances_require(instances, *decl, NULL);
    }
    DeclList initialisers = statics_order(instances);
    program_warn_unused_imports(program);
    if (compilation->diagnostics->error_count) return;
    Worker *worker = &compilation->workers[0];
    if (program->main)
        instances_add_entry(instances,
                            finish_body(compilation, worker,
                                        mir_lower_entry(program, &initialisers, &worker->scratch)));
    loans_check(instances);
}

static void check_on_deep_stack(void *context, uint32_t index, uint32_t worker) {
    (void)index, (void)worker;
    Compilation *compilation = context;
    if (!check_declarations(compilation)) return;
    check_bodies(compilation);
    if (!compilation->diagnostics->error_count) check_whole_program(compilation);
}

bool compilation_check(Compilation *compilation) {
    threads_run(1, 1, check_on_deep_stack, compilation);
    return compilation->diagnostics->error_count == 0;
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
        if (request->dump == DUMP_MIR && instance->body &&
            (!instance->decl || instance->decl->file->package == program->selected))
            mir_print(request->stream, program, instance->body,
                      instance_name(program, &compilation->arena, instance));
    }
}

void compilation_dump(Compilation *compilation, Dump dump, FILE *stream) {
    threads_run(1, 1, dump_on_deep_stack, &(DumpRequest){compilation, dump, stream});
}

typedef struct {
    const Instances *instances;
    int status;
} Interpretation;

static void interpret_on_deep_stack(void *context, uint32_t index, uint32_t worker) {
    (void)index, (void)worker;
    Interpretation *interpretation = context;
    interpretation->status = interp_run(interpretation->instances);
}

int compilation_interpret(const Compilation *compilation, char *const *arguments, size_t count) {
    interp_set_arguments(arguments, count);
    Interpretation interpretation = {.instances = &compilation->instances};
    threads_run(1, 1, interpret_on_deep_stack, &interpretation);
    return interpretation.status;
}

uint32_t compilation_plan_units(Compilation *compilation) {
    backend_plan(&compilation->plan, &compilation->instances, compilation->project->root,
                 compilation->options.release);
    return compilation->plan.units.count;
}

const char *compilation_unit_name(const Compilation *compilation, uint32_t unit) {
    return compilation->plan.units.items[unit].name;
}

const char *compilation_generate(const Compilation *compilation, uint32_t unit, Arena *arena,
                                 const bool wanted[PRODUCT_COUNT], Text products[PRODUCT_COUNT]) {
    return backend_generate(&compilation->plan, &compilation->plan.units.items[unit], arena, wanted,
                            products);
}
