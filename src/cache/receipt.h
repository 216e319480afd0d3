// What a successful build printed and left behind, under a key made of all its inputs. While the
// key is the same and the outputs are untouched, building again would change nothing.
#pragma once

#include "cache/stamp.h"

typedef struct {
    const char *path; // Absolute.
    Stamp stamp;
} StampedFile;

typedef VEC(StampedFile) StampedFiles;

typedef struct {
    Digest key;
    Text warnings;          // As they were shown.
    const char *executable; // Or NULL.
    StampedFiles outputs;
} Receipt;

// `root` and `owner` are as for `store_open`. Neither function needs the folder's lock.
void receipt_write(Arena *arena, const char *root, uint64_t owner, const Receipt *receipt);
// Given its key, fills in the warnings and the executable, if there is a receipt that still holds.
bool receipt_redeem(Arena *arena, const char *root, uint64_t owner, Receipt *receipt);
