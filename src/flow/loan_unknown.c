// Callees that have no summary to go by: the standard library, code that follows raw pointers, and
// bodies that are not known at the call.
#include "flow/loan_call_site.h"

// The standard library makes views from raw pointers. Each is of its first argument.
static void trust_standard(CallSite *site) {
    LoanChecker *checker = site->checker;
    for (uint32_t i = 0; i < site->count; i++) {
        const Argument *argument = &site->arguments[i];
        if (argument->mode == MODE_WRITE && !(argument->type->flags & HOLDS_REGION))
            add_writes(site, argument->address,
                       (CalleeWrite){.type = argument->type, .argument = i, WRITE_MADE});
    }
    if (!site->count || !type_is_view(checker->program, site->result_type)) return;
    const Argument *source = &site->arguments[0];
    LoanSet loans = held_in(checker, source->value, source->type), frozen = {0};
    if (source->type->flags & NEEDS_DROP)
        loans = loans_union(checker->arena, loans, loans_inside(checker, source->value));
    VEC_EACH(loan, loans)
        loans_add(checker->arena, &frozen,
                  (Loan){loan->target, loan->loss, loan->origin, .is_frozen = true});
    add_store(site, (CalleeStore){site->result, .loans = frozen});
}

// Loans on some part of each target. What is only lent for reading stays read-only, so that it can
// be given to the same object twice.
static LoanSet parts_of(LoanChecker *checker, const Argument *argument, bool is_opaque) {
    LoanSet parts = {0};
    VEC_EACH(item, argument->held) {
        Loan loan = *item;
        // An array that becomes a slice at the call is given by its address, which is not kept.
        if (!is_opaque && argument->type->kind == TYPE_SLICE &&
            loan.target->kind == STORAGE_ELEMENT &&
            loan.origin.start >= checker->statement->span.start &&
            loan.origin.end <= checker->statement->span.end)
            continue;
        loan.target = storage_part(&checker->storages, loan.target);
        loan.is_frozen |= argument->mode == MODE_READ && !is_opaque;
        loans_add(checker->arena, &parts, loan);
    }
    return parts;
}

// All that the argument leads to may be written, and may come to hold what the others hold.
static void assume_of_writable(CallSite *site, uint32_t index, bool is_opaque) {
    LoanChecker *checker = site->checker;
    const Argument *argument = &site->arguments[index];
    LoanSet reached = loans_union(checker->arena, argument->address, argument->held), given = {0};
    for (uint32_t i = 0; i < site->count; i++)
        if (i != index)
            given = loans_union(checker->arena, given,
                                parts_of(checker, &site->arguments[i], is_opaque));
    add_vague_store(site, reached, given);
    VEC_EACH(place, reached) {
        const Type *type = place->target->is_erased ? NULL : place->target->type;
        if (!place->target->is_erased ||
            !is_capability(checker->program, place->target->type->decl))
            add_writes(site, (LoanSet){place, 1},
                       (CalleeWrite){.type = type, .argument = index, WRITE_ASSUMED});
    }
}

// The result may borrow from the first `count` arguments.
static void assume_of_result(CallSite *site, uint32_t count) {
    LoanChecker *checker = site->checker;
    if (!(site->result_type->flags & HOLDS_REFERENCE)) return;
    LoanSet lent = {0};
    for (uint32_t i = 0; i < count; i++) {
        lent = loans_union(checker->arena, lent, site->arguments[i].address);
        lent = loans_union(checker->arena, lent, site->arguments[i].held);
    }
    add_store(site,
              (CalleeStore){site->result, site->result_type, .loans = loans_inside(checker, lent)});
}

static void assume_of_arguments(CallSite *site, bool is_opaque) {
    for (uint32_t i = 0; i < site->count; i++)
        if (site->arguments[i].mode != MODE_READ) assume_of_writable(site, i, is_opaque);
    assume_of_result(site, site->count);
}

void describe_callee(CallSite *site, const Instance *callee) {
    const Summary *summary = &site->checker->summaries[callee->index];
    if (callee->decl->file->package->is_standard) {
        trust_standard(site);
        return;
    }
    follow_summary(site, summary);
    if (summary->is_opaque) assume_of_arguments(site, true);
}

static void follow_method(CallSite *site, const Instance *method, const Type *self) {
    LoanChecker *checker = site->checker;
    Argument receiver = site->arguments[0];
    LoanSet targets = read_reference(checker, receiver.value, receiver.type), objects = {0};
    VEC_EACH(target, targets) {
        if (storage_is_vague(target->target) || target->target->type == self)
            loans_add(checker->arena, &objects, *target);
    }
    if (!objects.count) return;
    site->arguments[0].value = objects;
    follow_summary(site, &checker->summaries[method->index]);
    site->arguments[0] = receiver;
}

// What is assumed says nothing of which places are read-only, of literals, or of what is put in a
// region. So the call also does whatever any body that it could run does. That only refuses more.
static void follow_candidates(CallSite *site, const Call *call) {
    LoanChecker *checker = site->checker;
    if (call->procedure) {
        VEC_EACH(erasure, checker->storages.erasures) {
            if (erasure->class != call->self->decl) continue;
            const Instance *method =
                instances_callee(checker->instances, call->procedure, erasure->type);
            VEC_PUSH(checker->arena, checker->consulted, method);
            follow_method(site, method, erasure->type);
        }
        return;
    }
    VEC_EACH(procedure, checker->procedure_values) {
        if (!type_converts(checker->program, (*procedure)->decl->type, call->signature)) continue;
        VEC_PUSH(checker->arena, checker->consulted, *procedure);
        describe_callee(site, *procedure);
    }
}

void describe_unknown_callee(CallSite *site, const Call *call) {
    LoanChecker *checker = site->checker;
    follow_candidates(site, call);
    if (call->procedure && is_capability(checker->program, call->procedure->parent)) {
        assume_of_result(site, 1);
        return;
    }
    assume_of_arguments(site, false);
    Loan statics = {.target = storage_of_any_static(&checker->storages)};
    loans_add(checker->arena, &site->statics, statics);
    add_writes(site, loans_of(checker->arena, statics),
               (CalleeWrite){.argument = site->count, WRITE_ASSUMED});
}
