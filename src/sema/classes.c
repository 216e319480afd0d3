// Classes (Cursive 0 §5.3.1): the order of superclasses, the members that a class inherits, and
// entering the classes that a declaration lists in the table of implementations.
#include "sema/resolve.h"

bool decl_list_has(const DeclList *list, const Decl *decl) {
    VEC_EACH(item, *list)
        if (*item == decl) return true;
    return false;
}

const Decl *find_named(const DeclList *list, Symbol name) {
    VEC_EACH(item, *list)
        if ((*item)->name == name) return *item;
    return NULL;
}

static bool is_in_a_tail(const DeclList *lists, uint32_t count, const Decl *class) {
    for (uint32_t i = 0; i < count; i++)
        if (lists[i].count && lists[i].items[0] != class && decl_list_has(&lists[i], class))
            return true;
    return false;
}

// C3: repeatedly takes the first head that is in no list's tail. False if none is.
static bool merge(Arena *arena, DeclList *lists, uint32_t count, DeclList *merged) {
    for (;;) {
        Decl *head = NULL;
        bool remaining = false;
        for (uint32_t i = 0; i < count && !head; i++) {
            remaining |= lists[i].count > 0;
            if (lists[i].count && !is_in_a_tail(lists, count, lists[i].items[0]))
                head = lists[i].items[0];
        }
        if (!head) return !remaining;
        VEC_PUSH(arena, *merged, head);
        for (uint32_t i = 0; i < count; i++) {
            if (!lists[i].count || lists[i].items[0] != head) continue;
            lists[i].items++;
            lists[i].count--;
        }
    }
}

static void linearise(const Site *site, Decl *class) {
    const DeclList *direct = &class->classes.direct;
    DeclList *lists = NEW_ARRAY(site->scratch, DeclList, direct->count + 1);
    for (uint32_t i = 0; i < direct->count; i++) lists[i] = direct->items[i]->classes.all;
    lists[direct->count] = *direct;
    VEC_PUSH(site->program->arena, class->classes.all, class);
    if (!merge(site->program->arena, lists, direct->count + 1, &class->classes.all))
        diag_help(diag_report(site->diagnostics, E_TYP_2508, class->span,
                              "the superclasses of `%s` have no consistent order",
                              decl_name(site->program, class)),
                  "list each class before those that it extends");
}

static void add_effective(Arena *arena, DeclList *effective, const DeclList *members) {
    VEC_EACH(member, *members) {
        if (!find_named(effective, (*member)->name)) VEC_PUSH(arena, *effective, *member);
    }
}

static bool is_listed(const Decl *decl, const Type *bound) {
    VEC_EACH(listed, decl->classes.listed)
        if (listed->bound == bound) return true;
    return false;
}

static void add_direct(const Site *site, Decl *decl, const Node *path) {
    Arena *arena = site->program->arena;
    PredicateList added = {0};
    const Type *bound = resolve_bound(site, decl->type, path, &added);
    Decl *class = bound ? (Decl *)bound->decl : NULL;
    if (!class) {
        if (added.count)
            diag_report(site->diagnostics, E_TYP_9019, path->span, "a closure type is not a class");
    } else if (decl->kind == DECL_CLASS ? decl_list_has(&decl->classes.direct, class)
                                        : is_listed(decl, bound)) {
        diag_report(site->diagnostics, E_TYP_2506, path->span, "`%s` is listed twice",
                    decl_name(site->program, class));
    } else if (class->progress == UNDER_WAY && decl->kind == DECL_CLASS) {
        diag_report(site->diagnostics, E_TYP_2508, path->span, "`%s` is its own superclass",
                    decl_name(site->program, decl));
    } else {
        resolve_decl(site->program, class);
        VEC_PUSH(arena, decl->classes.direct, class);
        VEC_EACH(predicate, added) VEC_PUSH(arena, decl->classes.listed, *predicate);
    }
}

static void add_super(Arena *arena, PredicateList *supers, Predicate super) {
    VEC_EACH(known, *supers)
        if (known->subject == super.subject && known->bound == super.bound) return;
    VEC_PUSH(arena, *supers, super);
}

static void inherit(const Site *site, Decl *class) {
    Program *program = site->program;
    Arena *arena = program->arena;
    linearise(site, class);
    VEC_EACH(super, class->classes.all) {
        add_effective(arena, &class->classes.effective_methods, &(*super)->methods);
        add_effective(arena, &class->classes.effective_fields, &(*super)->parts);
    }
    VEC_EACH(listed, class->classes.listed) {
        add_super(arena, &class->classes.supers, *listed);
        if (listed->kind != PREDICATE_CLASS) continue;
        VEC_EACH(super, listed->bound->decl->classes.supers)
            add_super(arena, &class->classes.supers,
                      predicate_substitute(program, *super, listed->bound->arguments));
    }
}

bool has_method_of(const Decl *owner, const Decl *class) {
    VEC_EACH(method, class->methods)
        if (table_get(&owner->methods_by_name, (*method)->name)) return true;
    return false;
}

static void implement(Program *program, Decl *owner, const Type *listed) {
    VEC_EACH(class, listed->decl->classes.all) {
        const Type *bound = bound_as(program, listed, *class);
        // An extension of every type leaves a superclass to its bounds.
        if (owner->type->kind == TYPE_PARAMETER && bound != listed && !has_method_of(owner, *class))
            continue;
        if (bound) add_implementation(program, (Implementation){owner, bound, listed, NULL});
        if (!decl_list_has(&owner->classes.all, *class))
            VEC_PUSH(program->arena, owner->classes.all, *class);
    }
}

void resolve_classes(const Site *site, Decl *decl) {
    TREE_EACH(path, site->file->tree, decl->node->aggregate.classes) add_direct(site, decl, path);
    if (decl->kind == DECL_CLASS) {
        inherit(site, decl);
        return;
    }
    VEC_EACH(listed, decl->classes.listed)
        if (listed->kind == PREDICATE_CLASS) implement(site->program, decl, listed->bound);
}

MethodChoice lookup_method(const Decl *owner, Symbol name) {
    if (owner->kind == DECL_CLASS)
        return (MethodChoice){find_named(&owner->classes.effective_methods, name), NULL};
    MethodChoice choice = {table_get(&owner->methods_by_name, name), NULL};
    if (choice.method || owner->kind < DECL_RECORD || owner->kind > DECL_EXTENSION) return choice;
    VEC_EACH(class, owner->classes.direct) {
        const Decl *method = find_named(&(*class)->classes.effective_methods, name);
        if (!method || !method->body || method == choice.method) continue;
        if (choice.method)
            choice.rival = method;
        else
            choice.method = method;
    }
    return choice;
}

bool class_dispatches(const Decl *method) {
    const Type *type = method->type, *self = method->parent->type;
    if (!method->procedure.has_receiver || method->generics->owner == method) return false;
    for (uint32_t i = 1; i < type->count; i++)
        if (type_mentions(type->parts[i], self)) return false;
    return !type_mentions(type->element, self);
}

uint32_t class_slot(const Decl *class, const Decl *method) {
    uint32_t slot = 0;
    while (class->classes.effective_methods.items[slot]->name != method->name) slot++;
    return slot;
}

bool class_allows_object(const Decl *method) {
    return class_dispatches(method) ||
           (method->body && method->procedure.has_receiver && own_parameter_count(method));
}

static void check_agreement(Program *program, const Decl *class, const DeclList *effective,
                            const DeclList *inherited, Code code) {
    const Type *own = class->generics->predicates.items[0].bound;
    VEC_EACH(member, *inherited) {
        const Decl *chosen = find_named(effective, (*member)->name);
        if (chosen == *member) continue;
        const Type *bound = bound_as(program, own, chosen->parent);
        if (!bound || !bound_as(program, own, (*member)->parent)) continue;
        // The same member, as this class sees it.
        Decl seen = *chosen;
        if (!own_parameter_count(chosen))
            seen.type = type_substitute(program, chosen->type, bound->arguments);
        if (member_meets(program, own, *member, own_parameter_count(chosen) ? chosen : &seen))
            continue;
        Diagnostic *error = diag_report(program->diagnostics, code, class->span,
                                        "`%s` has two %ss named `%s`, of different types",
                                        decl_name(program, class), decl_kind_name(chosen),
                                        decl_name(program, chosen));
        diag_also(diag_also(error, chosen->span, "one is here"), (*member)->span, "and one here");
    }
}

void check_superclasses(Program *program, const Decl *class) {
    VEC_EACH(method, class->methods) {
        const Decl *field = table_get(&class->parts_by_name, (*method)->name);
        if (!field) continue;
        bool field_first = field->span.start < (*method)->span.start;
        diag_also(diag_report(program->diagnostics, E_TYP_2505,
                              field_first ? (*method)->span : field->span,
                              "`%s` is both a field and a method", decl_name(program, field)),
                  field_first ? field->span : (*method)->span, "first declared here");
    }
    VEC_EACH(super, class->classes.all) {
        check_agreement(program, class, &class->classes.effective_methods, &(*super)->methods,
                        E_UNS_0106);
        check_agreement(program, class, &class->classes.effective_fields, &(*super)->parts,
                        E_TYP_2406);
    }
}
