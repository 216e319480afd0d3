// The first pass over declarations: makes a Decl for each, and enters its name where it belongs
// (Cursive 0 §5.1.5). Nothing is resolved here, so the order of items does not matter.
#include "sema/levels.h"
#include "sema/protocol.h"
#include "sema/resolve.h"

#include <string.h>

void program_init(Program *program, Arena *arena, Symbols *symbols, const Sources *sources,
                  Diagnostics *diagnostics) {
    *program = (Program){arena, symbols, sources, .diagnostics = diagnostics};
    types_init(program);
}

static Decl *new_module(Program *program, Package *package, Symbol name, const char *path) {
    Decl *module = NEW(program->arena, Decl);
    *module =
        (Decl){DECL_MODULE, PUBLIC, FINISHED, .name = name, .module = {.path = path, package}};
    return module;
}

Package *program_add_package(Program *program, const Assembly *assembly, bool is_standard) {
    Package *package = NEW(program->arena, Package);
    Symbol name = symbols_intern(program->symbols, text_of(assembly->name));
    *package = (Package){assembly, new_module(program, package, name, assembly->label),
                         .is_standard = is_standard};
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
            VEC_PUSH(program->arena, module->members, child);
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

Decl *new_decl(const Site *site, DeclKind kind, Decl *parent, const Node *node, NodeId name) {
    Decl *decl = NEW(site->program->arena, Decl);
    *decl = (Decl){kind,
                   INTERNAL,
                   .span = node->span,
                   .node = node,
                   .file = site->file,
                   .parent = parent,
                   .generics = parent->generics};
    if (node->token == TOKEN_PUBLIC) decl->visibility = PUBLIC;
    if (node->token == TOKEN_PRIVATE || node->token == TOKEN_PROTECTED) decl->visibility = PRIVATE;
    if (name) {
        decl->name = site_node(site, name)->symbol;
        decl->span = site_node(site, name)->span;
        if (kind != DECL_IMPORT && decl->name) observe_decl(site, site_node(site, name), decl);
    }
    return decl;
}

// A declaration that can have attributes and type parameters.
static Decl *declare(const Site *site, DeclKind kind, Decl *parent, const Node *node, NodeId name) {
    Decl *decl = new_decl(site, kind, parent, node, name);
    collect_attributes(site, decl);
    collect_generics(site, decl);
    return decl;
}

const Type *own_type(Program *program, TypeKind kind, const Decl *decl) {
    const Generics *generics = decl->generics;
    return type_applied(program, kind, decl, generics ? generics->identity : NULL,
                        generics_count(generics));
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
    uint64_t key = decl->kind == DECL_PRODUCT ? product_key(decl->name) : decl->name;
    const Decl *earlier = table_get(table, key);
    if (earlier)
        diag_also(diag_report(site->diagnostics, code, decl->span, "`%s` is declared twice",
                              site_text(site, decl->name)),
                  earlier->span, "first declared here");
    else
        table_put(table, site->program->arena, key, decl);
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
    Decl *method = declare(site, DECL_PROCEDURE, owner, node, node->procedure.name);
    if (!enter(site, &owner->methods_by_name, method, duplicate_method_code(method))) return;
    VEC_PUSH(site->program->arena, owner->methods, method);
    if (node->procedure.body) add_body(site, method);
}

static void add_member(const Site *site, Decl *owner, Decl *member) {
    const Decl *earlier = find_named(&owner->members, member->name);
    if (earlier)
        diag_also(diag_report(site->diagnostics, E_MOD_1302, member->span, "`%s` is declared twice",
                              site_text(site, member->name)),
                  earlier->span, "first declared here");
    else
        VEC_PUSH(site->program->arena, owner->members, member);
}

static void collect_type_member(const Site *site, Decl *owner, const Node *node) {
    bool in_class = owner->kind == DECL_CLASS;
    Decl *member =
        declare(site, in_class ? DECL_ASSOCIATED : DECL_ALIAS, owner, node, node->field.name);
    if (own_parameter_count(member))
        diag_report(site->diagnostics, E_TYP_9013, member->span,
                    "an associated type has no parameters of its own");
    member->generics = owner->generics;
    member->visibility = PUBLIC;
    if (in_class) member->type = own_type(site->program, TYPE_ASSOCIATED, member);
    add_member(site, owner, member);
}

// Its initialiser belongs to the module, and so sees neither `Self` nor any type parameter.
static void collect_constant(const Site *site, Decl *owner, const Node *node) {
    Decl *initialiser = declare(site, DECL_INITIALISER, site->file->module, node, 0);
    initialiser->span = site_node(site, node->let.pattern)->span;
    if (site_node(site, node->let.pattern)->kind != NODE_NAME) {
        diag_report(site->diagnostics, E_TYP_9016, initialiser->span,
                    "a `let` here binds one name");
        return;
    }
    add_part(site, initialiser);
    add_body(site, initialiser);
    Decl *constant = new_decl(site, DECL_STATIC, initialiser, node, node->let.pattern);
    add_part(site, constant);
    add_member(site, owner, constant);
}

static void collect_members(const Site *site, Decl *owner, TypeKind kind) {
    if (kind >= TYPE_RECORD && kind <= TYPE_MODAL)
        owner->type = own_type(site->program, kind, owner);
    TREE_EACH(node, site->file->tree, owner->node->aggregate.members) {
        bool is_part =
            node->kind == NODE_FIELD || node->kind == NODE_STATE || node->kind == NODE_VARIANT;
        if (!is_part && !attributes_keep(site, node)) continue;
        if (node->kind == NODE_PROCEDURE) collect_method(site, owner, node);
        if (node->kind == NODE_ALIAS) collect_type_member(site, owner, node);
        if (node->kind == NODE_STATIC) collect_constant(site, owner, node);
        if (!is_part) continue;
        bool is_field = node->kind == NODE_FIELD;
        DeclKind part_kind = node->kind == NODE_STATE ? DECL_STATE : DECL_VARIANT;
        Decl *part = new_decl(site, is_field ? DECL_FIELD : part_kind, owner, node,
                              is_field ? node->field.name : node->aggregate.name);
        collect_attributes(site, part);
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
    if (node == item) collect_attributes(site, decl);
    decl->node = node;
    if (node != item) decl->import.list_path = site_node(site, item->using_.path);
    add_part(site, decl);
    const Decl *earlier = table_get(&site->file->module->parts_by_name, decl->name);
    if (earlier && earlier->kind == DECL_IMPORT && earlier->file != decl->file &&
        site->file->language != CURSIVE_0)
        decl->import.repeats = earlier;
    else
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
    Decl *decl = declare(site, kind, site->file->module, node, node->slots[0]);
    add_part(site, decl);
    if (kind != DECL_EXTENSION) enter_item(site, decl);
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
        Decl *initialiser = declare(site, DECL_INITIALISER, site->file->module, node, 0);
        initialiser->span = site_node(site, node->let.pattern)->span;
        add_part(site, initialiser);
        add_body(site, initialiser);
        collect_statics(site, initialiser, site_node(site, node->let.pattern));
    } else if (node->kind == NODE_PROCEDURE) {
        Decl *procedure = collect_named(site, DECL_PROCEDURE, node);
        if (node->procedure.body) add_body(site, procedure);
    } else if (node->kind == NODE_ALIAS) {
        Decl *alias =
            collect_named(site, node->flags & FLAG_OPAQUE ? DECL_OPAQUE : DECL_ALIAS, node);
        if (alias->kind == DECL_OPAQUE) alias->type = own_type(site->program, TYPE_OPAQUE, alias);
    } else if (node->kind == NODE_PRODUCT) {
        collect_named(site, DECL_PRODUCT, node);
    } else if (node->kind == NODE_EXTENSION) {
        collect_members(site, collect_named(site, DECL_EXTENSION, node), TYPE_ERROR);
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

static void collect_items(const Site *site, NodeList items, DerivedList *derived) {
    TREE_EACH(item, site->file->tree, items) {
        if (!attributes_keep(site, item)) continue;
        if (item->kind == NODE_EXTERN) {
            check_extern_block(site, item);
            collect_items(site, item->items, derived);
            continue;
        }
        if (item->kind == NODE_PROTOCOL)
            protocol_collect(site, collect_named(site, DECL_RECORD, item), derived);
        else
            collect_item(site, item);
        if (item->kind == NODE_RECORD || item->kind == NODE_ENUM)
            collect_derived(site, item, derived);
    }
}

DerivedList program_add_file(Program *program, Package *package, const ProjectModule *module,
                             const Tree *tree, Derived origin) {
    File *file = NEW(program->arena, File);
    *file = (File){tree,        find_module(program, package, module),
                   package,     package->assembly->language,
                   origin.from, origin.protocol};
    Site site = {program, program->diagnostics, program->arena, .file = file,
                 .observer = program->observer};
    VEC_PUSH(program->arena, file->module->module.files, file);
    if (!file->module->file) {
        file->module->file = file;
        VEC_PUSH(program->arena, program->modules, file->module);
        check_module_path(&site, file->module);
    }
    DerivedList derived = {0};
    collect_items(&site, tree->items, &derived);
    if (file->protocol) protocol_adopt(file);
    return derived;
}
