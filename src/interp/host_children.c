// Child processes. A command is copied out of the program's memory, and checked on the way.
#include "interp/machine.h"

static Views views_at(Machine *machine, Arena *arena, Address address) {
    Address first = host_load_word(machine, address);
    return host_views(machine, arena, first, host_load_word(machine, address + WORD_BYTES));
}

static Command command_at(Machine *machine, Arena *arena, Address address) {
    return (Command){host_view(machine, address + offsetof(Command, program)),
                     views_at(machine, arena, address + offsetof(Command, arguments)),
                     host_view(machine, address + offsetof(Command, input)),
                     host_view(machine, address + offsetof(Command, folder)),
                     views_at(machine, arena, address + offsetof(Command, variables)),
                     *memory_text(machine, address + offsetof(Command, inherits_environment), 1)};
}

static uint64_t child_run(Machine *machine, const uint64_t *words) {
    Arena scratch = {0};
    const Grant *grant = host_grant(machine, words[0]);
    Command command = command_at(machine, &scratch, words[1]);
    Buffer output = {0}, errors = {0};
    int32_t ending = 0;
    ChildStatus status = cursive_rt_child_run(grant, &command, host_heap(machine, words[2]), NULL,
                                              &output, &errors, &ending);
    arena_free(&scratch);
    host_store_buffer(machine, words[4], output);
    host_store_buffer(machine, words[5], errors);
    host_store(machine, words[6], sizeof ending, (uint32_t)ending);
    return status;
}

const HostProcedure HOST_CHILDREN[] = {
    {"child_run", child_run},
    {0},
};
