// A hash table from nonzero 64-bit keys to pointers, in an arena. A zeroed Table is empty.
// It cannot be iterated, so no output can come to depend on the order of its slots.
#pragma once

#include "base/arena.h"

typedef struct {
    uint64_t key;
    void *value;
} TableSlot;

typedef struct {
    TableSlot *slots;
    uint32_t count, capacity;
} Table;

// NULL if the key is absent.
void *table_get(const Table *table, uint64_t key);
void table_put(Table *table, Arena *arena, uint64_t key, void *value);

static inline uint64_t table_key(const void *pointer) {
    return (uint64_t)(uintptr_t)pointer;
}

static inline uint64_t hash_mix(uint64_t hash, uint64_t value) {
    hash = (hash ^ value) * 0x9E3779B97F4A7C15U;
    return hash ^ (hash >> 32);
}

uint64_t hash_text(Text text);
