// Calls. What the callee does is first put in the caller's terms, from its summary
// or from what is assumed of a body that is not known. Then, in order: what it writes must be
// exclusive, the writes end loans, the arguments are used, and references are stored.
#include "flow/races.h"

Argument new_site_argument(LoanChecker *checker, const Type *type, Mode mode, LoanSet value,
                           bool by_address) {
    Argument argument = {type, mode, value, by_address ? value : (LoanSet){0},
                         held_in(checker, value, type)};
    VEC_EACH(place, value)
        argument.held =
            loans_union(checker->arena, argument.held, watched_by(checker, place->target));
    argument.held = loans_reach(checker, argument.held, true);
    return argument;
}

// What a type parameter's hidden references lead to is left for each instance to judge.
static bool must_be_apart(LoanChecker *checker, const Storage *written, const Storage *other) {
    if (storage_is_machinery(&checker->storages, written) ||
        storage_is_machinery(&checker->storages, other))
        return false;
    if (checker->is_abstract && written->object != other->object &&
        (!written->type || !other->type))
        return false;
    return storage_overlaps(&checker->storages, written, other) &&
           !demand_apart(checker, written, other);
}

// A `unique` parameter has its storage to itself, whether or not the callee writes it.
static void claim_unique(CallSite *site, uint32_t index) {
    LoanChecker *checker = site->checker;
    const Argument *argument = &site->arguments[index];
    const Type *type = argument->type;
    const Instance *callee = checker->statement->call->callee;
    CalleeWrite claim = {
        .type = type, .argument = index, WRITE_CLAIMED, callee && instance_is_standard(callee)};
    add_writes(site, argument->address, claim);
    if (type->kind == TYPE_SLICE || (type->kind == TYPE_DYNAMIC && !decl_is_capability(type->decl)))
        add_writes(site, read_reference(checker, argument->value, type), claim);
    bool is_linked = type_is_linked(&checker->storages, type);
    VEC_EACH(own, argument->address) {
        VEC_EACH(held, argument->held) {
            // The callee allows for links among values of a linked type, where we cannot tell.
            bool is_sure = own->target->is_single && own->target->object == held->target->object;
            if ((is_sure || !is_linked) && !held->is_dormant &&
                must_be_apart(checker, own->target, held->target))
                report_overlap(checker, *own, held, (Span){0});
        }
    }
}

const Loan *find_overlap(LoanChecker *checker, Loan written, LoanSet loans) {
    VEC_EACH(loan, loans)
        if (!loan->loss && !loan->is_dormant && (written.half ^ loan->half) != 1 &&
            must_be_apart(checker, written.target, loan->target))
            return loan;
    return NULL;
}

static void check_exclusive(const CallSite *site, const CalleeWrite *write) {
    LoanChecker *checker = site->checker;
    Loan written = write->place;
    for (uint32_t i = 0; i < site->count; i++) {
        const Argument *argument = &site->arguments[i];
        if (i == write->argument && !(written.is_dormant && !site->is_drop)) continue;
        const Loan *other = find_overlap(checker, written, argument->address);
        if (!other && i != write->argument)
            other = find_overlap(checker, written,
                                 write->is_by_handler ? reached_past_handlers(checker, argument)
                                                      : argument->held);
        if (other) report_overlap(checker, write->place, other, write->span);
    }
    if (write->argument < site->count && find_overlap(checker, written, site->statics))
        report_overlap(checker, write->place, NULL, (Span){0});
}

static bool is_being_dropped(const CallSite *site, const Storage *storage) {
    for (uint32_t i = 0; site->is_drop && i < site->arguments[0].address.count; i++)
        if (site->arguments[0].address.items[i].target->object == storage->object) return true;
    return false;
}

void perform_call(CallSite *site) {
    LoanChecker *checker = site->checker;
    if (checker->deeds) note_call_touches(site);
    VEC_EACH(write, site->writes) {
        if (write->certainty != WRITE_ASSUMED && write->argument < site->count &&
            !is_being_dropped(site, write->place.target))
            require_writable(checker, write->place, write->span);
        check_exclusive(site, write);
    }
    note_statics(checker, site->statics);
    VEC_EACH(write, site->writes) {
        Storages *all = &checker->storages;
        bool is_claim = write->certainty == WRITE_CLAIMED;
        write_storage(checker, (Write){write->place.target,
                                       write->type,
                                       write->span,
                                       write->certainty == WRITE_ASSUMED,
                                       is_claim,
                                       {write->place.cursor, 0},
                                       write->is_by_std,
                                       write->place.is_suspended});
        // The call ends loans before it uses those of the argument that it writes through.
        if (is_claim || write->argument == site->count) continue;
        VEC_EACH(held, site->arguments[write->argument].held) {
            if (held->loss ||
                (held->is_suspended && !held->is_frozen && write->place.is_suspended) ||
                !storage_is_disturbed(all, held->target, write->place.target, write->type) ||
                demand_apart(checker, write->place.target, held->target))
                continue;
            Loan lost = *held;
            lost.loss = &(Loss){checker->statement, ENDED_BY_WRITE, write->span};
            report_lost_loan(checker, lost);
        }
    }
    for (uint32_t i = 0; i < site->count; i++) {
        use_loans(checker, site->arguments[i].address);
        use_loans(checker, site->arguments[i].held);
    }
    clear_place(checker, site->result);
    VEC_EACH(store, site->stores) {
        checker->is_updating = !store->is_first;
        if (store->type)
            store_throughout(checker, store->places, store->type, store->loans);
        else
            store_reference(checker, store->places, store->loans);
    }
}

// The halves from an earlier time round a loop may overlap these, so those are halves no longer.
static void mark_halves(const CallSite *site) {
    LoanChecker *checker = site->checker;
    uint32_t first = checker->statement->span.start << 1;
    LoanSet sides[] = {project_loans(checker, site->result, site->result_type, STORAGE_FIELD, 0),
                       project_loans(checker, site->result, site->result_type, STORAGE_FIELD, 1)};
    bool is_exact = site->result.count == 1 && sides[0].items[0].target->is_single;
    VEC_EACH(holding, checker->state) {
        LoanSet marked = {0};
        VEC_EACH(item, holding->loans) {
            Loan loan = *item;
            if ((loan.half | 1) == (first | 1)) loan.half = 0;
            for (uint32_t side = 0; is_exact && side < 2; side++)
                if (holding->slot == sides[side].items[0].target) loan.half = first | side;
            loans_add(checker->arena, &marked, loan);
        }
        holding->loans = marked;
    }
}

// A handle borrows its block, by its second field. A vague summary would say that the task's value
// does too, which is so only if that holds another handle.
static void forget_task_scopes(CallSite *site) {
    const Decl *scope = site->checker->program->core.task_scope;
    VEC_EACH(store, site->stores) {
        LoanSet kept = {0};
        VEC_EACH(loan, store->loans) {
            const Type *whole = loan->target->object->type;
            if (!whole || !type_is_of(whole, scope)) loans_add(site->checker->arena, &kept, *loan);
        }
        store->loans = kept;
    }
}

void apply_call(LoanChecker *checker) {
    const Statement *statement = checker->statement;
    const Call *call = statement->call;
    const Type *signature = call->signature;
    CallSite site = {checker, NEW_ARRAY(checker->arena, Argument, call->count), call->count,
                     .result_type = signature->element};
    for (uint32_t i = 0; i < call->count; i++) {
        const Type *given = mir_operand_type(checker->body, call->arguments[i]);
        bool by_address = given != signature->parts[i] && given->kind == TYPE_POINTER;
        LoanSet value = {0};
        if (given->flags & HOLDS_REFERENCE) value = resolve_operand(checker, call->arguments[i]);
        if (by_address) value = read_reference(checker, value, given);
        site.arguments[i] =
            new_site_argument(checker, signature->parts[i], signature->modes[i], value, by_address);
        if (signature->modes[i] == MODE_WRITE) claim_unique(&site, i);
    }
    if (statement->target && (site.result_type->flags & HOLDS_REFERENCE))
        site.result = resolve_place(checker, statement->target);
    if (call->callee)
        describe_callee(&site, call->callee);
    else
        describe_unknown_callee(&site, call);
    if (statement_calls(statement, checker->program->core.wait_for_task) &&
        !type_contains(&checker->storages, site.result_type, signature->parts[0]->parts[1]))
        forget_task_scopes(&site);
    perform_call(&site);
    if (checker->deeds && checker->deeds->current->cutter) mark_chunk(&site);
    if (checker->program->core.continuation) follow_continuations(&site, call->callee);
    if (call->callee && call->procedure->name == WORD_SPLIT_AT &&
        instance_is_standard(call->callee) && site.result.count)
        mark_halves(&site);
}
