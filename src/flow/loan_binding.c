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

static bool serves_capability(const LoanChecker *checker, const Decl *procedure) {
    const Decl *files = checker->program->core.files;
    return procedure->procedure.is_virtual && type_implements(procedure->parent->type, files) &&
           table_get(&files->methods_by_name, procedure->name);
}

void check_assumptions(LoanChecker *checker, const Decl *procedure) {
    const Summary *summary = checker->summary;
    bool is_capable = serves_capability(checker, procedure);
    VEC_EACH(holding, summary->holdings) {
        VEC_EACH(loan, holding->loans) {
            const Storage *root = loan->target->root;
            const char *deed = objection(holding->slot, loan->target);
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
