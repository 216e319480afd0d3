// Measuring every folder would cost more than a small build. So a tally adds up what builds have
// written, and the folders are measured only when that passes the limit, or is lost.
#include "cache/single_files.h"

#include "base/files.h"
#include "cache/sealed.h"
#include "cache/store.h"

#include <fcntl.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

static const char TALLY_NAME[] = "tally", TALLY_FORMAT[] = "cursive tally 1";

enum {
    NAME_DIGITS = 16,
    STAT_BLOCK_BYTES = 512,
    OVERHEAD_BYTES = 32 << 10, // Of one output folder: its folders, lists and receipt.
    GRACE_SECONDS = 10,        // A program that was built this lately may be about to start.
};

typedef struct {
    const char *path;
    uint64_t size, last_use;
} Folder;

void single_files_note_use(const char *root) {
    utimensat(AT_FDCWD, root, NULL, 0);
}

static uint64_t measure(Arena *arena, const char *path) {
    struct stat status;
    if (lstat(path, &status) != 0) return 0;
    uint64_t size = (uint64_t)status.st_blocks * STAT_BLOCK_BYTES;
    if (!S_ISDIR(status.st_mode)) return size;
    FolderEntries entries;
    folder_list(arena, path, &entries);
    VEC_EACH(entry, entries) size += measure(arena, path_join(arena, path, entry->name));
    return size;
}

static bool is_output_folder(const FolderEntry *entry) {
    return entry->is_folder && !entry->is_link && strlen(entry->name) == NAME_DIGITS &&
           strspn(entry->name, "0123456789abcdef") == NAME_DIGITS;
}

static bool remove_if_idle(const char *path) {
    int lock = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    struct stat status;
    bool is_idle = lock >= 0 && flock(lock, LOCK_EX | LOCK_NB) == 0 && fstat(lock, &status) == 0 &&
                   llabs(time(NULL) - status.st_mtime) > GRACE_SECONDS;
    if (is_idle) folder_remove(path);
    folder_unlock(lock);
    return is_idle;
}

static int compare_last_uses(const void *left, const void *right) {
    const Folder *a = left, *b = right;
    return (a->last_use > b->last_use) - (a->last_use < b->last_use);
}

// Leaves a quarter free, so that the next builds need not measure. Returns the size that is left.
static uint64_t remove_oldest(Arena *arena, const char *cache, const char *root, uint64_t limit) {
    FolderEntries entries;
    folder_list(arena, cache, &entries);
    VEC(Folder) folders = {0};
    uint64_t total = 0;
    VEC_EACH(entry, entries) {
        const char *path = path_join(arena, cache, entry->name);
        if (!is_output_folder(entry)) continue;
        VEC_PUSH(arena, folders, (Folder){path, measure(arena, path), stamp_of(path).modified});
        total += VEC_LAST(folders).size;
    }
    if (folders.count) qsort(folders.items, folders.count, sizeof(Folder), compare_last_uses);
    VEC_EACH(folder, folders) {
        if (total > limit - limit / 4 && strcmp(folder->path, root) != 0 &&
            remove_if_idle(folder->path))
            total -= folder->size;
    }
    return total;
}

void single_files_trim(Arena *arena, const char *root, uint64_t growth, uint64_t limit) {
    const char *cache = path_parent(arena, root), *path = path_join(arena, cache, TALLY_NAME);
    int lock = folder_lock(cache);
    Text rest = sealed_read(arena, path, TALLY_FORMAT);
    uint64_t total = 0;
    bool is_known = SEALED_TAKE(&rest, total);
    total += growth + OVERHEAD_BYTES;
    if (!is_known || total > limit) total = remove_oldest(arena, cache, root, limit);
    sealed_write(path, TALLY_FORMAT, (Text){(const char *)&total, sizeof total});
    folder_unlock(lock);
}

void single_files_recount(Arena *arena, const char *root) {
    unlink(path_join(arena, path_parent(arena, root), TALLY_NAME));
}
