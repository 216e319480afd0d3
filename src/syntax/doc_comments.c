#include "syntax/doc_comments.h"

#include <string.h>

enum { MARK_LENGTH = 3 };

static uint32_t count_comments_before(const Tree *tree, uint32_t offset) {
    uint32_t low = 0, high = tree->comments.count;
    while (low < high) {
        uint32_t middle = low + (high - low) / 2;
        if (tree->comments.items[middle].start < offset)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

// It has its line to itself, and is no row of slashes.
DocKind doc_comment_kind(const Tree *tree, Span comment) {
    const char *text = tree_text_at(tree, comment.start), *before = text;
    while (before > tree->source->text.bytes && strchr(" \t", before[-1])) before--;
    if (before != tree->source->text.bytes && before[-1] != '\n') return DOC_NONE;
    if (strncmp(text, "//!", MARK_LENGTH) == 0) return DOC_MODULE;
    return strncmp(text, "///", MARK_LENGTH) == 0 && text[MARK_LENGTH] != '/' ? DOC_ITEM : DOC_NONE;
}

static Span content_of(const Tree *tree, Span comment) {
    comment.start += MARK_LENGTH;
    comment.start += *tree_text_at(tree, comment.start) == ' ';
    while (comment.end > comment.start && strchr(" \t\f", *tree_text_at(tree, comment.end - 1)))
        comment.end--;
    return comment;
}

// A declaration's span leaves out its visibility, and an attribute's its brackets.
static bool is_just_above(const Tree *tree, Span comment, uint32_t offset) {
    const char *next_line = tree_text_at(tree, comment.end) + 1;
    size_t lead = strspn(next_line, " \t[abcdefghijklmnopqrstuvwxyz");
    return next_line + lead >= tree_text_at(tree, offset);
}

// Without blank lines at either end.
static DocLines gather(Arena *arena, const Tree *tree, DocKind kind, uint32_t first, uint32_t end) {
    DocLines lines = {0};
    for (uint32_t i = first; i < end; i++) {
        if (doc_comment_kind(tree, tree->comments.items[i]) != kind) continue;
        Span line = content_of(tree, tree->comments.items[i]);
        if (line.end > line.start || lines.count) VEC_PUSH(arena, lines, line);
    }
    while (lines.count && VEC_LAST(lines).start == VEC_LAST(lines).end) lines.count--;
    return lines;
}

DocLines doc_comment_lines(Arena *arena, const Tree *tree, const Node *declaration, uint32_t name) {
    const Span *comments = tree->comments.items;
    uint32_t start = declaration->span.start;
    TREE_EACH(attribute, tree, tree_attributes(tree, declaration))
        if (attribute->span.start < start) start = attribute->span.start;
    uint32_t first = count_comments_before(tree, start);
    while (first && is_just_above(tree, comments[first - 1], start))
        start = comments[--first].start;
    return gather(arena, tree, DOC_ITEM, first, count_comments_before(tree, name));
}

DocLines doc_comment_lines_of_file(Arena *arena, const Tree *tree) {
    return gather(arena, tree, DOC_MODULE, 0, tree->comments.count);
}

const char *doc_comment_text(Arena *arena, const Tree *tree, DocLines lines) {
    TextBuilder out = {.arena = arena};
    VEC_EACH(line, lines)
        text_add_format(&out, "%.*s\n", (int)(line->end - line->start),
                        tree_text_at(tree, line->start));
    return text_finish(&out);
}
