// A reason is the run of lines, just above, that hold nothing but comments. In source code the
// lexer says where those are, so text in a string cannot pass for one.
#include "tools/reasons.h"

#include "base/paths.h"

#include <stdlib.h>
#include <string.h>

static int compare_offset_with_span(const void *key, const void *item) {
    uint32_t offset = *(const uint32_t *)key;
    const Span *span = item;
    return offset < span->start ? -1 : offset >= span->end;
}

// `tree` is NULL for a manifest.
static bool is_comment(const Tree *tree, const Source *source, uint32_t number) {
    Text line = source_line(source, number);
    size_t first = strspn(line.bytes, " \t"), last = line.length;
    if (first >= line.length) return false;
    if (!tree) return line.bytes[first] == '#';
    while (strchr(" \t", line.bytes[last - 1])) last--;
    uint32_t start = source->base + source->line_starts.items[number - 1];
    uint32_t offset = start + (uint32_t)first;
    const Span *comment = tree->comments.count
                              ? bsearch(&offset, tree->comments.items, tree->comments.count,
                                        sizeof(Span), compare_offset_with_span)
                              : NULL;
    return comment && comment->end >= start + last;
}

static void add_words(TextBuilder *out, Text line) {
    const char *start = line.bytes + strspn(line.bytes, " \t"), *end = line.bytes + line.length;
    while (end > start && strchr(" \t", end[-1])) end--;
    if (end - start >= 2 && memcmp(end - 2, "*/", 2) == 0) end -= 2;
    while (start < end && strchr("/*#!", *start)) start++;
    for (bool is_new_word = true; start < end; start++) {
        bool is_space = *start == ' ' || *start == '\t';
        if (!is_space && is_new_word && out->length) text_add(out, " ");
        if (!is_space) text_add_bytes(out, start, 1);
        is_new_word = is_space;
    }
}

static const char *comment_above(Arena *arena, const Sources *sources, const Tree *tree,
                                 Span span) {
    if (!span.start) return NULL;
    Location at = sources_locate(sources, span.start);
    uint32_t first = at.line;
    while (first > 1 && is_comment(tree, at.source, first - 1)) first--;
    TextBuilder words = {.arena = arena};
    for (; first < at.line; first++) add_words(&words, source_line(at.source, first));
    return words.length ? path_printable(arena, text_finish(&words)) : NULL;
}

const char *reason_for(Arena *arena, const Sources *sources, const Hazard *hazard) {
    if (hazard->reason) return path_printable(arena, hazard->reason);
    const char *own = comment_above(arena, sources, hazard->tree, hazard->opening);
    return own ? own : comment_above(arena, sources, hazard->tree, hazard->group);
}
