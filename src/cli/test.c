// `test`: runs each test of a built program in a process of its own, several at once, and reports
// on them in the order of the source. The program learns which to run from `CURSIVE_TEST`.
#include "base/process.h"
#include "base/text.h"
#include "base/threads.h"
#include "cli/commands.h"
#include "cli/emulation.h"
#include "cli/timing.h"

#include <errno.h>
#include <runtime/backtrace.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

typedef struct {
    const Invocation *invocation;
    const char *const *command;
    TestInfo info;
    uint32_t number; // Among all the program's tests.
    Child child;
    bool has_ended, leaks;
    ProcessResult result;
} Run;

typedef VEC(Run) Runs;

static int perform(void *context) {
    enum { CANNOT_RUN = 127 };
    const Run *run = context;
    const Invocation *invocation = run->invocation;
    setenv("CURSIVE_TEST", arena_format(invocation->arena, "%u", run->number), true);
    if (invocation->arguments.interpret)
        return compilation_interpret(invocation->compilation, NULL, 0);
    if (invocation->arguments.constant_time)
        timing_exec(invocation->arena, invocation->executable, invocation->project.root);
    else
        execvp(run->command[0], (char *const *)run->command);
    fprintf(stderr, "cannot run `%s`: %s\n", invocation->executable, strerror(errno));
    return CANNOT_RUN;
}

static const char *find(const char *start, const char *end, const char *text) {
    return memmem(start, (size_t)(end - start), text, strlen(text));
}

// The names in a backtrace are no part of a panic's message.
static bool panicked_with(ProcessResult result, const char *text) {
    enum { UNDEFINED_BEHAVIOUR = 86, LEAK = 87 };
    int status = WIFEXITED(result.status) ? WEXITSTATUS(result.status) : 0;
    if (!status || status == UNDEFINED_BEHAVIOUR || status == LEAK) return false;
    const char *at = result.output.bytes, *end = at + result.output.length;
    while (at && (at = find(at, end, "panic: "))) {
        const char *backtrace = find(at, end, BACKTRACE_HEADING);
        if (find(at, backtrace ? backtrace : end, text)) return true;
        at = backtrace;
    }
    return false;
}

// NULL if the test passed.
static const char *failure_of(const Run *run) {
    Arena *arena = run->invocation->arena;
    int status = run->result.status;
    if (run->leaks) return "not constant-time";
    if (run->info.panic && panicked_with(run->result, run->info.panic)) return NULL;
    if (WIFSIGNALED(status))
        return arena_format(arena, "ended by a signal: %s", strsignal(WTERMSIG(status)));
    if (run->info.panic)
        return *run->info.panic
                   ? arena_format(arena, "it should panic with \"%s\"", run->info.panic)
                   : "it should panic";
    return status ? arena_format(arena, "exit status %d", WEXITSTATUS(status)) : NULL;
}

static bool report(const Run *run) {
    const char *failure = failure_of(run);
    if (!failure) return printf("ok   %s\n", run->info.name), true;
    printf("FAIL %s (%s)\n", run->info.name, failure);
    for (Text rest = run->result.output; rest.length;) {
        const char *end = memchr(rest.bytes, '\n', rest.length);
        size_t length = end ? (size_t)(end - rest.bytes) : rest.length;
        fputs("     ", stdout);
        fwrite(rest.bytes, 1, length, stdout);
        fputc('\n', stdout);
        rest = (Text){rest.bytes + length + !!end, rest.length - length - !!end};
    }
    return false;
}

static void await_one(Runs runs, uint32_t started) {
    int status;
    pid_t ended = process_await_any(&status);
    for (Run *run = runs.items; run < runs.items + started; run++) {
        if (run->has_ended || run->child.id != ended) continue;
        run->result = (ProcessResult){
            status, .output = process_take_output(run->invocation->arena, run->child)};
        run->leaks = run->invocation->arguments.constant_time &&
                     timing_explain(run->invocation->arena, &run->result.output);
        run->has_ended = true;
    }
}

static Runs choose_tests(const Invocation *invocation, uint32_t *left_out) {
    Runs runs = {0};
    const char *filter = invocation->arguments.filter;
    uint32_t count = compilation_test_count(invocation->compilation);
    for (uint32_t i = 0; i < count; i++) {
        TestInfo info = compilation_test(invocation->compilation, i);
        if (!filter || strstr(info.name, filter))
            VEC_PUSH(invocation->arena, runs, (Run){invocation, .info = info, .number = i});
    }
    *left_out = count - runs.count;
    return runs;
}

Status command_run_tests(Invocation *invocation) {
    uint32_t left_out, started = 0, running = 0, reported = 0, passed = 0;
    Runs runs = choose_tests(invocation, &left_out);
    if (invocation->arguments.constant_time &&
        !timing_is_possible(invocation->arena, &invocation->diagnostics))
        return STATUS_REFUSED;
    Paths command = emulation_command(invocation);
    VEC_PUSH(invocation->arena, command, NULL);
    VEC_EACH(run, runs) run->command = command.items;
    uint32_t most = invocation->arguments.thread_count;
    if (!most) most = threads_available();
    while (reported < runs.count) {
        for (; started < runs.count && running < most; started++, running++) {
            Run *run = &runs.items[started];
            int error = process_fork(perform, run, &run->child);
            if (error && running) break;
            if (!error) continue;
            diag_report(&invocation->diagnostics, E_OUT_9002, (Span){0},
                        "cannot start the test `%s`: %s", run->info.name, strerror(error));
            return STATUS_REFUSED;
        }
        await_one(runs, started);
        running--;
        for (; reported < started && runs.items[reported].has_ended; reported++)
            passed += report(&runs.items[reported]);
        fflush(stdout);
    }
    if (left_out) printf("%u left out by the filter\n", left_out);
    printf("%u passed, %u failed\n", passed, runs.count - passed);
    return passed == runs.count ? STATUS_SUCCESS : STATUS_REFUSED;
}
