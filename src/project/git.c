// Git only ever fetches into a new bare repository and prints its objects. Nothing is checked out,
// so no attribute, filter, hook or submodule of a package has any effect. The user's own settings
// still give credentials, proxies and mirrors.
#include "project/git.h"

#include "base/paths.h"
#include "base/process.h"
#include "base/text.h"
#include "project/lock.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

// A few trees that each hold the next many times over would be listed without end.
enum { LONGEST_LISTING = 32 << 20 };
enum { MOST_LINES_SHOWN = 6 };

static const char *const VARIABLES[] = {
    "GIT_ALLOW_PROTOCOL=https:http:ssh:git:file", "GIT_NO_LAZY_FETCH=1", "GIT_NO_REPLACE_OBJECTS=1",
    "GIT_DEFAULT_HASH=sha1",
    // Whatever would ask a question fails instead.
    "GIT_TERMINAL_PROMPT=0", "GIT_ASKPASS=", "SSH_ASKPASS=false", "SSH_ASKPASS_REQUIRE=force",
    "GCM_INTERACTIVE=never",
    // Under one of git's hooks, these would lead into the user's own repository.
    "GIT_DIR", "GIT_COMMON_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE", "GIT_OBJECT_DIRECTORY",
    "GIT_ALTERNATE_OBJECT_DIRECTORIES", "GIT_QUARANTINE_PATH", "GIT_NAMESPACE", "GIT_SHALLOW_FILE",
    "GIT_GRAFT_FILE", "GIT_PREFIX", NULL};

static const char *const SETTINGS[] = {"core.hooksPath=/dev/null", "gc.auto=0",
                                       "maintenance.auto=false",   "http.lowSpeedLimit=1",
                                       "http.lowSpeedTime=60",     "fetch.unpackLimit=1"};

// Under this name, no tag of the origin can pass for an abbreviated commit.
#define FETCHED "refs/fetched"

typedef struct {
    int error; // An `errno`, if git did not start or said too much.
    ProcessResult result;
} Reply;

#define WORDS(...) ((const char *const[]){__VA_ARGS__, NULL})

static Reply exchange(const Git *git, const char *const *words, Text input, size_t limit) {
    VEC(const char *) line = {0};
    VEC_PUSH(git->arena, line, "git");
    VEC_PUSH(git->arena, line, arena_format(git->arena, "--git-dir=%s", git->repository));
    for (size_t i = 0; i < COUNT_OF(SETTINGS); i++) {
        VEC_PUSH(git->arena, line, "-c");
        VEC_PUSH(git->arena, line, SETTINGS[i]);
    }
    for (; *words; words++) VEC_PUSH(git->arena, line, *words);
    VEC_PUSH(git->arena, line, NULL);
    Reply reply = {0};
    ProcessRequest request = {line.items, VARIABLES, input, limit};
    reply.error = process_exchange(git->arena, &request, &reply.result);
    return reply;
}

static Reply run(const Git *git, const char *const *words) {
    return exchange(git, words, text_of(""), LONGEST_LISTING);
}

static bool succeeded(Reply reply) {
    return !reply.error && !reply.result.status;
}

// Takes what comes before the next `end`, and that too, from the front of `*rest`.
static char *take_until(Arena *arena, Text *rest, char end) {
    const char *found = memchr(rest->bytes, end, rest->length);
    size_t length = found ? (size_t)(found - rest->bytes) : rest->length;
    char *taken = arena_string(arena, rest->bytes, length);
    length += found != NULL;
    *rest = (Text){rest->bytes + length, rest->length - length};
    return taken;
}

static Diagnostic *report_unfetched(const Git *git, const char *reason) {
    const GitSource *source = &git->pin->source;
    return diag_report(git->diagnostics, E_PRJ_9007, source->url_span,
                       "cannot fetch the package `%s` from `%s`: %s", git->pin->name,
                       path_printable(git->arena, git_source_public_url(git->arena, source)),
                       reason);
}

static bool report_too_large(const Git *git) {
    diag_note(report_unfetched(git, "it is too large"),
              "a commit may have %d files, and %d MiB in them all", MOST_SNAPSHOT_FILES,
              MOST_SNAPSHOT_BYTES >> 20);
    return false;
}

static bool report_failure(const Git *git, Reply reply) {
    if (reply.error == EFBIG) return report_too_large(git);
    if (reply.error) {
        const char *reason = arena_format(git->arena, "cannot run git: %s", strerror(reply.error));
        diag_help(report_unfetched(git, reason), "install it; on Debian, `apt install git`");
        return false;
    }
    Diagnostic *report = report_unfetched(git, "git failed");
    for (Text rest = reply.result.errors; rest.length && report->notes.count < MOST_LINES_SHOWN;) {
        char *line = take_until(git->arena, &rest, '\n');
        line[strcspn(line, "\r")] = 0;
        if (*line) diag_note(report, "%s", path_printable(git->arena, line));
    }
    diag_help(report, "check the URL and the network, and that git can reach it with no prompt");
    return false;
}

static const char *prefix_of(const GitSource *source) {
    if (source->kind == REVISION_DEFAULT) return "HEAD";
    return source->kind == REVISION_TAG ? "refs/tags/" : "refs/heads/";
}

// `listing` is from `ls-remote`, with a line "COMMIT\tNAME" for each reference.
static bool check_is_listed(const Git *git, Text listing) {
    const GitSource *source = &git->pin->source;
    const char *prefix = prefix_of(source), *key = git_source_key(source);
    Speller speller = {.word = source->revision};
    while (listing.length) {
        take_until(git->arena, &listing, '\t');
        const char *name = take_until(git->arena, &listing, '\n');
        if (strncmp(name, prefix, strlen(prefix)) != 0 || strchr(name, '^')) continue;
        if (strcmp(name + strlen(prefix), source->revision) == 0) return true;
        speller_offer(&speller, name + strlen(prefix));
    }
    const char *missing =
        key ? arena_format(git->arena, "%s `%s`", key, path_printable(git->arena, source->revision))
            : NULL;
    Diagnostic *report = diag_report(git->diagnostics, E_PRJ_9008, source->revision_span,
                                     "the repository of the package `%s` has no %s", git->pin->name,
                                     missing ? missing : "default branch");
    if (key && speller.best)
        diag_help(report, "did you mean `%s`?", path_printable(git->arena, speller.best));
    else
        diag_help(report, "name a tag or a branch that `git ls-remote` lists for it");
    return false;
}

static Reply fetch(const Git *git, const char *from, const char *to, bool is_shallow) {
    return run(git, WORDS("fetch", "--quiet", "--no-tags", "--no-recurse-submodules",
                          is_shallow ? "--depth=1" : "--update-shallow", "--", git->location,
                          arena_format(git->arena, "+%s:%s", from, to)));
}

// NULL unless `name` is a commit or leads to one.
static const char *find_commit(const Git *git, const char *name) {
    Reply reply = run(git, WORDS("rev-parse", "--quiet", "--verify",
                                 arena_format(git->arena, "%s^{commit}", name)));
    const char *commit = succeeded(reply) ? take_until(git->arena, &reply.result.output, '\n') : "";
    return is_hexadecimal(commit, COMMIT_DIGITS, COMMIT_DIGITS) ? commit : NULL;
}

// Not every server can send a commit without its history.
static bool fetch_named(const Git *git) {
    const GitSource *source = &git->pin->source;
    const char *name = arena_format(git->arena, "%s%s", prefix_of(source), source->revision);
    if (succeeded(fetch(git, name, FETCHED, true))) return true;
    Reply reply = run(git, WORDS("ls-remote", "--", git->location));
    if (!succeeded(reply)) return report_failure(git, reply);
    if (!check_is_listed(git, reply.result.output)) return false;
    reply = fetch(git, name, FETCHED, false);
    return succeeded(reply) || report_failure(git, reply);
}

// Nor does every server send a commit that is asked for by its number.
static bool fetch_numbered(const Git *git, const char *digits) {
    if (strlen(digits) == COMMIT_DIGITS && succeeded(fetch(git, digits, FETCHED, true)))
        return true;
    Reply reply = fetch(git, "refs/heads/*", FETCHED "/heads/*", false);
    if (succeeded(reply) && !find_commit(git, digits))
        reply = fetch(git, "refs/tags/*", FETCHED "/tags/*", false);
    return succeeded(reply) || report_failure(git, reply);
}

static void report_no_commit(const Git *git) {
    const Pin *pin = git->pin;
    Diagnostic *report = diag_report(git->diagnostics, E_PRJ_9008, pin->source.revision_span,
                                     "the repository of the package `%s` has no commit `%s`",
                                     pin->name, pin->commit ? pin->commit : pin->source.revision);
    if (!pin->commit || pin->source.kind == REVISION_COMMIT) {
        diag_help(report, "name a commit that has been pushed, with enough digits to be unique");
        return;
    }
    diag_note(report, LOCK_NAME " pins that commit, so the history may have been rewritten");
    diag_help(report, "if you trust what is there now, pin it with `cursive update`");
}

const char *git_fetch(const Git *git) {
    Reply reply = run(git, WORDS("init", "--quiet", "--bare", "--template="));
    if (!succeeded(reply)) {
        report_failure(git, reply);
        return NULL;
    }
    const char *digits = git->pin->commit;
    if (!digits && git->pin->source.kind == REVISION_COMMIT) digits = git->pin->source.revision;
    if (!(digits ? fetch_numbered(git, digits) : fetch_named(git))) return NULL;
    const char *commit = find_commit(git, digits ? digits : FETCHED);
    if (commit && (!digits || strncmp(commit, digits, strlen(digits)) == 0)) return commit;
    report_no_commit(git);
    return NULL;
}

// Each entry of the listing is "MODE TYPE OBJECT\tPATH". Returns the objects, one on each line.
static Text read_listing(Arena *arena, Text listing, SnapshotFiles *files) {
    TextBuilder objects = {.arena = arena};
    while (listing.length) {
        const char *mode = take_until(arena, &listing, ' ');
        const char *type = take_until(arena, &listing, ' ');
        const char *object = take_until(arena, &listing, '\t');
        const char *path = take_until(arena, &listing, 0);
        if (strcmp(type, "blob") != 0) continue;
        VEC_PUSH(arena, *files, (SnapshotFile){.path = path, .is_link = !strcmp(mode, "120000")});
        text_add_format(&objects, "%s\n", object);
    }
    return (Text){text_finish(&objects), objects.length};
}

// Each object is "blob SIZE\nCONTENTS\n".
static bool read_contents(Arena *arena, Text batch, SnapshotFiles *files) {
    VEC_EACH(file, *files) {
        if (strcmp(take_until(arena, &batch, ' '), "blob") != 0) return false;
        size_t size = strtoull(take_until(arena, &batch, '\n'), NULL, 10);
        if (size >= batch.length) return false;
        file->contents = (Text){batch.bytes, size};
        batch = (Text){batch.bytes + size + 1, batch.length - size - 1};
    }
    return true;
}

bool git_read_files(const Git *git, const char *commit, SnapshotFiles *files) {
    // With `-t` the folders are listed too, so that even empty ones count toward the limit.
    Reply reply = run(git, WORDS("ls-tree", "-r", "-t", "-z", "--full-tree", commit));
    if (!succeeded(reply)) return report_failure(git, reply);
    Text objects = read_listing(git->arena, reply.result.output, files);
    if (files->count > MOST_SNAPSHOT_FILES) return report_too_large(git);
    reply = exchange(git, WORDS("cat-file", "--batch=%(objecttype) %(objectsize)", "--buffer"),
                     objects, MOST_SNAPSHOT_BYTES);
    if (!succeeded(reply)) return report_failure(git, reply);
    if (read_contents(git->arena, reply.result.output, files)) return true;
    report_unfetched(git, "its commit lists a file that the repository lacks");
    return false;
}
