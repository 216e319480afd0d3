// The first pass over declarations: makes a Decl for each, and enters its name where it belongs
// (Cursive 0 §5.1.5). Nothing is resolved here, so the order of items does not matter.
#include "sema/resolve.h"

#include <string.h>

void program_init(Program *program, Arena *arena, Symbols *symbols, const Sources *sources,
                  Diagnostics *diagnostics) {
    *program = (Program){arena, symbols, sources, .diagnostics = diagnostics};
    types_init(program);
}

static Decl *new_module(Program *program, Package *package, Symbol name, const char *path) {
    Decl *module = NEW(program->arena, Decl);
    *module = (Decl){DECL_MODULE, PUBLIC, FINISHED, .name = name, .module = {path, package, {0}}};
    return module;
}

Package *program_add_package(Program *program, const Assembly *assembly, bool is_standard) {
    Package *package = NEW(program->arena, Package);
    Symbol name = symbols_intern(program->symbols, text_of(assembly->name));
    *package = (Package){assembly, new_module(program, package, name, assembly->name), is_standard};
    VEC_PUSH(program->arena, program->packages, package);
    return package;
}

// Folders that hold only other folders get a module too, with no file.
static Decl *find_module(Program *program, Package *package, const ProjectModule *wanted) {
    Decl *module = package->root;
    for (const char *start = wanted->path; !wanted->is_root;) {
        size_t length = strcspn(start, ":");
        Symbol name = symbols_intern(program->symbols, (Text){start, length});
        Decl *child = table_get(&module->module.children, name);
        if (!child) {
            size_t prefix = (size_t)(start - wanted->path) + length;
            child = new_module(program, package, name,
                               arena_string(program->arena, wanted->path, prefix));
            table_put(&module->module.children, program->arena, name, child);
        }
        module = child;
        if (!start[length]) break;
        start += length + strlen("::");
    }
    return module;
}

bool refuse_reserved_name(const Site *site, Symbol name, Span span) {
    bool generated = strncmp(site_text(site, name), "gen_", strlen("gen_")) == 0;
    if (!generated && name != WORD_CURSIVE) return false;
    diag_help(diag_report(site->diagnostics, generated ? E_CNF_0406 : E_CNF_0402, span,
                          generated ? "names that start with `gen_` are reserved for the compiler"
                                    : "the name `cursive` is reserved for the language"),
              "choose another name");
    return true;
}

static bool is_among(const char *name, const char *const *names, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (name[0] == names[i][0] && strcmp(name, names[i]) == 0) return true;
    return false;
}

Code protected_name_code(const Site *site, Symbol name) {
    static const char *const SPECIAL[] = {"Self",   "Drop",          "Bitcopy", "Clone",
                                          "string", "bytes",         "Modal",   "Region",
                                          "System", "RegionOptions", "Context"};
    static const char *const ASYNC[] = {"Async",  "Future", "Sequence",
                                        "Stream", "Pipe",   "Exchange"};
    const char *text = site_text(site, name);
    if (word_is_primitive(name)) return E_CNF_0403;
    if (is_among(text, SPECIAL, COUNT_OF(SPECIAL))) return E_CNF_0404;
    bool is_async = site->file->language == CURSIVE_0 && is_among(text, ASYNC, COUNT_OF(ASYNC));
    return is_async ? E_CNF_0405 : CODE_COUNT;
}

static void check_module_path(const Site *site, const Decl *module) {
    const char *path = module->module.path;
    bool reserved = strcmp(path, "cursive") == 0 || strncmp(path, "cursive::", 9) == 0 ||
                    strncmp(path, "gen_", 4) == 0 || strstr(path, "::gen_");
    // A single file's name is not chosen as a module's, and nothing can refer to it.
    if (!reserved || !site->file->package->assembly->span.start) return;
    uint32_t start = site->file->tree->source->base;
    diag_help(diag_report(site->diagnostics, E_CNF_0402, (Span){start, start},
                          "the module path `%s` is reserved", path),
              "a path cannot start with `cursive`, nor any part of it with `gen_`");
}

static Decl *new_decl(const Site *site, DeclKind kind, Decl *parent, const Node *node,
                      NodeId name) {
    Decl *decl = NEW(site->program->arena, Decl);
    *decl = (Decl){kind,         INTERNAL,           .span = node->span,
                   .node = node, .file = site->file, .parent = parent};
    if (node->token == TOKEN_PUBLIC) decl->visibility = PUBLIC;
    if (node->token == TOKEN_PRIVATE || node->token == TOKEN_PROTECTED) decl->visibility = PRIVATE;
    if (name) {
        decl->name = site_node(site, name)->symbol;
        decl->span = site_node(site, name)->span;
    }
    return decl;
}

static void add_part(const Site *site, Decl *decl) {
    decl->index = decl->parent->parts.count;
    VEC_PUSH(site->program->arena, decl->parent->parts, decl);
}

static void add_body(const Site *site, Decl *decl) {
    VEC_PUSH(site->program->arena, site->program->bodies, decl);
    decl->body = site->program->bodies.count;
}

// Enters a name, or reports it with `code` if it is taken.
static bool enter(const Site *site, Table *table, Decl *decl, Code code) {
    const Decl *earlier = table_get(table, decl->name);
    if (earlier)
        diag_also(diag_report(site->diagnostics, code, decl->span, "`%s` is declared twice",
                              site_text(site, decl->name)),
                  earlier->span, "first declared here");
    else
        table_put(table, site->program->arena, decl->name, decl);
    return !earlier;
}

static void enter_item(const Site *site, Decl *decl) {
    if (!site->file->package->is_standard && !refuse_reserved_name(site, decl->name, decl->span)) {
        Code code = protected_name_code(site, decl->name);
        if (code != CODE_COUNT) {
            diag_help(diag_report(site->diagnostics, code, decl->span,
                                  "`%s` is a name that the language keeps for itself",
                                  site_text(site, decl->name)),
                      "choose another name");
            return;
        }
    }
    enter(site, &site->file->module->parts_by_name, decl, E_MOD_1302);
}

static Code duplicate_part_code(const Decl *owner) {
    if (owner->kind == DECL_RECORD) return E_TYP_1901;
    if (owner->kind == DECL_MODAL) return E_TYP_2051;
    if (owner->kind == DECL_STATE) return E_TYP_2058;
    return owner->kind == DECL_CLASS ? E_TYP_2408 : E_TYP_9010;
}

static Code duplicate_method_code(const Decl *method) {
    if (method->parent->kind == DECL_STATE)
        return method->node->flags & FLAG_TRANSITION ? E_TYP_2062 : E_TYP_2061;
    return method->parent->kind == DECL_CLASS ? E_TYP_2500 : E_SEM_3012;
}

static void collect_method(const Site *site, Decl *owner, const Node *node) {
    Decl *method = new_decl(site, DECL_PROCEDURE, owner, node, node->procedure.name);
    if (!enter(site, &owner->methods_by_name, method, duplicate_method_code(method))) return;
    VEC_PUSH(site->program->arena, owner->methods, method);
    if (node->procedure.body) add_body(site, method);
}

static void collect_members(const Site *site, Decl *owner, TypeKind kind) {
    owner->type = type_named(site->program, kind, owner);
    TREE_EACH(node, site->file->tree, owner->node->aggregate.members) {
        if (node->kind == NODE_PROCEDURE) {
            collect_method(site, owner, node);
            continue;
        }
        bool is_field = node->kind == NODE_FIELD;
        DeclKind part_kind = node->kind == NODE_STATE ? DECL_STATE : DECL_VARIANT;
        Decl *part = new_decl(site, is_field ? DECL_FIELD : part_kind, owner, node,
                              is_field ? node->field.name : node->aggregate.name);
        if (part->name && !enter(site, &owner->parts_by_name, part, duplicate_part_code(owner)))
            continue;
        if (!is_field || owner->kind == DECL_VARIANT) part->visibility = PUBLIC;
        add_part(site, part);
        if (!is_field)
            collect_members(site, part, TYPE_RECORD);
        else if (node->field.value)
            add_body(site, part);
    }
}

static void collect_statics(const Site *site, Decl *initialiser, const Node *pattern) {
    const Tree *tree = site->file->tree;
    if (pattern->kind == NODE_NAME && pattern->symbol != WORD_UNDERSCORE) {
        Decl *decl = new_decl(site, DECL_STATIC, initialiser, initialiser->node,
                              (NodeId)(pattern - tree->nodes.items));
        add_part(site, decl);
        enter_item(site, decl);
    } else if (pattern->kind == NODE_FIELD) {
        collect_statics(site, initialiser, site_node(site, pattern->field.value));
    } else if (pattern->kind == NODE_TUPLE_PATTERN || pattern->kind == NODE_PAYLOAD_PATTERN) {
        bool is_tuple = pattern->kind == NODE_TUPLE_PATTERN;
        TREE_EACH(item, tree, is_tuple ? pattern->items : pattern->call.arguments)
            collect_statics(site, initialiser, item);
    }
}

static void collect_import(const Site *site, const Node *item, const Node *node) {
    NodeId name = node->using_.alias ? node->using_.alias : node->using_.path;
    if (site_node(site, name)->kind == NODE_PATH) name = site_node(site, name)->member.name;
    Decl *decl = new_decl(site, DECL_IMPORT, site->file->module, item, name);
    decl->node = node;
    if (node != item) decl->import.list_path = site_node(site, item->using_.path);
    add_part(site, decl);
    enter_item(site, decl);
}

static void collect_using(const Site *site, const Node *node) {
    if (!node->using_.names) collect_import(site, node, node);
    Table listed = {0};
    TREE_EACH(specifier, site->file->tree, node->using_.names) {
        const Node *name = site_node(site, specifier->using_.path);
        if (table_get(&listed, name->symbol))
            diag_report(site->diagnostics, E_MOD_1206, name->span, "`%s` is in this list twice",
                        site_text(site, name->symbol));
        else
            collect_import(site, node, specifier);
        table_put(&listed, site->scratch, name->symbol, &listed);
    }
}

static Decl *collect_named(const Site *site, DeclKind kind, const Node *node) {
    // Every named item keeps its name in its first slot.
    Decl *decl = new_decl(site, kind, site->file->module, node, node->slots[0]);
    add_part(site, decl);
    enter_item(site, decl);
    return decl;
}

static void collect_item(const Site *site, const Node *node) {
    if (node->token == TOKEN_PROTECTED)
        diag_help(diag_report(site->diagnostics, E_MOD_2440, node->span,
                              "only a member of a type can be `protected`"),
                  "write `private` to keep it in this module");
    if (node->kind == NODE_USING) {
        collect_using(site, node);
    } else if (node->kind == NODE_STATIC) {
        Decl *initialiser = new_decl(site, DECL_INITIALISER, site->file->module, node, 0);
        initialiser->span = site_node(site, node->let.pattern)->span;
        add_part(site, initialiser);
        add_body(site, initialiser);
        collect_statics(site, initialiser, site_node(site, node->let.pattern));
    } else if (node->kind == NODE_PROCEDURE) {
        Decl *procedure = collect_named(site, DECL_PROCEDURE, node);
        if (node->procedure.body) add_body(site, procedure);
    } else if (node->kind == NODE_ALIAS) {
        collect_named(site, DECL_ALIAS, node);
    } else if (node->kind == NODE_RECORD) {
        collect_members(site, collect_named(site, DECL_RECORD, node), TYPE_RECORD);
    } else if (node->kind == NODE_ENUM) {
        collect_members(site, collect_named(site, DECL_ENUM, node), TYPE_ENUM);
    } else if (node->kind == NODE_MODAL) {
        collect_members(site, collect_named(site, DECL_MODAL, node), TYPE_MODAL);
    } else {
        collect_members(site, collect_named(site, DECL_CLASS, node), TYPE_PARAMETER);
    }
}

void program_add_file(Program *program, Package *package, const ProjectModule *module,
                      const Tree *tree) {
    File *file = NEW(program->arena, File);
    *file =
        (File){tree, find_module(program, package, module), package, package->assembly->language};
    Site site = {program, program->diagnostics, program->arena, .file = file};
    if (!file->module->file) {
        file->module->file = file;
        VEC_PUSH(program->arena, program->modules, file->module);
        check_module_path(&site, file->module);
    }
    TREE_EACH(item, tree, tree->items) collect_item(&site, item);
}
