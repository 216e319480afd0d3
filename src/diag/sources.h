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
    Text text;        // Lines end in LF alone, and a zero follows the last byte.
    uint32_t base;    // The offset of its first byte.
    VEC(uint32_t) line_starts;
} Source;

typedef struct {
    Arena *arena;
    VEC(Source *) files;
} Sources;

// Both numbers start at 1, and the column counts bytes (Cursive 0 §3.1.4).
typedef struct {
    const Source *source;
    uint32_t line, column;
} Location;

// Keeps `path` and `text` without copying them.
const Source *sources_add(Sources *sources, const char *path, Text text);
// `source` is NULL for offset 0.
Location sources_locate(const Sources *sources, uint32_t offset);
Text sources_text(const Sources *sources, Span span);
// A line without its LF.
Text source_line(const Source *source, uint32_t line);

static inline Span span_join(Span first, Span last) {
    return (Span){first.start, last.end};
}
