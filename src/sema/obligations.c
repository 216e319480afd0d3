// What a body's types must meet. A predicate that still has variables waits, and solves them as
// soon as only one implementation could meet it.
#include "sema/checker.h"
#include "sema/sharing.h"
#include "sema/taint.h"

typedef enum { MET, WAITING, UNMET } Outcome;

static void add(Checker *checker, Obligation obligation);

// One way for a bound to hold: a fact, or an implementation.
typedef struct {
    const Type *fact;
    const Implementation *implementation;
} Contender;

// Unifies `bound` with the candidate. If `origin` is given, also demands what that needs.
static bool apply(Checker *checker, Contender candidate, const Type *bound,
                  const Obligation *origin) {
    if (candidate.fact) return unify(checker, candidate.fact, bound);
    const Generics *generics = candidate.implementation->owner->generics;
    Arguments arguments = {0};
    for (uint32_t i = 0; i < generics_count(generics); i++)
        arguments[i] = new_unknown(checker, (Span){0});
    if (!unify(checker,
               type_substitute(checker->program, candidate.implementation->bound, arguments),
               bound))
        return false;
    for (uint32_t i = 0; origin && generics && i < generics->predicates.count; i++) {
        Obligation needed = *origin;
        needed.predicate =
            predicate_substitute(checker->program, generics->predicates.items[i], arguments);
        needed.depth++;
        add(checker, needed);
    }
    return true;
}

typedef struct {
    Checker *checker;
    const Type *bound;
    Contender first;
    uint32_t count;
} Search;

static void offer(Search *search, Contender candidate) {
    Snapshot snapshot = take_snapshot(search->checker);
    bool applies = apply(search->checker, candidate, search->bound, NULL);
    roll_back(search->checker, snapshot);
    const Type *form = candidate.fact ? candidate.fact : candidate.implementation->bound;
    const Type *first = !search->count       ? NULL
                        : search->first.fact ? search->first.fact
                                             : search->first.implementation->bound;
    if (applies && form != first && !search->count++) search->first = candidate;
}

static void offer_implementations(Search *search, uint64_t head) {
    for (const Implementation *each = implementations_at(search->bound->decl, head); each;
         each = each->next)
        offer(search, (Contender){NULL, each});
}

static Search search_for(Checker *checker, Predicate predicate) {
    Search search = {checker, predicate.bound, {0}, 0};
    PredicateList facts =
        facts_about(checker->program, checker->generics, predicate.subject, checker->arena);
    VEC_EACH(fact, facts) {
        if (fact->kind == PREDICATE_CLASS && fact->bound->decl == predicate.bound->decl)
            offer(&search, (Contender){fact->bound, NULL});
    }
    if (predicate.subject->kind == TYPE_DYNAMIC) {
        const Type *own =
            type_bound_of_object(checker->program, predicate.subject, predicate.subject);
        own = bound_as(checker->program, own, predicate.bound->decl);
        if (own) offer(&search, (Contender){own, NULL});
    }
    if (search.count) return search;
    uint64_t head = type_head(predicate.subject);
    if (predicate.subject->kind != TYPE_VARIABLE && head != ANY_HEAD)
        offer_implementations(&search, head);
    for (Symbol word = WORD_I8; predicate.subject->kind == TYPE_VARIABLE && word <= WORD_F64;
         word++)
        offer_implementations(&search, type_head(type_primitive(checker->program, word)));
    offer_implementations(&search, ANY_HEAD);
    return search;
}

static Outcome attempt_class(Checker *checker, const Obligation *obligation) {
    const Core *core = &checker->program->core;
    Predicate predicate = obligation->predicate;
    const Decl *class = predicate.bound->decl;
    if (class_is_sharing(checker->program, class)) return WAITING;
    if (class == core->bitcopy || class == core->clone) {
        bool may_copy = type_copies(checker->program, checker->generics, predicate.subject);
        if (may_copy) return has_unknowns(checker, predicate.subject) ? WAITING : MET;
        if (class == core->bitcopy) return UNMET;
    }
    Search search = search_for(checker, predicate);
    if (search.count != 1) return search.count ? WAITING : UNMET;
    apply(checker, search.first, predicate.bound, obligation);
    return MET;
}

static Outcome attempt_call(Checker *checker, Predicate predicate) {
    const Type *given = call_signature(checker->program, checker->generics, predicate.subject);
    const Type *wanted = predicate.bound;
    if (!given || given->count != wanted->count) return UNMET;
    bool agrees = unify(checker, given->element, wanted->element);
    for (uint32_t i = 0; i < given->count; i++)
        agrees &= unify(checker, given->parts[i], wanted->parts[i]);
    return agrees && signature_serves(checker->program, checker->generics, resolved(checker, given),
                                      wanted)
               ? MET
               : UNMET;
}

// The value of an associated type whose arguments have variables, or NULL if that is not yet known.
static const Type *project(Checker *checker, const Type *associated) {
    Program *program = checker->program;
    Predicate implements = {PREDICATE_CLASS, associated->arguments[0],
                            type_applied(program, TYPE_BOUND, associated->decl->parent,
                                         associated->arguments, associated->argument_count)};
    if (is_unknown(checker, implements.subject)) return NULL;
    const Type *value = associated_value(program, associated);
    if (value) return value;
    Search search = search_for(checker, implements);
    if (search.count != 1) return search.count ? NULL : checker->types->error;
    apply(checker, search.first, implements.bound, NULL);
    associated = resolved(checker, associated);
    bool is_stuck = associated->kind == TYPE_ASSOCIATED && (associated->flags & HAS_VARIABLE);
    return is_stuck ? associated_value(program, associated) : associated;
}

typedef struct {
    Checker *checker;
    Span span;
} Sight;

static const Type *see_through(const void *context, const Type *leaf) {
    const Sight *sight = context;
    Checker *checker = sight->checker;
    if (leaf->kind != TYPE_ASSOCIATED || !(leaf->flags & HAS_VARIABLE)) return leaf;
    const Type *value = project(checker, leaf);
    if (value) return as_seen(checker, value, sight->span);
    const Type *unknown = new_unknown(checker, sight->span);
    VEC_PUSH(checker->arena, checker->pending,
             (Obligation){{PREDICATE_EQUAL, leaf, unknown}, .span = sight->span});
    return unknown;
}

const Type *as_seen(Checker *checker, const Type *type, Span span) {
    if (!(type->flags & (HAS_ASSOCIATED | HAS_OPAQUE))) return type;
    type = type_normalise(checker->program, checker->generics, checker->site.file->module,
                          resolved(checker, type));
    return type_map(checker->program, type, HAS_ASSOCIATED, see_through, &(Sight){checker, span});
}

static Outcome attempt_equality(Checker *checker, const Obligation *obligation) {
    const Type *subject = obligation->predicate.subject;
    if (subject->kind == TYPE_ASSOCIATED && (subject->flags & HAS_VARIABLE))
        subject = project(checker, subject);
    if (!subject) return WAITING;
    return unify(checker, as_seen(checker, subject, obligation->span), obligation->predicate.bound)
               ? MET
               : UNMET;
}

static void report_unmet(Checker *checker, const Obligation *obligation, Predicate unmet) {
    Program *program = checker->program;
    if (obligation->is_copy) {
        diag_help(report(checker, E_UNS_0107, obligation->span,
                         "this is copied, but turns out to be `%s`, which is not `Bitcopy`",
                         show(checker, obligation->predicate.subject)),
                  "write `move`, or give its type where it is declared");
        return;
    }
    unmet.subject = with_defaults(checker, unmet.subject);
    unmet.bound = with_defaults(checker, unmet.bound);
    if (report_tainted_display(checker, unmet, obligation->span)) return;
    Code code = unmet.subject->kind == TYPE_SECRET ? E_SEC_9001 : E_TYP_9012;
    Diagnostic *error =
        report(checker, unmet.kind == PREDICATE_CALL ? E_TYP_9018 : code, obligation->span, "%s",
               predicate_failure(program, checker->arena, unmet));
    const Type *whole = with_defaults(checker, obligation->predicate.subject);
    if (whole != unmet.subject && unmet.kind == PREDICATE_CLASS &&
        obligation->predicate.kind == PREDICATE_CLASS)
        diag_note(error, "so `%s` does not implement `%s`", show(checker, whole),
                  show(checker, obligation->predicate.bound));
    if (obligation->demander)
        diag_note(error, "`%s` requires that", decl_name(program, obligation->demander));
    const Type *given = unmet.kind == PREDICATE_CALL
                            ? call_signature(program, checker->generics, unmet.subject)
                            : NULL;
    if (given && given->permission > unmet.bound->permission)
        diag_help(error,
                  "this closure writes what it captures, so the closure type needs `unique`");
    advise_on_bound(program, checker->arena, error, unmet);
}

// True if nothing is left of it.
static bool attempt(Checker *checker, Obligation *obligation) {
    Predicate *predicate = &obligation->predicate, unmet;
    bool is_equality = predicate->kind == PREDICATE_EQUAL;
    const Decl *module = checker->site.file->module;
    predicate->subject = resolved(checker, predicate->subject);
    predicate->subject = is_equality ? type_normalise(checker->program, checker->generics, module,
                                                      predicate->subject)
                                     : as_seen(checker, predicate->subject, obligation->span);
    predicate->bound = as_seen(checker, resolved(checker, predicate->bound), obligation->span);
    if (predicate->kind == PREDICATE_CLASS) {
        unify(checker, predicate->subject, predicate->bound->arguments[0]);
        predicate->bound = resolved(checker, predicate->bound);
        predicate->subject = predicate->bound->arguments[0];
    }
    uint16_t flags = predicate->subject->flags | predicate->bound->flags;
    if (flags & HAS_ERROR) return true;
    Outcome outcome = UNMET;
    unmet = *predicate;
    if (!(flags & HAS_VARIABLE))
        outcome =
            predicate_holds(checker->program, checker->generics, *predicate, &unmet) ? MET : UNMET;
    else if (is_equality)
        outcome = attempt_equality(checker, obligation);
    else if (is_unknown(checker, predicate->subject) || predicate->kind == PREDICATE_FLOWS)
        outcome = WAITING;
    else if (predicate->kind == PREDICATE_CALL)
        outcome = attempt_call(checker, *predicate);
    else if (obligation->depth < LIMIT_TYPE_DEPTH)
        outcome = attempt_class(checker, obligation);
    if (outcome == UNMET) report_unmet(checker, obligation, unmet);
    return outcome != WAITING;
}

// What is asked of a bare number can teach little, and a long body has very many such demands.
static bool can_be_parked(const Checker *checker, const Obligation *obligation) {
    const Type *subject = shallow(checker, obligation->predicate.subject);
    return obligation->is_copy || (obligation->predicate.kind == PREDICATE_CLASS &&
                                   subject->kind == TYPE_VARIABLE && !is_unknown(checker, subject));
}

static void add(Checker *checker, Obligation obligation) {
    bool is_plain = obligation.predicate.bound->argument_count == 1;
    if (!(is_plain && can_be_parked(checker, &obligation)) && attempt(checker, &obligation)) return;
    if (can_be_parked(checker, &obligation))
        VEC_PUSH(checker->arena, checker->parked, obligation);
    else
        VEC_PUSH(checker->arena, checker->pending, obligation);
}

void demand(Checker *checker, Predicate predicate, Span span, const Decl *demander) {
    add(checker, (Obligation){predicate, span, demander, 0, false});
}

void demand_copy(Checker *checker, const Type *type, Span span) {
    add(checker, (Obligation){predicate_of(checker->program, type, checker->program->core.bitcopy),
                              span, .is_copy = true});
}

void advance_obligations(Checker *checker) {
    while (checker->pending.count && checker->advanced_at != checker->trail.count) {
        checker->advanced_at = checker->trail.count;
        // What is added meanwhile goes on a fresh list.
        ObligationList waiting = checker->pending;
        checker->pending = checker->spare;
        checker->pending.count = 0;
        VEC_EACH(obligation, waiting) add(checker, *obligation);
        checker->spare = waiting;
    }
}

const Type *demanded_signature(Checker *checker, const Type *type) {
    if (!is_unknown(checker, type)) return NULL;
    for (uint32_t i = checker->pending.count; i-- > 0;) {
        Predicate predicate = checker->pending.items[i].predicate;
        if (predicate.kind == PREDICATE_CALL &&
            shallow(checker, predicate.subject) == shallow(checker, type))
            return resolved(checker, predicate.bound);
    }
    return NULL;
}

// A number takes its default type only once nothing else can be learned.
void finish_obligations(Checker *checker) {
    advance_obligations(checker);
    for (uint32_t round = 0; checker->parked.count || checker->pending.count; round++) {
        ObligationList lists[] = {checker->parked, checker->pending};
        checker->parked = checker->pending = (ObligationList){0};
        for (size_t i = 0; i < COUNT_OF(lists); i++) {
            VEC_EACH(obligation, lists[i]) {
                if (round > 0) default_numbers(checker, obligation->predicate.subject);
                if (round > 1) default_numbers(checker, obligation->predicate.bound);
                if (round > 3) concrete(checker, obligation->predicate.subject);
                if (round > 4) concrete(checker, obligation->predicate.bound);
                if (!attempt(checker, obligation))
                    VEC_PUSH(checker->arena, checker->parked, *obligation);
            }
        }
    }
}

const Type *instantiate(Checker *checker, const Decl *decl, const Type **arguments, Span span) {
    const Generics *generics = decl->generics;
    if (!generics) return NULL;
    resolve_generics(checker->program, generics);
    for (uint32_t i = 0; i < generics->parameters.count; i++) {
        const Decl *parameter = generics->parameters.items[i];
        if (!arguments[i]) arguments[i] = new_argument(checker, parameter, span);
    }
    const Decl *named =
        decl->kind == DECL_VARIANT || decl->kind == DECL_STATE ? decl->parent : decl;
    VEC_EACH(predicate, generics->predicates) {
        // A `$Class` has the methods of its class, even if it could not stand for a `T` that does.
        if (predicate == generics->predicates.items && arguments[0]->kind == TYPE_DYNAMIC &&
            generics->parameters.items[0]->kind == DECL_CLASS &&
            decl_list_has(&arguments[0]->decl->classes.all, generics->parameters.items[0]))
            continue;
        demand(checker, predicate_substitute(checker->program, *predicate, arguments), span, named);
    }
    const Type *code =
        type_applied(checker->program, TYPE_CODE, decl, arguments, generics->parameters.count);
    VEC_PUSH(checker->arena, checker->applications, (Application){code, span});
    return code;
}

typedef struct {
    Checker *checker;
    Span span;
} Writing;

static bool demand_of_written(void *context, const Type *type) {
    const Writing *writing = context;
    instantiate(writing->checker, type->decl, (const Type **)type->arguments, writing->span);
    return true;
}

WrittenType written_type(Checker *checker, const Node *node) {
    WrittenType written = resolve_type(&checker->site, node);
    written.type = as_seen(checker, written.type, node->span);
    type_each_application(written.type, demand_of_written, &(Writing){checker, node->span});
    return written;
}

void finish_application(Checker *checker, Application application) {
    const Type *code = concrete(checker, application.code);
    for (uint32_t i = 0; i < code->argument_count; i++) {
        const Decl *parameter = code->decl->generics->parameters.items[i];
        const char *objection = argument_objection(parameter, code->arguments[i]);
        if (objection)
            report(checker, E_MEM_9002, application.span, "`%s` cannot be `%s` here: it %s",
                   decl_name(checker->program, parameter), show(checker, code->arguments[i]),
                   objection);
    }
}
