// From the syntax of a type to the type (Cursive 0 §5.4, "Type Well-Formedness"). Aliases vanish
// here, and a permission is split off from the type that it is written on.
#include "sema/resolve.h"

#include "base/fault.h"
#include "sema/levels.h"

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
    if (alias == site->program->core.secret)
        return (WrittenType){type_secret(site->program, alias->type), PLAIN};
    return (WrittenType){alias->type, alias->permission};
}

static const Type *find_associated(const Site *site, const Type *base, const Node *name) {
    Program *program = site->program;
    PredicateList facts =
        facts_about(program, site->scope ? site->scope->generics : NULL, base, site->scratch);
    VEC_EACH(fact, facts) {
        const Type *found = fact->kind == PREDICATE_CLASS
                                ? associated_in(program, fact->bound, name->symbol)
                                : NULL;
        if (found && observe_decl(site, name, found->decl)) return found;
    }
    DeclList owners = {0};
    if (site->owner) VEC_PUSH(site->scratch, owners, (Decl *)site->owner);
    if (base->decl) VEC_PUSH(site->scratch, owners, (Decl *)base->decl);
    VEC_EACH(extension, *extensions_at(program, type_head(base)))
        VEC_PUSH(site->scratch, owners, *extension);
    VEC_EACH(owner, owners) {
        const Decl *member = find_named(&(*owner)->members, name->symbol);
        Arguments arguments = {0};
        if (member && member->kind != DECL_STATIC &&
            type_match(program, (*owner)->type, base, arguments)) {
            observe_decl(site, name, member);
            for (uint32_t i = 0; i < generics_count((*owner)->generics); i++)
                if (!arguments[i]) arguments[i] = (*owner)->generics->identity[i];
            return type_substitute(program,
                                   member->kind == DECL_ALIAS ? resolve_alias(site, member).type
                                                              : member->type,
                                   arguments);
        }
    }
    return NULL;
}

bool has_type_prefix(const Site *site, const Node *path, bool *failed) {
    if (path->kind != NODE_PATH || site->file->language == CURSIVE_0) return false;
    const Node *base = site_node(site, path->member.base);
    if ((base->kind == NODE_NAME && word_is_primitive(base->symbol)) ||
        has_type_prefix(site, base, failed))
        return true;
    const Decl *prefix = *failed ? NULL : lookup_prefix(site, base, WANT_TYPE);
    *failed = !prefix;
    return prefix && prefix->kind != DECL_MODULE;
}

static const Type *resolve_associated(const Site *site, const Node *path) {
    const Type *base = resolve_plain(site, path->member.base);
    const Node *name = site_node(site, path->member.name);
    if (base->flags & HAS_ERROR) return base;
    const Type *found = find_associated(site, base, name);
    if (found) return found;
    Diagnostic *error =
        diag_report(site->diagnostics, E_MOD_1301, name->span, "`%s` has no type `%s`",
                    type_name(site->program, site->scratch, base), site_text(site, name->symbol));
    if (type_is_abstract(base)) diag_help(error, "give it a bound whose class declares that type");
    if (base->kind == TYPE_ENUM) diag_help(error, "a variant is not a type: name the enum alone");
    return site->program->types.error;
}

static bool can_be_secret(const Type *type) {
    if (type->kind == TYPE_ARRAY || type->kind == TYPE_SLICE) return can_be_secret(type->element);
    for (uint32_t i = 0; type->kind == TYPE_TUPLE && i < type->count; i++)
        if (!can_be_secret(type->parts[i])) return false;
    return type->kind == TYPE_INTEGER || type->kind == TYPE_BOOL || type->kind == TYPE_SECRET ||
           type->kind == TYPE_TUPLE || type->kind == TYPE_ERROR || type->kind == TYPE_VARIABLE ||
           type_is_abstract(type);
}

static WrittenType resolve_application(const Site *site, const Decl *decl, const Node *path) {
    Program *program = site->program;
    Arguments arguments;
    WrittenType general =
        decl->kind == DECL_ALIAS ? resolve_alias(site, decl) : (WrittenType){decl->type, PLAIN};
    if (!decl->generics && path->kind != NODE_GENERIC) return general;
    if (!resolve_arguments(site, decl, path, arguments))
        return (WrittenType){program->types.error, PLAIN};
    if (decl == program->core.secret && !can_be_secret(arguments[0])) {
        diag_help(diag_report(site->diagnostics, E_SEC_9004, path->span, "`%s` cannot be secret",
                              type_name(program, site->scratch, arguments[0])),
                  "only integers and `bool` can, in arrays, slices, tuples or a record's fields; "
                  "`Zeroizing` wipes anything else");
        return (WrittenType){program->types.error, PLAIN};
    }
    return (WrittenType){type_substitute(program, general.type, arguments), general.permission};
}

static WrittenType resolve_named(const Site *site, const Node *path) {
    Program *program = site->program;
    if (path->kind == NODE_NAME && word_is_primitive(path->symbol))
        return (WrittenType){type_primitive(program, path->symbol), PLAIN};
    if (path->kind == NODE_NAME && path->symbol == WORD_UNDERSCORE && site->infer)
        return (WrittenType){site->infer(site, path->span), PLAIN};
    bool failed = false;
    if (has_type_prefix(site, path, &failed))
        return (WrittenType){resolve_associated(site, path), PLAIN};
    const Decl *decl = failed ? NULL : lookup_path(site, path, WANT_TYPE);
    if (!decl) return (WrittenType){program->types.error, PLAIN};
    if (path->kind == NODE_NAME && path->symbol == WORD_SELF_TYPE) {
        if (decl->kind == DECL_EXTENSION && decl->progress == UNDER_WAY &&
            (decl->type->flags & HAS_ERROR))
            diag_report(site->diagnostics, E_TYP_1506, path->span,
                        "`Self` is defined in terms of itself");
        if (decl->kind == DECL_EXTENSION) resolve_decl(program, decl);
        return (WrittenType){decl->type, PLAIN};
    }
    if (decl->kind == DECL_PARAMETER && !parameter_is_constant(decl) && !parameter_is_level(decl) &&
        path->kind == NODE_NAME)
        return (WrittenType){decl->type, PLAIN};
    if ((decl->kind >= DECL_RECORD && decl->kind <= DECL_MODAL) || decl->kind == DECL_ALIAS ||
        decl->kind == DECL_OPAQUE)
        return resolve_application(site, decl, path);
    Diagnostic *error =
        diag_report(site->diagnostics, E_MOD_1301, path->span, "expected a type, found the %s `%s`",
                    decl_kind_name(decl), decl_name(program, decl));
    if (decl->kind == DECL_CLASS) {
        diag_help(error, "write `$%s` for any value that implements it", decl_name(program, decl));
        diag_edit(error, (Span){path->span.start, path->span.start}, "$");
    }
    return (WrittenType){program->types.error, PLAIN};
}

static bool is_path(const Node *node) {
    return node->kind == NODE_NAME || node->kind == NODE_PATH || node->kind == NODE_GENERIC;
}

const Decl *resolve_class(const Site *site, const Node *path) {
    if (!is_path(path)) {
        diag_report(site->diagnostics, E_TYP_2509, path->span, "expected a class, found a type");
        return NULL;
    }
    const Decl *decl = lookup_path(site, path, WANT_CLASS);
    if (!decl || decl->kind == DECL_CLASS) return decl;
    Diagnostic *error = diag_report(site->diagnostics, E_TYP_2509, path->span,
                                    "expected a class, found the %s `%s`", decl_kind_name(decl),
                                    decl_name(site->program, decl));
    if (decl->kind == DECL_PARAMETER)
        diag_help(error, "after a bound, `;` starts the next parameter");
    return NULL;
}

const Decl *resolve_state(const Site *site, const Type *modal, const Node *name) {
    if (modal->flags & HAS_ERROR) return NULL;
    bool is_modal = modal->kind == TYPE_MODAL;
    const Decl *state = is_modal ? table_get(&modal->decl->parts_by_name, name->symbol) : NULL;
    if (observe_decl(site, name, state)) return state;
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
    if (!node->repeat.count) return type_slice(site->program, element);
    return type_array_of(site->program, element,
                         resolve_length(site, site_node(site, node->repeat.count)));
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
                         node->procedure.result ? resolve_plain(site, node->procedure.result)
                                                : site->program->types.unit);
}

const Type *resolve_closure_type(const Site *site, const Node *node) {
    bool is_permitted = node->kind == NODE_PERMISSION_TYPE;
    bool writes = is_permitted && node->token == TOKEN_UNIQUE;
    const Type *function =
        resolve_function(site, is_permitted ? site_node(site, node->operand) : node);
    return type_signature(site->program, function, writes ? UNIQUE : PLAIN);
}

static const Type *resolve_erased(const Site *site, const Node *node) {
    const Type *signature = resolve_closure_type(site, node);
    return type_applied(site->program, TYPE_RECORD, site->program->core.erased, &signature, 1);
}

static const Type *resolve_opaque(const Site *site, const Node *node) {
    Program *program = site->program;
    if (!site->opaque_owner) {
        diag_help(
            diag_report(site->diagnostics, E_TYP_9019, node->span, "`opaque` cannot stand here"),
            "it hides the result of a procedure; a parameter takes `T <: Class`, or `$Class`");
        return program->types.error;
    }
    Decl *decl = new_decl(site, DECL_OPAQUE, site->opaque_owner, node, 0);
    decl->progress = FINISHED;
    decl->type = own_type(program, TYPE_OPAQUE, decl);
    VEC_PUSH(program->arena, site->opaque_owner->members, decl);
    Site inner = *site;
    inner.opaque_owner = NULL;
    resolve_abstract_bounds(&inner, decl, node->items);
    return decl->type;
}

static const Type *resolve_dynamic(const Site *site, const Node *path) {
    Program *program = site->program;
    const Decl *class = resolve_class(site, path);
    Arguments arguments = {program->types.error};
    if (!class || !resolve_arguments(site, class, path, arguments)) return program->types.error;
    const Type *type = type_applied(program, TYPE_DYNAMIC, class, arguments + 1,
                                    generics_count(class->generics) - 1);
    if (path->kind != NODE_GENERIC && (type->flags & HAS_ERROR))
        diag_report(site->diagnostics, E_TYP_9013, path->span,
                    "this needs its type arguments, since `Self` is not known");
    return type;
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
    if (node->kind == NODE_ERROR) return program->types.error;
    if (node->kind == NODE_NEVER_TYPE) return program->types.never;
    if (node->kind == NODE_TUPLE_TYPE || node->kind == NODE_UNION_TYPE)
        return resolve_list(site, node);
    if (node->kind == NODE_ARRAY_TYPE) return resolve_array(site, node);
    if (node->kind == NODE_FUNCTION_TYPE) return resolve_function(site, node);
    if (node->kind == NODE_POINTER_TYPE) return resolve_pointer(site, node);
    if (node->kind == NODE_CLOSURE_TYPE) return resolve_erased(site, node);
    if (node->kind == NODE_OPAQUE_TYPE) return resolve_opaque(site, node);
    if (node->kind == NODE_RAW_POINTER_TYPE && node->token == TOKEN_MOVE)
        return type_owning_pointer(program, resolve_plain(site, node->operand));
    if (node->kind == NODE_RAW_POINTER_TYPE)
        return type_raw_pointer(program, resolve_plain(site, node->operand),
                                node->token == TOKEN_MUT ? UNIQUE : CONST);
    if (node->kind == NODE_DYNAMIC_TYPE)
        return resolve_dynamic(site, site_node(site, node->operand));
    REQUIRE(node->kind == NODE_STATE_TYPE);
    const Type *modal = resolve_plain(site, node->member.base);
    const Decl *state = resolve_state(site, modal, site_node(site, node->member.name));
    return state ? type_of_part(program, modal, state) : program->types.error;
}

WrittenType resolve_type(const Site *site, const Node *node) {
    if (is_path(node)) return resolve_named(site, node);
    if (node->kind != NODE_PERMISSION_TYPE)
        return (WrittenType){resolve_compound(site, node), PLAIN};
    if (site_node(site, node->operand)->kind == NODE_CLOSURE_TYPE)
        return (WrittenType){resolve_erased(site, node), PLAIN};
    return (WrittenType){resolve_plain(site, node->operand),
                         node->token == TOKEN_CONST ? CONST : UNIQUE};
}
