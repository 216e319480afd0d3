// After this file the text is valid UTF-8, with no byte-order mark and only LF for line ends.
// Control characters are left to the lexer, because literals may hold them.
#include "syntax/source_text.h"

#include "base/files.h"
#include "base/unicode.h"
#include "syntax/bounds.h"

#include <errno.h>
#include <string.h>

static const char BYTE_ORDER_MARK[] = "\xEF\xBB\xBF";
enum { MARK_LENGTH = sizeof BYTE_ORDER_MARK - 1 };

bool source_has_mark(Text text) {
    return !strncmp(text.bytes, BYTE_ORDER_MARK, MARK_LENGTH);
}

Text source_normalise(Arena *arena, Text text) {
    if (source_has_mark(text)) text = (Text){text.bytes + MARK_LENGTH, text.length - MARK_LENGTH};
    if (!memchr(text.bytes, '\r', text.length)) return text;
    char *bytes = arena_allocate(arena, text.length + 1);
    size_t length = 0;
    for (size_t i = 0; i < text.length; i++) {
        if (text.bytes[i] != '\r')
            bytes[length++] = text.bytes[i];
        else if (text.bytes[i + 1] != '\n')
            bytes[length++] = '\n';
    }
    return (Text){bytes, length};
}

// Its first byte is rare, and `memchr` is many times faster than `memmem`.
static const char *find_mark(Text text) {
    const char *first = memchr(text.bytes, BYTE_ORDER_MARK[0], text.length);
    return first ? memmem(first, text.length - (size_t)(first - text.bytes), BYTE_ORDER_MARK,
                          MARK_LENGTH)
                 : NULL;
}

static Span span_in(const Source *source, size_t offset, size_t length) {
    return (Span){source->base + (uint32_t)offset, source->base + (uint32_t)(offset + length)};
}

static bool check_encoding(Diagnostics *diagnostics, const Source *source) {
    Text text = source->text;
    size_t valid = utf8_valid_prefix(text);
    if (valid < text.length) {
        bool utf16 = !strncmp(text.bytes, "\xFF\xFE", 2) || !strncmp(text.bytes, "\xFE\xFF", 2);
        Diagnostic *error = diag_report(diagnostics, E_SRC_0101, span_in(source, valid, 1),
                                        "this file is not valid UTF-8");
        diag_label(error, "byte 0x%02X starts no character", (uint8_t)text.bytes[valid]);
        diag_help(error, "it seems to be %s: save it as UTF-8",
                  utf16 ? "UTF-16" : "in an older encoding, such as Latin-1");
        return false;
    }
    const char *mark = find_mark(text);
    if (!mark) return true;
    Span span = span_in(source, (size_t)(mark - text.bytes), MARK_LENGTH);
    Diagnostic *error =
        diag_report(diagnostics, E_SRC_0103, span, "a byte-order mark stands inside the file");
    diag_edit(diag_help(error, "remove it; in a literal, write `\\u{FEFF}`"), span, "");
    return false;
}

static bool has_room(const Sources *sources, Text text) {
    if (!sources->files.count) return true;
    const Source *last = VEC_LAST(sources->files);
    return last->base + last->text.length + text.length < LIMIT_TOTAL_BYTES;
}

void source_report_unread(Diagnostics *diagnostics, const char *path, int failure) {
    if (failure == EFBIG)
        diag_report(diagnostics, E_CNF_0301, (Span){0},
                    "`%s` is past the limit on source size: %d MiB a file, and %d MiB in all", path,
                    LIMIT_FILE_BYTES >> 20, LIMIT_TOTAL_BYTES >> 20);
    else
        diag_report(diagnostics, E_SRC_0102, (Span){0}, "cannot read `%s`: %s", path,
                    file_error_text(failure));
}

const Source *source_load(Sources *sources, Diagnostics *diagnostics, const char *path,
                          const char *shown_path) {
    Text text;
    bool is_edited = sources->find_edited && sources->find_edited(sources->context, path, &text);
    int failure = is_edited ? 0 : file_read(sources->arena, path, LIMIT_FILE_BYTES, &text);
    if (!failure && (text.length > LIMIT_FILE_BYTES || !has_room(sources, text))) failure = EFBIG;
    if (failure) {
        source_report_unread(diagnostics, shown_path, failure);
        return NULL;
    }
    const Source *source = source_from_text(sources, diagnostics, text, shown_path);
    VEC_LAST(sources->files)->file = path;
    return source;
}

const Source *source_from_text(Sources *sources, Diagnostics *diagnostics, Text text,
                               const char *shown_path) {
    const Source *source = sources_add(sources, shown_path, source_normalise(sources->arena, text));
    if (source_has_mark(text))
        diag_help(diag_report(diagnostics, W_SRC_0101, span_in(source, 0, source->text.length > 0),
                              "the file starts with a byte-order mark"),
                  "save it as UTF-8 without one");
    return check_encoding(diagnostics, source) ? source : NULL;
}

const Source *source_add_part(Sources *sources, const Source *whole, Text text) {
    if (whole->text.length + text.length > LIMIT_FILE_BYTES || !has_room(sources, text) ||
        utf8_valid_prefix(text) < text.length || find_mark(text))
        return NULL;
    Source *source = sources_add(sources, whole->path, text);
    source->file = whole->file;
    return source;
}
