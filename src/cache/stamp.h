// What the file system says of a file, which tells without reading it whether it has been touched.
#pragma once

#include "base/digest.h"

// A program can put back a file's time of modification, but not its time of change.
typedef struct {
    uint64_t inode, size, modified, changed;
} Stamp;

// Links are followed. All zero if there is no such file.
Stamp stamp_of(const char *path);

static inline bool stamp_exists(Stamp stamp) {
    return stamp.inode || stamp.changed;
}

static inline bool stamp_equal(Stamp a, Stamp b) {
    return memcmp(&a, &b, sizeof(Stamp)) == 0;
}

// Differs between any two builds of the compiler.
Digest stamp_of_compiler(void);
