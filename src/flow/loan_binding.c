// A class's method, or a procedure that is used as a value, has callers that cannot see its body.
// Its summary must stay within what they assume (see loan_unknown.c).
#include "flow/loan_checker.h"

static void refuse(LoanChecker *checker, const Decl *procedure, Code code, Span span,
                   const char *deed, const Storage *storage) {
    Diagnostic *error =
        diag_report(checker->program->diagnostics, code, span, "`%s` %s %s",
                    decl_name(checker->program, procedure), deed, storage_name(checker, storage));
    diag_help(error, "keep an owned copy instead");
    if (span.start != procedure->span.start)
        diag_also(error, procedure->span, "this is called where its body is not known");
    diag_note(error, "such a caller assumes only that the result borrows from the arguments, and "
                     "that a `unique` argument keeps references that the others held");
}

static bool is_own_storage(const Storage *storage) {
    const Storage *object = storage->object;
    if (object->kind == STORAGE_ARENA) return is_own_storage(object->parent);
    return object->kind == STORAGE_POINTEE && object->parent->is_alias;
}

static const char *objection(const Storage *slot, const Storage *target) {
    bool is_result = slot->object->kind == STORAGE_LOCAL;
    if (slot->family == FAMILY_OF_STATICS) return "keeps in a static a reference to";
    if (target->root->kind == STORAGE_STATIC && target->is_writable &&
        type_has_interior(target->root->type))
        return "hands out a reference to the changing static";
    if (is_result || slot->object->kind == STORAGE_ARENA || target->root->kind != STORAGE_LOCAL)
        return NULL;
    if (is_own_storage(target)) return "keeps the address of";
    return storage_is_interior(target) && target->is_writable ? "keeps a reference into" : NULL;
}

static bool serves_capability(const Decl *procedure) {
    const Decl *required = procedure->procedure.implements;
    return required && decl_is_capability(required->parent);
}

// Its own, or else that of the method that it implements. NULL if neither says.
static const Attributes *statement_of(const Decl *procedure, bool of_stores) {
    const Decl *decls[] = {procedure, procedure->procedure.implements};
    for (size_t i = 0; i < COUNT_OF(decls); i++) {
        const Attributes *attributes = decls[i] ? decls[i]->attributes : NULL;
        if (attributes && (of_stores ? attributes->states_stores : attributes->states_borrows))
            return attributes;
    }
    return NULL;
}

// The result is holder 0, as it is local 0.
static bool is_stated(const Attributes *stated, uint32_t holder, const Storage *target) {
    uint32_t count = holder ? stated->stores.count : stated->borrows.count;
    for (uint32_t i = 0; i < count; i++) {
        Lender lender = holder ? stated->stores.items[i] : stated->borrows.items[i];
        if (lender.parameter + 1 == target->root->index &&
            (!holder || lender.holder + 1 == holder) &&
            (lender.lends_itself || !is_own_storage(target)))
            return true;
    }
    return false;
}

static void hold_to(LoanChecker *checker, const Decl *procedure, const Decl *stater) {
    const Attributes *stated = stater ? stater->attributes : NULL;
    if (!stated) return;
    VEC_EACH(holding, checker->summary->holdings) {
        const Storage *root = holding->slot->root;
        uint32_t holder = root->kind == STORAGE_LOCAL ? (uint32_t)root->index : UINT32_MAX;
        if (!(holder ? stated->states_stores : stated->states_borrows)) continue;
        VEC_EACH(loan, holding->loans) {
            const Storage *target = loan->target;
            if (target->root->kind != STORAGE_LOCAL || target->root->index == holder ||
                is_stated(stated, holder, target))
                continue;
            Diagnostic *error = diag_report(
                checker->program->diagnostics, E_MEM_9003,
                loan->origin.start ? loan->origin : procedure->span,
                holder ? "`%s` keeps a reference to %s, which `[[stores]]` does not list"
                       : "the result of `%s` borrows %s, which `[[borrows]]` does not list",
                decl_name(checker->program, procedure), storage_name(checker, target));
            if (!stater->file->package->is_standard)
                diag_also(error, stater->span,
                          stater == procedure ? "that is stated of this"
                                              : "its class states that here");
            return;
        }
    }
}

// Callers take an item of an abstract type to outlive the next call, as an iterator's does.
static void refuse_lending(LoanChecker *checker, const Decl *procedure) {
    const Decl *required = procedure->procedure.implements;
    if (!required || !(required->type->element->flags & HAS_PARAMETER) ||
        type_holds_plainly(required->type->element) || statement_of(procedure, false))
        return;
    VEC_EACH(holding, checker->summary->holdings) {
        if (holding->slot->root->kind != STORAGE_LOCAL || holding->slot->root->index) continue;
        VEC_EACH(loan, holding->loans) {
            if (!is_own_storage(loan->target)) continue;
            Diagnostic *error = diag_report(checker->program->diagnostics, E_MEM_3020,
                                            loan->origin.start ? loan->origin : procedure->span,
                                            "`%s` hands out a reference into %s",
                                            decl_name(checker->program, procedure),
                                            storage_name(checker, loan->target));
            diag_note(error, "callers of `%s` may keep its result while they change or move that",
                      decl_name(checker->program, required->parent));
            diag_help(error,
                      "give an owned value, or hold a reference to data that is owned elsewhere");
            return;
        }
    }
}

void check_statements(LoanChecker *checker, const Decl *procedure) {
    hold_to(checker, procedure, procedure);
    hold_to(checker, procedure, procedure->procedure.implements);
    refuse_lending(checker, procedure);
}

void check_assumptions(LoanChecker *checker, const Decl *procedure) {
    const Summary *summary = checker->summary;
    bool is_capable = serves_capability(procedure);
    VEC_EACH(holding, summary->holdings) {
        VEC_EACH(loan, holding->loans) {
            const Storage *root = loan->target->root;
            const char *deed = objection(holding->slot, loan->target);
            if (statement_of(procedure, true) && holding->slot->root->kind == STORAGE_LOCAL &&
                root->kind == STORAGE_LOCAL)
                deed = NULL;
            if (is_capable && root->kind == STORAGE_LOCAL && root->index > 1) deed = "keeps";
            if (!deed) continue;
            refuse(checker, procedure, E_MEM_3020,
                   loan->origin.start ? loan->origin : procedure->span, deed, loan->target);
            return;
        }
    }
    VEC_EACH(write, summary->writes) {
        const Storage *root = write->place->root;
        if (root->kind == STORAGE_LOCAL ? root->is_writable : !is_capable) continue;
        refuse(checker, procedure, E_TYP_1601, write->span, "may not write", write->place);
        return;
    }
}
