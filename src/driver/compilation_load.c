// Brings the source files of a compilation into its program.
#include "driver/compilation_state.h"

#include "base/fault.h"
#include "syntax/source_text.h"
#include "syntax/syntax.h"

typedef struct {
    Compilation *compilation;
    VEC(const Assembly *) wanted;
    bool is_whole;
} Loader;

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

static void load_file(Loader *loader, Package *package, const ProjectModule *module,
                      const ProjectFile *file) {
    Compilation *compilation = loader->compilation;
    fault_set_place(file->shown_path, 1);
    const Source *source =
        source_load(compilation->sources, compilation->diagnostics, file->path, file->shown_path);
    SyntaxContext context = {&compilation->arena,         &compilation->symbols,
                             compilation->sources,        compilation->diagnostics,
                             package->assembly->language, package->is_standard};
    const Tree *tree = source ? syntax_parse(&context, source) : NULL;
    if (tree && package == compilation->program.selected)
        VEC_PUSH(&compilation->arena, compilation->trees, tree);
    loader->is_whole &= tree && !tree->lacks_declarations;
    if (!loader->is_whole) return;
    program_add_file(&compilation->program, package, module, tree);
    if (context.language != CURSIVE_0 && !package->is_standard &&
        compilation->project->assemblies.count > 1)
        want_named_libraries(loader, tree);
}

static void load_package(Loader *loader, const Assembly *assembly, bool is_standard) {
    Program *program = &loader->compilation->program;
    Package *package = program_add_package(program, assembly, is_standard);
    if (assembly == loader->compilation->project->selected) program->selected = package;
    VEC_EACH(module, assembly->modules) {
        VEC_EACH(file, module->files) load_file(loader, package, module, file);
    }
}

bool compilation_load(Compilation *compilation) {
    Arena *arena = &compilation->arena;
    Assembly *standard = NEW(arena, Assembly);
    if (!project_load_library(arena, compilation->diagnostics, "std",
                              arena_format(arena, "%s/std", compilation->options.library_folder),
                              standard))
        return false;
    Loader loader = {.compilation = compilation, .is_whole = true};
    load_package(&loader, standard, true);
    VEC_PUSH(arena, loader.wanted, compilation->project->selected);
    for (uint32_t i = 0; i < loader.wanted.count; i++)
        load_package(&loader, loader.wanted.items[i], false);
    fault_set_place(NULL, 0);
    return loader.is_whole;
}
