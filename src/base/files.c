// Files and folders through POSIX. Every descriptor is closed on exec, so none leaks into the
// linker or into the user's program.
#include "base/files.h"

#include "base/paths.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

static int require_regular(const struct stat *status) {
    if (S_ISREG(status->st_mode)) return 0;
    return S_ISDIR(status->st_mode) ? EISDIR : ENODEV;
}

static int read_open_file(Arena *arena, int file, size_t limit, Text *contents) {
    struct stat status;
    if (fstat(file, &status) != 0) return errno;
    int error = require_regular(&status);
    if (error) return error;
    size_t size = (size_t)status.st_size, length = 0;
    if (size > limit) return EFBIG;
    char *bytes = arena_allocate(arena, size + 1);
    while (length < size) {
        ssize_t count = read(file, bytes + length, size - length);
        if (count == 0) break;
        if (count > 0)
            length += (size_t)count;
        else if (errno != EINTR)
            return errno;
    }
    *contents = (Text){bytes, length};
    return 0;
}

int file_read(Arena *arena, const char *path, size_t limit, Text *contents) {
    // Without O_NONBLOCK, opening a pipe waits for a writer.
    int file = open(path, O_RDONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
    if (file < 0) return errno;
    int error = read_open_file(arena, file, limit, contents);
    close(file);
    return error;
}

int file_create_temporary(Arena *arena, const char *path, const char **temporary) {
    struct stat status;
    int error = stat(path, &status) == 0 ? require_regular(&status) : 0;
    if (error) return error;
    const char *folder = path_parent(arena, path);
    for (unsigned attempt = 0;; attempt++) {
        *temporary = arena_format(arena, "%s/.cursive-%d-%u.tmp", folder, getpid(), attempt);
        int file = open(*temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
        if (file >= 0) return close(file) == 0 ? 0 : errno;
        if (errno != EEXIST) return errno;
    }
}

bool file_is_abandoned(const char *name) {
    static const char START[] = ".cursive-";
    if (strncmp(name, START, strlen(START)) != 0 || !path_has_extension(name, ".tmp")) return false;
    char *end;
    long process = strtol(name + strlen(START), &end, 10);
    return *end == '-' && process > 0 && kill((pid_t)process, 0) != 0 && errno == ESRCH;
}

int file_write_all(int descriptor, Text contents) {
    for (size_t written = 0; written < contents.length;) {
        ssize_t count = write(descriptor, contents.bytes + written, contents.length - written);
        if (count >= 0)
            written += (size_t)count;
        else if (errno != EINTR)
            return errno;
    }
    return 0;
}

// Only a privileged user may give a file away, so any other is content with the mode.
static int copy_access(int file, const struct stat *model) {
    if (fchown(file, model->st_uid, model->st_gid) != 0 && errno != EPERM && errno != EINVAL)
        return errno;
    return fchmod(file, model->st_mode & ALLPERMS) == 0 ? 0 : errno;
}

static int fill_file(const char *path, Text contents, const struct stat *model) {
    int file = open(path, O_WRONLY | O_NOFOLLOW | O_CLOEXEC);
    if (file < 0) return errno;
    int error = model ? copy_access(file, model) : 0;
    if (!error) error = file_write_all(file, contents);
    if (close(file) != 0 && !error) error = errno;
    return error;
}

static int move_file(const char *temporary, const char *path) {
    return rename(temporary, path) == 0 ? 0 : errno;
}

int file_move_output(const char *temporary, const char *path) {
    if (renameat2(AT_FDCWD, temporary, AT_FDCWD, path, RENAME_EXCHANGE) != 0)
        return move_file(temporary, path);
    unlink(temporary);
    return 0;
}

static int write_like(const char *path, Text contents, const struct stat *model,
                      int (*move)(const char *temporary, const char *path)) {
    Arena arena = {0};
    const char *temporary = "";
    int error = file_create_temporary(&arena, path, &temporary);
    if (!error) {
        error = fill_file(temporary, contents, model);
        if (!error) error = move(temporary, path);
        if (error) unlink(temporary);
    }
    arena_free(&arena);
    return error;
}

int file_write(const char *path, Text contents) {
    return write_like(path, contents, NULL, move_file);
}

int file_write_output(const char *path, Text contents) {
    return write_like(path, contents, NULL, file_move_output);
}

int file_replace(const char *path, Text contents) {
    Arena arena = {0};
    struct stat status;
    const char *real = path_resolve(&arena, path);
    int error =
        real && stat(real, &status) == 0 ? write_like(real, contents, &status, move_file) : errno;
    arena_free(&arena);
    return error;
}

const char *file_error_text(int error) {
    switch (error) {
    case ENODEV: return "it is not a regular file";
    case EISDIR: return "it is a folder";
    case ENOTDIR: return "a file is where a folder should be";
    default: return strerror(error);
    }
}

bool file_exists(const char *path) {
    return access(path, F_OK) == 0;
}

bool file_is_folder(const char *path) {
    struct stat status;
    return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

bool file_is_same(const char *path, const char *other) {
    struct stat a, b;
    return stat(path, &a) == 0 && stat(other, &b) == 0 && a.st_dev == b.st_dev &&
           a.st_ino == b.st_ino;
}

static FolderEntry describe_entry(Arena *arena, int folder, const struct dirent *found) {
    FolderEntry entry = {.name = arena_string(arena, found->d_name, strlen(found->d_name)),
                         .is_folder = found->d_type == DT_DIR,
                         .is_link = found->d_type == DT_LNK};
    struct stat status;
    bool unknown = found->d_type == DT_UNKNOWN;
    if (unknown && fstatat(folder, entry.name, &status, AT_SYMLINK_NOFOLLOW) == 0)
        entry.is_link = S_ISLNK(status.st_mode);
    if ((unknown || entry.is_link) && fstatat(folder, entry.name, &status, 0) == 0)
        entry.is_folder = S_ISDIR(status.st_mode);
    return entry;
}

int folder_list(Arena *arena, const char *path, FolderEntries *entries) {
    *entries = (FolderEntries){0};
    DIR *folder = opendir(path);
    if (!folder) return errno;
    int descriptor = dirfd(folder);
    while (descriptor >= 0) {
        errno = 0;
        const struct dirent *found = readdir(folder);
        if (!found) break;
        if (strcmp(found->d_name, ".") != 0 && strcmp(found->d_name, "..") != 0)
            VEC_PUSH(arena, *entries, describe_entry(arena, descriptor, found));
    }
    int error = errno;
    closedir(folder);
    return error;
}

static int create_one_folder(const char *path) {
    if (mkdir(path, 0777) == 0) return 0;
    int error = errno;
    if (file_is_folder(path)) return 0;
    return error == EEXIST ? ENOTDIR : error;
}

int folder_create(const char *path) {
    int error = create_one_folder(path);
    if (error != ENOENT) return error;
    Arena arena = {0};
    const char *parent = path_parent(&arena, path);
    if (strlen(parent) < strlen(path)) error = folder_create(parent);
    arena_free(&arena);
    return error ? error : create_one_folder(path);
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place) {
    (void)status, (void)kind, (void)place;
    remove(path);
    return 0;
}

void folder_remove(const char *path) {
    enum { MOST_OPEN_FOLDERS = 16 };
    nftw(path, remove_entry, MOST_OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS);
}

int folder_lock(const char *path) {
    int lock = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    while (lock >= 0 && flock(lock, LOCK_EX) != 0 && errno == EINTR) {
    }
    return lock;
}

void folder_unlock(int lock) {
    if (lock >= 0) close(lock);
}
