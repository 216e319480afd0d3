// Grants, and the capabilities that need nothing more: the console, the clock and randomness.
#include "interp/machine.h"

#include <runtime/tasks.h>

#include <runtime/internal.h>

const Grant *host_grant(Machine *machine, Address address) {
    return memory_object(machine, address, ALLOCATION_GRANT, ACCESS_READ)->host;
}

static Address grant_address(Machine *machine, const Grant *grant) {
    return symbol_address(machine, ALLOCATION_GRANT, grant, NULL);
}

static uint64_t grant_root(Machine *machine, const uint64_t *words) {
    (void)words;
    return grant_address(machine, cursive_rt_grant_root());
}

static uint64_t grant_none(Machine *machine, const uint64_t *words) {
    (void)words;
    return grant_address(machine, cursive_rt_grant_none());
}

static uint64_t grant_narrow(Machine *machine, const uint64_t *words) {
    return grant_address(
        machine, cursive_rt_grant_narrow(host_grant(machine, words[0]), (Limit)words[1], words[2]));
}

static uint64_t grant_tie(Machine *machine, const uint64_t *words) {
    const Grant *parent = host_grant(machine, words[0]);
    return grant_address(machine, cursive_rt_grant_tie(parent, host_grant(machine, words[1])));
}

static uint64_t grant_list(Machine *machine, const uint64_t *words) {
    Arena scratch = {0};
    Views names = host_views(machine, &scratch, words[1], words[2]);
    const Grant *grant =
        cursive_rt_grant_list(host_grant(machine, words[0]), names.items, names.count);
    arena_free(&scratch);
    return grant_address(machine, grant);
}

static uint64_t grant_revoke(Machine *machine, const uint64_t *words) {
    cursive_rt_grant_revoke((Grant *)host_grant(machine, words[0]));
    return 0;
}

// Nothing is kept back, so that a report of undefined behaviour follows all that was printed.
static uint64_t console_write(Machine *machine, const uint64_t *words) {
    const Grant *grant = host_grant(machine, words[0]);
    cursive_rt_console_write(grant, memory_text(machine, words[1], words[2]), words[2]);
    cursive_console_drain();
    return 0;
}

// So there is no buffer to add to.
static uint64_t console_buffer(Machine *machine, const uint64_t *words) {
    host_grant(machine, words[0]);
    return 0;
}

static uint64_t console_write_error(Machine *machine, const uint64_t *words) {
    const Grant *grant = host_grant(machine, words[0]);
    cursive_rt_console_write_error(grant, memory_text(machine, words[1], words[2]), words[2]);
    return 0;
}

static uint64_t console_flush(Machine *machine, const uint64_t *words) {
    return cursive_rt_console_flush(host_grant(machine, words[0]));
}

static uint64_t console_is_terminal(Machine *machine, const uint64_t *words) {
    return cursive_rt_console_is_terminal(host_grant(machine, words[0]));
}

static uint64_t console_read(Machine *machine, const uint64_t *words) {
    HostSlice into = host_slice(machine, words[1]);
    size_t count = 0;
    IoStatus status = cursive_rt_console_read(host_grant(machine, words[0]), &into.slice, &count);
    bytes_mark(into.memory, count, BYTE_SET);
    host_store(machine, words[2], WORD_BYTES, count);
    return status;
}

static uint64_t console_read_line(Machine *machine, const uint64_t *words) {
    const Grant *grant = host_grant(machine, words[0]);
    Buffer line = {0};
    IoStatus status =
        cursive_rt_console_read_line(grant, host_heap(machine, words[1]), NULL, &line);
    host_store_buffer(machine, words[3], line);
    return status;
}

static uint64_t clock_monotonic(Machine *machine, const uint64_t *words) {
    return cursive_rt_clock_monotonic(host_grant(machine, words[0]));
}

static uint64_t clock_wall(Machine *machine, const uint64_t *words) {
    return cursive_rt_clock_wall(host_grant(machine, words[0]));
}

static uint64_t clock_sleep(Machine *machine, const uint64_t *words) {
    const Grant *grant = host_grant(machine, words[0]);
    if (machine->meets_c && !cursive_is_in_task())
        c_sleep(machine, grant, words[1]);
    else
        cursive_rt_clock_sleep(grant, words[1]);
    return 0;
}

static uint64_t random_fill(Machine *machine, const uint64_t *words) {
    HostSlice into = host_slice(machine, words[1]);
    if (!cursive_rt_random_fill((Grant *)host_grant(machine, words[0]), &into.slice)) return false;
    bytes_mark(into.memory, into.slice.length, BYTE_SET);
    return true;
}

const HostProcedure HOST_GRANTS[] = {
    {"grant_root", grant_root},
    {"grant_none", grant_none},
    {"grant_narrow", grant_narrow},
    {"grant_tie", grant_tie},
    {"grant_list", grant_list},
    {"grant_revoke", grant_revoke},
    {"console_buffer", console_buffer},
    {"console_write", console_write},
    {"console_write_error", console_write_error},
    {"console_flush", console_flush},
    {"console_is_terminal", console_is_terminal},
    {"console_read", console_read},
    {"console_read_line", console_read_line},
    {"clock_monotonic", clock_monotonic},
    {"clock_wall", clock_wall},
    {"clock_sleep", clock_sleep},
    {"random_fill", random_fill},
    {0},
};
