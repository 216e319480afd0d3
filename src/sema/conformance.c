// What a type must have to implement a class (Cursive 0 §5.3.1 and §5.11), whether it says so in
// its own declaration or in an extension.
#include "sema/resolve.h"
#include "sema/sharing.h"

typedef struct {
    Program *program;
    Decl *owner;
    const char *name; // Of the type.
} Conformer;

const Decl *class_requiring(const Decl *owner, Symbol method) {
    VEC_EACH(class, owner->classes.direct) {
        const Decl *required = find_named(&(*class)->classes.effective_methods, method);
        if (required) return required;
    }
    return NULL;
}

// The arguments that put what `required` declares in the terms of `own`, which may be NULL.
static void arguments_for(Program *program, const Type *listed, const Decl *required,
                          const Decl *own, const Type **arguments) {
    const Type *bound = bound_as(program, listed, required->parent);
    uint32_t count = own_parameter_count(required);
    const Generics *named =
        own && own_parameter_count(own) == count ? own->generics : required->generics;
    for (uint32_t i = 0; i < bound->argument_count; i++) arguments[i] = bound->arguments[i];
    for (uint32_t i = 0; i < count; i++)
        arguments[bound->argument_count + i] = named->identity[named->outer_count + i];
}

static const Type *required_type(Program *program, const Type *listed, const Decl *required,
                                 const Decl *own) {
    Arguments arguments;
    arguments_for(program, listed, required, own, arguments);
    return type_substitute(program, required->type, arguments);
}

bool member_meets(Program *program, const Type *listed, const Decl *required, const Decl *own) {
    if (own_parameter_count(own) != own_parameter_count(required)) return false;
    const Decl *module = own->file->module;
    const Type *wanted = type_normalise(program, own->generics, module,
                                        required_type(program, listed, required, own));
    const Type *given = type_normalise(program, own->generics, module, own->type);
    return ((wanted->flags | given->flags) & HAS_ERROR) || wanted == given;
}

static void point_to_class(Diagnostic *error, const Decl *member) {
    if (!member->file->package->is_standard) diag_also(error, member->span, "required here");
}

// Callers know only the class's bounds, so the method may ask for no more.
static void check_method_bounds(Program *program, const Type *listed, const Decl *required,
                                const Decl *own) {
    if (!own->generics || own->generics->owner != own) return;
    Arguments arguments;
    arguments_for(program, listed, required, own, arguments);
    Generics granted = {.progress = FINISHED};
    for (uint32_t i = 0; own->generics->outer && i < own->generics->outer->predicates.count; i++)
        VEC_PUSH(program->arena, granted.predicates, own->generics->outer->predicates.items[i]);
    VEC_EACH(predicate, required->generics->predicates)
        VEC_PUSH(program->arena, granted.predicates,
                 predicate_substitute(program, *predicate, arguments));
    VEC_EACH(predicate, own->generics->predicates) {
        Predicate unmet;
        if (predicate_holds(program, &granted, *predicate, &unmet)) continue;
        Diagnostic *error = diag_report(program->diagnostics, E_TYP_2503, own->span,
                                        "`%s` has a bound that its class does not give it",
                                        decl_name(program, own));
        diag_note(error, "there, %s", predicate_failure(program, program->arena, unmet));
        point_to_class(error, required);
    }
}

// A `Bitcopy` type gets `clone` for nothing, unless it is a Cursive 0 record, which can write it.
static bool clone_is_supplied(const Conformer *conformer, const Decl *required) {
    Program *program = conformer->program;
    const Decl *owner = conformer->owner;
    return required->parent == program->core.clone &&
           type_copies(program, owner->generics, owner->type) &&
           (owner->file->language != CURSIVE_0 || owner->kind != DECL_RECORD);
}

// Whether another declaration implements this superclass, and so has its members.
static bool is_elsewhere(const Conformer *conformer, const Type *listed, const Decl *class) {
    Arguments arguments;
    const Implementation *found = find_implementation(
        conformer->program, bound_as(conformer->program, listed, class), arguments);
    return !found || found->owner != conformer->owner;
}

static void check_required_method(const Conformer *conformer, const Type *listed,
                                  const Decl *required) {
    Program *program = conformer->program;
    Decl *own = table_get(&conformer->owner->methods_by_name, required->name);
    if (own) {
        own->procedure.is_virtual = true;
        if (!own->procedure.implements) own->procedure.implements = required;
        if (own->node->flags & ~required->node->flags & FLAG_UNSAFE)
            point_to_class(diag_report(program->diagnostics, E_TYP_2503, own->span,
                                       "this is `unsafe`, but the class lets safe code call it"),
                           required);
    }
    if (own ? own->procedure.has_receiver == required->procedure.has_receiver &&
                  member_meets(program, listed, required, own)
            : required->body || clone_is_supplied(conformer, required) ||
                  is_elsewhere(conformer, listed, required->parent)) {
        if (own) check_method_bounds(program, listed, required, own);
        return;
    }
    Diagnostic *error = diag_report(
        program->diagnostics, E_TYP_2503, own ? own->span : conformer->owner->span,
        own ? "`%s` does not give `%s` the signature that the class `%s` requires"
            : "`%s` lacks the method `%s`, which the class `%s` requires",
        conformer->name, decl_name(program, required), decl_name(program, required->parent));
    diag_note(error, "counting the receiver, its type must be `%s`",
              type_name(program, program->arena, required_type(program, listed, required, own)));
    point_to_class(error, required);
}

static void check_required_field(const Conformer *conformer, const Type *listed,
                                 const Decl *required) {
    Program *program = conformer->program;
    const Type *self = conformer->owner->type;
    const Decl *own =
        self->kind == TYPE_RECORD ? table_get(&self->decl->parts_by_name, required->name) : NULL;
    const Type *wanted = required_type(program, listed, required, NULL);
    // A default method may write the field, so its type must be the same and not a subtype.
    if (own && (((own->type->flags | wanted->flags) & HAS_ERROR) ||
                type_of_part(program, self, own) == wanted))
        return;
    point_to_class(diag_report(program->diagnostics, own ? E_TYP_2404 : E_TYP_2402,
                               own ? own->span : conformer->owner->span,
                               own ? "the class `%s` requires this field of `%s` to be `%s: %s`"
                                   : "the class `%s` requires `%s` to have a field `%s: %s`",
                               decl_name(program, required->parent), conformer->name,
                               decl_name(program, required),
                               type_name(program, program->arena, wanted)),
                   required);
}

static void require(const Conformer *conformer, Predicate predicate, Span span) {
    Program *program = conformer->program;
    Predicate unmet;
    if (!predicate_holds(program, conformer->owner->generics, predicate, &unmet))
        diag_note(diag_report(program->diagnostics, E_TYP_9012, span, "%s",
                              predicate_failure(program, program->arena, unmet)),
                  "a class that `%s` implements requires that", conformer->name);
}

// False if one is missing.
static bool check_required_types(const Conformer *conformer, const Type *bound) {
    Program *program = conformer->program;
    VEC_EACH(required, bound->decl->members) {
        const Decl *own = find_named(&conformer->owner->members, (*required)->name);
        if (!own || own->kind != DECL_ALIAS) {
            const char *name = decl_name(program, *required);
            diag_help(diag_report(program->diagnostics, E_TYP_2503, conformer->owner->span,
                                  "`%s` lacks the type `%s`, which the class `%s` requires",
                                  conformer->name, name, decl_name(program, bound->decl)),
                      "add `type %s = ...`", name);
            return false;
        }
        VEC_EACH(predicate, (*required)->abstract.bounds)
            require(conformer, predicate_substitute(program, *predicate, bound->arguments),
                    own->span);
    }
    return true;
}

static bool check_class(const Conformer *conformer, const Type *listed) {
    Program *program = conformer->program;
    const Decl *class = listed->decl;
    VEC_EACH(super, class->classes.all) {
        const Type *bound = bound_as(program, listed, *super);
        if (!bound) return false;
        if (!check_coherence(program, &(Implementation){conformer->owner, bound, listed, NULL}))
            return false;
        if (!is_elsewhere(conformer, listed, *super) && !check_required_types(conformer, bound))
            return false;
    }
    VEC_EACH(method, class->classes.effective_methods)
        check_required_method(conformer, listed, *method);
    VEC_EACH(field, class->classes.effective_fields)
        check_required_field(conformer, listed, *field);
    // The first is that the type implements the class.
    for (uint32_t i = 1; i < class->generics->predicates.count; i++)
        require(
            conformer,
            predicate_substitute(program, class->generics->predicates.items[i], listed->arguments),
            conformer->owner->span);
    VEC_EACH(super, class->classes.supers) {
        if (super->kind != PREDICATE_CLASS || super->bound->decl != program->core.bitcopy)
            require(conformer, predicate_substitute(program, *super, listed->arguments),
                    conformer->owner->span);
    }
    return true;
}

// `std` may give one of its methods a default later, so there `override` is optional.
static void check_override(Program *program, const Decl *decl, const Decl *method) {
    bool implements_abstract = false, replaces_default = false, is_optional = false;
    VEC_EACH(listed, decl->classes.listed) {
        if (listed->kind != PREDICATE_CLASS) continue;
        const Decl *required =
            find_named(&listed->bound->decl->classes.effective_methods, method->name);
        if (!required) continue;
        if (!member_meets(program, listed->bound, required, method)) return;
        *(required->body ? &replaces_default : &implements_abstract) = true;
        is_optional |= required->file->package->is_standard;
    }
    bool overrides = method->node->flags & FLAG_OVERRIDE;
    const char *name = decl_name(program, method);
    if (overrides && !replaces_default)
        diag_help(diag_report(program->diagnostics, implements_abstract ? E_TYP_2501 : E_UNS_0105,
                              method->span, "no class gives `%s` a default to override", name),
                  "remove `override`");
    if (!overrides && replaces_default && !implements_abstract && !is_optional) {
        Diagnostic *error = diag_report(program->diagnostics, E_TYP_2502, method->span,
                                        "`%s` replaces a class's default method", name);
        uint32_t start = method->node->span.start;
        diag_edit(diag_help(error, "write `override procedure`"), (Span){start, start},
                  "override ");
    }
}

static void check_bitcopy_fields(const Conformer *conformer, const Decl *decl) {
    Program *program = conformer->program;
    const Decl *owner = conformer->owner;
    VEC_EACH(item, decl->parts) {
        const Decl *part = *item;
        if (part->kind != DECL_FIELD) {
            check_bitcopy_fields(conformer, part);
            continue;
        }
        const Type *type = type_of_part(program, owner->type, part);
        bool copies = decl->file->language == CURSIVE_0
                          ? type_is_bitcopy(type, CURSIVE_0) && part->permission != UNIQUE
                          : type_copies(program, owner->generics, type);
        if (!copies)
            diag_report(program->diagnostics, E_TYP_2622,
                        owner->kind == DECL_EXTENSION ? owner->span : part->span,
                        "a `Bitcopy` type cannot hold `%s%s`, which is not `Bitcopy`",
                        part->permission == UNIQUE ? "unique " : "",
                        type_name(program, program->arena, type));
    }
}

static bool lists(const Decl *owner, const Decl *class) {
    return decl_list_has(&owner->classes.all, class);
}

static bool lists_sealed(const Program *program, const Decl *owner) {
    VEC_EACH(class, owner->classes.all) {
        if ((*class)->file->package->is_standard &&
            text_equal(text_of(decl_name(program, *class)), text_of("Sealed")))
            return true;
    }
    return false;
}

// The compiler decides these from the type's declaration, so they cannot be given to just any type.
static const Diagnostic *refuse_foundation(const Conformer *conformer) {
    Program *program = conformer->program;
    const Core *core = &program->core;
    const Decl *owner = conformer->owner, *head = owner->type->decl;
    if (owner->file->package->is_standard) return NULL;
    if (lists(owner, core->heap))
        return diag_help(diag_report(program->diagnostics, E_MEM_3030, owner->span,
                                     "implementing `HeapAllocator` is unsafe"),
                         "derive a heap from `ctx.heap` with `with_quota`");
    if (lists(owner, core->integer) || lists(owner, core->real))
        return diag_report(program->diagnostics, E_TYP_9016, owner->span,
                           "only the built-in numbers are `Integer` or `Float`");
    if (lists_sealed(program, owner))
        return diag_report(program->diagnostics, E_TYP_9016, owner->span,
                           "only `std` can add an ordering, or a type that an `Atomic` holds");
    if (owner->kind != DECL_EXTENSION) return NULL;
    bool is_own = head && head->kind >= DECL_RECORD && head->kind <= DECL_MODAL &&
                  head->file->package == owner->file->package;
    if (!is_own) {
        if (lists(owner, core->bitcopy) && !type_copies(program, owner->generics, owner->type))
            return diag_report(program->diagnostics, E_TYP_9016, owner->span,
                               "only its own assembly can make a type `Bitcopy`");
        if (!lists(owner, core->drop)) return NULL;
        return diag_report(program->diagnostics, E_TYP_9016, owner->span,
                           "only its own assembly can give a type a destructor");
    }
    Arguments arguments = {0};
    bool is_general = type_match(program, owner->type, head->type, arguments);
    for (uint32_t i = 0; is_general && owner->generics && i < owner->generics->predicates.count;
         i++)
        is_general = predicate_holds(
            program, head->generics,
            predicate_substitute(program, owner->generics->predicates.items[i], arguments), NULL);
    if (!lists(owner, core->drop) || is_general) return NULL;
    return diag_report(program->diagnostics, E_TYP_9016, owner->span,
                       "a destructor must serve every `%s`, whatever its arguments",
                       decl_name(program, head));
}

// Outside `std`, listing `Send` or `Sync`, or a class that demands it, only asserts it.
static bool check_sharing(const Conformer *conformer, const Decl *sharing) {
    Program *program = conformer->program;
    const Decl *owner = conformer->owner;
    if (owner->file->package->is_standard) return true;
    VEC_EACH(class, owner->classes.direct) {
        if (!class_demands(*class, sharing)) continue;
        Predicate unmet = sharing_obstacle(program, owner->generics, owner->type, sharing);
        if (!unmet.subject) return true;
        Diagnostic *error = diag_report(program->diagnostics, E_TYP_9012, owner->span, "%s",
                                        predicate_failure(program, program->arena, unmet));
        diag_note(error, "so `%s` cannot be `%s`, since tasks may share any value of that class",
                  conformer->name, decl_name(program, *class));
        return false;
    }
    return true;
}

// False if the type's methods are not worth checking as well.
static bool check_foundations(const Conformer *conformer) {
    Program *program = conformer->program;
    const Core *core = &program->core;
    const Decl *owner = conformer->owner;
    const Type *self = owner->type;
    if (refuse_foundation(conformer)) return false;
    if (owner->file->language != CURSIVE_0 &&
        !(check_sharing(conformer, core->send) && check_sharing(conformer, core->sync)))
        return false;
    if (!lists(owner, core->bitcopy) || self->kind < TYPE_RECORD || self->kind > TYPE_MODAL)
        return true;
    if (type_implements(program, self, core->drop) || decl_is_linear(self->decl)) {
        diag_report(program->diagnostics, E_TYP_2621, owner->span,
                    decl_is_linear(self->decl)
                        ? "`%s` cannot be both `Bitcopy` and linear"
                        : "`%s` cannot be both `Bitcopy` and `Drop`: each copy would be dropped",
                    conformer->name);
        return false;
    }
    if (owner->file->language == CURSIVE_0 && !lists(owner, core->clone))
        diag_needs_cursive_1(diag_report(program->diagnostics, E_TYP_2623, owner->span,
                                         "`%s` is `Bitcopy`, so it must be `Clone` too",
                                         conformer->name),
                             "leaving `Clone` out");
    else
        check_bitcopy_fields(conformer, self->decl);
    return true;
}

void check_implementations(Program *program, Decl *decl) {
    if (decl->kind == DECL_EXTENSION && !check_extension(program, decl)) return;
    Conformer conformer = {program, decl,
                           decl->kind == DECL_EXTENSION
                               ? type_name(program, program->arena, decl->type)
                               : decl_name(program, decl)};
    if (!check_foundations(&conformer)) return;
    VEC_EACH(listed, decl->classes.listed) {
        if (listed->kind != PREDICATE_CLASS)
            require(&conformer, *listed, decl->span);
        else if (!check_class(&conformer, listed->bound))
            return;
    }
    // A class that failed to resolve might have explained an `override`.
    if (decl->classes.direct.count < tree_count(decl->file->tree, decl->node->aggregate.classes))
        return;
    VEC_EACH(method, decl->methods) check_override(program, decl, *method);
}
