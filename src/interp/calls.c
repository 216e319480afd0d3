// Calls and frames. A call of the program is a call of the interpreter too. Each argument is copied
// into the callee's frame, and the result is copied out when it returns.
#include "interp/machine.h"

#include "base/fault.h"
#include "sema/foreign.h"

#include <runtime/internal.h>
#include <stdlib.h>

enum {
    // The smallest frames of compiled code fit this many times in the 8 MB that it is promised.
    DEEPEST_CALL = 1 << 18,
    // Twice the usual stack of compiled code, which keeps no copies of arguments and results.
    MOST_FRAME_BYTES = 128 << 20,
    // No procedure of the runtime takes more.
    MOST_HOST_WORDS = 8,
};

static void lay_out_frame(Machine *machine, Routine *routine, const Body *body) {
    routine->offsets = NEW_ARRAY(&machine->arena, uint64_t, body->locals.count);
    routine->lasting = NEW_ARRAY(&machine->arena, Address, body->locals.count);
    routine->values = NEW_ARRAY(&machine->arena, Address, body->values.count);
    for (uint32_t i = 0; i < body->locals.count; i++) {
        const Local *local = &body->locals.items[i];
        uint64_t size = mir_type(body, local->place)->layout.size;
        routine->offsets[i] = routine->frame_size;
        if (local->is_lasting)
            routine->lasting[i] = allocation_new(machine, ALLOCATION_STATIC, size, NULL)->address;
        else if (routine->frame_size <= MOST_FRAME_BYTES)
            routine->frame_size += size;
    }
}

static const Routine *routine_of(Machine *machine, const Instance *instance) {
    Routine **routine = &machine->routines[instance->index];
    if (*routine) return *routine;
    *routine = NEW(&machine->arena, Routine);
    (*routine)->instance = instance;
    if (instance->body)
        lay_out_frame(machine, *routine, instance->body);
    else
        (*routine)->host = host_find(decl_name(machine->program, instance->decl));
    return *routine;
}

Frame *frame_new(Machine *machine, const Instance *instance) {
    const Routine *routine = routine_of(machine, instance);
    machine->frame_bytes += routine->frame_size;
    if (++machine->depth > DEEPEST_CALL || machine->frame_bytes > MOST_FRAME_BYTES ||
        (uintptr_t)__builtin_frame_address(0) < machine->stack_floor)
        cursive_abort("stack overflow");
    uint64_t header = sizeof(Frame) + instance->body->locals.count * sizeof(LocalState);
    Frame *frame = interp_allocate(header + 2 * routine->frame_size);
    uint8_t *bytes = (uint8_t *)frame + header;
    *frame = (Frame){machine->frame, routine, instance->body,
                     .memory = {bytes, bytes + routine->frame_size}};
    return frame;
}

bool frame_run(Machine *machine, Frame *frame) {
    machine->frame = frame;
    bool panicked = run_body(machine);
    for (uint32_t i = 0; i < frame->body->locals.count; i++)
        if (frame->locals[i].number) local_end(machine, i);
    if (!panicked)
        value_check(machine, mir_type(frame->body, RESULT_PLACE), frame->memory, ACCESS_READ);
    machine->frame = frame->caller;
    return panicked;
}

void frame_free(Machine *machine, Frame *frame) {
    machine->depth--;
    machine->frame_bytes -= frame->routine->frame_size;
    free(frame);
}

static uint64_t result_size(const Body *body) {
    return mir_type(body, RESULT_PLACE)->layout.size;
}

bool call_instance(Machine *machine, const Instance *instance, Address argument,
                   const Memory *result) {
    Frame *frame = frame_new(machine, instance);
    if (frame->body->parameter_count) {
        const Type *type = mir_type(frame->body, frame->body->locals.items[1].place);
        bits_store(parameter_memory(frame, 0), type->layout.size, argument);
    }
    bool panicked = frame_run(machine, frame);
    if (result && !panicked) bytes_copy(*result, frame->memory, result_size(frame->body));
    frame_free(machine, frame);
    return panicked;
}

// Kept apart so that its words take no room in each level of a recursion.
__attribute__((noinline)) static void call_host(Machine *machine, const Statement *statement,
                                                const Instance *callee) {
    const Call *call = statement->call;
    uint64_t words[MOST_HOST_WORDS];
    uint32_t count = 0;
    for (uint32_t i = 0; i < call->count; i++) {
        REQUIRE(count + 2 <= MOST_HOST_WORDS);
        if (type_is_scalar(operand_type(machine, call->arguments[i]))) {
            words[count++] = (uint64_t)operand_bits(machine, call->arguments[i]);
            continue;
        }
        Pair pair = operand_words(machine, call->arguments[i]);
        words[count++] = pair.pointer;
        words[count++] = pair.extra;
    }
    uint64_t result = routine_of(machine, callee)->host(machine, words);
    if (statement->target && type_is_scalar(call->signature->element))
        target_store(machine, result);
}

static const Instance *method_from_table(Machine *machine, const Call *call,
                                         const Allocation *table) {
    const Decl *class = call->object->decl;
    const MethodTable *methods = table->host;
    const Instance *method = methods->object == call->object
                                 ? methods->methods[class_slot(class, call->procedure)]
                                 : NULL;
    if (!method)
        undefined(machine, NULL, "invalid value: a `$%s` has the methods of another class",
                  decl_name(machine->program, class));
    return method;
}

// Only a transmuted function value can fail this.
static void check_signature(Machine *machine, const Call *call, const Body *body) {
    bool fits = call->count == body->parameter_count &&
                call->signature->element->layout.size == result_size(body);
    for (uint32_t i = 0; fits && i < call->count; i++)
        fits = operand_type(machine, call->arguments[i])->layout.size ==
               mir_type(body, body->locals.items[i + 1].place)->layout.size;
    if (!fits) undefined(machine, NULL, "call of a procedure through the wrong function type");
}

// `object` is the receiver of a call through a table, and otherwise NULL.
static bool call_body(Machine *machine, const Statement *statement, const Instance *callee,
                      const Address *object) {
    const Call *call = statement->call;
    Frame *frame = frame_new(machine, callee);
    if (object) bits_store(parameter_memory(frame, 0), WORD_BYTES, *object);
    for (uint32_t i = object != NULL; i < call->count; i++)
        operand_store(machine, call->arguments[i], parameter_memory(frame, i));
    check_exclusive_arguments(machine, frame);
    bool panicked = frame_run(machine, frame);
    if (panicked && instance_is_standard(callee)) locate_panic(machine);
    if (!panicked && statement->target)
        bytes_copy(target_memory(machine), frame->memory, result_size(frame->body));
    frame_free(machine, frame);
    return panicked;
}

static bool call_c_value(Machine *machine, const Call *call, Address code) {
    if (!type_is_c_function(machine->program, call->signature))
        undefined(machine, NULL, "call of a function of C's through a type that C does not have");
    c_call(machine, call, code);
    return false;
}

static bool call_value(Machine *machine, const Statement *statement) {
    const Call *call = statement->call;
    Address address = (Address)operand_bits(machine, statement->a);
    const Allocation *code = allocation_find(machine, address);
    if (memory_may_be_c(machine, address)) {
        // One of the program's own is called directly, so that a panic in it unwinds.
        code = table_get(&machine->c.function_values, address);
        if (!code) return call_c_value(machine, call, address);
        address = code->address;
    }
    if (code && code->kind == ALLOCATION_DESTRUCTOR && call->count == 1)
        return drop_value(machine, code->host, (Address)operand_bits(machine, call->arguments[0]));
    const Instance *callee =
        memory_object(machine, address, ALLOCATION_PROCEDURE, ACCESS_READ)->host;
    check_signature(machine, call, callee->body);
    return call_body(machine, statement, callee, NULL);
}

bool run_call(Machine *machine, const Statement *statement) {
    const Call *call = statement->call;
    if (!call->procedure) return call_value(machine, statement);
    if (call->object) {
        Pair object = operand_words(machine, call->arguments[0]);
        const Allocation *table =
            memory_object(machine, object.extra, ALLOCATION_TABLE, ACCESS_READ);
        memory_at(machine, object.pointer, table->type->layout.size, table->type->layout.align,
                  ACCESS_BORROW);
        return call_body(machine, statement, method_from_table(machine, call, table),
                         &object.pointer);
    }
    const Instance *callee = call->callee;
    if (callee->body) return call_body(machine, statement, callee, NULL);
    if (decl_is_foreign(callee->decl))
        c_call(machine, call, c_symbol_address(machine, callee->decl));
    else
        call_host(machine, statement, callee);
    return false;
}
