// Files and lines are both found by binary search.
#include "diag/sources.h"

#include "base/search.h"

#include <string.h>

Source *sources_add(Sources *sources, const char *path, Text text) {
    Source *source = NEW(sources->arena, Source);
    const Source *last = sources->files.count ? VEC_LAST(sources->files) : NULL;
    // The gap of one gives the end of each file an offset of its own.
    uint32_t base = last ? last->base + (uint32_t)last->text.length + 1 : 1;
    if (sources->spacing) base = (uint32_t)align_up(base, sources->spacing);
    *source = (Source){.path = path, .text = text, .base = base};
    const char *line = text.bytes, *end = text.bytes + text.length;
    for (;;) {
        VEC_PUSH(sources->arena, source->line_starts, (uint32_t)(line - text.bytes));
        const char *newline = memchr(line, '\n', (size_t)(end - line));
        if (!newline) break;
        line = newline + 1;
    }
    VEC_PUSH(sources->arena, sources->files, source);
    return source;
}

static uint32_t start_of_file(const void *sources, uint32_t index) {
    return ((const Sources *)sources)->files.items[index]->base;
}

static uint32_t start_of_line(const void *source, uint32_t index) {
    return ((const Source *)source)->line_starts.items[index];
}

static const Source *find_source(const Sources *sources, uint32_t offset) {
    uint32_t index = search_last_start(sources, sources->files.count, start_of_file, offset);
    return sources->files.items[index];
}

Location sources_locate(const Sources *sources, uint32_t offset) {
    if (!offset) return (Location){0};
    const Source *source = find_source(sources, offset);
    return source_locate(source, offset - source->base);
}

Location source_locate(const Source *source, uint32_t offset) {
    uint32_t index = search_last_start(source, source->line_starts.count, start_of_line, offset);
    return (Location){source, index + 1, offset - source->line_starts.items[index] + 1};
}

Text sources_text(const Sources *sources, Span span) {
    if (!span.start) return (Text){"", 0};
    const Source *source = find_source(sources, span.start);
    return (Text){source->text.bytes + (span.start - source->base), span.end - span.start};
}

Text source_line(const Source *source, uint32_t line) {
    uint32_t start = source->line_starts.items[line - 1];
    size_t end = line < source->line_starts.count ? source->line_starts.items[line] - 1
                                                  : source->text.length;
    return (Text){source->text.bytes + start, end - start};
}
