// Folder listings (Cursive 0 §7.7). The names are read and sorted when the listing opens, and each
// entry's kind is looked up when it is reached.
#include "grant.h"
#include "internal.h"
#include "path.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *name, *key;
} Entry;

struct Listing {
    const FileSystem *files;
    Buffer names; // Each is followed by a zero.
    Entry *entries;
    size_t count, position;
    char prefix[]; // The folder as the program wrote it, ready for a name to follow.
};

static int compare_entries(const void *left, const void *right) {
    const Entry *a = left, *b = right;
    int order = strcmp(a->key, b->key);
    return order ? order : strcmp(a->name, b->name);
}

static bool sort_names(Listing *listing) {
    const Buffer *names = &listing->names;
    for (size_t at = 0; at < names->length; at++) listing->count += names->pointer[at] == '\0';
    if (listing->count == 0) return true;
    // The keys follow the entries in one allocation.
    listing->entries = malloc(listing->count * sizeof(Entry) + names->length * SORT_KEY_GROWTH);
    if (!listing->entries) return false;
    char *key = (char *)(listing->entries + listing->count);
    const char *name = names->pointer;
    for (size_t i = 0; i < listing->count; i++) {
        cursive_sort_key(name, key);
        listing->entries[i] = (Entry){name, key};
        name += strlen(name) + 1;
        key += strlen(key) + 1;
    }
    qsort(listing->entries, listing->count, sizeof(Entry), compare_entries);
    return true;
}

// `prefix` starts zeroed. Runs of slashes become one, and one ends any path that is not empty.
static void write_prefix(char *prefix, const char *path, size_t length) {
    size_t used = 0, root = cursive_path_root_length(path, length);
    for (size_t at = 0; at < length; at++)
        if (at < root || !is_separator(path[at]) || !is_separator(path[at - 1]))
            prefix[used++] = path[at];
    if (used > 0 && !is_separator(prefix[used - 1])) prefix[used] = '/';
}

static IoStatus take_snapshot(Listing *listing, const Path *folder) {
    if (cursive_rt_buffer_create(cursive_rt_heap_root(), NULL, 0, &listing->names) != HEAP_OK)
        return IO_FAILURE;
    IoStatus status = cursive_os_list(folder->files, folder->text, &listing->names);
    if (status != IO_OK) return status;
    return sort_names(listing) ? IO_OK : IO_FAILURE;
}

IoStatus cursive_rt_listing_open(const FileSystem *files, const char *path, size_t length,
                                 Listing **listing) {
    Path folder;
    IoStatus status = cursive_path_parse(files, RIGHT_BASIC, path, length, &folder);
    if (status != IO_OK) return status;
    Listing *opened = calloc(1, sizeof(Listing) + length + sizeof "/");
    if (!opened) return IO_FAILURE;
    opened->files = files;
    write_prefix(opened->prefix, path, length);
    status = take_snapshot(opened, &folder);
    if (status != IO_OK) {
        cursive_rt_listing_close(opened);
        return status;
    }
    *listing = opened;
    return IO_OK;
}

static bool join(const char *prefix, const char *name, Buffer *joined) {
    size_t length = strlen(prefix) + strlen(name);
    return cursive_rt_buffer_create(cursive_rt_heap_root(), NULL, length, joined) == HEAP_OK &&
           cursive_rt_buffer_append(joined, prefix, strlen(prefix)) == HEAP_OK &&
           cursive_rt_buffer_append(joined, name, strlen(name)) == HEAP_OK;
}

IoStatus cursive_rt_listing_next(Listing *listing, Buffer *name, Buffer *path, FileKind *kind) {
    if (!cursive_grant_allows(listing->files->grant, RIGHT_BASIC)) return IO_PERMISSION_DENIED;
    if (listing->position == listing->count) return IO_END;
    const char *found = listing->entries[listing->position++].name;
    if (!cursive_rt_is_utf8(found, strlen(found))) return IO_FAILURE;
    if (!join("", found, name) || !join(listing->prefix, found, path)) return IO_FAILURE;
    // A link that leads nowhere, or out of a restricted folder, is still an entry.
    if (cursive_rt_path_kind(listing->files, path->pointer, path->length, kind) != IO_OK)
        *kind = KIND_OTHER;
    return IO_OK;
}

void cursive_rt_listing_close(Listing *listing) {
    cursive_rt_buffer_release(&listing->names);
    free(listing->entries);
    free(listing);
}
