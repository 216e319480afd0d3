// Checks the form of one dependency. Nothing here touches the file system.
#include "project/dependencies.h"

#include "base/text.h"
#include "base/unicode.h"
#include "project/language.h"

#include <string.h>

const char *const GRANT_NAMES[GRANT_COUNT + 1] = {
    [GRANT_UNSAFE] = "unsafe", [GRANT_DECLASSIFY] = "declassify", NULL};

static const char *const KEYS[] = {"path", "git",      "tag",   "branch",
                                   "rev",  "assembly", "allow", NULL};

// NULL if a path can start with it.
static const char *fault_of_name(Text written, const char *name) {
    if (!unicode_is_identifier(written)) return "not an identifier";
    if (language_reserves(CURSIVE_1, name)) return "a keyword";
    bool is_reserved = strcmp(name, "std") == 0 || strcmp(name, "cursive") == 0 ||
                       strncmp(name, "gen_", strlen("gen_")) == 0;
    return is_reserved ? "reserved" : NULL;
}

static bool read_name(const ManifestFile *file, const TomlValue *entry, Dependency *dependency) {
    dependency->span = manifest_key_span(file, entry);
    dependency->name = unicode_nfc(file->arena, entry->key).bytes;
    const char *fault = fault_of_name(entry->key, dependency->name);
    if (!fault) return true;
    diag_help(diag_report(file->diagnostics, E_PRJ_9004, dependency->span,
                          "`%s` cannot name a dependency: it is %s",
                          manifest_shown(file, entry->key), fault),
              "choose another key, of letters, digits and `_`; it need not be the package's name");
    return false;
}

static bool check_source_is_given(const ManifestFile *file, const TomlValue *entry,
                                  const Dependency *dependency) {
    bool is_table = entry->kind == TOML_TABLE;
    if (is_table && (manifest_member(entry, "path") || manifest_member(entry, "git"))) return true;
    Diagnostic *report =
        diag_report(file->diagnostics, E_PRJ_9004, dependency->span,
                    "the dependency `%s` has no `path` or `git`", dependency->name);
    if (!is_table) diag_note(report, "there is no registry, so a version alone finds nothing");
    diag_help(report, "write `%s = { path = \"../%s\" }`, or give `git` and a `tag`",
              dependency->name, dependency->name);
    return false;
}

static bool read_string(const ManifestFile *file, const TomlValue *value, ManifestString *string) {
    if (!value) return true;
    if (!manifest_check_text(file, value, E_PRJ_9004)) return false;
    *string = manifest_string(file, value);
    return true;
}

static bool read_path(const ManifestFile *file, const TomlValue *value, ManifestString *path) {
    if (!read_string(file, value, path)) return false;
    if (value) path->text = manifest_path(file, path->text);
    return true;
}

static bool read_grant(const ManifestFile *file, const TomlValue *word, Dependency *dependency) {
    Speller speller = {.word = word->string.bytes};
    for (GrantKind grant = 0; grant < GRANT_COUNT; grant++) {
        speller_offer(&speller, GRANT_NAMES[grant]);
        if (!text_equal(word->string, text_of(GRANT_NAMES[grant]))) continue;
        dependency->grants |= 1U << grant;
        return true;
    }
    Diagnostic *report = diag_report(file->diagnostics, E_PRJ_9004, manifest_span(file, word),
                                     "`%s` cannot be allowed \"%s\": there is no such grant",
                                     dependency->name, manifest_shown(file, word->string));
    diag_note(report, "the grants are \"unsafe\", which covers `extern`, exports and `link` too, "
                      "and \"declassify\"");
    if (speller.best) diag_suggest(report, arena_format(file->arena, "\"%s\"", speller.best));
    return false;
}

static bool read_grants(const ManifestFile *file, const TomlValue *list, Dependency *dependency) {
    if (!manifest_check_strings(file, list, E_PRJ_9004)) return false;
    for (uint32_t i = 0; list && i < list->member_count; i++)
        if (!read_grant(file, &list->members[i], dependency)) return false;
    return true;
}

bool dependency_read(const ManifestFile *file, const TomlValue *entry, Dependency *dependency) {
    if (!read_name(file, entry, dependency)) return false;
    const char *place = arena_format(file->arena, "in the dependency `%s`", dependency->name);
    if (entry->kind == TOML_TABLE && manifest_check_keys(file, entry, KEYS, place)) return false;
    return check_source_is_given(file, entry, dependency) &&
           git_source_read(file, entry, E_PRJ_9004, &dependency->git) &&
           read_path(file, manifest_member(entry, "path"), &dependency->path) &&
           read_string(file, manifest_member(entry, "assembly"), &dependency->assembly) &&
           read_grants(file, manifest_member(entry, "allow"), dependency);
}
