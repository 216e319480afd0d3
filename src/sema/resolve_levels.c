// From the syntax of a level to the level. Levels and products have a namespace of their own, so
// no type hides one, and none hides a type.
#include "sema/levels.h"

#include <string.h>

bool parameter_is_level(const Decl *parameter) {
    return parameter->kind == DECL_PARAMETER && parameter->node->kind == NODE_TYPE_PARAMETER &&
           (parameter->node->flags & FLAG_LEVEL);
}

uint64_t product_key(Symbol name) {
    return (uint64_t)1 << 32 | name;
}

// An import of any item brings with it the product that shares the item's name and module.
static const Decl *find_product(const Site *site, const Decl *module, Symbol name) {
    const Decl *product = table_get(&module->parts_by_name, product_key(name));
    Decl *entry = product ? NULL : table_get(&module->parts_by_name, name);
    if (!entry || entry->kind != DECL_IMPORT || !decl_is_visible(entry, site->file)) return product;
    const Decl *item = follow_path_import(site, entry);
    if (!item || item->kind == DECL_MODULE) return NULL;
    return table_get(&item->file->module->parts_by_name, product_key(item->name));
}

static const Type *resolve_product(const Site *site, const Node *path) {
    Program *program = site->program;
    const Decl *module = site->file->module;
    const Node *name = path;
    if (path->kind == NODE_PATH) {
        module = lookup_prefix(site, site_node(site, path->member.base), WANT_TYPE);
        name = site_node(site, path->member.name);
    }
    if (!module) return program->types.error;
    const Decl *product = name->kind == NODE_NAME ? find_product(site, module, name->symbol) : NULL;
    if (!observe_decl(site, name, product)) {
        diag_help(diag_report(site->diagnostics, E_SEC_9020, path->span, "this is not a product"),
                  "declare one with `product Name`, or bring it in with `using`");
        return program->types.error;
    }
    if (!decl_is_visible(product, site->file))
        report_invisible(site, E_MOD_1207, name->span, product);
    return type_applied(program, TYPE_LEVEL, product, NULL, 0);
}

static bool names_product(const Site *site, const Node *name) {
    return name->kind == NODE_NAME && strcmp(site_text(site, name->symbol), "Product") == 0;
}

static const Type *refuse_level(const Site *site, const Node *node) {
    Diagnostic *error =
        diag_report(site->diagnostics, E_SEC_9020, node->span, "this is not a level");
    const char *name = node->kind == NODE_NAME ? site_text(site, node->symbol) : NULL;
    if (name && find_product(site, site->file->module, node->symbol))
        diag_help(error, "write `Product<%s>`", name);
    else if (name && find_parameter(site->scope ? site->scope->generics : NULL, node->symbol))
        diag_help(error, "declare the parameter as `level %s`", name);
    else
        diag_help(error, "write `Public`, `Internal`, `Session`, `User`, `Product<P>` or `System`");
    return site->program->types.error;
}

const Type *resolve_level(const Site *site, const Node *node) {
    Program *program = site->program;
    const Tree *tree = site->file->tree;
    if (node->kind == NODE_GENERIC && names_product(site, site_node(site, node->call.callee)) &&
        tree_count(tree, node->call.types) == 1)
        return resolve_product(site, tree_item(tree, node->call.types, 0));
    if (node->kind != NODE_NAME) return refuse_level(site, node);
    const Decl *parameter =
        site->scope ? find_parameter(site->scope->generics, node->symbol) : NULL;
    if (parameter && parameter_is_level(parameter))
        return observe_decl(site, node, parameter)->type;
    const Decl *fixed = table_get(&program->core.levels->parts_by_name, node->symbol);
    return observe_decl(site, node, fixed) && !names_product(site, node)
               ? type_applied(program, TYPE_LEVEL, fixed, NULL, 0)
               : refuse_level(site, node);
}

Diagnostic *advise_to_reveal(Diagnostic *error) {
    error->code = E_SEC_9022;
    error->edits.count = 0;
    return diag_help(error, "compute with it inside `reveal name { }`, or release it with "
                            "`declassify(value, \"reason\")`");
}

void advise_on_label(const Program *program, Arena *arena, Diagnostic *error, Predicate unmet) {
    if (type_is_labeled(program, unmet.subject) && unmet.kind != PREDICATE_EQUAL)
        advise_to_reveal(error);
    if (unmet.kind != PREDICATE_FLOWS) return;
    error->code = E_SEC_9021;
    const char *bound = type_name(program, arena, unmet.bound);
    if ((unmet.subject->flags | unmet.bound->flags) & HAS_PARAMETER)
        diag_help(error, "add `where %s <= %s`", type_name(program, arena, unmet.subject), bound);
    else
        diag_help(error, "a label is lowered only by `declassify::<%s>(value, \"reason\")`", bound);
}
