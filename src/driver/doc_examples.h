// The examples in documentation comments, as source files for `cursive test`.
#pragma once

#include "sema/program.h"

typedef struct {
    Example example;
    const Source *origin;
    // Each has the example's text at its own lines and columns, and blanks elsewhere. If there are
    // two, the first has its declarations, and the second its statements, within a `main`.
    VEC(Text) files;
} ExampleSource;

typedef VEC(ExampleSource) ExampleSources;

// Those in the package's comments, in the order of the source, for a program in `language`.
// Reports a fence with a mark that means nothing.
ExampleSources doc_examples_find(const Program *program, const Package *package, Language language);
// Moves a span in one of an example's files to the same line and column of the comment.
Span doc_examples_relocate(const Sources *sources, const Source *origin, Span span);
