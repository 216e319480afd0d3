// The life of a compilation, and what can be had from one that has been checked.
#include "driver/compilation_state.h"

#include "base/fault.h"
#include "base/paths.h"
#include "driver/doc_examples.h"
#include "driver/load.h"

#include <stdlib.h>
#include <string.h>

Compilation *compilation_new(const Project *project, Sources *sources, Diagnostics *diagnostics,
                             CompilationOptions options) {
    Compilation *compilation = calloc(1, sizeof(Compilation));
    if (!compilation) fault_out_of_memory();
    *compilation = (Compilation){
        .project = project, .sources = sources, .diagnostics = diagnostics, .options = options};
    Arena *arena = &compilation->arena;
    compilation->symbols = options.trees ? &options.trees->symbols : NEW(arena, Symbols);
    if (!options.trees) symbols_init(compilation->symbols, arena);
    token_intern_words(compilation->symbols);
    program_init(&compilation->program, arena, compilation->symbols, sources, diagnostics);
    compilation->program.target = options.target ? options.target : target_host();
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
            tree_print(request->stream, *tree, compilation->sources, compilation->symbols);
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

void compilation_make_plan(Compilation *compilation, bool splits_modules) {
    const CompilationOptions *options = &compilation->options;
    backend_free(&compilation->plan);
    compilation->plan = (Plan){
        .instances = &compilation->instances,
        .target = compilation->program.target,
        // No product says where it was built. Only Valgrind's reports need that.
        .folder = options->checks_timing ? compilation->project->root : ".",
        .library_folder = options->library_folder,
        .debugger_script = compilation_debugger_script(compilation, compilation->instances.arena),
        .debugs_library = options->debugs_library,
        .release = options->release,
        .is_native = options->is_native,
        .detects_races = options->detects_races,
        .checks_timing = options->checks_timing,
        .splits_modules = splits_modules};
    backend_plan(&compilation->plan);
}

uint32_t compilation_plan_units(Compilation *compilation, bool splits_modules) {
    if (!compilation->baseline) {
        compilation_make_plan(compilation, splits_modules);
        if (compilation_suits_baseline(compilation))
            compilation->modules = modules_new(&compilation->program, &compilation->arena,
                                               compilation->options.thread_count, NULL);
    }
    compilation->unit_keys = NEW_ARRAY(&compilation->whole, Digest, compilation->plan.units.count);
    return compilation->plan.units.count;
}

bool compilation_has_unit(const Compilation *compilation, uint32_t unit) {
    const Decl *module = compilation->plan.units.items[unit].module;
    return !compilation->baseline ||
           (module && modules_find(compilation->modules, module)->is_edited);
}

const char *compilation_unit_name(const Compilation *compilation, uint32_t unit) {
    return compilation->plan.units.items[unit].name;
}

Digest compilation_unit_key(const Compilation *compilation, uint32_t index, Arena *scratch) {
    const Unit *unit = &compilation->plan.units.items[index];
    SourceList quoted = {0};
    compilation->unit_keys[index] = compilation_has_unit(compilation, index)
                                        ? backend_key(&compilation->plan, unit, scratch, &quoted)
                                        : compilation->baseline->units.items[index].key;
    for (uint32_t i = 0; compilation->modules && i < quoted.count; i++) {
        Module *module = modules_find_source(compilation->modules, quoted.items[i]);
        if (module && module->decl != unit->module) module->is_quoted = true;
    }
    return compilation->unit_keys[index];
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
