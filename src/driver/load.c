// What the C library's shared objects define is simply looked up. For anything else the linker
// makes a bridge: a small shared object that lists the imports, and stands in for the exports. So
// search paths, linker scripts and archives all mean what they do for an executable.
#include "driver/load.h"

#include "base/files.h"
#include "base/paths.h"
#include "base/text.h"
#include "sema/foreign.h"

#include <dlfcn.h>
#include <errno.h>
#include <gnu/lib-names.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

// The bridge's table: the address of each import, and then a slot for that of each export.
#define TABLE_SYMBOL "cursive_bridge"

typedef struct {
    Linking linking;
    const Instances *instances;
    VEC(const Decl *) imports;
    VEC(const char *) own; // In the order of `CSymbols.export_slots`.
    void *system;          // The mathematics library, and through it the C library.
    CSymbols *symbols;
} Loader;

static void find_own_symbols(Loader *loader) {
    Arena *arena = loader->linking.arena;
    const Program *program = loader->linking.program;
    VEC_EACH(export, program->exports) VEC_PUSH(arena, loader->own, decl_symbol(program, *export));
    if (has_last_error(program)) VEC_PUSH(arena, loader->own, last_error_symbol(program, arena));
}

static bool is_own_symbol(const Loader *loader, const char *symbol) {
    VEC_EACH(own, loader->own)
        if (strcmp(*own, symbol) == 0) return true;
    return false;
}

static void add_unseen(Arena *arena, InstanceList *found, bool *is_seen, InstanceList instances) {
    VEC_EACH(instance, instances) {
        if (!is_seen[(*instance)->index]) VEC_PUSH(arena, *found, *instance);
        is_seen[(*instance)->index] = true;
    }
}

// As in an executable, what nothing can reach need not be defined.
static void find_imports(Loader *loader) {
    Arena *arena = loader->linking.arena;
    const Instances *instances = loader->instances;
    bool *is_seen = NEW_ARRAY(arena, bool, instances->all.count);
    InstanceList found = {0};
    VEC_PUSH(arena, found, instances->entry);
    add_unseen(arena, &found, is_seen, instances->exports);
    for (uint32_t i = 0; i < found.count; i++) {
        const Instance *instance = found.items[i];
        add_unseen(arena, &found, is_seen, instance->calls);
        add_unseen(arena, &found, is_seen, instance->mentions);
        if (instance->decl && decl_is_foreign(instance->decl) &&
            !is_own_symbol(loader, decl_symbol(instances->program, instance->decl)))
            VEC_PUSH(arena, loader->imports, instance->decl);
    }
}

static bool names_libraries(const Program *program) {
    VEC_EACH(package, program->packages)
        if ((*package)->assembly->link.count) return true;
    return false;
}

// The compiler itself may hold the copy of a variable that the C library uses, so the address is
// the whole process's.
static bool find_in_system(const Loader *loader) {
    VEC_EACH(decl, loader->imports) {
        const char *symbol = decl_symbol(loader->linking.program, *decl);
        if (!dlsym(loader->system, symbol)) return false;
        table_put(&loader->symbols->imports, loader->linking.arena, table_key(*decl),
                  dlsym(RTLD_DEFAULT, symbol));
    }
    return true;
}

// What a slot leads to until the interpreter starts.
static _Noreturn void refuse_early_call(void) {
    fputs("fatal: the interpreter cannot run an export while C's libraries are being loaded\n",
          stderr);
    _exit(EXIT_FAILURE);
}

static Text bridge_source(const Loader *loader) {
    const Program *program = loader->linking.program;
    TextBuilder out = {.arena = loader->linking.arena};
    text_add(&out, ".data\n.balign 8\n.globl " TABLE_SYMBOL "\n" TABLE_SYMBOL ":\n.Ltable:\n");
    VEC_EACH(decl, loader->imports)
        text_add_format(&out, ".quad \"%s\"\n", decl_symbol(program, *decl));
    for (uint32_t i = 0; i < loader->own.count; i++)
        text_add_format(&out, ".quad %p\n", (void *)refuse_early_call);
    text_add(&out, ".text\n");
    for (uint32_t i = 0; i < loader->own.count; i++) {
        const char *symbol = loader->own.items[i];
        text_add_format(&out, ".globl \"%s\"\n\"%s\": jmp *.Ltable+%zu(%%rip)\n", symbol, symbol,
                        (loader->imports.count + i) * sizeof(void *));
    }
    text_add(&out, ".section .note.GNU-stack,\"\",@progbits\n");
    return (Text){text_finish(&out), out.length};
}

static bool report_not_loaded(const Loader *loader, const char *reason) {
    diag_report(loader->linking.diagnostics, E_OUT_9002, (Span){0},
                "cannot load the program's C libraries: %s",
                path_printable(loader->linking.arena, reason));
    return false;
}

static bool open_bridge(const Loader *loader, const char *path) {
    void *bridge = dlopen(path, RTLD_LAZY);
    void **table = bridge ? dlsym(bridge, TABLE_SYMBOL) : NULL;
    if (!table) return report_not_loaded(loader, dlerror());
    VEC_EACH(decl, loader->imports) {
        // The table prefers what was loaded first, where an executable prefers what `link` names.
        const char *symbol = decl_symbol(loader->linking.program, *decl);
        void *nearest = dlsym(bridge, symbol), *listed = *table++;
        bool is_system = !nearest || nearest == dlsym(loader->system, symbol);
        table_put(&loader->symbols->imports, loader->linking.arena, table_key(*decl),
                  is_system ? listed : nearest);
    }
    loader->symbols->export_slots = table;
    return true;
}

static bool report_unwritten(const Loader *loader, const char *path, int error) {
    diag_help(diag_report(loader->linking.diagnostics, E_OUT_0402, (Span){0},
                          "cannot write `%s`: %s", path_printable(loader->linking.arena, path),
                          file_error_text(error)),
              "set TMPDIR to a folder for temporary files");
    return false;
}

static bool load_through_bridge(Loader *loader) {
    Arena *arena = loader->linking.arena;
    const char *parent = getenv("TMPDIR");
    char *folder =
        arena_format(arena, "%s/cursive-XXXXXX", parent && *parent == '/' ? parent : P_tmpdir);
    if (!mkdtemp(folder)) return report_unwritten(loader, folder, errno);
    const char *source = path_join(arena, folder, "bridge.s");
    const char *bridge = path_join(arena, folder, "bridge.so");
    VEC_PUSH(arena, loader->linking.objects, source);
    int error = file_write(source, bridge_source(loader));
    bool is_loaded = error ? report_unwritten(loader, source, error)
                           : link_bridge(&loader->linking, bridge) && open_bridge(loader, bridge);
    unlink(source);
    unlink(bridge);
    rmdir(folder);
    return is_loaded;
}

bool load_c_symbols(Linking linking, const Instances *instances, CSymbols *symbols) {
    bool has_libraries = names_libraries(linking.program);
    if (!linking.program->meets_c && !has_libraries) return true;
    Loader loader = {linking, instances, .system = dlopen(LIBM_SO, RTLD_LAZY), .symbols = symbols};
    if (!loader.system) return report_not_loaded(&loader, dlerror());
    find_own_symbols(&loader);
    find_imports(&loader);
    if (!has_libraries && find_in_system(&loader)) return true;
    sigset_t previous = process_defer_interrupts();
    bool is_loaded = load_through_bridge(&loader);
    process_allow_interrupts(&previous);
    return is_loaded;
}
