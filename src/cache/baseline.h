// What a debug build knew of its program, so that the next can check only the modules that were
// edited. Modules and bodies are named by their places in the program, which are the same for as
// long as every outline is.
#pragma once

#include "base/digest.h"

typedef struct {
    Digest text;
    Digest outline;     // Its text without the bodies that may be edited.
    Digest face;        // All that those bodies mean to other modules.
    uint32_t is_quoted; // A unit of another module has some of its text or its lines.
    uint32_t warns;
} BaselineModule;

enum { NO_MODULE = UINT32_MAX };

// A body that leads to an instance of `module`, or to one that matters to them all.
typedef struct {
    uint32_t module, body;
} Anchor;

typedef struct {
    const char *name;
    uint32_t module, line;
    Digest key;
} BaselineUnit;

typedef struct {
    Digest key;      // Of the compiler, the options and the manifests.
    uint64_t shared; // A hash of what the whole program decides for each body.
    uint32_t instance_count;
    VEC(BaselineModule) modules;
    VEC(Anchor) anchors;
    VEC(BaselineUnit) units;
} Baseline;

// `root` and `owner` are as for `store_open`. Neither function needs the folder's lock.
void baseline_write(Arena *arena, const char *root, uint64_t owner, const Baseline *baseline);
// Given its key, fills in the rest, if there is one with that key.
bool baseline_read(Arena *arena, const char *root, uint64_t owner, Baseline *baseline);
