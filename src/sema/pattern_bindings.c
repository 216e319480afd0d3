// What each name in a pattern becomes: a copy, an alias of a part of the matched place, or the
// owner of a part of the matched value.
#include "sema/matcher.h"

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
        observe_binding(checker, name->span, first);
        return first;
    }
    report(checker, E_SEM_9004, name->span, "`%s` is not bound in every alternative",
           text_for(checker, name->symbol));
    return NULL;
}

void bind_name(Matcher *matcher, Pattern *pattern, const Node *name, const Type *type,
               Permission written) {
    Checker *checker = matcher->checker;
    if (name->symbol == WORD_UNDERSCORE) return;
    if (matcher->subject.lent)
        diag_help(report(checker, E_UNS_0107, name->span,
                         "this tuple's parts are matched where they are, so it has no name"),
                  "name each part, as in `(a, b)`");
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

static void freeze(Binding *alias, const Expr *place) {
    const Expr *root = place_root(place);
    if (root->kind != EXPR_LOCAL || root->binding->frozen_by) return;
    alias->freezes = root->binding;
    root->binding->frozen_by = alias;
}

void declare_bound(const Matcher *matcher, const Node *node) {
    Checker *checker = matcher->checker;
    Subject subject = matcher->subject;
    bool shadows = subject.flags & FLAG_SHADOW, hides = false;
    VEC_EACH(item, matcher->bound) {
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
}
