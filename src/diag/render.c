// Choosing a format, and the `short` one. Each diagnostic is built in memory and written at once,
// because standard error has no buffer.
#include "diag/render.h"

#include "diag/formats.h"
#include "diag/visible.h"

// Nobody reads further, and the first errors should not scroll out of a terminal's memory.
enum { MOST_ERRORS_SHOWN = 100 };

Extent render_extent(const Sources *sources, Span span) {
    Location start = sources_locate(sources, span.start);
    uint32_t file_end = start.source->base + (uint32_t)start.source->text.length;
    uint32_t end = span.end < file_end ? span.end : file_end;
    return (Extent){start, end > span.start ? sources_locate(sources, end) : start};
}

const char *render_severity(Code code) {
    return code_is_error(code) ? "error" : "warning";
}

// Cursive 0 §1.6.6.
static void render_short(TextBuilder *out, const Diagnostic *diagnostic, const Sources *sources) {
    text_add_format(out, "%s (%s)", code_info(diagnostic->code)->name,
                    render_severity(diagnostic->code));
    if (*diagnostic->message) text_add(out, ": ");
    visible_add_lines(out, diagnostic->message, " ");
    Location place = sources_locate(sources, diagnostic->span.start);
    if (place.source) {
        text_add(out, " @");
        visible_add(out, text_of(place.source->path));
        text_add_format(out, ":%u:%u", place.line, place.column);
    }
    text_add(out, "\n");
}

static void render_one(TextBuilder *out, const Diagnostic *diagnostic, const Sources *sources,
                       DiagnosticFormat format, bool colour) {
    switch (format) {
    case FORMAT_HUMAN: render_human(out, diagnostic, sources, colour); break;
    case FORMAT_SHORT: render_short(out, diagnostic, sources); break;
    case FORMAT_JSON: render_json(out, diagnostic, sources); break;
    }
}

void render_diagnostics(FILE *stream, const Diagnostics *diagnostics, const Sources *sources,
                        DiagnosticFormat format, bool colour) {
    Arena scratch = {0};
    uint32_t errors = 0;
    for (uint32_t i = 0; i < diagnostics->list.count; i++) {
        const Diagnostic *diagnostic = diagnostics->list.items[i];
        if (format == FORMAT_HUMAN && code_is_error(diagnostic->code) &&
            ++errors > MOST_ERRORS_SHOWN)
            continue;
        TextBuilder out = {.arena = &scratch};
        render_one(&out, diagnostic, sources, format, colour);
        // There is nowhere left to report a failure to write a report.
        (void)fputs(text_finish(&out), stream);
        arena_reset(&scratch);
    }
    if (errors > MOST_ERRORS_SHOWN) {
        uint32_t more = errors - MOST_ERRORS_SHOWN;
        (void)fprintf(stream, "%u more %s not shown; `--diagnostics=short` lists them all\n", more,
                      more == 1 ? "error is" : "errors are");
    }
    arena_free(&scratch);
}
