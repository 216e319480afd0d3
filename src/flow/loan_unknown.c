// Callees that have no summary to go by: the core of `std`, code that follows raw pointers, and
// bodies that are not known at the call.
#include "flow/loan_call_site.h"

bool is_trusted(const Program *program, const Instance *instance) {
    return !instance->body ||
           (instance->decl && instance->decl->file->module == program->core_module);
}

// The core makes views from raw pointers. Each is of its first argument.
static void trust_core(CallSite *site) {
    LoanChecker *checker = site->checker;
    for (uint32_t i = 0; i < site->count; i++) {
        const Argument *argument = &site->arguments[i];
        if (argument->mode != MODE_WRITE || (argument->type->flags & HOLDS_REGION)) continue;
        add_writes(site, argument->address,
                   (CalleeWrite){.type = argument->type, .argument = i, WRITE_MADE});
        if (argument->type->kind == TYPE_SLICE)
            add_writes(site, read_reference(checker, argument->value, argument->type),
                       (CalleeWrite){.type = argument->type->element, .argument = i, WRITE_MADE});
    }
    const Type *result = site->result_type;
    if (!site->count || (!type_is_view(checker->program, result) && result->kind != TYPE_SLICE))
        return;
    const Argument *source = &site->arguments[0];
    LoanSet loans = held_in(checker, source->value, source->type), frozen = {0};
    if (source->type->flags & NEEDS_DROP)
        loans = loans_union(checker->arena, loans, loans_inside(checker, source->value));
    // Text must stay valid, so bytes that are seen as text are not to be written by either name.
    bool is_sealed = result->kind == TYPE_SLICE || (source->type->kind == TYPE_SLICE &&
                                                    result == checker->program->core.string_view);
    VEC_EACH(loan, loans)
        loans_add(
            checker->arena, &frozen,
            (Loan){is_sealed ? storage_sealed(&checker->storages, loan->target) : loan->target,
                   loan->loss, loan->origin, .is_frozen = result->kind != TYPE_SLICE});
    add_store(site, (CalleeStore){site->result, .loans = frozen});
}

// What is taken for granted of one call.
typedef struct {
    const Attributes *stated; // Or NULL.
    bool is_opaque;           // The body follows raw pointers.
    // The body is a type parameter's. Each instance is checked as well, so this need not be all
    // that it could do.
    bool is_abstract;
    bool is_closure;      // It keeps nothing, and lends nothing of its own.
    bool gives_only_held; // The result's type is abstract.
} Assumption;

// Loans on some part of each target. What is only lent for reading stays read-only, so that it can
// be given to the same object twice.
static LoanSet parts_of(LoanChecker *checker, const Argument *argument, bool is_opaque) {
    LoanSet parts = {0};
    VEC_EACH(item, argument->held) {
        Loan loan = *item;
        // An array that becomes a slice at the call is given by its address, which is not kept.
        if (!is_opaque && argument->type->kind == TYPE_SLICE &&
            (loan.target->kind == STORAGE_ELEMENT || loan.target->kind == STORAGE_BUFFER) &&
            loan.origin.start >= checker->statement->span.start &&
            loan.origin.end <= checker->statement->span.end)
            continue;
        loan.target = storage_part(&checker->storages, loan.target);
        loan.is_frozen |= argument->mode == MODE_READ && !is_opaque;
        loans_add(checker->arena, &parts, loan);
    }
    return parts;
}

static LoanSet lent_by(const CallSite *site, Lender lender) {
    const Argument *argument = &site->arguments[lender.parameter];
    return lender.lends_itself
               ? loans_union(site->checker->arena, argument->address, argument->held)
               : argument->held;
}

static LoanSet kept_in(const CallSite *site, uint32_t index, Assumption assumption) {
    LoanChecker *checker = site->checker;
    LoanSet given = {0};
    if (assumption.stated && assumption.stated->states_stores) {
        VEC_EACH(item, assumption.stated->stores) {
            if (item->holder == index)
                given =
                    loans_union(checker->arena, given, loans_inside(checker, lent_by(site, *item)));
        }
        return given;
    }
    for (uint32_t i = 0; i < site->count && !assumption.is_closure; i++)
        if (i != index)
            given = loans_union(checker->arena, given,
                                parts_of(checker, &site->arguments[i], assumption.is_opaque));
    return given;
}

static LoanSet reached_by(const CallSite *site, uint32_t index, Assumption assumption) {
    const Argument *argument = &site->arguments[index];
    LoanSet reached = argument->address;
    VEC_EACH(held, argument->held)
        if (!assumption.is_abstract || held->target->type)
            loans_add(site->checker->arena, &reached, *held);
    return reached;
}

static void assume_writes(CallSite *site, uint32_t index, LoanSet reached) {
    VEC_EACH(place, reached) {
        const Type *type = place->target->is_erased ? NULL : place->target->type;
        if (!place->target->is_erased || !decl_is_capability(place->target->type->decl))
            add_writes(site, (LoanSet){place, 1},
                       (CalleeWrite){.type = type, .argument = index, WRITE_ASSUMED});
    }
}

void assume_of_destructor(CallSite *site) {
    assume_writes(site, 0, site->arguments[0].held);
}

// The result may borrow from the first `count` arguments.
static void assume_of_result(CallSite *site, uint32_t count, Assumption assumption) {
    LoanChecker *checker = site->checker;
    if (!(site->result_type->flags & HOLDS_REFERENCE)) return;
    bool is_stated = assumption.stated && assumption.stated->states_borrows;
    LoanSet lent = {0};
    for (uint32_t i = 0; i < (is_stated ? assumption.stated->borrows.count : count); i++) {
        Lender lender = {i, !assumption.gives_only_held && !(assumption.is_closure && i == 0), 0};
        lent = loans_union(checker->arena, lent,
                           lent_by(site, is_stated ? assumption.stated->borrows.items[i] : lender));
    }
    if (!assumption.gives_only_held) lent = loans_inside(checker, lent);
    add_store(site, (CalleeStore){site->result, site->result_type, .loans = lent});
}

// All that a writable argument leads to may be written, and may come to hold what the others hold.
static void assume(CallSite *site, Assumption assumption) {
    for (uint32_t i = 0; i < site->count; i++) {
        if (site->arguments[i].mode == MODE_READ) continue;
        LoanSet reached = reached_by(site, i, assumption);
        LoanSet kept = kept_in(site, i, assumption);
        VEC_EACH(place, reached)
            if (!storage_is_machinery(&site->checker->storages, place->target))
                add_vague_store(site, (LoanSet){place, 1}, kept);
        assume_writes(site, i, reached);
    }
    assume_of_result(site, site->count, assumption);
}

// Callers go by what is stated, so that the body can change within it.
static void follow_statement(CallSite *site, const Attributes *stated) {
    Assumption assumption = {.stated = stated};
    for (uint32_t i = 0; stated->states_stores && i < site->count; i++)
        add_vague_store(site, reached_by(site, i, assumption), kept_in(site, i, assumption));
    if (stated->states_borrows) assume_of_result(site, 0, assumption);
}

void describe_callee(CallSite *site, const Instance *callee) {
    const Program *program = site->checker->program;
    const Summary *summary = &site->checker->summaries[callee->index];
    if (is_trusted(program, callee)) {
        trust_core(site);
    } else if (callee->decl == program->core.erase) {
        describe_erasure(site, callee);
    } else if (!program->core.suspended || !describe_suspension(site, callee)) {
        follow_summary(site, summary);
        if (summary->is_opaque)
            assume(site, (Assumption){callee->decl->attributes, .is_opaque = true});
        else if (callee->decl->attributes)
            follow_statement(site, callee->decl->attributes);
    }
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
    if (call->object) {
        uint32_t slot = class_slot(call->object->decl, call->procedure);
        VEC_EACH(table, checker->instances->tables) {
            const Instance *method =
                (*table)->object == call->object ? (*table)->methods[slot] : NULL;
            if (!method) continue;
            VEC_PUSH(checker->arena, checker->consulted, method);
            follow_method(site, method, (*table)->self);
        }
        return;
    }
    VEC_EACH(procedure, checker->procedure_values) {
        if (!type_converts(checker->program, (*procedure)->signature, call->signature)) continue;
        VEC_PUSH(checker->arena, checker->consulted, *procedure);
        describe_callee(site, *procedure);
    }
}

void describe_unknown_callee(CallSite *site, const Call *call) {
    LoanChecker *checker = site->checker;
    const Decl *method = call->procedure;
    Assumption assumption = {method ? method->attributes : NULL,
                             .is_abstract = method && !call->object};
    if (assumption.is_abstract) {
        assumption.is_closure = method->parent == checker->program->core.invoke;
        assumption.gives_only_held =
            !type_holds_plainly((assumption.is_closure ? call->signature : method->type)->element);
    } else if (call->is_erased) {
        follow_erased(site, call);
    } else {
        follow_candidates(site, call);
    }
    if (method && decl_is_capability(method->parent)) {
        assume_of_result(site, 1, assumption);
        return;
    }
    assume(site, assumption);
    // `std` goes by what the bodies that it could run do, so that a static can be printed.
    if (checker->is_standard && !call->is_erased) return;
    Loan statics = {.target = storage_of_any_static(&checker->storages)};
    loans_add(checker->arena, &site->statics, statics);
    add_writes(site, loans_of(checker->arena, statics),
               (CalleeWrite){.argument = site->count, WRITE_ASSUMED});
}
