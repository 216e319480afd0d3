// What builds have made in one output folder. It keeps generated code by its key, and knows what
// each output was made from. Nothing here can fail: what is missing, damaged or cannot be written
// is made again. The caller holds the folder's lock.
#pragma once

#include "base/paths.h"
#include "cache/stamp.h"

#define STORE_FOLDER ".cursive-cache"

typedef struct Store Store;

// Whether the output folder `root` has a store of its own, and not a link to another folder.
bool store_is_usable(Arena *arena, const char *root);
// `owner` stands for one kind of build, of several that may share the folder `root`.
Store *store_open(Arena *arena, const char *root, uint64_t owner);

// Any number of threads may do these two at once.
bool store_fetch(const Store *store, Digest key, Arena *arena, Text *contents);
void store_keep(const Store *store, Digest key, Text contents);

// All that decides the contents of an output.
typedef struct {
    Digest key;
    uint32_t first_line; // Where the code under that key now starts, if it can be moved.
    uint32_t is_kept;    // The key is one for `store_fetch`.
} Recipe;

// Whether the output, named from `root` or absolutely, is untouched since it was made so.
bool store_confirm(Store *store, const char *name, Recipe recipe);
// Says that the output has just been made so.
void store_note(Store *store, const char *name, Recipe recipe);
// Whether this build or another has made the output.
bool store_knows(const Store *store, const char *name);
// Of an output that was confirmed or noted, as it was then.
Stamp store_stamp(const Store *store, const char *name);

// Forgets the owner's earlier outputs that were neither confirmed nor noted, and gives those of
// them that held generated code.
Paths store_take_leftovers(Store *store);
// Removes the code that has gone unused longest, until what no output is made from takes at most
// `limit` bytes, and saves the index. Returns by how much the folder may have grown.
uint64_t store_close(Store *store, uint64_t limit);
