// Reading and writing whole files. Each function returns 0, or the `errno` of what went wrong.
#pragma once

#include "base/arena.h"

// Reads a regular file, and adds a zero after its contents. EFBIG if it holds over `limit` bytes.
int file_read(Arena *arena, const char *path, size_t limit, Text *contents);
// Writes to a temporary name beside `path`, then renames, so `path` is never half written.
int file_write(const char *path, Text contents);
