// From the syntax of a type to the type (Cursive 0 §5.4, "Type Well-Formedness"). Aliases vanish
// here, and a permission is split off from the type that it is written on.
#include "sema/resolve.h"

#include "base/fault.h"

static const Type *resolve_plain(const Site *site, NodeId id) {
    return resolve_type(site, site_node(site, id)).type;
}

Mode mode_of(bool moves, Permission permission) {
    if (moves) return MODE_MOVE;
    return permission == UNIQUE ? MODE_WRITE : MODE_READ;
}

static WrittenType resolve_alias(const Site *site, const Decl *alias) {
    if (alias->progress == UNDER_WAY) {
        diag_report(site->program->diagnostics, E_TYP_1506, alias->span,
                    "the alias `%s` is defined in terms of itself",
                    decl_name(site->program, alias));
        return (WrittenType){site->program->types.error, PLAIN};
    }
    resolve_decl(site->program, alias);
    return (WrittenType){alias->type, alias->permission};
}

static WrittenType resolve_named(const Site *site, const Node *path) {
    Program *program = site->program;
    if (path->kind == NODE_NAME && word_is_primitive(path->symbol))
        return (WrittenType){type_primitive(program, path->symbol), PLAIN};
    const Decl *decl = lookup_path(site, path, WANT_TYPE);
    if (!decl) return (WrittenType){program->types.error, PLAIN};
    if (decl->kind == DECL_ALIAS) return resolve_alias(site, decl);
    bool is_self = path->kind == NODE_NAME && path->symbol == WORD_SELF_TYPE;
    if (is_self || (decl->kind >= DECL_RECORD && decl->kind <= DECL_MODAL))
        return (WrittenType){decl->type, PLAIN};
    Diagnostic *error =
        diag_report(site->diagnostics, E_MOD_1301, path->span, "expected a type, found the %s `%s`",
                    decl_kind_name(decl), decl_name(program, decl));
    if (decl->kind == DECL_CLASS) {
        diag_help(error, "write `$%s` for any value that implements it", decl_name(program, decl));
        diag_edit(error, (Span){path->span.start, path->span.start}, "$");
    }
    return (WrittenType){program->types.error, PLAIN};
}

const Decl *resolve_class(const Site *site, const Node *path) {
    const Decl *decl = lookup_path(site, path, WANT_CLASS);
    if (!decl || decl->kind == DECL_CLASS) return decl;
    diag_report(site->diagnostics, E_TYP_2509, path->span, "expected a class, found the %s `%s`",
                decl_kind_name(decl), decl_name(site->program, decl));
    return NULL;
}

const Decl *resolve_state(const Site *site, const Type *modal, const Node *name) {
    if (modal->flags & HAS_ERROR) return NULL;
    bool is_modal = modal->kind == TYPE_MODAL;
    const Decl *state = is_modal ? table_get(&modal->decl->parts_by_name, name->symbol) : NULL;
    if (state) return state;
    Diagnostic *error =
        diag_report(site->diagnostics, E_TYP_9011, name->span, "`%s` has no state `@%s`",
                    type_name(site->program, site->scratch, modal), site_text(site, name->symbol));
    if (is_modal) diag_suggest(error, suggest_among(site, name->symbol, &modal->decl->parts));
    return NULL;
}

static const Type *resolve_list(const Site *site, const Node *node) {
    uint32_t count = tree_count(site->file->tree, node->items);
    const Type **parts = NEW_ARRAY(site->scratch, const Type *, count);
    TREE_EACH(item, site->file->tree, node->items)
        parts[item_index] = resolve_type(site, item).type;
    if (node->kind == NODE_TUPLE_TYPE) return type_tuple(site->program, parts, count);
    const Type *type = type_union(site->program, parts, count);
    if (type->kind == TYPE_UNION || type->kind == TYPE_ERROR) return type;
    diag_report(site->diagnostics, E_TYP_2201, node->span,
                "a union needs at least two different members");
    return site->program->types.error;
}

static const Type *resolve_array(const Site *site, const Node *node) {
    const Type *element = resolve_plain(site, node->repeat.element);
    uint64_t length;
    if (!node->repeat.count) return type_slice(site->program, element);
    if (!resolve_length(site, site_node(site, node->repeat.count), &length))
        return site->program->types.error;
    return type_array(site->program, element, length);
}

static const Type *resolve_function(const Site *site, const Node *node) {
    uint32_t count = tree_count(site->file->tree, node->procedure.parameters);
    const Type **parts = NEW_ARRAY(site->scratch, const Type *, count);
    Mode *modes = NEW_ARRAY(site->scratch, Mode, count);
    TREE_EACH(item, site->file->tree, node->procedure.parameters) {
        bool moves = item->kind == NODE_MOVE_TYPE;
        WrittenType written = resolve_type(site, moves ? site_node(site, item->operand) : item);
        parts[item_index] = written.type;
        modes[item_index] = mode_of(moves, written.permission);
    }
    return type_function(site->program, parts, modes, count,
                         resolve_plain(site, node->procedure.result));
}

static const Type *resolve_pointer(const Site *site, const Node *node) {
    WrittenType pointee = resolve_type(site, site_node(site, node->member.base));
    PointerState state = POINTER_ANY;
    if (node->member.name) {
        Symbol word = site_node(site, node->member.name)->symbol;
        state = (PointerState)(POINTER_VALID + (word - WORD_VALID));
    }
    // In Cursive 1 a plain pointer can be written through, so `unique` adds nothing to it.
    if (pointee.permission == UNIQUE && site->file->language != CURSIVE_0)
        pointee.permission = PLAIN;
    return type_pointer(site->program, pointee.type, state, pointee.permission);
}

static const Type *resolve_compound(const Site *site, const Node *node) {
    Program *program = site->program;
    if (node->kind == NODE_NEVER_TYPE) return program->types.never;
    if (node->kind == NODE_TUPLE_TYPE || node->kind == NODE_UNION_TYPE)
        return resolve_list(site, node);
    if (node->kind == NODE_ARRAY_TYPE) return resolve_array(site, node);
    if (node->kind == NODE_FUNCTION_TYPE) return resolve_function(site, node);
    if (node->kind == NODE_POINTER_TYPE) return resolve_pointer(site, node);
    if (node->kind == NODE_RAW_POINTER_TYPE)
        return type_raw_pointer(program, resolve_plain(site, node->operand),
                                node->token == TOKEN_MUT ? UNIQUE : CONST);
    if (node->kind == NODE_DYNAMIC_TYPE) {
        const Decl *class = resolve_class(site, site_node(site, node->operand));
        return class ? type_named(program, TYPE_DYNAMIC, class) : program->types.error;
    }
    REQUIRE(node->kind == NODE_STATE_TYPE);
    const Decl *state = resolve_state(site, resolve_plain(site, node->member.base),
                                      site_node(site, node->member.name));
    return state ? state->type : program->types.error;
}

WrittenType resolve_type(const Site *site, const Node *node) {
    if (node->kind == NODE_NAME || node->kind == NODE_PATH) return resolve_named(site, node);
    if (node->kind != NODE_PERMISSION_TYPE)
        return (WrittenType){resolve_compound(site, node), PLAIN};
    return (WrittenType){resolve_plain(site, node->operand),
                         node->token == TOKEN_CONST ? CONST : UNIQUE};
}
