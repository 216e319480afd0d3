// The Markdown of documentation comments, as cmark-gfm reads it: CommonMark, with tables.
#pragma once

#include "base/arena.h"

#include <cmark-gfm.h>

// The caller frees it with `cmark_node_free`.
cmark_node *markdown_parse(const char *text);

// What the words after a fence say of its block.
typedef struct {
    bool is_cursive, is_ignored, runs, panics;
    const char *unknown; // A word that means nothing, in a block of Cursive. Or NULL.
} Fence;

// A block that is indented, and not fenced, is not Cursive.
Fence markdown_fence(Arena *arena, cmark_node *block);
