// Carrying `///` comments into other languages.
#pragma once

#include "sema/program.h"

// The comment on a declaration, without its slashes. Each line ends in LF. Empty if there is none.
const char *comment_on(Arena *arena, const Decl *decl);
// `comment`, and then `more` as a paragraph of its own.
const char *comment_with(Arena *arena, const char *comment, const char *more);
// With no indentation, and no two blank lines together.
const char *comment_flush_left(Arena *arena, const char *comment);
// Writes each line after `prefix` and a space.
void comment_write_lines(TextBuilder *out, const char *prefix, const char *comment);
// Writes it between `/**` and its end.
void comment_write_block(TextBuilder *out, const char *indent, const char *comment);
// `text` with `after` in place of each `before`.
const char *replaced(Arena *arena, const char *text, const char *before, const char *after);
