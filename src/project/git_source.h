// A repository and a revision of it, as a manifest or a lock names them. What has been read
// here cannot be taken by git for an option, a pattern, or a program to run.
#pragma once

#include "project/manifest_file.h"

typedef enum { REVISION_TAG, REVISION_BRANCH, REVISION_COMMIT, REVISION_DEFAULT } RevisionKind;

typedef struct {
    const char *url;
    RevisionKind kind;
    const char *revision; // "" for the default branch. A commit may be abbreviated.
    Span url_span, revision_span;
} GitSource;

// What a source stands for, until `cursive update`.
typedef struct {
    const char *name; // Of the first dependency that has this source.
    GitSource source; // A relative URL starts from the top project.
    const char *commit;
    const char *hash; // Of its files. See snapshot.h.
} Pin;

enum { COMMIT_DIGITS = 40, SHORT_COMMIT_DIGITS = 7 };

// Reads `git`, `tag`, `branch` and `rev`, none of which need be in `table`. Returns false after
// reporting `code`.
bool git_source_read(const ManifestFile *file, const TomlValue *table, Code code,
                     GitSource *source);
// "tag", "branch" or "rev", and NULL for the default branch.
const char *git_source_key(const GitSource *source);
int git_source_compare(const GitSource *a, const GitSource *b);
// Whether the repository is on this machine.
bool git_source_is_local(const GitSource *source);
bool git_source_is_relative(const GitSource *source);
// The URL without any password or token in it.
const char *git_source_public_url(Arena *arena, const GitSource *source);

// Whether `text` is from `fewest` to `most` lower-case hexadecimal digits.
bool is_hexadecimal(const char *text, size_t fewest, size_t most);
