// Trees on the heap: fills a binary search tree, walks it in order and frees it.
#include "support.h"

typedef struct Node {
    uint64_t key;
    struct Node *left, *right;
} Node;

static void insert(Node **link, uint64_t key) {
    while (*link) link = key < (*link)->key ? &(*link)->left : &(*link)->right;
    *link = granted(malloc(sizeof(Node)));
    **link = (Node){.key = key};
}

static uint64_t walk(const Node *node, uint64_t checksum) {
    return node ? walk(node->right, mix(walk(node->left, checksum), node->key)) : checksum;
}

static void free_tree(Node *node) {
    if (!node) return;
    free_tree(node->left);
    free_tree(node->right);
    free(node);
}

int main(void) {
    Random random = {27};
    uint64_t checksum = 0;
    for (int round = 0; round < 50; round++) {
        Node *root = NULL;
        for (int key = 0; key < 30000; key++) insert(&root, random_next(&random));
        checksum = walk(root, checksum);
        free_tree(root);
    }
    print_checksum(checksum);
}
