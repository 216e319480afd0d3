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

static uint64_t read_bytes(const char *bytes, size_t count) {
    uint64_t word = 0;
    memcpy(&word, bytes, count);
    return word;
}

// Most names are taken in by two reads, which may overlap.
uint64_t hash_text(Text text) {
    const char *at = text.bytes, *end = at + text.length;
    uint64_t hash = hash_mix(0, text.length);
    if (text.length < 4)
        return text.length ? hash_mix(hash, read_bytes(at, 1) << 16 |
                                                read_bytes(at + text.length / 2, 1) << 8 |
                                                read_bytes(end - 1, 1))
                           : hash;
    if (text.length < 8) return hash_mix(hash, read_bytes(at, 4) << 32 | read_bytes(end - 4, 4));
    for (; end - at > 8; at += 8) hash = hash_mix(hash, read_bytes(at, 8));
    return hash_mix(hash, read_bytes(end - 8, 8));
}
