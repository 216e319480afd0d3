// The state of checking loans, shared by the loan_*.c files.
//
// Each body is interpreted over sets of loans, forwards, to a fixed point. The state says what each
// reference may point to. A write, a move or the end of a scope marks the loans that it ends, and
// the error is to use a reference that holds one. So nothing needs to know what is live, except to
// keep the state small.
#pragma once

#include "flow/storage.h"
#include "mir/instances.h"
#include "sema/stable_hash.h"

// What ended a loan.
typedef struct {
    const Statement *statement;
    enum { ENDED_BY_WRITE, ENDED_BY_MOVE, ENDED_BY_SCOPE } how;
    Span in_callee; // The write, if the statement is a call.
} Loss;

typedef struct {
    const Storage *target;
    const Loss *loss; // NULL while it holds.
    Span origin;      // Empty if it was handed to the body.
    bool is_frozen;   // Nothing is written through it.
    bool is_barred;   // It is frozen, but in a reference whose type would allow a write.
    bool is_watching; // Any write to the target ends it.
    // In a `dispatch`, if it is within the element that the index picks: of which items, from 1.
    uint8_t own_element;
    // If it is on one half that `split_at` gave: twice the offset of that call, plus the side.
    uint32_t half;
    uint32_t cursor;   // A local that points to what owns the target, or 0.
    bool is_suspended; // A suspended body holds it. Unless it is frozen, that body's writes spare
                       // it.
    bool is_dormant;   // Only its clauses use it, so it overlaps nothing until the body is resumed.
} Loan;

// Sorted, and never changed once made. Loans that differ only in their spans count as one.
typedef struct {
    const Loan *items;
    uint32_t count;
} LoanSet;

// What a slot, the storage of a reference, may hold. A vague slot stands for any within it. One
// outside the body also holds its first target, which is not listed.
typedef struct {
    const Storage *slot;
    LoanSet loans;
} Holding;

typedef VEC(Holding) LoanState; // Sorted by slot.

typedef struct {
    const Storage *place;
    const Type *type; // Of the value that is stored; NULL if it is not known.
    Span span;
    bool is_assumed;    // Of a body that is not known, so it spares what is read-only.
    bool is_claim;      // The place is only passed as `unique`, which ends no loan.
    uint32_t spared[2]; // Locals that point to what owns the place, or 0.
    bool is_by_std;     // Of a claim: a procedure of `std` is given the place.
    bool is_by_suspended;
} Write;

typedef struct {
    const Statement *statement;
    Write write;
} JournalEntry;

// Two places that one parameter leads to, and that the body needs to be distinct.
typedef struct {
    const Storage *written, *other;
    Span span;
} Demand;

// What a call does, in terms of the callee's parameters and of statics.
typedef struct {
    LoanState holdings; // In the result, and what is added to slots outside the body.
    VEC(Write) writes;
    VEC(Demand) demands;
    LoanSet statics; // Those that it touches at all.
    bool is_opaque;  // It goes through raw pointers, so it may also do what an unknown body may.
} Summary;

typedef struct {
    uint32_t first, last;
} LiveRange;

typedef struct DeedLog DeedLog;

typedef struct {
    Instances *instances;
    Program *program;
    Storages storages;
    VEC(const Instance *) procedure_values;
    VEC(const Type *) region_types; // Those with a destructor that any region may hold.
    // The types of what statics point to and cannot be written; NULL is any.
    VEC(const Type *) read_only_targets;
    Table dropped_types; // Whether a drop runs any destructor that matters.
    Summary *summaries;  // By instance.
    Arena *kept, *arena; // For summaries; and for what concerns one body.

    const Body *body;
    Summary *summary;
    bool is_standard; // The body is one of `std`.
    bool is_abstract; // It still has type parameters.
    bool summary_grew, has_error;
    bool reports, reports_once;
    Table reported, crowds;
    LoanSet *roots; // By place: a local or a static, once it has been resolved.
    bool *extended; // By local: a temporary that outlives its statement.
    bool must_restart, has_early_drops;
    VEC(const Instance *) consulted; // Those that a call whose body is not known could run.
    bool is_updating;                // The statement stores into a value that was already made.
    bool has_cursors;
    uint32_t moved_cursor; // By this statement, or 0.
    bool keeps_journal;
    VEC(JournalEntry) journal; // Each write that the body makes, to its own locals too.
    DeedLog *deeds;            // NULL unless the body is checked for races.
    LoanState state;
    const Statement *statement;
    uint32_t position;       // Of that, among the body's.
    const LiveRange *ranges; // By local.
} LoanChecker;

// loan_sets.c
LoanSet loans_of(Arena *arena, Loan loan);
LoanSet loans_to(Arena *arena, const Storage *target);
// Gives `a` itself if `b` adds nothing.
LoanSet loans_union(Arena *arena, LoanSet a, LoanSet b);
void loans_add(Arena *arena, LoanSet *set, Loan loan);
// These two say whether the state grew.
bool state_add(Arena *arena, LoanState *state, const Storage *slot, LoanSet loans);
bool state_merge(Arena *arena, LoanState *into, LoanState from);
// Whether they say the same in the same order, apart from places in the text.
bool summaries_agree(const Summary *a, const Summary *b);

// loan_places.c: a place is a set of loans too, one on each storage that it may be.
LoanSet resolve_place(LoanChecker *checker, PlaceId id);
// Where the operand's value is. A literal is its own target.
LoanSet resolve_operand(LoanChecker *checker, Operand operand);
LoanSet project_loans(LoanChecker *checker, LoanSet places, const Type *type, StorageKind kind,
                      uint64_t index);
// Loans on anything within the places, their buffers included.
LoanSet loans_inside(LoanChecker *checker, LoanSet places);
// What the reference of type `type` in these places points to.
LoanSet read_reference(LoanChecker *checker, LoanSet places, const Type *type);
// All the references in the value at a place. Its type is the place's own if `type` is NULL.
LoanSet held_in(LoanChecker *checker, LoanSet places, const Type *type);
// With all that they lead to. With `freezes`, what lies behind a frozen loan is frozen too.
LoanSet loans_reach(LoanChecker *checker, LoanSet loans, bool freezes);
LoanSet watched_by(LoanChecker *checker, const Storage *target);
// Forgets what a place held, if it is surely one place.
void clear_place(LoanChecker *checker, LoanSet places);
void store_reference(LoanChecker *checker, LoanSet slots, LoanSet given);
// Gives each reference in a value of this type those of the loans that suit it.
void store_throughout(LoanChecker *checker, LoanSet places, const Type *type, LoanSet loans);
void copy_references(LoanChecker *checker, LoanSet to, LoanSet from, const Type *type);
// Gives each reference in a parameter its first target.
void receive_references(LoanChecker *checker, LoanSet parameter, const Type *type);

// loan_cursors.c
// The targets of a reference, which name it if it is a cursor.
LoanSet derive_from(LoanChecker *checker, PlaceId reference, LoanSet targets);
void note_store(LoanChecker *checker, const Storage *slot);
void forget_moved_cursors(LoanChecker *checker);
// The local whose target the place is a part of, or 0.
uint32_t reference_followed(const Body *body, PlaceId id);

// loan_effects.c
void extend_temporary(LoanChecker *checker, uint32_t local);
void use_loans(LoanChecker *checker, LoanSet loans);
void note_statics(LoanChecker *checker, LoanSet places);
// If only the body's callers can tell whether the two are the same, asks them, and returns true.
bool demand_apart(LoanChecker *checker, const Storage *written, const Storage *other);
void require_writable(LoanChecker *checker, Loan place, Span in_callee);
// `write.span` is empty unless a callee does the writing.
void write_storage(LoanChecker *checker, Write write);
// The place is moved from, dropped or out of scope.
void end_storage(LoanChecker *checker, LoanSet places, bool is_move);
void leave_body_with_loans(LoanChecker *checker);

// loan_calls.c
void apply_call(LoanChecker *checker);

// loan_unknown.c: whether a fixed rule stands in for its summary.
bool is_trusted(const Program *program, const Instance *instance);

// loan_drops.c
void apply_drop(LoanChecker *checker, LoanSet places, const Type *type);
// A region drops its values last first, so one with a destructor may not come to point to another.
void check_store_in_region(LoanChecker *checker, const Storage *slot, LoanSet loans);

// loan_errors.c
void report_lost_loan(LoanChecker *checker, Loan loan);
void report_escape(LoanChecker *checker, Loan loan, const Storage *slot);
void report_read_only(LoanChecker *checker, Loan place, Span in_callee);
// `written` is reached both ways. `other` is NULL if the second is by a static's name.
void report_overlap(LoanChecker *checker, Loan written, const Loan *other, Span in_callee);
void report_drop_order(LoanChecker *checker, Loan loan, const Storage *holder);
void report_hidden_handler(LoanChecker *checker, Loan written);
void report_kept_argument(LoanChecker *checker, Loan loan);
void report_dropped_static(LoanChecker *checker, const Storage *storage);
// Such as "self.items". NULL if it has no name.
const char *storage_path(LoanChecker *checker, const Storage *storage);
// As the user would write it, in backquotes, or else a phrase.
const char *storage_name(LoanChecker *checker, const Storage *storage);

// loan_words.c
const char *word_summary(LoanChecker *checker, Arena *arena, const Instance *instance);
// For a procedure that is not checked. NULL if nothing is assumed of it either.
const char *word_assumed_summary(const Program *program, Arena *arena, const Decl *decl);

// abandonment.c: passes over an instance that neither yields nor is given a handler.
void check_abandonment(Program *program, const Instance *instance, Arena *arena);

// loan_hashes.c: places in the text, and the order of each set, count for nothing.
uint64_t hash_summary(Hasher *hasher, const Summary *summary);

// loan_widening.c
enum { MOST_LOANS = 32 };
void widen_loans(LoanChecker *checker, Holding *holding);

// loan_flow.c: runs the checker's body to its fixed point, adding to its summary.
void solve_loans(LoanChecker *checker);
// False for the one of a local's two endings that does not count.
bool drop_is_kept(const LoanChecker *checker, const Statement *drop);
// Whether the local may be named after the statement that is being solved.
bool is_used_later(const LoanChecker *checker, const Storage *local);

// loan_binding.c: holds a body that callers cannot see to what they assume of it.
void check_assumptions(LoanChecker *checker, const Decl *procedure);
// And any body to what its attributes, or its class's, say of it.
void check_statements(LoanChecker *checker, const Decl *procedure);

// reveals.c: these need every summary. Each of the last two passes over other instances.
bool has_reveal(const Program *program, const Instance *instance);
// Straight after the instance is solved with a journal.
void check_reveals(LoanChecker *checker, const Instance *instance);
void check_pure(LoanChecker *checker, const Instance *instance);
void check_payload(LoanChecker *checker, const Instance *instance);

// live_ranges.c: for each local, the statements between which its value may be needed. Statements
// are numbered from 0 through the blocks in order, and `starts` has the first of each block.
const LiveRange *live_ranges(const Body *body, const uint32_t *starts, const bool *inert,
                             Arena *arena);

// loan_inertia.c: for each of the `count` statements, whether it can do nothing to any loan.
const bool *inert_statements(const Body *body, uint32_t count, Arena *arena);
