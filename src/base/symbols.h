// Interned names. Equal texts get equal symbols, numbered from 1 in order of first appearance. Any
// number of threads may intern at once, so no output may depend on that order.
#pragma once

#include "base/arena.h"

#include <pthread.h>
#include <stdatomic.h>

typedef uint32_t Symbol; // 0 is no name.

typedef struct {
    Text *texts; // By symbol.
    uint32_t slot_count;
    _Atomic Symbol slots[];
} SymbolTable;

typedef struct {
    Arena *arena; // While threads intern, nothing else may use it.
    SymbolTable *_Atomic table;
    uint32_t count;
    pthread_mutex_t adding;
} Symbols;

void symbols_init(Symbols *symbols, Arena *arena);
Symbol symbols_intern(Symbols *symbols, Text text);
// 0 if the text was never interned.
Symbol symbols_find(const Symbols *symbols, Text text);

// The symbol's text, with a final zero.
static inline const char *symbol_text(const Symbols *symbols, Symbol symbol) {
    return symbols->table->texts[symbol].bytes;
}
