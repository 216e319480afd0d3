// What a name or a path in a body stands for, with as many of its type arguments as it gives. The
// rest are inferred.
#include "sema/checker.h"
#include "sema/protocol.h"

static bool is_primitive(const Node *node) {
    return node->kind == NODE_NAME && word_is_primitive(node->symbol);
}

const Type *with_fresh_arguments(Checker *checker, const Decl *decl, Span span) {
    resolve_decl(checker->program, decl);
    Item item = item_of(checker, decl, NULL);
    for (uint32_t i = 0; i < generics_count(decl->generics); i++)
        item.arguments[i] = new_argument(checker, decl->generics->parameters.items[i], span);
    return as_seen(checker, type_substitute(checker->program, decl->type, item.arguments), span);
}

// A generic type that is named with no arguments gets fresh ones.
static const Type *type_named_by(Checker *checker, const Node *node, const Decl *decl) {
    bool is_self = node->kind == NODE_NAME && node->symbol == WORD_SELF_TYPE;
    if (!decl || is_self || !own_parameter_count(decl) || node->kind == NODE_GENERIC)
        return written_type(checker, node).type;
    return with_fresh_arguments(checker, decl, node->span);
}

// False after an error.
bool give_type_arguments(Checker *checker, Item item, NodeList types, Span span) {
    if (!types || give_level(checker, item, types)) return true;
    if (!resolve_listed_arguments(&checker->site, item.decl, types, span, item.arguments))
        return false;
    for (uint32_t i = 0; i < generics_count(item.decl->generics); i++)
        if (item.arguments[i]) item.arguments[i] = as_seen(checker, item.arguments[i], span);
    return true;
}

static Item resolve_in_class(Checker *checker, const Node *node, const Decl *class) {
    const Node *base = node_at(checker, node->member.base),
               *name = node_at(checker, node->member.name);
    const Decl *method =
        observe_decl(&checker->site, name, lookup_method(class, name->symbol).method);
    if (!method) {
        lookup_path(&checker->site, node, WANT_VALUE);
        return (Item){0};
    }
    Item item = item_of(checker, method, NULL);
    if (base->kind != NODE_GENERIC || method->parent != class) return item;
    item.arguments[0] = new_unknown(checker, base->span);
    return resolve_arguments(&checker->site, class, base, item.arguments) ? item : (Item){0};
}

static void report_no_procedure(Checker *checker, const Type *type, const Node *name,
                                Member member) {
    Speller speller = {.word = text_for(checker, name->symbol)};
    offer_member_names(checker, type, &speller);
    for (uint32_t i = 0; type->kind == TYPE_ENUM && i < type->decl->parts.count; i++)
        speller_offer(&speller, decl_name(checker->program, type->decl->parts.items[i]));
    Diagnostic *error =
        report(checker, E_MOD_1301, name->span, "`%s` has no %s named `%s`", show(checker, type),
               type->kind == TYPE_ENUM ? "variant" : "procedure", speller.word);
    if (member.unmet.subject)
        diag_note(error, "it would, but %s",
                  predicate_failure(checker->program, checker->arena, member.unmet));
    else if (!protocol_advise_on_tcp(error, type, speller.word))
        diag_suggest(error, speller.best);
}

static Item resolve_in_type(Checker *checker, const Type *type, const Node *name) {
    if (is_broken(type)) return (Item){0};
    const Decl *found =
        type->kind == TYPE_ENUM ? table_get(&type->decl->parts_by_name, name->symbol) : NULL;
    if (!found) found = lookup_constant(&checker->site, type, name->symbol);
    Member member = found ? (Member){.item = item_of(checker, found, found->generics ? type : NULL)}
                          : find_member(checker, type, name->symbol);
    const Decl *decl = observe_decl(&checker->site, name, member.item.decl);
    if (!decl) {
        report_no_procedure(checker, type, name, member);
    } else if (decl->kind == DECL_PROCEDURE && decl->procedure.has_receiver &&
               checker->language != CURSIVE_0) {
        if (!admit_method(checker, type, member, name->span)) return (Item){0};
    } else if (!(decl->kind == DECL_PROCEDURE && decl->procedure.is_virtual) &&
               !decl_is_visible(decl, checker->site.file)) {
        report_invisible(&checker->site, E_MOD_1207, name->span, decl);
    }
    if (decl) warn_if_deprecated(&checker->site, decl, name->span);
    return member.item;
}

static Item resolve_plain_path(Checker *checker, const Node *node, Want want) {
    const Decl *decl = lookup_path(&checker->site, node, want);
    return decl ? item_of(checker, decl, NULL) : (Item){0};
}

static Item resolve_member_path(Checker *checker, const Node *node, Want want) {
    if (checker->language == CURSIVE_0) return resolve_plain_path(checker, node, want);
    const Node *base = node_at(checker, node->member.base);
    bool failed = false;
    const Decl *prefix = NULL;
    if (!is_primitive(base) && !has_type_prefix(&checker->site, base, &failed)) {
        prefix = failed ? NULL : lookup_prefix(&checker->site, base, WANT_TYPE);
        if (!prefix) return (Item){0};
        if (prefix->kind == DECL_MODULE) return resolve_plain_path(checker, node, want);
        bool is_self = base->kind == NODE_NAME && base->symbol == WORD_SELF_TYPE;
        if (prefix->kind == DECL_CLASS && !is_self) return resolve_in_class(checker, node, prefix);
    }
    return resolve_in_type(checker, type_named_by(checker, base, prefix),
                           node_at(checker, node->member.name));
}

Item resolve_item(Checker *checker, const Node *node, Want want) {
    if (node->kind == NODE_PATH) return resolve_member_path(checker, node, want);
    if (node->kind == NODE_NAME) return resolve_plain_path(checker, node, want);
    Item item = resolve_item(checker, node_at(checker, node->call.callee), want);
    return item.decl && give_type_arguments(checker, item, node->call.types, node->span)
               ? item
               : (Item){0};
}

static Item resolve_state_constructor(Checker *checker, const Node *node) {
    const Node *base = node_at(checker, node->member.base);
    const Decl *named = is_primitive(base) ? NULL : lookup_path(&checker->site, base, WANT_TYPE);
    if (!named && !is_primitive(base)) return (Item){0};
    const Type *modal = type_named_by(checker, base, named);
    const Decl *state = resolve_state(&checker->site, modal, node_at(checker, node->member.name));
    return state ? item_of(checker, state, modal) : (Item){0};
}

Item as_record(Checker *checker, Item item, const Node *node) {
    const Decl *decl = item.decl;
    bool is_self = node->kind == NODE_NAME && node->symbol == WORD_SELF_TYPE;
    if (!is_self && decl->kind != DECL_ALIAS && decl->kind != DECL_OPAQUE) return item;
    const Type *type = type_named_by(checker, node, decl);
    if (is_broken(type)) return (Item){0};
    return type->kind == TYPE_RECORD ? item_of(checker, type->decl, type) : item;
}

Item resolve_constructor(Checker *checker, const Node *node) {
    if (node->kind == NODE_STATE_TYPE) return resolve_state_constructor(checker, node);
    Item item = resolve_item(checker, node, WANT_TYPE);
    if (item.decl) item = as_record(checker, item, node);
    const Decl *decl = item.decl;
    if (!decl || decl->kind == DECL_RECORD || decl->kind == DECL_STATE ||
        decl->kind == DECL_VARIANT)
        return item;
    Diagnostic *error =
        report(checker, E_MOD_1301, node->span, "expected a record or a variant, found the %s `%s`",
               decl_kind_name(decl), decl_name(checker->program, decl));
    if (decl->kind == DECL_MODAL)
        diag_help(error, "name one of its states: `%s@State { }`",
                  decl_name(checker->program, decl));
    return (Item){0};
}
