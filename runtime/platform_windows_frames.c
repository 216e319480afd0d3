// Walks the stack of a debug build by the system's tables for unwinding, since a frame pointer need
// not point at the saved one here. As on Linux, it stops at the first function that is not ours.
#include "call_sites.h"
#include "platform_windows.h"

typedef struct {
    uintptr_t start;
    const char *names; // The procedure's and then its file's, or null for glue.
    const CallEntry *calls;
    uint64_t call_words;
} FunctionEntry;

// The linker puts the entries, which are in `.cursive$m`, between these. It may pad with zeroes.
__attribute__((section(".cursive$a"), used)) static const uintptr_t BEFORE_FUNCTIONS = 0;
__attribute__((section(".cursive$z"), used)) static const uintptr_t AFTER_FUNCTIONS = 0;

static const FunctionEntry *entry_of(uintptr_t start) {
    const uintptr_t *word = &BEFORE_FUNCTIONS;
    // To the compiler that is an object of its own, with nothing after it.
    __asm__("" : "+r"(word));
    for (; word < &AFTER_FUNCTIONS; word += *word ? sizeof(FunctionEntry) / sizeof *word : 1)
        if (*word == start) return (const FunctionEntry *)word;
    return NULL;
}

// False if the address is not in generated code.
static bool describe(uintptr_t address, BacktraceFrame *frame) {
    uint64_t image;
    const UnwindEntry *unwinding = RtlLookupFunctionEntry(address, &image, NULL);
    const FunctionEntry *function = unwinding ? entry_of(image + unwinding->start) : NULL;
    if (!function) return false;
    *frame =
        frame_at(function->names, function->calls, function->call_words, address - function->start);
    return true;
}

static bool move_to_caller(Registers *registers) {
    uint64_t image;
    const UnwindEntry *function = RtlLookupFunctionEntry(registers->instruction - 1, &image, NULL);
    if (!function) return false;
    RtlVirtualUnwind(0, image, registers->instruction, function, registers, &(void *){NULL},
                     &(uint64_t){0}, NULL);
    return registers->instruction != 0;
}

void cursive_os_walk_stack(StackFrame innermost, Backtrace *backtrace) {
    Registers registers;
    RtlCaptureContext(&registers);
    while (registers.instruction != innermost.return_address)
        if (!move_to_caller(&registers)) return;
    BacktraceFrame frame = {0};
    uintptr_t described = 0;
    do {
        // A call may be the last instruction of its function.
        uintptr_t address = registers.instruction - 1;
        if (address != described && !describe(address, &frame)) return;
        described = address;
        if (frame.procedure && !cursive_backtrace_add(backtrace, frame)) return;
    } while (move_to_caller(&registers));
}
