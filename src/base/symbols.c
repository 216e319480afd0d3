// An open-addressed set of symbols, keyed by their texts and kept at most half full. Only adding
// takes the lock. A table that has been outgrown stays in the arena, so a thread that is still
// reading it can at worst miss, and then looks again under the lock.
#include "base/symbols.h"

#include "base/table.h"
#include "base/text.h"

// Sets `slot` to where the symbol is, or would go.
static inline Symbol probe(const SymbolTable *table, Text text, uint32_t *slot) {
    uint32_t mask = table->slot_count - 1;
    for (*slot = (uint32_t)hash_mix(0, hash_text(text)) & mask;; *slot = (*slot + 1) & mask) {
        Symbol symbol = table->slots[*slot];
        if (!symbol || (table->texts[symbol].length == text.length &&
                        memcmp(table->texts[symbol].bytes, text.bytes, text.length) == 0))
            return symbol;
    }
}

static void resize(Symbols *symbols, uint32_t slot_count) {
    const SymbolTable *old = symbols->table;
    SymbolTable *table =
        arena_allocate(symbols->arena, sizeof *table + slot_count * sizeof(Symbol));
    table->texts = arena_reserve(symbols->arena, slot_count / 2 * sizeof(Text));
    table->texts[0] = text_of("");
    table->slot_count = slot_count;
    for (Symbol symbol = 1, slot; symbol < symbols->count; symbol++) {
        table->texts[symbol] = old->texts[symbol];
        probe(table, table->texts[symbol], &slot);
        atomic_store_explicit(&table->slots[slot], symbol, memory_order_relaxed);
    }
    symbols->table = table;
}

void symbols_init(Symbols *symbols, Arena *arena) {
    *symbols = (Symbols){arena, .count = 1, .adding = PTHREAD_MUTEX_INITIALIZER};
    resize(symbols, 2048);
}

Symbol symbols_find(const Symbols *symbols, Text text) {
    return probe(symbols->table, text, &(uint32_t){0});
}

static Symbol add(Symbols *symbols, Text text) {
    if (symbols->count == symbols->table->slot_count / 2)
        resize(symbols, symbols->table->slot_count * 4);
    SymbolTable *table = symbols->table;
    uint32_t slot;
    Symbol symbol = probe(table, text, &slot);
    if (symbol) return symbol;
    symbol = symbols->count++;
    table->texts[symbol] =
        (Text){arena_string(symbols->arena, text.bytes, text.length), text.length};
    atomic_store_explicit(&table->slots[slot], symbol, memory_order_release);
    return symbol;
}

Symbol symbols_intern(Symbols *symbols, Text text) {
    Symbol symbol = probe(symbols->table, text, &(uint32_t){0});
    if (symbol) return symbol;
    pthread_mutex_lock(&symbols->adding);
    symbol = add(symbols, text);
    pthread_mutex_unlock(&symbols->adding);
    return symbol;
}
