// The wording of what the interpreter finds. A report points at the program's own source, even
// when the access was made for it inside the standard library.
#include "interp/machine.h"

#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>

// Enough to see the way there, without a page of recursion or of leaks from one loop.
enum { MOST_CALLS_SHOWN = 16, MOST_LEAKS_SHOWN = 10 };

uint32_t current_offset(const Machine *machine) {
    for (const Frame *frame = machine->frame; frame; frame = frame->caller) {
        const Decl *decl = frame->body->decl;
        if (!decl || !decl->file->package->is_standard) return frame->statement->span.start;
    }
    return 0;
}

const char *position_text(Machine *machine, uint32_t offset) {
    Location at = sources_locate(machine->program->sources, offset);
    if (!at.source) return "the program's start";
    return arena_format(&machine->arena, "%s:%u:%u", at.source->path, at.line, at.column);
}

const char *access_name(Access access) {
    static const char *const NAMES[] = {[ACCESS_READ] = "read through a",
                                        [ACCESS_WRITE] = "write through a",
                                        [ACCESS_BORROW] = "borrow through a",
                                        [ACCESS_DROP] = "drop through a",
                                        [ACCESS_RELEASE] = "free of a"};
    return NAMES[access];
}

const char *allocation_kind_name(AllocationKind kind) {
    static const char *const NAMES[] = {
#define X(name, words) words,
        ALLOCATION_KINDS(X)
#undef X
    };
    return NAMES[kind];
}

const char *allocation_name(Machine *machine, const Allocation *allocation) {
    const char *kind = allocation_kind_name(allocation->kind);
    if (!allocation->name) return allocation->kind == ALLOCATION_LOCAL ? "a temporary" : kind;
    return arena_format(&machine->arena, "%s `%s`", kind,
                        symbol_text(machine->program->symbols, allocation->name));
}

static void print_line(Machine *machine, uint32_t offset) {
    Location at = sources_locate(machine->program->sources, offset);
    if (!at.source) return;
    Text line = source_line(at.source, at.line);
    fprintf(stderr, " --> %s\n  | ", position_text(machine, offset));
    // A comment or a string could hold a sequence that a terminal would obey.
    for (size_t i = 0; i < line.length; i++)
        fputc((uint8_t)line.bytes[i] < ' ' ? ' ' : line.bytes[i], stderr);
    fputc('\n', stderr);
}

static void print_calls(Machine *machine) {
    uint32_t count = 0;
    for (const Frame *frame = machine->frame; frame && frame->body->decl; frame = frame->caller) {
        if (++count > MOST_CALLS_SHOWN) continue;
        fprintf(stderr, "  = %s `%s` at %s\n", count == 1 ? "in" : "called from",
                instance_name(machine->program, &machine->arena, frame->routine->instance),
                position_text(machine, frame->statement->span.start));
    }
    if (count > MOST_CALLS_SHOWN)
        fprintf(stderr, "  = and %u more calls\n", count - MOST_CALLS_SHOWN);
}

void undefined(Machine *machine, const Allocation *subject, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const char *reason = arena_vformat(&machine->arena, format, arguments);
    va_end(arguments);
    fflush(stdout);
    fprintf(stderr, "error: undefined behaviour: %s\n", reason);
    print_line(machine, current_offset(machine));
    if (subject)
        fprintf(stderr, "  = note: it was %s at %s\n",
                subject->kind == ALLOCATION_PAYLOAD ? "first borrowed" : "made",
                position_text(machine, subject->made));
    if (subject && !subject->is_live)
        fprintf(stderr, "  = note: it ended at %s\n", position_text(machine, subject->ended));
    print_calls(machine);
    _exit(INTERP_UNDEFINED_STATUS);
}

static int compare_ages(const void *left, const void *right) {
    uint32_t a = (*(Allocation *const *)left)->number, b = (*(Allocation *const *)right)->number;
    return (a > b) - (a < b);
}

static void print_leak(Machine *machine, const Allocation *leak) {
    const char *name = allocation_kind_name(leak->kind);
    if (leak->kind <= ALLOCATION_BUFFER)
        fprintf(stderr, "error: leak: %s, of size %" PRIu64 ", was never freed\n", name,
                leak->size);
    else
        fprintf(stderr, "error: leak: %s was never closed\n", name);
    print_line(machine, leak->made);
}

bool report_leaks(Machine *machine) {
    VEC(Allocation *) leaks = {0};
    for (uint32_t i = 0; i < machine->allocations.capacity; i++) {
        Allocation *allocation = machine->allocations.slots[i];
        if (allocation && allocation->is_live && allocation->kind >= ALLOCATION_BLOCK &&
            allocation->kind <= ALLOCATION_TASK)
            VEC_PUSH(&machine->arena, leaks, allocation);
    }
    if (!leaks.count) return false;
    qsort(leaks.items, leaks.count, sizeof *leaks.items, compare_ages);
    for (uint32_t i = 0; i < leaks.count && i < MOST_LEAKS_SHOWN; i++)
        print_leak(machine, leaks.items[i]);
    if (leaks.count > MOST_LEAKS_SHOWN)
        fprintf(stderr, "error: and %u more leaks\n", leaks.count - MOST_LEAKS_SHOWN);
    return true;
}
