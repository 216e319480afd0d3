// Handlers, and bodies that are suspended.
//
// A `perform` is a call of a closure, so summaries say all that it does. A generator or a
// continuation holds an interior loan on everything that its body reaches, and running it on counts
// as a write to those that the body writes. std/effects rehearses each step for these rules.
#include "flow/loan_call_site.h"

LoanSet reached_past_handlers(LoanChecker *checker, const Argument *argument) {
    Storages *all = &checker->storages;
    VEC(Loan) pending = {0};
    LoanSet reached = {0};
    VEC_EACH(place, argument->value) VEC_PUSH(checker->arena, pending, *place);
    while (pending.count) {
        Loan from = pending.items[--pending.count];
        if (from.target->is_by_handler || storage_is_handler(all, from.target)) continue;
        LoanSet next = loans_union(checker->arena, watched_by(checker, from.target),
                                   held_in(checker, (LoanSet){&from, 1}, NULL));
        VEC_EACH(loan, next) {
            uint32_t count = reached.count;
            if (!loan->target->is_by_handler) loans_add(checker->arena, &reached, *loan);
            if (reached.count > count) VEC_PUSH(checker->arena, pending, *loan);
        }
    }
    return reached;
}

static bool is_named(const LoanChecker *checker, const Decl *decl, const char *name) {
    return decl && decl == standard_decl(checker->program, name);
}

// That of the body being checked, if the storage is in one.
static bool is_in_rehearsal(const LoanChecker *checker, const Storage *storage) {
    return storage->object->kind == STORAGE_LOCAL &&
           storage_is_in_rehearsal(&checker->storages, storage);
}

static bool is_written(const CallSite *site, const Storage *target) {
    if (target->kind >= STORAGE_PART) target = target->parent;
    VEC_EACH(write, site->writes) {
        const Storage *place = write->place.target;
        if (place->kind >= STORAGE_PART) place = place->parent;
        if (storage_covers(target, place) || storage_covers(place, target)) return true;
    }
    return false;
}

// A clause may keep the continuation in a place that it captures, and that place must stay usable.
static bool keeps_continuations(LoanChecker *checker, const Storage *target) {
    return target->type &&
           type_contains(&checker->storages, target->type, checker->program->core.suspended->type);
}

static Loan suspended_loan(const CallSite *site, Loan loan, bool is_handled) {
    LoanChecker *checker = site->checker;
    Storages *all = &checker->storages;
    const Storage *target = loan.target;
    Loan held = {storage_inside(all, target), loan.loss, loan.origin,
                 .is_frozen = !is_written(site, target), .is_suspended = true};
    // The body may have followed a reference that is there, so that must not be replaced.
    if (held.is_frozen && target->type && !target->is_erased &&
        (target->type->flags & HOLDS_REFERENCE))
        held.target = storage_sealed(all, target);
    if (loan.is_dormant ||
        (is_handled && !held.is_frozen && keeps_continuations(checker, target))) {
        held.target = target;
        held.is_dormant = true;
    }
    return held;
}

// After the summary of a call that rehearses the body, which is the first argument.
static LoanSet loans_of_body(const CallSite *site, bool is_handled) {
    LoanChecker *checker = site->checker;
    LoanSet loans = {0};
    VEC_EACH(loan, site->arguments[0].held)
        if (!is_in_rehearsal(checker, loan->target))
            loans_add(checker->arena, &loans, suspended_loan(site, *loan, is_handled));
    return loans;
}

static void assume_statics(CallSite *site) {
    LoanChecker *checker = site->checker;
    if (!checker->storages.writable_statics.count) return;
    Loan statics = {.target = storage_of_any_static(&checker->storages)};
    loans_add(checker->arena, &site->statics, statics);
    add_writes(site, loans_of(checker->arena, statics),
               (CalleeWrite){.argument = site->count, WRITE_ASSUMED});
}

// What it writes may come to hold what it only reads, and a new continuation if a clause keeps one.
static void describe_advance(CallSite *site) {
    LoanChecker *checker = site->checker;
    LoanSet held = site->arguments[0].held, read = {0};
    VEC_EACH(loan, held)
        if (loan->is_frozen)
            loans_add(checker->arena, &read,
                      (Loan){loan->target, loan->loss, loan->origin, .is_frozen = true});
    VEC_EACH(loan, held) add_vague_store(site, (LoanSet){loan, 1}, loan->is_dormant ? held : read);
    assume_of_destructor(site);
    assume_statics(site);
    add_store(site, (CalleeStore){site->result, site->result_type, .loans = held});
}

bool describe_suspension(CallSite *site, const Instance *callee) {
    LoanChecker *checker = site->checker;
    const Core *core = &checker->program->core;
    const Decl *decl = callee->decl;
    if (decl->file->module != checker->program->extras[EXTRA_EFFECTS]) return false;
    if (decl == core->pause) {
        assume_statics(site);
    } else if (decl == core->advance) {
        describe_advance(site);
    } else if (decl == core->suspend) {
        follow_summary(site, &checker->summaries[callee->index]);
        add_store(site, (CalleeStore){site->result, site->result_type,
                                      .loans = loans_of_body(site, false)});
    } else if (is_named(checker, decl, "conceal")) {
        add_store(site,
                  (CalleeStore){site->result, site->result_type, .loans = site->arguments[0].held});
    } else if (is_named(checker, decl, "require_lasting")) {
        const Argument *value = &site->arguments[0];
        add_store(site,
                  (CalleeStore){loans_to(checker->arena, storage_of_any_static(&checker->storages)),
                                .loans = held_in(checker, value->value, value->type)});
    } else {
        return false;
    }
    return true;
}

// The continuations that the rehearsal made have had a loan on the anchor in place of the body's.
static void replace_anchors(LoanChecker *checker, LoanSet body) {
    VEC_EACH(holding, checker->state) {
        LoanSet loans = {0};
        VEC_EACH(loan, holding->loans) {
            if (is_in_rehearsal(checker, loan->target) && loan->target->depth)
                loans = loans_union(checker->arena, loans, body);
            else
                loans_add(checker->arena, &loans, *loan);
        }
        holding->loans = loans;
    }
}

static bool holds_continuation(const CallSite *site, uint32_t index) {
    LoanChecker *checker = site->checker;
    const Type *own = mir_type(
        checker->body, checker->body->locals.items[checker->body->parameter_count - 1].place);
    return type_contains(&checker->storages, site->arguments[index].type, own);
}

static bool takes_continuation(const CallSite *site) {
    for (uint32_t i = 0; i < site->count; i++)
        if (holds_continuation(site, i)) return true;
    return false;
}

// Those that the body could end: what it passed to the clause, and the insides of what they share.
static void add_fragile(LoanChecker *checker, LoanSet *kept, LoanSet loans) {
    uint32_t arguments = checker->body->parameter_count - 2;
    VEC_EACH(loan, loans) {
        const Storage *root = loan->target->root;
        bool is_argument = root->kind == STORAGE_LOCAL && root->index == arguments;
        if (loan->target->is_outside && (is_argument || storage_is_interior(loan->target)))
            loans_add(checker->arena, kept, *loan);
    }
}

// The rest of the body runs within this call. What the clause goes on to use is left with the
// handler, where it is an error for the body to end it.
static void keep_across_resume(const CallSite *site) {
    LoanChecker *checker = site->checker;
    const Body *body = checker->body;
    uint32_t last = body->parameter_count;
    LoanSet kept = {0};
    for (uint32_t i = last - 2; i < body->locals.count; i++) {
        const Storage *local = storage_of_local(&checker->storages, body, i);
        if (i == last - 1 || i == last || !is_used_later(checker, local)) continue;
        LoanSet held = held_in(checker, loans_to(checker->arena, local),
                               mir_type(body, body->locals.items[i].place));
        add_fragile(checker, &kept, loans_reach(checker, held, false));
    }
    for (uint32_t i = 0; i < site->count; i++) {
        if (!holds_continuation(site, i)) add_fragile(checker, &kept, site->arguments[i].held);
        VEC_EACH(loan, site->arguments[i].address)
            if (loan->target->is_outside)
                kept = loans_union(checker->arena, kept, loans_inside(checker, (LoanSet){loan, 1}));
    }
    PlaceId parameter = body->locals.items[last].place;
    const Type *pointer = mir_type(body, parameter);
    LoanSet holder =
        loans_to(checker->arena,
                 storage_first_target(&checker->storages,
                                      storage_of_local(&checker->storages, body, last), pointer));
    store_throughout(checker, holder, pointer->element, kept);
}

void follow_continuations(const CallSite *site, const Instance *callee) {
    LoanChecker *checker = site->checker;
    const Decl *own = checker->body->decl;
    if (callee && callee->decl == checker->program->core.adopt_body)
        replace_anchors(checker, loans_of_body(site, true));
    bool resumes_last = callee && is_named(checker, callee->decl, "resume_last");
    if (own && own->kind == DECL_PROCEDURE && own->procedure.is_pausing && !resumes_last &&
        takes_continuation(site))
        keep_across_resume(site);
}
