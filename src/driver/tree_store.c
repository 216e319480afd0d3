// A tree holds offsets, so it serves again only if its file starts at the same one.
#include "driver/tree_store.h"

#include "base/text.h"

TreeStore *tree_store_new(void) {
    Arena own = {0};
    TreeStore *store = NEW(&own, TreeStore);
    store->arena = own;
    symbols_init(&store->symbols, &store->arena);
    return store;
}

void tree_store_free(TreeStore *store) {
    if (!store) return;
    VEC_EACH(stored, store->all) arena_free(&(*stored)->arena);
    Arena own = store->arena;
    arena_free(&own);
}

static void empty(StoredTree *stored) {
    arena_free(&stored->arena);
    stored->tree = NULL;
}

void tree_store_sweep(TreeStore *store) {
    VEC_EACH(stored, store->all) {
        if (!(*stored)->is_claimed) empty(*stored);
        (*stored)->is_claimed = false;
    }
}

StoredTree *tree_store_claim(TreeStore *store, const Source *source) {
    uint64_t key = hash_text(text_of(source->file)) | 1;
    StoredTree *stored = table_get(&store->by_path, key);
    if (!stored) {
        stored = NEW(&store->arena, StoredTree);
        table_put(&store->by_path, &store->arena, key, stored);
        VEC_PUSH(&store->arena, store->all, stored);
    }
    if (stored->is_claimed) return NULL;
    stored->is_claimed = true;
    return stored;
}

const Tree *tree_store_parse(StoredTree *stored, SyntaxContext context, const Source *source) {
    if (stored->tree && stored->source.base == source->base &&
        stored->language == context.language && stored->is_standard == context.is_standard &&
        text_equal(stored->source.text, source->text)) {
        Tree *tree = arena_copy(context.arena, stored->tree, sizeof(Tree));
        tree->source = source;
        return tree;
    }
    empty(stored);
    uint32_t reported = context.diagnostics->list.count;
    context.arena = &stored->arena;
    const Tree *tree = syntax_parse(&context, source);
    if (context.diagnostics->list.count > reported) return tree;
    Text text = {arena_string(&stored->arena, source->text.bytes, source->text.length),
                 source->text.length};
    stored->tree = tree;
    stored->source = (Source){.text = text, .base = source->base};
    stored->language = context.language;
    stored->is_standard = context.is_standard;
    return tree;
}
