// The files of one compilation, laid end to end in one space of offsets so that a span needs no
// file number. Offset 0 is in no file. Adding is for one thread; afterwards any may read.
#pragma once

#include "base/arena.h"

// The bytes from `start` up to `end`. A zeroed Span is no place at all.
typedef struct {
    uint32_t start, end;
} Span;

typedef struct {
    const char *path; // As messages show it.
    const char *file; // Of source code: the path that it was read from. Otherwise NULL.
    Text text;        // Lines end in LF alone, and a zero follows the last byte.
    uint32_t base;    // The offset of its first byte.
    VEC(uint32_t) line_starts;
} Source;

typedef struct {
    Arena *arena;
    VEC(Source *) files;
    // Gives the text of a file that is open in an editor, with a zero after it. May be NULL.
    bool (*find_edited)(void *context, const char *path, Text *text);
    void *context;
    uint32_t spacing; // 0, or a power of two that each file starts at a multiple of.
} Sources;

// Both numbers start at 1, and the column counts bytes (Cursive 0 §3.1.4).
typedef struct {
    const Source *source;
    uint32_t line, column;
} Location;

// Keeps `path` and `text` without copying them.
Source *sources_add(Sources *sources, const char *path, Text text);
// `source` is NULL for offset 0.
Location sources_locate(const Sources *sources, uint32_t offset);
Text sources_text(const Sources *sources, Span span);
// `offset` counts from the start of the source's own text.
Location source_locate(const Source *source, uint32_t offset);
// A line without its LF.
Text source_line(const Source *source, uint32_t line);

static inline Span source_span(const Source *source) {
    return (Span){source->base, source->base + (uint32_t)source->text.length};
}

static inline Span span_join(Span first, Span last) {
    return (Span){first.start, last.end};
}
