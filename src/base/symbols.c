// An open-addressed set of symbols, keyed by their texts and kept at most half full.
#include "base/symbols.h"

#include "base/table.h"
#include "base/text.h"

static Symbol *find_slot(const Symbols *symbols, Text text) {
    uint32_t mask = symbols->slot_count - 1;
    uint32_t index = (uint32_t)hash_mix(0, hash_text(text)) & mask;
    while (symbols->slots[index] && !text_equal(symbols->texts.items[symbols->slots[index]], text))
        index = (index + 1) & mask;
    return &symbols->slots[index];
}

static void resize(Symbols *symbols, uint32_t slot_count) {
    symbols->slot_count = slot_count;
    symbols->slots = NEW_ARRAY(symbols->arena, Symbol, slot_count);
    for (Symbol symbol = 1; symbol < symbols->texts.count; symbol++)
        *find_slot(symbols, symbols->texts.items[symbol]) = symbol;
}

void symbols_init(Symbols *symbols, Arena *arena) {
    *symbols = (Symbols){.arena = arena};
    VEC_PUSH(arena, symbols->texts, text_of(""));
    resize(symbols, 2048);
}

Symbol symbols_find(const Symbols *symbols, Text text) {
    return *find_slot(symbols, text);
}

Symbol symbols_intern(Symbols *symbols, Text text) {
    Symbol *slot = find_slot(symbols, text);
    if (*slot) return *slot;
    Symbol symbol = *slot = symbols->texts.count;
    text.bytes = arena_string(symbols->arena, text.bytes, text.length);
    VEC_PUSH(symbols->arena, symbols->texts, text);
    if (symbol >= symbols->slot_count / 2) resize(symbols, symbols->slot_count * 4);
    return symbol;
}
