// Documentation comments: `///` on the declaration below, and `//!` on the file's module.
// The text of one has no slashes, and each of its lines ends in LF.
#pragma once

#include "base/text.h"
#include "syntax/tree.h"

typedef enum { DOC_NONE, DOC_ITEM, DOC_MODULE } DocKind;

// `comment` is one of the tree's.
DocKind doc_comment_kind(const Tree *tree, Span comment);
// What follows the mark and one space, without spaces at its end.
Span doc_comment_content(const Tree *tree, Span comment);
// `name` is the offset of the declaration's name. Empty if there is no comment.
const char *doc_comment_on(Arena *arena, const Tree *tree, const Node *declaration, uint32_t name);
const char *doc_comment_on_file(Arena *arena, const Tree *tree);
