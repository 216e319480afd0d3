// The site's folder may also hold its user's own files. A record of what was written there tells
// the two apart, and nothing else is replaced or removed.
#include "base/files.h"
#include "base/paths.h"
#include "doc/site.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

// One path on each line.
static const char RECORD_NAME[] = ".cursive-doc";
enum { LARGEST_RECORD = 64 << 20 };

typedef struct {
    Arena *arena;
    const char *path;
    Symbols recorded;
} Folder;

static SiteFailure failure(const Folder *folder, const char *name, int error) {
    return (SiteFailure){path_join(folder->arena, folder->path, name),
                         error ? file_error_text(error) : NULL};
}

// The record is a file like any other, and may have been edited or have come with a download.
static bool could_be_in_site(const char *name) {
    return name[0] != '/' && name[0] != '.' && !strstr(name, "/.") &&
           (path_has_extension(name, ".html") || path_has_extension(name, ".css") ||
            path_has_extension(name, ".js"));
}

static int read_record(Folder *folder) {
    Arena *arena = folder->arena;
    Text text = {"", 0};
    symbols_init(&folder->recorded, arena);
    int error =
        file_read(arena, path_join(arena, folder->path, RECORD_NAME), LARGEST_RECORD, &text);
    for (const char *next = text.bytes; !error && *next; next += *next == '\n') {
        const char *name = arena_string(arena, next, strcspn(next, "\n"));
        if (could_be_in_site(name)) symbols_intern(&folder->recorded, text_of(name));
        next += strlen(name);
    }
    return error;
}

static int write_record(const Folder *folder, const Symbols *names) {
    TextBuilder out = {.arena = folder->arena};
    for (Symbol name = 1; name < names->count; name++)
        text_add_format(&out, "%s\n", symbol_text(names, name));
    return file_write(path_join(folder->arena, folder->path, RECORD_NAME),
                      text_of(text_finish(&out)));
}

// The first folder on the way to `name` that is a link or a file, or NULL.
static const char *obstacle_above(const Folder *folder, const char *name) {
    for (const char *slash = name; (slash = strchr(slash + 1, '/'));) {
        const char *part = arena_string(folder->arena, name, (size_t)(slash - name));
        struct stat status;
        if (lstat(path_join(folder->arena, folder->path, part), &status) != 0) break;
        if (!S_ISDIR(status.st_mode)) return part;
    }
    return NULL;
}

static SiteFailure check_is_free(const Folder *folder, const char *name) {
    const char *obstacle = obstacle_above(folder, name);
    struct stat status;
    if (!obstacle && !symbols_find(&folder->recorded, text_of(name)) &&
        lstat(path_join(folder->arena, folder->path, name), &status) == 0)
        obstacle = name;
    if (!obstacle) return (SiteFailure){0};
    return (SiteFailure){path_join(folder->arena, folder->path, obstacle),
                         "it already exists, and `cursive doc` did not write it"};
}

// `rmdir` removes only an empty folder, so its failures need no report.
static int remove_file(const Folder *folder, const char *name) {
    Arena *arena = folder->arena;
    const char *path = path_join(arena, folder->path, name);
    struct stat status;
    if (obstacle_above(folder, name) || lstat(path, &status) != 0 || !S_ISREG(status.st_mode))
        return 0;
    if (unlink(path) != 0) return errno;
    while (strchr(name, '/')) {
        name = path_parent(arena, name);
        if (rmdir(path_join(arena, folder->path, name)) != 0) break;
    }
    return 0;
}

static SiteFailure remove_all_but(const Folder *folder, const Symbols *kept) {
    for (Symbol symbol = 1; symbol < folder->recorded.count; symbol++) {
        const char *name = symbol_text(&folder->recorded, symbol);
        int error = kept && symbols_find(kept, text_of(name)) ? 0 : remove_file(folder, name);
        if (error) return failure(folder, name, error);
    }
    return (SiteFailure){0};
}

// Most of a site is `std`, which is the same each time.
static int write_file(const Folder *folder, SiteFile file) {
    Arena scratch = {0};
    const char *path = path_join(&scratch, folder->path, file.path);
    Text old;
    int error = file_read(&scratch, path, file.contents.length, &old);
    if (error || !text_equal(old, file.contents)) {
        error = folder_create(path_parent(&scratch, path));
        if (!error) error = file_write(path, file.contents);
    }
    arena_free(&scratch);
    return error;
}

// A file is in the record before it exists, so a run that is cut short leaves no stranger behind.
static SiteFailure replace_site(Folder *folder, SiteFiles files) {
    int error = read_record(folder);
    if (error && error != ENOENT) return failure(folder, RECORD_NAME, error);
    Symbols wanted;
    symbols_init(&wanted, folder->arena);
    VEC_EACH(file, files) {
        SiteFailure refusal = check_is_free(folder, file->path);
        if (refusal.reason) return refusal;
        symbols_intern(&wanted, text_of(file->path));
        symbols_intern(&folder->recorded, text_of(file->path));
    }
    error = write_record(folder, &folder->recorded);
    if (error) return failure(folder, RECORD_NAME, error);
    SiteFailure removal = remove_all_but(folder, &wanted);
    if (removal.reason) return removal;
    VEC_EACH(file, files) {
        error = write_file(folder, *file);
        if (error) return failure(folder, file->path, error);
    }
    return failure(folder, RECORD_NAME, write_record(folder, &wanted));
}

SiteFailure site_write(Arena *arena, const char *path, SiteFiles files) {
    Folder folder = {.arena = arena, .path = path};
    int error = folder_create(path);
    if (error) return failure(&folder, "", error);
    int lock = folder_lock(path);
    SiteFailure outcome = replace_site(&folder, files);
    folder_unlock(lock);
    return outcome;
}

SiteFailure site_remove(Arena *arena, const char *path) {
    Folder folder = {.arena = arena, .path = path};
    struct stat status;
    if (lstat(path, &status) != 0 || !S_ISDIR(status.st_mode)) return (SiteFailure){0};
    int lock = folder_lock(path), error = read_record(&folder);
    SiteFailure outcome = error ? failure(&folder, RECORD_NAME, error == ENOENT ? 0 : error)
                                : remove_all_but(&folder, NULL);
    if (!error && !outcome.reason) {
        outcome = failure(&folder, RECORD_NAME, remove_file(&folder, RECORD_NAME));
        if (rmdir(path) == 0) rmdir(path_parent(arena, path));
    }
    folder_unlock(lock);
    return outcome;
}
