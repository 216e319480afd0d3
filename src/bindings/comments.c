#include "bindings/comments.h"

#include <string.h>

static const char MARK[] = "///";

static const char *text_at(const Tree *tree, uint32_t offset) {
    return tree->source->text.bytes + (offset - tree->source->base);
}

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
static bool is_documentation(const Tree *tree, Span comment) {
    const char *text = text_at(tree, comment.start), *before = text;
    while (before > tree->source->text.bytes && strchr(" \t", before[-1])) before--;
    return (before == tree->source->text.bytes || before[-1] == '\n') &&
           strncmp(text, MARK, strlen(MARK)) == 0 && text[strlen(MARK)] != '/';
}

// A declaration's span leaves out its visibility, and an attribute's its brackets.
static bool is_just_above(const Tree *tree, Span comment, uint32_t offset) {
    const char *next_line = text_at(tree, comment.end) + 1;
    size_t lead = strspn(next_line, " \t[abcdefghijklmnopqrstuvwxyz");
    return next_line + lead >= text_at(tree, offset);
}

static void add_line(TextBuilder *out, const Tree *tree, Span comment) {
    const char *start = text_at(tree, comment.start) + strlen(MARK);
    const char *end = text_at(tree, comment.end);
    start += *start == ' ';
    while (end > start && strchr(" \t\f", end[-1])) end--;
    if (end > start || out->length) text_add_format(out, "%.*s\n", (int)(end - start), start);
}

const char *comment_on(Arena *arena, const Decl *decl) {
    if (!decl || !decl->file || !decl->node) return "";
    const Tree *tree = decl->file->tree;
    const Span *comments = tree->comments.items;
    uint32_t start = decl->node->span.start;
    TREE_EACH(attribute, tree, tree_attributes(tree, decl->node))
        if (attribute->span.start < start) start = attribute->span.start;
    uint32_t end = count_comments_before(tree, decl->span.start);
    uint32_t first = count_comments_before(tree, start);
    while (first && is_just_above(tree, comments[first - 1], start))
        start = comments[--first].start;
    TextBuilder out = {.arena = arena};
    for (uint32_t i = first; i < end; i++)
        if (is_documentation(tree, comments[i])) add_line(&out, tree, comments[i]);
    while (out.length > 1 && out.bytes[out.length - 2] == '\n') out.length--;
    return arena_string(arena, text_finish(&out), out.length);
}

const char *comment_with(Arena *arena, const char *comment, const char *more) {
    return arena_format(arena, "%s%s%s\n", comment, comment[0] ? "\n" : "", more);
}

const char *comment_flush_left(Arena *arena, const char *comment) {
    TextBuilder out = {.arena = arena};
    for (size_t length = 0, last = 0; *comment; comment += length + 1, last = length) {
        comment += strspn(comment, " \t");
        length = strcspn(comment, "\n");
        if (length || last) text_add_bytes(&out, comment, length + 1);
    }
    return text_finish(&out);
}

void comment_write_lines(TextBuilder *out, const char *prefix, const char *comment) {
    while (*comment) {
        int length = (int)strcspn(comment, "\n");
        text_add_format(out, "%s%s%.*s\n", prefix, length ? " " : "", length, comment);
        comment += length + 1;
    }
}

void comment_write_block(TextBuilder *out, const char *indent, const char *comment) {
    if (!comment[0]) return;
    // The last is a trigraph, which would join two lines.
    static const char *const HAZARDS[][2] = {{"*/", "* /"}, {"/*", "/ *"}, {"?\?/", "?? /"}};
    for (size_t i = 0; i < COUNT_OF(HAZARDS); i++)
        comment = replaced(out->arena, comment, HAZARDS[i][0], HAZARDS[i][1]);
    int length = (int)strcspn(comment, "\n");
    if (!comment[length + 1]) {
        text_add_format(out, "%s/** %.*s */\n", indent, length, comment);
        return;
    }
    text_add_format(out, "%s/**\n", indent);
    comment_write_lines(out, arena_format(out->arena, "%s *", indent), comment);
    text_add_format(out, "%s */\n", indent);
}

const char *replaced(Arena *arena, const char *text, const char *before, const char *after) {
    TextBuilder out = {.arena = arena};
    for (const char *found; (found = strstr(text, before)); text = found + strlen(before))
        text_add_format(&out, "%.*s%s", (int)(found - text), text, after);
    text_add(&out, text);
    return text_finish(&out);
}
