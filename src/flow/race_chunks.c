// The slices that a loop takes from `chunks` are apart, so each can be written by its own task. The
// loans of the latest one are marked as if it were a half, whose other half does not exist.
#include "flow/races.h"

#include <string.h>

static bool is_chunks(const Program *program, const Type *iterator) {
    if (iterator->kind != TYPE_RECORD || !iterator->decl->file->package->is_standard) return false;
    const char *name = decl_name(program, iterator->decl);
    return strcmp(name, "Enumerated") == 0 ? is_chunks(program, iterator->arguments[0])
                                           : strcmp(name, "Chunks") == 0;
}

// An iterator with no name cannot be copied or wound back, other than by making it afresh.
const Storage *chunk_cutter(const CallSite *site) {
    const LoanChecker *checker = site->checker;
    const Statement *statement = checker->statement;
    const Instance *callee = statement->kind == STATEMENT_CALL ? statement->call->callee : NULL;
    if (!callee || site->count != 1 || site->arguments[0].address.count != 1 ||
        !instance_is_standard(callee) || !is_chunks(checker->program, site->arguments[0].type) ||
        strcmp(decl_name(checker->program, callee->decl), "next") != 0)
        return NULL;
    const Storage *iterator = site->arguments[0].address.items[0].target;
    return iterator->kind == STORAGE_LOCAL && !checker->body->locals.items[iterator->index].name &&
                   !statement->defer_copy
               ? iterator
               : NULL;
}

// No `split_at` starts where a call ends.
uint32_t chunk_mark(const Statement *cut) {
    return cut->span.end << 1;
}

void mark_chunk(const CallSite *site) {
    LoanChecker *checker = site->checker;
    uint32_t mark = chunk_mark(checker->statement);
    const Storage *result = site->result.count == 1 ? site->result.items[0].target : NULL;
    VEC_EACH(holding, checker->state) {
        bool is_new = result && result->is_single && storage_covers(result, holding->slot);
        LoanSet marked = {0};
        VEC_EACH(item, holding->loans) {
            Loan loan = *item;
            if (is_new || loan.half == mark) loan.half = is_new ? mark : 0;
            loans_add(checker->arena, &marked, loan);
        }
        holding->loans = marked;
    }
}
