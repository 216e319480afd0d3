// Patterns (Cursive 0 §5.2.13): choosing the rule for each form, and fitting the result to the
// matched type.
#include "sema/matcher.h"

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

Pattern *abandon_pattern(Matcher *matcher, const Node *node) {
    Checker *checker = matcher->checker;
    const Type *error = checker->types->error;
    if (node->kind == NODE_TUPLE_PATTERN || node->kind == NODE_PAYLOAD_PATTERN) {
        TREE_EACH(item, tree_of(checker),
                  node->kind == NODE_TUPLE_PATTERN ? node->items : node->call.arguments)
            check_subpattern(matcher,
                             item->kind == NODE_FIELD ? node_at(checker, item->field.value) : item,
                             error);
    }
    Pattern *pattern = any_pattern(checker, node->span, error);
    if (node->kind == NODE_TYPED_PATTERN)
        bind_name(matcher, pattern, node_at(checker, node->field.name), error, PLAIN);
    return pattern;
}

Pattern *lift_pattern(Matcher *matcher, const Node *node, const Type *type, Pattern *pattern) {
    Checker *checker = matcher->checker;
    if (unify(checker, pattern->type, type)) return pattern;
    const Type *own = shallow(checker, pattern->type);
    if (would_leak(checker, type, own)) {
        pattern->type = refuse_secret(checker, node->span, "be matched")->type;
        return pattern;
    }
    if (type->kind == TYPE_UNION && fits(checker, own, type)) own = concrete(checker, own);
    bool has_members = type->kind == TYPE_UNION || type->kind == TYPE_MODAL;
    uint32_t variant = has_members ? type_find_part(type, own) : type->count;
    if (variant < type->count) return variant_pattern(checker, type, variant, pattern);
    blame_label(checker,
                report(checker, E_TYP_9006, node->span,
                       "this pattern matches the type `%s`, but the value has the type `%s`",
                       show(checker, own), show(checker, type)),
                type);
    pattern->type = checker->types->error;
    return pattern;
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
    if (is_broken(written.type) || is_broken(type)) return abandon_pattern(matcher, node);
    if (unify(checker, type, written.type) || !narrows(checker, type, written.type)) {
        Pattern *pattern = any_pattern(checker, node->span, written.type);
        bool outer = matcher->is_sealed;
        matcher->is_sealed |= type != written.type && is_indivisible(checker, type);
        bind_name(matcher, pattern, name, written.type, written.permission);
        matcher->is_sealed = outer;
        return lift_pattern(matcher, node, type, pattern);
    }
    if (type->kind == TYPE_POINTER) gate(checker, E_TYP_9006, node->span, "narrowing a pointer");
    Pattern *pattern = new_pattern(checker, PATTERN_NARROW, node->span, type, 0);
    pattern->narrowed = written.type;
    bind_name(matcher, pattern, name, written.type, written.permission);
    if (pattern->binding && pattern->binding->is_alias && (matcher->subject.flags & FLAG_UNIQUE)) {
        // A narrowed value is a new one, so writing it would not reach the place.
        pattern->binding->is_writable = false;
        pattern->binding->permission = PLAIN;
    }
    return pattern;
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
        set_part(pattern, item_index, check_subpattern(matcher, item, type));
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

Pattern *check_subpattern(Matcher *matcher, const Node *node, const Type *type) {
    Checker *checker = matcher->checker;
    type = resolved(checker, type);
    // A pattern numbers the members of a union, so their order must be final.
    if (type->kind == TYPE_UNION && node->kind != NODE_NAME) type = concrete(checker, type);
    if (names_variant(checker, node) &&
        !(type->kind == TYPE_ENUM && type->decl != checker->program->core.option))
        return check_path_pattern(matcher, node, type);
    if (node->kind == NODE_TUPLE_PATTERN) return check_tuple_pattern(matcher, node, type);
    if (node->kind == NODE_PAYLOAD_PATTERN) return check_payload_pattern(matcher, node, type);
    if (node->kind == NODE_TYPED_PATTERN) return check_typed(matcher, node, type);
    if (node->kind == NODE_OR_PATTERN) return check_alternatives(matcher, node, type);
    if (node->kind == NODE_RANGE) return check_range_pattern(matcher, node, type);
    if (node->kind == NODE_PATH) return check_path_pattern(matcher, node, type);
    if (node->kind != NODE_NAME || (matcher->subject.can_fail && constant_named(checker, node)))
        return check_constant_pattern(matcher, node, type);
    if (matcher->subject.can_fail && type->kind == TYPE_ENUM &&
        table_get(&type->decl->parts_by_name, node->symbol))
        diag_suggest(report(checker, W_SEM_9003, node->span, "this is a new name, not the variant"),
                     arena_format(checker->arena, "%s::%s", decl_name(checker->program, type->decl),
                                  text_for(checker, node->symbol)));
    Pattern *pattern = any_pattern(checker, node->span, type);
    bind_name(matcher, pattern, node, type, PLAIN);
    return pattern;
}

Pattern *check_pattern(Checker *checker, const Node *node, const Type *type, Subject subject) {
    Matcher matcher = {checker, .subject = subject};
    checker->matches_value = !subject.place;
    Pattern *pattern = check_subpattern(&matcher, node, type);
    checker->matches_value = true;
    declare_bound(&matcher, node);
    return pattern;
}
