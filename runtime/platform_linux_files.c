// The platform layer for Linux: files. A restricted path is walked one component at a time from an
// open folder, and the kernel is never allowed to follow a link in it.
#include "platform_linux.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

// The most links that the kernel follows in one path.
enum { LINK_LIMIT = 40 };

static IoStatus last_error(void) {
    switch (errno) {
    case ENOENT:
    case ENOTDIR: return IO_NOT_FOUND;
    case EACCES:
    case EPERM:
    case EROFS: return IO_PERMISSION_DENIED;
    case EEXIST: return IO_ALREADY_EXISTS;
    case EISDIR:
    case ELOOP:
    case ENAMETOOLONG: return IO_INVALID_PATH;
    case EBUSY:
    case ETXTBSY: return IO_BUSY;
    case EPIPE: return IO_CLOSED;
    default: return IO_FAILURE;
    }
}

static IoStatus status_of(int result) {
    return result < 0 ? last_error() : IO_OK;
}

static void close_folder(int folder) {
    if (folder >= 0) close(folder);
}

// A path on its way to being a name in an open folder. The first `walked` bytes of `path` are real
// folders that lead from `base` to `folder`, and the rest is still to do.
typedef struct {
    int base, folder;
    bool confined;
    int links_followed;
    size_t walked;
    char path[PATH_LIMIT];
} Walk;

typedef enum { KEEP_LAST_LINK, FOLLOW_LAST_LINK } LastLink;

static const char *walk_name(const Walk *walk) {
    return walk->path[walk->walked] ? walk->path + walk->walked : ".";
}

static void walk_move_to(Walk *walk, int folder, size_t walked) {
    if (walk->folder != walk->base) close_folder(walk->folder);
    walk->folder = folder;
    walk->walked = walked;
}

// Replaces the bytes of the path from `start` up to `end`.
static IoStatus walk_splice(Walk *walk, size_t start, size_t end, const char *text, size_t length) {
    size_t tail = strlen(walk->path + end) + 1;
    if (start + length + tail > PATH_LIMIT) return IO_INVALID_PATH;
    memmove(walk->path + start + length, walk->path + end, tail);
    memcpy(walk->path + start, text, length);
    return IO_OK;
}

// A link's `..` cancels the folder before it, and the walk starts again. Asking the kernel for `..`
// could lead outside if that folder had been moved meanwhile.
static IoStatus walk_up(Walk *walk, size_t end) {
    if (walk->walked == 0) return IO_INVALID_PATH;
    size_t start = walk->walked - 1;
    while (start > 0 && walk->path[start - 1] != '/') start--;
    walk_move_to(walk, walk->base, 0);
    return walk_splice(walk, start, end, "", 0);
}

static IoStatus walk_down(Walk *walk, const char *name, size_t end) {
    int folder = openat(walk->folder, name, O_PATH | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
    if (folder < 0) return last_error();
    walk_move_to(walk, folder, end);
    return IO_OK;
}

static IoStatus walk_link(Walk *walk, size_t name_length, const char *target, size_t length) {
    if (length == 0 || target[0] == '/' || ++walk->links_followed > LINK_LIMIT)
        return IO_INVALID_PATH;
    return walk_splice(walk, walk->walked, walk->walked + name_length, target, length);
}

static IoStatus walk_step(Walk *walk, LastLink last_link, bool *arrived) {
    const char *rest = walk->path + walk->walked;
    size_t length = strcspn(rest, "/");
    bool last = rest[length] == '\0';
    size_t end = walk->walked + length + !last;
    char name[PATH_LIMIT], target[PATH_LIMIT];
    *(char *)mempcpy(name, rest, length) = '\0';

    if (strcmp(name, "..") == 0) return walk_up(walk, end);
    if (!last && (length == 0 || strcmp(name, ".") == 0))
        return walk_splice(walk, walk->walked, end, "", 0);
    if (length > 0 && (!last || last_link == FOLLOW_LAST_LINK)) {
        ssize_t target_length = readlinkat(walk->folder, name, target, sizeof target);
        if (target_length >= 0) return walk_link(walk, length, target, (size_t)target_length);
    }
    *arrived = last;
    return last ? IO_OK : walk_down(walk, name, end);
}

// Walks from `walk->base`. In the host's own file system the kernel may do it all.
static IoStatus walk_path(Walk *walk, const FileSystem *files, const char *path, LastLink link) {
    walk->confined = files->parent != NULL;
    walk->links_followed = 0;
    memcpy(walk->path, path, strlen(path) + 1);
    IoStatus status = IO_OK;
    for (bool arrived = !walk->confined; status == IO_OK && !arrived;)
        status = walk_step(walk, link, &arrived);
    return status;
}

// If the name has become a link since the walk looked at it, O_NOFOLLOW makes this fail.
static int walk_open(const Walk *walk, int flags, mode_t permissions) {
    flags |= O_CLOEXEC | O_NOCTTY | (walk->confined ? O_NOFOLLOW : 0);
    return (int)TEMP_FAILURE_RETRY(openat(walk->folder, walk_name(walk), flags, permissions));
}

static void walk_end(Walk *walk) {
    walk_move_to(walk, walk->base, 0);
    close_folder(walk->base);
    walk->base = walk->folder = AT_FDCWD;
}

// Enters each restricted folder from the outermost in, and then walks `path`.
static IoStatus walk_within(Walk *walk, const FileSystem *files, const char *path, LastLink link) {
    if (files->parent) {
        IoStatus status = walk_within(walk, files->parent, files->folder, FOLLOW_LAST_LINK);
        if (status != IO_OK) return status;
        int base = walk_open(walk, O_PATH | O_DIRECTORY, 0);
        if (base < 0) return last_error();
        walk_end(walk);
        walk->base = walk->folder = base;
    }
    return walk_path(walk, files, path, link);
}

// The caller ends the walk, whether or not this succeeds.
static IoStatus walk_begin(Walk *walk, const FileSystem *files, const char *path, LastLink link) {
    walk->base = walk->folder = AT_FDCWD;
    walk->walked = 0;
    return walk_within(walk, files, path, link);
}

int cursive_linux_avoid_streams(int file) {
    if (file < 0 || file > STDERR_FILENO) return file;
    int moved = fcntl(file, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
    close(file);
    return moved;
}

static IoStatus open_file(const Walk *walk, OpenMode mode, size_t *handle) {
    static const int FLAGS[] = {
        [OPEN_READ] = O_RDONLY,
        [OPEN_WRITE] = O_WRONLY,
        [OPEN_APPEND] = O_WRONLY | O_APPEND,
        [OPEN_CREATE] = O_WRONLY | O_CREAT | O_EXCL,
        [OPEN_REPLACE] = O_WRONLY | O_CREAT | O_TRUNC,
        [OPEN_PRIVATE] = O_WRONLY | O_CREAT | O_EXCL,
    };
    mode_t permissions = mode == OPEN_PRIVATE ? 0600 : 0666;
    int file = cursive_linux_avoid_streams(walk_open(walk, FLAGS[mode], permissions));
    if (file < 0) return last_error();
    struct stat facts;
    if (mode == OPEN_READ && fstat(file, &facts) == 0 && S_ISDIR(facts.st_mode)) {
        close(file);
        return IO_INVALID_PATH;
    }
    *handle = (size_t)file;
    return IO_OK;
}

IoStatus cursive_os_open(const FileSystem *files, const char *path, OpenMode mode, size_t *handle) {
    Walk walk;
    bool must_be_new = mode == OPEN_CREATE || mode == OPEN_PRIVATE;
    IoStatus status =
        walk_begin(&walk, files, path, must_be_new ? KEEP_LAST_LINK : FOLLOW_LAST_LINK);
    if (status == IO_OK) status = open_file(&walk, mode, handle);
    walk_end(&walk);
    return status;
}

static IoStatus find_facts(const Walk *walk, FileFacts *facts) {
    struct stat found;
    int flags = walk->confined ? AT_SYMLINK_NOFOLLOW : 0;
    if (fstatat(walk->folder, walk_name(walk), &found, flags) != 0) return last_error();
    facts->kind = S_ISREG(found.st_mode)   ? KIND_FILE
                  : S_ISDIR(found.st_mode) ? KIND_FOLDER
                                           : KIND_OTHER;
    facts->size = (uint64_t)found.st_size;
    facts->modified = found.st_mtim.tv_sec < 0 ? 0
                                               : (uint64_t)found.st_mtim.tv_sec * 1000000000 +
                                                     (uint64_t)found.st_mtim.tv_nsec;
    return IO_OK;
}

IoStatus cursive_os_facts(const FileSystem *files, const char *path, FileFacts *facts) {
    Walk walk;
    IoStatus status = walk_begin(&walk, files, path, FOLLOW_LAST_LINK);
    if (status == IO_OK) status = find_facts(&walk, facts);
    walk_end(&walk);
    return status;
}

IoStatus cursive_os_rename(const FileSystem *files, const char *from, const char *to) {
    Walk old, fresh;
    IoStatus status = walk_begin(&old, files, from, KEEP_LAST_LINK);
    IoStatus second = walk_begin(&fresh, files, to, KEEP_LAST_LINK);
    if (status == IO_OK) status = second;
    if (status == IO_OK)
        status = status_of(renameat(old.folder, walk_name(&old), fresh.folder, walk_name(&fresh)));
    walk_end(&old);
    walk_end(&fresh);
    return status;
}

IoStatus cursive_os_is_link(const FileSystem *files, const char *path, bool *is_link) {
    Walk walk;
    struct stat facts = {0};
    IoStatus status = walk_begin(&walk, files, path, KEEP_LAST_LINK);
    if (status == IO_OK)
        status = status_of(fstatat(walk.folder, walk_name(&walk), &facts, AT_SYMLINK_NOFOLLOW));
    walk_end(&walk);
    *is_link = S_ISLNK(facts.st_mode);
    return status;
}

static IoStatus remove_entry(const Walk *walk) {
    if (unlinkat(walk->folder, walk_name(walk), 0) == 0) return IO_OK;
    if (errno != EISDIR) return last_error();
    return status_of(unlinkat(walk->folder, walk_name(walk), AT_REMOVEDIR));
}

IoStatus cursive_os_remove(const FileSystem *files, const char *path) {
    Walk walk;
    IoStatus status = walk_begin(&walk, files, path, KEEP_LAST_LINK);
    if (status == IO_OK) status = remove_entry(&walk);
    walk_end(&walk);
    return status;
}

IoStatus cursive_os_create_folder(const FileSystem *files, const char *path) {
    Walk walk;
    IoStatus status = walk_begin(&walk, files, path, KEEP_LAST_LINK);
    if (status == IO_OK) status = status_of(mkdirat(walk.folder, walk_name(&walk), 0777));
    walk_end(&walk);
    return status;
}

static IoStatus read_names(DIR *stream, Buffer *names) {
    for (;;) {
        errno = 0;
        const struct dirent *entry = readdir(stream);
        if (!entry) return errno ? last_error() : IO_OK;
        const char *name = entry->d_name;
        if (strcmp(name, ".") == 0 || strcmp(name, "..") == 0) continue;
        if (cursive_rt_buffer_append(names, name, strlen(name) + 1) != HEAP_OK) return IO_FAILURE;
    }
}

static IoStatus list_folder(const Walk *walk, Buffer *names) {
    // Opening alone would not tell a path that is a file from one that runs through a file.
    FileFacts facts = {.kind = KIND_OTHER};
    IoStatus status = find_facts(walk, &facts);
    if (status != IO_OK) return status;
    if (facts.kind != KIND_FOLDER) return IO_INVALID_PATH;
    int folder = walk_open(walk, O_RDONLY | O_DIRECTORY, 0);
    if (folder < 0) return last_error();
    DIR *stream = fdopendir(folder);
    if (!stream) {
        close(folder);
        return IO_FAILURE;
    }
    status = read_names(stream, names);
    closedir(stream);
    return status;
}

IoStatus cursive_os_list(const FileSystem *files, const char *path, Buffer *names) {
    Walk walk;
    IoStatus status = walk_begin(&walk, files, path, FOLLOW_LAST_LINK);
    if (status == IO_OK) status = list_folder(&walk, names);
    walk_end(&walk);
    return status;
}

size_t cursive_os_bytes_left(size_t handle) {
    struct stat facts;
    if (fstat((int)handle, &facts) != 0 || !S_ISREG(facts.st_mode)) return 0;
    off_t position = lseek((int)handle, 0, SEEK_CUR);
    return position >= 0 && position < facts.st_size ? (size_t)(facts.st_size - position) : 0;
}

// A standard stream may have been left in non-blocking mode by the parent process.
static bool wait_until_ready(int file, short event) {
    struct pollfd request = {.fd = file, .events = event};
    return TEMP_FAILURE_RETRY(poll(&request, 1, -1)) > 0;
}

IoStatus cursive_os_read(size_t handle, char *data, size_t size, size_t *count) {
    ssize_t got;
    do got = TEMP_FAILURE_RETRY(read((int)handle, data, size));
    while (got < 0 && errno == EAGAIN && wait_until_ready((int)handle, POLLIN));
    if (got < 0) return last_error();
    *count = (size_t)got;
    return IO_OK;
}

IoStatus cursive_os_write(size_t handle, const char *data, size_t length) {
    while (length > 0) {
        ssize_t written = TEMP_FAILURE_RETRY(write((int)handle, data, length));
        if (written < 0 && errno == EAGAIN && wait_until_ready((int)handle, POLLOUT)) continue;
        if (written <= 0) return written < 0 ? last_error() : IO_FAILURE;
        data += written;
        length -= (size_t)written;
    }
    return IO_OK;
}

// Linux releases the descriptor even when the call is interrupted, so it is never retried.
IoStatus cursive_os_close(size_t handle) {
    return close((int)handle) == 0 || errno == EINTR ? IO_OK : last_error();
}

bool cursive_os_is_terminal(size_t handle) {
    return isatty((int)handle);
}

static IoStatus shared_failure(void) {
    return errno == EPIPE ? IO_CLOSED : IO_FAILURE;
}

IoStatus cursive_os_write_shared(const char *data, size_t length) {
    return fwrite(data, 1, length, stdout) == length ? IO_OK : shared_failure();
}

IoStatus cursive_os_flush_shared(void) {
    return fflush(stdout) == 0 ? IO_OK : shared_failure();
}
