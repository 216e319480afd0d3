// The way into the runtime, which is linked into the compiler: finding its procedures by name, its
// panics, and those that concern the process. The runtime sees only memory that has been checked.
#include "interp/machine.h"

#include "base/fault.h"

#include <runtime/internal.h>
#include <string.h>

static const char *panic_position(Machine *machine) {
    const Decl *decl = machine->frame->body->decl;
    if (!decl || decl->file->package->is_standard) return NULL;
    return position_text(machine, machine->frame->statement->span.start);
}

void locate_panic(Machine *machine) {
    const char *position = panic_position(machine);
    if (position) cursive_rt_panic_locate(position);
}

bool raise_panic(Machine *machine, PanicReason reason) {
    cursive_rt_panic(reason, panic_position(machine));
    return true;
}

bool raise_bounds_panic(Machine *machine, uint64_t index, uint64_t length) {
    cursive_rt_panic_bounds(index, length, panic_position(machine));
    return true;
}

bool raise_message(Machine *machine, Pair message) {
    cursive_rt_panic_message(memory_text(machine, message.pointer, message.extra), message.extra,
                             panic_position(machine));
    return true;
}

void host_store(Machine *machine, Address address, uint64_t size, uint64_t value) {
    bits_store(memory_at(machine, address, size, (uint32_t)size, ACCESS_WRITE), size, value);
}

uint64_t host_load_word(Machine *machine, Address address) {
    Memory memory = memory_at(machine, address, WORD_BYTES, WORD_BYTES, ACCESS_READ);
    return (uint64_t)scalar_load(machine, machine->program->types.usize, memory);
}

View host_view(Machine *machine, Address address) {
    uint64_t length = host_load_word(machine, address + WORD_BYTES);
    return (View){memory_text(machine, host_load_word(machine, address), length), length};
}

Views host_views(Machine *machine, Arena *arena, Address first, uint64_t count) {
    VEC(View) views = {0};
    for (uint64_t i = 0; i < count; i++)
        VEC_PUSH(arena, views, host_view(machine, first + i * sizeof(View)));
    return (Views){views.items, views.count};
}

HostSlice host_slice(Machine *machine, Address address) {
    uint64_t length = host_load_word(machine, address + WORD_BYTES);
    Memory memory = memory_at(machine, host_load_word(machine, address), length, 1, ACCESS_WRITE);
    return (HostSlice){{(char *)memory.bytes, length}, memory};
}

static uint64_t statics_ready(Machine *machine, const uint64_t *words) {
    (void)machine, (void)words;
    cursive_rt_statics_ready();
    return 0;
}

static uint64_t statics_dropped(Machine *machine, const uint64_t *words) {
    (void)machine, (void)words;
    cursive_rt_statics_dropped();
    return 0;
}

static uint64_t process_exit(Machine *machine, const uint64_t *words) {
    if (machine->meets_c) c_exit(machine, (int32_t)words[0]);
    cursive_rt_process_exit((int32_t)words[0]);
}

// Stores a view of text that the runtime keeps for ever.
static void store_lasting(Machine *machine, Address address, View value) {
    Allocation *text = table_get(&machine->statics, table_key(value.pointer));
    if (!text) {
        text = allocation_find(machine, literal_new(machine, (Text){value.pointer, value.length}));
        table_put(&machine->statics, &machine->arena, table_key(value.pointer), text);
    }
    host_store(machine, address, WORD_BYTES, text->address);
    host_store(machine, address + WORD_BYTES, WORD_BYTES, value.length);
}

static uint64_t environment_find(Machine *machine, const uint64_t *words) {
    View value;
    if (!cursive_rt_environment_find(memory_text(machine, words[0], words[1]), words[1], &value))
        return false;
    store_lasting(machine, words[2], value);
    return true;
}

void interp_set_arguments(char *const *words, size_t count) {
    cursive_set_arguments(words, count);
}

static uint64_t argument_total(Machine *machine, const uint64_t *words) {
    (void)machine, (void)words;
    return cursive_rt_argument_total();
}

static uint64_t argument_find(Machine *machine, const uint64_t *words) {
    View value;
    if (!cursive_rt_argument_find(words[0], words[1], &value)) return false;
    store_lasting(machine, words[2], value);
    return true;
}

static uint64_t processor_count(Machine *machine, const uint64_t *words) {
    (void)machine, (void)words;
    return cursive_rt_processor_count();
}

static uint64_t is_utf8(Machine *machine, const uint64_t *words) {
    return cursive_rt_is_utf8(memory_text(machine, words[0], words[1]), words[1]);
}

static uint64_t console_share(Machine *machine, const uint64_t *words) {
    (void)machine, (void)words;
    cursive_rt_console_share();
    return 0;
}

static uint64_t error_number(Machine *machine, const uint64_t *words) {
    (void)machine, (void)words;
    return (uint32_t)*c_error_number();
}

static uint64_t set_error_number(Machine *machine, const uint64_t *words) {
    (void)machine;
    *c_error_number() = (int32_t)words[0];
    return 0;
}

static uint64_t reveal_enter(Machine *machine, const uint64_t *words) {
    (void)machine, (void)words;
    cursive_rt_reveal_enter();
    return 0;
}

static uint64_t reveal_leave(Machine *machine, const uint64_t *words) {
    (void)machine, (void)words;
    cursive_rt_reveal_leave();
    return 0;
}

static uint64_t unwind_begin(Machine *machine, const uint64_t *words) {
    (void)machine, (void)words;
    cursive_rt_unwind_begin();
    return 0;
}

static uint64_t unwind_end(Machine *machine, const uint64_t *words) {
    (void)machine, (void)words;
    cursive_rt_unwind_end();
    return 0;
}

static uint64_t unwind_astray(Machine *machine, const uint64_t *words) {
    (void)machine, (void)words;
    cursive_rt_unwind_astray();
}

static const HostProcedure HOST_PROCESS[] = {
    {"unwind_astray", unwind_astray},
    {"unwind_begin", unwind_begin},
    {"unwind_end", unwind_end},
    {"c_error_number", error_number},
    {"c_set_error_number", set_error_number},
    {"console_share", console_share},
    {"statics_ready", statics_ready},
    {"statics_dropped", statics_dropped},
    {"process_exit", process_exit},
    {"environment_find", environment_find},
    {"argument_total", argument_total},
    {"argument_find", argument_find},
    {"processor_count", processor_count},
    {"reveal_enter", reveal_enter},
    {"reveal_leave", reveal_leave},
    {"is_utf8", is_utf8},
    {0},
};

HostFunction *host_find(const char *name) {
    const HostProcedure *const lists[] = {HOST_PROCESS, HOST_MEMORY, HOST_BYTES,   HOST_NUMBERS,
                                          HOST_FILES,   HOST_GRANTS, HOST_NETWORK, HOST_CHILDREN,
                                          HOST_TASKS,   HOST_ATOMICS};
    for (size_t i = 0; i < COUNT_OF(lists); i++)
        for (const HostProcedure *procedure = lists[i]; procedure->name; procedure++)
            if (strcmp(procedure->name, name) == 0) return procedure->function;
    fault("the interpreter lacks the runtime's `%s`", name);
}
