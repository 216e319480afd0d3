// What one call does, in the caller's terms. It is gathered before any of it is applied.
#pragma once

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
    enum {
        WRITE_CLAIMED, // The callee has the right to, and nothing more is known.
        WRITE_ASSUMED, // A body that is not known may, if the place is writable.
        WRITE_MADE,
    } certainty;
    bool is_by_std;     // As in a `Write`.
    bool is_by_handler; // As the callee reached it.
} CalleeWrite;

typedef struct {
    LoanSet places;
    const Type *type; // Each reference in such a value may get the loans. NULL for one slot.
    LoanSet loans;
    bool is_first; // The callee has only just allocated the place.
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

// loan_summaries.c
// Adds one like `write` for each place that is not frozen.
void add_writes(CallSite *site, LoanSet places, CalleeWrite write);
void add_store(CallSite *site, CalleeStore store);
// Into any reference within the places that can be written.
void add_vague_store(CallSite *site, LoanSet places, LoanSet loans);
void follow_summary(CallSite *site, const Summary *summary);

// loan_erasure.c
void describe_erasure(CallSite *site, const Instance *erase);
void follow_erased(CallSite *site, const Call *call);

// loan_handlers.c
// What the argument leads to without going through a handler.
LoanSet reached_past_handlers(LoanChecker *checker, const Argument *argument);
// False unless the callee is one of those in std/effects that have a rule and no summary.
bool describe_suspension(CallSite *site, const Instance *callee);
// After any call.
void follow_continuations(const CallSite *site, const Instance *callee);

// loan_unknown.c
// For a callee that is known, though its summary may not tell all.
void describe_callee(CallSite *site, const Instance *callee);
void describe_unknown_callee(CallSite *site, const Call *call);
void assume_of_destructor(CallSite *site);

// loan_calls.c
Argument new_site_argument(LoanChecker *checker, const Type *type, Mode mode, LoanSet value,
                           bool by_address);
// A loan on what may be the same memory as `written`, or NULL.
const Loan *find_overlap(LoanChecker *checker, Loan written, LoanSet loans);
void perform_call(CallSite *site);
