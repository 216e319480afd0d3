// Classes (Cursive 0 §5.3.1): the order of superclasses, what a type must have to implement a
// class, and which method a call on a type runs.
#include "sema/resolve.h"

static bool contains(const DeclList *list, const Decl *decl) {
    VEC_EACH(item, *list)
        if (*item == decl) return true;
    return false;
}

const Decl *find_named(const DeclList *list, Symbol name) {
    VEC_EACH(item, *list)
        if ((*item)->name == name) return *item;
    return NULL;
}

static bool has_classes(const Type *type) {
    return type->decl && type->decl->kind >= DECL_RECORD && type->decl->kind <= DECL_CLASS;
}

bool type_implements(const Type *type, const Decl *class) {
    return type->kind != TYPE_DYNAMIC && has_classes(type) &&
           contains(&type->decl->classes.all, class);
}

static bool is_in_a_tail(const DeclList *lists, uint32_t count, const Decl *class) {
    for (uint32_t i = 0; i < count; i++)
        if (lists[i].count && lists[i].items[0] != class && contains(&lists[i], class)) return true;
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

static void add_direct(const Site *site, Decl *decl, const Node *path) {
    Decl *class = (Decl *)resolve_class(site, path);
    if (!class) return;
    if (contains(&decl->classes.direct, class)) {
        diag_report(site->diagnostics, E_TYP_2506, path->span, "`%s` is listed twice",
                    decl_name(site->program, class));
    } else if (class->progress == UNDER_WAY) {
        diag_report(site->diagnostics, E_TYP_2508, path->span, "`%s` is its own superclass",
                    decl_name(site->program, decl));
    } else {
        resolve_decl(site->program, class);
        VEC_PUSH(site->program->arena, decl->classes.direct, class);
    }
}

void resolve_classes(const Site *site, Decl *decl) {
    Arena *arena = site->program->arena;
    const Core *core = &site->program->core;
    TREE_EACH(path, site->file->tree, decl->node->aggregate.classes) add_direct(site, decl, path);
    DeclList *all = &decl->classes.all;
    if (decl->kind == DECL_CLASS) {
        linearise(site, decl);
        VEC_EACH(class, *all) {
            add_effective(arena, &decl->classes.effective_methods, &(*class)->methods);
            add_effective(arena, &decl->classes.effective_fields, &(*class)->parts);
        }
        return;
    }
    VEC_EACH(direct, decl->classes.direct) {
        VEC_EACH(class, (*direct)->classes.all) {
            if (!contains(all, *class)) VEC_PUSH(arena, *all, *class);
        }
    }
    if (site->file->language != CURSIVE_0 && contains(all, core->bitcopy) &&
        !contains(all, core->clone))
        VEC_PUSH(arena, *all, (Decl *)core->clone);
    if (contains(all, core->drop))
        decl->classes.destructor = lookup_method(decl->type, WORD_DROP).method;
}

MethodChoice lookup_method(const Type *type, Symbol name) {
    const Decl *decl = type->decl;
    if (!decl) return (MethodChoice){0};
    if (decl->kind == DECL_CLASS)
        return (MethodChoice){find_named(&decl->classes.effective_methods, name), NULL};
    MethodChoice choice = {table_get(&decl->methods_by_name, name), NULL};
    if (choice.method || !has_classes(type)) return choice;
    VEC_EACH(class, decl->classes.direct) {
        const Decl *method = find_named(&(*class)->classes.effective_methods, name);
        if (!method || !method->body || method == choice.method) continue;
        if (choice.method)
            choice.rival = method;
        else
            choice.method = method;
    }
    return choice;
}

const Decl *class_implementation(const Type *self, const Decl *method) {
    MethodChoice choice = lookup_method(self, method->name);
    if (!choice.rival) return choice.method;
    // Of several defaults, the call means the one that its own class leads to.
    VEC_EACH(class, self->decl->classes.direct) {
        if (contains(&(*class)->classes.all, method->parent))
            return find_named(&(*class)->classes.effective_methods, method->name);
    }
    return choice.method;
}

bool class_dispatches(const Decl *method) {
    const Type *type = method->type;
    for (uint32_t i = 1; i < type->count; i++)
        if (type->parts[i]->flags & HAS_PARAMETER) return false;
    return type->count && !(type->element->flags & HAS_PARAMETER);
}

static bool same_for(Program *program, const Type *self, const Decl *a, const Decl *b) {
    return ((a->type->flags | b->type->flags) & HAS_ERROR) ||
           type_with_self(program, a->type, self) == type_with_self(program, b->type, self);
}

static void check_agreement(Program *program, const Decl *class, const DeclList *effective,
                            const DeclList *inherited, Code code) {
    VEC_EACH(member, *inherited) {
        const Decl *chosen = find_named(effective, (*member)->name);
        if (same_for(program, class->type, chosen, *member)) continue;
        Diagnostic *error = diag_report(program->diagnostics, code, class->span,
                                        "`%s` has two %ss named `%s`, of different types",
                                        decl_name(program, class), decl_kind_name(chosen),
                                        decl_name(program, chosen));
        diag_also(diag_also(error, chosen->span, "one is here"), (*member)->span, "and one here");
    }
}

static void check_class(Program *program, const Decl *class) {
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

static void point_to_class(Diagnostic *error, const Decl *member) {
    if (!member->file->package->is_standard) diag_also(error, member->span, "required here");
}

// A `Bitcopy` type gets `clone` for nothing, unless it is a Cursive 0 record, which can write it.
static bool clone_is_supplied(const Program *program, const Decl *decl, const Decl *required) {
    return required->parent == program->core.clone &&
           type_implements(decl->type, program->core.bitcopy) &&
           (decl->file->language != CURSIVE_0 || decl->kind != DECL_RECORD);
}

static void check_required_method(Program *program, const Decl *decl, const Decl *required) {
    Decl *own = table_get(&decl->methods_by_name, required->name);
    if (own) own->procedure.is_virtual = true;
    if (own ? own->procedure.has_receiver && same_for(program, decl->type, own, required)
            : required->body || clone_is_supplied(program, decl, required))
        return;
    Diagnostic *error =
        diag_report(program->diagnostics, E_TYP_2503, own ? own->span : decl->span,
                    own ? "`%s` does not give `%s` the signature that the class `%s` requires"
                        : "`%s` lacks the method `%s`, which the class `%s` requires",
                    decl_name(program, decl), decl_name(program, required),
                    decl_name(program, required->parent));
    diag_note(error, "counting the receiver, its type must be `%s`",
              type_name(program, program->arena, required->type));
    point_to_class(error, required);
}

static void check_required_field(Program *program, const Decl *decl, const Decl *required) {
    const Decl *own =
        decl->kind == DECL_RECORD ? table_get(&decl->parts_by_name, required->name) : NULL;
    // A default method may write the field, so its type must be the same and not a subtype.
    if (own && same_for(program, decl->type, own, required)) return;
    point_to_class(diag_report(program->diagnostics, own ? E_TYP_2404 : E_TYP_2402,
                               own ? own->span : decl->span,
                               "the class `%s` requires `%s` to have a field `%s: %s`",
                               decl_name(program, required->parent), decl_name(program, decl),
                               decl_name(program, required),
                               type_name(program, program->arena, required->type)),
                   required);
}

static void check_override(Program *program, const Decl *decl, const Decl *method) {
    bool implements_abstract = false, replaces_default = false;
    VEC_EACH(class, decl->classes.direct) {
        const Decl *required = find_named(&(*class)->classes.effective_methods, method->name);
        if (required && !same_for(program, decl->type, method, required)) return;
        if (required) *(required->body ? &replaces_default : &implements_abstract) = true;
    }
    bool overrides = method->node->flags & FLAG_OVERRIDE;
    const char *name = decl_name(program, method);
    if (overrides && !replaces_default)
        diag_help(diag_report(program->diagnostics, implements_abstract ? E_TYP_2501 : E_UNS_0105,
                              method->span, "no class gives `%s` a default to override", name),
                  "remove `override`");
    if (!overrides && replaces_default && !implements_abstract) {
        Diagnostic *error = diag_report(program->diagnostics, E_TYP_2502, method->span,
                                        "`%s` replaces a class's default method", name);
        uint32_t start = method->node->span.start;
        diag_edit(diag_help(error, "write `override procedure`"), (Span){start, start},
                  "override ");
    }
}

static void check_bitcopy_fields(Program *program, const Decl *decl) {
    VEC_EACH(item, decl->parts) {
        const Decl *part = *item;
        if (part->kind != DECL_FIELD)
            check_bitcopy_fields(program, part);
        else if (!type_is_bitcopy(part->type, decl->file->language) ||
                 (part->permission == UNIQUE && decl->file->language == CURSIVE_0))
            diag_report(program->diagnostics, E_TYP_2622, part->span,
                        "a `Bitcopy` type cannot hold a `%s%s`, which is not `Bitcopy`",
                        part->permission == UNIQUE ? "unique " : "",
                        type_name(program, program->arena, part->type));
    }
}

// Cursive 0 §5.11. False if the type's methods are not worth checking as well.
static bool check_foundations(Program *program, const Decl *decl) {
    const Core *core = &program->core;
    const char *name = decl_name(program, decl);
    if (type_implements(decl->type, core->heap) && !decl->file->package->is_standard) {
        diag_help(diag_report(program->diagnostics, E_MEM_3030, decl->span,
                              "implementing `HeapAllocator` is unsafe"),
                  "derive a heap from `ctx.heap` with `with_quota`");
        return false;
    }
    if (!type_implements(decl->type, core->bitcopy)) return true;
    if (type_implements(decl->type, core->drop)) {
        diag_report(program->diagnostics, E_TYP_2621, decl->span,
                    "`%s` cannot be both `Bitcopy` and `Drop`: each copy would be dropped", name);
        return false;
    }
    if (!type_implements(decl->type, core->clone) && !decl->file->package->is_standard)
        diag_needs_cursive_1(diag_report(program->diagnostics, E_TYP_2623, decl->span,
                                         "`%s` is `Bitcopy`, so it must be `Clone` too", name),
                             "leaving `Clone` out");
    else
        check_bitcopy_fields(program, decl);
    return true;
}

void check_implementations(Program *program, Decl *decl) {
    if (decl->kind == DECL_CLASS) {
        check_class(program, decl);
        return;
    }
    if (!check_foundations(program, decl)) return;
    VEC_EACH(class, decl->classes.direct) {
        VEC_EACH(method, (*class)->classes.effective_methods)
            check_required_method(program, decl, *method);
        VEC_EACH(field, (*class)->classes.effective_fields)
            check_required_field(program, decl, *field);
    }
    // A class that failed to resolve might have explained an `override`.
    if (decl->classes.direct.count < tree_count(decl->file->tree, decl->node->aggregate.classes))
        return;
    VEC_EACH(method, decl->methods) check_override(program, decl, *method);
}
