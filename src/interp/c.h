// The boundary with C, shared by the c_*.c files.
//
// One thread interprets at a time. It lets go of the machine while it is in C, and now and then
// between two blocks, so C may call back on that thread or on any other.
#pragma once

#include "abi/abi.h"
#include "interp/machine.h"
#include "sema/foreign.h"

#include <ffi.h>
#include <runtime/boundary.h>

// c_passing.c
// A call as libffi is told of it. It has only words and copies on the stack, so libffi is left
// nothing to classify.
typedef struct {
    CallShape shape;
    ffi_cif interface;
} CSignature;

void c_signature_prepare(Machine *machine, CSignature *signature);
// Each of these is given the bytes of a value that is not in memory.
void c_split(const Passing *passing, const uint8_t *bytes, uint64_t words[static MOST_PIECES]);
void c_join(const Passing *passing, const uint64_t words[static MOST_PIECES], uint8_t *bytes);

// c_memory.c
// Readies a valid value for C to have. `what` and `name` say how it gets there, for a report.
void c_hand_over(Machine *machine, const Type *type, Memory memory, const char *what,
                 const char *name);
// Stops if C wrote past the end of what a pointer in the value points to.
void c_check_overruns(Machine *machine, const Type *type, const uint8_t *bytes);

// c_threads.c
// What a thread needs to go on interpreting.
typedef struct {
    Frame *frame;
    uint32_t depth;
    uint64_t frame_bytes;
    const char *callee; // What it has called in C.
} Paused;

Paused c_pause(Machine *machine, const char *callee);
void c_resume(Machine *machine, Paused paused);
// A call from C resumes from the first, and ends with the second.
Paused c_last_pause(void);
void c_pause_as(Machine *machine, Paused paused);
// A call from C that finds its thread interpreting can only be for a signal.
bool c_is_interpreting(void);

typedef void SignalHandler(int number);

// The handler runs when the thread next pauses. `number` is below `NSIG`.
void c_defer_signal(SignalHandler *handler, int number);

// c_guards.c
// One parameter of an entry, as C passed it.
typedef struct {
    Crossing crossing;
    const Type *type; // NULL for the pointer that takes the result.
    const char *name;
    uint8_t *address; // Of the value, or of the elements.
    uint64_t count;
} Arrival;

// This aborts on a refusal, unless the entry catches. It gives an empty slice an address.
BoundaryStatus c_guard(const char *entry, uint32_t flags, Arrival *arrivals, uint32_t count);

// c_entries.c
// What C calls for one of the program's exports.
void *c_export_address(Machine *machine, const Instance *export);
