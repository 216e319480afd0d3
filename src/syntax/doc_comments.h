// Documentation comments: `///` on the declaration below, and `//!` on the file's module.
// The text of one has no slashes, and each of its lines ends in LF.
#pragma once

#include "base/text.h"
#include "syntax/tree.h"

typedef enum { DOC_NONE, DOC_ITEM, DOC_MODULE } DocKind;

// `comment` is one of the tree's.
DocKind doc_comment_kind(const Tree *tree, Span comment);

// What follows the mark and one space on each line, without spaces at its end.
typedef VEC(Span) DocLines;

// `name` is the offset of the declaration's name.
DocLines doc_comment_lines(Arena *arena, const Tree *tree, const Node *declaration, uint32_t name);
DocLines doc_comment_lines_of_file(Arena *arena, const Tree *tree);
const char *doc_comment_text(Arena *arena, const Tree *tree, DocLines lines);

// Empty if there is no comment.
static inline const char *doc_comment_on(Arena *arena, const Tree *tree, const Node *declaration,
                                         uint32_t name) {
    return doc_comment_text(arena, tree, doc_comment_lines(arena, tree, declaration, name));
}
