// A lock that cannot be understood is never replaced, since that would move every pin unseen.
#include "project/lock.h"

#include "base/files.h"
#include "base/paths.h"
#include "base/text.h"
#include "project/snapshot.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { LOCK_VERSION = 1 };

static const char REMEDY[] =
    "restore " LOCK_NAME " from version control, or delete it to pin every package afresh";

const Pin *pins_find(const Pins *pins, const GitSource *source) {
    VEC_EACH(pin, *pins)
        if (git_source_compare(&(*pin)->source, source) == 0) return *pin;
    return NULL;
}

static bool refuse(const ManifestFile *file, const TomlValue *value, const char *fault) {
    diag_report(file->diagnostics, E_PRJ_9010, manifest_span(file, value),
                LOCK_NAME " is broken: %s", fault);
    return false;
}

static bool read_text(const ManifestFile *file, const TomlValue *table, const char *key,
                      const char **text) {
    const TomlValue *value = manifest_member(table, key);
    if (!value)
        return refuse(file, table, arena_format(file->arena, "this package has no `%s`", key));
    *text = value->string.bytes;
    return manifest_check_text(file, value, E_PRJ_9010);
}

static bool check_commit(const ManifestFile *file, const TomlValue *value, const Pin *pin) {
    if (!is_hexadecimal(pin->commit, COMMIT_DIGITS, COMMIT_DIGITS))
        return refuse(file, value, "this is not a whole commit");
    const char *wanted = pin->source.kind == REVISION_COMMIT ? pin->source.revision : "";
    return strncmp(pin->commit, wanted, strlen(wanted)) == 0 ||
           refuse(file, value, "this is not the commit that `rev` names");
}

static bool read_pin(const ManifestFile *file, const TomlValue *table, Pins *pins) {
    static const char *const KEYS[] = {"name", "git",    "tag",  "branch",
                                       "rev",  "commit", "hash", NULL};
    Pin *pin = NEW(file->arena, Pin);
    if (!manifest_check_kind(file, table, TOML_TABLE, E_PRJ_9010) ||
        manifest_check_keys(file, table, KEYS, "in " LOCK_NAME) ||
        !read_text(file, table, "name", &pin->name) ||
        !read_text(file, table, "git", &pin->source.url) ||
        !git_source_read(file, table, E_PRJ_9010, &pin->source) ||
        !read_text(file, table, "commit", &pin->commit) ||
        !read_text(file, table, "hash", &pin->hash) ||
        !check_commit(file, manifest_member(table, "commit"), pin))
        return false;
    if (!snapshot_is_hash(pin->hash))
        return refuse(file, manifest_member(table, "hash"), "this is not a content hash");
    if (pins_find(pins, &pin->source)) return refuse(file, table, "this source is pinned twice");
    pin->name = path_printable(file->arena, pin->name);
    VEC_PUSH(file->arena, *pins, pin);
    return true;
}

static bool read_pins(const ManifestFile *file, Pins *pins) {
    static const char *const KEYS[] = {"version", "package", NULL};
    const TomlValue *version = manifest_member(file->top, "version");
    if (!version) return refuse(file, file->top, "it has no `version`");
    if (version->integer != LOCK_VERSION)
        return refuse(file, version, "`version` must be a whole number from 1 up");
    const TomlValue *list = manifest_member(file->top, "package");
    if (manifest_check_keys(file, file->top, KEYS, "in " LOCK_NAME) ||
        !manifest_check_kind(file, list, TOML_ARRAY, E_PRJ_9010))
        return false;
    for (uint32_t i = 0; list && i < list->member_count; i++)
        if (!read_pin(file, &list->members[i], pins)) return false;
    return true;
}

static bool refuse_if_newer(const ManifestFile *file) {
    const TomlValue *version = manifest_member(file->top, "version");
    if (!version || version->integer <= LOCK_VERSION) return false;
    diag_help(diag_report(file->diagnostics, E_PRJ_9010, manifest_span(file, version),
                          LOCK_NAME " is from a newer compiler: its format is version %" PRId64
                                    ", and this one reads version %d",
                          version->integer, LOCK_VERSION),
              "use a newer compiler, or delete the lock to pin every package afresh");
    return true;
}

bool lock_read(Arena *arena, Sources *sources, Diagnostics *diagnostics, const char *root,
               Pins *pins) {
    const char *path = path_join(arena, root, LOCK_NAME);
    if (!file_exists(path) && errno == ENOENT) return true;
    ManifestFile file = {.arena = arena, .diagnostics = diagnostics, .name = LOCK_NAME};
    if (manifest_file_read(&file, sources, path)) {
        if (refuse_if_newer(&file)) return false;
        if (read_pins(&file, pins)) return true;
    }
    // The checks that it shares with manifests give their codes, and advice on editing by hand.
    Diagnostic *error = VEC_LAST(diagnostics->list);
    error->code = E_PRJ_9010;
    error->edits.count = 0;
    if (file.source && strstr(file.source->text.bytes, "\n======="))
        diag_note(error, "it holds a conflict from a merge");
    diag_help(error, REMEDY);
    return false;
}

static int compare_pins(const void *left, const void *right) {
    const Pin *const *a = left, *const *b = right;
    return git_source_compare(&(*a)->source, &(*b)->source);
}

static bool are_same(const Pins *before, const Pins *after) {
    VEC_EACH(pin, *after) {
        const Pin *old = pins_find(before, &(*pin)->source);
        if (!old || strcmp(old->commit, (*pin)->commit) != 0 ||
            strcmp(old->hash, (*pin)->hash) != 0)
            return false;
    }
    return before->count == after->count;
}

static void add_line(TextBuilder *out, const char *key, const char *value) {
    text_add_format(out, "%s = %s\n", key, manifest_quoted(out->arena, value));
}

static Text lock_text(Arena *arena, const Pins *pins) {
    TextBuilder out = {.arena = arena};
    text_add_format(
        &out,
        "# Written by the compiler. Commit it, and move its pins with `cursive update`.\n"
        "version = %d\n",
        LOCK_VERSION);
    VEC_EACH(item, *pins) {
        const Pin *pin = *item;
        text_add(&out, "\n[[package]]\n");
        add_line(&out, "name", pin->name);
        add_line(&out, "git", pin->source.url);
        if (git_source_key(&pin->source))
            add_line(&out, git_source_key(&pin->source), pin->source.revision);
        add_line(&out, "commit", pin->commit);
        add_line(&out, "hash", pin->hash);
    }
    return (Text){out.bytes, out.length};
}

bool lock_write(Arena *arena, Diagnostics *diagnostics, const char *root, const Pins *before,
                Pins *pins) {
    if (are_same(before, pins)) return true;
    if (pins->count) qsort((void *)pins->items, pins->count, sizeof(Pin *), compare_pins);
    int error = file_write(path_join(arena, root, LOCK_NAME), lock_text(arena, pins));
    if (error)
        diag_report(diagnostics, E_PRJ_9010, (Span){0}, "cannot write " LOCK_NAME ": %s",
                    file_error_text(error));
    return !error;
}
