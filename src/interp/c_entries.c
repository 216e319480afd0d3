// The functions through which C calls the program: one for each export, and one for each function
// value that C could be given. Each is a closure of libffi's, and lasts as long as the process.
#include "interp/c.h"

#include <runtime/internal.h>
#include <signal.h>
#include <string.h>

typedef struct {
    Machine *machine;
    const char *name; // For messages.
    const Type *signature;
    const Instance *instance; // NULL for a destructor.
    const Type *destroyed;
    uint32_t flags;
    // One for each parameter, and then one for the pointer that takes the result, if there is that.
    VEC(Arrival) arrivals;
    CSignature c;
    void *code;
} Entry;

// An argument that C passed in registers.
typedef struct {
    _Alignas(MOST_PIECE_BYTES) uint8_t bytes[MOST_PIECE_BYTES];
} Joined;

static void receive_arguments(const Entry *entry, void *const *sent, Arrival *arrivals,
                              Joined *joined) {
    const Passing *passing = entry->c.shape.arguments.items;
    for (uint32_t i = 0; i < entry->arrivals.count; i++) {
        Arrival *arrival = &arrivals[i];
        *arrival = entry->arrivals.items[i];
        if (arrival->crossing.kind == CROSSING_VALUE) {
            uint64_t words[MOST_PIECES];
            for (uint32_t j = 0; j < passing->count; j++) memcpy(&words[j], *sent++, WORD_BYTES);
            arrival->address = passing->is_in_memory ? *sent++ : joined[i].bytes;
            if (!passing->is_in_memory) c_join(passing, words, arrival->address);
            passing++;
        }
        // A pointer and a length are one word each, under any ABI.
        if (arrival->crossing.element) memcpy(&arrival->address, (passing++, *sent++), WORD_BYTES);
        if (arrival->crossing.kind == CROSSING_ITEMS)
            memcpy(&arrival->count, (passing++, *sent++), WORD_BYTES);
    }
}

// Neither supplier can panic.
static void store_arrival(Machine *machine, const Arrival *arrival, Memory to) {
    switch (arrival->crossing.kind) {
    case CROSSING_NONE:
    case CROSSING_POINTER: bits_store(to, WORD_BYTES, (Address)arrival->address); break;
    case CROSSING_ITEMS: pair_store(to, (Pair){(Address)arrival->address, arrival->count}); break;
    case CROSSING_CONTEXT: call_instance(machine, machine->instances->root_context, 0, &to); break;
    case CROSSING_HEAP: call_instance(machine, machine->instances->root_heap, 0, &to); break;
    case CROSSING_VALUE:
        memcpy(to.bytes, arrival->address, arrival->type->layout.size);
        bytes_mark(to, arrival->type->layout.size, BYTE_SET);
        break;
    }
}

// A parameter that is passed by its address needs a place to be, which this returns.
static Allocation *store_parameter(Machine *machine, const Arrival *arrival, Frame *frame,
                                   uint32_t index) {
    const Local *local = &frame->body->locals.items[index + 1];
    Memory parameter = parameter_memory(frame, index);
    if (arrival->crossing.kind == CROSSING_POINTER ||
        mir_type(frame->body, local->place) == arrival->type) {
        store_arrival(machine, arrival, parameter);
        return NULL;
    }
    Allocation *place =
        allocation_new(machine, ALLOCATION_ARGUMENT, arrival->type->layout.size, NULL);
    place->name = local->name;
    place->made = local->span.start;
    store_arrival(machine, arrival, place->memory);
    bits_store(parameter, WORD_BYTES, place->address);
    return place;
}

// Returns whether the callee panicked. If not, its result is now at `result`.
static bool run_entry(const Entry *entry, const Arrival *arrivals, uint32_t count,
                      uint8_t *result) {
    Machine *machine = entry->machine;
    if (!entry->instance)
        return drop_value(machine, entry->destroyed,
                          (Address)bits_load((Memory){.bytes = arrivals[0].address}, WORD_BYTES));
    Allocation *places[count + 1];
    Frame *frame = frame_new(machine, entry->instance);
    for (uint32_t i = 0; i < count; i++)
        places[i] = store_parameter(machine, &arrivals[i], frame, i);
    bool panicked = frame_run(machine, frame);
    machine->frame = frame;
    for (uint32_t i = 0; i < count; i++)
        if (places[i]) allocation_end(machine, places[i]);
    const Type *type = entry->signature->element;
    if (!panicked && type->layout.size) {
        c_hand_over(machine, type, frame->memory, "the result of", entry->name);
        memcpy(result, frame->memory.bytes, type->layout.size);
    }
    machine->frame = frame->caller;
    frame_free(machine, frame);
    return panicked;
}

// The runtime's lock is never waited for by the thread that has the machine.
static BoundaryStatus visit(const Entry *entry, const Arrival *arrivals, uint32_t count,
                            uint8_t *result) {
    Paused paused = c_last_pause();
    Visit state;
    cursive_rt_enter(entry->name, entry->flags, &state, NULL, NULL);
    c_resume(entry->machine, paused);
    BoundaryStatus status = cursive_rt_leave(&state, run_entry(entry, arrivals, count, result));
    c_pause_as(entry->machine, paused);
    return status;
}

// The machine may be in the middle of anything. What else a handler is given would not last.
static void defer_signal(const Entry *entry, void *const *sent) {
    const ffi_cif *interface = &entry->c.interface;
    bool is_plain = interface->nargs == 1 && interface->rtype == &ffi_type_void;
    int number = is_plain ? *(const int *)sent[0] : 0;
    if (number <= 0 || number >= NSIG)
        cursive_abort("outside a call of C, the interpreter can give a signal only to a handler "
                      "of type `(i32) -> ()`");
    c_defer_signal((SignalHandler *)entry->code, number);
}

static void answer(ffi_cif *interface, void *returned, void **sent, void *context) {
    (void)interface;
    const Entry *entry = context;
    if (c_is_interpreting()) {
        defer_signal(entry, sent);
        return;
    }
    const Passing *passing = &entry->c.shape.result;
    uint32_t count = entry->arrivals.count;
    Arrival arrivals[count + 1];
    Joined joined[count + 1], joined_result = {0};
    receive_arguments(entry, sent + passing->is_in_memory, arrivals, joined);
    BoundaryStatus status = c_guard(entry->name, entry->flags, arrivals, count);
    uint8_t *result = joined_result.bytes;
    if (passing->is_in_memory) memcpy(&result, sent[0], sizeof result);
    if (count > entry->signature->count) result = arrivals[--count].address;
    if (!status) status = visit(entry, arrivals, count, result);

    uint64_t words[MOST_PIECES] = {entry->flags & ENTRY_CATCHES ? status : (Address)result};
    if (!(entry->flags & ENTRY_CATCHES)) c_split(passing, result, words);
    memcpy(returned, words, (passing->count + passing->is_in_memory) * sizeof *words);
}

static void list_arrivals(Machine *machine, Entry *entry) {
    const Type *signature = entry->signature, *result = signature->element;
    for (uint32_t i = 0; i < signature->count; i++) {
        Symbol name = entry->instance ? entry->instance->body->locals.items[i + 1].name : 0;
        Crossing crossing = export_crossing(machine->program, signature, i);
        VEC_PUSH(&machine->arena, entry->arrivals,
                 (Arrival){crossing, signature->parts[i],
                           name ? symbol_text(machine->program->symbols, name) : "_", .count = 1});
        if (crossing.kind == CROSSING_CONTEXT) entry->flags |= ENTRY_FLUSHES;
    }
    if ((entry->flags & ENTRY_CATCHES) && !type_is_unit(result) && result->kind != TYPE_NEVER)
        VEC_PUSH(&machine->arena, entry->arrivals,
                 (Arrival){{CROSSING_POINTER, .element = result}, .name = "result", .count = 1});
}

// `key` is what the entry is found by from now on.
static void *entry_new(Machine *machine, const void *key, Entry description) {
    Entry *entry = arena_copy(&machine->arena, &description, sizeof description);
    entry->machine = machine;
    if (entry->instance && entry->instance->needs_lock) entry->flags |= ENTRY_LOCKS;
    if (entry->instance && entry->instance->needs_owners) entry->flags |= ENTRY_NEEDS_OWNERS;
    list_arrivals(machine, entry);
    entry->c.shape = abi_entry_shape(abi_of(machine->program->target), machine->program,
                                     &machine->arena, entry->signature,
                                     entry->flags & ENTRY_CATCHES, machine->program->types.usize);
    c_signature_prepare(machine, &entry->c);
    ffi_closure *closure = ffi_closure_alloc(sizeof *closure, &entry->code);
    if (!closure ||
        ffi_prep_closure_loc(closure, &entry->c.interface, answer, entry, entry->code) != FFI_OK)
        cursive_abort("the system gives no executable memory for a callback");
    table_put(&machine->c.addresses, &machine->arena, table_key(key), entry->code);
    return entry->code;
}

void *c_export_address(Machine *machine, const Instance *export) {
    void *code = table_get(&machine->c.addresses, table_key(export->decl));
    if (code) return code;
    return entry_new(machine, export->decl,
                     (Entry){.name = decl_symbol(machine->program, export->decl),
                             .signature = export->signature,
                             .instance = export,
                             .flags = export->decl->attributes->catches ? ENTRY_CATCHES : 0});
}

void c_bind_exports(Machine *machine) {
    void **slots = machine->c.symbols->export_slots;
    if (!slots) return;
    VEC_EACH(export, machine->instances->exports) *slots++ = c_export_address(machine, *export);
    if (has_last_error(machine->program)) *slots = cursive_rt_last_error;
}

Address c_function_value(Machine *machine, const Value *value, Address own) {
    const Instance *instance = value->kind == VALUE_PROCEDURE ? value->instance : NULL;
    const Type *signature = instance ? instance->signature : value->type;
    if (!type_is_c_function(machine->program, signature)) return own;
    Allocation *symbol = allocation_find(machine, own);
    void *code = table_get(&machine->c.addresses, table_key(symbol));
    if (code) return (Address)code;
    code = entry_new(
        machine, symbol,
        (Entry){.name = instance ? instance_name(machine->program, &machine->arena, instance)
                                 : "a destructor",
                .signature = signature,
                .instance = instance,
                .destroyed = instance ? NULL : value->destroyed});
    table_put(&machine->c.function_values, &machine->arena, table_key(code), symbol);
    return (Address)code;
}
