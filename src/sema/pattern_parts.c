// Patterns that take a value apart: tuples, records, variants and states.
#include "sema/foreign.h"
#include "sema/matcher.h"

static Pattern *refuse_pattern(Matcher *matcher, const Node *node, const Type *type,
                               const char *what) {
    if (!is_broken(type))
        blame_label(matcher->checker,
                    report(matcher->checker, E_TYP_9006, node->span,
                           "this pattern matches %s, but the value has the type `%s`", what,
                           show(matcher->checker, type)),
                    type);
    return abandon_pattern(matcher, node);
}

static Pattern *refuse_type(Matcher *matcher, const Node *node, const Type *type, const Type *own) {
    Checker *checker = matcher->checker;
    return refuse_pattern(matcher, node, type,
                          arena_format(checker->arena, "the type `%s`", show(checker, own)));
}

static void check_positional(Matcher *matcher, Pattern *pattern, NodeList items, const Type *type) {
    Checker *checker = matcher->checker;
    Subject whole = matcher->subject;
    TREE_EACH(item, tree_of(checker), items) {
        const Expr *place = whole.lent ? whole.lent[item_index] : NULL;
        if (whole.lent) {
            matcher->subject =
                (Subject){place, place ? permission_of(checker, place) : PLAIN, .can_fail = true};
            checker->matches_value = !place;
        }
        const Type *part =
            type->decl ? field_type(checker, type, type->decl->parts.items[item_index], item->span)
                       : type->parts[item_index];
        set_part(pattern, item_index, check_subpattern(matcher, item, part));
        pattern->parts[item_index]->is_lent = place;
    }
    matcher->subject = whole;
}

static const Type *only_tuple(const Type *type, uint32_t count) {
    const Type *found = NULL;
    for (uint32_t i = 0; type->kind == TYPE_UNION && i < type->count; i++) {
        if (type->parts[i]->kind != TYPE_TUPLE || type->parts[i]->count != count) continue;
        if (found) return type;
        found = type->parts[i];
    }
    return found ? found : type;
}

static Pattern *refuse_arity(Matcher *matcher, const Node *node, const Type *type, uint32_t count) {
    report(matcher->checker, E_TYP_1803, node->span, "`%s` has %u part%s, but this pattern has %u",
           show(matcher->checker, type), type->count, type->count == 1 ? "" : "s", count);
    return abandon_pattern(matcher, node);
}

Pattern *check_tuple_pattern(Matcher *matcher, const Node *node, const Type *whole) {
    uint32_t count = tree_count(tree_of(matcher->checker), node->items);
    if (is_unknown(matcher->checker, whole)) {
        const Type **parts = NEW_ARRAY(matcher->checker->arena, const Type *, count);
        TREE_EACH(item, tree_of(matcher->checker), node->items)
            parts[item_index] = new_unknown(matcher->checker, item->span);
        unify(matcher->checker, whole, type_tuple(matcher->checker->program, parts, count));
        whole = shallow(matcher->checker, whole);
    }
    const Type *type = only_tuple(whole, count);
    if (type->kind != TYPE_TUPLE) return refuse_pattern(matcher, node, type, "a tuple");
    if (type->count != count) return refuse_arity(matcher, node, type, count);
    Pattern *pattern = new_pattern(matcher->checker, PATTERN_PARTS, node->span, type, count);
    check_positional(matcher, pattern, node->items, type);
    return lift_pattern(matcher, node, whole, pattern);
}

static void check_fields(Matcher *matcher, Pattern *pattern, const Node *node, const Type *own) {
    const Decl *decl = own->decl;
    Checker *checker = matcher->checker;
    if (decl_is_overlaid(decl))
        require_unsafe(checker, E_MEM_3030, node->span, "using a field of a `union`");
    TREE_EACH(item, tree_of(checker), node->call.arguments) {
        const Node *name = node_at(checker, item->field.name),
                   *value = node_at(checker, item->field.value);
        const Decl *field = find_field(checker, decl, name, E_SEM_2731);
        if (field && pattern->parts[field->index])
            report(checker, E_SEM_2713, name->span, "the field `%s` is matched twice",
                   text_for(checker, name->symbol));
        if (field && pattern->parts[field->index] && value == name) continue;
        const Type *type =
            field ? field_type(checker, own, field, name->span) : checker->types->error;
        // The shorthand `{ name }` always binds, even where a constant has that name.
        Pattern *part = value == name ? any_pattern(checker, name->span, type)
                                      : check_subpattern(matcher, value, type);
        if (value == name) bind_name(matcher, part, name, type, PLAIN);
        if (field)
            set_part(pattern, field->index, part);
        else
            pattern->type = type;
    }
}

// The state that `@Name` means: the value's own, one of its modal's, or a member of its union.
static const Decl *state_named(Checker *checker, const Type *type, const Node *name) {
    for (uint32_t i = 0; type->kind == TYPE_UNION && i < type->count; i++) {
        const Decl *decl = type->parts[i]->decl;
        if (decl && decl->kind == DECL_STATE && decl->name == name->symbol)
            return observe_decl(&checker->site, name, decl);
        if (decl && decl->kind == DECL_MODAL && table_get(&decl->parts_by_name, name->symbol))
            return observe_decl(&checker->site, name,
                                table_get(&decl->parts_by_name, name->symbol));
    }
    bool is_state = type->kind == TYPE_RECORD && type->decl->kind == DECL_STATE;
    return resolve_state(&checker->site, is_state ? type->decl->parent->type : type, name);
}

static bool has_right_brackets(const Node *node, const Decl *decl) {
    TokenKind written = node->kind == NODE_PAYLOAD_PATTERN ? node->token : TOKEN_END;
    if (decl->kind != DECL_VARIANT) return written != TOKEN_OPEN_PAREN;
    if (decl->node->flags & FLAG_TUPLE_PAYLOAD) return written == TOKEN_OPEN_PAREN;
    return written == (decl->node->flags & FLAG_RECORD_PAYLOAD ? TOKEN_OPEN_BRACE : TOKEN_END);
}

// The type itself or its member, if that has this declaration. Otherwise NULL.
static const Type *part_declared_by(const Type *type, const Decl *decl) {
    for (uint32_t i = 0; type->kind == TYPE_UNION && i < type->count; i++)
        if (type->parts[i]->decl == decl) return type->parts[i];
    return type->decl == decl ? type : NULL;
}

static Pattern *check_constructor(Matcher *matcher, const Node *node, const Type *type, Item item) {
    Checker *checker = matcher->checker;
    const Decl *decl = item.decl, *whole = decl->kind == DECL_RECORD ? decl : decl->parent;
    if (is_unknown(checker, type)) {
        instantiate(checker, decl, item.arguments, node->span);
        unify(
            checker, type,
            type_substitute(checker->program, whole->type, decl->generics ? item.arguments : NULL));
        type = shallow(checker, type);
    }
    const Type *own = part_declared_by(type, decl), *owner = part_declared_by(type, whole);
    bool holds_own = own;
    if (!own && !owner)
        return refuse_type(matcher, node, type,
                           decl->kind == DECL_VARIANT ? whole->type : decl->type);
    if (!own) own = type_of_part(checker->program, owner, decl);
    for (uint32_t i = 0; i < own->argument_count; i++)
        if (item.arguments[i]) unify(checker, item.arguments[i], own->arguments[i]);
    if (!has_right_brackets(node, decl)) {
        diag_also(report(checker, E_TYP_9006, node->span,
                         "this pattern does not have the form of `%s`", show(checker, own)),
                  decl->file->package->is_standard ? (Span){0} : decl->node->span, "declared here");
        return abandon_pattern(matcher, node);
    }
    bool has_payload = node->kind == NODE_PAYLOAD_PATTERN, outer = matcher->is_sealed;
    uint32_t count = has_payload ? tree_count(tree_of(checker), node->call.arguments) : 0;
    if (has_payload && node->token == TOKEN_OPEN_PAREN && count != own->count)
        return refuse_arity(matcher, node, own, count);
    Pattern *pattern = new_pattern(checker, PATTERN_PARTS, node->span, own, own->count);
    matcher->is_sealed |= is_indivisible(checker, holds_own ? own : owner);
    if (has_payload && node->token == TOKEN_OPEN_PAREN)
        check_positional(matcher, pattern, node->call.arguments, own);
    else if (has_payload)
        check_fields(matcher, pattern, node, own);
    matcher->is_sealed = outer;
    if (!holds_own) pattern = variant_pattern(checker, owner, decl->index, pattern);
    return lift_pattern(matcher, node, type, pattern);
}

Pattern *check_payload_pattern(Matcher *matcher, const Node *node, const Type *type) {
    Checker *checker = matcher->checker;
    const Node *head = node_at(checker, node->call.callee);
    const Decl *state = head->kind == NODE_STATE_TYPE
                            ? state_named(checker, type, node_at(checker, head->member.name))
                            : NULL;
    Item item = head->kind != NODE_STATE_TYPE ? resolve_constructor(checker, head)
                : state                       ? item_of(checker, state, NULL)
                                              : (Item){0};
    return item.decl ? check_constructor(matcher, node, type, item)
                     : abandon_pattern(matcher, node);
}

Pattern *check_path_pattern(Matcher *matcher, const Node *node, const Type *type) {
    Item item = resolve_item(matcher->checker, node, WANT_VALUE);
    if (!item.decl) return abandon_pattern(matcher, node);
    return item.decl->kind == DECL_VARIANT ? check_constructor(matcher, node, type, item)
                                           : check_constant_pattern(matcher, node, type);
}
