// The platform layer for Linux: child processes. One poll serves all three of a child's streams, so
// neither side can be left waiting for the other.
#include "grant.h"
#include "platform_linux.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

enum { STREAM_COUNT = 3, READ_STEP = 64 << 10, WAIT_STEP = 1000000 };

// Zero-terminated copies of text, in an array that ends with a null.
typedef struct {
    char **items;
    size_t count;
} Words;

typedef struct {
    char path[PATH_LIMIT];
    Words arguments, environment;
    char *folder;
    struct pollfd ours[STREAM_COUNT]; // By the number of the child's stream; -1 once closed.
    int theirs[STREAM_COUNT];
    pid_t id;
} Child;

static ChildStatus status_of(int error) {
    switch (error) {
    case 0: return CHILD_OK;
    case ENOENT:
    case ENOTDIR: return CHILD_NOT_FOUND;
    case EACCES:
    case EPERM: return CHILD_PERMISSION_DENIED;
    case E2BIG:
    case ELOOP:
    case ENAMETOOLONG:
    case ENOEXEC: return CHILD_INVALID_COMMAND;
    case ENOMEM: return CHILD_OUT_OF_MEMORY;
    default: return CHILD_FAILURE;
    }
}

static bool join_path(char *path, View folder, View name) {
    if (folder.length + name.length + sizeof "/" > PATH_LIMIT) return false;
    char *end = mempcpy(path, folder.pointer, folder.length);
    if (folder.length) *end++ = '/';
    *(char *)mempcpy(end, name.pointer, name.length) = '\0';
    return true;
}

static bool is_program(const char *path) {
    struct stat facts;
    return stat(path, &facts) == 0 && S_ISREG(facts.st_mode) && access(path, X_OK) == 0;
}

// The path is made absolute here, so the child's folder and variables cannot change what it means.
static ChildStatus find_program(View name, char *path) {
    if (memchr(name.pointer, '/', name.length)) {
        char here[PATH_LIMIT] = "";
        if (name.pointer[0] != '/' && !getcwd(here, sizeof here)) return status_of(errno);
        return join_path(path, (View){here, strlen(here)}, name) ? CHILD_OK : CHILD_INVALID_COMMAND;
    }
    const char *folders = getenv("PATH");
    for (const char *next = folders ? folders : "/usr/bin:/bin"; *next; next += *next == ':') {
        View folder = {next, strcspn(next, ":")};
        if (*next == '/' && join_path(path, folder, name) && is_program(path)) return CHILD_OK;
        next += folder.length;
    }
    return CHILD_NOT_FOUND;
}

static char *copy_text(View text) {
    return strndup(text.length ? text.pointer : "", text.length);
}

static bool words_begin(Words *words, size_t most) {
    words->items = calloc(most + 1, sizeof *words->items);
    return words->items != NULL;
}

static bool words_add(Words *words, View text) {
    return (words->items[words->count++] = copy_text(text)) != NULL;
}

static void words_free(Words *words) {
    for (size_t i = 0; i < words->count; i++) free(words->items[i]);
    free(words->items);
}

static bool copy_arguments(Words *words, const Command *command) {
    bool fits =
        words_begin(words, command->arguments.count + 1) && words_add(words, command->program);
    for (size_t i = 0; fits && i < command->arguments.count; i++)
        fits = words_add(words, command->arguments.items[i]);
    return fits;
}

// Whether one of the variables, from `first` on, has the same key.
static bool is_replaced(View variable, Views variables, size_t first) {
    size_t length = cursive_rt_memory_find_byte(variable.pointer, variable.length, '=');
    for (size_t i = first; i < variables.count; i++) {
        View other = variables.items[i];
        if (other.length > length && other.pointer[length] == '=' &&
            memcmp(other.pointer, variable.pointer, length) == 0)
            return true;
    }
    return false;
}

static bool copy_environment(Words *words, const Command *command) {
    Views variables = command->variables;
    size_t inherited = 0;
    while (command->inherits_environment && environ && environ[inherited]) inherited++;
    bool fits = words_begin(words, inherited + variables.count);
    for (size_t i = 0; fits && i < inherited; i++) {
        View variable = {environ[i], strlen(environ[i])};
        fits = is_replaced(variable, variables, 0) || words_add(words, variable);
    }
    for (size_t i = 0; fits && i < variables.count; i++)
        fits = is_replaced(variables.items[i], variables, i + 1) ||
               words_add(words, variables.items[i]);
    return fits;
}

static bool open_pipes(Child *child) {
    for (int stream = 0; stream < STREAM_COUNT; stream++) {
        int ends[2];
        if (pipe2(ends, O_CLOEXEC) != 0) return false;
        bool is_input = stream == STDIN_FILENO;
        int ours = cursive_linux_avoid_streams(ends[is_input]);
        child->ours[stream] = (struct pollfd){.fd = ours, .events = is_input ? POLLOUT : POLLIN};
        child->theirs[stream] = cursive_linux_avoid_streams(ends[!is_input]);
        if (ours < 0 || child->theirs[stream] < 0 || fcntl(ours, F_SETFL, O_NONBLOCK) != 0)
            return false;
    }
    return true;
}

static void close_end(int *end) {
    if (*end >= 0) close(*end);
    *end = -1;
}

// The signals that the runtime ignores would stay ignored in the child.
static int spawn(Child *child) {
    posix_spawn_file_actions_t actions;
    posix_spawnattr_t attributes;
    sigset_t restored;
    posix_spawn_file_actions_init(&actions);
    posix_spawnattr_init(&attributes);
    sigemptyset(&restored);
    sigaddset(&restored, SIGPIPE);
    sigaddset(&restored, SIGXFSZ);
    posix_spawnattr_setsigdefault(&attributes, &restored);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGDEF);
    int error = *child->folder ? posix_spawn_file_actions_addchdir_np(&actions, child->folder) : 0;
    for (int stream = 0; stream < STREAM_COUNT && !error; stream++)
        error = posix_spawn_file_actions_adddup2(&actions, child->theirs[stream], stream);
    if (!error)
        error = posix_spawn(&child->id, child->path, &actions, &attributes, child->arguments.items,
                            child->environment.items);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&actions);
    return error;
}

static ChildStatus start(Child *child, const Command *command) {
    ChildStatus status = find_program(command->program, child->path);
    if (status != CHILD_OK) return status;
    child->folder = copy_text(command->folder);
    if (!child->folder || !copy_arguments(&child->arguments, command) ||
        !copy_environment(&child->environment, command))
        return CHILD_OUT_OF_MEMORY;
    // Under QEMU, `posix_spawn` cannot report what fails in the child.
    if (access(child->path, X_OK) != 0 || (*child->folder && access(child->folder, X_OK) != 0))
        return status_of(errno);
    return open_pipes(child) ? status_of(spawn(child)) : CHILD_FAILURE;
}

// A child need not read all of its input.
static void feed(int *end, View *input) {
    ssize_t written = input->length ? write(*end, input->pointer, input->length) : 0;
    if (written > 0) *input = (View){input->pointer + written, input->length - (size_t)written};
    if (input->length == 0 || (written < 0 && errno != EAGAIN && errno != EINTR)) close_end(end);
}

static ChildStatus collect(int *end, Buffer *buffer) {
    char data[READ_STEP];
    ssize_t got = read(*end, data, sizeof data);
    if (got < 0) return errno == EAGAIN || errno == EINTR ? CHILD_OK : CHILD_FAILURE;
    if (got == 0) close_end(end);
    return cursive_rt_buffer_append(buffer, data, (size_t)got) == HEAP_OK ? CHILD_OK
                                                                          : CHILD_OUT_OF_MEMORY;
}

static ChildStatus converse(Child *child, View input, uint64_t deadline, Buffer *output,
                            Buffer *errors) {
    struct pollfd *to = &child->ours[0], *from = &child->ours[1], *complaints = &child->ours[2];
    ChildStatus status = CHILD_OK;
    while (status == CHILD_OK && (to->fd >= 0 || from->fd >= 0 || complaints->fd >= 0)) {
        int ready = cursive_linux_poll(child->ours, STREAM_COUNT, deadline);
        if (ready <= 0) return ready == 0 ? CHILD_TIMED_OUT : CHILD_FAILURE;
        if (to->revents) feed(&to->fd, &input);
        if (from->revents) status = collect(&from->fd, output);
        if (complaints->revents && status == CHILD_OK) status = collect(&complaints->fd, errors);
    }
    return status;
}

static ChildStatus await_end(pid_t id, uint64_t deadline, int32_t *ending) {
    int status = 0;
    pid_t ended;
    while (!(ended = (pid_t)TEMP_FAILURE_RETRY(
                 waitpid(id, &status, deadline == NO_DEADLINE ? 0 : WNOHANG)))) {
        if (cursive_os_monotonic() >= deadline) return CHILD_TIMED_OUT;
        cursive_os_sleep(WAIT_STEP);
    }
    if (ended < 0) return CHILD_FAILURE;
    *ending = WIFSIGNALED(status) ? -WTERMSIG(status) : WEXITSTATUS(status);
    return CHILD_OK;
}

static ChildStatus supervise(Child *child, View input, uint64_t deadline, Buffer *output,
                             Buffer *errors, int32_t *ending) {
    ChildStatus status = converse(child, input, deadline, output, errors);
    if (status == CHILD_OK) {
        status = await_end(child->id, deadline, ending);
        if (status != CHILD_TIMED_OUT) return status;
    }
    kill(child->id, SIGKILL);
    await_end(child->id, NO_DEADLINE, ending);
    return status;
}

ChildStatus cursive_os_run_child(const Command *command, uint64_t deadline, Buffer *output,
                                 Buffer *errors, int32_t *ending) {
    Child child = {.ours = {{.fd = -1}, {.fd = -1}, {.fd = -1}}, .theirs = {-1, -1, -1}};
    // If the parent process left SIGCHLD ignored, the kernel would discard the child's status.
    struct sigaction action;
    if (sigaction(SIGCHLD, NULL, &action) == 0 && action.sa_handler == SIG_IGN)
        signal(SIGCHLD, SIG_DFL);
    ChildStatus status = start(&child, command);
    for (int stream = 0; stream < STREAM_COUNT; stream++) close_end(&child.theirs[stream]);
    if (status == CHILD_OK)
        status = supervise(&child, command->input, deadline, output, errors, ending);
    for (int stream = 0; stream < STREAM_COUNT; stream++) close_end(&child.ours[stream].fd);
    words_free(&child.arguments);
    words_free(&child.environment);
    free(child.folder);
    return status;
}
