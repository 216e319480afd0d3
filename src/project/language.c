// Only the major version decides meaning: Draft 4 §1.5 has minor versions preserve it. An edition
// is a label that changes nothing in these versions, and no feature has a flag yet.
#include "project/language.h"

#include "base/reserved.h"
#include "base/text.h"
#include "base/unicode.h"

#include <string.h>

static const char VERSION_HELP[] =
    "write `version = \"1.0.0\"` for Cursive 1, or `version = \"0.0.0\"` for Cursive 0";

static bool is_version(Text text) {
    const char *next = text.bytes;
    for (int part = 0; part < 3; part++) {
        if (part && *next++ != '.') return false;
        size_t digits = strspn(next, "0123456789");
        if (!digits) return false;
        next += digits;
    }
    return next == text.bytes + text.length;
}

static bool read_version(const ManifestFile *file, const TomlValue *version, Language *language) {
    Span span = manifest_span(file, version);
    if (version->kind != TOML_STRING || !is_version(version->string)) {
        diag_help(diag_report(file->diagnostics, E_PRJ_9002, span,
                              "`version` must be a string of the form \"MAJOR.MINOR.PATCH\""),
                  "%s", VERSION_HELP);
        return false;
    }
    const char *significant = version->string.bytes + strspn(version->string.bytes, "0");
    if (significant[0] == '.') {
        *language = CURSIVE_0;
    } else if (significant[0] == '1' && significant[1] == '.') {
        *language = CURSIVE_1;
    } else {
        Diagnostic *report = diag_report(file->diagnostics, E_CNF_0601, span,
                                         "this compiler does not support Cursive %s",
                                         manifest_shown(file, version->string));
        diag_note(report, "this is the version of the language, not of your project");
        diag_help(report, "%s", VERSION_HELP);
        return false;
    }
    return true;
}

static bool check_edition(const ManifestFile *file, const TomlValue *edition) {
    if (!edition || (edition->kind == TOML_STRING && unicode_is_identifier(edition->string)))
        return true;
    diag_help(diag_report(file->diagnostics, E_PRJ_9002, manifest_span(file, edition),
                          "`edition` must be a string that holds an identifier"),
              "start it with a letter, as in \"e2026\", or leave it out");
    return false;
}

static bool check_features(const ManifestFile *file, const TomlValue *features) {
    if (!manifest_check_strings(file, features, E_PRJ_9002)) return false;
    if (!features || !features->member_count) return true;
    const TomlValue *flag = &features->members[0];
    diag_help(diag_report(file->diagnostics, E_CNF_0602, manifest_span(file, flag),
                          "unknown feature flag `%s`", manifest_shown(file, flag->string)),
              "remove it: every feature of this compiler is stable, and needs no flag");
    return false;
}

bool language_read(const ManifestFile *file, const TomlValue *owner, Language *language) {
    static const char *const KEYS[] = {"version", "edition", "features", NULL};
    const TomlValue *table = manifest_member(owner, "language");
    if (!table) return true;
    if (!manifest_check_kind(file, table, TOML_TABLE, E_PRJ_9002)) return false;
    // The version is first because a later one may have keys that this compiler does not know.
    const TomlValue *version = manifest_member(table, "version");
    if (version && !read_version(file, version, language)) return false;
    if (manifest_check_keys(file, table, KEYS, "in `[language]`")) return false;
    bool inherits = owner != file->top && manifest_member(file->top, "language");
    if (!version && !inherits) {
        diag_help(diag_report(file->diagnostics, E_PRJ_9002, manifest_key_span(file, table),
                              "`[language]` has no `version`"),
                  "%s", VERSION_HELP);
        return false;
    }
    return check_edition(file, manifest_member(table, "edition")) &&
           check_features(file, manifest_member(table, "features"));
}

bool language_reserves(Language language, const char *word) {
#define SPELLING(name, spelling) spelling,
    static const char *const WORDS[] = {RESERVED_WORDS(SPELLING)};
#undef SPELLING
    if (strcmp(word, "result") == 0) return language == CURSIVE_0;
    for (size_t i = 0; i < COUNT_OF(WORDS); i++)
        if (strcmp(word, WORDS[i]) == 0) return true;
    return false;
}
