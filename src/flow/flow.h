// The checks that follow control flow or calls, and so are made on MIR.
#pragma once

#include "mir/instances.h"
#include "sema/stable_hash.h"

// Reports each use of a value that may have been moved. If there is none, it also settles what
// each drop drops, adding flags where that is known only at run time, and returns true.
bool moves_check(Program *program, Body *body, Arena *arena, Diagnostics *diagnostics);

// Reports each linear value that is dropped, once drops are settled. True if there is none.
bool linear_check(const Program *program, const Body *body, Arena *arena, Diagnostics *diagnostics);

typedef struct LoanCheck LoanCheck;

// Reports each use of a reference whose target may have ended or changed, each write to what is
// read-only, and each call whose arguments overlap. It also settles when temporaries are dropped,
// and with what it has learned it judges `reveal` blocks, payloads and `[[pure]]`.
LoanCheck *loans_check(Instances *instances);
// Goes on after `instances_renew`, with those instances and any that are new. False, perhaps with
// errors that are not real, unless they have none and all other bodies see them just as before.
bool loans_recheck(LoanCheck *check, InstanceList renewed);
// Whether its check has to do with other bodies in any other way than by the summaries of calls.
bool loans_reach_far(const Program *program, const Instance *instance);
// These are the same in any compilation that finds the same. The second is of what every body is
// solved against. Any number of threads may call them.
uint64_t loans_hash_summary(const LoanCheck *check, Hasher *hasher, const Instance *instance);
uint64_t loans_hash_shared(const LoanCheck *check, Hasher *hasher);
// Accepts NULL.
void loans_free(LoanCheck *check);
// What a call of the procedure views, stores and writes, in sentences. NULL if that is not known.
const char *loans_summary(LoanCheck *check, Arena *arena, const Decl *decl);

// The order in which the initialisers of statics run, without those of constants. Reports one that
// could meet a static before it has its value.
DeclList statics_order(Instances *instances);
