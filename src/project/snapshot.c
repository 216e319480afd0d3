// A link is stored as it is, wherever it points. Nothing here follows one, and whatever reads a
// package later checks where it leads. Locks hold the hash, so its definition can never change.
#include "project/snapshot.h"

#include "base/digest.h"
#include "base/files.h"
#include "base/paths.h"
#include "base/text.h"
#include "project/git_source.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static const char HASH_PREFIX[] = "blake3:";
// Leaves room for the cache's own path within PATH_MAX, and bounds the depth of folders.
enum { LONGEST_PATH = 1024 };

static bool is_ordinary_name(const char *name) {
    return *name && strcmp(name, ".") != 0 && strcmp(name, "..") != 0 &&
           strcasecmp(name, ".git") != 0;
}

// Replaces `*folder` by the folder `name` in it.
static int descend(int *folder, const char *name) {
    if (!is_ordinary_name(name)) return EINVAL;
    if (mkdirat(*folder, name, 0777) != 0 && errno != EEXIST) return errno;
    int inner = openat(*folder, name, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
    if (inner < 0) return errno;
    close(*folder);
    *folder = inner;
    return 0;
}

static int create_link(int folder, const char *name, Text target) {
    char text[PATH_MAX] = "";
    if (!target.length || target.length >= sizeof text || memchr(target.bytes, 0, target.length))
        return EINVAL;
    memcpy(text, target.bytes, target.length);
    return symlinkat(text, folder, name) == 0 ? 0 : errno;
}

static int create(int folder, const char *name, const SnapshotFile *file) {
    if (!is_ordinary_name(name)) return EINVAL;
    if (file->is_link) return create_link(folder, name, file->contents);
    int descriptor = openat(folder, name, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (descriptor < 0) return errno;
    int error = file_write_all(descriptor, file->contents);
    return close(descriptor) != 0 && !error ? errno : error;
}

int snapshot_add(const char *folder, const SnapshotFile *file) {
    char path[LONGEST_PATH + 1];
    size_t length = strlen(file->path);
    if (length > LONGEST_PATH) return EINVAL;
    memcpy(path, file->path, length + 1);
    int at = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (at < 0) return errno;
    int error = 0;
    char *rest = path, *name = strsep(&rest, "/");
    for (; rest && !error; name = strsep(&rest, "/")) error = descend(&at, name);
    if (!error) error = create(at, name, file);
    close(at);
    // These mean that two entries have one path, or that one lies under a file or a link.
    return error == EEXIST || error == ENOTDIR || error == ELOOP ? EINVAL : error;
}

typedef struct {
    const char *folder;
    TextBuilder list;
    Arena scratch; // Emptied after each file.
} Hashing;

static int read_link(Arena *arena, const char *path, Text *target) {
    char *bytes = arena_allocate(arena, PATH_MAX);
    ssize_t length = readlink(path, bytes, PATH_MAX);
    if (length < 0) return errno;
    *target = (Text){bytes, (size_t)length};
    return 0;
}

// A line is "file DIGEST PATH" or "link DIGEST PATH", and ends in a zero, which no path holds.
static int list_file(Hashing *hashing, const char *relative, bool is_link) {
    Arena *scratch = &hashing->scratch;
    const char *path = path_join(scratch, hashing->folder, relative);
    Text contents = {0};
    int error = is_link ? read_link(scratch, path, &contents)
                        : file_read(scratch, path, MOST_SNAPSHOT_BYTES, &contents);
    if (!error) {
        text_add_format(&hashing->list, "%s %s %s", is_link ? "link" : "file",
                        digest_of(scratch, contents), relative);
        text_add_bytes(&hashing->list, "", 1);
    }
    arena_reset(scratch);
    return error;
}

static int compare_entries(const void *left, const void *right) {
    const FolderEntry *a = left, *b = right;
    return strcmp(a->name, b->name);
}

static int list_folder(Hashing *hashing, const char *relative) {
    Arena *arena = hashing->list.arena;
    FolderEntries entries;
    int error = folder_list(arena, path_join(arena, hashing->folder, relative), &entries);
    if (entries.count) qsort(entries.items, entries.count, sizeof(FolderEntry), compare_entries);
    for (uint32_t i = 0; i < entries.count && !error; i++) {
        FolderEntry entry = entries.items[i];
        const char *inner = path_join(arena, relative, entry.name);
        error = entry.is_folder && !entry.is_link ? list_folder(hashing, inner)
                                                  : list_file(hashing, inner, entry.is_link);
    }
    return error;
}

int snapshot_hash(Arena *arena, const char *folder, const char **hash) {
    Arena names = {0};
    Hashing hashing = {.folder = folder, .list = {.arena = &names}};
    int error = list_folder(&hashing, "");
    Text list = {text_finish(&hashing.list), hashing.list.length};
    *hash = arena_format(arena, "%s%s", HASH_PREFIX, digest_of(&names, list));
    arena_free(&hashing.scratch);
    arena_free(&names);
    return error;
}

bool snapshot_is_hash(const char *text) {
    return strncmp(text, HASH_PREFIX, strlen(HASH_PREFIX)) == 0 &&
           is_hexadecimal(snapshot_digits(text), DIGEST_DIGITS, DIGEST_DIGITS);
}

const char *snapshot_digits(const char *hash) {
    return hash + strlen(HASH_PREFIX);
}
