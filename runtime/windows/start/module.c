// The tables of a module that the linker gathers from all of its objects: thread-local storage,
// constructors and destructors. It sorts the parts of a section by what follows the `$`.
#include "start.h"

#include <stdint.h>

typedef void (*Routine)(void);

#define MARK(name, part) __attribute__((section(part), used)) static const Routine name = 0

MARK(first_constructor, ".CRT$XCA");
MARK(last_constructor, ".CRT$XCZ");
MARK(first_thread_callback, ".CRT$XLA");
MARK(last_thread_callback, ".CRT$XLZ");
MARK(first_destructor, ".CRT$XTA");
MARK(last_destructor, ".CRT$XTZ");

__attribute__((section(".tls"))) static char first_local;
__attribute__((section(".tls$ZZZ"))) static char last_local;

// The loader sets this. The linker finds the directory below by its name.
uint32_t _tls_index;

__attribute__((used)) const struct {
    const char *start, *end;
    uint32_t *index;
    const Routine *callbacks;
    uint32_t zeroes, flags;
} _tls_used = {&first_local, &last_local, &_tls_index, &first_thread_callback + 1, 0, 0};

// To the compiler each mark is an object of its own, with nothing after it.
static void run_between(const Routine *first, const Routine *last) {
    __asm__("" : "+r"(first));
    for (; first != last; first++)
        if (*first) (*first)();
}

void cursive_module_begin(void) {
    run_between(&first_constructor, &last_constructor);
}

void cursive_module_end(void) {
    run_between(&first_destructor, &last_destructor);
}
