// Faults in the compiler itself. These are the only way that a pass ends the process: with
// status 70 and a message that names the user's source line being compiled.
#pragma once

#include "base/base.h"

enum { FAULT_STATUS = 70 };

_Noreturn void fault(const char *format, ...) PRINTF_LIKE(1);
_Noreturn void fault_out_of_memory(void);

// Records what this thread is working on, for the message. `file` may be NULL for nothing.
void fault_set_place(const char *file, uint32_t line);
// Turns a crash on this thread (a bad access, an abort) into a fault. For `main` to call.
void fault_catch_crashes(void);

#define REQUIRE(condition) \
    ((condition) ? (void)0 : fault("%s:%d: `%s` does not hold", __FILE__, __LINE__, #condition))
#define UNREACHABLE() fault("%s:%d: reached code that should be unreachable", __FILE__, __LINE__)
