// The cache's own files. Each ends in a hash of its format's name and its contents, so one that is
// damaged, cut short or of another format reads as empty.
#pragma once

#include "base/text.h"

#define SEALED_PUT(builder, value) text_add_bytes(builder, (const char *)&(value), sizeof(value))
#define SEALED_TAKE(rest, value) sealed_take(rest, &(value), sizeof(value))

void sealed_put_text(TextBuilder *out, Text text);
// A failure is ignored: the next build then does more. A part of a file is as good as none, so this
// needs no temporary name, and a kill leaves none behind.
void sealed_write(const char *path, const char *format, Text contents);

Text sealed_read(Arena *arena, const char *path, const char *format);
// These take from the front of `rest`, and return false if there is too little.
bool sealed_take(Text *rest, void *value, size_t size);
// A zero follows the text.
bool sealed_take_text(Text *rest, Text *text);
