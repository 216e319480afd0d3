// The loan checker's errors. While summaries may still grow, these only note that the body has one.
#include "flow/loan_checker.h"

const char *storage_path(LoanChecker *checker, const Storage *storage) {
    const Program *program = checker->program;
    if (storage->kind == STORAGE_STATIC) return decl_name(program, storage->decl);
    if (storage->kind == STORAGE_LOCAL) {
        Symbol name = checker->body->locals.items[storage->index].name;
        return name ? symbol_text(program->symbols, name) : NULL;
    }
    bool is_own = storage->kind == STORAGE_POINTEE && storage->parent->is_alias;
    if (!storage->depth && !is_own) return NULL;
    const char *whole = storage_path(checker, storage->parent);
    if (!whole || storage->kind != STORAGE_FIELD || storage->parent->kind == STORAGE_VARIANT)
        return whole;
    const Decl *owner = storage->parent->type->decl;
    if (storage->depth > 1 && storage->parent->parent->type->decl == program->core.closure)
        return whole;
    // The user does not know the fields of `std`'s types.
    if (owner && owner->file->package->is_standard &&
        owner->parts.items[storage->index]->visibility != PUBLIC)
        return whole;
    if (!owner) return arena_format(checker->arena, "%s.%u", whole, (unsigned)storage->index);
    return arena_format(checker->arena, "%s.%s", whole,
                        decl_name(program, owner->parts.items[storage->index]));
}

static bool is_captured(const LoanChecker *checker, const Storage *storage) {
    const Decl *decl = checker->body->decl;
    return decl && decl->kind == DECL_PROCEDURE && decl->procedure.closure &&
           decl->procedure.has_receiver && storage->root->kind == STORAGE_LOCAL &&
           storage->root->index == 1;
}

const char *storage_name(LoanChecker *checker, const Storage *storage) {
    if (is_captured(checker, storage)) return "what the closure captures";
    const char *path = storage_path(checker, storage);
    const Storage *object = storage->object;
    if (path) return arena_format(checker->arena, "`%s`", path);
    if (object->type && type_is_of(object->type, checker->program->core.task_scope))
        return "the `parallel` block";
    if (object->kind == STORAGE_LOCAL) return "a temporary";
    if (object->kind == STORAGE_CROWD) return "one of many locals";
    if (object->kind == STORAGE_LITERAL) return "a literal";
    if (object->kind == STORAGE_ARENA) return "a value in a region";
    if (object->kind == STORAGE_LASTING)
        return object->type ? "what a static points to" : "any static";
    const char *holder = NULL;
    for (const Storage *slot = object->parent; slot && !holder; slot = slot->object->parent)
        holder = storage_path(checker, slot);
    return holder ? arena_format(checker->arena, "what `%s` leads to", holder)
                  : "what a reference leads to";
}

// One error for each cause, however many uses and paths lead to it.
static bool is_new(LoanChecker *checker, Span cause) {
    checker->has_error = true;
    if (checker->reports_once && checker->reported.count) return false;
    if (!checker->reports || table_get(&checker->reported, cause.start + 1)) return false;
    table_put(&checker->reported, checker->arena, cause.start + 1, checker);
    return true;
}

static void show_declaration(LoanChecker *checker, Diagnostic *error, const Storage *storage) {
    const Storage *root = storage->root;
    if (root->kind == STORAGE_STATIC) diag_also(error, root->decl->span, "declared here");
    if (root->kind == STORAGE_LOCAL && checker->body->locals.items[root->index].name)
        diag_also(error, checker->body->locals.items[root->index].span, "declared here");
}

// Only a loop brings control back to a use that is written before the loss.
static bool is_in_later_round(const LoanChecker *checker, Loan loan) {
    return checker->statement->span.end <= loan.loss->statement->span.start &&
           loan.loss->statement->kind != STATEMENT_CALL;
}

static void show_use(const LoanChecker *checker, Diagnostic *error, Loan loan) {
    if (loan.target->object->kind == STORAGE_CROWD)
        diag_note(
            error,
            "the reference may point to over %d places, which the checker no longer tells apart",
            MOST_LOANS);
    const Statement *use = checker->statement;
    if (use->kind == STATEMENT_RETURN || use->kind == STATEMENT_RESUME)
        diag_note(error, "the caller gets the reference");
    else if (use->kind == STATEMENT_DROP)
        diag_also(error, use->span, "and a destructor uses the reference here");
    else if (use->span.start != error->span.start)
        diag_also(error, use->span, "and the reference is used here%s",
                  is_in_later_round(checker, loan) ? ", in a later round of the loop" : "");
}

static bool encloses(Span outer, Span inner) {
    return outer.start <= inner.start && inner.end <= outer.end;
}

static void report_outliving(LoanChecker *checker, Loan loan) {
    Span end = loan.loss->statement->span;
    const char *name = storage_name(checker, loan.target);
    Diagnostic *error = diag_report(checker->program->diagnostics, E_MEM_3020, loan.origin,
                                    "a reference to %s outlives it", name);
    diag_label(error, "borrowed here");
    diag_also(error, end, "%s ends here", name);
    show_use(checker, error, loan);
    if (loan.target->object->kind == STORAGE_ARENA)
        diag_help(error, "allocate it in a region that lasts longer");
    else if (is_in_later_round(checker, loan))
        diag_help(error,
                  "keep an owned copy in place of the reference, as `to_string` or `clone` gives");
    else
        diag_help(error,
                  storage_path(checker, loan.target)
                      ? "declare it earlier, in a scope that lasts as long as the reference"
                      : "bind it with `let`, in a scope that lasts as long as the reference");
}

void report_lost_loan(LoanChecker *checker, Loan loan) {
    const Statement *use = checker->statement;
    bool has_ended = loan.loss->how == ENDED_BY_SCOPE, is_move = loan.loss->how == ENDED_BY_MOVE;
    Span cause = loan.loss->statement->span;
    if (!is_new(checker, has_ended ? loan.origin : cause)) return;
    if (has_ended) {
        report_outliving(checker, loan);
        return;
    }
    Diagnostics *diagnostics = checker->program->diagnostics;
    const char *name = storage_name(checker, loan.target), *verb = is_move ? "moved" : "changed";
    if (is_move && use->kind == STATEMENT_CALL && encloses(use->span, cause)) {
        Diagnostic *error = diag_report(diagnostics, E_TYP_1602, cause,
                                        "this call both consumes and borrows %s", name);
        diag_also(error, loan.origin, "borrowed here");
        diag_help(error, "pass separate places, or bind a copy of one first");
    } else if (use->kind == STATEMENT_INSPECT && loan.is_watching) {
        Diagnostic *error =
            diag_report(diagnostics, E_MEM_3020, cause,
                        "%s is %s by a guard while it is being matched", name, verb);
        diag_help(error, "do that in the arm's body");
    } else {
        Diagnostic *error = diag_report(diagnostics, E_MEM_3020, cause,
                                        "%s is %s while it is borrowed", name, verb);
        diag_label(error, "%s here", verb);
        diag_also(error, loan.origin, "the loan begins here");
        diag_also(error, loan.loss->in_callee, "the callee writes here");
        show_use(checker, error, loan);
        diag_help(error, "finish with the reference before this, borrow again after it, or keep "
                         "an owned copy");
    }
}

void report_escape(LoanChecker *checker, Loan loan, const Storage *slot) {
    bool is_static = slot->family == FAMILY_OF_STATICS;
    Span span = is_static || !loan.origin.start ? checker->statement->span : loan.origin;
    if (!is_new(checker, span)) return;
    const char *name = storage_name(checker, loan.target);
    Diagnostics *diagnostics = checker->program->diagnostics;
    Diagnostic *error =
        slot->object->kind == STORAGE_LOCAL
            ? diag_report(diagnostics, E_MEM_3020, span,
                          "the result borrows %s, which ends when this returns", name)
            : diag_report(diagnostics, E_MEM_3020, span,
                          "a reference to %s is kept in %s, which may outlive it", name,
                          storage_name(checker, slot));
    if (loan.origin.start != span.start) diag_also(error, loan.origin, "borrowed here");
    show_declaration(checker, error, loan.target);
    if (storage_is_vague(slot) && slot->is_outside && !is_static)
        diag_note(error, "a body that is not known may keep, in a `unique` argument, any reference "
                         "that it is given");
    diag_help(error, is_static ? "a static may point only to literals, and to statics that have "
                                 "no destructor: keep an owned value"
                               : "hand over the value itself, or borrow it from a parameter");
}

static bool takes_secret_slice(const Statement *statement) {
    const Type *signature = statement->kind == STATEMENT_CALL ? statement->call->signature : NULL;
    for (uint32_t i = 0; signature && i < signature->count; i++) {
        const Type *type = signature->parts[i];
        if (type->kind == TYPE_SLICE && (type->element->flags & HOLDS_SECRET)) return true;
    }
    return false;
}

void report_read_only(LoanChecker *checker, Loan place, Span in_callee) {
    if (!is_new(checker, checker->statement->span)) return;
    const Storage *root = place.target->root;
    Diagnostic *error =
        diag_report(checker->program->diagnostics, E_TYP_1601, checker->statement->span,
                    "this may write %s, which is read-only", storage_name(checker, place.target));
    diag_also(error, place.origin, "the reference is made here");
    diag_also(error, in_callee, "the callee writes here");
    show_declaration(checker, error, place.target);
    if (place.target->is_sealed && takes_secret_slice(checker->statement))
        diag_help(error, "public elements cannot receive secrets: use a `var` of a secret type, "
                         "such as `Secret<[u8; 32]>`");
    else if (root->kind == STORAGE_LITERAL || root->kind == STORAGE_LASTING ||
             place.target->is_sealed)
        diag_help(error, "copy it into a `var`, and write that");
    else if (place.is_barred)
        diag_help(error,
                  "the reference comes from one to `const`, through which nothing is written");
    else if (is_captured(checker, place.target))
        diag_help(error, "a closure writes only a `var`, and only if its type is `unique`");
    else if (root->kind == STORAGE_LOCAL && root->index <= checker->body->parameter_count)
        diag_help(error, "declare the parameter `unique`");
    else
        diag_help(error, "declare it with `var`");
}

void report_hidden_handler(LoanChecker *checker, Loan written) {
    if (!is_new(checker, checker->statement->span)) return;
    diag_help(diag_report(checker->program->diagnostics, E_TYP_1601, checker->statement->span,
                          "this closure performs an effect whose handler writes %s",
                          storage_name(checker, written.target)),
              "in a `Box`, its type must be `unique`");
}

void report_overlap(LoanChecker *checker, Loan written, const Loan *other, Span in_callee) {
    if (!is_new(checker, checker->statement->span)) return;
    bool by_name = !other || !written.origin.start;
    const Storage *target = other && !written.target->type ? other->target : written.target;
    Diagnostic *error = diag_report(
        checker->program->diagnostics, E_TYP_1602, checker->statement->span,
        "this call may write %s, and can also reach it %s", storage_name(checker, target),
        by_name && target->family == FAMILY_OF_STATICS ? "as a static" : "another way");
    diag_also(error, written.origin, "lent for writing here");
    if (other) diag_also(error, other->origin, "also lent here");
    diag_also(error, in_callee, "the callee writes here");
    if (!written.target->type)
        diag_note(error, "a body that is not known here may write any `var` static");
    diag_help(error, "pass separate places, or bind a copy of one first");
}

void report_drop_order(LoanChecker *checker, Loan loan, const Storage *holder) {
    Span span = loan.origin.start ? loan.origin : checker->statement->span;
    if (!is_new(checker, span)) return;
    Diagnostic *error = diag_report(checker->program->diagnostics, E_MEM_3020, span,
                                    "%s may be dropped before a destructor that can use it",
                                    storage_name(checker, loan.target));
    diag_note(error, "the reference is kept in %s", storage_name(checker, holder));
    diag_help(error, "fields, and the values in a region, are dropped last first: put what is "
                     "borrowed before what borrows it");
}

void report_dropped_static(LoanChecker *checker, const Storage *storage) {
    Span span = storage->decl->span;
    if (!is_new(checker, span)) return;
    diag_help(diag_report(checker->program->diagnostics, E_MEM_3020, span,
                          "the destructor of another static uses %s after it has been dropped",
                          storage_name(checker, storage)),
              "statics are dropped last first: declare this one earlier");
}

void report_kept_argument(LoanChecker *checker, Loan loan) {
    Span span = checker->statement->span;
    if (!is_new(checker, span)) return;
    Diagnostic *error = diag_report(checker->program->diagnostics, E_MEM_3020, span,
                                    "this closure keeps the address of a parameter");
    if (loan.origin.start > span.start && loan.origin.end < span.end)
        diag_also(error, loan.origin, "it is taken here");
    diag_note(error, "a closure in a `Box` is given a copy of a number, which ends with the call");
    diag_help(error, "keep the value, or take a `Ptr` as the parameter");
}
