// This process and the programs that it starts. No shell is ever involved.
// A function that returns `int` returns 0, or the `errno` of what went wrong.
#pragma once

#include "base/paths.h"

#include <signal.h>

typedef struct {
    int status;  // As `waitpid` gives it: 0 for success.
    Text output; // Standard output, and standard error too unless that is kept apart.
    Text errors;
} ProcessResult;

// Runs `arguments[0]`, found through PATH, with no input and with its messages in English, and
// waits for it. `arguments` ends in NULL.
int process_run(Arena *arena, const char *const *arguments, ProcessResult *result);

typedef struct {
    const char *const *arguments;
    // Changes to the environment, ending in NULL: "NAME=value" sets, and "NAME" removes.
    const char *const *variables;
    Text input;
    size_t output_limit;
} ProcessRequest;

// As `process_run`, for a program whose output is data, so its errors are kept apart. EFBIG if it
// writes more than the limit.
int process_exchange(Arena *arena, const ProcessRequest *request, ProcessResult *result);

// A copy of this process, with no input, whose output is kept until it is taken.
typedef struct {
    pid_t id;
    int output;
} Child;

// The child exits with what `job` returns. No other thread may be running.
int process_fork(int (*job)(void *context), void *context, Child *child);
// Waits until a child ends, and says which.
pid_t process_await_any(int *status);
Text process_take_output(Arena *arena, Child child);

// The folders of a list such as PATH, which may be NULL.
Paths process_search_path(Arena *arena, const char *list);
// The path of a program that PATH leads to, or NULL.
const char *process_find(Arena *arena, const char *name);

// The real path of the running executable, or NULL.
const char *process_executable(Arena *arena);

// Makes a closed pipe or a limit on file size fail the write instead of ending the process.
// Programs that this one starts or becomes are not affected.
void process_survive_failed_writes(void);

// Between these, a request to stop (such as Ctrl-C) waits, so that temporary files get removed.
// Every other thread must have those signals blocked.
sigset_t process_defer_interrupts(void);
void process_allow_interrupts(const sigset_t *previous);
