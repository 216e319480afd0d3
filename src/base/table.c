// Open addressing with linear probing, kept at most half full.
#include "base/table.h"

static TableSlot *find_slot(const Table *table, uint64_t key) {
    uint32_t mask = table->capacity - 1;
    uint32_t index = (uint32_t)hash_mix(0, key) & mask;
    while (table->slots[index].key && table->slots[index].key != key) index = (index + 1) & mask;
    return &table->slots[index];
}

void *table_get(const Table *table, uint64_t key) {
    return table->capacity ? find_slot(table, key)->value : NULL;
}

static void grow(Table *table, Arena *arena) {
    Table old = *table;
    table->capacity = old.capacity ? old.capacity * 2 : 8;
    table->slots = NEW_ARRAY(arena, TableSlot, table->capacity);
    for (uint32_t i = 0; i < old.capacity; i++)
        if (old.slots[i].key) *find_slot(table, old.slots[i].key) = old.slots[i];
}

void table_put(Table *table, Arena *arena, uint64_t key, void *value) {
    if (table->count >= table->capacity / 2) grow(table, arena);
    TableSlot *slot = find_slot(table, key);
    table->count += !slot->key;
    *slot = (TableSlot){key, value};
}

// FNV-1a: names are short, so a simple loop is as fast as anything.
uint64_t hash_text(Text text) {
    uint64_t hash = 0xCBF29CE484222325U;
    for (size_t i = 0; i < text.length; i++)
        hash = (hash ^ (uint8_t)text.bytes[i]) * 0x100000001B3U;
    return hash;
}
