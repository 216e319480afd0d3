// Calls and destructors. What the callee does is first put in the caller's terms, from its summary
// or from what is assumed of a body that is not known. Then, in order: what it writes must be
// exclusive, the writes end loans, the arguments are used, and references are stored.
#include "flow/loan_checker.h"

typedef struct {
    const Type *type;
    Mode mode;
    LoanSet value;   // Where the argument is: for one passed by address, the parameter's storage.
    LoanSet address; // The same, if it is passed by address.
    LoanSet held;    // All that its references lead to.
} Argument;

typedef struct {
    Loan place;
    const Type *type;
    Span span;
    uint32_t argument; // That it is reached through; or `count`, for a static.
    bool is_certain;   // The callee writes it, and does not merely have the right to.
} CalleeWrite;

typedef struct {
    LoanSet places;
    const Type *type; // Each reference in such a value may get the loans. NULL for one slot.
    LoanSet loans;
} CalleeStore;

typedef struct {
    LoanChecker *checker;
    Argument *arguments;
    uint32_t count;
    LoanSet result;
    const Type *result_type;
    bool is_drop;
    LoanSet statics;
    VEC(CalleeWrite) writes;
    VEC(CalleeStore) stores;
} CallSite;

bool is_capability(const Program *program, const Decl *class) {
    return class == program->core.heap || class == program->core.files;
}

static Argument new_argument(LoanChecker *checker, const Type *type, Mode mode, LoanSet value,
                             bool by_address) {
    Argument argument = {type, mode, value, by_address ? value : (LoanSet){0},
                         held_in(checker, value, type)};
    VEC_EACH(place, value)
        argument.held =
            loans_union(checker->arena, argument.held, watched_by(checker, place->target));
    argument.held = loans_reach(checker, argument.held);
    return argument;
}

static LoanSet translate(const CallSite *site, const Storage *storage);

static LoanSet translate_deep(const CallSite *site, const Storage *deep) {
    LoanChecker *checker = site->checker;
    Storages *all = &checker->storages;
    LoanSet start = held_in(checker, translate(site, deep->parent), NULL), found = {0};
    LoanSet reached = loans_reach(checker, start);
    VEC_EACH(item, reached) {
        Loan loan = *item;
        // A reference of the wanted type was read, so its target has that type or is vague.
        bool is_exact = loan.target->type == deep->type && !storage_is_vague(loan.target);
        if (deep->is_erased ? storage_suits(all, loan.target, deep->type)
                            : is_exact || !deep->type ||
                                  (storage_is_vague(loan.target) &&
                                   storage_may_contain(all, loan.target, deep->type)))
            loans_add(checker->arena, &found, loan);
    }
    return found;
}

// The caller's storage that the callee's stands for.
static LoanSet translate(const CallSite *site, const Storage *storage) {
    LoanChecker *checker = site->checker;
    const Storage *parent = storage->parent;
    if (storage->kind == STORAGE_LOCAL)
        return storage->index ? site->arguments[storage->index - 1].value : site->result;
    if (!parent || storage->root->kind != STORAGE_LOCAL) return loans_to(checker->arena, storage);
    if (storage->kind == STORAGE_DEEP) return translate_deep(site, storage);
    LoanSet wholes = translate(site, parent), parts = {0};
    if (storage->kind == STORAGE_POINTEE)
        return parent->is_alias ? wholes : read_reference(checker, wholes, parent->type);
    if (storage->kind == STORAGE_INSIDE) return loans_inside(checker, wholes);
    if (storage->kind != STORAGE_PART && storage->kind != STORAGE_ARENA)
        return project_loans(checker, wholes, parent->type, storage->kind, storage->index);
    VEC_EACH(whole, wholes) {
        Loan part = *whole;
        part.target =
            storage->kind == STORAGE_PART
                ? storage_part(&checker->storages, part.target)
                : storage_in_arena(&checker->storages, part.target, storage->index, storage->type);
        loans_add(checker->arena, &parts, part);
    }
    return parts;
}

static void add_writes(CallSite *site, LoanSet places, CalleeWrite write) {
    VEC_EACH(place, places) {
        if (place->is_frozen) continue;
        write.place = *place;
        VEC_PUSH(site->checker->arena, site->writes, write);
    }
}

static void add_store(CallSite *site, LoanSet places, const Type *type, LoanSet loans) {
    LoanSet dated = {0};
    VEC_EACH(item, loans) {
        Loan loan = *item;
        if (!loan.origin.start) loan.origin = site->checker->statement->span;
        if (!loan.is_watching) loans_add(site->checker->arena, &dated, loan);
    }
    VEC_PUSH(site->checker->arena, site->stores, (CalleeStore){places, type, dated});
}

static void follow_summary(CallSite *site, const Summary *summary) {
    Arena *arena = site->checker->arena;
    site->statics = summary->statics;
    VEC_EACH(write, summary->writes) {
        const Storage *root = write->place->root;
        uint32_t argument = root->kind == STORAGE_LOCAL ? (uint32_t)root->index - 1 : site->count;
        add_writes(site, translate(site, write->place),
                   (CalleeWrite){.type = write->type, write->span, argument, true});
    }
    VEC_EACH(holding, summary->holdings) {
        LoanSet loans = {0};
        VEC_EACH(kept, holding->loans) {
            LoanSet targets = translate(site, kept->target);
            VEC_EACH(target, targets) {
                Loan loan = *target;
                loan.is_frozen |= kept->is_frozen;
                loans_add(arena, &loans, loan);
            }
        }
        add_store(site, translate(site, holding->slot), NULL, loans);
    }
}

// The standard library makes views from raw pointers. Each is of its first argument.
static void trust_standard(CallSite *site) {
    LoanChecker *checker = site->checker;
    for (uint32_t i = 0; i < site->count; i++) {
        const Argument *argument = &site->arguments[i];
        if (argument->mode == MODE_WRITE && !(argument->type->flags & HOLDS_REGION))
            add_writes(site, argument->address,
                       (CalleeWrite){.type = argument->type, .argument = i, true});
    }
    if (!site->count || !type_is_view(checker->program, site->result_type)) return;
    const Argument *source = &site->arguments[0];
    LoanSet loans = held_in(checker, source->value, source->type), frozen = {0};
    if (source->type->flags & NEEDS_DROP)
        loans = loans_union(checker->arena, loans, loans_inside(checker, source->value));
    VEC_EACH(loan, loans)
        loans_add(checker->arena, &frozen,
                  (Loan){loan->target, loan->loss, loan->origin, .is_frozen = true});
    add_store(site, site->result, NULL, frozen);
}

static const Type *known_type(const Storage *storage) {
    return storage->is_erased ? NULL : storage->type;
}

// Loans on some part of each target. One that is only lent for reading, and that no write could
// make dangle, stays read-only, so that a buffer can be given to the same object twice.
static LoanSet parts_of(LoanChecker *checker, const Argument *argument) {
    LoanSet parts = {0};
    VEC_EACH(item, argument->held) {
        Loan loan = *item;
        const Type *type = known_type(loan.target);
        loan.target = storage_part(&checker->storages, loan.target);
        loan.is_frozen |= argument->mode == MODE_READ && !type_has_interior(type) &&
                          !(type->flags & HOLDS_REFERENCE);
        loans_add(checker->arena, &parts, loan);
    }
    return parts;
}

static void assume_of_writable(CallSite *site, uint32_t index, bool writes) {
    LoanChecker *checker = site->checker;
    const Argument *argument = &site->arguments[index];
    LoanSet reached = loans_union(checker->arena, argument->address, argument->held), given = {0};
    for (uint32_t i = 0; i < site->count; i++)
        given = loans_union(checker->arena, given, parts_of(checker, &site->arguments[i]));
    // An object does not come to point to itself by being called.
    LoanSet own = argument->type->kind == TYPE_DYNAMIC
                      ? held_in(checker, argument->value, argument->type)
                      : (LoanSet){0},
            stored = {0};
    VEC_EACH(loan, given) {
        bool is_own = false;
        VEC_EACH(object, own)
            is_own |= storage_part(&checker->storages, object->target) == loan->target;
        if (!is_own) loans_add(checker->arena, &stored, *loan);
    }
    VEC_EACH(place, reached) {
        if (place->is_frozen || !place->target->is_writable) continue;
        const Type *type = known_type(place->target);
        if (writes)
            add_writes(site, (LoanSet){place, 1},
                       (CalleeWrite){.type = type, .argument = index, true});
        if (!type || (type->flags & HOLDS_REFERENCE))
            add_store(site, (LoanSet){place, 1}, type, stored);
    }
}

// The result may borrow from the first `count` arguments, or be a literal.
static void assume_of_result(CallSite *site, uint32_t count) {
    LoanChecker *checker = site->checker;
    if (!(site->result_type->flags & HOLDS_REFERENCE)) return;
    LoanSet lent = {0};
    for (uint32_t i = 0; i < count; i++) {
        lent = loans_union(checker->arena, lent, site->arguments[i].address);
        lent = loans_union(checker->arena, lent, site->arguments[i].held);
    }
    add_store(site, site->result, site->result_type, loans_inside(checker, lent));
}

static void assume_unknown(CallSite *site, const Decl *method) {
    LoanChecker *checker = site->checker;
    if (method && is_capability(checker->program, method->parent)) {
        assume_of_result(site, method->parent == checker->program->core.files);
        return;
    }
    for (uint32_t i = 0; i < site->count; i++)
        if (site->arguments[i].mode != MODE_READ) assume_of_writable(site, i, true);
    assume_of_result(site, site->count);
    Loan statics = {.target = storage_of_any_static(&checker->storages)};
    site->statics = loans_of(checker->arena, statics);
    VEC_PUSH(checker->arena, site->writes,
             (CalleeWrite){statics, .argument = site->count, .is_certain = true});
}

static void describe_callee(CallSite *site, const Instance *callee) {
    const Summary *summary = &site->checker->summaries[callee->index];
    if (callee->decl->file->package->is_standard) {
        trust_standard(site);
        return;
    }
    follow_summary(site, summary);
    if (!summary->is_opaque) return;
    for (uint32_t i = 0; i < site->count; i++)
        if (site->arguments[i].mode != MODE_READ) assume_of_writable(site, i, true);
    assume_of_result(site, site->count);
}

// A `unique` parameter has its storage to itself, whether or not the callee writes it.
static void claim_unique(CallSite *site, uint32_t index) {
    LoanChecker *checker = site->checker;
    const Argument *argument = &site->arguments[index];
    const Type *type = argument->type;
    CalleeWrite claim = {.type = type, .argument = index};
    add_writes(site, argument->address, claim);
    if (type->kind == TYPE_SLICE ||
        (type->kind == TYPE_DYNAMIC && !is_capability(checker->program, type->decl)))
        add_writes(site, read_reference(checker, argument->value, type), claim);
    bool is_linked = type_is_linked(&checker->storages, type);
    VEC_EACH(own, argument->address) {
        VEC_EACH(held, argument->held) {
            // The callee allows for links among values of a linked type, where we cannot tell.
            bool is_sure = own->target->is_single && own->target->object == held->target->object;
            if ((is_sure || !is_linked) &&
                storage_overlaps(&checker->storages, own->target, held->target))
                report_overlap(checker, *own, held, (Span){0});
        }
    }
}

static const Loan *find_overlap(LoanChecker *checker, const Storage *written, LoanSet loans) {
    VEC_EACH(loan, loans)
        if (!loan->loss && storage_overlaps(&checker->storages, written, loan->target)) return loan;
    return NULL;
}

static void check_exclusive(const CallSite *site, const CalleeWrite *write) {
    LoanChecker *checker = site->checker;
    const Storage *written = write->place.target;
    for (uint32_t i = 0; i < site->count; i++) {
        if (i == write->argument) continue;
        const Loan *other = find_overlap(checker, written, site->arguments[i].address);
        if (!other) other = find_overlap(checker, written, site->arguments[i].held);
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

static void perform(CallSite *site) {
    LoanChecker *checker = site->checker;
    VEC_EACH(write, site->writes) {
        if (write->argument < site->count && !is_being_dropped(site, write->place.target))
            require_writable(checker, write->place, write->span);
        check_exclusive(site, write);
    }
    note_statics(checker, site->statics);
    VEC_EACH(write, site->writes) {
        Storages *all = &checker->storages;
        if (write->is_certain)
            write_storage(checker, (Write){write->place.target, write->type, write->span});
        // The call ends loans before it uses those of the argument that it writes through.
        if (!write->is_certain || write->argument == site->count) continue;
        VEC_EACH(held, site->arguments[write->argument].held) {
            if (held->loss ||
                !storage_is_disturbed(all, held->target, write->place.target, write->type))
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
        if (store->type)
            store_throughout(checker, store->places, store->type, store->loans);
        else
            store_reference(checker, store->places, store->loans);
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
        bool by_address = given != signature->parts[i];
        LoanSet value = {0};
        if (given->flags & HOLDS_REFERENCE) value = resolve_operand(checker, call->arguments[i]);
        if (by_address) value = read_reference(checker, value, given);
        site.arguments[i] =
            new_argument(checker, signature->parts[i], signature->modes[i], value, by_address);
        if (signature->modes[i] == MODE_WRITE) claim_unique(&site, i);
    }
    if (statement->target && (site.result_type->flags & HOLDS_REFERENCE))
        site.result = resolve_place(checker, statement->target);
    if (call->procedure && !(call->self && call->self->kind == TYPE_DYNAMIC))
        describe_callee(&site, instances_callee(checker->instances, call->procedure, call->self));
    else
        assume_unknown(&site, call->procedure);
    perform(&site);
}

// Statics are dropped in turn, and each is then left holding a lost loan on itself.
static void refuse_dropped_statics(const CallSite *site) {
    VEC_EACH(holding, site->checker->state) {
        VEC_EACH(touched, site->statics) {
            if (holding->slot == touched->target->root && holding->loans.items[0].loss)
                report_dropped_static(site->checker, holding->slot);
        }
    }
}

// The values in a region are dropped with its last handle. Only a `region` block's is surely that.
static void drop_region(LoanChecker *checker, const Storage *region) {
    bool is_last =
        region->kind == STORAGE_LOCAL && checker->body->locals.items[region->index].is_arena;
    LoanSet values = {0};
    VEC_EACH(holding, checker->state) {
        const Storage *value = holding->slot->object;
        if (value->kind == STORAGE_ARENA && storage_covers(region, value->parent) &&
            (value->type->flags & NEEDS_DROP))
            loans_add(checker->arena, &values, (Loan){.target = value});
    }
    VEC_EACH(value, values) {
        apply_drop(checker, (LoanSet){value, 1}, value->target->type);
        LoanSet held = is_last ? (LoanSet){0} : held_in(checker, (LoanSet){value, 1}, NULL);
        VEC_EACH(loan, held) {
            if (!loan->target->is_outside && loan->target->object->kind != STORAGE_ARENA)
                report_escape(checker, *loan, value->target);
        }
    }
}

void apply_drop(LoanChecker *checker, LoanSet places, const Type *type) {
    if (!(type->flags & NEEDS_DROP)) return;
    if (type->decl && type->decl->file->package->is_standard) {
        for (uint32_t i = 0; (type->flags & HOLDS_REGION) && i < places.count; i++)
            drop_region(checker, places.items[i].target);
        return;
    }
    const Instance *destructor = instances_destructor(checker->instances, type);
    if (destructor) {
        Argument self = new_argument(checker, type, MODE_WRITE, places, true);
        CallSite site = {checker, &self, 1, .result_type = checker->program->types.unit,
                         .is_drop = true};
        add_writes(&site, places, (CalleeWrite){.type = type});
        follow_summary(&site, &checker->summaries[destructor->index]);
        refuse_dropped_statics(&site);
        perform(&site);
    }
    if (type->kind == TYPE_ARRAY)
        apply_drop(checker, project_loans(checker, places, type, STORAGE_ELEMENT, 0),
                   type->element);
    StorageKind kind = type_is_sum(type) ? STORAGE_VARIANT : STORAGE_FIELD;
    for (uint32_t i = type->count; i-- > 0;)
        if (type->parts[i]->flags & NEEDS_DROP)
            apply_drop(checker, project_loans(checker, places, type, kind, i), type->parts[i]);
}
