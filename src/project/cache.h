// The user's cache of fetched packages, which every project shares.
#pragma once

#include "project/git_source.h"

#include <stdio.h>

typedef struct {
    Arena *arena;
    Diagnostics *diagnostics;
    const char *top; // The folder that a relative URL starts from.
    FILE *progress;  // Told of each fetch, or NULL.
    bool is_passive; // What is not there yet is an error.
} Cache;

// The real path of a folder that holds the pin's files, checked against its hash. Git is run only
// if they are not there yet, or if the pin has no commit, in which case it is given one and a
// hash. NULL after an error.
const char *cache_provide(const Cache *cache, Pin *pin);
