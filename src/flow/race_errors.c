// The wording of races. Like the loan checker's own errors, these only note that the body has one
// while summaries may still grow.
#include "flow/races.h"

// One error for each line says enough.
static bool is_worth_reporting(LoanChecker *checker, Span span) {
    checker->has_error = true;
    if (!checker->reports) return false;
    uint64_t key = hash_mix(E_PAR_9001, sources_locate(checker->program->sources, span.start).line);
    if (table_get(&checker->reported, key)) return false;
    table_put(&checker->reported, checker->arena, key, checker);
    return true;
}

static bool is_inside(Span inner, Span outer) {
    return inner.start >= outer.start && inner.end <= outer.end;
}

// A task's first use of what it captures, or else the whole statement.
static Span span_of(const Statement *statement, const Touch *touch) {
    return is_inside(touch->place.origin, statement->span) ? touch->place.origin : statement->span;
}

// In a closure, a capture goes by the name of its alias.
static const char *name_of(LoanChecker *checker, const Storage *storage) {
    const Body *body = checker->body;
    const Storage *capture = storage;
    while (capture->parent &&
           !(capture->kind == STORAGE_FIELD && capture->depth == 2 && capture->object->type &&
             capture->object->type->decl == checker->program->core.closure))
        capture = capture->parent;
    bool is_captured = body->decl->kind == DECL_PROCEDURE && body->decl->procedure.closure &&
                       capture->parent && capture->root->index == 1;
    const Statement *opening = is_captured ? capture_opening(body, capture->index) : NULL;
    for (; opening && opening->kind < STATEMENT_GOTO; opening++) {
        PlaceId local = local_around(body, opening->target);
        Symbol name = local ? body->locals.items[mir_place(body, local)->index].name : 0;
        if (name)
            return arena_format(checker->arena, "`%s`",
                                symbol_text(checker->program->symbols, name));
    }
    return storage_name(checker, storage);
}

static const char *deed_name(const Touch *touch) {
    return touch->kind >= TOUCH_WRITE ? "write" : "read";
}

static void report_ending(LoanChecker *checker, Span span, const Touch *touch, Span use) {
    bool is_move = touch->kind == TOUCH_MOVE;
    Diagnostic *error = diag_report(
        checker->program->diagnostics, E_PAR_9002, span, "%s %s while a task may still use it",
        name_of(checker, touch->place.target), is_move ? "is moved" : "ends here");
    diag_also(error, use, "the task borrows it here");
    diag_help(error, "`wait` for the task first, or give it the value with `spawn move`");
}

void report_race(LoanChecker *checker, const Statement *statement, const Touch *touch,
                 const Statement *spawn, const Touch *used) {
    bool is_task = starts_task(checker->program, statement);
    Span span = is_task ? span_of(statement, touch) : statement->span, use = span_of(spawn, used);
    if (!is_worth_reporting(checker, span)) return;
    if (touch->kind > TOUCH_WRITE) {
        report_ending(checker, span, touch, use);
        return;
    }
    const Storage *place = touch->place.target;
    Diagnostic *error = diag_report(checker->program->diagnostics, E_PAR_9001, span,
                                    "this%s %ss %s while %s task may %s it", is_task ? " task" : "",
                                    deed_name(touch), name_of(checker, place),
                                    is_task ? "another" : "a", deed_name(used));
    if (statement == spawn) {
        diag_note(error, "each time round the loop starts another such task");
        diag_help(error, "give the outcome as the task's value, or use `dispatch` or a `Mutex`");
        return;
    }
    diag_also(error, use, "%s task %ss it here", is_task ? "the other" : "the", deed_name(used));
    diag_help(error, "`wait` for that task first, or give each its own part");
}

void report_pointer_to_static(LoanChecker *checker, const Statement *start, Loan reached) {
    Span span = span_of(start, &(Touch){.place = reached});
    if (!is_worth_reporting(checker, span)) return;
    diag_help(diag_report(checker->program->diagnostics, E_PAR_9005, span,
                          "this task can reach %s, and may not touch a `var` static",
                          storage_name(checker, reached.target)),
              "give it a copy of the value");
}

void report_shared_write(LoanChecker *checker, const Statement *statement, const Touch *write) {
    if (!is_worth_reporting(checker, statement->span)) return;
    Diagnostic *error = diag_report(checker->program->diagnostics, E_PAR_9003, statement->span,
                                    "this may write the same part of %s for two indices at once",
                                    name_of(checker, write->place.target));
    diag_note(error, "`dispatch` may write only the element that its own index picks, and not "
                     "through a reference in that element");
    diag_help(error, "write `items[i]`, or give a total with `[reduce: +]`");
}

void report_shared_element(LoanChecker *checker, const Statement *statement, const Touch *touch,
                           const Statement *writer) {
    if (!is_worth_reporting(checker, statement->span)) return;
    Diagnostic *error = diag_report(checker->program->diagnostics, E_PAR_9003, statement->span,
                                    "this may %s a part of %s that another index is using",
                                    deed_name(touch), name_of(checker, touch->place.target));
    diag_also(error, writer->span, "each index uses its own element here");
    diag_help(error, "read from one collection, and write to another");
}
