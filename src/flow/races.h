// The proof that tasks do not race, shared by the race*.c files.
//
// As the loan checker solves a body that starts tasks, or the body of a `dispatch`, it notes the
// storage that each statement touches. A task's footprint is what its `spawn` touches, since that
// call has the summary of the task's closure.
#pragma once

#include "flow/loan_call_site.h"

typedef enum {
    TOUCH_READ,
    TOUCH_HEADER, // A read of a `Vec` or a `Box`, but of nothing that it owns.
    TOUCH_WRITE,
    TOUCH_MOVE,
    TOUCH_END,
} TouchKind;

typedef struct {
    Loan place;
    TouchKind kind;
} Touch;

typedef VEC(Touch) Touches;

// What one statement does.
typedef struct {
    const Statement *statement;
    Touches touches;
    Touches footprint;     // Of the task that it starts.
    LoanSet reached;       // By the captures of that task, or of its `dispatch`.
    const Storage *scope;  // The `TaskScope` that it starts a task in, or joins.
    uint32_t divided;      // Of a `split_at`: the half that it divides, or 0.
    const Storage *cutter; // The iterator that it takes the next of `chunks` from.
} Deed;

struct DeedLog {
    Table by_statement;
    Deed *current;
    const uint8_t *own_elements; // In a `dispatch`, by place: as in a `Loan`.
};

static inline bool statement_calls(const Statement *statement, const Decl *procedure) {
    return procedure && statement->kind == STATEMENT_CALL &&
           statement->call->procedure == procedure;
}

static inline bool instance_is_dispatch(const Instance *instance) {
    return instance->decl && instance->decl->node->kind == NODE_DISPATCH;
}

// race_touches.c
// These two are told of each statement before it is applied, and of each call that it makes.
void note_touches(LoanChecker *checker, const Statement *statement);
void note_call_touches(const CallSite *site);
// The local that the place is a part of, with no reference on the way; or 0.
PlaceId local_around(const Body *body, PlaceId id);
// By place: whether it is a local that some statement makes a reference to, or into.
const bool *find_lent_locals(const Body *body, Arena *arena);
// NULL if the statement cannot be reached.
const Deed *deed_of(const LoanChecker *checker, const Statement *statement);
bool starts_task(const Program *program, const Statement *statement);
// A `spawn` or a `dispatch`. The closure is its last argument.
bool runs_closure_as_task(const Program *program, const Statement *statement);
// Whether the two may touch the same memory, and one of them changes it. If only the body's callers
// can tell, they are asked to.
bool touches_conflict(LoanChecker *checker, const Touch *a, const Touch *b);
// Whether the storage may be a `var` static, or a part of one.
bool may_be_var_static(LoanChecker *checker, const Storage *storage);

// races.c
bool has_tasks(const Program *program, const Instance *instance);
// In place of `solve_loans`, for an instance that has tasks or is the body of a `dispatch`.
void solve_with_races(LoanChecker *checker, const Instance *instance);

// race_chunks.c
// As in a `Deed`. NULL for any other call.
const Storage *chunk_cutter(const CallSite *site);
// The `half` of loans on the chunk that the statement has cut last.
uint32_t chunk_mark(const Statement *cut);
// Once such a call has been performed.
void mark_chunk(const CallSite *site);

// race_dispatch.c
const uint8_t *find_own_elements(const LoanChecker *checker);
void check_dispatch_body(LoanChecker *checker);

// race_sharing.c
// The first statement of a closure's body that mentions a capture. NULL if there is none.
const Statement *capture_opening(const Body *body, uint64_t capture);
// `Send`, `Sync` and statics. This needs every summary.
void check_task_sharing(LoanChecker *checker, const Instance *instance);

// race_errors.c
// `touch` is one of `statement`, and `used` is in the footprint of the task that `spawn` starts.
void report_race(LoanChecker *checker, const Statement *statement, const Touch *touch,
                 const Statement *spawn, const Touch *used);
void report_pointer_to_static(LoanChecker *checker, const Statement *start, Loan reached);
void report_shared_write(LoanChecker *checker, const Statement *statement, const Touch *write);
void report_shared_element(LoanChecker *checker, const Statement *statement, const Touch *touch,
                           const Statement *writer);
