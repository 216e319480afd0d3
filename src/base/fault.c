// The place is kept for each thread because a signal handler can be handed no argument. No pass
// reads it.
#include "base/fault.h"

#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static _Thread_local const char *place_file;
static _Thread_local uint32_t place_line;

void fault_set_place(const char *file, uint32_t line) {
    place_file = file;
    place_line = line;
}

// Everything from here to `stop` is safe to call in a signal handler.
static void say(const char *text) {
    ssize_t ignored = write(STDERR_FILENO, text, strlen(text));
    (void)ignored;
}

static void say_number(uint32_t number) {
    char digits[11] = {0};
    char *first = digits + sizeof digits - 1;
    do *--first = (char)('0' + number % 10);
    while (number /= 10);
    say(first);
}

static _Noreturn void stop(const char *reason, const char *advice) {
    say("cursive: internal error: ");
    say(reason);
    if (place_file) {
        say("\n  while compiling ");
        say(place_file);
        say(":");
        say_number(place_line);
    }
    say(advice);
    _exit(FAULT_STATUS);
}

static const char BLAME[] = "\n  This is a fault in the compiler, not in your program.\n";

void fault(const char *format, ...) {
    char reason[2048];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(reason, sizeof reason, format, arguments);
    va_end(arguments);
    stop(reason, BLAME);
}

void fault_out_of_memory(void) {
    stop("out of memory", "\n");
}

static void on_crash(int signal_number) {
    stop(signal_number == SIGABRT ? "aborted" : "crashed", BLAME);
}

void fault_catch_crashes(void) {
    static const int SIGNALS[] = {SIGSEGV, SIGBUS, SIGILL, SIGFPE, SIGABRT};
    for (size_t i = 0; i < COUNT_OF(SIGNALS); i++) {
        struct sigaction action;
        // A sanitizer's own handler says more than ours would.
        if (sigaction(SIGNALS[i], NULL, &action) != 0 || action.sa_handler != SIG_DFL) continue;
        action = (struct sigaction){.sa_handler = on_crash};
        sigaction(SIGNALS[i], &action, NULL);
    }
}
