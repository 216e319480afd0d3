// Drops. Each destructor is a call, and must not use what has been dropped before it.
#include "flow/loan_call_site.h"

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
    // A value that holds no loan is not in the state, but its destructor may use statics.
    VEC_EACH(type, checker->region_types) {
        const Storage *value = storage_in_arena(&checker->storages, region, 0, *type);
        if (!((*type)->flags & HOLDS_REGION))
            apply_drop(checker, loans_to(checker->arena, value), *type);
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

static bool destructor_has_references(const LoanChecker *checker, const Type *type) {
    if (!(type->flags & NEEDS_DROP) || !(type->flags & HOLDS_REFERENCE)) return false;
    if (type->kind == TYPE_ARRAY) return destructor_has_references(checker, type->element);
    for (uint32_t i = 0; i < type->count; i++)
        if (destructor_has_references(checker, type->parts[i])) return true;
    return type_is_abstract(type) ||
           type_implements(checker->program, type, checker->program->core.drop);
}

// Dropping a boxed closure writes through its references only if a capture's destructor does.
static bool may_write_when_dropped(const LoanChecker *checker, const Type *type) {
    const Core *core = &checker->program->core;
    if (type->decl != core->erased || (type->flags & IS_ABSTRACT))
        return type->flags & HIDES_REFERENCE;
    VEC_EACH(value, checker->procedure_values) {
        if ((*value)->decl == core->call_erased &&
            (*value)->code->arguments[1] == type->arguments[0] &&
            destructor_has_references(checker, (*value)->code->arguments[0]))
            return true;
    }
    return false;
}

static void call_destructor(LoanChecker *checker, const Instance *destructor, LoanSet places,
                            const Type *type, LoanSet gone) {
    Argument self = new_site_argument(checker, type, MODE_WRITE, places, true);
    VEC_EACH(held, self.held) {
        VEC_EACH(part, gone) {
            if (!held->is_dormant && part->target->object == held->target->object &&
                storage_overlaps(&checker->storages, part->target, held->target))
                report_drop_order(checker, *held, places.items[0].target);
        }
    }
    CallSite site = {checker, &self, 1, .result_type = checker->program->types.unit,
                     .is_drop = true};
    add_writes(&site, places, (CalleeWrite){.type = type});
    follow_summary(&site, &checker->summaries[destructor->index]);
    if (may_write_when_dropped(checker, type)) assume_of_destructor(&site);
    refuse_dropped_statics(&site);
    perform_call(&site);
}

// The destructor of a collection of `std` only drops the elements, so it uses no reference that
// theirs would not. That lets a `Vec` of views outlive the text.
static bool only_drops_contents(const Type *type) {
    for (uint32_t i = 0; i < type->count; i++)
        if ((type->parts[i]->flags & HOLDS_REFERENCE) && !type_is_owning(type->parts[i]) &&
            !type_owns_buffer(type->parts[i]))
            return false;
    return type_owns_buffer(type);
}

static bool is_of_core(const LoanChecker *checker, const Type *type) {
    return type->kind >= TYPE_RECORD && type->kind <= TYPE_MODAL &&
           type->decl->file->module == checker->program->core_module;
}

static bool finds_destructor(LoanChecker *checker, const Type *type, Table *seen) {
    if (type_is_owning(type)) type = type->element;
    if (!(type->flags & NEEDS_DROP) || table_get(seen, table_key(type))) return false;
    table_put(seen, checker->arena, table_key(type), seen);
    if (type_is_abstract(type)) return true;
    if (is_of_core(checker, type)) return type->flags & HOLDS_REGION;
    if (instances_destructor(checker->instances, type) && !only_drops_contents(type)) return true;
    if (type->element) return finds_destructor(checker, type->element, seen);
    for (uint32_t i = 0; i < type->count; i++)
        if (finds_destructor(checker, type->parts[i], seen)) return true;
    return false;
}

// Most drops only free memory, and those need no walk over the value.
static bool runs_code_when_dropped(LoanChecker *checker, const Type *type) {
    const bool *known = table_get(&checker->dropped_types, table_key(type));
    if (known) return *known;
    bool runs = finds_destructor(checker, type, &(Table){0});
    table_put(&checker->dropped_types, checker->kept, table_key(type),
              arena_copy(checker->kept, &runs, sizeof runs));
    return runs;
}

typedef struct {
    LoanChecker *checker;
    LoanSet gone;  // The parts of the value that have been dropped so far.
    Table entered; // The types of the buffers that have been entered without an exact path.
} Dropping;

static bool is_worth_entering(Dropping *dropping, const Type *pointer, LoanSet buffers) {
    if (!(pointer->element->flags & NEEDS_DROP) || !buffers.count) return false;
    LoanChecker *checker = dropping->checker;
    if (!storage_is_vague(buffers.items[0].target) &&
        !type_contains(&checker->storages, pointer->element, pointer))
        return true;
    if (table_get(&dropping->entered, table_key(pointer))) return false;
    table_put(&dropping->entered, checker->arena, table_key(pointer), dropping);
    return true;
}

static void drop_in_order(Dropping *dropping, LoanSet places, const Type *type) {
    LoanChecker *checker = dropping->checker;
    if (type_is_abstract(type)) use_loans(checker, held_in(checker, places, type));
    if (is_of_core(checker, type)) {
        for (uint32_t i = 0; (type->flags & HOLDS_REGION) && i < places.count; i++)
            drop_region(checker, places.items[i].target);
        return;
    }
    const Instance *destructor = instances_destructor(checker->instances, type);
    bool is_collection = only_drops_contents(type);
    if (destructor && !is_collection)
        call_destructor(checker, destructor, places, type, dropping->gone);
    StorageKind kind = type_is_sum(type) ? STORAGE_VARIANT : STORAGE_FIELD;
    if (type->element) kind = type_is_owning(type) ? STORAGE_BUFFER : STORAGE_ELEMENT;
    for (uint32_t i = type->element ? 1 : type->count; i-- > 0;) {
        const Type *part = type->element ? type->element : type->parts[i];
        if (!(part->flags & NEEDS_DROP) && !(is_collection && type_is_owning(part))) continue;
        LoanSet parts = project_loans(checker, places, type, kind, i);
        if (kind == STORAGE_BUFFER && !is_worth_entering(dropping, type, parts)) continue;
        // Other elements may have gone before this one.
        if (type->element) dropping->gone = loans_union(checker->arena, dropping->gone, parts);
        drop_in_order(dropping, parts, part);
        if (type->flags & HOLDS_REFERENCE)
            dropping->gone = loans_union(checker->arena, dropping->gone, parts);
    }
}

void apply_drop(LoanChecker *checker, LoanSet places, const Type *type) {
    if ((type->flags & NEEDS_DROP) && runs_code_when_dropped(checker, type))
        drop_in_order(&(Dropping){.checker = checker}, places, type);
}

void check_store_in_region(LoanChecker *checker, const Storage *slot, LoanSet loans) {
    if (slot->object->kind != STORAGE_ARENA ||
        !destructor_has_references(checker, slot->object->type))
        return;
    LoanSet reached = loans_reach(checker, loans, false);
    VEC_EACH(loan, reached) {
        const Storage *value = loan->target->object;
        if (value->kind == STORAGE_ARENA && (value->type->flags & NEEDS_DROP))
            report_drop_order(checker, *loan, slot);
    }
}
