// A map with owned strings as keys: counts words, and copies each only when it is first seen.
// C has no map that grows, so this is the usual one: FNV-1a, linear probing, and doubling.
#include "support.h"

enum { LINES = 30000 };

typedef struct {
    char *key;
    uint64_t hash, count;
} Slot;

typedef struct {
    Slot *slots;
    size_t capacity, length;
} Map;

static uint64_t hash_of(const char *key) {
    uint64_t hash = 14695981039346656037u;
    for (; *key; key++) hash = (hash ^ (unsigned char)*key) * 1099511628211u;
    return hash;
}

// The slot that has the key, or else the one where it belongs.
static Slot *find(const Map *map, const char *key, uint64_t hash) {
    for (size_t at = hash;; at++) {
        Slot *slot = &map->slots[at & (map->capacity - 1)];
        if (!slot->key || (slot->hash == hash && strcmp(slot->key, key) == 0)) return slot;
    }
}

static void grow(Map *map) {
    Map old = *map;
    map->capacity = old.capacity ? 2 * old.capacity : 8;
    map->slots = granted(calloc(map->capacity, sizeof(Slot)));
    for (size_t at = 0; at < old.capacity; at++) {
        Slot slot = old.slots[at];
        if (slot.key) *find(map, slot.key, slot.hash) = slot;
    }
    free(old.slots);
}

static void count_word(Map *map, const char *word) {
    if (map->length >= map->capacity / 4 * 3) grow(map);
    uint64_t hash = hash_of(word);
    Slot *slot = find(map, word, hash);
    if (!slot->key) {
        *slot = (Slot){.key = granted(strdup(word)), .hash = hash};
        map->length++;
    }
    slot->count++;
}

int main(void) {
    Random random = {22};
    char *text = random_text(&random, LINES, ' ');
    static char *words[LINES * 12];
    size_t word_count = 0;
    for (char *word = strtok(text, " \n"); word; word = strtok(NULL, " \n"))
        words[word_count++] = word;
    uint64_t checksum = 0;
    for (int round = 0; round < 20; round++) {
        Map counts = {0};
        for (size_t at = 0; at < word_count; at++) count_word(&counts, words[at]);
        for (size_t at = 0; at < counts.capacity; at++) {
            Slot slot = counts.slots[at];
            if (slot.key) checksum += strlen(slot.key) * slot.count * slot.count;
            free(slot.key);
        }
        free(counts.slots);
    }
    print_checksum(checksum);
    free(text);
}
