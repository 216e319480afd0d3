// `cursive fmt`: formats files in place or standard input to standard output, or with `--check`
// names what would change. A file that is refused does not keep the others from being formatted.
#include "base/files.h"
#include "base/text.h"
#include "cli/commands.h"
#include "cli/fmt_files.h"
#include "format/format.h"
#include "syntax/bounds.h"
#include "syntax/source_text.h"

#include <errno.h>
#include <string.h>

static int read_input(Arena *arena, Text *contents) {
    TextBuilder text = {.arena = arena};
    char bytes[BUFSIZ];
    while (!feof(stdin)) {
        size_t count = fread(bytes, 1, sizeof bytes, stdin);
        if (ferror(stdin)) return errno;
        text_add_bytes(&text, bytes, count);
        if (text.length > LIMIT_FILE_BYTES) return EFBIG;
    }
    *contents = (Text){text_finish(&text), text.length};
    return 0;
}

// Null after an error. The one warning that a text can get here is of what formatting removes.
static Text formatted(Invocation *invocation, Arena *arena, const FmtFile *file, Text contents) {
    Diagnostics diagnostics = {.arena = invocation->arena};
    const Source *source =
        source_from_text(&invocation->sources, &diagnostics, contents, file->shown_path);
    Text result = {0};
    if (source)
        result = format_source(arena, &invocation->sources, &diagnostics, source, file->language,
                               file->is_standard);
    if (!result.bytes) diag_merge(&invocation->diagnostics, &diagnostics);
    return result;
}

static void write_result(Invocation *invocation, const FmtFile *file, Text text) {
    int error = file_replace(file->path, text);
    if (error)
        diag_report(&invocation->diagnostics, E_OUT_9301, (Span){0}, "cannot write `%s`: %s",
                    file->shown_path, file_error_text(error));
}

// A file with no `path` is standard input. The result is whether it was not yet formatted.
static bool format_file(Invocation *invocation, const FmtFile *file) {
    Text contents = {0};
    int error = file->path ? file_read(invocation->arena, file->path, LIMIT_FILE_BYTES, &contents)
                           : read_input(invocation->arena, &contents);
    if (error) {
        source_report_unread(&invocation->diagnostics, file->shown_path, error);
        return false;
    }
    Arena arena = {0};
    Text text = formatted(invocation, &arena, file, contents);
    bool differs = text.bytes && !text_equal(text, contents);
    if (invocation->arguments.check) {
        if (differs) puts(file->shown_path);
    } else if (!file->path) {
        if (text.bytes) fwrite(text.bytes, 1, text.length, stdout);
    } else if (differs) {
        write_result(invocation, file, text);
    }
    arena_free(&arena);
    return differs;
}

Status command_fmt(Invocation *invocation) {
    const Arguments *arguments = &invocation->arguments;
    FmtFiles list = {.arena = invocation->arena,
                     .sources = &invocation->sources,
                     .diagnostics = &invocation->diagnostics};
    if (!arguments->paths.count) fmt_files_add(&list, NULL);
    VEC_EACH(path, arguments->paths) {
        if (strcmp(*path, "-") != 0)
            fmt_files_add(&list, *path);
        else
            fmt_files_add_input(&list);
    }
    bool any_differs = false;
    VEC_EACH(file, list.files) any_differs |= format_file(invocation, file);
    bool has_failed = invocation->diagnostics.error_count || (any_differs && arguments->check);
    return has_failed ? STATUS_REFUSED : STATUS_SUCCESS;
}
