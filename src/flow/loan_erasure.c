// Closures in a `Box`. Once one is erased, its captures can be told apart only by their types. So
// what its summary asks of the places that it captures is checked as it is erased, while those are
// known. All else that any closure of the signature does is applied at each call.
#include "flow/loan_call_site.h"

enum { CLOSURE = 1 }; // Its place among the locals.

static bool is_closure_itself(const Storage *object) {
    if (object->kind == STORAGE_POINTEE && object->parent->is_alias) object = object->parent;
    return object->kind == STORAGE_LOCAL && object->index == CLOSURE;
}

// Whether it is the same memory at every call: a part of the closure, or of what that points to by
// a reference that it never changes.
static bool is_settled(LoanChecker *checker, const Summary *summary, const Storage *storage) {
    const Storage *object = storage->object;
    if (is_closure_itself(object)) return true;
    if (object->kind != STORAGE_POINTEE || !is_closure_itself(object->parent->object)) return false;
    VEC_EACH(holding, summary->holdings)
        if (storage_overlaps(&checker->storages, holding->slot, object->parent)) return false;
    return true;
}

static Summary part_of(LoanChecker *checker, const Instance *concrete, bool settled) {
    const Summary *whole = &checker->summaries[concrete->index];
    Summary part = settled ? (Summary){0} : (Summary){whole->holdings, .statics = whole->statics};
    VEC_PUSH(checker->arena, checker->consulted, concrete);
    VEC_EACH(write, whole->writes)
        if (is_settled(checker, whole, write->place) == settled)
            VEC_PUSH(checker->arena, part.writes, *write);
    VEC_EACH(demand, whole->demands) {
        if ((is_settled(checker, whole, demand->written) &&
             is_settled(checker, whole, demand->other)) == settled)
            VEC_PUSH(checker->arena, part.demands, *demand);
    }
    return part;
}

// The erased signature may pass by value what the closure's own passes by address.
static void refuse_kept_copies(LoanChecker *checker, const Instance *outer) {
    VEC_EACH(holding, checker->summaries[outer->calls.items[0]->index].holdings) {
        VEC_EACH(loan, holding->loans) {
            const Storage *object = loan->target->object;
            if (object->kind == STORAGE_POINTEE && object->parent->is_alias &&
                !outer->body->locals.items[object->parent->index].is_alias)
                report_kept_argument(checker, *loan);
        }
    }
}

void describe_erasure(CallSite *site, const Instance *erase) {
    LoanChecker *checker = site->checker;
    const Argument *box = &site->arguments[0];
    add_store(site, (CalleeStore){site->result, site->result_type,
                                  .loans = held_in(checker, box->value, box->type)});
    LoanSet pointer = project_loans(checker, box->value, box->type, STORAGE_FIELD, 0);
    Argument closure = {
        .value = project_loans(checker, pointer, box->type->parts[0], STORAGE_BUFFER, 0)};
    VEC_EACH(mention, erase->mentions) {
        if ((*mention)->decl != checker->program->core.call_erased || !(*mention)->body) continue;
        refuse_kept_copies(checker, *mention);
        Summary settled = part_of(checker, (*mention)->calls.items[0], true);
        CallSite trial = {checker, &closure, .count = 1};
        follow_summary(&trial, &settled);
        bool only_reads = erase->code->arguments[1]->permission != UNIQUE;
        VEC_EACH(write, trial.writes) {
            if (only_reads && write->is_by_handler) report_hidden_handler(checker, write->place);
            if (write->certainty != WRITE_ASSUMED &&
                write->place.target->object != closure.value.items[0].target->object)
                require_writable(checker, write->place, write->span);
        }
    }
}

void follow_erased(CallSite *site, const Call *call) {
    LoanChecker *checker = site->checker;
    Argument erased = site->arguments[0];
    VEC_EACH(item, checker->procedure_values) {
        const Instance *outer = *item;
        if (outer->decl != checker->program->core.call_erased ||
            outer->signature != call->signature)
            continue;
        Summary rest = part_of(checker, outer->calls.items[0], false);
        site->arguments[0].value = loans_inside(checker, erased.value);
        follow_summary(site, &rest);
        site->arguments[0] = erased;
    }
}
