// Interned names. Equal texts get equal symbols, numbered from 1 in order of first appearance.
// Interning is for one thread; once it is over, any number may read.
#pragma once

#include "base/arena.h"

typedef uint32_t Symbol; // 0 is no name.

typedef struct {
    Arena *arena;
    VEC(Text) texts;
    Symbol *slots;
    uint32_t slot_count;
} Symbols;

void symbols_init(Symbols *symbols, Arena *arena);
Symbol symbols_intern(Symbols *symbols, Text text);
// 0 if the text was never interned.
Symbol symbols_find(const Symbols *symbols, Text text);

// The symbol's text, with a final zero.
static inline const char *symbol_text(const Symbols *symbols, Symbol symbol) {
    return symbols->texts.items[symbol].bytes;
}
