// Patterns (Cursive 0 §5.2.13), and what each name in one becomes: a copy, an alias of a part of
// the matched place, or the owner of a part of the matched value.
#include "sema/checker.h"

typedef struct {
    Checker *checker;
    Subject subject;
    bool is_sealed; // Inside a value whose destructor needs it whole.
    VEC(Binding *) bound;
    // While a later alternative is checked, the bindings of the first, which it must bind again.
    Binding *const *shared;
    uint32_t shared_count;
} Matcher;

static Pattern *check_within(Matcher *matcher, const Node *node, const Type *type);

Pattern *new_pattern(Checker *checker, PatternKind kind, Span span, const Type *type,
                     uint32_t count) {
    Pattern *pattern = NEW(checker->arena, Pattern);
    *pattern = (Pattern){kind, .count = count, .span = span, .type = type};
    pattern->parts = NEW_ARRAY(checker->arena, Pattern *, count);
    VEC_PUSH(checker->arena, checker->patterns, pattern);
    return pattern;
}

Pattern *any_pattern(Checker *checker, Span span, const Type *type) {
    return new_pattern(checker, PATTERN_ANY, span, type, 0);
}

void set_part(Pattern *pattern, uint32_t index, Pattern *part) {
    pattern->parts[index] = part;
    pattern->takes |= part->takes;
    if (is_broken(part->type)) pattern->type = part->type;
}

Pattern *variant_pattern(Checker *checker, const Type *sum, uint32_t variant, Pattern *payload) {
    Pattern *pattern = new_pattern(checker, PATTERN_VARIANT, payload->span, sum, 1);
    pattern->variant = variant;
    set_part(pattern, 0, payload);
    // What owns a linear value is taken apart, so that an arm for another member drops none.
    pattern->takes |= (sum->flags & IS_LINEAR) && !(sum->decl && decl_is_linear(sum->decl)) &&
                      checker->matches_value;
    return pattern;
}

// Only an initialiser's own pattern is checked with no block around it.
static bool binds_statics(const Checker *checker) {
    return checker->decl && checker->decl->kind == DECL_INITIALISER && checker->depth == 1;
}

static void describe_binding(const Matcher *matcher, Binding *binding) {
    Checker *checker = matcher->checker;
    Subject subject = matcher->subject;
    // An alias or an owner serves for any type, but a plain `let` has already settled on a copy.
    bool is_copy = copies(checker, binding->type) &&
                   (!has_unknowns(checker, binding->type) ||
                    (subject.place && !subject.can_fail && !subject.is_element));
    bool writes = subject.flags & FLAG_UNIQUE;
    bool in_place = subject.place || matcher->is_sealed;
    binding->is_alias = binding->is_borrowed = in_place && (writes || !is_copy);
    binding->takes = !in_place && !is_copy;
    binding->may_be_alias =
        subject.place && (subject.can_fail || subject.is_element) && !(subject.flags & FLAG_VAR);
    binding->is_var = (subject.flags & FLAG_VAR) && !binding->is_alias;
    binding->is_writable = writes || binding->is_var;
    binding->is_element = subject.is_element;
    binding->is_pinned = subject.flags & FLAG_PINNED;
    binding->provenance = checker->provenance;
    // A copy has no permission but the one written on its own `let`.
    if (!is_copy || !subject.can_fail) binding->permission = subject.permission;
    binding->is_read_only = binding->is_alias && subject.place &&
                            access_through(checker, subject.place).kind != ACCESS_WRITE;
}

static Binding *bind_again(Matcher *matcher, const Node *name, const Binding *fresh) {
    Checker *checker = matcher->checker;
    for (uint32_t i = 0; i < matcher->shared_count; i++) {
        Binding *first = matcher->shared[i];
        if (first->name != name->symbol) continue;
        if (!unify(checker, first->type, fresh->type) || first->is_alias != fresh->is_alias)
            diag_also(report(checker, E_SEM_9004, name->span,
                             "`%s` is bound differently here, as a `%s`",
                             text_for(checker, name->symbol), show(checker, fresh->type)),
                      first->span, "it is a `%s` here", show(checker, first->type));
        return first;
    }
    report(checker, E_SEM_9004, name->span, "`%s` is not bound in every alternative",
           text_for(checker, name->symbol));
    return NULL;
}

static void bind(Matcher *matcher, Pattern *pattern, const Node *name, const Type *type,
                 Permission written) {
    Checker *checker = matcher->checker;
    if (name->symbol == WORD_UNDERSCORE) return;
    VEC_EACH(earlier, matcher->bound) {
        if ((*earlier)->name != name->symbol) continue;
        if (binds_statics(checker)) return; // The module has already refused the second.
        diag_also(report(checker, E_SEM_2713, name->span, "`%s` is bound twice in this pattern",
                         text_for(checker, name->symbol)),
                  (*earlier)->span, "first bound here");
        return;
    }
    Binding fresh = {name->symbol, name->span, .type = type};
    describe_binding(matcher, &fresh);
    if (written == UNIQUE && fresh.is_alias && fresh.permission != UNIQUE && !fresh.is_writable)
        report(checker, E_MEM_3007, name->span,
               "a `unique` binding must own its value: write `match move`");
    if (written != PLAIN) fresh.permission = written;
    Binding *binding = matcher->shared ? bind_again(matcher, name, &fresh) : NULL;
    if (!binding) {
        binding = new_binding(checker, name->symbol, name->span, type);
        fresh.index = binding->index;
        *binding = fresh;
    }
    VEC_PUSH(checker->arena, matcher->bound, binding);
    pattern->binding = binding;
    pattern->takes = binding->takes;
}

// Binds the pattern's names to the error type, so that their uses are not reported too.
static Pattern *abandon(Matcher *matcher, const Node *node) {
    Checker *checker = matcher->checker;
    const Type *error = checker->types->error;
    if (node->kind == NODE_TUPLE_PATTERN || node->kind == NODE_PAYLOAD_PATTERN) {
        TREE_EACH(item, tree_of(checker),
                  node->kind == NODE_TUPLE_PATTERN ? node->items : node->call.arguments)
            check_within(matcher,
                         item->kind == NODE_FIELD ? node_at(checker, item->field.value) : item,
                         error);
    }
    Pattern *pattern = any_pattern(checker, node->span, error);
    if (node->kind == NODE_TYPED_PATTERN)
        bind(matcher, pattern, node_at(checker, node->field.name), error, PLAIN);
    return pattern;
}

static Pattern *refuse(Matcher *matcher, const Node *node, const Type *type, const char *what) {
    if (!is_broken(type))
        report(matcher->checker, E_TYP_9006, node->span,
               "this pattern matches %s, but the value has the type `%s`", what,
               show(matcher->checker, type));
    return abandon(matcher, node);
}

static Pattern *refuse_type(Matcher *matcher, const Node *node, const Type *type, const Type *own) {
    Checker *checker = matcher->checker;
    return refuse(matcher, node, type,
                  arena_format(checker->arena, "the type `%s`", show(checker, own)));
}

// Lets a pattern for a member of a union, or for a state of a modal, stand for the whole.
static Pattern *lift(Matcher *matcher, const Node *node, const Type *type, Pattern *pattern) {
    Checker *checker = matcher->checker;
    if (unify(checker, pattern->type, type)) return pattern;
    const Type *own = shallow(checker, pattern->type);
    if (type->kind == TYPE_UNION && fits(checker, own, type)) own = concrete(checker, own);
    bool has_members = type->kind == TYPE_UNION || type->kind == TYPE_MODAL;
    uint32_t variant = has_members ? type_find_part(type, own) : type->count;
    if (variant < type->count) return variant_pattern(checker, type, variant, pattern);
    report(checker, E_TYP_9006, node->span,
           "this pattern matches the type `%s`, but the value has the type `%s`",
           show(checker, own), show(checker, type));
    pattern->type = checker->types->error;
    return pattern;
}

static const Decl *constant_named(Checker *checker, const Node *node) {
    if (checker->language == CURSIVE_0 || table_get(&checker->locals, node->symbol)) return NULL;
    const Decl *decl = lookup_name(&checker->site, node->symbol);
    return decl && decl->kind == DECL_STATIC && !(decl->node->flags & FLAG_VAR) ? decl : NULL;
}

// A literal, a negated one or a constant. NULL for anything else.
static Expr *check_constant(Checker *checker, const Node *node, const Type *type) {
    if (node->kind == NODE_LITERAL || node->kind == NODE_UNARY) {
        bool wants_hint = node->token == TOKEN_NULL || type->kind != TYPE_UNION;
        return check_expr(checker, node, expect_type(wants_hint ? type : NULL, E_TYP_9006));
    }
    if (checker->language == CURSIVE_0 || (node->kind != NODE_NAME && node->kind != NODE_PATH))
        return NULL;
    if (node->kind == NODE_NAME && !constant_named(checker, node)) return NULL;
    Expr *expr = check_name(checker, node, ANYTHING);
    if (expr->kind == EXPR_STATIC && expr->decl->constant.constness == CONSTANT_BROKEN)
        return error_expr(checker, node->span);
    return is_broken(expr->type) || (expr->kind == EXPR_STATIC && static_is_constant(expr->decl))
               ? expr
               : NULL;
}

static Pattern *check_equal(Matcher *matcher, const Node *node, const Type *type) {
    Checker *checker = matcher->checker;
    Expr *value = check_constant(checker, node, type);
    if (!value || value->type->kind == TYPE_SLICE) {
        diag_help(report(checker, E_TYP_9006, node->span,
                         "`%s` is not a constant that can be matched", quote(checker, node->span)),
                  "bind another name, and compare it in a guard");
        return abandon(matcher, node);
    }
    // Text is compared by its contents, whatever its state.
    bool is_text = type_is_text(checker->program, type) &&
                   value->type == checker->program->core.string_view &&
                   (type->decl == value->type->decl->parent ||
                    type->decl->parent == value->type->decl->parent);
    Pattern *pattern =
        new_pattern(checker, PATTERN_CONSTANT, node->span, is_text ? type : value->type, 0);
    pattern->low_expr = value;
    return lift(matcher, node, type, pattern);
}

static Pattern *check_range(Matcher *matcher, const Node *node, const Type *type) {
    Checker *checker = matcher->checker;
    Expr *low = check_constant(checker, node_at(checker, node->binary.left), type);
    Expr *high = check_constant(checker, node_at(checker, node->binary.right), type);
    if (low && high && (is_broken(low->type) || is_broken(high->type)))
        return abandon(matcher, node);
    bool is_char = low && low->type->kind == TYPE_CHAR;
    if (!low || !high || !(is_char || is_integer(checker, low->type)) ||
        !unify(checker, low->type, high->type)) {
        Diagnostic *error = report(checker, E_SEM_2721, node->span,
                                   "the ends of a range must be constants of one integer type");
        if (checker->language == CURSIVE_0 && (!low || !high))
            diag_needs_cursive_1(error, "a named constant in a pattern");
        return abandon(matcher, node);
    }
    if (is_char && gate(checker, E_SEM_2721, node->span, "a range of characters"))
        return abandon(matcher, node);
    Pattern *pattern = new_pattern(checker, PATTERN_RANGE, node->span, low->type, 0);
    pattern->low_expr = low;
    pattern->high_expr = high;
    pattern->inclusive = node->token == TOKEN_DOT_DOT_EQUAL;
    return lift(matcher, node, type, pattern);
}

static bool narrows(Checker *checker, const Type *type, const Type *narrowed) {
    if (type->kind == TYPE_POINTER)
        return narrowed->kind == TYPE_POINTER && type->state == POINTER_ANY &&
               narrowed->state != POINTER_EXPIRED &&
               unify(checker, type->element, narrowed->element) &&
               (type->permission == narrowed->permission || narrowed->permission == CONST);
    for (uint32_t i = 0; type->kind == TYPE_UNION && i < narrowed->count; i++)
        if (type_find_part(type, narrowed->parts[i]) == type->count) return false;
    return type->kind == TYPE_UNION && narrowed->kind == TYPE_UNION;
}

static Pattern *check_typed(Matcher *matcher, const Node *node, const Type *type) {
    Checker *checker = matcher->checker;
    WrittenType written = written_type(checker, node_at(checker, node->field.type));
    const Node *name = node_at(checker, node->field.name);
    if (is_broken(written.type) || is_broken(type)) return abandon(matcher, node);
    if (unify(checker, type, written.type) || !narrows(checker, type, written.type)) {
        Pattern *pattern = any_pattern(checker, node->span, written.type);
        bool outer = matcher->is_sealed;
        matcher->is_sealed |= type != written.type && is_indivisible(checker, type);
        bind(matcher, pattern, name, written.type, written.permission);
        matcher->is_sealed = outer;
        return lift(matcher, node, type, pattern);
    }
    if (type->kind == TYPE_POINTER) gate(checker, E_TYP_9006, node->span, "narrowing a pointer");
    Pattern *pattern = new_pattern(checker, PATTERN_NARROW, node->span, type, 0);
    pattern->narrowed = written.type;
    bind(matcher, pattern, name, written.type, written.permission);
    if (pattern->binding && pattern->binding->is_alias && (matcher->subject.flags & FLAG_UNIQUE)) {
        // A narrowed value is a new one, so writing it would not reach the place.
        pattern->binding->is_writable = false;
        pattern->binding->permission = PLAIN;
    }
    return pattern;
}

static void check_positional(Matcher *matcher, Pattern *pattern, NodeList items, const Type *type) {
    Checker *checker = matcher->checker;
    TREE_EACH(item, tree_of(checker), items) {
        const Type *part =
            type->decl ? field_type(checker, type, type->decl->parts.items[item_index], item->span)
                       : type->parts[item_index];
        set_part(pattern, item_index, check_within(matcher, item, part));
    }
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
    return abandon(matcher, node);
}

static Pattern *check_tuple_pattern(Matcher *matcher, const Node *node, const Type *whole) {
    uint32_t count = tree_count(tree_of(matcher->checker), node->items);
    if (is_unknown(matcher->checker, whole)) {
        const Type **parts = NEW_ARRAY(matcher->checker->arena, const Type *, count);
        TREE_EACH(item, tree_of(matcher->checker), node->items)
            parts[item_index] = new_unknown(matcher->checker, item->span);
        unify(matcher->checker, whole, type_tuple(matcher->checker->program, parts, count));
        whole = shallow(matcher->checker, whole);
    }
    const Type *type = only_tuple(whole, count);
    if (type->kind != TYPE_TUPLE) return refuse(matcher, node, type, "a tuple");
    if (type->count != count) return refuse_arity(matcher, node, type, count);
    Pattern *pattern = new_pattern(matcher->checker, PATTERN_PARTS, node->span, type, count);
    check_positional(matcher, pattern, node->items, type);
    return lift(matcher, node, whole, pattern);
}

static void check_fields(Matcher *matcher, Pattern *pattern, const Node *node, const Type *own) {
    const Decl *decl = own->decl;
    Checker *checker = matcher->checker;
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
                                      : check_within(matcher, value, type);
        if (value == name) bind(matcher, part, name, type, PLAIN);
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
        if (decl && decl->kind == DECL_STATE && decl->name == name->symbol) return decl;
        if (decl && decl->kind == DECL_MODAL && table_get(&decl->parts_by_name, name->symbol))
            return table_get(&decl->parts_by_name, name->symbol);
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
        return abandon(matcher, node);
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
    return lift(matcher, node, type, pattern);
}

static Pattern *check_payload(Matcher *matcher, const Node *node, const Type *type) {
    Checker *checker = matcher->checker;
    const Node *head = node_at(checker, node->call.callee);
    const Decl *state = head->kind == NODE_STATE_TYPE
                            ? state_named(checker, type, node_at(checker, head->member.name))
                            : NULL;
    Item item = head->kind != NODE_STATE_TYPE ? resolve_constructor(checker, head)
                : state                       ? item_of(checker, state, NULL)
                                              : (Item){0};
    return item.decl ? check_constructor(matcher, node, type, item) : abandon(matcher, node);
}

static Pattern *check_path(Matcher *matcher, const Node *node, const Type *type) {
    Item item = resolve_item(matcher->checker, node, WANT_VALUE);
    if (!item.decl) return abandon(matcher, node);
    return item.decl->kind == DECL_VARIANT ? check_constructor(matcher, node, type, item)
                                           : check_equal(matcher, node, type);
}

// `None`, unless something else has that name here.
static bool names_variant(Checker *checker, const Node *node) {
    if (node->kind != NODE_NAME || checker->language == CURSIVE_0 ||
        !table_get(&checker->program->core.option->parts_by_name, node->symbol))
        return false;
    const Decl *decl = lookup_name(&checker->site, node->symbol);
    return decl && decl->kind == DECL_VARIANT;
}

static Pattern *check_alternatives(Matcher *matcher, const Node *node, const Type *type) {
    Checker *checker = matcher->checker;
    Pattern *pattern = new_pattern(checker, PATTERN_OR, node->span, type,
                                   tree_count(tree_of(checker), node->items));
    Matcher outer = *matcher;
    uint32_t mark = matcher->bound.count, count = 0;
    TREE_EACH(item, tree_of(checker), node->items) {
        matcher->bound.count = mark;
        set_part(pattern, item_index, check_within(matcher, item, type));
        if (item_index == 0) {
            count = matcher->shared_count = matcher->bound.count - mark;
            Binding **first = NEW_ARRAY(checker->arena, Binding *, count);
            for (uint32_t i = 0; i < count; i++) first[i] = matcher->bound.items[mark + i];
            matcher->shared = first;
        } else if (matcher->bound.count - mark < count) {
            report(checker, E_SEM_9004, item->span,
                   "this alternative does not bind all that the first one does");
        }
    }
    matcher->bound.count = mark;
    for (uint32_t i = 0; i < count; i++)
        VEC_PUSH(checker->arena, matcher->bound, matcher->shared[i]);
    matcher->shared = outer.shared;
    matcher->shared_count = outer.shared_count;
    return pattern;
}

static Pattern *check_within(Matcher *matcher, const Node *node, const Type *type) {
    Checker *checker = matcher->checker;
    type = resolved(checker, type);
    // A pattern numbers the members of a union, so their order must be final.
    if (type->kind == TYPE_UNION && node->kind != NODE_NAME) type = concrete(checker, type);
    if (names_variant(checker, node) &&
        !(type->kind == TYPE_ENUM && type->decl != checker->program->core.option))
        return check_path(matcher, node, type);
    if (node->kind == NODE_TUPLE_PATTERN) return check_tuple_pattern(matcher, node, type);
    if (node->kind == NODE_PAYLOAD_PATTERN) return check_payload(matcher, node, type);
    if (node->kind == NODE_TYPED_PATTERN) return check_typed(matcher, node, type);
    if (node->kind == NODE_OR_PATTERN) return check_alternatives(matcher, node, type);
    if (node->kind == NODE_RANGE) return check_range(matcher, node, type);
    if (node->kind == NODE_PATH) return check_path(matcher, node, type);
    if (node->kind != NODE_NAME || (matcher->subject.can_fail && constant_named(checker, node)))
        return check_equal(matcher, node, type);
    if (matcher->subject.can_fail && type->kind == TYPE_ENUM &&
        table_get(&type->decl->parts_by_name, node->symbol))
        diag_suggest(report(checker, W_SEM_9003, node->span, "this is a new name, not the variant"),
                     arena_format(checker->arena, "%s::%s", decl_name(checker->program, type->decl),
                                  text_for(checker, node->symbol)));
    Pattern *pattern = any_pattern(checker, node->span, type);
    bind(matcher, pattern, node, type, PLAIN);
    return pattern;
}

static void freeze(Binding *alias, const Expr *place) {
    const Expr *root = place_root(place);
    if (root->kind != EXPR_LOCAL || root->binding->frozen_by) return;
    alias->freezes = root->binding;
    root->binding->frozen_by = alias;
}

Pattern *check_pattern(Checker *checker, const Node *node, const Type *type, Subject subject) {
    Matcher matcher = {checker, .subject = subject};
    checker->matches_value = !subject.place;
    Pattern *pattern = check_within(&matcher, node, type);
    checker->matches_value = true;
    bool shadows = subject.flags & FLAG_SHADOW, hides = false;
    VEC_EACH(item, matcher.bound) {
        Binding *binding = *item;
        if (binds_statics(checker))
            binding->static_decl = find_named(&checker->decl->parts, binding->name);
        else
            hides |= declare(checker, binding, shadows);
        if (subject.freezes && subject.place) freeze(binding, subject.place);
    }
    if (shadows && !hides)
        diag_help(report(checker, E_MOD_1306, node->span, "there is nothing here to shadow"),
                  "remove `shadow`");
    return pattern;
}

static bool is_less(const Type *type, Uint128 a, Uint128 b) {
    return type_is_signed(type) ? (Int128)a < (Int128)b : a < b;
}

void finish_pattern(Checker *checker, Pattern *pattern) {
    if (!pattern->low_expr || is_broken(pattern->type)) return;
    if (type_is_abstract(pattern->type)) {
        diag_help(report(checker, E_TYP_9006, pattern->span,
                         "a constant cannot be matched against `%s`", show(checker, pattern->type)),
                  "compare it with `==`");
        pattern->type = checker->types->error;
        return;
    }
    constant_evaluate(pattern->low_expr, &pattern->low);
    pattern->high = pattern->low;
    if (pattern->kind != PATTERN_RANGE) return;
    constant_evaluate(pattern->high_expr, &pattern->high);
    Uint128 low = pattern->low.bits, high = pattern->high.bits;
    if (is_less(pattern->type, high, low) || (low == high && !pattern->inclusive)) {
        report(checker, E_SEM_2722, pattern->span, "this range is empty");
        pattern->high = pattern->low;
    } else if (!pattern->inclusive) {
        pattern->high.bits--;
    }
}
