// Starting programs, and the handling of signals. Tools are started with posix_spawn, which unlike
// fork costs the same however much memory the compiler holds.
#include "base/process.h"

#include "base/paths.h"
#include "base/text.h"

#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

// Output beyond this is read and dropped: nobody reads a megabyte of a tool's complaints.
enum { OUTPUT_LIMIT = 1 << 20 };

static char **english_environment(Arena *arena) {
    VEC(char *) variables = {0};
    for (char **variable = environ; *variable; variable++)
        if (strncmp(*variable, "LC_ALL=", strlen("LC_ALL=")) != 0)
            VEC_PUSH(arena, variables, *variable);
    VEC_PUSH(arena, variables, "LC_ALL=C");
    VEC_PUSH(arena, variables, NULL);
    return variables.items;
}

static int spawn(Arena *arena, const char *const *arguments, int output, pid_t *child) {
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&actions, output, STDERR_FILENO);
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);

    // The child must not inherit deferred interrupts, or Ctrl-C would wait for it.
    sigset_t none;
    sigemptyset(&none);
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setsigmask(&attributes, &none);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK);

    int error = posix_spawnp(child, arguments[0], &actions, &attributes, (char *const *)arguments,
                             english_environment(arena));
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&actions);
    return error;
}

static Text read_to_end(Arena *arena, int input) {
    TextBuilder out = {.arena = arena};
    char buffer[4096];
    for (ssize_t count; (count = read(input, buffer, sizeof buffer)) != 0;) {
        if (count < 0 && errno != EINTR) break;
        if (count > 0 && out.length < OUTPUT_LIMIT) text_add_bytes(&out, buffer, (size_t)count);
    }
    return (Text){text_finish(&out), out.length};
}

int process_run(Arena *arena, const char *const *arguments, ProcessResult *result) {
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0) return errno;
    // If whoever started us ignores this signal, the child's status would be thrown away.
    struct sigaction standard = {.sa_handler = SIG_DFL}, inherited;
    sigaction(SIGCHLD, &standard, &inherited);
    pid_t child;
    int error = spawn(arena, arguments, ends[1], &child);
    close(ends[1]);
    if (!error) result->output = read_to_end(arena, ends[0]);
    close(ends[0]);
    while (!error && waitpid(child, &result->status, 0) < 0)
        if (errno != EINTR) error = errno;
    sigaction(SIGCHLD, &inherited, NULL);
    return error;
}

int process_fork(int (*job)(void *context), void *context, Child *child) {
    sigaction(SIGCHLD, &(struct sigaction){.sa_handler = SIG_DFL}, NULL);
    child->output = memfd_create("output", MFD_CLOEXEC);
    if (child->output < 0) return errno;
    fflush(NULL);
    child->id = fork();
    if (child->id > 0) return 0;
    if (child->id < 0) {
        int error = errno;
        close(child->output);
        return error;
    }
    dup2(child->output, STDOUT_FILENO);
    dup2(child->output, STDERR_FILENO);
    int nothing = open("/dev/null", O_RDONLY | O_CLOEXEC);
    if (nothing >= 0) dup2(nothing, STDIN_FILENO);
    int status = job(context);
    fflush(NULL);
    _exit(status);
}

pid_t process_await_any(int *status) {
    pid_t child;
    do child = wait(status);
    while (child < 0 && errno == EINTR);
    return child;
}

Text process_take_output(Arena *arena, Child child) {
    lseek(child.output, 0, SEEK_SET);
    Text output = read_to_end(arena, child.output);
    close(child.output);
    return output;
}

const char *process_executable(Arena *arena) {
    return path_resolve(arena, "/proc/self/exe");
}

static void do_nothing(int signal_number) {
    (void)signal_number;
}

// A handler, unlike SIG_IGN, does not survive exec.
void process_survive_failed_writes(void) {
    static const int SIGNALS[] = {SIGPIPE, SIGXFSZ};
    for (size_t i = 0; i < COUNT_OF(SIGNALS); i++) {
        struct sigaction action;
        if (sigaction(SIGNALS[i], NULL, &action) != 0 || action.sa_handler == SIG_IGN) continue;
        action = (struct sigaction){.sa_handler = do_nothing, .sa_flags = SA_RESTART};
        sigaction(SIGNALS[i], &action, NULL);
    }
}

sigset_t process_defer_interrupts(void) {
    sigset_t interrupts, previous;
    sigemptyset(&interrupts);
    sigaddset(&interrupts, SIGINT);
    sigaddset(&interrupts, SIGTERM);
    sigaddset(&interrupts, SIGHUP);
    pthread_sigmask(SIG_BLOCK, &interrupts, &previous);
    return previous;
}

void process_allow_interrupts(const sigset_t *previous) {
    pthread_sigmask(SIG_SETMASK, previous, NULL);
}
