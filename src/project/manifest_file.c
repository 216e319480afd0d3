// The manifest's text is made valid UTF-8 with LF line ends before it is parsed, so that toml++
// and the diagnostics agree on lines and columns.
#include "project/manifest_file.h"

#include "base/files.h"
#include "base/paths.h"
#include "base/text.h"
#include "base/unicode.h"

#include <errno.h>
#include <string.h>

// Room for some ten thousand assemblies, and little enough to refuse or parse at once.
enum { LARGEST_MANIFEST = 1 << 20 };
enum { LONGEST_SHOWN = 80 };

static bool is_continuation(char byte) {
    return ((unsigned char)byte & 0xC0) == 0x80;
}

static uint32_t offset_of(const Source *source, TomlPosition position) {
    if (position.line == 0) return source->base;
    if (position.line > source->line_starts.count)
        return source->base + (uint32_t)source->text.length;
    Text line = source_line(source, position.line);
    uint32_t offset = 0;
    for (uint32_t column = 1; column < position.column && offset < line.length; column++) {
        do offset++;
        while (offset < line.length && is_continuation(line.bytes[offset]));
    }
    return source->base + source->line_starts.items[position.line - 1] + offset;
}

static Span span_of(const ManifestFile *file, TomlRange range) {
    uint32_t start = offset_of(file->source, range.start), end = offset_of(file->source, range.end);
    return (Span){start, end < start ? start : end};
}

Span manifest_span(const ManifestFile *file, const TomlValue *value) {
    return span_of(file, value->range);
}

Span manifest_key_span(const ManifestFile *file, const TomlValue *value) {
    return span_of(file, value->key_range);
}

static bool starts_with(Text text, const char *prefix) {
    return text.length >= strlen(prefix) && memcmp(text.bytes, prefix, strlen(prefix)) == 0;
}

// A manifest starts with ASCII, so without a byte order mark one of its first two bytes is zero.
static bool looks_like_utf16(Text text) {
    return starts_with(text, "\xFF\xFE") || starts_with(text, "\xFE\xFF") ||
           (text.length >= 2 && !text.bytes[0] != !text.bytes[1]);
}

static Text without_mark_and_returns(Arena *arena, Text text) {
    static const char MARK[] = "\xEF\xBB\xBF";
    char *bytes = arena_allocate(arena, text.length + 1);
    size_t length = 0;
    for (size_t i = starts_with(text, MARK) ? strlen(MARK) : 0; i < text.length; i++)
        if (text.bytes[i] != '\r' || text.bytes[i + 1] != '\n') bytes[length++] = text.bytes[i];
    return (Text){bytes, length};
}

static void report_bad_byte(ManifestFile *file, Sources *sources, Text text, size_t valid) {
    // Only the valid part can be shown.
    Text shown = {arena_string(file->arena, text.bytes, valid), valid};
    uint32_t offset = sources_add(sources, file->name, shown)->base + (uint32_t)valid;
    Diagnostic *report = diag_report(file->diagnostics, E_PRJ_0102, (Span){offset, offset},
                                     "%s is not valid UTF-8", file->name);
    diag_label(report, "byte 0x%02X is here", (unsigned char)text.bytes[valid]);
    diag_help(report, "it may be in Latin-1 or a Windows code page; save it as UTF-8");
}

static bool load_source(ManifestFile *file, Sources *sources, const char *path) {
    Text text = {0};
    int error = file_read(file->arena, path, LARGEST_MANIFEST, &text);
    if (error) {
        diag_report(file->diagnostics, E_PRJ_0102, (Span){0}, "cannot read %s: %s", file->name,
                    error == EFBIG ? "it is larger than 1 MiB" : file_error_text(error));
        return false;
    }
    if (looks_like_utf16(text)) {
        diag_help(diag_report(file->diagnostics, E_PRJ_0102, (Span){0},
                              "%s is in UTF-16, but TOML is always UTF-8", file->name),
                  "save it as UTF-8");
        return false;
    }
    text = without_mark_and_returns(file->arena, text);
    size_t valid = utf8_valid_prefix(text);
    if (valid < text.length) {
        report_bad_byte(file, sources, text, valid);
        return false;
    }
    file->source = sources_add(sources, file->name, text);
    return true;
}

// toml++ starts its messages with "Error while parsing THING: ".
static void report_syntax(const ManifestFile *file, TomlError error) {
    static const char OPENING[] = "Error while parsing ";
    const char *message = path_printable(file->arena, error.message);
    const char *colon = strstr(message, ": ");
    bool has_opening = colon && starts_with(text_of(message), OPENING);
    TomlPosition next = {error.position.line, error.position.column + 1};
    Diagnostic *report =
        diag_report(file->diagnostics, E_PRJ_0102, span_of(file, (TomlRange){error.position, next}),
                    "%s is not valid TOML: %s", file->name, has_opening ? colon + 2 : message);
    if (!has_opening) return;
    const char *thing = message + strlen(OPENING);
    diag_label(report, "while reading this %.*s", (int)(colon - thing), thing);
    if (strstr(message, "could not determine value type") || strstr(message, "parsing boolean"))
        diag_help(report, "text goes between quotes, as in `kind = \"executable\"`");
}

bool manifest_file_read(ManifestFile *file, Sources *sources, const char *path) {
    if (!load_source(file, sources, path)) return false;
    TomlError error = {0};
    file->top = toml_parse(file->arena, file->source->text, &error);
    if (!file->top) report_syntax(file, error);
    return file->top != NULL;
}

const TomlValue *manifest_member(const TomlValue *table, const char *key) {
    for (uint32_t i = 0; i < table->member_count; i++)
        if (text_equal(table->members[i].key, text_of(key))) return &table->members[i];
    return NULL;
}

ManifestString manifest_string(const ManifestFile *file, const TomlValue *value) {
    return (ManifestString){value->string.bytes, manifest_span(file, value),
                            manifest_key_span(file, value)};
}

const char *manifest_path(const ManifestFile *file, const char *written) {
    char *path = arena_string(file->arena, written, strlen(written));
    for (char *mark = path; (mark = strchr(mark, '\\'));) *mark = '/';
    return path;
}

const char *manifest_quoted(Arena *arena, const char *text) {
    TextBuilder out = {.arena = arena};
    for (; *text; text++) {
        if ((unsigned char)*text < ' ' || *text == '\x7F')
            text_add_format(&out, "\\u%04X", *text);
        else
            text_add_format(&out, "%s%c", *text == '"' || *text == '\\' ? "\\" : "", *text);
    }
    return arena_format(arena, "\"%s\"", text_finish(&out));
}

const char *manifest_shown(const ManifestFile *file, Text text) {
    size_t length = strnlen(text.bytes, LONGEST_SHOWN);
    while (length && is_continuation(text.bytes[length])) length--;
    const char *shown = path_printable(file->arena, arena_string(file->arena, text.bytes, length));
    return length < text.length ? arena_format(file->arena, "%s...", shown) : shown;
}

static bool is_listed(Text key, const char *const *known) {
    for (; *known; known++)
        if (text_equal(key, text_of(*known))) return true;
    return false;
}

static Diagnostic *report_unknown_key(const ManifestFile *file, const TomlValue *member,
                                      const char *const *known, const char *place) {
    Diagnostic *report =
        diag_report(file->diagnostics, E_PRJ_0104, manifest_key_span(file, member),
                    "unknown key `%s` %s", manifest_shown(file, member->key), place);
    Speller speller = {.word = member->key.bytes};
    TextBuilder list = {.arena = file->arena};
    for (; *known; known++) {
        speller_offer(&speller, *known);
        text_add_format(&list, "%s`%s`", !list.length ? "" : known[1] ? ", " : " and ", *known);
    }
    diag_note(report, "the keys here are %s", text_finish(&list));
    return diag_suggest(report, speller.best);
}

Diagnostic *manifest_check_keys(const ManifestFile *file, const TomlValue *table,
                                const char *const *known, const char *place) {
    for (uint32_t i = 0; i < table->member_count; i++)
        if (!is_listed(table->members[i].key, known))
            return report_unknown_key(file, &table->members[i], known, place);
    return NULL;
}

static const char *subject_of(const ManifestFile *file, const TomlValue *value) {
    return value->key.bytes ? arena_format(file->arena, "`%s`", value->key.bytes)
                            : "each item here";
}

bool manifest_check_kind(const ManifestFile *file, const TomlValue *value, TomlKind kind,
                         Code code) {
    static const char *const KINDS[] = {
        [TOML_TABLE] = "a table",   [TOML_ARRAY] = "an array",    [TOML_STRING] = "a string",
        [TOML_NUMBER] = "a number", [TOML_BOOLEAN] = "a boolean", [TOML_DATE] = "a date or time"};
    if (!value || value->kind == kind) return true;
    diag_report(file->diagnostics, code, manifest_span(file, value), "%s must be %s, not %s",
                subject_of(file, value), KINDS[kind], KINDS[value->kind]);
    return false;
}

bool manifest_check_strings(const ManifestFile *file, const TomlValue *value, Code code) {
    if (!value) return true;
    if (!manifest_check_kind(file, value, TOML_ARRAY, code)) {
        if (value->kind == TOML_STRING)
            diag_help(VEC_LAST(file->diagnostics->list), "write `%s = [\"%s\"]`", value->key.bytes,
                      manifest_shown(file, value->string));
        return false;
    }
    for (uint32_t i = 0; i < value->member_count; i++)
        if (!manifest_check_kind(file, &value->members[i], TOML_STRING, code)) return false;
    return true;
}

bool manifest_check_text(const ManifestFile *file, const TomlValue *value, Code code) {
    if (!manifest_check_kind(file, value, TOML_STRING, code)) return false;
    if (value->string.length && strlen(value->string.bytes) == value->string.length) return true;
    diag_report(file->diagnostics, code, manifest_span(file, value), "%s %s",
                subject_of(file, value),
                value->string.length ? "must not hold a zero byte" : "must not be empty");
    return false;
}
