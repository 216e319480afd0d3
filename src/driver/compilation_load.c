// Brings the source files of a compilation into its program.
#include "driver/compilation_state.h"

#include "base/fault.h"
#include "syntax/source_text.h"
#include "syntax/syntax.h"

typedef struct {
    Compilation *compilation;
    VEC(const Assembly *) wanted;
    const Assembly *standard;
    VEC(const ProjectModule *) standard_modules; // Those that are wanted.
    bool is_whole;
} Loader;

static void want_standard_module(Loader *loader, const char *path) {
    VEC_EACH(module, loader->standard_modules)
        if (text_equal(text_of((*module)->path), text_of(path))) return;
    VEC_EACH(module, loader->standard->modules) {
        if (text_equal(text_of(module->path), text_of(path)))
            VEC_PUSH(&loader->compilation->arena, loader->standard_modules, module);
    }
}

// Beyond the core and the prelude, a module of `std` is read only if a path names it.
static void want_named_modules(Loader *loader, const Tree *tree) {
    for (const Token *token = tree->tokens.items; token->kind != TOKEN_END; token++) {
        if (token->kind != TOKEN_IDENTIFIER || token->value != WORD_STD ||
            token[1].kind != TOKEN_COLON_COLON)
            continue;
        for (const Token *name = token + 2;
             name->kind != TOKEN_END && name->kind != TOKEN_CLOSE_BRACE; name++) {
            if (name->kind == TOKEN_IDENTIFIER)
                want_standard_module(loader,
                                     symbol_text(&loader->compilation->symbols, name->value));
            if (token[2].kind != TOKEN_OPEN_BRACE) break;
        }
    }
}

static void want_library(Loader *loader, const char *name) {
    VEC_EACH(assembly, loader->wanted)
        if (text_equal(text_of((*assembly)->name), text_of(name))) return;
    VEC_EACH(assembly, loader->compilation->project->assemblies) {
        if (assembly->kind == ASSEMBLY_LIBRARY &&
            text_equal(text_of(assembly->name), text_of(name)))
            VEC_PUSH(&loader->compilation->arena, loader->wanted, assembly);
    }
}

// Cursive 1 reaches another assembly of the project by starting a path with its name.
static void want_named_libraries(Loader *loader, const Tree *tree) {
    for (uint32_t i = 1; i + 1 < tree->tokens.count; i++) {
        const Token *token = &tree->tokens.items[i];
        TokenKind before = token[-1].kind;
        bool starts_path = before == TOKEN_USING || before == TOKEN_IMPORT ||
                           (token[1].kind == TOKEN_COLON_COLON && before != TOKEN_COLON_COLON);
        if (token->kind == TOKEN_IDENTIFIER && starts_path)
            want_library(loader, symbol_text(&loader->compilation->symbols, token->value));
    }
}

static void add_source(Loader *loader, Package *package, const ProjectModule *module,
                       const Source *source, Span derived_from) {
    Compilation *compilation = loader->compilation;
    Arena *arena = &compilation->arena;
    SyntaxContext context = {arena,
                             &compilation->symbols,
                             compilation->sources,
                             compilation->diagnostics,
                             package->assembly->language,
                             package->is_standard};
    const Tree *tree = source ? syntax_parse(&context, source) : NULL;
    if (tree && package == compilation->program.selected && !derived_from.start)
        VEC_PUSH(arena, compilation->trees, tree);
    loader->is_whole &= tree && !tree->lacks_declarations;
    if (!loader->is_whole) return;
    DerivedList derived =
        program_add_file(&compilation->program, package, module, tree, derived_from);
    if (context.language != CURSIVE_0) want_named_modules(loader, tree);
    if (context.language != CURSIVE_0 && !package->is_standard &&
        compilation->project->assemblies.count > 1)
        want_named_libraries(loader, tree);
    VEC_EACH(item, derived) {
        const Source *written = sources_add(
            compilation->sources, arena_format(arena, "%s (derived)", source->path), item->text);
        table_put(&compilation->derived, arena, table_key(written), &item->from);
        add_source(loader, package, module, written, item->from);
    }
}

static void load_module(Loader *loader, Package *package, const ProjectModule *module) {
    Compilation *compilation = loader->compilation;
    VEC_EACH(file, module->files) {
        fault_set_place(file->shown_path, 1);
        add_source(loader, package, module,
                   source_load(compilation->sources, compilation->diagnostics, file->path,
                               file->shown_path),
                   (Span){0});
    }
}

static void load_package(Loader *loader, const Assembly *assembly) {
    Program *program = &loader->compilation->program;
    Package *package = program_add_package(program, assembly, false);
    if (assembly == loader->compilation->project->selected) program->selected = package;
    VEC_EACH(module, assembly->modules) load_module(loader, package, module);
}

static uint32_t load_standard_modules(Loader *loader, Package *package, uint32_t first) {
    for (; first < loader->standard_modules.count; first++)
        load_module(loader, package, loader->standard_modules.items[first]);
    return first;
}

bool compilation_load(Compilation *compilation) {
    Arena *arena = &compilation->arena;
    Assembly *standard = NEW(arena, Assembly);
    if (!project_load_library(arena, compilation->diagnostics, "std",
                              arena_format(arena, "%s/std", compilation->options.library_folder),
                              standard))
        return false;
    Loader loader = {.compilation = compilation, .standard = standard, .is_whole = true};
    Package *package = program_add_package(&compilation->program, standard, true);
    want_standard_module(&loader, "core");
    want_standard_module(&loader, "prelude");
    VEC_EACH(module, standard->modules)
        if (compilation->options.checks_library) want_standard_module(&loader, module->path);
    uint32_t loaded = load_standard_modules(&loader, package, 0);
    VEC_PUSH(arena, loader.wanted, compilation->project->selected);
    for (uint32_t i = 0; i < loader.wanted.count; i++)
        load_package(&loader, loader.wanted.items[i]);
    load_standard_modules(&loader, package, loaded);
    fault_set_place(NULL, 0);
    return loader.is_whole;
}
