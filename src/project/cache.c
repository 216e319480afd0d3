// A commit's files are in COMMIT/HASH. They are put together elsewhere and then renamed, so a build
// sees all of them or none, and they are hashed again whenever they are used.
#include "project/cache.h"

#include "base/files.h"
#include "base/paths.h"
#include "project/git.h"
#include "project/lock.h"
#include "project/project.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>

// Another layout gets another name, so that no compiler meets a cache that it cannot read.
static const char STORE[] = "packages/v1";
static const char WORKSHOP_PREFIX[] = "fetching-";
// No fetch takes this long, so a workshop of this age was left by one that was killed.
enum { ABANDONED_AFTER_SECONDS = 24 * 60 * 60 };

// The providing of one pin.
typedef struct {
    const Cache *cache;
    Arena *arena;
    Pin *pin;
    const char *store;
    const char *workshop; // A folder of this process's own, while it fetches.
} Request;

static bool report_unstored(const Request *request, const char *path, int error) {
    diag_help(diag_report(request->cache->diagnostics, E_PRJ_9007, request->pin->source.url_span,
                          "cannot keep the package `%s` in `%s`: %s", request->pin->name,
                          path_printable(request->arena, path), file_error_text(error)),
              "set XDG_CACHE_HOME to the absolute path of a folder that you can write to");
    return false;
}

static bool report_other_hash(const Request *request, const char *digits) {
    const Pin *pin = request->pin;
    Diagnostic *report =
        diag_report(request->cache->diagnostics, E_PRJ_9009, pin->source.url_span,
                    "the package `%s` does not have the hash that " LOCK_NAME " pins", pin->name);
    diag_note(report, "the lock has %s", snapshot_digits(pin->hash));
    diag_note(report, "commit %.*s has %s", SHORT_COMMIT_DIGITS, pin->commit,
              path_printable(request->arena, digits));
    diag_help(report, "find out who changed the lock, and restore it; or, if you trust the "
                      "repository, run `cursive update`");
    return false;
}

static bool report_altered(const Request *request) {
    const Pin *pin = request->pin;
    Diagnostic *report = diag_report(
        request->cache->diagnostics, E_PRJ_9009, pin->source.url_span,
        "the cached files of the package `%s` no longer have the hash that " LOCK_NAME " pins",
        pin->name);
    diag_note(report, "to work on a package, clone it and depend on it by `path`");
    diag_help(
        report, "delete `%s`, and it will be fetched again",
        path_printable(request->arena, path_join(request->arena, request->store, pin->commit)));
    return false;
}

static const char *folder_of(const Request *request) {
    return arena_format(request->arena, "%s/%s/%s", request->store, request->pin->commit,
                        snapshot_digits(request->pin->hash));
}

static bool is_intact(const Request *request) {
    const char *hash = NULL;
    return !snapshot_hash(request->arena, folder_of(request), &hash) &&
           strcmp(hash, request->pin->hash) == 0;
}

static void remove_abandoned_workshops(const Request *request) {
    FolderEntries entries;
    folder_list(request->arena, request->store, &entries);
    VEC_EACH(entry, entries) {
        if (strncmp(entry->name, WORKSHOP_PREFIX, strlen(WORKSHOP_PREFIX)) != 0) continue;
        const char *path = path_join(request->arena, request->store, entry->name);
        struct stat status;
        if (lstat(path, &status) == 0 && time(NULL) - status.st_mtime > ABANDONED_AFTER_SECONDS)
            folder_remove(path);
    }
}

static bool write_files(const Request *request, const SnapshotFiles *files, const char *folder) {
    int error = folder_create(folder);
    for (uint32_t i = 0; i < files->count && !error; i++) {
        error = snapshot_add(folder, &files->items[i]);
        if (error != EINVAL) continue;
        diag_help(
            diag_report(request->cache->diagnostics, E_PRJ_9011, request->pin->source.url_span,
                        "the package `%s` holds `%.200s`, which cannot be safely written",
                        request->pin->name, path_printable(request->arena, files->items[i].path)),
            "the repository is damaged or hostile; do not depend on this commit");
        return false;
    }
    return !error || report_unstored(request, request->store, error);
}

// Fills `folder`, and sets the pin's commit.
static bool download(const Request *request, const char *folder) {
    Pin *pin = request->pin;
    Arena scratch = {0};
    Git git = {.arena = &scratch,
               .diagnostics = request->cache->diagnostics,
               .pin = pin,
               .location = git_source_is_relative(&pin->source)
                               ? path_join(&scratch, request->cache->top, pin->source.url)
                               : pin->source.url,
               .repository = path_join(&scratch, request->workshop, "repository")};
    SnapshotFiles files = {0};
    const char *commit = git_fetch(&git);
    bool done =
        commit && git_read_files(&git, commit, &files) && write_files(request, &files, folder);
    if (done) pin->commit = arena_string(request->arena, commit, COMMIT_DIGITS);
    arena_free(&scratch);
    return done;
}

// Another build may have put the same files there meanwhile, and be reading them.
static bool install(const Request *request, const char *files) {
    const char *folder = folder_of(request);
    int error = folder_create(path_parent(request->arena, folder));
    int lock = folder_lock(request->store);
    if (!error && !is_intact(request)) {
        folder_remove(folder);
        if (rename(files, folder) != 0) error = errno;
    }
    folder_unlock(lock);
    return !error || report_unstored(request, folder, error);
}

static bool fetch_in_workshop(const Request *request) {
    Pin *pin = request->pin;
    const char *files = path_join(request->arena, request->workshop, "files"), *hash = NULL;
    if (!download(request, files)) return false;
    int error = snapshot_hash(request->arena, files, &hash);
    if (error) return report_unstored(request, request->store, error);
    if (pin->hash && strcmp(pin->hash, hash) != 0)
        return report_other_hash(request, snapshot_digits(hash));
    pin->hash = hash;
    return install(request, files);
}

static bool fetch(Request *request) {
    if (request->cache->is_passive)
        return !diag_help(
            diag_report(request->cache->diagnostics, E_PRJ_9007, request->pin->source.url_span,
                        "the package `%s` has not been fetched yet", request->pin->name),
            "run `cursive check` once; an editor never fetches");
    int error = folder_create(request->store);
    if (error) return report_unstored(request, request->store, error);
    remove_abandoned_workshops(request);
    request->workshop =
        mkdtemp(arena_format(request->arena, "%s/%sXXXXXX", request->store, WORKSHOP_PREFIX));
    if (!request->workshop) return report_unstored(request, request->store, errno);
    if (request->cache->progress)
        fprintf(request->cache->progress, "Fetching %s\n", request->pin->name);
    bool fetched = fetch_in_workshop(request);
    folder_remove(request->workshop);
    return fetched;
}

static bool provide_pinned(Request *request) {
    const char *folder = folder_of(request);
    FolderEntries hashes;
    folder_list(request->arena, path_parent(request->arena, folder), &hashes);
    if (file_exists(folder)) return is_intact(request) || report_altered(request);
    // A commit has one hash, so there is no need to ask the origin whether the lock is wrong.
    VEC_EACH(hash, hashes)
        if (hash->is_folder) return report_other_hash(request, hash->name);
    return fetch(request);
}

const char *cache_provide(const Cache *cache, Pin *pin) {
    const char *base = project_cache_folder(cache->arena);
    Request request = {.cache = cache, .arena = cache->arena, .pin = pin};
    if (!base) {
        report_unstored(&request, "~/.cache", ENOENT);
        return NULL;
    }
    request.store = path_join(cache->arena, base, STORE);
    if (!(pin->commit ? provide_pinned(&request) : fetch(&request))) return NULL;
    const char *real = path_resolve(cache->arena, folder_of(&request));
    if (!real) report_unstored(&request, request.store, errno);
    return real;
}
