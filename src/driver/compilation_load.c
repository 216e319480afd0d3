// Brings the source files of a compilation into its program.
#include "driver/compilation_state.h"

#include "base/fault.h"
#include "driver/doc_examples.h"
#include "sema/grants.h"
#include "sema/protocol.h"
#include "syntax/source_text.h"

struct Loader {
    Compilation *compilation;
    Table packages; // By their assemblies.
    const Assembly *standard;
    VEC(const ProjectModule *) standard_modules; // Those that are wanted.
    bool is_whole;
    VEC(Symbol) cues[EXTRA_COUNT];
};

static void want_all_standard_modules(Loader *loader);

static void want_standard_module(Loader *loader, const char *path) {
    VEC_EACH(module, loader->standard_modules)
        if (text_equal(text_of((*module)->path), text_of(path))) return;
    VEC_EACH(module, loader->standard->modules) {
        if (!text_equal(text_of(module->path), text_of(path))) continue;
        VEC_PUSH(&loader->compilation->arena, loader->standard_modules, module);
        return;
    }
    // In an editor, the name is being typed, and could become that of any.
    if (loader->compilation->keeps_fragments) want_all_standard_modules(loader);
}

static void want_all_standard_modules(Loader *loader) {
    VEC_EACH(module, loader->standard->modules) want_standard_module(loader, module->path);
}

static const char *text_at(const Loader *loader, const Tree *tree, NodeId name) {
    return symbol_text(loader->compilation->symbols, tree_at(tree, name)->symbol);
}

static bool is_std(const Tree *tree, NodeId id) {
    return tree_at(tree, id)->kind == NODE_NAME && tree_at(tree, id)->symbol == WORD_STD;
}

// Beyond the core and the prelude, a module of `std` is read only if a path names it.
static void want_named_modules(Loader *loader, const Tree *tree, bool is_standard) {
    for (Extra extra = 0; extra < EXTRA_COUNT; extra++) {
        // The prelude declares the ways to come by a tainted value.
        VEC_EACH(name, loader->cues[extra])
            if (tree_may_have(tree, *name) && !(is_standard && extra == EXTRA_TAINT))
                want_standard_module(loader, EXTRA_NAMES[extra]);
    }
    if (!tree_may_have(tree, WORD_STD)) return;
    VEC_EACH(node, tree->nodes) {
        if (node->kind == NODE_PATH && is_std(tree, node->member.base))
            want_standard_module(loader, text_at(loader, tree, node->member.name));
        if (node->kind != NODE_USING || !is_std(tree, node->using_.path)) continue;
        if (loader->compilation->keeps_fragments) want_all_standard_modules(loader);
        TREE_EACH(item, tree, node->using_.names)
            want_standard_module(loader, text_at(loader, tree, item->using_.path));
    }
}

// A program needs an extra part of the prelude if it names something in it, or has a construct that
// is made of it. For `std/taint`, a way to come by a tainted value counts too.
static void list_cues(Loader *loader) {
    static const char *const CUES[EXTRA_COUNT] = {
        [EXTRA_TAINT] = "taint Tainted Connection connect connect_within accept sanitize Sanitized "
                        "Sanitizer SanitizeError HtmlEscape UrlEncode JsonEscape ShellEscape "
                        "ProgramArgument FileName LogLine html Html Markup sql Sql SqlValue "
                        "SqlBlob as_blob shell",
        [EXTRA_EFFECTS] = "effect Sequence Continuation",
        [EXTRA_TASKS] = "parallel CancelToken Cancelled",
    };
    Compilation *compilation = loader->compilation;
    for (Extra extra = 0; extra < EXTRA_COUNT; extra++) {
        for (const char *next = CUES[extra]; *next; next += *next == ' ') {
            Text word = {next, strcspn(next, " ")};
            VEC_PUSH(&compilation->arena, loader->cues[extra],
                     symbols_intern(compilation->symbols, word));
            REQUIRE(VEC_LAST(loader->cues[extra]) < NOTED_WORDS);
            next += word.length;
        }
    }
}

// Its files are read when its turn comes.
static Package *want_package(Loader *loader, const Assembly *assembly) {
    Package *package = table_get(&loader->packages, table_key(assembly));
    if (package) return package;
    package = program_add_package(&loader->compilation->program, assembly, false);
    table_put(&loader->packages, &loader->compilation->arena, table_key(assembly), package);
    return package;
}

static void use_library(Loader *loader, Package *user, const Assembly *library, const char *name) {
    Compilation *compilation = loader->compilation;
    Symbol symbol = symbols_intern(compilation->symbols, text_of(name));
    if (table_get(&user->uses_by_name, symbol)) return;
    Package *package = want_package(loader, library);
    table_put(&user->uses_by_name, &compilation->arena, symbol, package);
    VEC_PUSH(&compilation->arena, user->uses, package);
}

static void want_sibling(Loader *loader, Package *user, const char *name) {
    VEC_EACH(assembly, user->assembly->project->assemblies) {
        if (assembly->kind == ASSEMBLY_LIBRARY && assembly != user->assembly &&
            text_equal(text_of(assembly->name), text_of(name)))
            use_library(loader, user, assembly, name);
    }
}

// Cursive 1 reaches another assembly of the project by starting a path with its name.
static void want_named_siblings(Loader *loader, Package *user, const Tree *tree) {
    VEC_EACH(node, tree->nodes) {
        if (node->kind != NODE_PATH && node->kind != NODE_USING) continue;
        NodeId start = node->kind == NODE_PATH ? node->member.base : node->using_.path;
        // An item of a list of imports is a `using` too, which starts where its name does.
        bool is_listed =
            node->kind == NODE_USING && tree_at(tree, start)->span.start == node->span.start;
        if (tree_at(tree, start)->kind == NODE_NAME && !is_listed)
            want_sibling(loader, user, text_at(loader, tree, start));
    }
}

static void want_named(Loader *loader, Package *package, const Tree *tree) {
    if (package->assembly->language == CURSIVE_0) return;
    want_named_modules(loader, tree, package->is_standard);
    if (!package->is_standard && package->assembly->project->assemblies.count > 1)
        want_named_siblings(loader, package, tree);
}

bool compilation_has_loaded_for(Compilation *compilation, const Decl *procedure, const Tree *body) {
    Loader *loader = compilation->loader;
    Package *package = (Package *)procedure->file->package;
    uint32_t modules = loader->standard_modules.count, uses = package->uses.count;
    want_named(loader, package, body);
    return modules == loader->standard_modules.count && uses == package->uses.count;
}

SyntaxContext compilation_syntax(Compilation *compilation, const Package *package) {
    return (SyntaxContext){&compilation->arena,
                           compilation->symbols,
                           compilation->sources,
                           compilation->diagnostics,
                           package->assembly->language,
                           package->is_standard,
                           .keeps_fragments = compilation->keeps_fragments,
                           .drops_tokens = !compilation->options.keeps_tokens};
}

static Tree *parse(Loader *loader, const Package *package, const Source *source) {
    SyntaxContext context = compilation_syntax(loader->compilation, package);
    return syntax_parse(&context, source);
}

// `tree` is NULL for a file that could not be read.
static void add_tree(Loader *loader, Package *package, const ProjectModule *module,
                     const Tree *tree, Derived origin) {
    Compilation *compilation = loader->compilation;
    Arena *arena = &compilation->arena;
    loader->is_whole &= tree && !tree->lacks_declarations;
    if (!tree) return;
    const Source *source = tree->source;
    if (package == compilation->program.selected && !origin.from.start)
        VEC_PUSH(arena, compilation->trees, tree);
    if (tree->lacks_declarations)
        table_put(&compilation->broken, arena, table_key(source), package);
    if (package_is_dependency(package))
        table_put(&compilation->borrowed, arena, table_key(source), package);
    if (!loader->is_whole && !compilation->keeps_fragments) return;
    grants_survey_file(&compilation->program, package, tree);
    DerivedList derived = program_add_file(&compilation->program, package, module, tree, origin);
    want_named(loader, package, tree);
    VEC_EACH(item, derived) {
        const Source *written = sources_add(
            compilation->sources, arena_format(arena, "%s (derived)", source->path), item->text);
        Tree *parsed = parse(loader, package, written);
        table_put(&compilation->derived, arena, table_key(written), item);
        if (item->protocol) protocol_name_hidden(item->protocol, parsed);
        add_tree(loader, package, module, parsed, *item);
    }
}

typedef struct {
    const ProjectModule *module;
    const Source *source; // NULL if it could not be read.
    StoredTree *stored;   // Or NULL.
    const Tree *tree;
} LoadedFile;

// Files of one package, which are parsed at once.
typedef struct {
    Loader *loader;
    Package *package;
    VEC(LoadedFile) files;
} Batch;

static void read_module(Batch *batch, const ProjectModule *module) {
    Compilation *compilation = batch->loader->compilation;
    VEC_EACH(file, module->files) {
        const Source *source = source_load(compilation->sources, compilation->diagnostics,
                                           file->path, file->shown_path);
        TreeStore *store = compilation->options.trees;
        VEC_PUSH(&compilation->arena, batch->files,
                 (LoadedFile){module, source,
                              .stored = source && store ? tree_store_claim(store, source) : NULL});
    }
}

static void parse_task(void *context, uint32_t index, uint32_t number) {
    const Batch *batch = context;
    Compilation *compilation = batch->loader->compilation;
    LoadedFile *file = &batch->files.items[index];
    if (!file->source) return;
    Worker *worker = &compilation->workers[number];
    SyntaxContext syntax = compilation_syntax(compilation, batch->package);
    syntax.arena = &worker->kept;
    syntax.diagnostics = &worker->diagnostics;
    syntax.scratch = &worker->scratch;
    fault_set_place(file->source->path, 1);
    file->tree = file->stored ? tree_store_parse(file->stored, syntax, file->source)
                              : syntax_parse(&syntax, file->source);
}

static void load_batch(Batch *batch) {
    Compilation *compilation = batch->loader->compilation;
    compilation_run_tasks(compilation, batch->files.count, parse_task, batch);
    VEC_EACH(file, batch->files) {
        fault_set_place(file->source ? file->source->path : NULL, 1);
        add_tree(batch->loader, batch->package, file->module, file->tree, (Derived){0});
    }
}

// Every dependency is read, named or not, so that no grant or audit depends on how it is used.
static void load_package(Loader *loader, Package *package) {
    const Assembly *assembly = package->assembly;
    VEC_EACH(dependency, assembly->project->dependencies) {
        if (assembly->language != CURSIVE_0)
            use_library(loader, package, dependency->library, dependency->name);
    }
    Batch batch = {loader, .package = package};
    VEC_EACH(module, assembly->modules) read_module(&batch, module);
    load_batch(&batch);
    grants_survey_manifest(&loader->compilation->program, package);
}

// Puts `package` and all that it uses before `*end`, each ahead of those that it uses, which is the
// order in which a linker needs their archives.
static void place_package(Loader *loader, Package *package, Package ***end) {
    if (!table_get(&loader->packages, table_key(package->assembly))) return;
    table_put(&loader->packages, &loader->compilation->arena, table_key(package->assembly), NULL);
    for (uint32_t i = package->uses.count; i-- > 0;)
        place_package(loader, package->uses.items[i], end);
    *--*end = package;
}

static void load_packages(Loader *loader) {
    Program *program = &loader->compilation->program;
    uint32_t first = program->packages.count;
    Package *selected = want_package(loader, loader->compilation->project->selected);
    program->selected = selected;
    for (uint32_t i = first; i < program->packages.count; i++)
        load_package(loader, program->packages.items[i]);
    Package **end = program->packages.items + program->packages.count;
    place_package(loader, selected, &end);
    grants_check(program);
}

static void load_example(Loader *loader, Package *package, const ExampleSource *found) {
    Compilation *compilation = loader->compilation;
    Program *program = &compilation->program;
    Arena *arena = &compilation->arena;
    uint32_t index = program->modules.count;
    // No path can name it.
    ProjectModule module = {.path = arena_format(arena, "example#%u", index)};
    VEC_EACH(text, found->files) {
        const Source *source = sources_add(compilation->sources, found->origin->path, *text);
        table_put(&compilation->examples, arena, table_key(source), (void *)found->origin);
        add_tree(loader, package, &module, parse(loader, package, source), (Derived){0});
    }
    if (index < program->modules.count)
        program->modules.items[index]->module.example = &found->example;
}

// Those of `std` become a part of the program, and so see only what its users do.
static void load_examples(Loader *loader, const Package *documented) {
    const Program *program = &loader->compilation->program;
    Package *selected = (Package *)program->selected;
    ExampleSources all = doc_examples_find(program, documented, selected->assembly->language);
    VEC_EACH(found, all) load_example(loader, selected, found);
}

static uint32_t load_standard_modules(Loader *loader, Package *package, uint32_t first) {
    while (first < loader->standard_modules.count) {
        Batch batch = {loader, .package = package};
        for (; first < loader->standard_modules.count; first++)
            read_module(&batch, loader->standard_modules.items[first]);
        load_batch(&batch);
    }
    return first;
}

bool compilation_load(Compilation *compilation) {
    Arena *arena = &compilation->arena;
    Assembly *standard = NEW(arena, Assembly);
    if (!project_load_library(arena, compilation->diagnostics, "std",
                              arena_format(arena, "%s/std", compilation->options.library_folder),
                              standard))
        return false;
    Loader *loader = compilation->loader = NEW(arena, Loader);
    *loader = (Loader){.compilation = compilation, .standard = standard, .is_whole = true};
    Package *package = program_add_package(&compilation->program, standard, true);
    list_cues(loader);
    want_standard_module(loader, "core");
    want_standard_module(loader, "prelude");
    for (Extra extra = 0; extra < EXTRA_COUNT && compilation->keeps_fragments; extra++)
        want_standard_module(loader, EXTRA_NAMES[extra]);
    if (compilation->options.checks_library) want_all_standard_modules(loader);
    uint32_t loaded = load_standard_modules(loader, package, 0);
    load_packages(loader);
    if (compilation->options.is_testing && loader->is_whole) {
        load_examples(loader, compilation->program.selected);
        if (compilation->options.checks_library) load_examples(loader, package);
    }
    load_standard_modules(loader, package, loaded);
    fault_set_place(NULL, 0);
    return loader->is_whole || compilation->keeps_fragments;
}
