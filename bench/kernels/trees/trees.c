// Regions: builds a binary tree from its leaves up, walks it, and frees it all at once.
// C and Rust have no regions, so they use a growing bump arena that keeps its chunks for reuse.
#include "../support.h"

#include <stdlib.h>

enum { LEAVES = 4096, ROUNDS = 12000, CHUNK_NODES = 1024 };

typedef struct Node {
    uint64_t value;
    const struct Node *left, *right;
} Node;

typedef struct Chunk {
    struct Chunk *following;
    Node nodes[CHUNK_NODES];
} Chunk;

typedef struct {
    Chunk **unused; // The link to the first chunk that holds nothing yet.
    Node *next, *end;
} Arena;

static void take_chunk(Arena *arena) {
    if (!*arena->unused) *arena->unused = calloc(1, sizeof(Chunk));
    Chunk *chunk = *arena->unused;
    if (!chunk) abort();
    *arena = (Arena){&chunk->following, chunk->nodes, chunk->nodes + CHUNK_NODES};
}

static const Node *allocate(Arena *arena, Node node) {
    if (arena->next == arena->end) take_chunk(arena);
    *arena->next = node;
    return arena->next++;
}

static uint64_t weigh(const Node *node) {
    return node ? node->value + weigh(node->left) + 2 * weigh(node->right) : 0;
}

static uint64_t grow_and_weigh(Chunk **chunks, Random *random) {
    Arena arena = {.unused = chunks};
    const Node *level[LEAVES];
    for (size_t at = 0; at < LEAVES; at++)
        level[at] = allocate(&arena, (Node){random_next(random), NULL, NULL});
    for (size_t width = LEAVES / 2; width > 0; width /= 2)
        for (size_t at = 0; at < width; at++)
            level[at] = allocate(&arena, (Node){1, level[2 * at], level[2 * at + 1]});
    return weigh(level[0]);
}

int main(void) {
    Random random = {6};
    Chunk *chunks = NULL;
    uint64_t checksum = 0;
    for (int round = 0; round < ROUNDS; round++)
        checksum = checksum * 31 + grow_and_weigh(&chunks, &random);
    print_checksum(checksum);
}
