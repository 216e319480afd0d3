// Starting programs, and the handling of signals. Tools are started with posix_spawn, which unlike
// fork costs the same however much memory the compiler holds.
#include "base/process.h"

#include "base/files.h"
#include "base/paths.h"
#include "base/text.h"

#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

// Output beyond this is read and dropped: nobody reads a megabyte of a tool's complaints.
enum { OUTPUT_LIMIT = 1 << 20 };

static bool is_changed(const char *variable, const char *const *changes) {
    for (; *changes; changes++) {
        size_t length = strcspn(*changes, "=");
        if (strncmp(variable, *changes, length) == 0 && variable[length] == '=') return true;
    }
    return false;
}

static char *const *english_environment(Arena *arena, const char *const *changes) {
    static const char *const ENGLISH[] = {"LC_ALL=C", NULL};
    VEC(const char *) variables = {0};
    for (char **variable = environ; *variable; variable++)
        if (!is_changed(*variable, ENGLISH) && !is_changed(*variable, changes))
            VEC_PUSH(arena, variables, *variable);
    for (; *changes; changes++)
        if (strchr(*changes, '=')) VEC_PUSH(arena, variables, *changes);
    VEC_PUSH(arena, variables, ENGLISH[0]);
    VEC_PUSH(arena, variables, NULL);
    return (char *const *)variables.items;
}

// What a child's standard streams are. With no `input` it has none, and with no `errors` they go
// with its output.
typedef struct {
    int input, output, errors;
} Streams;

static int spawn(Arena *arena, const ProcessRequest *request, Streams streams, pid_t *child) {
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    if (streams.input >= 0) posix_spawn_file_actions_adddup2(&actions, streams.input, STDIN_FILENO);
    posix_spawn_file_actions_adddup2(&actions, streams.output, STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&actions, streams.errors >= 0 ? streams.errors : STDOUT_FILENO,
                                     STDERR_FILENO);
    if (streams.input < 0)
        posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);

    // The child must not inherit deferred interrupts, or Ctrl-C would wait for it.
    sigset_t none;
    sigemptyset(&none);
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setsigmask(&attributes, &none);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK);

    int error = posix_spawnp(child, request->arguments[0], &actions, &attributes,
                             (char *const *)request->arguments,
                             english_environment(arena, request->variables));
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

static int read_within(Arena *arena, int input, size_t limit, Text *text) {
    TextBuilder out = {.arena = arena};
    char buffer[1 << 16];
    for (ssize_t count; (count = read(input, buffer, sizeof buffer)) != 0;) {
        if (count < 0 && errno != EINTR) return errno;
        if (count > 0 && out.length + (size_t)count > limit) return EFBIG;
        if (count > 0) text_add_bytes(&out, buffer, (size_t)count);
    }
    *text = (Text){text_finish(&out), out.length};
    return 0;
}

static int run(Arena *arena, const ProcessRequest *request, Streams streams,
               ProcessResult *result) {
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0) return errno;
    streams.output = ends[1];
    // If whoever started us ignores this signal, the child's status would be thrown away.
    struct sigaction standard = {.sa_handler = SIG_DFL}, inherited;
    sigaction(SIGCHLD, &standard, &inherited);
    pid_t child;
    int error = spawn(arena, request, streams, &child), reading_error = 0;
    close(ends[1]);
    if (!error && request->output_limit)
        reading_error = read_within(arena, ends[0], request->output_limit, &result->output);
    else if (!error)
        result->output = read_to_end(arena, ends[0]);
    close(ends[0]);
    if (reading_error) kill(child, SIGTERM);
    while (!error && waitpid(child, &result->status, 0) < 0)
        if (errno != EINTR) error = errno;
    sigaction(SIGCHLD, &inherited, NULL);
    return error ? error : reading_error;
}

Paths process_search_path(Arena *arena, const char *list) {
    Paths folders = {0};
    for (const char *next = list; next;) {
        size_t length = strcspn(next, ":");
        VEC_PUSH(arena, folders, length ? arena_string(arena, next, length) : ".");
        next = next[length] ? next + length + 1 : NULL;
    }
    return folders;
}

const char *process_find(Arena *arena, const char *name) {
    Paths folders = process_search_path(arena, getenv("PATH"));
    VEC_EACH(folder, folders) {
        const char *path = arena_format(arena, "%s/%s", *folder, name);
        if (access(path, X_OK) == 0 && !file_is_folder(path)) return path;
    }
    return NULL;
}

int process_run(Arena *arena, const char *const *arguments, ProcessResult *result) {
    ProcessRequest request = {.arguments = arguments, .variables = (const char *const[]){NULL}};
    return run(arena, &request, (Streams){.input = -1, .errors = -1}, result);
}

// -1 with `errno` set, or a file in memory that is ready to be read.
static int memory_file(Text contents) {
    int file = memfd_create("stream", MFD_CLOEXEC);
    if (file < 0) return -1;
    int error = file_write_all(file, contents);
    if (!error && lseek(file, 0, SEEK_SET) == 0) return file;
    close(file);
    if (error) errno = error;
    return -1;
}

// Only the output is a pipe, so neither side can wait for the other.
int process_exchange(Arena *arena, const ProcessRequest *request, ProcessResult *result) {
    Streams streams = {.input = memory_file(request->input)};
    if (streams.input < 0) return errno;
    streams.errors = memory_file(text_of(""));
    int error = streams.errors < 0 ? errno : run(arena, request, streams, result);
    close(streams.input);
    if (streams.errors < 0) return error;
    lseek(streams.errors, 0, SEEK_SET);
    result->errors = read_to_end(arena, streams.errors);
    close(streams.errors);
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
