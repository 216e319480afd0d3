// The `[dependencies]` table of a manifest, as it is written. Following it is for packages.h.
#pragma once

#include "project/git_source.h"

typedef struct Assembly Assembly;

typedef enum { GRANT_UNSAFE, GRANT_DECLASSIFY, GRANT_COUNT } GrantKind;
typedef unsigned Grants; // A bit for each.

// As `allow` spells them, and then NULL.
extern const char *const GRANT_NAMES[GRANT_COUNT + 1];

static inline bool grants_have(Grants grants, GrantKind grant) {
    return (grants >> grant) & 1;
}

typedef struct {
    const char *name; // Its key, in NFC, by which source code names it.
    Span span;        // Of the key.
    GitSource git;    // Its `url` is NULL for a plain path.
    // Each has no text if it is not given.
    ManifestString path;     // From the manifest's folder, or from the top of the repository.
    ManifestString assembly; // Which library of the package is meant.
    Grants grants;           // These count only in the top project.
    const Assembly *library; // Once the package has been found.
} Dependency;

// `entry` is a member of the table. Returns false after reporting an error.
bool dependency_read(const ManifestFile *file, const TomlValue *entry, Dependency *dependency);
