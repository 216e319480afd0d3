// Only the forms that are listed are accepted. Git has others, such as `ext::COMMAND`, and hands
// an unknown scheme to whatever program has the matching name.
#include "project/git_source.h"

#include <string.h>

static const char *const REVISION_KEYS[] = {[REVISION_TAG] = "tag",
                                            [REVISION_BRANCH] = "branch",
                                            [REVISION_COMMIT] = "rev",
                                            [REVISION_DEFAULT] = NULL};

static bool starts_with(const char *text, const char *prefix) {
    return strncmp(text, prefix, strlen(prefix)) == 0;
}

static bool ends_with(const char *text, const char *suffix) {
    size_t length = strlen(text);
    return length >= strlen(suffix) && strcmp(text + length - strlen(suffix), suffix) == 0;
}

static bool has_control(const char *text) {
    for (; *text; text++)
        if ((unsigned char)*text < ' ' || *text == '\x7F') return true;
    return false;
}

bool is_hexadecimal(const char *text, size_t fewest, size_t most) {
    size_t length = strspn(text, "0123456789abcdef");
    return !text[length] && length >= fewest && length <= most;
}

// As git decides it: by whether a colon comes before the first slash.
static bool is_plain_path(const char *url) {
    return url[strcspn(url, ":/")] != ':';
}

// `user@host:port`, of which ssh would take a part that starts with `-` for an option.
static bool is_authority(const char *start, size_t length) {
    for (size_t i = 0; i < length; i++)
        if (start[i] == '-' && (i == 0 || strchr("@[", start[i - 1]))) return false;
    return length && start[0] != '%';
}

static const char *fault_of_url(const char *url) {
    static const char *const SCHEMES[] = {"https://", "http://", "ssh://", "git://"};
    if (has_control(url)) return "it holds a control character";
    if (url[0] == '-') return "it starts with `-`";
    if (is_plain_path(url) || starts_with(url, "file:///")) return NULL;
    if (strchr(url, ' ')) return "it holds a space";
    for (size_t i = 0; i < COUNT_OF(SCHEMES); i++) {
        if (!starts_with(url, SCHEMES[i])) continue;
        const char *authority = url + strlen(SCHEMES[i]);
        return is_authority(authority, strcspn(authority, "/")) ? NULL : "it has no proper host";
    }
    const char *colon = strchr(url, ':');
    if (colon[1] == ':' || starts_with(colon, "://")) return "its transport is not supported";
    if (!is_authority(url, (size_t)(colon - url))) return "it has no proper host";
    return colon[1] == '-' ? "its path starts with `-`" : NULL;
}

// The rules of git-check-ref-format(1).
static bool is_reference_name(const char *name) {
    static const char *const BARRED[] = {"..", "//", "/.", "@{", ".lock/"};
    for (size_t i = 0; i < COUNT_OF(BARRED); i++)
        if (strstr(name, BARRED[i])) return false;
    return !has_control(name) && !strpbrk(name, " ~^:?*[\\") && !strchr("-./", name[0]) &&
           !ends_with(name, "/") && !ends_with(name, ".") && !ends_with(name, ".lock");
}

static bool read_url(const ManifestFile *file, const TomlValue *url, Code code, GitSource *source) {
    if (!manifest_check_text(file, url, code)) return false;
    source->url = url->string.bytes;
    source->url_span = source->revision_span = manifest_span(file, url);
    const char *fault = fault_of_url(source->url);
    if (!fault) return true;
    diag_help(diag_report(file->diagnostics, code, source->url_span,
                          "`%s` cannot be the URL of a repository: %s",
                          manifest_shown(file, url->string), fault),
              "give a path, `user@host:path`, or a URL with https, http, ssh, git or file");
    return false;
}

static bool check_revision_is_alone(const ManifestFile *file, const TomlValue *value, Code code,
                                    const GitSource *source) {
    if (source->url && source->kind == REVISION_DEFAULT) return true;
    Span span = manifest_key_span(file, value);
    if (source->url)
        diag_help(diag_report(file->diagnostics, code, span, "`%s` cannot go with `%s`",
                              value->key.bytes, git_source_key(source)),
                  "keep one of them");
    else
        diag_help(diag_report(file->diagnostics, code, span, "`%s` needs `git`", value->key.bytes),
                  "a `path` is used as it is; to fetch from that folder, call it `git`");
    return false;
}

static bool read_revision(const ManifestFile *file, const TomlValue *value, Code code,
                          GitSource *source) {
    if (!manifest_check_text(file, value, code)) return false;
    source->revision = value->string.bytes;
    source->revision_span = manifest_span(file, value);
    bool is_commit = source->kind == REVISION_COMMIT;
    if (is_commit ? is_hexadecimal(source->revision, SHORT_COMMIT_DIGITS, COMMIT_DIGITS)
                  : is_reference_name(source->revision))
        return true;
    Diagnostic *report =
        diag_report(file->diagnostics, code, source->revision_span, "`%s` cannot name a %s",
                    manifest_shown(file, value->string), is_commit ? "commit" : value->key.bytes);
    if (is_commit)
        diag_help(report,
                  "`rev` is %d to %d lower-case hexadecimal digits; for a name, use `tag` "
                  "or `branch`",
                  SHORT_COMMIT_DIGITS, COMMIT_DIGITS);
    else
        diag_help(report, "give the exact name; there are no ranges or patterns");
    return false;
}

bool git_source_read(const ManifestFile *file, const TomlValue *table, Code code,
                     GitSource *source) {
    *source = (GitSource){.kind = REVISION_DEFAULT, .revision = ""};
    const TomlValue *url = manifest_member(table, "git");
    if (url && !read_url(file, url, code, source)) return false;
    for (RevisionKind kind = 0; kind < REVISION_DEFAULT; kind++) {
        const TomlValue *value = manifest_member(table, REVISION_KEYS[kind]);
        if (!value) continue;
        if (!check_revision_is_alone(file, value, code, source)) return false;
        source->kind = kind;
        if (!read_revision(file, value, code, source)) return false;
    }
    return true;
}

const char *git_source_key(const GitSource *source) {
    return REVISION_KEYS[source->kind];
}

int git_source_compare(const GitSource *a, const GitSource *b) {
    int order = strcmp(a->url, b->url);
    if (!order) order = (int)a->kind - (int)b->kind;
    return order ? order : strcmp(a->revision, b->revision);
}

bool git_source_is_local(const GitSource *source) {
    return is_plain_path(source->url) || starts_with(source->url, "file://");
}

bool git_source_is_relative(const GitSource *source) {
    return is_plain_path(source->url) && source->url[0] != '/';
}

const char *git_source_public_url(Arena *arena, const GitSource *source) {
    const char *url = source->url;
    if (!starts_with(url, "https://") && !starts_with(url, "http://")) return url;
    const char *authority = strchr(url, '/') + strlen("//");
    const char *at = memrchr(authority, '@', strcspn(authority, "/"));
    return at ? arena_format(arena, "%.*s%s", (int)(authority - url), url, at + 1) : url;
}
