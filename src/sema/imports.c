// `using` and `import` (Cursive 0 §5.1.5). An import is a declaration that stands for another,
// and may itself be imported.
#include "base/fault.h"
#include "sema/levels.h"
#include "sema/resolve.h"

// Import paths start at a module, never at another import's alias.
static Decl *module_at(const Site *site, const Node *path) {
    const Node *name = path->kind == NODE_NAME ? path : site_node(site, path->member.name);
    const Decl *parent = name == path ? NULL : module_at(site, site_node(site, path->member.base));
    Decl *module = parent ? table_get(&parent->module.children, name->symbol) : NULL;
    if (name == path) module = lookup_top_module(site, name->symbol);
    observe_decl(site, name, module);
    return module;
}

static Symbol first_name(const Site *site, const Node *path) {
    while (path->kind == NODE_PATH) path = site_node(site, path->member.base);
    return path->symbol;
}

static void report_unresolved(const Site *site, const Node *path, const Decl *module, Symbol name) {
    Text written = sources_text(site->program->sources, path->span);
    Diagnostic *error = diag_report(site->diagnostics, E_MOD_1204, path->span,
                                    "`%.*s` is neither a module nor an item of one",
                                    (int)written.length, written.bytes);
    Symbol start = first_name(site, path);
    if (!lookup_top_module(site, start) && advise_on_package(site, error, start)) return;
    const char *near = module ? suggest_among(site, name, &module->parts) : NULL;
    if (near)
        diag_help(error, "did you mean `%s`?", near);
    else if (!module)
        diag_help(error, "a module is a folder of source files under the root");
}

static Decl *import_item(const Site *site, const Decl *import, Decl *item, Span span) {
    if (!decl_is_visible(item, site->file))
        report_invisible(site, E_MOD_1207, span, item);
    else if (import->visibility == PUBLIC && item->visibility != PUBLIC)
        diag_also(diag_report(site->diagnostics, E_MOD_1205, span,
                              "`%s` is not public, so `public using` cannot pass it on",
                              decl_name(site->program, item)),
                  item->span, "declared here");
    if (item->kind != DECL_IMPORT || item->progress != UNDER_WAY)
        return follow_import(site->program, item);
    diag_report(site->diagnostics, E_MOD_1204, span, "this import leads back to itself");
    return NULL;
}

static Decl *resolve_import(const Site *site, const Decl *import) {
    const Node *path = site_node(site, import->node->using_.path), *name = path;
    const Node *prefix = import->import.list_path;
    Decl *whole = prefix ? NULL : module_at(site, path);
    if (path->kind == NODE_PATH) {
        prefix = site_node(site, path->member.base);
        name = site_node(site, path->member.name);
    }
    REQUIRE(name);
    const Decl *module = prefix ? module_at(site, prefix) : NULL;
    Decl *item = module ? table_get(&module->parts_by_name, name->symbol) : NULL;
    if (module && !item) item = table_get(&module->parts_by_name, product_key(name->symbol));
    if (item == import || (import->node->flags & FLAG_IMPORT)) item = NULL;
    if (item && whole && whole->file && item->kind != DECL_IMPORT) {
        diag_also(diag_report(site->diagnostics, E_MOD_1208, path->span,
                              "this path names both a module and an item"),
                  item->span, "the item is declared here");
        return NULL;
    }
    if (item && !(whole && whole->file)) return import_item(site, import, item, name->span);
    if (!whole && import->import.list_path && !module)
        report_unresolved(site, prefix, NULL, 0);
    else if (!whole)
        report_unresolved(site, path, module, name->symbol);
    return whole;
}

static void observe_import(const Site *site, const Decl *import) {
    const Node *name = site_node(site, import->node->using_.path);
    if (name->kind == NODE_PATH) name = site_node(site, name->member.name);
    observe_decl(site, name, import->import.target);
    if (import->node->using_.alias)
        observe_decl(site, site_node(site, import->node->using_.alias), import->import.target);
}

// The files of a module share one scope, but each may import what it uses.
static void check_repetition(const Site *site, const Decl *import) {
    Decl *first = (Decl *)import->import.repeats;
    bool was_used = first->import.used;
    const Decl *target = follow_import(site->program, first);
    first->import.used = was_used;
    if (!target || !import->import.target ||
        (target == import->import.target && first->visibility == import->visibility))
        return;
    Diagnostic *error =
        diag_report(site->diagnostics, E_MOD_1302, import->span,
                    "`%s` is imported in two different ways", decl_name(site->program, import));
    diag_also(error, first->span, "first imported here");
    diag_help(error, "the files of a module share one scope: rename one with `as`");
}

Decl *follow_import(Program *program, Decl *decl) {
    if (decl->kind != DECL_IMPORT) return decl;
    atomic_store_explicit(&decl->import.used, true, memory_order_relaxed);
    if (decl->progress == NOT_STARTED) {
        Site site = site_of(program, decl);
        decl->progress = UNDER_WAY;
        if (resolve_deeper(program, decl->span)) decl->import.target = resolve_import(&site, decl);
        program->depth--;
        observe_import(&site, decl);
        decl->progress = FINISHED;
        if (decl->import.repeats) check_repetition(&site, decl);
    }
    return decl->import.target;
}

Decl *follow_path_import(const Site *site, Decl *decl) {
    if (decl->kind == DECL_IMPORT && decl->file->module != site->file->module)
        atomic_store_explicit(&decl->import.is_used_afar, true, memory_order_relaxed);
    return follow_import(site->program, decl);
}

void program_warn_unused_imports(Program *program, DeclList modules) {
    VEC_EACH(module, modules) {
        // Only the bodies of `std` that the program needs have been checked.
        if ((*module)->module.package->is_standard) continue;
        VEC_EACH(item, (*module)->parts) {
            const Decl *decl = *item;
            if (decl->kind != DECL_IMPORT || decl->import.used || decl->import.repeats ||
                decl->visibility == PUBLIC || decl->file->language == CURSIVE_0 ||
                decl_name(program, decl)[0] == '_')
                continue;
            diag_help(diag_report(program->diagnostics, W_MOD_9001, decl->span,
                                  "`%s` is imported but never used", decl_name(program, decl)),
                      "remove the import");
        }
    }
}
