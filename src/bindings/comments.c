#include "bindings/comments.h"

#include "syntax/doc_comments.h"

#include <string.h>

const char *comment_on(Arena *arena, const Decl *decl) {
    if (!decl || !decl->file || !decl->node) return "";
    return doc_comment_on(arena, decl->file->tree, decl->node, decl->span.start);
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
