// Each entry is a sealed file named by its key, so it needs no index to be trusted. The index says
// when each was last used and what each output was made from. It is replaced last, so after a kill
// it may lack an entry, which is swept away, or be wrong about an output, which its stamp shows.
#include "cache/store.h"

#include "base/files.h"
#include "base/symbols.h"
#include "cache/sealed.h"

#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

static const char INDEX_NAME[] = "index", INDEX_FORMAT[] = "cursive index 1";

// Every build reads the index and lists the folder, so more would cost more than they save.
enum { MOST_SPARE_ENTRIES = 2048, BLOCK_BYTES = 4096 };

typedef struct {
    Digest key;
    uint64_t size;
    uint64_t last_use; // The number of the last build after which an output had this key.
} Entry;

typedef struct {
    Recipe recipe;
    Stamp stamp;
    uint64_t owner;
} Making;

typedef struct {
    Making making;
    bool is_wanted, is_forgotten;
} Output;

struct Store {
    Arena *arena;
    const char *root, *folder;
    uint64_t owner, build_number, growth;
    bool is_usable, has_changed;
    // Each list is in the order of its symbols.
    Symbols keys, names;
    VEC(Entry) entries;
    VEC(Output) outputs;
};

static Text key_text(const Digest *key) {
    return (Text){(const char *)key->bytes, DIGEST_BYTES};
}

static Entry *find_entry(const Store *store, Digest key) {
    Symbol symbol = symbols_find(&store->keys, key_text(&key));
    return symbol ? &store->entries.items[symbol - 1] : NULL;
}

static void put_entry(Store *store, Entry entry) {
    Symbol symbol = symbols_intern(&store->keys, key_text(&entry.key));
    if (symbol > store->entries.count) VEC_PUSH(store->arena, store->entries, entry);
    store->entries.items[symbol - 1] = entry;
}

static Output *find_output(const Store *store, const char *name) {
    Symbol symbol = symbols_find(&store->names, text_of(name));
    return symbol ? &store->outputs.items[symbol - 1] : NULL;
}

static void put_output(Store *store, Text name, Output output) {
    Symbol symbol = symbols_intern(&store->names, name);
    if (symbol > store->outputs.count) VEC_PUSH(store->arena, store->outputs, output);
    store->outputs.items[symbol - 1] = output;
}

static const char *name_of(const Store *store, const Output *output) {
    return symbol_text(&store->names, (Symbol)(output - store->outputs.items) + 1);
}

static const char *output_path(const Store *store, const char *name) {
    return name[0] == '/' ? name : path_join(store->arena, store->root, name);
}

static void read_index(Store *store) {
    Text rest =
        sealed_read(store->arena, path_join(store->arena, store->folder, INDEX_NAME), INDEX_FORMAT);
    uint32_t count = 0;
    if (!SEALED_TAKE(&rest, store->build_number) || !SEALED_TAKE(&rest, count)) return;
    for (Entry entry; count-- && SEALED_TAKE(&rest, entry);) put_entry(store, entry);
    Output output = {0};
    for (Text name; sealed_take_text(&rest, &name) && SEALED_TAKE(&rest, output.making);)
        put_output(store, name, output);
}

bool store_is_usable(Arena *arena, const char *root) {
    struct stat status;
    return lstat(path_join(arena, root, STORE_FOLDER), &status) == 0 && S_ISDIR(status.st_mode);
}

Store *store_open(Arena *arena, const char *root, uint64_t owner) {
    Store *store = NEW(arena, Store);
    *store = (Store){arena, root, path_join(arena, root, STORE_FOLDER), .owner = owner};
    symbols_init(&store->keys, arena);
    symbols_init(&store->names, arena);
    store->is_usable = folder_create(store->folder) == 0 && store_is_usable(arena, root);
    if (store->is_usable) read_index(store);
    store->build_number++;
    return store;
}

// The key is the entry's format, so one that is under another's name is not taken for it.
bool store_fetch(const Store *store, Digest key, Arena *arena, Text *contents) {
    const char *name = digest_digits(arena, key);
    *contents = sealed_read(arena, path_join(arena, store->folder, name), name);
    return contents->length;
}

void store_keep(const Store *store, Digest key, Text contents) {
    if (!store->is_usable) return;
    Arena arena = {0};
    const char *name = digest_digits(&arena, key);
    sealed_write(path_join(&arena, store->folder, name), name, contents);
    arena_free(&arena);
}

bool store_confirm(Store *store, const char *name, Recipe recipe) {
    Output *output = find_output(store, name);
    if (!output || memcmp(&output->making.recipe, &recipe, sizeof recipe) != 0 ||
        !stamp_exists(output->making.stamp) ||
        !stamp_equal(output->making.stamp, stamp_of(output_path(store, name))))
        return false;
    store->has_changed |= output->making.owner != store->owner;
    output->making.owner = store->owner;
    output->is_wanted = true;
    return true;
}

void store_note(Store *store, const char *name, Recipe recipe) {
    Making making = {recipe, stamp_of(output_path(store, name)), store->owner};
    put_output(store, text_of(name), (Output){making, .is_wanted = true});
    uint64_t size = align_up(making.stamp.size + DIGEST_BYTES, BLOCK_BYTES);
    if (recipe.is_kept) put_entry(store, (Entry){recipe.key, size, store->build_number});
    store->growth += recipe.is_kept ? 2 * size : size;
    store->has_changed = true;
}

bool store_knows(const Store *store, const char *name) {
    return find_output(store, name);
}

Stamp store_stamp(const Store *store, const char *name) {
    return find_output(store, name)->making.stamp;
}

Paths store_take_leftovers(Store *store) {
    Paths names = {0};
    VEC_EACH(output, store->outputs) {
        if (output->making.owner != store->owner || output->is_wanted) continue;
        if (output->making.recipe.is_kept) VEC_PUSH(store->arena, names, name_of(store, output));
        output->is_forgotten = store->has_changed = true;
    }
    return names;
}

static int compare_last_uses(const void *left, const void *right) {
    const Entry *a = left, *b = right;
    return (a->last_use < b->last_use) - (a->last_use > b->last_use);
}

// After this, no entry can be found by its key.
static void evict(Store *store, uint64_t limit) {
    VEC_EACH(output, store->outputs) {
        Entry *entry = output->is_forgotten ? NULL : find_entry(store, output->making.recipe.key);
        if (entry) entry->last_use = store->build_number;
    }
    if (store->entries.items)
        qsort(store->entries.items, store->entries.count, sizeof(Entry), compare_last_uses);
    uint64_t spare_bytes = 0, spare_count = 0;
    VEC_EACH(entry, store->entries) {
        if (entry->last_use == store->build_number) continue;
        spare_bytes += entry->size;
        if (spare_bytes > limit || ++spare_count > MOST_SPARE_ENTRIES)
            store->entries.count = (uint32_t)(entry - store->entries.items);
    }
}

static void write_index(const Store *store) {
    TextBuilder out = {.arena = store->arena};
    SEALED_PUT(&out, store->build_number);
    SEALED_PUT(&out, store->entries.count);
    VEC_EACH(entry, store->entries) SEALED_PUT(&out, *entry);
    VEC_EACH(output, store->outputs) {
        if (output->is_forgotten) continue;
        sealed_put_text(&out, text_of(name_of(store, output)));
        SEALED_PUT(&out, output->making);
    }
    sealed_write(path_join(store->arena, store->folder, INDEX_NAME), INDEX_FORMAT,
                 (Text){out.bytes, out.length});
}

static void sweep(const Store *store) {
    Symbols listed;
    symbols_init(&listed, store->arena);
    VEC_EACH(entry, store->entries)
        symbols_intern(&listed, text_of(digest_digits(store->arena, entry->key)));
    FolderEntries files;
    folder_list(store->arena, store->folder, &files);
    VEC_EACH(file, files) {
        Text name = text_of(file->name);
        if (name.length == DIGEST_DIGITS && !symbols_find(&listed, name))
            unlink(path_join(store->arena, store->folder, file->name));
    }
}

uint64_t store_close(Store *store, uint64_t limit) {
    if (store->is_usable && store->has_changed) {
        evict(store, limit);
        sweep(store);
        write_index(store);
    }
    return store->growth;
}
