// Finding the procedure that a name means for a type. The type's own comes first, then what its
// bounds give, then the extensions, of which a program's own come before those of `std`, and
// another package's come last.
#include "sema/checker.h"

static Item new_item(Checker *checker, const Decl *decl, const Type *const *outer, uint32_t count) {
    Item item = {decl, NEW_ARRAY(checker->arena, const Type *, generics_count(decl->generics))};
    for (uint32_t i = 0; i < count; i++) item.arguments[i] = outer[i];
    return item;
}

Item item_of(Checker *checker, const Decl *decl, const Type *owner) {
    return new_item(checker, decl, owner ? owner->arguments : NULL,
                    owner ? owner->argument_count : 0);
}

// The class's other arguments are left to be inferred.
static Item class_item(Checker *checker, const Decl *method, const Type *self) {
    return new_item(checker, method, &self, 1);
}

static Member find_in_bounds(Checker *checker, const Type *type, Symbol name) {
    PredicateList facts = facts_about(checker->program, checker->generics, type, checker->arena);
    VEC_EACH(fact, facts) {
        const Decl *method = fact->kind == PREDICATE_CLASS
                                 ? table_get(&fact->bound->decl->methods_by_name, name)
                                 : NULL;
        if (method) return (Member){.item = class_item(checker, method, type)};
    }
    return (Member){0};
}

static Member find_in_object(Checker *checker, const Type *object, Symbol name) {
    const Decl *method = lookup_method(object->decl, name).method;
    const Type *own = type_bound_of_object(checker->program, object, object);
    const Type *bound = method ? bound_as(checker->program, own, method->parent) : NULL;
    return bound ? (Member){.item = item_of(checker, method, bound)} : (Member){0};
}

// Binds the extension's parameters, and says whether its bounds could then be met. `unmet` gets
// one that cannot.
static bool applies(Checker *checker, const Decl *extension, const Type *type,
                    const Type **arguments, Predicate *unmet) {
    Program *program = checker->program;
    const Generics *generics = extension->generics;
    for (uint32_t i = 0; i < generics_count(generics); i++)
        arguments[i] = new_argument(checker, generics->parameters.items[i], (Span){0});
    if (!unify(checker, type_substitute(program, extension->type, arguments), type)) return false;
    for (uint32_t i = 0; generics && i < generics->predicates.count; i++) {
        Predicate needed = predicate_substitute(program, generics->predicates.items[i], arguments);
        needed.subject = resolved(checker, needed.subject);
        needed.bound = resolved(checker, needed.bound);
        if (!((needed.subject->flags | needed.bound->flags) & HAS_VARIABLE) &&
            !predicate_holds(program, checker->generics, needed, unmet))
            return false;
    }
    return true;
}

typedef struct {
    Checker *checker;
    const Type *type;
    Symbol name;
    const Decl *owner, *method; // The best so far.
    bool is_overloaded;         // Its class is implemented more than once, with other arguments.
    Member member;
} Search;

static const Decl *class_method_behind(const Decl *method) {
    const Decl *owner = method->parent;
    if (owner->kind == DECL_CLASS) return method;
    // An extension that conflicts with another has not had its methods matched with the class's.
    return method->procedure.implements || owner->kind != DECL_EXTENSION
               ? method->procedure.implements
               : class_requiring(owner, method->name);
}

static int rank_of(const Decl *owner, const Decl *method) {
    return 4 * !owner->file->package->is_standard + 2 * (owner->kind != DECL_EXTENSION) +
           (method->parent->kind != DECL_CLASS);
}

static void offer(Search *search, const Decl *owner, const Decl *method) {
    if (search->method) {
        const Decl *required = class_method_behind(method),
                   *other = class_method_behind(search->method);
        search->is_overloaded |= required && required == other;
        int lead = rank_of(owner, method) - rank_of(search->owner, search->method);
        bool is_related = required && other &&
                          (decl_list_has(&required->parent->classes.all, other->parent) ||
                           decl_list_has(&other->parent->classes.all, required->parent));
        if (!lead && !is_related) search->member.rival = method;
        if (lead <= 0) return;
        search->member.rival = NULL;
    }
    search->owner = owner;
    search->method = method;
}

// A method is handed its receiver and its arguments, which may be capabilities. So a package that
// extends a type of another's must not be able to take over a call that was meant for a third.
typedef enum { STANDING_NEAR, STANDING_GUEST, STANDING_STRANGER } Standing;

static Standing standing_of(const Site *site, const Decl *extension, const Decl *required) {
    const Package *from = extension->file->package, *own = site->file->package;
    const Decl *head = extension->type->kind == TYPE_PARAMETER ? NULL : extension->type->decl;
    if (from->is_standard || from->assembly->project == own->assembly->project ||
        (head && head->file->package == from))
        return STANDING_NEAR;
    if (!required || !decl_is_visible(required->parent, site->file)) return STANDING_STRANGER;
    if (package_uses(own, from)) return STANDING_GUEST;
    VEC_EACH(item, site->file->module->parts) {
        if ((*item)->kind != DECL_IMPORT || (*item)->import.target != required->parent) continue;
        follow_import(site->program, *item);
        return STANDING_GUEST;
    }
    return STANDING_STRANGER;
}

static void offer_extensions(Search *search, uint64_t head, Standing standing) {
    Checker *checker = search->checker;
    VEC_EACH(extension, *extensions_at(checker->program, head)) {
        const Decl *method = lookup_method(*extension, search->name).method;
        const Decl *required = method ? class_method_behind(method) : NULL;
        if (!method || (required && !decl_is_visible(required->parent, checker->site.file) &&
                        required->file->package->is_standard))
            continue;
        if (standing_of(&checker->site, *extension, required) != standing) continue;
        Arguments arguments;
        Predicate unmet = {0};
        Snapshot snapshot = take_snapshot(checker);
        bool fits = applies(checker, *extension, search->type, arguments, &unmet);
        roll_back(checker, snapshot);
        if (fits)
            offer(search, *extension, method);
        else if (unmet.subject && head != ANY_HEAD)
            search->member.unmet = unmet;
    }
}

static void search_extensions(Search *search, Standing standing) {
    uint64_t head = type_head(search->type);
    if (head != ANY_HEAD) offer_extensions(search, head, standing);
    if (!search->method) offer_extensions(search, ANY_HEAD, standing);
}

Member find_member(Checker *checker, const Type *type, Symbol name) {
    Search search = {.checker = checker, .type = type, .name = name};
    if (type->kind == TYPE_DYNAMIC) search.member = find_in_object(checker, type, name);
    if (type_is_abstract(type)) search.member = find_in_bounds(checker, type, name);
    if (search.member.item.decl) return search.member;
    if (type->kind >= TYPE_RECORD && type->kind <= TYPE_MODAL) {
        MethodChoice own = lookup_method(type->decl, name);
        if (own.method) offer(&search, type->decl, own.method);
        search.member.rival = own.rival;
    }
    bool is_settled = search.method && !class_method_behind(search.method);
    if (checker->language != CURSIVE_0 && !is_settled) {
        search_extensions(&search, STANDING_NEAR);
        search.member.is_guest = !search.method;
        if (search.member.is_guest) search_extensions(&search, STANDING_GUEST);
    }
    const Decl *method = search.method;
    if (!method) return search.member;
    if (search.is_overloaded || method->parent->kind == DECL_CLASS) {
        search.member.item = class_item(checker, class_method_behind(method), type);
    } else if (search.owner->kind == DECL_EXTENSION) {
        search.member.item = item_of(checker, method, NULL);
        applies(checker, search.owner, type, search.member.item.arguments, NULL);
    } else {
        search.member.item = item_of(checker, method, type);
    }
    return search.member;
}

bool may_implement(Checker *checker, const Type *type, const Decl *class) {
    if (checker->language == CURSIVE_0 || is_broken(type)) return false;
    PredicateList facts = facts_about(checker->program, checker->generics, type, checker->arena);
    VEC_EACH(fact, facts)
        if (fact->kind == PREDICATE_CLASS && fact->bound->decl == class) return true;
    return (type_head(type) != ANY_HEAD && implementations_at(class, type_head(type))) ||
           implementations_at(class, ANY_HEAD);
}

void visit_procedures_of(const Checker *checker, const Decl *owner, ProcedureVisitor *visit,
                         void *context) {
    const DeclList *own =
        owner->kind == DECL_CLASS ? &owner->classes.effective_methods : &owner->methods;
    VEC_EACH(method, *own) {
        if (owner->kind == DECL_CLASS || (*method)->procedure.is_virtual ||
            decl_is_visible(*method, checker->site.file))
            visit(context, *method);
    }
    if (owner->kind < DECL_RECORD || owner->kind > DECL_EXTENSION || owner->kind == DECL_CLASS)
        return;
    VEC_EACH(class, owner->classes.direct) visit_procedures_of(checker, *class, visit, context);
}

void visit_procedures(Checker *checker, const Type *type, ProcedureVisitor *visit, void *context) {
    if (type->decl) visit_procedures_of(checker, type->decl, visit, context);
    if (checker->language == CURSIVE_0) return;
    PredicateList facts = facts_about(checker->program, checker->generics, type, checker->arena);
    VEC_EACH(fact, facts)
        if (fact->kind == PREDICATE_CLASS)
            visit_procedures_of(checker, fact->bound->decl, visit, context);
    if (type_head(type) == ANY_HEAD) return;
    VEC_EACH(extension, *extensions_at(checker->program, type_head(type)))
        visit_procedures_of(checker, *extension, visit, context);
}

typedef struct {
    const Program *program;
    Speller *speller;
} Offer;

static void offer_name(void *context, const Decl *procedure) {
    const Offer *offer = context;
    speller_offer(offer->speller, decl_name(offer->program, procedure));
}

void offer_member_names(Checker *checker, const Type *type, Speller *speller) {
    visit_procedures(checker, type, offer_name, &(Offer){checker->program, speller});
}
